"""From a table and its options to each subsystem's law, and to the objective."""

import dataclasses
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from rap_exp.errors import InputError
from rap_exp.laws.law import Law, Rules, Spec
from rap_exp.objectives.availability import Availability
from rap_exp.objectives.hazard_rate import HazardRate
from rap_exp.objectives.mttf import Mttf
from rap_exp.objectives.objective import Objective
from rap_exp.objectives.percentile import Percentile
from rap_exp.objectives.reliability_allocation import ReliabilityAllocation
from rap_exp.objectives.risk import Risk
from rap_exp.parts.demand_curve import DemandCurve
from rap_exp.parts.parts_table import UNITS, Part, Parts, strip_unit

Options = Mapping[str, Any]
_BY_PART = (
    *("repair_rate", "availability", "standby_failure_rate", "capacity"),
    *("common_cause", "duty", "interconnection", "min_reliability", "max_reliability"),
)
_NOT_IN_A_RETROFIT = (
    *_BY_PART,
    "alpha",
    "k",
    "redundancy",
    "measure",
    "demand",
    "load_exponent",
    "growth",
)
_NOT_IF_CONTINUOUS = ("alpha", "measure", "minimize", "front", "fix", "law", "duty")
_MONEY = re.compile(r"cost|price|capex|spend|money|budget|[$€£¥₹]|(?<![a-z])(usd|eur|gbp)(?![a-z])")
# Users' methods tell which problems they serve by these words, so they must not change.
_LABELS = {
    "active redundancy": "active",
    "cold standby": "standby",
    "repair": "repairable",
    "a mix of active units and cold spares": "mixed standby",
}


def subsystem_specs(table: Parts, options: Options) -> tuple[Spec, ...]:
    """Describe each subsystem, with the options filling in what the table leaves empty."""
    shared: list[tuple[str, Any]] = [(name, options.get(name)) for name in Rules._fields]
    defaults = {name: options[name] for name in _BY_PART if options[name] is not None}

    def filled(part: Part) -> Part:
        """Return the part with the problem's options in the fields that it left empty."""
        gaps = {name: value for name, value in defaults.items() if getattr(part, name) is None}
        if "availability" in gaps:
            gaps["unavailability"] = float(1 - Decimal(repr(gaps["availability"])))
        return dataclasses.replace(part, **gaps)

    specs = []
    for s in table.subsystems:
        rules = Rules(
            *(x if (own := getattr(s, name, None)) is None else own for name, x in shared)
        )
        if isinstance(rules.demand, DemandCurve):
            rules = rules._replace(demand=rules.demand.peak, demand_curve=rules.demand)
        parts = tuple(map(filled, s.parts)) if defaults else s.parts
        long_run = options["measure"] == "availability"
        caps = [part.max_per_part for part in parts]
        if None not in caps:
            rules = rules._replace(max_units=min(rules.max_units, sum(filter(None, caps))))
        if rules.repairmen is not None and not any(part.repair_rate for part in parts):
            rules = rules._replace(repairmen=None)
        specs.append(Spec(table.source, s.name, parts, rules, long_run, own=options["law"]))
        if rules.k > rules.max_units:
            per_part = None not in caps and sum(filter(None, caps)) < rules.k
            cap = "max_per_part" if per_part else "max_units"
            specs[-1].refuse(
                f"k is {rules.k}, above the cap of {rules.max_units} units. Raise {cap}."
            )
    if (own := options["law"]) and not any(map(own.kind.asked, specs)):
        raise InputError(f"The law {own['_target_']} applies to no subsystem of {table.source}.")
    if isinstance(options["demand"], DemandCurve) and not any(s.rules.demand_curve for s in specs):
        raise InputError(
            f"The demand curve applies to no subsystem, since {table.source} gives each a demand "
            "of its own. Empty that column, or mark it as a note (--column demand=note)."
        )
    return tuple(specs)


