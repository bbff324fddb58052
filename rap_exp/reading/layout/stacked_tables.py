"""Joins tables that are below or beside one another, or on several sheets, under one header."""

from collections import Counter
from dataclasses import replace

from rap_exp.errors import InputError
from rap_exp.parts.parts_table import column_key
from rap_exp.reading.cells.numbers import is_number
from rap_exp.reading.formats.grid import Cell, Grid, as_text, cell_at
from rap_exp.reading.layout.header_rows import Header, has_failure_data, header_at, header_score
from rap_exp.reading.layout.headers import HeaderInterpreter
from rap_exp.reading.layout.repeated_headers import ColumnSlice, repeated_slices
from rap_exp.reading.layout.row_selection import check_selection, selected_row_numbers
from rap_exp.reading.reader_options import ReadOptions
from rap_exp.reading.table_layout import (
    Certainty,
    Column,
    Layout,
    Row,
    RowRole,
    keep_rows_reading,
    skip_rows_reading,
)
from rap_exp.reading.vocabulary import FAILURE_MEANINGS

_TitlesAndRows = tuple[list[str], list[Row]]
ABOVE_THE_HEADER, SKIPPED = "above the header", "named in skip_rows"


def join_tables(
    sheet_headers: list[tuple[Grid, Header]], interpreter: HeaderInterpreter, options: ReadOptions
) -> Layout:
    """Return one layout with the rows and columns of all the tables on these sheets."""
    grids = [grid for grid, _ in sheet_headers]
    first, header = sheet_headers[0]
    check_selection("--skip-rows", options.skip_rows, grids)
    check_selection("--keep-rows", options.keep_rows, grids)
    layout = Layout(first.source, first.name and ", ".join(str(grid.name) for grid in grids))
    layout.delimiter, layout.header_row = first.delimiter, header.number
    layout.decimal, layout.decimal_given = options.decimal, options.decimal is not None
    layout.assumptions += first.notes
    tables: list[_TitlesAndRows] = []
    hidden: set[Cell] = set()
    for grid, header in sheet_headers:
        rows = _rows_of(grid, options, grid.name if len(sheet_headers) > 1 else None)
        for table_header, table_rows in _split_stacked_tables(
            grid, header, rows, interpreter, layout
        ):
            _check_widths(layout, len(table_header.titles), table_rows)
            tables += _split_repeated_columns(
                table_header, table_rows, interpreter, layout, options.arrangement
            )
        comments = (Row(number, [text], grid.source) for number, text in grid.comments)
        layout.outside += [replace(row, role=RowRole.NOTE, reason="a comment") for row in comments]
        hidden |= {cell_at([*header.titles], column) for column in grid.hidden_columns}
    titles, layout.rows = tables[0] if len(tables) == 1 else _merge_tables(tables, interpreter)
    keys = Counter(map(column_key, titles))
    for position, title in enumerate(titles):
        header_is_unique = (
            0 < len(column_key(title)) < 150 and keys[column_key(title)] == 1 and title[0] != "#"
        )
        column = interpreter.column(
            title, position, titles, title if header_is_unique else f"#{position + 1}"
        )
        column.is_hidden = bool(title) and title in hidden
        layout.columns.append(column)
    _check_struck_cells(layout)
    return layout


def _rows_of(grid: Grid, options: ReadOptions, sheet: str | None) -> list[Row]:
    """Return a grid's rows, marking those that are skipped, kept, hidden or struck out."""
    skip, keep = (
        selected_row_numbers(ranges, grid) for ranges in (options.skip_rows, options.keep_rows)
    )
    if both := skip & keep:
        raise InputError(f"Row {min(both)} is named in both --skip-rows and --keep-rows.")
    rows, previous, comments = [], 0, {number for number, _ in grid.comments}
    for number, cells in grid.rows:
        after_gap = number > previous + 1 and number - 1 not in comments
        rows.append(row := Row(number, cells, grid.source, sheet, after_gap))
        previous, row.is_given = number, number in skip or number in keep
        row.is_banner = bool(grid.spans) and grid.spans.get((number, len(cells) - 1), 1) > 1
        if number in skip:
            row.leave_out(RowRole.EXCLUDED, SKIPPED)
        elif number in grid.hidden_rows and number not in keep:
            row.leave_out(RowRole.EXCLUDED, "hidden")
        elif number in grid.struck and number not in keep:
            row.struck = tuple(p for p in grid.struck[number] if cell_at(cells, p) != "")
    return rows


