"""Finds the rows that `--skip-rows` and `--keep-rows` name."""

from collections.abc import Sequence

from rap_exp.errors import InputError
from rap_exp.reading.formats.grid import Grid
from rap_exp.reading.reader_options import RowRange
from rap_exp.reading.table_layout import label_of


def selected_row_numbers(ranges: Sequence[RowRange], grid: Grid) -> set[int]:
    """Return the numbers of the rows of a sheet that these ranges select.

    A row with a label is found by that label, so a problem file still names the right row after
    rows are inserted above it. If no row has the label any more, none is selected.
    """
    applicable = [row_range for row_range in ranges if row_range.sheet in (None, grid.name)]
    spans = [
        range(row_range.first, row_range.last + 1)
        for row_range in applicable
        if row_range.label is None
    ]
    selected = {n for n, _ in grid.rows if any(n in span for span in spans)} if spans else set()
    by_label: dict[str, list[int]] = {}
    for number, cells in grid.rows if len(spans) < len(applicable) else ():
        by_label.setdefault(label_of(cells), []).append(number)
    for label in {row_range.label for row_range in applicable if row_range.label is not None}:
        stated = {row_range.first for row_range in applicable if row_range.label == label}
        numbers = set(by_label.get(label, ()))
        if not stated <= numbers and len(numbers) > len(stated):
            raise InputError(
                f"{grid.source}: row {min(stated - numbers)} is no longer {label!r}, and several "
                "other rows are. Correct skip_rows or keep_rows."
            )
        selected |= stated if stated <= numbers else numbers
    return selected


def check_selection(flag: str, ranges: Sequence[RowRange], grids: Sequence[Grid]) -> None:
    """Raise an error, naming `flag`, unless each range is on one sheet and starts within it."""
    for rows in ranges:
        sheets = [grid for grid in grids if rows.sheet in (None, grid.name)]
        if len(sheets) != 1:
            raise InputError(
                f"{flag}: name one of the sheets that are read, as in {grids[0].name}!{rows.first}."
                if grids[0].name
                else f"{flag}: {grids[0].source} has no sheets."
            )
        last = max([number for number, _ in (*sheets[0].rows[-1:], *sheets[0].comments)])
        if rows.label is None and rows.first > last:
            raise InputError(f"{flag}: {sheets[0].source} has no row {rows.first}.")
