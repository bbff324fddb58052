"""The rows that `--skip-rows` and `--keep-rows` name."""

from collections.abc import Sequence

from rap_exp.errors import InputError
from rap_exp.reading.formats.grid import Grid
from rap_exp.reading.reader_options import RowRange
from rap_exp.reading.table_layout import label_of


def selected_numbers(ranges: Sequence[RowRange], grid: Grid) -> set[int]:
    """The numbers of a sheet's selected rows.

    A row with a label is found by that label, so a problem file still names the right row after
    rows are inserted above it. If no row has the label any more, none is selected.
    """
    own = [each for each in ranges if each.sheet in (None, grid.name)]
    spans = [range(each.first, each.last + 1) for each in own if each.label is None]
    found = {n for n, _ in grid.rows if any(n in span for span in spans)} if spans else set()
    by_label: dict[str, list[int]] = {}
    for number, cells in grid.rows if len(spans) < len(own) else ():
        by_label.setdefault(label_of(cells), []).append(number)
    for label in {each.label for each in own if each.label is not None}:
        stated = {each.first for each in own if each.label == label}
        numbers = set(by_label.get(label, ()))
        if not stated <= numbers and len(numbers) > len(stated):
            raise InputError(
                f"{grid.source}: row {min(stated - numbers)} is no longer {label!r}, and several "
                "other rows are. Correct skip_rows or keep_rows."
            )
        found |= stated if stated <= numbers else numbers
    return found


def check_selection(flag: str, ranges: Sequence[RowRange], grids: Sequence[Grid]) -> None:
    for each in ranges:
        sheets = [grid for grid in grids if each.sheet in (None, grid.name)]
        if len(sheets) != 1:
            raise InputError(
                f"{flag}: name one of the sheets that are read, as in {grids[0].name}!{each.first}."
                if grids[0].name
                else f"{flag}: {grids[0].source} has no sheets."
            )
        last = max([number for number, _ in (*sheets[0].rows[-1:], *sheets[0].comments)])
        if each.label is None and each.first > last:
            raise InputError(f"{flag}: {sheets[0].source} has no row {each.first}.")