def _split_stacked_tables(
    grid: Grid, header: Header, rows: list[Row], interpreter: HeaderInterpreter, layout: Layout
) -> list[tuple[Header, list[Row]]]:
    """Split a sheet's rows into the tables below one another, each as a header and its rows.

    A header that is repeated on each page starts no new table. Rows that belong to no table are
    added to `layout.outside`.
    """

    def put_outside(row: Row, reason: str) -> None:
        """Record a row as lying outside the table, with the reason."""
        if row.is_given and row.role is RowRole.PART and reason == ABOVE_THE_HEADER:
            raise InputError(f"{row.place} is above the header. Give --header-row too.")
        row.leave_out(RowRole.NOTE, SKIPPED if row.is_given else reason)
        layout.outside += [row] * (row.number > 0)

    for row in rows[: header.start]:
        put_outside(row, ABOVE_THE_HEADER)
    tables: list[tuple[Header, list[Row]]] = [(header, [])]
    repeats = [cells for _, cells in grid.rows[header.start : header.stop]]
    for index, row in enumerate(rows):
        latest, table_rows = tables[-1]
        if index < latest.stop:
            continue
        if row.cells in repeats:
            put_outside(row, "the header again")
        elif not row.is_given and header.titles and _is_header(row.cells, interpreter):
            while table_rows and len(table_rows[-1].filled) == 1 and not table_rows[-1].is_given:
                put_outside(table_rows.pop(), ABOVE_THE_HEADER)
            tables.append((header_at(grid, index, interpreter, floor=index), []))
            row.leave_out(RowRole.NOTE, "the header of another table")
            layout.outside.append(row)
        else:
            row.after_gap &= bool(table_rows)
            table_rows.append(row)
    for further, table_rows in tables[1:]:
        if unsure := [
            row for row in table_rows if not row.is_given and any(map(is_number, row.filled))
        ]:
            layout.warn(
                f"A second table begins in row {further.number}, and was read as more parts.",
                keep_rows_reading("If it belongs to the same system", unsure),
                skip_rows_reading("To leave it out", unsure),
            )
    return [
        tables[0],
        *(t for t in tables[1:] if any(row.role is RowRole.PART for row in t[1])),
    ] + [
        (tables[0][0], table_rows)
        for _, table_rows in tables[1:]
        if all(r.role is not RowRole.PART for r in table_rows)
    ]


def _is_header(cells: list[Cell], interpreter: HeaderInterpreter) -> bool:
    """Return whether a row within a table is the header of another table of parts."""
    if any(map(is_number, filter(None, reversed(cells)))) or header_score(cells, interpreter) < 4:
        return False
    return has_failure_data([as_text(cell) for cell in cells], interpreter)


def _check_widths(layout: Layout, width: int, rows: list[Row]) -> None:
    """Ask about rows of a text file whose cells do not match the header's `width`.

    A comma or a space within a cell moves the cells after it under the wrong headers.
    """
    spaced = layout.delimiter in (" ", "  ")
    misaligned = [
        row
        for row in (rows if width and (spaced or layout.delimiter == ",") else ())
        if len(row.cells) > width or (spaced and len(row.cells) < width)
        if not row.is_given and any(map(is_number, row.filled))
    ]
    if misaligned:
        layout.ask(
            f"{misaligned[0].place}: {len(misaligned[0].cells)} cells under {width} headers. "
            + ("Put commas or tabs between cells." if spaced else "Quote a cell with a comma."),
            keep_rows_reading("If the cells stand under the right headers", misaligned),
            skip_rows_reading("To leave such rows out", misaligned),
        )


