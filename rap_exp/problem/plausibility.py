"""Cautions about a problem that is valid, but may not be the one that the user meant."""

import re
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from typing import Any

from rap_exp.errors import InputError
from rap_exp.laws.law import Law, Spec
from rap_exp.parts.ambiguity import Ambiguity, OptionSetting, Reading, ambiguity_error
from rap_exp.parts.parts_table import (
    DEFAULT_MAX_UNITS,
    Parts,
    Subsystem,
    normalise_name,
    strip_unit,
)
from rap_exp.problem.choice import Choice, is_repaired
from rap_exp.reading.time_units import has_time_unit, timed_columns
from rap_exp.runtime.phrases import count, listed
from rap_exp.structure.blocks import Block, Member
from rap_exp.structure.structure import Structure

_ABSURD = 1e-6  # a reliability below this suggests a mistake
_REPEATED_BRANCH = (
    "The structure has the same branch twice. A name stands for the same subsystem wherever it "
    "occurs, so the repeat is not a second copy, and changes nothing. For a second copy, give it "
    "rows and names of its own."
)


class CautionWarning(UserWarning):
    """A warning that an answer may not be to the question that was meant.

    `Problem` issues one for each of its `cautions`, unless it is given `warn=False`.

    Example:
        >>> import warnings
        >>> with warnings.catch_warnings():
        ...     warnings.simplefilter("error", CautionWarning)  # makes every caution an error
    """


def unjoined_links(subsystems: Sequence[Subsystem]) -> Iterator[str]:
    """Yield a caution if the subsystems are links between sites, but are taken as a series.

    If there are sites named in and out, raise a question instead.
    """
    sites = {normalise_name(site) for subsystem in subsystems for site in subsystem.ends or ()}
    every_site = Reading.of("If all sites must stay joined", OptionSetting("terminals", "all"))
    if {"in", "out"} <= sites:
        raise ambiguity_error(
            "The columns from and to make the subsystems links between sites.",
            Reading.of("If in and out must stay joined", OptionSetting("terminals", "in,out")),
            every_site,
        )
    if sites:
        ends = [subsystem.ends for subsystem in subsystems if subsystem.ends]
        two_sites = OptionSetting("terminals", f"{ends[0][0]},{ends[-1][1]}")
        readings = [every_site, Reading.of("If only two must, name them", two_sites)]
        summary = "The columns from and to were not used, so every subsystem is needed."
        yield Ambiguity(summary, tuple(readings[: 1 + (ends[0][0] != ends[-1][1])])).text


def structure_cautions(specs: Sequence[Spec], structure: Structure) -> Iterator[str]:
    """Yield cautions about idle subsystems, repeated branches, and repair outside a series."""
    if structure.idle:
        names = listed(specs[i].name for i in structure.idle)
        yield f"In this structure, {names} cannot affect whether the system works."
    if structure.written is not None and _has_repeated_branch(structure.written):
        yield _REPEATED_BRANCH
    if not specs[0].long_run and (repaired := restorable(specs, structure)):
        yield (
            f"Over a mission, a repairable subsystem ({listed(repaired)}) that has failed is taken "
            "to stay failed, even while others keep the system going. If it would be restored, the "
            "system is more reliable than this. --measure availability counts on that."
        )


def restorable(specs: Sequence[Spec], structure: Structure) -> list[str]:
    """Name the repairable subsystems that could be restored while others keep the system going."""
    root = structure.root
    needed = set(root.members) if isinstance(root, Block) and root.is_series else {root}
    return [s.name for i, s in enumerate(specs) if i not in needed and s.has("repair_rate")]


def repeated_paths(structure: object) -> Iterator[str]:
    """Yield a caution if a structure of arrows has the same path on two lines."""
    lines = re.split(r"[;\n]", re.sub(r"#( .*|$)", "", str(structure), flags=re.MULTILINE))
    paths = [tuple(map(normalise_name, line.split("->"))) for line in lines if "->" in line]
    if len(set(paths)) < len(paths):
        yield _REPEATED_BRANCH


def restrictions(laws: Sequence[Law], fixed: Collection[int]) -> Iterator[str]:
    """Yield each caution of the laws that they leave designs out, with the subsystems concerned."""
    concerned: dict[str, dict[str, None]] = {}
    for law in (law for i, law in enumerate(laws) if i not in fixed):
        for caution in law.cautions:
            concerned.setdefault(caution, {})[law.spec.name] = None
    yield from (caution.format(listed(names)) for caution, names in concerned.items())


def unused_options(laws: Sequence[Law], options: Mapping[str, Any]) -> Iterator[str]:
    """Yield a caution for each option that was given, but that no subsystem's law uses."""
    kinds = {law.rules.redundancy for law in laws}
    if options["switch_reliability"] < 1 and kinds == {"active"}:
        yield "switch_reliability was not used, since no spares are on standby."
    if options["load_exponent"] and kinds <= {"cold", "warm"}:
        yield "load_exponent was not used, since spares on standby share no load."
    has_crews = any(is_repaired(law.spec, law) for law in laws)
    for name in ("hire_cost", "hourly_cost"):
        if options[name] and not has_crews:
            yield f"{name} was not used, since no subsystem has repairmen to choose."


