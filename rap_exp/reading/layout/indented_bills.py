"""Handles indented bills of materials, in which an assembly's parts follow its own row."""

import re
from itertools import pairwise

from rap_exp.reading import vocabulary
from rap_exp.reading.cells.numbers import is_number
from rap_exp.reading.table_layout import (
    Column,
    Layout,
    Row,
    RowRole,
    describe_rows,
    skip_rows_reading,
)
from rap_exp.reading.vocabulary import FAILURE_MEANINGS, NOTE

_LEVEL_WORDS = {"level", "lvl", "indent", "indenture", "depth"}


def infer_outline(layout: Layout) -> None:
    """Link each row to its assembly and leave the assemblies out, if a column gives levels.

    Only the rows with no deeper rows under them remain parts.
    """
    rows = [row for row in layout.rows if row.role is RowRole.PART]
    given = layout.column_of("level")
    column = given or next((c for c in layout.columns if _is_outline(c, rows)), None)
    if column is None:
        return
    # A skipped assembly keeps its place, or its rows would join the assembly before it.
    depths = _depths(column, [r for r in layout.rows if r.role is RowRole.PART or r.is_given])
    if given and (invalid := [r for r in rows if r not in depths and r[column] != ""]):
        invalid = [
            row
            for row in invalid
            if any(is_number(row[c]) for c in layout.columns_of(*FAILURE_MEANINGS))
        ]
        for row in invalid[:1]:
            summary = f"{column.place(row)} is {row[column]!r}, but a level is 0, 1, 2 or 1, 1.1."
            layout.ask(
                summary, skip_rows_reading("To leave such rows out", invalid), column.as_note
            )
    path: list[Row] = []
    assemblies: dict[Row, None] = {}
    for row, depth in depths.items():
        while path and depths[path[-1]] >= depth:
            path.pop()
        row.parent = path[-1] if path else None
        if row.role is RowRole.PART:
            assemblies |= {p: None for p in path if not (p.is_given and p.role is RowRole.PART)}
        path.append(row)
    for row in assemblies:
        row.leave_out(RowRole.ASSEMBLY, "an assembly of the rows below it")
    failure_columns = layout.columns_of(*FAILURE_MEANINGS)
    with_data = [
        row
        for row in assemblies
        if any(is_number(row[failure_column]) for failure_column in failure_columns)
    ]
    with_data = [row for row in with_data if not row.is_given]
    if not given:
        column.assign("level", "its cells number an outline")
        if with_data:
            layout.warn(
                f"The column {column.title!r} was read as the levels of an indented list. Only its "
                f"lowest rows count, so these assemblies were left out: "
                f"{describe_rows(with_data)}.",
                column.reading("If that is right", "level"),
                column.reading("If every row is a part of its own", NOTE),
            )


def _depths(column: Column, rows: list[Row]) -> dict[Row, int]:
    """Return each row's depth, from levels like 0, 1, 2 or ..2, or numbers like 1, 1.1.

    A row whose cell is neither is omitted.
    """
    texts = {row: re.sub(r"(\.0+)*\.?$", "", row.text_in(column)) for row in rows}
    numbers = {row: text for row, text in texts.items() if re.fullmatch(r"\d+(\.\d+)*", text)}
    if any("." in text for text in numbers.values()):
        return {row: text.count(".") for row, text in numbers.items()}
    levels = {row: re.fullmatch(r"[.*\s]*L?(\d{1,3})", text) for row, text in texts.items()}
    return {row: int(level[1]) for row, level in levels.items() if level}


def _is_outline(column: Column, rows: list[Row]) -> bool:
    """Return whether a column's header and cells show it to hold the levels of an outline."""
    if not column.is_guess or column.kind not in ("", "name") or column.meaning in ("from", "to"):
        return False
    if set(column.words) - {"bom", "number"} <= _LEVEL_WORDS and column.has_word(_LEVEL_WORDS):
        depths = list(_depths(column, rows).values())
        steps = [below - above for above, below in pairwise(depths)]
        return bool(steps) and depths[0] == min(depths) <= 1 and max(steps) == 1
    if not column.has_word(vocabulary.IDENTIFIER_WORDS | {"outline"}) or column.has_word(
        vocabulary.RESOURCE_WORDS
    ):
        return False
    texts = [row.text_in(column).removesuffix(".0").rstrip(".") for row in rows]
    return any(above.isdigit() and below == f"{above}.1" for above, below in pairwise(texts))
