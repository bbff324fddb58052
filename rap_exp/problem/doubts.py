"""Where a problem, though sound, may not be the one that was meant."""

import re
from collections.abc import Iterator, Sequence

from rap_exp.errors import InputError
from rap_exp.laws.law import Spec
from rap_exp.parts.account import option
from rap_exp.parts.table import Parts, Subsystem, bare, loosely
from rap_exp.reading.doubts import has_time_unit, timed_columns
from rap_exp.structure.blocks import Block
from rap_exp.structure.structure import Structure
from rap_exp.words import listed

_ABSURD = 1e-6  # a reliability


class CautionWarning(UserWarning):
    """An answer may not be to the question that was meant."""


def unjoined_links(subsystems: Sequence[Subsystem]) -> Iterator[str]:
    """For a table that is about to be taken as a series. Sites named in and out leave no doubt."""
    sites = {loosely(site) for subsystem in subsystems for site in subsystem.ends or ()}
    if {"in", "out"} <= sites:
        raise InputError(
            "The columns from and to make the subsystems links between sites. Say which sites "
            "must stay joined: --terminals in,out, or --terminals all."
        )
    if sites:
        yield (
            "The columns from and to were not used, so every subsystem is needed. If they are "
            "links between sites, say which sites must stay joined (--terminals A,B)."
        )


def structure_doubts(specs: Sequence[Spec], structure: Structure) -> Iterator[str]:
    if structure.idle:
        names = listed(specs[i].name for i in structure.idle)
        yield f"In this structure, {names} cannot affect whether the system works."
    root = structure.root
    needed = set(root.members) if isinstance(root, Block) and root.is_series else {root}
    spared = (spec for i, spec in enumerate(specs) if i not in needed)
    if repaired := [spec.name for spec in spared if spec.has("repair_rate") and not spec.long_run]:
        yield (
            f"Over a mission, a repairable subsystem ({listed(repaired)}) that has failed is taken "
            "to stay failed, even while others keep the system going. If it would be restored, the "
            "system is more reliable than this. --measure availability counts on that."
        )


def result_doubts(table: Parts, reliability: float) -> list[str]:
    """A system that is all but sure to fail was most likely given in the wrong unit."""
    timed = timed_columns(table)
    if reliability >= _ABSURD or not timed:
        return []
    unstated = [column for column in timed if not has_time_unit(column)]
    advice = f"Check that of {timed[0].header!r}, and the mission time's, as in --mission-time 100h"
    for column in unstated[:1]:
        unit = "FIT" if "rate" in column.meaning else "years"
        advice = (
            f"The column {column.header!r} has none. If it is not the mission time's, give it, "
            f"as in {option(column.header, f'{column.meaning} ({unit})')}"
        )
    return [f"The system is all but sure to fail, so a unit may be wrong. {advice}"]


def law_doubts(specs: Sequence[Spec], columns: Sequence[str]) -> Iterator[str]:
    """Figures that were given but play no part, or that were given for only some parts."""
    unmatched = [spec.name for spec in specs if spec.has("capacity") and not spec.rules.demand]
    if unmatched and "capacity" not in map(bare, columns):
        yield f"In {listed(unmatched)}, capacity was not used, since there is no demand."
    spared = (spec for spec in specs if spec.has("standby_failure_rate"))
    if names := [spec.name for spec in spared if spec.rules.redundancy != "warm"]:
        yield f"In {listed(names)}, standby_failure_rate was not used: redundancy is not warm."
    for field in ("common_cause", "duty", "interconnection"):
        partly = (s for s in specs if len({getattr(p, field) is None for p in s.parts}) > 1)
        if names := [spec.name for spec in partly]:
            yield f"In {listed(names)}, {field} was applied only to the parts whose row gives it."


def total_doubts(table: Parts, budgeted: Sequence[str]) -> Iterator[str]:
    """A line's total, beside a quantity, is not what one unit uses."""
    columns = table.account.columns
    counted = [c.header for c in columns if re.search(r"(?i)\b(qty|quantity|units)\b", c.header)]
    for column in columns if counted else ():
        rest, totalled = re.subn(r"(^|_)(total|extended|ext|line)(?=_|$)", "", bare(column.key))
        if totalled and column.key in budgeted:
            yield (
                f"{column.header!r} was taken as what one unit uses. If it is that times "
                f"{counted[0]!r}, give a column for one unit. If it is right: "
                + option(column.header, rest.strip("_") or "cost")
            )