def _split_repeated_columns(
    header: Header,
    rows: list[Row],
    interpreter: HeaderInterpreter,
    layout: Layout,
    arrangement: str | None,
) -> list[_TitlesAndRows]:
    """Split a table whose groups of columns repeat, and return each table's titles and rows.

    Groups that are choices of part become one table, with a row for each choice.
    """
    width = max((len(row.cells) for row in rows), default=0)
    titles = header.titles + [""] * (width - len(header.titles))
    asked = arrangement == "repeated"
    pieces = (
        repeated_slices(titles, header.groups, interpreter, asked)
        if asked or not arrangement
        else []
    )
    if not pieces:
        if asked:
            raise InputError(f"--arrangement: {layout.source} has no columns that repeat.")
        return [(titles, rows)]
    layout.arrangement = "repeated"
    choices = len(pieces[0].positions) > len(pieces[0].unshared)
    what = "choices of part" if choices else "tables"
    layout.assumptions.append(f"The columns were read as {len(pieces)} {what} side by side.")
    tables = [
        (piece.titles + ["option"] * bool(piece.name), _rows_of_slice(piece, rows))
        for piece in pieces
    ]
    if choices:  # choices share their titles, so they make one table in row order
        joined = (row for _, table_rows in tables for row in table_rows)
        return [(tables[0][0], sorted(joined, key=lambda row: row.number))]
    return tables


def _rows_of_slice(piece: ColumnSlice, rows: list[Row]) -> list[Row]:
    """Return copies of the rows with only a slice's columns, omitting rows empty in the slice."""

    def has_cells(row: Row) -> bool:
        """Return whether a row has anything in this group of columns."""
        is_filled = any(cell_at(row.cells, p) not in ("", "-", "–", "—") for p in piece.unshared)
        return is_filled or (piece.first and len(row.filled) == 1)

    return [
        replace(
            row,
            cells=[cell_at(row.cells, p) for p in piece.positions]
            + [piece.name] * bool(piece.name),
            struck=tuple(piece.positions.index(p) for p in row.struck if p in piece.positions),
            original=row.cells,
        )
        for row in filter(has_cells, rows)
    ]


def _merge_tables(tables: list[_TitlesAndRows], interpreter: HeaderInterpreter) -> _TitlesAndRows:
    """Merge tables into one list of titles and rows, matching columns by meaning and unit."""
    places: dict[tuple[object, int], int] = {}
    header: list[str] = []
    for titles, rows in tables:
        seen: list[object] = []
        order = []
        for title in titles:
            parsed = interpreter(title)
            is_understood = (
                parsed.meaning not in ("", "note", "resource") and not parsed.unknown_words
            )
            is_understood &= parsed.certainty <= Certainty.LIKELY
            identity = (parsed.meaning, parsed.unit) if is_understood else column_key(title)
            order.append(places.setdefault((identity, seen.count(identity)), len(header)))
            header += [title] * (order[-1] == len(header))
            seen.append(identity)
        for row in rows:
            cells: list[Cell] = [""] * len(header)
            for position, cell in zip(order, row.cells, strict=False):
                cells[position] = cell
            row.original, row.cells = row.original or row.cells, cells
            row.struck = tuple(order[position] for position in row.struck)
    return header, [row for _, rows in tables for row in rows]


def _check_struck_cells(layout: Layout) -> None:
    """Leave out each row whose name, failure data or half of whose cells are struck out.

    Any other struck-out cell is read as usual, with a caution.
    """
    partly = []
    for row in (row for row in layout.rows if row.struck):
        columns: list[Column] = [layout.columns[position] for position in row.struck]
        is_essential = any(column.meaning in ("component", *FAILURE_MEANINGS) for column in columns)
        if is_essential or 2 * len(columns) >= len(row.filled):
            row.leave_out(RowRole.EXCLUDED, "struck out")
        else:
            partly.append(row)
    if partly:
        layout.warn(
            f"Row {partly[0].number} has a struck-out cell, which was read like any other.",
            keep_rows_reading("If that is right", partly),
            skip_rows_reading("To leave such rows out", partly),
        )
