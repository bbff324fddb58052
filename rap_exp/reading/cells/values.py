"""Reads a column's cells as numbers, applying the unit of the header, text, format or row.

Times with a unit come out in hours, and rates per hour. Amounts stay in their column's own unit.
"""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from rap_exp.errors import InputError
from rap_exp.parts.ambiguity import ambiguity_error
from rap_exp.parts.currencies import same_currency
from rap_exp.parts.units_of_measure import (
    MONEY,
    ONE,
    RATE,
    TIME,
    Unit,
    cancelled_dimensions,
    parse_unit,
    scaled,
)
from rap_exp.reading.cells.numbers import (
    HOURS_AND_MINUTES,
    PLAIN_NUMBER,
    ParsedNumber,
    parse_number,
    resolve_value,
)
from rap_exp.reading.cells.words import is_blank
from rap_exp.reading.formats.grid import NumberWithUnit, UncalculatedFormula
from rap_exp.reading.table_layout import Column, Row
from rap_exp.reading.vocabulary import FAILURE_MEANINGS, MEANINGS, RESOURCE

IMPLIED_UNITS = {
    "fit": (Unit(Fraction(1, 10**9), RATE), "FIT"),
    "afr": (Unit(Fraction(1, 8760), RATE), "per year"),
}
_IN_OWN_UNIT = ("", RESOURCE, "capacity", "demand", "hire_cost", "hourly_cost")
BARE_NUMBER = ParsedNumber({})


def numbers_in(column: Column, rows: Sequence[Row]) -> list[Decimal | None]:
    """Return each row's number in the column, or None where the cell is empty."""
    _check_cell_units(column, rows)
    size = None if column.unit_column else conversion_factor(BARE_NUMBER, column)
    return [
        scaled(Decimal(cell), size)
        if size and type(cell := row[column]) is str and PLAIN_NUMBER.fullmatch(cell)
        else number_in(column, row)
        for row in rows
    ]


def _check_cell_units(column: Column, rows: Sequence[Row]) -> None:
    """Raise a question if the header has no unit and the cells' units are inconsistent.

    Either every cell must have a unit or none. In a resource column, it must be the same unit.
    """
    stated = (column.header_unit or ONE).dimension or column.meaning in IMPLIED_UNITS
    for row in rows if not stated and column.unit and column.unit.dimension else ():
        cell_unit = (written := parse_cell_number(column, row)) and (written.unit or ONE)
        # Different units could be converted, but a budget on the column would have no clear unit.
        is_inconsistent = cell_unit and (
            not cell_unit.dimension if column.kind else cell_unit.size != (column.unit or ONE).size
        )
        if is_inconsistent and float_or_none(column, row):
            unit = "h" if column.unit_text[:4] in ("each", HOURS_AND_MINUTES) else column.unit_text
            meaning = f"{column.meaning or RESOURCE} ({unit})"
            raise ambiguity_error(
                f"{column.place(row)}: {row.text_in(column)!r} stands among numbers in {unit!r}.",
                column.reading(f"If the column is in {unit}", meaning),
            )


def checked_numbers(column: Column, rows: Sequence[Row]) -> list[Decimal | None]:
    """Return each row's number, raising an error for one outside its meaning's range."""
    values, allowed = numbers_in(column, rows), MEANINGS[column.meaning].allowed
    assert allowed is not None
    for row, value in zip(rows, values, strict=True):
        if value is not None and not allowed.admits(float(value)):
            allowed.validate(float(value), column.place(row))
    return values


def number_in(column: Column, row: Row) -> Decimal | None:
    """Return a cell's number with its unit applied, or None if the cell is empty."""
    if (written := parse_cell_number(column, row)) is None:
        return None
    if (size := conversion_factor(written, column)) is None:
        raise InputError(
            f"{column.place(row)}: {row.text_in(column)!r} is in "
            f"{written.unit_text or written.currency!r}, which does not suit this column."
        )
    return scaled(_unscaled_value(written, column, row), size)


def float_or_none(column: Column, row: Row) -> float | None:
    """Return a cell's number, or None if the cell is empty or cannot be read."""
    try:
        value = number_in(column, row)
    except InputError:
        return None
    return None if value is None else float(value)


def relative_rounding(column: Column, row: Row) -> float:
    """Return the largest relative error that rounding to a cell's digits could have caused."""
    written = parse_cell_number(column, row)
    if written is None or not (value := abs(_unscaled_value(written, column, row)).normalize()):
        return 0.0
    last = int(value.as_tuple().exponent)
    if last > 0:  # take a round number such as 100000 to have at least two significant digits
        last = min(last, value.adjusted() - 1)
    return float(Decimal(5).scaleb(last - 1) / value)


def _unscaled_value(written: ParsedNumber, column: Column, row: Row) -> Decimal:
    """Return a cell's number under the column's decimal mark, before its unit is applied."""
    readings = list(written.values.values())
    if readings[0] == readings[-1]:
        return readings[0]
    return resolve_value(written, column.decimal, f"{column.place(row)}: {row[column]!r}")


