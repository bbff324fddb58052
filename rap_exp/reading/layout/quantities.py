"""Infers what a count of units means: redundant units, units all needed, or a limit."""

import re

from rap_exp.parts.ambiguity import Reading
from rap_exp.parts.units_of_measure import ONE
from rap_exp.reading import vocabulary
from rap_exp.reading.cells.values import float_or_none
from rap_exp.reading.formats.grid import Cell, as_text
from rap_exp.reading.table_layout import Certainty, Column, Layout, Row, RowRole
from rap_exp.reading.vocabulary import NOTE, REPAIR_MEANINGS

_NOT_INSTALLED = {"order", "ordered", "stock", "max", "spare", "standby", "failure", "moq", "pack"}
_NOT_INSTALLED |= {"sold", "shipped", "tested", "hand", "available", "break", "returned", "rack"}
_NOT_INSTALLED |= {"year", "date"}
_COUNT_HEADER = re.compile(r"(?i)^(no|nr|num|number|#)\.? ?(of|off|per)\b|^qpa$|^off$")


def is_count(cell: Cell) -> bool:
    """Return whether a cell is a whole number from 1 to 100."""
    return re.fullmatch(r"([1-9]\d?|100)([.,]0+)?", as_text(cell)) is not None


def infer_counts(layout: Layout) -> None:
    """Find the columns of k, units and spares whose headers have other words too."""
    integer_columns = [
        column
        for column in layout.columns
        if column.is_numeric and column.position and (column.header_unit or ONE) == ONE
        if all(re.fullmatch(r"\d+([.,]0+)?", as_text(cell)) for cell in column.sample)
        if column.meaning in ("", "k", "units", "duty", "spares", "redundancy")
        or _COUNT_HEADER.search(column.header)
    ]
    counts = [
        c for c in integer_columns if not c.has_word(_NOT_INSTALLED) and c.meaning != "spares"
    ]
    standby = [c for c in integer_columns if c.is_guess and c.has_word(("standby",))]
    needed = [
        column
        for column in counts
        if column.meaning == "k"
        or column.has_word(("min", "required", "working"))
        or (column.has_word(("duty",)) and (standby or column.has_word(("units", "number"))))
        if all(map(is_count, column.sample))
    ]
    others = [column for column in counts if column not in needed and column.meaning != "duty"]
    others = [
        c for c in others if not (c.certainty is Certainty.POSSIBLE and c.meaning and not needed)
    ]
    installed = [
        c
        for c in others
        if c.meaning == "units" or c.has_word(("units",)) or _COUNT_HEADER.search(c.header)
    ]
    if len(needed) == 1 and len(standby) == 1:
        _assign_count_meaning(needed[0], "k")
        _assign_count_meaning(standby[0], "spares")
    elif len(needed) == 1:
        harmless = vocabulary.HARMLESS_WORDS - {"total", "number", "system"}
        others = [c for c in others if not c.has_word(harmless) and all(map(is_count, c.sample))]
        fitting = [c for c in installed or others if _is_at_least(layout, c, needed[0])]
        if len(fitting) == 1:
            _assign_count_meaning(needed[0], "k")
            _assign_count_meaning(fitting[0], "units")
        elif needed[0].has_word(("required",)) and needed[0].has_word(
            ("units", "set", "sets", "number")
        ):
            _assign_count_meaning(needed[0], "k")
    if len(installed) == 1 and not installed[0].has_word(vocabulary.RESOURCE_WORDS):
        _assign_count_meaning(installed[0], "units")


def _assign_count_meaning(column: Column, meaning: str) -> None:
    """Give a column of counts this meaning, unless its present meaning is more than a guess."""
    if column.is_guess:
        column.assign(meaning, "its header and its whole numbers suggest it")
        column.unknown_words = ()


def _is_at_least(layout: Layout, column: Column, other: Column) -> bool:
    """Return whether `column` is at least `other` wherever both are filled in the first rows."""
    pairs = ((float_or_none(column, row), float_or_none(other, row)) for row in layout.rows[:500])
    return all(n >= k for n, k in pairs if n is not None and k is not None)


def check_quantities(layout: Layout) -> None:
    """Warn of columns of units, k or limits whose meaning was guessed and may be wrong."""
    rows = layout.parts
    has_choices = len({r.subsystem for r in rows}) < len({(r.subsystem, r.component) for r in rows})
    _check_units_column(layout, rows, has_choices)
    if layout.columns_of("spares") and not layout.columns_of("redundancy"):
        layout.assumptions.append("Spares run, and so age, unless the redundancy is cold or warm.")
    for column in (c for c in layout.columns_of("k", "max_units") if c.is_guess):
        per_part = column.meaning == "max_units" and has_choices
        per_part &= not re.search(r"(?i)units|parallel|redundancy", column.header)
        if per_part or (column.certainty is Certainty.POSSIBLE and column.has_word(("min", "max"))):
            what = "that must work" if column.meaning == "k" else "that a subsystem may have"
            layout.warn(
                f"The column {column.title!r} was read as the number of units {what}.",
                column.reading("If that is right", column.meaning),
                *[column.reading("If it limits each part", "max_per_part")] * per_part,
                column.as_note,
                column=column.key,
            )


def _check_units_column(layout: Layout, rows: list[Row], has_choices: bool) -> None:
    """Warn that a quantity was read as redundant units, if they may all be needed instead.

    In a bill of materials, a quantity counts units that are all needed.
    """
    column = layout.column_of("units")
    if (
        column is None
        or column.certainty <= Certainty.EXACT
        or column.has_word(("instances", "replicas"))
    ):
        return
    counts = [float_or_none(column, row) or 0 for row in rows]
    assemblies = [float_or_none(column, r) or 0 for r in layout.rows if r.role is RowRole.ASSEMBLY]
    several = max([*counts, *assemblies], default=0) > 1
    if layout.columns_of("k", "redundancy", "spares") or (has_choices and 0 in counts):
        return
    if not (several or has_choices):
        return
    apart = [c.setting(NOTE) for c in layout.columns_of("subsystem") if has_choices]
    all_needed = column.setting("k" if layout.columns_of(*REPAIR_MEANINGS) else "in_series")
    readings = [
        Reading("If every unit is needed, as in a bill of materials", (all_needed, *apart)),
        column.reading("If one working unit in each subsystem is enough", "units"),
    ]
    if has_choices and several and not layout.columns_of(*REPAIR_MEANINGS):
        needed = (all_needed, *(c.setting("subsystem") for c in layout.columns_of("subsystem")))
        readings.append(Reading("If each row is a choice that needs all its units", needed))
    layout.warn(
        f"The column {column.title!r} was read as your present design: redundant units, of "
        "which one in each subsystem must work.",
        *readings,
        taken=1,
        topic="quantity" if several else "design",
    )
