"""A design, and its form in JSON."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, NotRequired, TypedDict

from rap_exp.errors import InputError, suggest
from rap_exp.parts.table import MAX_UNITS, Subsystem

if TYPE_CHECKING:
    from rap_exp.problem.problem import Problem


class Choice(NamedTuple):
    """What one subsystem is given."""

    units: tuple[int, ...]  # of each part, in the table's order
    repairmen: int = 0
    cold: bool = False


Design = tuple[Choice, ...]


class NamedChoice(TypedDict):
    units: dict[str, int]
    repairmen: NotRequired[int]
    redundancy: NotRequired[str]


NamedDesign = dict[str, NamedChoice]


def name_design(problem: "Problem", design: Design) -> NamedDesign:
    """The design by subsystem and part name, as results show and store it."""
    named: NamedDesign = {}
    for subsystem, rules, choice in zip(problem.subsystems, problem.rules, design, strict=True):
        units = zip(subsystem.parts, choice.units, strict=True)
        entry: NamedChoice = {"units": {part.name: int(n) for part, n in units if n}}
        if problem.model == "repairable":
            entry["repairmen"] = int(choice.repairmen)
        if rules.redundancy != "active":
            entry["redundancy"] = "cold" if choice.cold else "active"
        named[subsystem.name] = entry
    return named


def parse_design(problem: "Problem", named: Mapping[str, Any]) -> Design:
    """The reverse of `name_design`, for a design that a user wrote."""
    entries = {str(name): entry for name, entry in named.items()}
    known = dict.fromkeys(subsystem.name for subsystem in problem.subsystems)
    for name in entries:
        if name not in known:
            raise InputError(f"The design names no subsystem {name!r}. {suggest(name, known)}")
    return tuple(
        _parse_choice(subsystem, entries.get(subsystem.name), rules.redundancy)
        for subsystem, rules in zip(problem.subsystems, problem.rules, strict=True)
    )


def _parse_choice(subsystem: Subsystem, entry: Any, rule: str) -> Choice:
    where = f"The design of subsystem {subsystem.name!r}"
    if not isinstance(entry, Mapping) or not isinstance(entry.get("units"), Mapping):
        raise InputError(f"{where} gives no units.")
    units = {str(name): count for name, count in entry["units"].items()}
    parts = [part.name for part in subsystem.parts]
    for name in units:
        if name not in parts:
            raise InputError(f"{where} names no part {name!r}. {suggest(name, parts)}")
    repairmen = entry.get("repairmen", 0)
    for count in (*units.values(), repairmen):
        if count not in range(MAX_UNITS + 1):
            raise InputError(f"{where} has {count!r}: use a whole number from 0 to {MAX_UNITS}.")
    redundancy = entry.get("redundancy", "cold" if rule == "cold" else "active")
    if redundancy not in ("active", "cold"):
        raise InputError(f"{where} has redundancy {redundancy!r}: use active or cold.")
    counts = tuple(int(units.get(name, 0)) for name in parts)
    return Choice(counts, int(repairmen), redundancy == "cold")


def design_from_counts(problem: "Problem", counts: Mapping[str, float]) -> dict[str, Any]:
    """A named design from counts by `subsystem/part`, or by subsystem where it has one part."""
    places = {f"{s.name}/{p.name}": (s.name, p.name) for s in problem.subsystems for p in s.parts}
    places |= {s.name: (s.name, s.parts[0].name) for s in problem.subsystems if len(s.parts) == 1}
    named: dict[str, Any] = {}
    for place, count in counts.items():
        if place not in places:
            raise InputError(f"There is no part {place!r}. {suggest(place, places)}")
        subsystem, part = places[place]
        named.setdefault(subsystem, {"units": {}})["units"][part] = count
    return named
