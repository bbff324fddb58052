"""Parses the values of options as a table's cells are parsed: `5y`, `25k`, `$8,000`, `99.9%`.

In each function, `where` names the option in messages, and `account` is the table's reading report,
which supplies the decimal mark.
"""

from decimal import Decimal

from rap_exp.errors import InputError
from rap_exp.parts.ambiguity import Ambiguity, OptionSetting, Reading
from rap_exp.parts.currencies import same_currency
from rap_exp.parts.reading_report import ColumnSummary, ReadingReport
from rap_exp.parts.units_of_measure import (
    MONEY,
    ONE,
    RATE,
    TIME,
    Dimension,
    Unit,
    cancelled_dimensions,
    scaled,
)
from rap_exp.reading.cells.numbers import (
    ParsedNumber,
    dimensionless_value,
    parse_number,
    resolve_value,
)
from rap_exp.reading.cells.values import unit_ratio


class OptionNumber(float):
    """An option's number, which remembers how it was typed.

    If it was typed with a unit, its value is in hours or per hour.
    """

    text: str = ""
    unit: Unit | None = None  # set only for a time or a rate that was typed with a unit
    ambiguity: Ambiguity | None = None
    form: str = ""  # for a target: "percentage", "nines" or "downtime", unless it was a bare number


def parse_number_option(text: str, where: str, account: ReadingReport) -> OptionNumber:
    """Parse an option that is a plain number, such as `99.9%` or `25k`."""
    written, mark = _parse_with_mark(text, where, account)
    if written.currency or cancelled_dimensions(written.unit_text):
        unit = written.currency or written.unit_text
        raise InputError(f"{where}: {text!r} has the unit {unit!r}, where none belongs.")
    return _option_number(
        dimensionless_value(written, mark, f"{where}: {text!r}"), text, where, written, account
    )


def parse_share_of_time(text: str, where: str, account: ReadingReport) -> OptionNumber:
    """Parse an option that is a share of the time, such as `40%` or `8 h/day`."""
    written, mark = _parse_with_mark(text, where, account)
    if cancelled_dimensions(written.unit_text) != {TIME}:
        return parse_number_option(text, where, account)
    return _option_number(
        dimensionless_value(written, mark, f"{where}: {text!r}"), text, where, written, account
    )


def parse_time_option(text: str, where: str, account: ReadingReport) -> OptionNumber:
    """Parse an option that is a time, such as `5y`, converting any unit to hours."""
    return _parse_with_dimension(text, where, account, TIME, "a time, such as 8760h or 5y")


def parse_rate_option(text: str, where: str, account: ReadingReport) -> OptionNumber:
    """Parse an option that is a rate, such as `2/day`, converting any unit to per hour."""
    return _parse_with_dimension(text, where, account, RATE, "a rate, such as 0.1/h or 2/day")


def parse_amount_option(
    text: str, where: str, account: ReadingReport, column: ColumnSummary | None
) -> OptionNumber:
    """Parse an amount and convert it to a column's unit: `$8,000` of `Cost (k$)` is 8.

    Only a capacity, or a column that is itself a share or a ratio, takes a share or a ratio.
    """
    written, mark = _parse_with_mark(text, where, account)
    value = resolve_value(written, mark, f"{where}: {text!r}")
    typed_unit, unit = written.unit or ONE, (column and column.measure) or ONE
    title = repr(column.header) if column else "the column"
    if written.currency and unit.currency and not same_currency(written.currency, unit.currency):
        raise InputError(f"{where} is in {written.currency}, but {title} is in {unit.currency}.")
    size = unit_ratio(typed_unit, unit) if written.unit or written.currency else ONE.size
    column_ratio = cancelled_dimensions(column.unit) if column else frozenset()
    if cancelled_dimensions(written.unit_text) - column_ratio:
        size = None
    cells = "".join(column.first_cells) + column.unit if column else ""
    takes_shares = column and (column.meaning in ("capacity", "demand") or "%" in cells)
    if written.percent and not takes_shares:
        size = None
    if written.currency and unit.dimension not in ((), MONEY):
        size = None
    if size is None:
        has = f"is in {column.unit!r}" if column and column.unit else "has no unit"
        raise InputError(
            f"{where} is in {written.unit_text or written.currency or '%'!r}, but {title} {has}. "
            "Give a bare number, in the column's own unit."
        )
    return _option_number(scaled(value, size), text, where, written, account)


def stand_in_column(text: str, header: str) -> ColumnSummary:
    """Return a stand-in for a column that an option fills, in the unit of the option's text.

    This lets `amount` convert other options to that unit, so that `1MW` can go with `500kW`.
    """
    written = parse_number(text)
    if written is None or written.unit is None or not written.unit.dimension:
        return ColumnSummary(header, "", header)
    return ColumnSummary(header, "", header, written.unit_text, written.unit)


def _parse_with_dimension(
    text: str, where: str, account: ReadingReport, dimension: Dimension, wanted: str
) -> OptionNumber:
    """Parse an option whose unit, if any, must have this dimension.

    `wanted` describes a valid value, for the error message.
    """
    written, mark = _parse_with_mark(text, where, account, wanted)
    unit = written.unit or ONE
    is_share = dimension == TIME and (written.percent or unit.share != 1)
    is_ratio = cancelled_dimensions(written.unit_text)
    if unit.dimension not in ((), dimension) or written.currency or is_share or is_ratio:
        raise InputError(f"{where}: {text!r} is not {wanted}.")
    value = scaled(resolve_value(written, mark, f"{where}: {text!r}"), unit.size)
    typed = _option_number(value, text, where, written, account)
    typed.unit = unit if unit.dimension else None
    return typed


def _parse_with_mark(
    text: str, where: str, account: ReadingReport, wanted: str = "a number"
) -> tuple[ParsedNumber, str | None]:
    """Return an option's parsed number, and its decimal mark or None if that is unclear."""
    if (written := parse_number(text.strip().replace("_", ""))) is None:
        raise InputError(f"{where}: {text!r} is not {wanted}.")
    if account.decimal_given or written.currency:  # a price is likely copied from the table
        return written, account.decimal
    return written, None if "," in text or (written.unit and account.decimal == ",") else "."


def _option_number(
    value: Decimal, text: str, where: str, written: ParsedNumber, account: ReadingReport
) -> OptionNumber:
    """Wrap a value as an `OptionNumber`, with a caution if its point may separate thousands."""
    typed = OptionNumber(value)
    typed.text = text.strip()
    bare = not (written.currency or written.unit or "," in text or account.decimal_given)
    if bare and account.decimal == "," and len(set(written.values.values())) > 1:
        typed.ambiguity = Ambiguity(
            f"{where} {text} was taken as {typed:g}, though the table has decimal commas. "
            f"To confirm that, write {text}0.\n  "
            + str(Reading.of(f"If it is {written.values[',']}", OptionSetting("decimal", ",")))
        )
    return typed
