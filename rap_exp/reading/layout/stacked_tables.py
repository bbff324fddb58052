"""Tables below and beside one another, and on several sheets, joined under one header."""

from collections import Counter
from dataclasses import replace

from rap_exp.errors import InputError
from rap_exp.parts.parts_table import column_key
from rap_exp.reading.cells.numbers import is_number
from rap_exp.reading.formats.grid import Cell, Grid, as_text, at
from rap_exp.reading.layout.header_rows import Header, has_life, header_at, header_score
from rap_exp.reading.layout.headers import Glossary
from rap_exp.reading.layout.repeated_headers import Slice, slices
from rap_exp.reading.layout.row_selection import check_selection, selected_numbers
from rap_exp.reading.reader_options import ReadOptions
from rap_exp.reading.table_layout import Certainty, Column, Layout, Role, Row, keeping, skipping
from rap_exp.reading.vocabulary import LIVES

_Table = tuple[list[str], list[Row]]
ABOVE_THE_HEADER, SKIPPED = "above the header", "named in skip_rows"


def join_tables(
    found: list[tuple[Grid, Header]], glossary: Glossary, options: ReadOptions
) -> Layout:
    grids = [grid for grid, _ in found]
    first, header = found[0]
    check_selection("--skip-rows", options.skip_rows, grids)
    check_selection("--keep-rows", options.keep_rows, grids)
    layout = Layout(first.source, first.name and ", ".join(str(grid.name) for grid in grids))
    layout.delimiter, layout.header_row = first.delimiter, header.number
    layout.decimal, layout.decimal_given = options.decimal, options.decimal is not None
    layout.assumptions += first.notes
    tables: list[_Table] = []
    hidden: set[Cell] = set()
    for grid, header in found:
        rows = _rows_of(grid, options, grid.name if len(found) > 1 else None)
        for each, own in _stacked(grid, header, rows, glossary, layout):
            _check_widths(layout, len(each.titles), own)
            tables += _sliced(each, own, glossary, layout, options.arrangement)
        comments = (Row(number, [text], grid.source) for number, text in grid.comments)
        layout.outside += [replace(row, role=Role.NOTE, reason="a comment") for row in comments]
        hidden |= {at([*header.titles], column) for column in grid.hidden_columns}
    titles, layout.rows = tables[0] if len(tables) == 1 else _union(tables, glossary)
    keys = Counter(map(column_key, titles))
    for position, title in enumerate(titles):
        plain = (
            0 < len(column_key(title)) < 150 and keys[column_key(title)] == 1 and title[0] != "#"
        )
        column = glossary.column(title, position, titles, title if plain else f"#{position + 1}")
        column.is_hidden = bool(title) and title in hidden
        layout.columns.append(column)
    _check_struck_cells(layout)
    return layout


def _rows_of(grid: Grid, options: ReadOptions, sheet: str | None) -> list[Row]:
    skip, keep = (selected_numbers(each, grid) for each in (options.skip_rows, options.keep_rows))
    if both := skip & keep:
        raise InputError(f"Row {min(both)} is named in both --skip-rows and --keep-rows.")
    rows, previous, comments = [], 0, {number for number, _ in grid.comments}
    for number, cells in grid.rows:
        after_gap = number > previous + 1 and number - 1 not in comments
        rows.append(row := Row(number, cells, grid.source, sheet, after_gap))
        previous, row.is_given = number, number in skip or number in keep
        row.is_banner = bool(grid.spans) and grid.spans.get((number, len(cells) - 1), 1) > 1
        if number in skip:
            row.leave_out(Role.EXCLUDED, SKIPPED)
        elif number in grid.hidden_rows and number not in keep:
            row.leave_out(Role.EXCLUDED, "hidden")
        elif number in grid.struck and number not in keep:
            row.struck = tuple(p for p in grid.struck[number] if at(cells, p) != "")
    return rows


def _stacked(
    grid: Grid, header: Header, rows: list[Row], glossary: Glossary, layout: Layout
) -> list[tuple[Header, list[Row]]]:
    """The tables below one another. A header that each page repeats begins no new table."""

    def put_outside(row: Row, reason: str) -> None:
        if row.is_given and row.role is Role.PART and reason == ABOVE_THE_HEADER:
            raise InputError(f"{row.place} is above the header. Give --header-row too.")
        row.leave_out(Role.NOTE, SKIPPED if row.is_given else reason)
        layout.outside += [row] * (row.number > 0)

    for row in rows[: header.start]:
        put_outside(row, ABOVE_THE_HEADER)
    tables: list[tuple[Header, list[Row]]] = [(header, [])]
    repeats = [cells for _, cells in grid.rows[header.start : header.stop]]
    for index, row in enumerate(rows):
        latest, own = tables[-1]
        if index < latest.stop:
            continue
        if row.cells in repeats:
            put_outside(row, "the header again")
        elif not row.is_given and header.titles and _is_header(row.cells, glossary):
            while own and len(own[-1].filled) == 1 and not own[-1].is_given:
                put_outside(own.pop(), ABOVE_THE_HEADER)
            tables.append((header_at(grid, index, glossary, floor=index), []))
            row.leave_out(Role.NOTE, "the header of another table")
            layout.outside.append(row)
        else:
            row.after_gap &= bool(own)
            own.append(row)
    for further, own in tables[1:]:
        if unsure := [row for row in own if not row.is_given and any(map(is_number, row.filled))]:
            layout.warn(
                f"A second table begins in row {further.number}, and was read as more parts.",
                keeping("If it belongs to the same system", unsure),
                skipping("To leave it out", unsure),
            )
    return [tables[0], *(t for t in tables[1:] if any(row.role is Role.PART for row in t[1]))] + [
        (tables[0][0], own) for _, own in tables[1:] if all(r.role is not Role.PART for r in own)
    ]


