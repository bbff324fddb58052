"""Finds a table's header, which may take several rows and have a row of units."""

import re
from collections.abc import Container
from itertools import pairwise
from typing import NamedTuple

from rap_exp.errors import InputError
from rap_exp.parts.parts_table import column_key
from rap_exp.parts.units_of_measure import parse_unit
from rap_exp.reading.cells.numbers import is_number
from rap_exp.reading.formats.grid import Cell, Grid, Record, as_text, cell_at
from rap_exp.reading.layout.headers import HeaderInterpreter, ParsedHeader, parse_header
from rap_exp.reading.table_layout import Certainty
from rap_exp.reading.vocabulary import FAILURE_MEANINGS, NOTE

_MAX_SEARCHED_ROWS = 50  # the header is sought among this many rows, not counting empty ones
_NO_UNIT = ("", "-", "–", "—")


class Header(NamedTuple):
    """A table's header: one title per column, and the rows that it takes up."""

    titles: list[str]
    groups: list[str]  # the label above each title, such as `Choice 2`
    start: int  # the header is `grid.rows[start:stop]`
    stop: int
    number: int  # the main row's number as the user's editor shows it; 0 if there is no header


def header_score(cells: list[Cell], interpreter: HeaderInterpreter) -> int:
    """Return a score for how much a row looks like a header, with 0 for not at all.

    Each sure meaning counts 3, each doubtful meaning 1, and each number -2.
    """
    texts = [cell for cell in cells if isinstance(cell, str) and cell]
    filled = sum(cell != "" for cell in cells)
    if filled < 2 or sum(map(is_number, filter(None, cells))) > filled / 2:
        return 0
    scores: dict[str, int] = {}
    for position, cell in enumerate(cells):
        parsed = (
            interpreter(cell, position)
            if cell in texts and isinstance(cell, str)
            else ParsedHeader("")
        )
        if parsed.meaning and parsed.meaning != NOTE:
            points = 1 if parsed.certainty == Certainty.POSSIBLE or parsed.unknown_words else 3
            scores[parsed.meaning] = max(points, scores.get(parsed.meaning, 0))
    return max(sum(scores.values()) - 2 * sum(map(is_number, filter(None, cells))), 0)


def table_start_score(rows: list[Record], interpreter: HeaderInterpreter) -> int:
    """Return a score for how much rows look like the start of a table.

    It is twice the best header score, or failing that 1 if a row of words stands above numbers.
    """
    best = max(
        (header_score(cells, interpreter) for _, cells in rows[:_MAX_SEARCHED_ROWS]), default=0
    )
    return 2 * best if best else int(_first_above_figures(rows) is not None)


def _first_above_figures(rows: list[Record]) -> int | None:
    """Return the index of the first row of words directly above numbers, or None."""
    for position, ((_, cells), (_, below)) in enumerate(pairwise(rows[:_MAX_SEARCHED_ROWS])):
        filled = [cell for cell in cells if cell != ""]
        wide = len(filled) > 1 and len(cells) >= len(below) > 1
        if wide and not any(map(is_number, filled)) and any(map(is_number, below)):
            return position
    return None


def find_header(
    grid: Grid, interpreter: HeaderInterpreter, given: int | None, barred: set[int]
) -> Header:
    """Return the header at row number `given`, or else the likeliest one.

    No row whose number is in `barred` is inferred to be the header. The result has no titles if
    there is no header, or if `given` is 0.
    """
    rows, main = grid.rows[:_MAX_SEARCHED_ROWS], None
    if given:
        main = next((index for index, row in enumerate(grid.rows) if row[0] == given), None)
        if main is None and grid.name is None:
            raise InputError(f"--header-row: row {given} of {grid.source} is empty.")
    elif given is None:
        scores = [header_score(cells, interpreter) * (n not in barred) for n, cells in rows]
        # Take the first convincing header and not the best one, since a second table further down
        # may have more columns.
        convincing = (
            position
            for position, (_, cells) in enumerate(rows)
            if scores[position] >= 6
            and has_failure_data([as_text(cell) for cell in cells], interpreter)
        )
        main = (
            next(convincing, scores.index(max(scores)))
            if any(scores)
            else _first_above_figures(rows)
        )
        if main is None and rows and rows[0][0] < 1:  # a data frame always has a header
            main = 0
    return (
        Header([], [], 0, 0, 0) if main is None else header_at(grid, main, interpreter, 0, barred)
    )


def has_failure_data(titles: list[str], interpreter: HeaderInterpreter) -> bool:
    """Return whether any of the titles is that of a column of failure data."""
    meanings = {interpreter(title, position).meaning for position, title in enumerate(titles)}
    if "cost_factor" in {*meanings, *map(column_key, titles)}:  # its reliability is to be chosen
        return True
    return bool(meanings & {*FAILURE_MEANINGS}) or (
        "scale" in meanings and bool(meanings & {"beta", "shape"})
    )


def header_at(
    grid: Grid,
    main: int,
    interpreter: HeaderInterpreter,
    floor: int = 0,
    barred: Container[int] = (),
) -> Header:
    """Return the header whose main row has index `main`, joined with its other rows.

    No row before index `floor`, and no row whose number is in `barred`, is part of the header.
    """
    rows, start, stop = grid.rows, main, main + 1
    titles = [as_text(cell) for cell in rows[main][1]]
    groups = [""] * len(titles)
    if (
        main > floor
        and rows[main - 1][0] not in barred
        and _is_upper_header_row(grid, rows[main - 1], rows[main])
    ):
        start -= 1
        titles, groups = _join_header_rows(
            grid, rows[start][0], [*map(as_text, rows[start][1])], titles, interpreter
        )
    while stop < min(len(rows), main + 3) and rows[stop][0] not in barred:
        if not _is_lower_header_row(titles, rows[stop][1], interpreter):
            break
        lower = [as_text(cell) for cell in rows[stop][1]]
        titles, above = _join_header_rows(grid, rows[stop - 1][0], titles, lower, interpreter)
        groups = [
            str(cell_at([*groups], position)) or label for position, label in enumerate(above)
        ]
        stop += 1
    return Header(titles, groups, start, stop, rows[main][0])


