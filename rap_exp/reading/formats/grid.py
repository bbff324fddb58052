"""The raw content of a sheet or a text file: rows of cells, with no meaning yet."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import time, timedelta
from numbers import Real
from typing import Any

from rap_exp.errors import LimitError
from rap_exp.reading.formats.decoding import normalize_text

MAX_ROWS = 100_000
MAX_COLUMNS = 200
MAX_CELLS = 5_000_000  # a few bytes of a workbook can stand for any number of repeats
_HEADING_ROWS = 1  # the header does not count towards the limit

Cell = str | float  # "" when empty; a float where the file itself says that it is a number
Record = tuple[int, list[Cell]]  # a row's number as the user's editor shows it, and its cells


class NumberWithUnit(float):
    """A number whose cell format shows a unit beside it."""

    unit: str

    @classmethod
    def of(cls, value: float, unit: str) -> "NumberWithUnit":
        """Build a number that carries the text of its unit."""
        shown = cls(value)
        shown.unit = unit
        return shown


class UncalculatedFormula(str):
    """A formula with no stored value."""


@dataclass
class Grid:
    """The rows of one sheet or text file, with what is hidden, struck out or merged."""

    source: str
    name: str | None = None  # the sheet's name, or None if this is not from a workbook
    delimiter: str | None = None
    rows: list[Record] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: dict[int, set[int]] = field(default_factory=dict)  # struck-out columns, by row number
    comments: list[tuple[int, str]] = field(default_factory=list)  # each one's row number and text
    # Each merged cell's width, by its row number and column.
    spans: dict[tuple[int, int], int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    # A size limit that was passed; raised only if this sheet is used.
    limit_error: LimitError | None = None
    _cells: int = 0

    def add(self, number: int, values: Iterable[Any]) -> bool:
        """Add a row unless it is empty. Return False once the grid is past a size limit."""
        cells = [as_cell(value) for value in values]
        while cells and cells[-1] == "":
            cells.pop()
        self._cells += len(cells)
        if len(cells) > MAX_COLUMNS or self._cells > MAX_CELLS:
            return self.mark_too_large(number)
        if cells:
            self.rows.append((number, cells))
        return len(self.rows) <= MAX_ROWS + _HEADING_ROWS or self.mark_too_large(number)

    def add_sparse(self, number: int, values: dict[int, Any]) -> bool:
        """Add a row whose values are keyed by column position. The result is as for `add`."""
        values = {column: value for column, value in values.items() if as_cell(value) != ""}
        width = max(values, default=-1) + 1
        if width > MAX_COLUMNS:
            return self.mark_too_large(number)
        return self.add(number, map(values.get, range(width)))

    def mark_too_large(self, number: int) -> bool:
        """Record that row `number` takes the grid past a size limit, and return False."""
        self.limit_error = LimitError(
            f"{self.source}, row {number}: past the limit of {MAX_ROWS:,} rows, "
            f"{MAX_COLUMNS} columns and {MAX_CELLS:,} cells."
        )
        return False

    def merge(self, ranges: Iterable[tuple[int, int, int, int]]) -> None:
        """Copy each merged cell's value down its rows, and record its width.

        Each range is the first and last row number, then the first and last column position.
        """
        numbers, work = [number for number, _ in self.rows], 0
        for top, bottom, left, right in ranges:
            self.spans[top, left] = right - left + 1
            rows = self.rows[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
            if (work := work + len(rows)) > MAX_CELLS:
                self.mark_too_large(top)
                return
            if rows and rows[0][0] == top and (value := cell_at(rows[0][1], left)) != "":
                for _, cells in rows[1:]:
                    cells.extend([""] * (left + 1 - len(cells)))
                    cells[left] = value


def cell_at(cells: list[Cell], position: int) -> Cell:
    """Return the cell at a position, or "" if the row is shorter than that."""
    return cells[position] if position < len(cells) else ""


def as_cell(value: Any) -> Cell:
    """Convert a value from any parser to a cell. A duration becomes a number of hours."""
    if type(value) is str:
        return normalize_text(value)
    if value is None:
        return ""
    if isinstance(value, NumberWithUnit | UncalculatedFormula):
        return value
    if isinstance(value, Real) and not isinstance(value, bool):
        return float(str(value))  # by its digits, so that a float32 0.9 stays 0.9
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, timedelta):
        return NumberWithUnit.of(value.total_seconds() / 3600, "h")
    return normalize_text(str(value))


def as_text(cell: Cell) -> str:
    """Return a cell as text, with a number given to at most 15 significant digits."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"
