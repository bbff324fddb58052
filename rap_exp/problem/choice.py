"""One subsystem's share of a design, and reading it from the form that users write."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from rap_exp.errors import InputError, suggest
from rap_exp.laws.chosen_reliability import Continuous
from rap_exp.laws.law import Law, Spec, law_for
from rap_exp.parts.parts_table import MAX_FLEET, MAX_UNITS
from rap_exp.parts.ranges import OPEN_PROBABILITY


class Choice(NamedTuple):
    """One subsystem's share of a design. A design is a tuple with a choice for each subsystem.

    Attributes:
        units: The number of units of each part, in the table's order.
        repairmen: The number of repairmen.
        cold: Whether the spares stand by. They are warm if that is the subsystem's redundancy.
            Under the mixed strategy it is the number of spares; one unit always runs.

    Example:
        >>> Choice((2, 0, 1))
        Choice(units=(2, 0, 1), repairmen=0, cold=False)
    """

    units: tuple[int, ...]
    repairmen: int = 0
    cold: int = False


class GradedChoice(Choice):
    """A choice that also has the reliability of its units, for a continuous problem."""

    reliability: float

    @classmethod
    def of(cls, units: int, reliability: float) -> "GradedChoice":
        """Make the choice of so many units of this reliability."""
        choice = cls((units,))
        choice.reliability = reliability
        return choice

    # The reliability is no field of the tuple, so that every choice unpacks in the same way.
    def __eq__(self, other: object) -> bool:
        """Compare the unit reliability too, which is not an item of the tuple."""
        return super().__eq__(other) is True and self.reliability == getattr(
            other, "reliability", None
        )

    def __ne__(self, other: object) -> bool:
        """Negate `__eq__`, since the tuple's own comparison ignores the reliability."""
        return not self == other

    def __hash__(self) -> int:
        """Hash the unit reliability too, to agree with `__eq__`."""
        return hash((*self, self.reliability))

    def __repr__(self) -> str:
        return f"GradedChoice.of({self.units[0]}, {self.reliability!r})"


def parse_choices(laws: Sequence[Law], named: Any, every: bool) -> dict[int, Choice]:
    """Read a named design into choices by subsystem index. With `every`, none may be missing."""
    if not isinstance(named, Mapping):
        raise InputError(f'A design is {named!r}. Write {{"A": {{"units": {{"pump": 2}}}}}}.')
    entries = {str(name): entry for name, entry in named.items()}
    known = dict.fromkeys(law.spec.name for law in laws)
    for name in entries:
        if name not in known:
            raise InputError(f"The design names no subsystem {name!r}. {suggest(name, known)}")
    return {
        i: _parse_choice(law.spec, law, entries.get(law.spec.name))
        for i, law in enumerate(laws)
        if every or law.spec.name in entries
    }


def standby_kind(rule: str) -> str:
    """Return the word for a subsystem's waiting spares under its redundancy: warm or cold."""
    return "warm" if rule == "warm" else "cold"


def _parse_choice(subsystem: Spec, law: Law, entry: Any) -> Choice:
    """Read and check one subsystem's entry in a named design."""
    where, rule = f"The design of subsystem {subsystem.name!r}", subsystem.rules.redundancy
    if is_continuous := isinstance(law, Continuous) and isinstance(entry, Mapping):
        count = entry.get("units")  # of its only part, whatever that is called
        count = (
            next(iter(count.values())) if isinstance(count, Mapping) and len(count) == 1 else count
        )
        entry = {**entry, "units": None if count is None else {law.parts[0].name: count or 0}}
    if entry is None and subsystem.rules.optional:
        entry = {"units": {}}
    if not isinstance(entry, Mapping) or not isinstance(entry.get("units"), Mapping):
        remedy = " If it may be left out, add --optional." * (entry is None)
        raise InputError(f"{where} gives no units.{remedy}")
    units = {str(name): count for name, count in entry["units"].items()}
    parts = [part.name for part in subsystem.parts]
    for name in units:
        if name not in parts:
            raise InputError(f"{where} names no part {name!r}. {suggest(name, parts)}")
    repairmen = entry.get("repairmen", 0)
    limits = [(count, MAX_UNITS) for count in units.values()]
    for count, most in (*limits, (repairmen, max(subsystem.rules.max_units, MAX_UNITS))):
        if count not in range(most + 1):
            raise InputError(f"{where} has {count!r}: use a whole number from 0 to {most}.")
    counts = tuple(int(units.get(name, 0)) for name in parts)
    if rule == "mixed":
        return Choice(counts, int(repairmen), _parse_spares(where, entry, sum(counts)))
    if "active" in entry:
        raise InputError(f"{where} says how many units are active, which needs --redundancy mixed.")
    redundancy = entry.get("redundancy", "active" if rule == "choose" else rule)
    if redundancy not in ("active", standby_kind(rule)):
        raise InputError(
            f"{where} has redundancy {redundancy!r}: use active or {standby_kind(rule)}."
        )
    if is_continuous:
        if "reliability" not in entry:
            raise InputError(f"{where} gives no reliability for its units.")
        reliability = OPEN_PROBABILITY.validate(
            entry["reliability"], f"{where} has a reliability that"
        )
        return GradedChoice.of(counts[0], reliability)
    if "repairmen" not in entry and is_repaired(subsystem, law):
        repairmen = min(sum(counts), MAX_FLEET if subsystem.rules.demand else MAX_UNITS)
        if subsystem.rules.repairmen is not None:
            repairmen = min(repairmen, subsystem.rules.repairmen)
    return Choice(counts, int(repairmen), redundancy != "active")


def running_units(choice: Choice) -> int:
    """Return how many of a choice's units run from the start, under the mixed strategy."""
    return max(sum(choice.units) - choice.cold, min(sum(choice.units), 1))


def mixed_kind(units: int, active: int) -> str:
    """Return the word for so many active units under the mixed strategy: active, cold or mixed."""
    return "active" if active == units else "cold" if active == 1 else "mixed"


def _parse_spares(where: str, entry: Mapping[str, Any], units: int) -> int:
    """Return the number of cold spares in an entry for the mixed strategy. By default it is 0."""
    redundancy, least = entry.get("redundancy"), min(units, 1)
    if redundancy not in (None, "active", "cold", "mixed"):
        raise InputError(f"{where} has redundancy {redundancy!r}: use active, cold or mixed.")
    implied = {None: units, "active": units, "cold": least}.get(redundancy)
    active = entry.get("active", implied)
    if active not in range(least, units + 1):
        raise InputError(f"{where} needs 'active', the units that run: from {least} to {units}.")
    if redundancy in ("active", "cold") and active != implied:
        raise InputError(
            f"{where} has {active} active units, so its redundancy is not {redundancy}."
        )
    return units - int(active)


def is_repaired(spec: Spec, law: Law) -> bool:
    """Return whether a subsystem's repair depends on how many repairmen it has."""
    return spec.has("repair_rate") and (not spec.long_run or law.options[-1].repairmen > 0)


def law_of(law: Law, choice: Choice) -> Law:
    """Return the law to score a choice by, even if the choice breaks the rule of redundancy.

    Such a choice is scored with the redundancy that it states, if its parts allow that.
    """
    if law.rules.redundancy == "mixed" or any(o.standby == choice.cold for o in law.options):
        return law
    try:
        other = law_for(law.spec.with_rules(redundancy="cold" if choice.cold else "active"))
    except InputError:
        return law
    return law if choice.cold and max(choice.units) < sum(choice.units) else other