def _is_unit(text: str) -> bool:
    """Return whether a header cell holds only a unit, a dash or nothing."""
    inner = text.strip("()[] ")
    return inner in _NO_UNIT or (parse_unit(inner) is not None and not inner.isdigit())


def _is_upper_header_row(grid: Grid, row: Record, main: Record) -> bool:
    """Return whether the row above the main header row holds units or labels of groups.

    A title, or a line such as `Date: ...`, does not count.
    """
    number, cells = row
    filled = [as_text(cell) for cell in cells if cell != ""]
    if number != main[0] - 1 or any(text.endswith((":", "=")) for text in filled):
        return False
    if all(map(_is_unit, filled)):
        return cells[0] == "" or len(filled) > 1
    return cells[0] == "" or (len(filled) > 1 and cell_at(main[1], 0) in ("", cells[0]))


def _is_lower_header_row(
    titles: list[str], cells: list[Cell], interpreter: HeaderInterpreter
) -> bool:
    """Return whether a row below the titles continues the header.

    Such a row names no subsystem or part, and its only numbers are those of choices: 1, 2, 1, 2.
    """
    choices = [as_text(cell) for cell in cells if cell != ""]
    if cells[0] == "" and "" in titles[1:] and choices[:2] == ["1", "2"] and choices.count("1") > 1:
        return all(map(str.isdigit, choices))
    if not all(isinstance(cell, str) for cell in cells):
        return False
    new_cells = [(p, str(c)) for p, c in enumerate(cells) if c not in ("", cell_at([*titles], p))]
    if not new_cells or any(
        is_number(text) and not re.match(r"10? ?[/^⁻⁶⁹e]", text) for _, text in new_cells
    ):
        return False
    name_positions = [
        p for p, title in enumerate(titles) if interpreter(title, p).kind == "name"
    ] or [0]
    in_names = [text for position, text in new_cells if position in name_positions]
    return len(new_cells) > len(in_names) and all(
        text in _NO_UNIT or text[0] in "([" or text == "text" or parse_header(text).meaning
        for text in in_names
    )


def _join_header_rows(
    grid: Grid, number: int, upper: list[str], lower: list[str], interpreter: HeaderInterpreter
) -> tuple[list[str], list[str]]:
    """Join two header rows, of which the upper is in row `number`.

    Returns:
        Each column's title, and the label above it if that did not become part of the title.
    """
    titles, groups, label, reach = [], [], "", 0
    for position in range(max(len(upper), len(lower))):
        above, below = (str(cell_at([*row], position)) for row in (upper, lower))
        if above:
            spread = len(lower) if not _is_unit(above) else 1
            label, reach = above, position + grid.spans.get((number, position), spread)
        elif position < reach and below and (not _is_unit(below) or interpreter(label).meaning):
            above = label
        shared = not cell_at([*upper], position + 1) and cell_at([*lower], position + 1)
        title = _joined_title(
            above, below, interpreter, is_unshared=bool(cell_at([*upper], position) and not shared)
        )
        titles.append(title)
        groups.append(above if title == below != above else "")
    return titles, groups


def _joined_title(above: str, below: str, interpreter: HeaderInterpreter, is_unshared: bool) -> str:
    """Return one column's title, made from its cells in two header rows.

    `is_unshared` says that the upper cell spans no other column.
    """
    if above == below or above.strip("()[] ") in _NO_UNIT:
        return below
    if below.strip("()[] ") in _NO_UNIT:
        return above
    top, bottom = interpreter(above), interpreter(below)
    if top.kind == "name" and bottom.words in (("unit",), ("units",)):  # it labels a row of units
        return above
    if _is_unit(below) and not (bottom.meaning and not top.meaning) and not _is_unit(above):
        return _with_unit(above, below) if len(below) > 1 or is_unshared or top.kind else below
    if _is_unit(above) and not (top.meaning and not bottom.meaning):
        return _with_unit(below, above)
    both = interpreter(f"{above} {below}")
    if (
        both.meaning
        and not both.unknown_words
        and (both.meaning, both.unit) != (bottom.meaning, bottom.unit)
    ):
        return both.title
    if top.kind == "name" and is_unshared and bottom.kind in ("", "name"):
        return above
    if (
        top.meaning in FAILURE_MEANINGS
        and bottom.meaning
        and bottom.certainty == Certainty.POSSIBLE
        and bottom.kind == "count"
    ):
        return both.title  # as with `Min` and `Max` under `MTBF`
    if bottom.meaning and top.unit is not None and bottom.unit is None and top.meaning:
        return _with_unit(below, top.unit_text)
    if (
        not bottom.meaning
        and is_unshared
        and (top.meaning or below[0] in "([" or top.words == ("cost",))
    ):
        return _with_unit(above, below)
    tagged = (
        re.fullmatch(r"(\w+ )?(\d\d?|[A-Z])", below) and not bottom.certainty < Certainty.POSSIBLE
    )
    return both.title if tagged and top.words else below


def _with_unit(title: str, unit: str) -> str:
    """Return the title with the unit in brackets after it, unless it states that unit already."""
    unit, stated = unit.strip("()[] "), parse_header(title).unit
    return title if stated is not None and stated == parse_unit(unit) else f"{title} ({unit})"
