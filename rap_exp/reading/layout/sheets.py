"""Finds which sheets hold the table, and whether the table is transposed."""

from functools import partial
from typing import Any

from rap_exp.errors import InputError, suggest
from rap_exp.parts.ambiguity import OptionSetting, Reading
from rap_exp.reading.cells.numbers import check_decimal_mark, is_number
from rap_exp.reading.formats import read_grids
from rap_exp.reading.formats.decoding import InputFile, normalize_text
from rap_exp.reading.formats.delimited import DELIMITERS
from rap_exp.reading.formats.grid import Grid, as_text, cell_at
from rap_exp.reading.layout.header_rows import (
    Header,
    find_header,
    has_failure_data,
    header_score,
    table_start_score,
)
from rap_exp.reading.layout.headers import HeaderInterpreter, parse_header
from rap_exp.reading.layout.row_selection import selected_row_numbers
from rap_exp.reading.layout.stacked_tables import join_tables
from rap_exp.reading.reader_options import ReadOptions, ReadPurpose
from rap_exp.reading.table_layout import Certainty, Layout
from rap_exp.reading.vocabulary import FAILURE_MEANINGS
from rap_exp.runtime.phrases import listed

_SheetHeaders = list[tuple[Grid, Header]]
_DESIGN_MEANINGS = {"subsystem", "component", "group", "units", "redundancy", "repairmen", ""}


def find_table(source: InputFile | Grid, options: ReadOptions, purpose: ReadPurpose) -> Layout:
    """Return a first layout: the table's cells under one header.

    Each column has the meaning that its header alone suggests.
    """
    check_decimal_mark(options.decimal)
    interpreter = HeaderInterpreter(options.column)
    grids, names = _candidate_grids(source, options, interpreter)
    upright = [_transpose_if_needed(grid, interpreter, options.arrangement) for grid in grids]
    sheet_headers: _SheetHeaders = []
    for grid in upright:
        barred = selected_row_numbers(options.skip_rows + options.keep_rows, grid)
        sheet_headers.append((grid, find_header(grid, interpreter, options.header_row, barred)))
    best = (
        _likeliest_sheets(sheet_headers, interpreter, purpose)
        if options.sheet is None
        else sheet_headers
    )
    wanted = best if options.sheet else best[:1]
    for grid, _ in wanted:
        if grid.limit_error or not grid.rows:
            raise grid.limit_error or InputError(f"{grid.source} is empty.")
    layout = join_tables(wanted, interpreter, options)
    if not any(wanted[0][0] is grid for grid in grids):
        layout.arrangement = "columns"
    layout.unused_sheets = [name for name in names if all(name != g.name for g, _ in wanted)]
    if len(best) > len(wanted):
        sheets = [str(grid.name) for grid, _ in best]
        layout.ask(
            f"{source.name} has a table on each of the sheets {listed(map(repr, sheets), 20)}.",
            *(Reading.of(f"To read {name!r}", OptionSetting("sheet", name)) for name in sheets[:8]),
            Reading.of("To join them into one system", OptionSetting("sheet", ",".join(sheets))),
        )
    elif not purpose.is_design:
        _check_unused_sheets(layout, sheet_headers, interpreter)
    if not wanted[0][1].titles and options.header_row is None:
        layout.ask(
            f"{layout.source} has no header row, such as subsystem,component,reliability,cost. "
            f"Row {layout.rows[0].number} is {layout.rows[0].text[:100]!r}.",
            Reading.of("If it has none", OptionSetting("header_row", "0")),
        )
    missing = interpreter.unmatched(titles := [column.header for column in layout.columns])
    if missing and not purpose.is_design:
        raise InputError(
            f"--column: {layout.source} has no column {missing[0]!r}. {suggest(missing[0], titles)}"
        )
    return layout


def _candidate_grids(
    source: InputFile | Grid, options: ReadOptions, interpreter: HeaderInterpreter
) -> tuple[list[Grid], list[str]]:
    """Return the grids of the sheets that may hold the table, and the names of all sheets."""
    if isinstance(source, Grid):
        return [source], []

    def choose(visible: dict[str, bool]) -> list[str]:
        """Return the sheets that the user named, or else all the visible ones."""
        if (wanted := options.sheet) is None:
            return [name for name, shown in visible.items() if shown]
        names = [wanted] if wanted in visible else [name.strip() for name in wanted.split(",")]
        for name in (name for name in names if name not in visible):
            raise InputError(f"{source.name} has no sheet {name!r}. {suggest(name, visible)}")
        return list(dict.fromkeys(names))

    delimiter = DELIMITERS.get(options.delimiter or "")
    scoring = (
        partial(table_start_score, interpreter=interpreter)
        if options.header_row != 0
        else lambda _: 0
    )
    grids, names = read_grids(source, choose, options.encoding, delimiter, scoring)
    return grids or [Grid(source.name)], names


