"""A column's cells as numbers, in the units of its header, their text, their format or their row.

Times with a unit come out in hours, and rates per hour. Amounts stay in their column's own unit.
"""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from rap_exp.errors import InputError
from rap_exp.parts.ambiguity import question
from rap_exp.parts.currencies import same_currency
from rap_exp.parts.units_of_measure import MONEY, ONE, RATE, TIME, Unit, parse_unit, scaled
from rap_exp.reading.cells.numbers import HOURS_AND_MINUTES, PLAIN, Written, resolve, scan
from rap_exp.reading.cells.words import is_nothing
from rap_exp.reading.formats.grid import Shown, Uncalculated
from rap_exp.reading.table_layout import Column, Row
from rap_exp.reading.vocabulary import LIVES, MEANINGS, RESOURCE

IMPLIED_UNITS = {
    "fit": (Unit(Fraction(1, 10**9), RATE), "FIT"),
    "afr": (Unit(Fraction(1, 8760), RATE), "per year"),
}
_IN_OWN_UNIT = ("", RESOURCE, "capacity", "demand", "hire_cost", "hourly_cost")
BARE = Written({})


def numbers_in(column: Column, rows: Sequence[Row]) -> list[Decimal | None]:
    """Each row's number, or None where its cell is empty."""
    _check_cell_units(column, rows)
    size = None if column.unit_column else factor(BARE, column)
    return [
        scaled(Decimal(cell), size)
        if size and type(cell := row[column]) is str and PLAIN.fullmatch(cell)
        else number_in(column, row)
        for row in rows
    ]


def _check_cell_units(column: Column, rows: Sequence[Row]) -> None:
    """Under a header with no unit, either every cell has one or none has."""
    stated = (column.header_unit or ONE).dimension or column.meaning in IMPLIED_UNITS
    for row in rows if not stated and column.unit and column.unit.dimension else ():
        own = (written := written_in(column, row)) and (written.unit or ONE)
        # Unlike units can be converted, but a budget would then have no unit to be in.
        odd = own and (not own.dimension if column.kind else own.size != (column.unit or ONE).size)
        if odd and float_or_none(column, row):
            unit = "h" if column.unit_text[:4] in ("each", HOURS_AND_MINUTES) else column.unit_text
            meaning = f"{column.meaning or RESOURCE} ({unit})"
            raise question(
                f"{column.place(row)}: {row.text_in(column)!r} stands among numbers in {unit!r}.",
                column.reading(f"If the column is in {unit}", meaning),
            )


def checked_numbers(column: Column, rows: Sequence[Row]) -> list[Decimal | None]:
    """Each row's number, which must lie in the range of the column's meaning."""
    values, allowed = numbers_in(column, rows), MEANINGS[column.meaning].allowed
    assert allowed is not None
    for row, value in zip(rows, values, strict=True):
        if value is not None and not allowed.admits(float(value)):
            allowed.clean(float(value), column.place(row))
    return values


def number_in(column: Column, row: Row) -> Decimal | None:
    if (written := written_in(column, row)) is None:
        return None
    if (size := factor(written, column)) is None:
        raise InputError(
            f"{column.place(row)}: {row.text_in(column)!r} is in "
            f"{written.unit_text or written.currency!r}, which does not suit this column."
        )
    return scaled(_digits(written, column, row), size)


def float_or_none(column: Column, row: Row) -> float | None:
    """A cell's number, or None if the cell is empty or cannot be read."""
    try:
        value = number_in(column, row)
    except InputError:
        return None
    return None if value is None else float(value)


def relative_rounding(column: Column, row: Row) -> float:
    """The share of its value by which a cell's number may have been rounded."""
    written = written_in(column, row)
    if written is None or not (value := abs(_digits(written, column, row)).normalize()):
        return 0.0
    last = int(value.as_tuple().exponent)
    if last > 0:  # the zeros of 100000 may be meant, up to two digits
        last = min(last, value.adjusted() - 1)
    return float(Decimal(5).scaleb(last - 1) / value)


def _digits(written: Written, column: Column, row: Row) -> Decimal:
    """The number as it is written, before its unit is applied."""
    readings = list(written.values.values())
    if readings[0] == readings[-1]:
        return readings[0]
    return resolve(written, column.decimal, f"{column.place(row)}: {row[column]!r}")


