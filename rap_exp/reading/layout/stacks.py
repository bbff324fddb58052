"""Tables below and beside one another, and on several sheets, joined under one header."""

from dataclasses import replace

from rap_exp.errors import InputError
from rap_exp.parts.table import column_key
from rap_exp.reading.grid import Cell, Grid, Row, as_text, at
from rap_exp.reading.headers import WORDED, Glossary
from rap_exp.reading.layout.header_rows import (
    Header,
    has_life,
    header_at,
    merit,
)
from rap_exp.reading.layout.wide import Slice, slices
from rap_exp.reading.numbers import is_number
from rap_exp.reading.sheet import Line, Sheet
from rap_exp.reading.vocabulary import LIVES

_Table = tuple[list[str], list[Line]]


def joined(wanted: list[tuple[Grid, Header]], glossary: Glossary) -> Sheet:
    first = wanted[0][0]
    name = first.name and ", ".join(str(grid.name) for grid, _ in wanted)
    sheet = Sheet(first.source, [], [], name, first.delimiter, list(first.notes))
    tables: list[_Table] = []
    for grid, header in wanted:
        if grid.excess:
            raise grid.excess
        above = [Line(*row, grid.source) for row in grid.rows[: header.start] if row[0] > 0]
        sheet.unused += [(line, "above the header") for line in above]
        sheet.unused += [(Line(n, [text], grid.source), "a comment") for n, text in grid.comments]
        sheet.hidden |= {str(at([*header.titles], column)) for column in grid.hidden_columns}
        tables += _stacked(grid, header, glossary, sheet)
    if len(tables) == 1:
        return replace(sheet, header=tables[0][0], lines=tables[0][1])
    return _union(sheet, tables, glossary)


def _stacked(grid: Grid, header: Header, glossary: Glossary, sheet: Sheet) -> list[_Table]:
    """The tables below one another. A header that each page repeats begins no new one."""
    tables, position = [], header.stop
    rows: list[Row] = []
    repeats = [cells for _, cells in grid.rows[header.start : header.stop]]
    while position < len(grid.rows):
        number, cells = row = grid.rows[position]
        if cells in repeats:
            sheet.unused.append((Line(*row, grid.source), "the header again"))
        elif _is_header(cells, glossary):
            while rows and sum(cell != "" for cell in rows[-1][1]) == 1:
                title = rows.pop()
                sheet.unused.append((Line(*title, grid.source), "above the header"))
            tables += _sliced(grid, header, rows, glossary, sheet)
            header, rows = header_at(grid, position, glossary, floor=position), []
            position = header.stop - 1
            sheet.doubt(
                f"A second table begins in row {number}. It was read as more of the same system."
            )
        else:
            rows.append(row)
        position += 1
    return tables + _sliced(grid, header, rows, glossary, sheet)


def _is_header(cells: list[Cell], glossary: Glossary) -> bool:
    if any(map(is_number, filter(None, reversed(cells)))) or merit(cells, glossary) < 4:
        return False
    return has_life([as_text(cell) for cell in cells], glossary)


def _sliced(
    grid: Grid, header: Header, rows: list[Row], glossary: Glossary, sheet: Sheet
) -> list[_Table]:
    width = len(header.titles)
    for number, cells in rows if grid.delimiter in (",", " ", "  ") else ():
        spaced = grid.delimiter != ","
        if len(cells) > width or (spaced and len(cells) < width and any(map(is_number, cells))):
            raise InputError(
                f"{grid.source}, row {number}: {len(cells)} cells under {width} headers. "
                + (
                    "Put commas or tabs between cells."
                    if spaced
                    else "Put quotes around a cell that holds a comma."
                )
            )
    titles = header.titles + [""] * (max((len(cells) for _, cells in rows), default=0) - width)
    pieces = slices(titles, header.groups, glossary)
    tables = [_table(grid, piece, rows, glossary, sheet) for piece in pieces]
    choices = len(pieces[0].positions) > len(pieces[0].own) > 0
    if len(pieces) > 1:
        what = "choices of part" if choices else "tables"
        sheet.notes.append(f"The columns were read as {len(pieces)} {what} side by side.")
    if choices:  # which share their titles, and go row by row
        lines = (line for _, own in tables for line in own)
        return [(tables[0][0], sorted(lines, key=lambda line: line.number))]
    return tables


def _table(grid: Grid, piece: Slice, rows: list[Row], glossary: Glossary, sheet: Sheet) -> _Table:
    telling = {
        position
        for position, title in zip(piece.positions, piece.titles, strict=True)
        if glossary(title).meaning in ("component", *LIVES)
    }
    passed = {line.number for line, _ in sheet.unused}
    lines, previous, whole = [], rows[0][0] if rows else 0, not piece.own
    for number, cells in rows:
        gap, previous = number > previous + 1 and number - 1 not in passed, number
        aside = "hidden" if number in grid.hidden_rows else ""
        if struck := {p for p in grid.struck.get(number, ()) if at(cells, p) != ""} & {
            *piece.positions
        }:
            if struck & telling or len(struck) * 2 >= sum(
                at(cells, p) != "" for p in piece.positions
            ):
                aside = "struck out"
            elif not aside:
                sheet.doubt(f"Row {number} has a struck-out cell, which was read like any other.")
        banner = bool(grid.spans) and grid.spans.get((number, len(cells) - 1), 1) > 1
        if not whole:
            if all(at(cells, p) in ("", "-", "–", "—") for p in piece.own) and not (
                piece.first and sum(cell != "" for cell in cells) == 1
            ):
                continue
            cells = [at(cells, p) for p in piece.positions] + [piece.name] * bool(piece.name)
        lines.append(Line(number, cells, grid.source, gap, aside, banner))
    return piece.titles + ["option"] * bool(piece.name), lines


def _union(sheet: Sheet, tables: list[_Table], glossary: Glossary) -> Sheet:
    """Several tables under one header. Columns go together by their meaning and unit."""
    places: dict[tuple[object, int], int] = {}
    for titles, lines in tables:
        seen: list[object] = []
        for title in titles:
            heading = glossary(title)
            plain = heading.meaning and not heading.strange and heading.rank <= WORDED
            same = (heading.meaning, heading.unit) if plain else column_key(title)
            if (same, seen.count(same)) not in places:
                places[same, seen.count(same)] = len(sheet.header)
                sheet.header.append(title)
            seen.append(same)
        order = [places[same, seen[:index].count(same)] for index, same in enumerate(seen)]
        for line in lines:
            cells: list[Cell] = [""] * len(sheet.header)
            for position, cell in zip(order, line.cells, strict=False):
                cells[position] = cell
            sheet.lines.append(line._replace(cells=cells))
    return sheet