def _is_header(cells: list[Cell], glossary: Glossary) -> bool:
    if any(map(is_number, filter(None, reversed(cells)))) or header_score(cells, glossary) < 4:
        return False
    return has_life([as_text(cell) for cell in cells], glossary)


def _check_widths(layout: Layout, width: int, rows: list[Row]) -> None:
    """A comma or a space within a cell moves the cells after it under the wrong headers."""
    spaced = layout.delimiter in (" ", "  ")
    odd = [
        row
        for row in (rows if width and (spaced or layout.delimiter == ",") else ())
        if len(row.cells) > width or (spaced and len(row.cells) < width)
        if not row.is_given and any(map(is_number, row.filled))
    ]
    if odd:
        layout.ask(
            f"{odd[0].place}: {len(odd[0].cells)} cells under {width} headers. "
            + ("Put commas or tabs between cells." if spaced else "Quote a cell with a comma."),
            keeping("If the cells stand under the right headers", odd),
            skipping("To leave such rows out", odd),
        )


def _sliced(
    header: Header, rows: list[Row], glossary: Glossary, layout: Layout, arrangement: str | None
) -> list[_Table]:
    """The tables side by side, where groups of columns repeat."""
    width = max((len(row.cells) for row in rows), default=0)
    titles = header.titles + [""] * (width - len(header.titles))
    asked = arrangement == "repeated"
    pieces = slices(titles, header.groups, glossary, asked) if asked or not arrangement else []
    if not pieces:
        if asked:
            raise InputError(f"--arrangement: {layout.source} has no columns that repeat.")
        return [(titles, rows)]
    layout.arrangement = "repeated"
    choices = len(pieces[0].positions) > len(pieces[0].own)
    what = "choices of part" if choices else "tables"
    layout.assumptions.append(f"The columns were read as {len(pieces)} {what} side by side.")
    tables = [(piece.titles + ["option"] * bool(piece.name), _cut(piece, rows)) for piece in pieces]
    if choices:  # which share their titles, and go row by row
        joined = (row for _, own in tables for row in own)
        return [(tables[0][0], sorted(joined, key=lambda row: row.number))]
    return tables


def _cut(piece: Slice, rows: list[Row]) -> list[Row]:
    def has_cells(row: Row) -> bool:
        own = any(at(row.cells, p) not in ("", "-", "–", "—") for p in piece.own)
        return own or (piece.first and len(row.filled) == 1)

    return [
        replace(
            row,
            cells=[at(row.cells, p) for p in piece.positions] + [piece.name] * bool(piece.name),
            struck=tuple(piece.positions.index(p) for p in row.struck if p in piece.positions),
            original=row.cells,
        )
        for row in filter(has_cells, rows)
    ]


def _union(tables: list[_Table], glossary: Glossary) -> _Table:
    """Several tables under one header. Columns go together by their meaning and unit."""
    places: dict[tuple[object, int], int] = {}
    header: list[str] = []
    for titles, rows in tables:
        seen: list[object] = []
        order = []
        for title in titles:
            heading = glossary(title)
            plain = heading.meaning not in ("", "note", "resource") and not heading.unknown_words
            plain &= heading.certainty <= Certainty.LIKELY
            same = (heading.meaning, heading.unit) if plain else column_key(title)
            order.append(places.setdefault((same, seen.count(same)), len(header)))
            header += [title] * (order[-1] == len(header))
            seen.append(same)
        for row in rows:
            cells: list[Cell] = [""] * len(header)
            for position, cell in zip(order, row.cells, strict=False):
                cells[position] = cell
            row.original, row.cells = row.original or row.cells, cells
            row.struck = tuple(order[position] for position in row.struck)
    return header, [row for _, rows in tables for row in rows]


def _check_struck_cells(layout: Layout) -> None:
    """A row is taken out if its name, its life or most of its cells are struck out."""
    partly = []
    for row in (row for row in layout.rows if row.struck):
        columns: list[Column] = [layout.columns[position] for position in row.struck]
        telling = any(column.meaning in ("component", *LIVES) for column in columns)
        if telling or 2 * len(columns) >= len(row.filled):
            row.leave_out(Role.EXCLUDED, "struck out")
        else:
            partly.append(row)
    if partly:
        layout.warn(
            f"Row {partly[0].number} has a struck-out cell, which was read like any other.",
            keeping("If that is right", partly),
            skipping("To leave such rows out", partly),
        )
