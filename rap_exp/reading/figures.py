"""Cells as numbers: their decimal mark, and their units wherever those are written."""

import math
import re
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from rap_exp.errors import InputError
from rap_exp.parts.units import MONEY, ONE, RATE, TIME, Unit, parse_unit, same_currency, scaled
from rap_exp.reading import vocabulary
from rap_exp.reading.columns import Columns, is_nothing
from rap_exp.reading.grid import Cell, Shown, Uncalculated, as_text, at
from rap_exp.reading.headers import NOTE, fits
from rap_exp.reading.numbers import Written, check_mark, evident_marks, resolve, scan
from rap_exp.reading.sheet import Line

_IMPLIED = {"fit": Unit(Fraction(1, 10**9), RATE), "afr": Unit(Fraction(1, 8760), RATE)}
_LABELS = {"pos", "number", "id", "item", "rev", "revision", "version", "section", "ref", "wbs"}
_IN_OWN_UNIT = ("", "resource", "capacity", "demand", "hire_cost", "hourly_cost")


class Figures:
    """Times come out in hours and rates per hour, if they have a unit. Amounts keep their own."""

    def __init__(self, columns: Columns, decimal: str | None) -> None:
        check_mark(decimal)
        self.columns, self.sheet, self.decimal = columns, columns.sheet, decimal
        self._scanned: dict[str, Written | None] = {}
        self._marks: dict[int, str | None] = {}
        self._units: dict[int, tuple[Unit | None, str]] = {}

    def column(self, position: int, lines: list[Line]) -> list[Decimal | None]:
        """Each line's number, or None where its cell is empty."""
        self._check_units(position, lines)
        return [self.number(line, position) for line in lines]

    def number(self, line: Line, position: int) -> Decimal | None:
        written = self._written(line, position)
        if written is None:
            return None
        value = self._value(written, line, position)
        heading = self.columns.headings[position]
        if (
            heading.unit is None
            and written.unit is None
            and not written.currency
            and heading.meaning not in _IMPLIED
        ):
            return value
        size = self._size(written, position)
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
                elif heading.meaning in _IMPLIED:
                    unit = _IMPLIED[heading.meaning].times(unit or ONE)
                    text = f"{text} {'FIT' if heading.meaning == 'fit' else 'per year'}".strip()
            self._units[position] = unit, text
        return self._units[position]

    def currency(self, position: int, lines: list[Line]) -> str:
        first = (self.columns.headings[position].unit or ONE).currency
        for line in lines:
            written = self._written(line, position)
            if written and written.currency:
                first = first or written.currency
                if not same_currency(first, written.currency):
                    raise InputError(
                        f"{self.columns.where(line, position)}: {written.currency} after {first}. "
                        "Use one currency."
                    )
        return first

    @cached_property
    def mark(self) -> str | None:
        """The decimal mark that was given, or that the columns of figures show."""
        if self.decimal:
            return self.decimal
        headings = self.columns.headings
        telling = [
            position
            for position, heading in enumerate(headings)
            if heading.kind not in ("name", "word") and heading.meaning != NOTE
            if heading.kind or (position > 0 and not heading.has(_LABELS | vocabulary.REMARKS))
            if heading.kind or all(self._scan(cell) for cell in self.columns.sample(position))
        ]
        marks = {mark for position in telling for mark in self._evidence(position)}
        return marks.pop() if len(marks) == 1 else None

    def _scan(self, cell: Cell) -> Written | None:
        if not isinstance(cell, str):
            return None
        if cell not in self._scanned:
            self._scanned[cell] = scan(cell)
        return self._scanned[cell]

    def _evidence(self, position: int) -> set[str]:
        cells = {at(line.cells, position) for line in self.sheet.lines}
        return evident_marks(self._scan(c) for c in cells if isinstance(c, str) and not c.isdigit())

    def _mark(self, position: int) -> str | None:
        if self.decimal is None and position not in self._marks:
            marks = self._evidence(position)
            mark = marks.pop() if len(marks) == 1 else None if marks else self.mark
            if mark is None and not marks:
                mark = self._customary_mark(position)
            self._marks[position] = mark
        return self.decimal or self._marks[position]

    def _customary_mark(self, position: int) -> str | None:
        """Those who write `hours`, or put commas between cells, seldom have decimal commas."""
        cells = {str(at(line.cells, position)) for line in self.sheet.lines}
        grouped = sorted(cell for cell in cells if "," in cell and self._scan(cell))
        commas = self.sheet.delimiter == ","
        english = r"\d ?(h|hours?|hrs?|years?|yrs?|lbs?)\.?$" if commas else r"(?i)(our|r|ear)s\.?$"
        if (commas or grouped) and all(re.search(english, cell) for cell in grouped):
            return "."
        if len(grouped) < 3 or not commas:
            return None
        self.sheet.doubt(
            f"In the column {self.columns.title(position)!r}, the comma of {grouped[0]!r} was "
            "taken to set off thousands. Confirm it with --decimal . or change it with --decimal ,"
        )
        return "."

    def _value(self, written: Written, line: Line, position: int) -> Decimal:
        readings = list(written.values.values())
        if readings[0] == readings[-1]:
            return readings[0]
        if mark := self._mark(position):
            return written.values[mark]
        return resolve(
            written, None, f"{self.columns.where(line, position)}: {at(line.cells, position)!r}"
        )

    def _unit_of(self, line: Line, position: int) -> tuple[Unit | None, str]:
        if position not in self.columns.unit_columns:
            cell = at(line.cells, position)
            if type(cell) is float or (isinstance(cell, str) and cell.replace(".", "").isdigit()):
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

    def _size(self, written: Written, position: int) -> Fraction | None:
        """What a cell's number is to be multiplied by. None if its unit does not suit."""
        heading, own = self.columns.headings[position], written.unit or ONE
        if heading.meaning in _IN_OWN_UNIT:
            if written.unit is None:
                return Fraction(1)
            unit = self.unit(position)[0] or ONE
            if own.dimension in ((), MONEY):  # 25k, which under k$ is 25
                return own.size / (unit.scale if unit.dimension in ((), MONEY) else 1)
            return own.size / unit.size if own.dimension == unit.dimension else None
        above = heading.unit or ONE
        if written.percent or own.share != 1:
            above = above._replace(share=Fraction(1))
        if written.currency:
            return None
        if heading.kind == "share":  # a time in the header is a period, and no factor
            period = above.dimension or above.scale > 1
            timeless = own.dimension == () or (
                heading.meaning in vocabulary.LIVES and own.dimension == RATE
            )
            factor = own.share if own.dimension else own.size
            return factor * (above.share if period else above.size) if timeless else None
        unit = own if own.dimension and above.dimension else own.times(above)
        if not unit.dimension and heading.meaning in _IMPLIED:
            unit = unit.times(_IMPLIED[heading.meaning])
        if heading.kind == "rate" and unit.dimension == TIME:  # Failure rate (years)
            return unit.share / unit.scale * (own.scale**2 if not own.dimension else 1)
        suits = {"time": TIME, "rate": RATE}.get(heading.kind, ())
        return unit.size if unit.dimension in ((), suits) else None

    def _check_units(self, position: int, lines: list[Line]) -> None:
        """Ask where a header's unit, or a cell's lack of one, leaves the numbers in doubt."""
        heading, columns = self.columns.headings[position], self.columns
        example = {"time": " (years)", "rate": " (FIT)"}.get(heading.kind, "")
        meaning = heading.meaning if heading.kind else "resource"
        ask = f"{self.sheet.source}, column {heading.title!r}: "
        if not fits(heading):
            raise InputError(
                f"{ask}{meaning} cannot be in {heading.unit_text!r}. Say what it holds, as in "
                + columns.option(position, meaning + example)
            )
        if heading.unit is not None and heading.rank and heading.meaning not in _IMPLIED:
            size = self._size(Written({}), position) or 1
            if heading.kind == "rate" and size > 60 and (not heading.unit.dimension or size > 3600):
                raise InputError(
                    f"{ask}are its numbers to be multiplied by {float(size):g}, or divided? "
                    f"If divided: {columns.option(position, f'{meaning} ({float(1 / size):g}/h)')}"
                )
            if heading.kind == "time" and not heading.unit.dimension and size < 1:
                raise InputError(
                    f"{ask}are its numbers to be multiplied by {float(size):g}, or divided? "
                    f"If divided: {columns.option(position, f'{meaning} ({float(1 / size):g} h)')}"
                )
            if heading.meaning == "mtbf" and heading.unit_text.casefold().rstrip(".") == "min":
                raise InputError(
                    f"{ask}is that minutes, or a minimum? Say which: "
                    f"{columns.option(position, 'mtbf (minutes)')} or "
                    f"{columns.option(position, 'mtbf (h)')}"
                )
        unit, text = self.unit(position)
        stated = heading.unit is not None and heading.unit.dimension
        if stated or unit is None or not unit.dimension or heading.meaning in _IMPLIED:
            return
        units = [
            (self._unit_of(line, position)[0] or ONE, line)
            for line in lines
            if not is_nothing(at(line.cells, position))
        ]
        if heading.kind in ("time", "rate"):
            unsure = [
                line for own, line in units if not own.dimension and self.rough(line, position)
            ]
        else:  # a budget would have no unit to be in
            first = units[0][0] if units else ONE
            unsure = [line for own, line in units if own != first and self.rough(line, position)]
            unsure = (
                []
                if heading.meaning in ("capacity", "demand") and all(u.dimension for u, _ in units)
                else unsure
            )
        if unsure:
            raise InputError(
                f"{columns.where(unsure[0], position)}: {as_text(at(unsure[0].cells, position))!r} "
                f"stands among numbers in {text!r}. Give the column's own unit, as in "
                + columns.option(position, f"{meaning} ({text})")
            )