def result_cautions(table: Parts, reliability: float) -> list[str]:
    """Return a caution if the system is all but sure to fail, which suggests a wrong unit."""
    timed = timed_columns(table)
    if reliability >= _ABSURD or not timed:
        return []
    unstated = [column for column in timed if not has_time_unit(column)]
    advice = f"Check that of {timed[0].header!r}, and the mission time's, as in --mission-time 100h"
    for column in unstated[:1]:
        unit = "FIT" if "rate" in column.meaning else "years"
        advice = (
            f"The column {column.header!r} has none. If it is not the mission time's, give it, "
            f"as in {column.setting(f'{column.meaning} ({unit})')}"
        )
    return [f"The system is all but sure to fail, so a unit may be wrong. {advice}"]


def law_cautions(specs: Sequence[Spec], columns: Sequence[str]) -> Iterator[str]:
    """Yield cautions about figures that play no part, or that only some parts have."""
    unmatched = [spec.name for spec in specs if spec.has("capacity") and not spec.rules.demand]
    if unmatched and "capacity" not in map(strip_unit, columns):
        yield f"In {listed(unmatched)}, capacity was not used, since there is no demand."
    spared = (spec for spec in specs if spec.has("standby_failure_rate"))
    if names := [spec.name for spec in spared if spec.rules.redundancy != "warm"]:
        yield f"In {listed(names)}, standby_failure_rate was not used: redundancy is not warm."
    for field in ("common_cause", "duty", "interconnection"):
        partly = (s for s in specs if len({getattr(p, field) is None for p in s.parts}) > 1)
        if names := [spec.name for spec in partly]:
            yield f"In {listed(names)}, {field} was applied only to the parts whose row gives it."


def fixed_above_caps(specs: Sequence[Spec], fixed: Mapping[int, Choice]) -> Iterator[str]:
    """Yield a caution for each part of a fixed subsystem that has more units than its cap."""
    for subsystem, choice in fixed.items():
        for part, units in zip(specs[subsystem].parts, choice.units, strict=True):
            if part.max_per_part is not None and units > part.max_per_part:
                yield (
                    f"{specs[subsystem].name} is fixed with {count(units, 'unit')} of "
                    f"{part.name}, although its max_per_part is {part.max_per_part}."
                )


def line_totals(table: Parts, budgeted: Sequence[str]) -> Iterator[Ambiguity]:
    """Yield a caution for each budgeted column that may be a line's total, and not per unit."""
    columns = table.account.columns
    counted = [c.header for c in columns if re.search(r"(?i)\b(qty|quantity|units)\b", c.header)]
    for column in columns if counted else ():
        totalled = re.search(
            r"(^|_)(total|extended|ext|line|amount)(_|$|\.)", strip_unit(column.key)
        )
        if totalled and column.key in budgeted and not column.is_stated:
            yield Ambiguity(
                f"{column.header!r} was taken as what one unit uses. If it is that times "
                f"{counted[0]!r}, give the budget to a column for one unit.",
                (Reading.of("If it is for one unit", column.setting("resource")),),
            )


def free_parts(
    table: Parts, specs: Sequence[Spec], budgeted: Sequence[str], max_units: int
) -> Iterator[str]:
    """Yield a caution if parts use no resource, as a whole option such as "no spares" does."""
    if not (budgeted and table.account.columns) or max_units != DEFAULT_MAX_UNITS:
        return
    free = [
        f"{part.name!r} in {spec.name!r}"
        for spec, subsystem in zip(specs, table.subsystems, strict=True)
        if subsystem.max_units is None and len(spec.parts) > 1
        for part in spec.parts
        if not (part.max_per_part or any(part.uses(column) for column in budgeted))
    ]
    if free:
        single = Reading.of("If each row is a whole option", OptionSetting("max_units", "1"))
        summary = (
            "These parts use none of any budget, so a design may take any number of them: "
            f"{listed(free)}."
        )
        yield Ambiguity(summary, (single,)).text


def with_naming_hint(error: InputError, table: Parts, structure: str | None) -> InputError:
    """Add a suggestion to an error in a structure, if it uses the names in another column."""
    words = normalise_name(structure or "")
    for column in (each for each in table.account.columns if each.meaning in ("", "component")):
        patterns = [
            rf"(?<!\w){re.escape(normalise_name(cell))}(?!\w)" for cell in column.first_cells
        ]
        if len(set(patterns)) > 1 and all(re.search(pattern, words) for pattern in patterns):
            condition = f"If the column {column.header!r} names the subsystems"
            others = [c.setting("note") for c in table.account.columns if c.meaning == "subsystem"]
            return ambiguity_error(
                str(error), Reading.of(condition, column.setting("subsystem"), *others)
            )
    return error


def _flattened(block: Block) -> Iterator[Member]:
    """Yield a block's members, with those of any series in a series or parallel in a parallel."""
    for member in block.members:
        if isinstance(member, Block) and (
            (member.is_series and block.is_series) or (member.is_parallel and block.is_parallel)
        ):
            yield from _flattened(member)
        else:
            yield member


def _has_repeated_branch(member: Member) -> bool:
    """Return whether a block has the same member twice, as in `A & B | A & B`."""
    found = False

    def shape(member: Member) -> Hashable:
        """Return a key that is equal for equal blocks, and note any that has a member twice."""
        nonlocal found
        if not isinstance(member, Block):
            return member
        members = list(_flattened(member))
        shapes = frozenset(map(shape, members))
        found |= len(shapes) < len(members)
        return "all" if member.is_series else member.needed, shapes

    shape(member)
    return found
