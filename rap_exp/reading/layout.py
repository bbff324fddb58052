"""From a file or a data frame to one table: its sheets, its stacked tables and its wide rows."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from rap_exp.errors import InputError, suggest
from rap_exp.parts.table import column_key
from rap_exp.reading.formats import read_grids
from rap_exp.reading.grid import Cell, Grid, Row, as_text, at
from rap_exp.reading.header_rows import (
    Header,
    find_header,
    has_life,
    header_at,
    is_number,
    merit,
    score,
)
from rap_exp.reading.headers import WORDED, Glossary
from rap_exp.reading.sheet import Line, Sheet, listed
from rap_exp.reading.text import tidy
from rap_exp.reading.vocabulary import LIVES
from rap_exp.reading.wide import Slice, slices

_Table = tuple[list[str], list[Line]]


def read_sheet(
    path: Path, glossary: Glossary, sheet: str | None, encoding: str | None, design: bool = False
) -> Sheet:
    """The file's table of parts, or with `design` the one that has the units of a design."""
    choose = partial(_chosen, str(path), sheet)
    grids, names = read_grids(path, choose, encoding, partial(score, glossary=glossary))
    grids = [_upright(grid, glossary) for grid in grids]
    found = [(grid, header) for grid in grids if (header := find_header(grid, glossary))]
    if sheet is None and len(grids) > 1:
        wanted = _likeliest(str(path), found, glossary, design)
    else:
        wanted = found if len(found) == len(grids) else []
    if not wanted:
        raise _no_table(str(path), [g for g in grids if all(g is not f for f, _ in found)])
    table = _sheet(wanted, glossary)
    used = [grid.name for grid, _ in wanted]
    table.unused_sheets = [name for name in names if name not in used]
    for grid, header in found if not design else ():
        meanings = {h.meaning for h in map(glossary, header.titles) if h.rank <= WORDED}
        more = meanings - {
            "subsystem",
            "component",
            "group",
            "units",
            "redundancy",
            "repairmen",
            "",
        }
        if grid.name not in used and more and meanings & {"subsystem", "component"}:
            table.doubt(
                f"The sheet {grid.name!r} was not used, though it has {listed(sorted(more))}. "
                "To use that, move it into the table of parts."
            )
    return table


def frame_sheet(frame: Any, glossary: Glossary) -> Sheet:
    if any(name and glossary(str(name)).meaning for name in frame.index.names) or (
        frame.index.inferred_type == "string"
        and not any(glossary(str(name)).kind == "name" for name in frame.columns)
    ):
        frame = frame.reset_index()
    grid = Grid("the data frame", delimiter=",")
    for level in range(depth := frame.columns.nlevels):
        titles = [tidy(str(name)) for name in frame.columns.get_level_values(level)]
        grid.rows.append(
            (level + 1 - depth, ["" if t.startswith("Unnamed: ") else t for t in titles])
        )
    values = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    all(grid.add(number, row) for number, row in enumerate(values, start=1))
    return _sheet([(grid, find_header(grid, glossary) or header_at(grid, 0, glossary))], glossary)


def _upright(grid: Grid, glossary: Glossary) -> Grid:
    """A table with its headers down the side and a column for each part is turned over."""
    if not 1 < len(grid.rows) < 30 or grid.excess or grid.hidden_rows or grid.hidden_columns:
        return grid
    headed = any(has_life([*map(as_text, cells[1:])], glossary) for _, cells in grid.rows)
    lives = [cells for _, cells in grid.rows if has_life([as_text(cells[0])], glossary)]
    if headed or grid.struck or not lives or not is_number(at(lives[0], 1)):
        return grid
    rows = [cells for _, cells in grid.rows if len(cells) > 1]
    if any(merit(cells, glossary) > 3 for cells in rows):
        return grid
    turned = Grid(f"{grid.source} (turned on its side)", grid.name, ";", notes=grid.notes)
    for position in range(max(map(len, rows))):
        turned.add(position + 1, (at(cells, position) for cells in rows))
    turned.comments = [(n, as_text(cells[0])) for n, cells in grid.rows if len(cells) == 1]
    return turned


def _chosen(source: str, wanted: str | None, visible: dict[str, bool]) -> list[str]:
    if wanted is None:
        return [name for name, shown in visible.items() if shown]
    names = [wanted] if wanted in visible else [name.strip() for name in wanted.split(",")]
    for name in names:
        if name not in visible:
            raise InputError(f"{source} has no sheet {name!r}. {suggest(name, visible)}")
    return list(dict.fromkeys(names))


def _likeliest(
    source: str, found: list[tuple[Grid, Header]], glossary: Glossary, design: bool
) -> list[tuple[Grid, Header]]:
    def worth(header: Header) -> tuple[bool, bool, bool]:
        headings = [glossary(title) for title in header.titles]
        sure = {h.meaning for h in headings if h.rank <= WORDED}
        if design:
            return "units" in sure, "subsystem" in sure, False
        return (
            has_life(header.titles, glossary),
            bool(sure & {*LIVES}),
            any(h.kind == "name" for h in headings),
        )

    most = max((worth(header) for _, header in found), default=None)
    best = [(grid, header) for grid, header in found if worth(header) == most]
    if len(best) > 1 and most and most[0]:
        names = [str(grid.name) for grid, _ in best]
        raise InputError(
            f"{source} has a table on each of the sheets {listed([*map(repr, names)], 20)}. "
            f"Name one, as in --sheet {names[0]!r}, or join them into one system: "
            f"--sheet {','.join(names)!r}"
        )
    return sorted(best, key=lambda each: -len(each[0].rows))[:1]


def _no_table(source: str, grids: list[Grid]) -> InputError:
    grid = max(grids, key=lambda each: (bool(each.excess), len(each.rows)), default=Grid(source))
    if grid.excess or not grid.rows:
        return grid.excess or InputError(f"{grid.source} is empty.")
    first = Line(*grid.rows[0], grid.source)
    return InputError(
        f"{grid.source} has no header row, such as subsystem,component,reliability,cost. "
        f"Row {first.number} is {first.text[:100]!r}."
    )


def _sheet(wanted: list[tuple[Grid, Header]], glossary: Glossary) -> Sheet:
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
    comments = {number for number, _ in grid.comments}
    lines, previous, whole = [], rows[0][0] if rows else 0, not piece.own
    for number, cells in rows:
        gap, previous = number > previous + 1 and number - 1 not in comments, number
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
    return piece.titles + ["component"] * bool(piece.name), lines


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
