"""The optional settings of the design page: their groups, their words, and when each applies."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from rap_exp.parts.parts_table import DEFAULT_MAX_UNITS, Parts


class Situation(NamedTuple):
    """The table and the options so far, which decide what else is worth asking."""

    table: Parts
    options: Mapping[str, Any]

    def has(self, *fields: str) -> bool:
        """Return whether the table or an option gives any of these fields of a part or rule."""
        subsystems = self.table.subsystems
        records = (*subsystems, *(part for subsystem in subsystems for part in subsystem.parts))
        in_table = any(getattr(r, field, None) is not None for r in records for field in fields)
        return in_table or any(self.options.get(field) for field in fields)

    def lacks(self, rule: str) -> bool:
        """Return whether the table leaves a rule of some subsystem open."""
        return any(getattr(subsystem, rule) is None for subsystem in self.table.subsystems)

    def stands_by(self, *kinds: str) -> bool:
        """Return whether the table or an option asks for one of these kinds of redundancy."""
        asked = {self.options.get("redundancy"), *(s.redundancy for s in self.table.subsystems)}
        return not asked.isdisjoint(kinds)

    @property
    def has_lives(self) -> bool:
        """Whether parts have failure rates or life distributions."""
        return self.has("failure_rate", "weibull_scale")


class Setting(NamedTuple):
    """One option on the form. Its control is a check box, a drop-down or a box for text."""

    label: str
    help: str
    applies: Callable[[Situation], bool]
    choices: Mapping[str, str] | None = None  # the label of each value


GROUPS: dict[str, dict[str, Setting]] = {
    "How the subsystems are connected": {
        "terminals": Setting(
            "Sites that must stay connected",
            "Name the sites with commas between them, or write all.",
            lambda case: case.has("ends"),
        ),
        "structure": Setting(
            "Structure",
            "Leave this blank if every subsystem is needed. Otherwise write & for series and | for "
            "parallel, as in A & (B | C) & 2 of (D, E, F), or paths such as in -> A -> B -> out.",
            lambda case: len(case.table.subsystems) > 1 and not case.has("terminals"),
        ),
        "optional": Setting(
            "A subsystem may be left out",
            "The answer may then do without a whole branch or link.",
            lambda case: case.has("structure", "terminals"),
        ),
    },
    "Units in each subsystem": {
        "max_units": Setting(
            "Most units",
            "No subsystem gets more, unless the table says so. "
            f"If this is blank, it is {DEFAULT_MAX_UNITS}.",
            lambda case: case.lacks("max_units"),
        ),
        "k": Setting(
            "Units that must work",
            "This holds where the table does not say. If this is blank, one unit is enough.",
            lambda case: case.lacks("k") and not case.has("demand"),
        ),
        "mixing": Setting(
            "Different parts may be mixed",
            "Without this, all the units of a subsystem are the same part.",
            lambda case: any(len(subsystem.parts) > 1 for subsystem in case.table.subsystems),
        ),
    },
    "The load to be met": {
        "demand": Setting(
            "Demand",
            "The capacity that the working units must supply. For a load that varies, give each "
            "level and its duration, as in 100:20,80:30.",
            lambda case: case.has("capacity"),
        ),
    },
    "Spares on standby": {
        "redundancy": Setting(
            "Spare units",
            "This holds where the table does not say.",
            lambda case: case.has_lives and case.lacks("redundancy"),
            {
                "": "Run all the time",
                "cold": "Wait, and cannot fail meanwhile (cold)",
                "warm": "Wait, and may fail meanwhile (warm)",
                "choose": "Run or wait cold, whichever is better",
                "mixed": "Some run and some wait cold",
            },
        ),
        "switch_reliability": Setting(
            "Reliability of the switch",
            "The probability that switching to a spare succeeds. If this is blank, it always does.",
            lambda case: case.stands_by("cold", "warm", "choose", "mixed"),
        ),
        "switch": Setting(
            "The switch can fail",
            "The literature usually counts the switch once for the whole mission.",
            lambda case: case.has("switch_reliability"),
            {"": "At each switch-over", "once": "Once for the mission"},
        ),
        "standby_failure_rate": Setting(
            "Failure rate of a waiting spare",
            "Give it with its unit, as in 0.01/yr.",
            lambda case: case.stands_by("warm"),
        ),
    },
    "Repair": {
        "repair_rate": Setting(
            "Repair rate",
            "Repairs per repairman, as in 0.1/h. If this is blank, nothing is repaired.",
            lambda case: case.has_lives and not case.has("repair_rate"),
        ),
        "hire_cost": Setting(
            "Cost of a repairman",
            "With a cost, the answer also says how many repairmen each subsystem should have.",
            lambda case: case.has("repair_rate"),
        ),
        "hourly_cost": Setting(
            "Cost of an hour of repair",
            "It is charged for the expected hours of repair work.",
            lambda case: case.has("repair_rate"),
        ),
        "money": Setting(
            "Column that pays for repair",
            "Name the column, if its header does not say that it is a cost.",
            lambda case: case.has("hire_cost", "hourly_cost"),
        ),
    },
    "Units that fail together, or age unevenly": {
        "common_cause": Setting(
            "Share of common causes",
            "The share of a part's failures that strike all its units at once, as in 5%.",
            lambda case: not case.has("chain", "cost_factor"),
        ),
        "load_exponent": Setting(
            "Load-sharing exponent",
            "At 1, a unit that carries twice the load fails twice as often.",
            lambda case: case.has("failure_rate"),
        ),
        "duty": Setting(
            "Duty cycle",
            "The share of the time during which the parts run and age, as in 40%.",
            lambda case: case.has_lives,
        ),
    },
    "Uncertain data": {
        "alpha": Setting(
            "Risk level",
            "At 0.05, the answer is the design whose reliability is highest with 95% confidence.",
            lambda case: case.has("variance"),
        ),
    },
    "The range of unit reliabilities": {
        "min_reliability": Setting(
            "Lowest unit reliability",
            "No part may be specified with less.",
            lambda case: case.has("cost_factor"),
        ),
        "max_reliability": Setting(
            "Highest unit reliability",
            "No part may be specified with more.",
            lambda case: case.has("cost_factor"),
        ),
    },
}
