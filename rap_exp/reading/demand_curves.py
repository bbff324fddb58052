"""Reading a demand curve, from `level:duration` pairs or from a table of levels and durations."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from rap_exp.errors import InputError
from rap_exp.parts.demand_curve import DemandCurve
from rap_exp.parts.reading_report import ReadingReport
from rap_exp.reading.cells.numbers import is_number, parse_number
from rap_exp.reading.cells.option_values import parse_number_option, parse_time_option
from rap_exp.reading.formats import read_grids
from rap_exp.reading.formats.decoding import InputFile

ReadLevel = Callable[[str], float]  # converts a level's text to the unit of the capacities
_DURATION = re.compile(
    r"(?i)duration|hours|hrs|days|time|share|probabilit|fraction|percent|weight|^\s*[tp%]\s*$"
)
_LEVEL = re.compile(r"(?i)level|demand|load|capacity|power|flow")
_FORM = "Write level:duration pairs, as in '100:20,80:30,40:50', or name a table of them."


def is_curve(given: Any) -> bool:
    """Return whether the option `demand` is a curve in any form, and not one number."""
    if isinstance(given, str):
        return ":" in given or names_a_table(given)
    return isinstance(given, os.PathLike | Iterable) and getattr(given, "ndim", 1) > 0


def names_a_table(text: str) -> bool:
    """Return whether the text of the option `demand` is the name of a file."""
    if parse_number(text.strip()) is not None:
        return False
    return bool(re.search(r"\.[A-Za-z]{2,4}$", text)) or os.path.isfile(os.path.expanduser(text))


def read_curve(
    given: Any, where: str, read_level: ReadLevel, account: ReadingReport
) -> DemandCurve:
    """Read a curve from text, a table's path, a data frame, a mapping or a list of pairs."""
    if isinstance(given, DemandCurve):
        return given
    path = ""
    if isinstance(given, os.PathLike) or (isinstance(given, str) and names_a_table(given)):
        where = path = os.fspath(given)
        pairs = _pairs_in_table(_rows_of(InputFile.at(Path(path).expanduser())), where)
    elif hasattr(given, "columns"):
        pairs = _pairs_in_table([list(map(str, given.columns)), *given.to_numpy().tolist()], where)
    elif isinstance(given, str):
        # With semicolons between the pairs, a comma may be a decimal mark.
        pairs = [x.split(":") for x in given.split(";" if ";" in given else ",") if x.strip()]
    else:
        listed = given.items() if isinstance(given, Mapping) else given
        pairs = [x.split(":") if isinstance(x, str) else x for x in listed]
    for pair in pairs:
        if not hasattr(pair, "__len__") or isinstance(pair, Mapping) or len(pair) != 2:
            shown = ":".join(map(str, pair)) if isinstance(pair, list) else pair
            raise InputError(f"{where}: {shown!r} is not a level with its duration. {_FORM}")
    levels = [read_level(x) if isinstance(x, str) else x for x, _ in pairs]
    durations = _durations([duration for _, duration in pairs], where, account)
    curve = DemandCurve.of(zip(levels, durations, strict=True), where)
    curve.text = path
    return curve


def _durations(given: list[Any], where: str, account: ReadingReport) -> list[Any]:
    """Convert durations to numbers. They must all be times, all percentages, or all bare."""
    kinds, durations = set(), []
    for each in given:
        kind = "%" if "%" in str(each) else ""
        if isinstance(each, str):
            each = (parse_number_option if kind else parse_time_option)(each, where, account)
        kinds.add("time" if getattr(each, "unit", None) else kind)
        durations.append(each)
    if len(kinds) > 1:
        raise InputError(
            f"{where}: give every duration the same kind of unit, or give none a unit."
        )
    return durations


def curve_text(file: InputFile) -> str:
    """Return the curve in a table as `level:duration` pairs."""
    pairs = _pairs_in_table(_rows_of(file), file.name)
    return "; ".join(":".join(map(str, pair)) for pair in pairs) + ";"


def _rows_of(file: InputFile) -> list[list[Any]]:
    """Return the cells of a text file, or of a workbook's only visible sheet."""

    def only_sheet(visible: dict[str, bool]) -> list[str]:
        """Choose the workbook's one visible sheet, or raise InputError if it has more."""
        if len(names := [name for name, shown in visible.items() if shown]) != 1:
            raise InputError(f"{file.name} has {len(names)} sheets, but a demand curve needs one.")
        return names

    def pairs_of_numbers(records: list[Any]) -> int:
        """Count the rows with exactly two numbers, by which delimiters are compared."""
        return sum(sum(map(is_number, cells)) == 2 for _, cells in records)

    (grid,), _ = read_grids(file, only_sheet, None, None, pairs_of_numbers)
    if grid.limit_error:
        raise grid.limit_error
    return [list(cells) for _, cells in grid.rows]


def _pairs_in_table(rows: list[list[Any]], where: str) -> list[Any]:
    """Return a table's levels and durations. With no header, the levels come first."""
    if not rows or all(map(is_number, rows[0])):
        return rows
    header = [str(cell) for cell in rows[0]]
    durations = [n for n, title in enumerate(header) if _DURATION.search(title)]
    levels = [n for n, title in enumerate(header) if _LEVEL.search(title) and n not in durations]
    if not levels and len(header) == 2 and len(durations) == 1:
        levels = [1 - durations[0]]
    if len(levels) != 1 or len(durations) != 1 or header[durations[0]].strip().lower() == "time":
        raise InputError(
            f"{where} has the columns {', '.join(header)}, but a demand curve needs one headed "
            "'level' and one headed 'duration', which says how long each level lasts."
        )
    unit = re.search(r"[(\[](.+)[)\]]", header[levels[0]])
    pairs = []
    for number, row in enumerate(rows[1:], start=1):
        level, duration = ([*row, *[""] * len(header)][n] for n in (levels[0], durations[0]))
        if "" in (level, duration) or len(row) > len(header):
            raise InputError(
                f"{where}: row {number} below the header needs a level and a duration."
            )
        pairs.append([f"{level} {unit[1]}" if unit else level, duration])
    counted = [str(duration).removesuffix(".0") for _, duration in pairs]
    is_timetable = len(pairs) > 5 and any(
        counted == [str(n + first) for n in range(len(pairs))] for first in (0, 1)
    )
    if is_timetable or re.search(r"(?i)cumul|exceed|above", header[durations[0]]):
        raise InputError(
            f"{where}: the column {header[durations[0]]!r} seems to be a running total or a clock. "
            "A demand curve needs how long each level lasts by itself, such as 1 for each hour."
        )
    return pairs