def is_bare(column: Column, row: Row) -> bool:
    """Return whether a cell is a plain number, with no unit in its text, format or row."""
    cell = row[column]
    plain = type(cell) is float or (type(cell) is str and PLAIN_NUMBER.fullmatch(cell) is not None)
    return plain and column.unit_column is None


def parse_cell_number(column: Column, row: Row) -> ParsedNumber | None:
    """Parse a cell's number with the unit of its text, format or row; None if it is empty."""
    cell = row[column]
    if isinstance(cell, UncalculatedFormula):
        raise InputError(
            f"{column.place(row)} is a formula that was never calculated ({cell[:40]}). "
            "Open the workbook in a spreadsheet and save it."
        )
    if is_blank(cell):
        return None
    if isinstance(cell, str):
        written = parse_number(cell)
    else:
        written = ParsedNumber({".": Decimal(repr(float(cell)))}) if math.isfinite(cell) else None
    if written is None:
        raise InputError(f"{column.place(row)}: {cell!r} is not a number.")
    unit_text = cell.unit if isinstance(cell, NumberWithUnit) else ""
    if column.unit_column and not is_blank(row[column.unit_column]):
        unit_text = row.text_in(column.unit_column).strip("()[]")
    if not unit_text or (written.unit is not None and written.unit.dimension):
        return written
    if (unit := parse_unit(unit_text)) is None:
        if column.kind in ("", "amount", "count"):
            return written
        raise InputError(
            f"{column.place(row)}: the unit {unit_text!r} is not known. "
            "Use one such as h, years, FIT or 1/h."
        )
    if unit.dimension == MONEY and unit.size == 1:
        return written._replace(currency=unit.currency)
    return written._replace(
        unit=unit.times(written.unit or ONE), unit_text=unit_text, currency=unit.currency
    )


def currency_of(column: Column, rows: Sequence[Row]) -> str:
    """Return the currency of a column's header and cells, or "" if they show none.

    A column that mixes currencies is an error.
    """
    first = (column.header_unit or ONE).currency
    for row in rows:
        if (
            not is_bare(column, row)
            and (written := parse_cell_number(column, row))
            and written.currency
        ):
            first = first or written.currency
            if not same_currency(first, written.currency):
                raise InputError(
                    f"{column.place(row)}: {written.currency} after {first}. Use one currency."
                )
    return first


def conversion_factor(written: ParsedNumber, column: Column) -> Fraction | None:
    """Return the factor that converts a number in this column to the model's unit.

    The result is None if the number's unit does not suit the column.
    """
    if column.meaning in _IN_OWN_UNIT:
        return Fraction(1) if written.unit is None else unit_ratio(written.unit, column.unit or ONE)
    cell_unit, header_unit = written.unit or ONE, column.header_unit or ONE
    if written.currency:
        return None
    ratios = cancelled_dimensions(written.unit_text) | cancelled_dimensions(column.header_unit_text)
    if ratios and column.meaning not in ("unavailability", "duty"):  # min/yr is a share of the time
        return None
    # If the cell repeats the header's %, it is applied only once.
    if written.percent or cell_unit.share != 1:
        header_unit = header_unit._replace(share=Fraction(1))
    if column.kind == "share":  # a time beside a probability is its period, not a factor
        if cell_unit.dimension and not (
            column.meaning in FAILURE_MEANINGS and cell_unit.dimension == RATE
        ):
            return None
        is_period = header_unit.dimension or header_unit.scale > 1
        return (cell_unit.share if cell_unit.dimension else cell_unit.size) * (
            header_unit.share if is_period else header_unit.size
        )
    # `Failure rate (years)` means failures per year.
    if column.kind == "rate" and header_unit.dimension == TIME:
        header_unit = header_unit._replace(scale=1 / header_unit.scale, dimension=RATE)
    # 1:30 is then min:sec.
    if written.unit_text == HOURS_AND_MINUTES and header_unit == parse_unit("min"):
        cell_unit = cell_unit._replace(scale=cell_unit.scale / 60)
    unit = (
        cell_unit if cell_unit.dimension and header_unit.dimension else cell_unit.times(header_unit)
    )
    if not unit.dimension and column.meaning in IMPLIED_UNITS:
        unit = unit.times(IMPLIED_UNITS[column.meaning][0])
    expected = {"time": TIME, "rate": RATE}.get(column.kind, ())
    return unit.size if unit.dimension in ((), expected) else None


def unit_ratio(amount_unit: Unit, column_unit: Unit) -> Fraction | None:
    """Return the factor from an amount's unit to its column's, or None if they do not match.

    For example, 25k under the header `k$` is 25.
    """
    if amount_unit.dimension in ((), MONEY):
        return amount_unit.size / (column_unit.scale if column_unit.dimension in ((), MONEY) else 1)
    return (
        amount_unit.size / column_unit.size
        if amount_unit.dimension == column_unit.dimension
        else None
    )


def period_hours(unit: Unit | None) -> float | None:
    """Return the hours in a unit's period, or None if it is neither a time nor a rate.

    The period of both `(1 yr)` and `(%/yr)` is a year.
    """
    if unit is None or unit.dimension not in (TIME, RATE):
        return None
    return float(unit.scale if unit.dimension == TIME else 1 / unit.scale)
