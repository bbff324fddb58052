"""From a file or a data frame to one table: the choice of its sheet, and of its way up."""

from functools import partial
from pathlib import Path
from typing import Any

from rap_exp.errors import InputError, suggest
from rap_exp.reading.formats import read_grids
from rap_exp.reading.grid import Grid, as_text, at
from rap_exp.reading.headers import WORDED, Glossary
from rap_exp.reading.layout.header_rows import (
    Header,
    find_header,
    has_life,
    header_at,
    merit,
    score,
)
from rap_exp.reading.layout.stacks import joined
from rap_exp.reading.numbers import is_number
from rap_exp.reading.sheet import Line, Sheet
from rap_exp.reading.text import tidy
from rap_exp.reading.vocabulary import LIVES
from rap_exp.words import listed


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
    table = joined(wanted, glossary)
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
    return joined([(grid, find_header(grid, glossary) or header_at(grid, 0, glossary))], glossary)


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
