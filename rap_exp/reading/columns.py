"""A sheet's columns by meaning, with their cells as names or numbers."""

import math
import re
from decimal import Decimal

from rap_exp.errors import InputError
from rap_exp.parts.table import column_key
from rap_exp.reading import headers
from rap_exp.reading.numbers import Written, check_mark, evident_marks, resolve, scan
from rap_exp.reading.sheet import Cell, Row, Sheet
from rap_exp.reading.units import units_to_header

_NOTHING = {"", "-", "–", "—", "n/a", "na", "nan", "null", "none"}
_TOTALS = {"total", "totals", "sum", "subtotal", "grand total"}
_NAMES = ("subsystem", "component", "redundancy", "optional", "from", "to")


class Columns:
    """`known` columns go by their documented name, and `others` by their header's key."""

    def __init__(self, sheet: Sheet, decimal: str | None = None) -> None:
        check_mark(decimal)
        self.sheet = sheet = units_to_header(sheet)
        self.notes = list(sheet.notes)  # what had to be assumed
        self.known: dict[str, int] = {}
        self.others: dict[str, int] = {}
        self.repeated: set[str] = set()
        self._name_columns()
        self._numbered = {
            name
            for name, position in self.known.items()
            if all(re.fullmatch(r"(\d+\.0)?", str(self.cell(row, position))) for row in sheet.rows)
        }
        self._scanned: dict[str, Written | None] = {}
        self._marks: dict[int, str | None] = {}
        self._decimal = decimal
        self.rows = [row for row in sheet.rows if self._is_data(row)]
        if not self.rows:
            raise InputError(f"{sheet.source} has a header but no parts below it.")

    def _name_columns(self) -> None:
        header = self.sheet.header
        for position in sorted(
            range(len(header)), key=lambda p: not headers.is_standard(header[p])
        ):
            name, key = headers.meaning(header[position]), column_key(header[position])
            if name is not None and name not in self.known:
                self.known[name] = position
            elif name is not None and headers.is_standard(header[position]):
                raise InputError(f"{self.sheet.source} has two {name!r} columns. Keep one.")
            elif key in self.others:
                self.repeated.add(key)
            elif key:
                self.others[key] = position
        if "subsystem" not in self.known:
            raise InputError(f"{self.sheet.source} has no 'subsystem' column.")

    def _is_data(self, row: Row) -> bool:
        """False for a row of totals; an error for one that has slipped out of its columns."""
        number, cells = row
        if len(cells) > len(self.sheet.header) and self.sheet.delimiter == ",":
            raise InputError(
                f"{self.sheet.source}, row {number}: {len(cells)} cells under "
                f"{len(self.sheet.header)} headers. Put quotes around a cell that holds a comma."
            )
        first = next(str(cell) for cell in cells if cell != "")
        return first.casefold().rstrip(":") not in _TOTALS or self.text(row, "component") not in (
            "",
            first,
        )

    def where(self, row: Row, position: int) -> str:
        return f"{self.sheet.source}, row {row[0]}, column {self.sheet.header[position]!r}"

    def cell(self, row: Row, position: int | None) -> Cell:
        return row[1][position] if position is not None and position < len(row[1]) else ""

    def text(self, row: Row, name: str) -> str:
        """A known column's cell as a name. The number 1.0 is the name 1."""
        cell = self.cell(row, self.known.get(name))
        if isinstance(cell, str):
            return cell.removesuffix(".0") if name in self._numbered else cell
        return f"{cell:.15g}"

    def number(self, row: Row, position: int | None) -> Decimal | None:
        """A cell's number, or None if it is empty."""
        cell = self.cell(row, position)
        if position is None or (isinstance(cell, str) and cell.casefold() in _NOTHING):
            return None
        percent_column = headers.unit(self.sheet.header[position]) in ("%", "percent")
        if isinstance(cell, float):
            if not math.isfinite(cell):
                raise InputError(f"{self.where(row, position)}: {cell} is not a finite number.")
            value = Decimal(repr(cell))
        else:
            written = self._scan(cell)
            if written is None:
                raise InputError(f"{self.where(row, position)}: {cell!r} is not a number.")
            value = resolve(written, self._mark(position), f"{self.where(row, position)}: {cell!r}")
            percent_column &= not written.percent
        if percent_column and position == self.known.get("reliability") and 0 < value <= 1:
            raise InputError(
                f"{self.where(row, position)}: {value} could mean {value}% or "
                f"{value.scaleb(2):f}%. "
                "Write the % in the cell, or drop it from the header."
            )
        return value.scaleb(-2) if percent_column and position in self.known.values() else value

    def check_one_currency(self, position: int) -> None:
        first = ""
        for row in self.rows:
            written = self._scan(self.cell(row, position))
            if written and written.currency:
                first = first or written.currency
                if written.currency != first:
                    raise InputError(
                        f"{self.where(row, position)}: {written.currency} after {first}. "
                        "Use one currency."
                    )

    def _scan(self, cell: Cell) -> Written | None:
        if not isinstance(cell, str):
            return None
        if cell not in self._scanned:
            self._scanned[cell] = scan(cell)
        return self._scanned[cell]

    def _evidence(self, positions: list[int]) -> set[str]:
        return evident_marks(self._scan(self.cell(r, p)) for r in self.rows for p in positions)

    def _mark(self, position: int) -> str | None:
        """The decimal mark, as the column shows it, or else the columns that hold only numbers."""
        if self._decimal is None and position not in self._marks:
            marks = self._evidence([position]) or self._evidence(self._numeric_columns())
            dotted = not any("," in str(self.cell(row, position)) for row in self.rows)
            if not marks and dotted and self.sheet.delimiter == ",":
                marks = {"."}
            self._marks[position] = marks.pop() if len(marks) == 1 else None
        return self._decimal or self._marks[position]

    def _numeric_columns(self) -> list[int]:
        known = [position for name, position in self.known.items() if name not in _NAMES]
        return known + [
            position
            for position in self.others.values()
            if all(self._scan(self.cell(row, position)) for row in self.rows)
        ]
