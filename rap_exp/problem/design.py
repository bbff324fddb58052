"""Designs, and their named form, which results show and JSON stores."""

from collections.abc import Mapping
from typing import Any, NotRequired, TypedDict

from rap_exp.errors import InputError, suggest
from rap_exp.parts.ambiguity import OptionSetting, Reading, ambiguity_error
from rap_exp.parts.parts_table import Parts
from rap_exp.problem.choice import (
    Choice,
    GradedChoice,
    is_repaired,
    mixed_kind,
    parse_choices,
    running_units,
    standby_kind,
)
from rap_exp.problem.problem import Problem

Design = tuple[Choice, ...]


class NamedChoice(TypedDict):
    """One subsystem's entry in a named design. Its units go by the names of the parts."""

    units: dict[str, int]
    repairmen: NotRequired[int]
    redundancy: NotRequired[str]
    active: NotRequired[int]  # the units that run from the start, under the mixed strategy
    reliability: NotRequired[float]  # of a unit, where that is chosen


NamedDesign = dict[str, NamedChoice]


def name_design(problem: Problem, design: Design) -> NamedDesign:
    """Convert a design to its named form, by subsystem and part name."""
    pairs = enumerate(zip(problem.subsystems, design, strict=True))
    return {subsystem.name: name_choice(problem, i, choice) for i, (subsystem, choice) in pairs}


def name_choice(problem: Problem, subsystem: int, choice: Choice) -> NamedChoice:
    """Convert one subsystem's choice to its named form."""
    units = zip(problem.subsystems[subsystem].parts, choice.units, strict=True)
    entry: NamedChoice = {"units": {part.name: int(n) for part, n in units if n}}
    if problem.has_repair:
        entry["repairmen"] = int(choice.repairmen)
    if (rule := problem.rules[subsystem].redundancy) == "mixed":
        active = int(running_units(choice))
        entry["redundancy"], entry["active"] = mixed_kind(sum(choice.units), active), active
    elif rule != "active":
        entry["redundancy"] = standby_kind(rule) if choice.cold else "active"
    if isinstance(choice, GradedChoice):
        entry["reliability"] = choice.reliability
    return entry


def parse_design(problem: Problem, named: Mapping[str, Any]) -> Design:
    """Read and check a named design that a user wrote. This is the reverse of `name_design`."""
    return tuple(parse_choices(problem.laws, named, every=True).values())


def assumed_repairmen(problem: Problem, named: Mapping[str, Any]) -> list[str]:
    """List the repairable subsystems for which a named design states no repairmen.

    Each is taken to have a repairman for every unit.
    """
    entries = {str(name): entry for name, entry in named.items()}
    return [
        spec.name
        for spec, law in zip(problem.specs, problem.laws, strict=True)
        if is_repaired(spec, law) and spec.rules.repairmen is None
        if "repairmen" not in entries.get(spec.name, ["repairmen"])
    ]


def minimal_design(problem: Problem) -> dict[str, Any]:
    """Return the design with no redundancy, if every subsystem has only one part."""
    for spec in problem.specs:
        if len(spec.parts) > 1:
            named = [c for c in problem.table.account.columns if c.meaning == "subsystem"]
            raise ambiguity_error(
                f"{spec.source}, subsystem {spec.name!r}: it has several parts, so say which your "
                "design has: in a 'units' column, or with --design or --units.",
                *(Reading.of("If every row is needed", c.setting("note")) for c in named),
                Reading.of("If each row is one redundant unit", OptionSetting("units", "each")),
            )
    return {law.spec.name: {"units": {law.parts[0].name: law.fewest_units}} for law in problem.laws}


def design_from_counts(table: Parts, counts: Mapping[str, float]) -> dict[str, Any]:
    """Make a named design from counts by `subsystem/part`, or by subsystem if it has one part."""
    places = {f"{s.name}/{p.name}": (s.name, p.name) for s in table.subsystems for p in s.parts}
    places |= {s.name: (s.name, s.parts[0].name) for s in table.subsystems if len(s.parts) == 1}
    named: dict[str, Any] = {}
    for place, count in counts.items():
        if place not in places:
            raise InputError(f"There is no part {place!r}. {suggest(place, places)}")
        subsystem, part = places[place]
        named.setdefault(subsystem, {"units": {}})["units"][part] = count
    return named