def is_bare(column: Column, row: Row) -> bool:
    cell = row[column]
    plain = type(cell) is float or (type(cell) is str and PLAIN.fullmatch(cell) is not None)
    return plain and column.unit_column is None


def written_in(column: Column, row: Row) -> Written | None:
    """A cell's number, with the unit of its text, its format or its row."""
    cell = row[column]
    if isinstance(cell, Uncalculated):
        raise InputError(
            f"{column.place(row)} is a formula that was never calculated ({cell[:40]}). "
            "Open the workbook in a spreadsheet and save it."
        )
    if is_nothing(cell):
        return None
    if isinstance(cell, str):
        written = scan(cell)
    else:
        written = Written({".": Decimal(repr(float(cell)))}) if math.isfinite(cell) else None
    if written is None:
        raise InputError(f"{column.place(row)}: {cell!r} is not a number.")
    words = cell.unit if isinstance(cell, Shown) else ""
    if column.unit_column and not is_nothing(row[column.unit_column]):
        words = row.text_in(column.unit_column).strip("()[]")
    if not words or (written.unit is not None and written.unit.dimension):
        return written
    if (unit := parse_unit(words)) is None:
        if column.kind in ("", "amount", "count"):
            return written
        raise InputError(
            f"{column.place(row)}: the unit {words!r} is not known. "
            "Use one such as h, years, FIT or 1/h."
        )
    if unit.dimension == MONEY and unit.size == 1:
        return written._replace(currency=unit.currency)
    return written._replace(
        unit=unit.times(written.unit or ONE), unit_text=words, currency=unit.currency
    )


def currency_of(column: Column, rows: Sequence[Row]) -> str:
    """The one currency of a column's header and cells; empty if it shows none."""
    first = (column.header_unit or ONE).currency
    for row in rows:
        if not is_bare(column, row) and (written := written_in(column, row)) and written.currency:
            first = first or written.currency
            if not same_currency(first, written.currency):
                raise InputError(
                    f"{column.place(row)}: {written.currency} after {first}. Use one currency."
                )
    return first


def factor(written: Written, column: Column) -> Fraction | None:
    """What a number in this column is multiplied by. None if its unit does not suit the column."""
    if column.meaning in _IN_OWN_UNIT:
        return Fraction(1) if written.unit is None else unit_ratio(written.unit, column.unit or ONE)
    own, above = written.unit or ONE, column.header_unit or ONE
    if written.currency:
        return None
    if written.percent or own.share != 1:  # the cell says again what the header says
        above = above._replace(share=Fraction(1))
    if column.kind == "share":  # a time beside a probability is its period, and no factor
        if own.dimension and not (column.meaning in LIVES and own.dimension == RATE):
            return None
        is_period = above.dimension or above.scale > 1
        return (own.share if own.dimension else own.size) * (
            above.share if is_period else above.size
        )
    if column.kind == "rate" and above.dimension == TIME:  # Failure rate (years)
        above = above._replace(scale=1 / above.scale, dimension=RATE)
    if written.unit_text == HOURS_AND_MINUTES and above == parse_unit("min"):  # 1:30 min
        own = own._replace(scale=own.scale / 60)
    unit = own if own.dimension and above.dimension else own.times(above)
    if not unit.dimension and column.meaning in IMPLIED_UNITS:
        unit = unit.times(IMPLIED_UNITS[column.meaning][0])
    suits = {"time": TIME, "rate": RATE}.get(column.kind, ())
    return unit.size if unit.dimension in ((), suits) else None


def unit_ratio(own: Unit, column: Unit) -> Fraction | None:
    """The factor that puts an amount into its column's unit: 25k under `k$` is 25."""
    if own.dimension in ((), MONEY):
        return own.size / (column.scale if column.dimension in ((), MONEY) else 1)
    return own.size / column.size if own.dimension == column.dimension else None


def period_hours(unit: Unit | None) -> float | None:
    """The time that a probability is for: a year, in both `(1 yr)` and `(%/yr)`."""
    if unit is None or unit.dimension not in (TIME, RATE):
        return None
    return float(unit.scale if unit.dimension == TIME else 1 / unit.scale)
