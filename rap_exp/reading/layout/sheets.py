"""Which sheets hold the table, and whether it lies on its side."""

from functools import partial
from typing import Any

from rap_exp.errors import InputError, suggest
from rap_exp.parts.ambiguity import Reading, Setting
from rap_exp.reading.cells.numbers import check_mark, is_number
from rap_exp.reading.formats import read_grids
from rap_exp.reading.formats.decoding import File, tidy
from rap_exp.reading.formats.delimited import DELIMITERS
from rap_exp.reading.formats.grid import Grid, as_text, at
from rap_exp.reading.layout.header_rows import Header, find_header, has_life, header_score, score
from rap_exp.reading.layout.headers import Glossary, understand
from rap_exp.reading.layout.row_selection import selected_numbers
from rap_exp.reading.layout.stacked_tables import join_tables
from rap_exp.reading.reader_options import Purpose, ReadOptions
from rap_exp.reading.table_layout import Certainty, Layout
from rap_exp.reading.vocabulary import LIVES
from rap_exp.runtime.phrases import listed

_Found = list[tuple[Grid, Header]]
_OF_A_DESIGN = {"subsystem", "component", "group", "units", "redundancy", "repairmen", ""}


def find_table(source: File | Grid, options: ReadOptions, purpose: Purpose) -> Layout:
    """The table's cells under one header. Each column has the meaning that its header suggests."""
    check_mark(options.decimal)
    glossary = Glossary(options.column)
    grids, names = _grids(source, options, glossary)
    upright = [_upright(grid, glossary, options.arrangement) for grid in grids]
    found: _Found = []
    for grid in upright:
        barred = selected_numbers(options.skip_rows + options.keep_rows, grid)
        found.append((grid, find_header(grid, glossary, options.header_row, barred)))
    best = _likeliest(found, glossary, purpose) if options.sheet is None else found
    wanted = best if options.sheet else best[:1]
    for grid, _ in wanted:
        if grid.excess or not grid.rows:
            raise grid.excess or InputError(f"{grid.source} is empty.")
    layout = join_tables(wanted, glossary, options)
    if not any(wanted[0][0] is grid for grid in grids):
        layout.arrangement = "columns"
    layout.unused_sheets = [name for name in names if all(name != g.name for g, _ in wanted)]
    if len(best) > len(wanted):
        sheets = [str(grid.name) for grid, _ in best]
        layout.ask(
            f"{source.name} has a table on each of the sheets {listed(map(repr, sheets), 20)}.",
            *(Reading.of(f"To read {name!r}", Setting("sheet", name)) for name in sheets[:8]),
            Reading.of("To join them into one system", Setting("sheet", ",".join(sheets))),
        )
    elif not purpose.is_design:
        _check_unused_sheets(layout, found, glossary)
    if not wanted[0][1].titles and options.header_row is None:
        layout.ask(
            f"{layout.source} has no header row, such as subsystem,component,reliability,cost. "
            f"Row {layout.rows[0].number} is {layout.rows[0].text[:100]!r}.",
            Reading.of("If it has none", Setting("header_row", "0")),
        )
    missing = glossary.unmatched(titles := [column.header for column in layout.columns])
    if missing and not purpose.is_design:
        raise InputError(
            f"--column: {layout.source} has no column {missing[0]!r}. {suggest(missing[0], titles)}"
        )
    return layout


def _grids(
    source: File | Grid, options: ReadOptions, glossary: Glossary
) -> tuple[list[Grid], list[str]]:
    """The sheets that may hold the table, and the name of every sheet."""
    if isinstance(source, Grid):
        return [source], []

    def choose(visible: dict[str, bool]) -> list[str]:
        if (wanted := options.sheet) is None:
            return [name for name, shown in visible.items() if shown]
        names = [wanted] if wanted in visible else [name.strip() for name in wanted.split(",")]
        for name in (name for name in names if name not in visible):
            raise InputError(f"{source.name} has no sheet {name!r}. {suggest(name, visible)}")
        return list(dict.fromkeys(names))

    delimiter = DELIMITERS.get(options.delimiter or "")
    scoring = partial(score, glossary=glossary) if options.header_row != 0 else lambda _: 0
    grids, names = read_grids(source, choose, options.encoding, delimiter, scoring)
    return grids or [Grid(source.name)], names


def frame_grid(frame: Any) -> Grid:
    """A pandas DataFrame's cells. Its rows count from 1, below a header in row 0."""
    if any(name and understand(str(name)).meaning for name in frame.index.names) or (
        frame.index.inferred_type == "string"
        and not any(understand(str(name)).kind == "name" for name in frame.columns)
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
    return grid


def _upright(grid: Grid, glossary: Glossary, arrangement: str | None) -> Grid:
    """The grid with a row for each part. One with its headers down the side is transposed."""
    rows = [cells for _, cells in grid.rows if len(cells) > 1]
    if arrangement is None and 1 < len(grid.rows) < 30 and not (grid.hidden_rows or grid.struck):
        headed = any(
            has_life([*map(as_text, cells[1:])], glossary) or header_score(cells, glossary) > 3
            for cells in rows
        )
        lives = [cells for cells in rows if has_life([as_text(cells[0])], glossary)]
        if lives and is_number(lives[0][1]) and not (headed or grid.hidden_columns):
            arrangement = "columns"
    if arrangement != "columns" or grid.excess:
        return grid
    turned = Grid(f"{grid.source} (turned on its side)", grid.name, ";", notes=grid.notes)
    for position in range(max(map(len, rows), default=0)):
        turned.add(position + 1, (at(cells, position) for cells in rows))
    turned.hidden_rows = {position + 1 for position in grid.hidden_columns}
    turned.comments = [(n, as_text(cells[0])) for n, cells in grid.rows if len(cells) == 1]
    return turned


def _likeliest(found: _Found, glossary: Glossary, purpose: Purpose) -> _Found:
    """The sheet that looks most like a table of parts, or all that look equally so."""

    def evidence(header: Header) -> tuple[bool, ...]:
        headings = [glossary(title) for title in header.titles]
        sure = {h.meaning for h in headings if h.certainty <= Certainty.LIKELY}
        if purpose.is_design:
            return "units" in sure, "subsystem" in sure, bool(headings)
        named = any(heading.kind == "name" for heading in headings)
        return has_life(header.titles, glossary), bool(sure & {*LIVES}), named, bool(headings)

    most = max(evidence(header) for _, header in found)
    best = [(grid, header) for grid, header in found if evidence(header) == most]
    return best if most[0] else [max(best, key=lambda x: (bool(x[0].excess), len(x[0].rows)))]


def _check_unused_sheets(layout: Layout, found: _Found, glossary: Glossary) -> None:
    for grid, header in found:
        headings = map(glossary, header.titles)
        meanings = {h.meaning for h in headings if h.certainty <= Certainty.LIKELY}
        more = sorted(meanings - _OF_A_DESIGN)
        if grid.name in layout.unused_sheets and more and meanings & {"subsystem", "component"}:
            layout.warn(
                f"The sheet {grid.name!r} was not used, though it has {listed(more)}. "
                "To use that, copy it into the table of parts.",
                Reading.of("If the sheet does not matter", Setting("sheet", str(layout.sheet))),
            )
