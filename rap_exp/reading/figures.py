"""Cells as numbers, with the units of their header, their text, their format or their row."""

import math
from decimal import Decimal
from fractions import Fraction

from rap_exp.errors import InputError
from rap_exp.parts.units import MONEY, ONE, Unit, parse_unit, same_currency, scaled
from rap_exp.reading.columns import Columns, is_nothing
from rap_exp.reading.conversion import (
    BARE,
    IMPLIED,
    IN_OWN_UNIT,
    check_header_unit,
    into_own_unit,
    into_standard_unit,
)
from rap_exp.reading.grid import Cell, Shown, Uncalculated, as_text, at
from rap_exp.reading.headers import RESOURCE
from rap_exp.reading.marks import Marks
from rap_exp.reading.numbers import (
    PLAIN,
    Written,
    resolve,
    scan,
)
from rap_exp.reading.sheet import Line


class Figures:
    """Times come out in hours and rates per hour, if they have a unit. Amounts keep their own."""

    def __init__(self, columns: Columns, decimal: str | None) -> None:
        self.columns, self.sheet, self.marks = columns, columns.sheet, Marks(columns, decimal)
        self._scanned: dict[str, Written | None] = {}
        self._sizes: dict[int, Fraction | None] = {}
        self._units: dict[int, tuple[Unit | None, str]] = {}

    def column(self, position: int, lines: list[Line]) -> list[Decimal | None]:
        """Each line's number, or None where its cell is empty."""
        check_header_unit(self.columns, position)
        self._check_cell_units(position, lines)
        return [self.number(line, position) for line in lines]

    def number(self, line: Line, position: int) -> Decimal | None:
        cell = at(line.cells, position)
        if type(cell) is str and PLAIN.fullmatch(cell) and (size := self._plain_size(position)):
            return scaled(Decimal(cell), size)
        written = self._written(line, position)
        if written is None:
            return None
        value = self._value(written, line, position)
        bare = written.unit is None and not written.currency and not written.percent
        size = (bare and self._plain_size(position)) or self._size(written, position)
        if size is None:
            raise InputError(
                f"{self.columns.where(line, position)}: {as_text(at(line.cells, position))!r} is "
                f"in {written.unit_text or written.currency!r}, which does not suit this column."
            )
        return scaled(value, size)

    def rough(self, line: Line, position: int) -> float | None:
        """A cell's number, if it has one that is in no doubt."""
        try:
            value = self.number(line, position)
        except InputError:
            return None
        return None if value is None else float(value)

    def digits(self, line: Line, position: int) -> int:
        """How many significant digits a cell shows."""
        written = self._written(line, position)
        assert written is not None
        return len(self._value(written, line, position).normalize().as_tuple().digits)

    def rounding(self, line: Line, position: int) -> float:
        """The share of its value by which a cell may have been rounded."""
        written = self._written(line, position)
        assert written is not None
        value = abs(self._value(written, line, position)).normalize()
        if not value:
            return 0.0
        last = int(value.as_tuple().exponent)
        if last > 0:  # the zeros of 100000 may be meant, up to two digits
            last = min(last, value.adjusted() - 1)
        return float(Decimal(5).scaleb(last - 1) / value)

    def unit(self, position: int) -> tuple[Unit | None, str]:
        """A column's unit and its name: the header's, or else that of its first cell with one."""
        heading = self.columns.headings[position]
        if position not in self._units:
            unit, text = heading.unit, heading.unit_text
            if unit is None or not unit.dimension:
                cells = (self._unit_of(line, position) for line in self.sheet.lines)
                own = next((c for c in cells if c[0] and c[0].dimension not in ((), MONEY)), None)
                if own and own[0]:
                    unit, text = own[0].times(unit or ONE), f"{text} {own[1]}".strip()
                elif implied := IMPLIED.get(heading.meaning):
                    unit, text = implied[0].times(unit or ONE), f"{text} {implied[1]}".strip()
            self._units[position] = unit, text
        return self._units[position]

    def has_several_units(self, position: int) -> bool:
        units = {self._unit_of(line, position)[0] for line in self.sheet.lines}
        return len({unit for unit in units if unit is not None and unit.dimension}) > 1

    def currency(self, position: int, lines: list[Line]) -> str:
        first = ""
        for line in lines:
            written = None if self._is_bare(line, position) else self._written(line, position)
            if written and written.currency:
                first = first or written.currency
                if not same_currency(first, written.currency):
                    raise InputError(
                        f"{self.columns.where(line, position)}: {written.currency} after {first}. "
                        "Use one currency."
                    )
        return (self.columns.headings[position].unit or ONE).currency or first

    def _scan(self, cell: Cell) -> Written | None:
        if not isinstance(cell, str):
            return None
        if cell not in self._scanned:
            self._scanned[cell] = scan(cell)
        return self._scanned[cell]

    def _value(self, written: Written, line: Line, position: int) -> Decimal:
        readings = list(written.values.values())
        if readings[0] == readings[-1]:
            return readings[0]
        if mark := self.marks.of_column(position):
            return written.values[mark]
        return resolve(
            written, None, f"{self.columns.where(line, position)}: {at(line.cells, position)!r}"
        )

    def _is_bare(self, line: Line, position: int) -> bool:
        cell = at(line.cells, position)
        plain = type(cell) is float or (type(cell) is str and PLAIN.fullmatch(cell) is not None)
        return plain and position not in self.columns.unit_columns

    def _unit_of(self, line: Line, position: int) -> tuple[Unit | None, str]:
        if self._is_bare(line, position):
            return None, ""
        try:
            written = self._written(line, position)
        except InputError:
            return None, ""
        return (written.unit, written.unit_text) if written else (None, "")

    def _written(self, line: Line, position: int) -> Written | None:
        """A cell's number, with the unit of its text, its format or its row."""
        cell = at(line.cells, position)
        if isinstance(cell, Uncalculated):
            raise InputError(
                f"{self.columns.where(line, position)} is a formula that was never calculated "
                f"({cell[:40]}). Open the workbook in a spreadsheet and save it."
            )
        if isinstance(cell, str):
            written = self._scan(cell)
            if written is None and is_nothing(cell):
                return None
        else:
            written = Written({".": Decimal(repr(float(cell)))}) if math.isfinite(cell) else None
        if written is None:
            raise InputError(f"{self.columns.where(line, position)}: {cell!r} is not a number.")
        beside = self.columns.unit_columns.get(position)
        words = cell.unit if isinstance(cell, Shown) else ""
        if beside is not None and not is_nothing(at(line.cells, beside)):
            words = as_text(at(line.cells, beside)).strip("()[]")
        if not words or (written.unit is not None and written.unit.dimension):
            return written
        if (unit := parse_unit(words)) is None:
            if self.columns.headings[position].kind in ("", "amount", "count"):
                return written
            raise InputError(
                f"{self.columns.where(line, position)}: the unit {words!r} is not known. "
                "Use one such as h, years, FIT or 1/h."
            )
        if unit.dimension == MONEY and unit.size == 1:
            return written._replace(currency=unit.currency)
        return written._replace(unit=unit.times(written.unit or ONE), unit_text=words)

    def _plain_size(self, position: int) -> Fraction | None:
        """`_size` of a bare number, which is the same all down a column with no units beside it."""
        if position not in self._sizes:
            alone = position not in self.columns.unit_columns
            self._sizes[position] = self._size(BARE, position) if alone else None
        return self._sizes[position]

    def _size(self, written: Written, position: int) -> Fraction | None:
        heading = self.columns.headings[position]
        if heading.meaning not in IN_OWN_UNIT:
            return into_standard_unit(written, heading)
        if written.unit is None:
            return Fraction(1)
        return into_own_unit(written.unit, self.unit(position)[0] or ONE)

    def _check_cell_units(self, position: int, lines: list[Line]) -> None:
        """Under a header with no unit, either every cell has one or none has."""
        heading, (unit, text) = self.columns.headings[position], self.unit(position)
        stated = (heading.unit or ONE).dimension or heading.meaning in IMPLIED
        if stated or unit is None or not unit.dimension:
            return
        for line in lines:
            own = self._unit_of(line, position)[0] or ONE
            # Unlike units can be converted, but a budget would then have no unit to be in.
            odd = not own.dimension if heading.kind else own.size != unit.size
            if odd and self.rough(line, position):
                meaning = heading.meaning if heading.kind else RESOURCE
                raise InputError(
                    f"{self.columns.where(line, position)}: {as_text(at(line.cells, position))!r} "
                    f"stands among numbers in {text!r}. Give the column's own unit, as in "
                    + self.columns.option(position, f"{meaning} ({text})")
                )