def choose_objective(specs: Sequence[Spec], options: Options, changed: Options) -> Objective:
    """Choose the objective. `changed` has the options that differ from their defaults."""
    time, alpha, measure = options["mission_time"], options["alpha"], options["measure"]
    repaired = any(spec.has("repair_rate") for spec in specs)
    if options["evaluator"] != "exact" and not (repaired and measure == "reliability"):
        raise InputError("evaluator=simulation is for the reliability of repairable parts.")
    if specs[0].parts[0].chain is not None:
        if refused := [name for name in _NOT_IN_A_RETROFIT if changed.get(name)]:
            raise InputError(f"A retrofit takes no {refused[0]}: its chains say how it fails.")
        return HazardRate(time)
    if any(spec.has("cost_factor") for spec in specs):
        if refused := [name for name in _NOT_IF_CONTINUOUS if changed.get(name)]:
            raise InputError(f"A problem whose reliabilities are chosen takes no {refused[0]}.")
        return ReliabilityAllocation(time)
    if ranged := [name for name in ("min_reliability", "max_reliability") if changed.get(name)]:
        raise InputError(f"{ranged[0]} is for a table with cost_factor and cost_exponent.")
    if isinstance(options["demand"], DemandCurve) and (alpha is not None or measure == "mttf"):
        raise InputError(
            "A demand curve gives the share of the time at each level, but not their order, so it "
            "defines no life and no risk bound. Ask for availability, or give a mission time."
        )
    if alpha is None:
        return {"reliability": Objective, "availability": Availability, "mttf": Mttf}[measure](time)
    if measure != "reliability":
        raise InputError(f"alpha does not combine with the measure {measure}. Drop one.")
    if repaired:
        raise InputError("Repair does not combine with alpha. Set repair_rate to 0.")
    if options["variance_fraction"] is not None or any(s.has_any("variance") for s in specs):
        return Risk(time, alpha, options["variance_fraction"])
    return Percentile(alpha)


def label_of(laws: Sequence[Law]) -> str:
    """Return one word for the kind of laws that a problem has, such as `active` or `mixed`."""
    names = {name for law in laws for name in _names(law)} - {"active redundancy"}
    if "a demand curve" in names:
        return "multi-state"
    if len(names) > 1:
        return "mixed"
    name = names.pop() if names else "active redundancy"
    return _LABELS.get(name, re.sub(r"^an? ", "", name))


def _names(law: Law) -> list[str]:
    """Return the name of a law, and those of the laws that it builds on."""
    return [law.name, *(name for inner in law.within for name in _names(inner))]


def paying_columns(table: Parts, columns: Sequence[str], named: str | None) -> tuple[str, ...]:
    """Return the budgeted columns that pay for repairmen, repair work and interconnection."""
    if named is not None:
        return (named,)
    if costs := tuple(column for column in columns if strip_unit(column) == "cost"):
        return costs
    likely = tuple(column for column in columns if _MONEY.search(column))
    elsewhere = any(_MONEY.search(column) for column in (*table.columns, *table.faults))
    if len(likely) == 1 or not (likely or (set(columns) - {UNITS} and not elsewhere)):
        return likely
    raise InputError(
        f"Which of {', '.join(likely or columns)} pays for repairmen, repair work or "
        f"interconnection? Name the column that is money (--money {(likely or columns)[0]})."
    )


def idle_fields(specs: Sequence[Spec], options: Options) -> tuple[str, ...]:
    """Return the table's fields that play no part in this problem, and so none in its key."""
    in_play = {
        "capacity": any(spec.rules.demand for spec in specs),
        "availability": specs[0].long_run,
        "unavailability": specs[0].long_run,
        "standby_failure_rate": any(spec.rules.redundancy == "warm" for spec in specs),
        "repairmen": any(spec.rules.repairmen is not None for spec in specs),
        "ends": options["terminals"] is not None,
    }
    return tuple(name for name, played in in_play.items() if not played)
