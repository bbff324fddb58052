"""A design, and its form in JSON."""

from collections.abc import Mapping
from typing import Any, NamedTuple, NotRequired, TypedDict

from rap_exp.errors import InputError, suggest
from rap_exp.laws.law import Law, Spec
from rap_exp.parts.table import MAX_UNITS
from rap_exp.problem.problem import Problem


class Choice(NamedTuple):
    """What one subsystem is given."""

    units: tuple[int, ...]  # of each part, in the table's order
    repairmen: int = 0
    cold: bool = False  # whether its spares stand by: warm, where that is its rule


Design = tuple[Choice, ...]


class NamedChoice(TypedDict):
    units: dict[str, int]
    repairmen: NotRequired[int]
    redundancy: NotRequired[str]


NamedDesign = dict[str, NamedChoice]


def name_design(problem: Problem, design: Design) -> NamedDesign:
    """The design by subsystem and part name, as results show and store it."""
    named: NamedDesign = {}
    for subsystem, rules, choice in zip(problem.subsystems, problem.rules, design, strict=True):
        units = zip(subsystem.parts, choice.units, strict=True)
        entry: NamedChoice = {"units": {part.name: int(n) for part, n in units if n}}
        if problem.staffed:
            entry["repairmen"] = int(choice.repairmen)
        if rules.redundancy != "active":
            entry["redundancy"] = _standing_by(rules.redundancy) if choice.cold else "active"
        named[subsystem.name] = entry
    return named


def parse_design(problem: Problem, named: Mapping[str, Any]) -> Design:
    """The reverse of `name_design`, for a design that a user wrote."""
    entries = {str(name): entry for name, entry in named.items()}
    known = dict.fromkeys(subsystem.name for subsystem in problem.subsystems)
    for name in entries:
        if name not in known:
            raise InputError(f"The design names no subsystem {name!r}. {suggest(name, known)}")
    return tuple(
        _parse_choice(spec, law, entries.get(spec.name))
        for spec, law in zip(problem.specs, problem.laws, strict=True)
    )


def _standing_by(rule: str) -> str:
    return "warm" if rule == "warm" else "cold"


def _parse_choice(subsystem: Spec, law: Law, entry: Any) -> Choice:
    where, rule = f"The design of subsystem {subsystem.name!r}", subsystem.rules.redundancy
    if entry is None and subsystem.rules.optional:
        entry = {"units": {}}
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
    redundancy = entry.get("redundancy", "active" if rule == "choose" else rule)
    if redundancy not in ("active", _standing_by(rule)):
        raise InputError(
            f"{where} has redundancy {redundancy!r}: use active or {_standing_by(rule)}."
        )
    counts = tuple(int(units.get(name, 0)) for name in parts)
    if "repairmen" not in entry and _is_repaired(subsystem, law):
        repairmen = min(sum(counts), MAX_UNITS)
    return Choice(counts, int(repairmen), redundancy != "active")


def _is_repaired(spec: Spec, law: Law) -> bool:
    return spec.has("repair_rate") and (not spec.long_run or law.options[-1].repairmen > 0)


def assumed_repairmen(problem: Problem, named: Mapping[str, Any]) -> list[str]:
    """The subsystems that a sound design gives no word on, and so a repairman for each unit."""
    entries = {str(name): entry for name, entry in named.items()}
    return [
        spec.name
        for spec, law in zip(problem.specs, problem.laws, strict=True)
        if _is_repaired(spec, law) and "repairmen" not in entries.get(spec.name, ["repairmen"])
    ]


def least_design(problem: Problem) -> dict[str, Any]:
    """No redundancy: as many units of each subsystem's only part as it needs."""
    for spec in problem.specs:
        if len(spec.parts) > 1:
            spec.refuse(
                "it has several parts, so say which your design has: in a 'units' column, or with "
                "--design or --units."
            )
    return {law.spec.name: {"units": {law.parts[0].name: law.fewest_units}} for law in problem.laws}


def design_from_counts(problem: Problem, counts: Mapping[str, float]) -> dict[str, Any]:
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