def frame_grid(frame: Any) -> Grid:
    """Return a pandas DataFrame as a grid, with rows from 1 below a header in row 0.

    An index that seems to hold names or data becomes a column.
    """
    if any(name and parse_header(str(name)).meaning for name in frame.index.names) or (
        frame.index.inferred_type == "string"
        and not any(parse_header(str(name)).kind == "name" for name in frame.columns)
    ):
        frame = frame.reset_index()
    grid = Grid("the data frame", delimiter=",")
    for level in range(depth := frame.columns.nlevels):
        titles = [normalize_text(str(name)) for name in frame.columns.get_level_values(level)]
        grid.rows.append(
            (level + 1 - depth, ["" if t.startswith("Unnamed: ") else t for t in titles])
        )
    values = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    all(grid.add(number, row) for number, row in enumerate(values, start=1))
    return grid


def _transpose_if_needed(
    grid: Grid, interpreter: HeaderInterpreter, arrangement: str | None
) -> Grid:
    """Return the grid with a row for each part, transposed if its headers run down the side."""
    rows = [cells for _, cells in grid.rows if len(cells) > 1]
    if arrangement is None and 1 < len(grid.rows) < 30 and not (grid.hidden_rows or grid.struck):
        has_header_row = any(
            has_failure_data([*map(as_text, cells[1:])], interpreter)
            or header_score(cells, interpreter) > 3
            for cells in rows
        )
        failure_rows = [
            cells for cells in rows if has_failure_data([as_text(cells[0])], interpreter)
        ]
        if (
            failure_rows
            and is_number(failure_rows[0][1])
            and not (has_header_row or grid.hidden_columns)
        ):
            arrangement = "columns"
    if arrangement != "columns" or grid.limit_error:
        return grid
    transposed = Grid(f"{grid.source} (turned on its side)", grid.name, ";", notes=grid.notes)
    for position in range(max(map(len, rows), default=0)):
        transposed.add(position + 1, (cell_at(cells, position) for cells in rows))
    transposed.hidden_rows = {position + 1 for position in grid.hidden_columns}
    transposed.comments = [(n, as_text(cells[0])) for n, cells in grid.rows if len(cells) == 1]
    return transposed


def _likeliest_sheets(
    sheet_headers: _SheetHeaders, interpreter: HeaderInterpreter, purpose: ReadPurpose
) -> _SheetHeaders:
    """Return the sheet that looks most like the wanted table, or all that look equally so."""

    def evidence(header: Header) -> tuple[bool, ...]:
        """Rate how much a sheet looks like a parts table."""
        parsed_headers = [interpreter(title) for title in header.titles]
        sure = {h.meaning for h in parsed_headers if h.certainty <= Certainty.LIKELY}
        if purpose.is_design:
            return "units" in sure, "subsystem" in sure, bool(parsed_headers)
        has_names = any(parsed.kind == "name" for parsed in parsed_headers)
        return (
            has_failure_data(header.titles, interpreter),
            bool(sure & {*FAILURE_MEANINGS}),
            has_names,
            bool(parsed_headers),
        )

    best_evidence = max(evidence(header) for _, header in sheet_headers)
    best = [(grid, header) for grid, header in sheet_headers if evidence(header) == best_evidence]
    return (
        best
        if best_evidence[0]
        else [max(best, key=lambda x: (bool(x[0].limit_error), len(x[0].rows)))]
    )


def _check_unused_sheets(
    layout: Layout, sheet_headers: _SheetHeaders, interpreter: HeaderInterpreter
) -> None:
    """Warn of each unused sheet that names parts or subsystems and has data about them."""
    for grid, header in sheet_headers:
        parsed_headers = map(interpreter, header.titles)
        meanings = {h.meaning for h in parsed_headers if h.certainty <= Certainty.LIKELY}
        extra_meanings = sorted(meanings - _DESIGN_MEANINGS)
        if (
            grid.name in layout.unused_sheets
            and extra_meanings
            and meanings & {"subsystem", "component"}
        ):
            layout.warn(
                f"The sheet {grid.name!r} was not used, though it has {listed(extra_meanings)}. "
                "To use that, copy it into the table of parts.",
                Reading.of(
                    "If the sheet does not matter", OptionSetting("sheet", str(layout.sheet))
                ),
            )
