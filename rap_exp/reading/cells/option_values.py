"""Parses the values of options as a table's cells are parsed: `5y`, `25k`, `$8,000`, `99.9%`.

In each function, `where` names the option in messages, and `account` is the table's reading report,
which supplies the decimal mark.
"""

from decimal import Decimal

from rap_exp.errors import InputError
from rap_exp.parts.ambiguity import Ambiguity, Reading, Setting
from rap_exp.parts.currencies import same_currency
from rap_exp.parts.reading_report import Account, ColumnSummary
from rap_exp.parts.units_of_measure import ONE, RATE, TIME, Dimension, Unit, scaled
from rap_exp.reading.cells.numbers import Written, pure, resolve, scan
from rap_exp.reading.cells.values import unit_ratio


class Typed(float):
    """An option's number, which remembers how it was typed.

    If it was typed with a unit, its value is in hours or per hour.
    """

    text: str = ""
    unit: Unit | None = None  # set only for a time or a rate that was typed with a unit
    ambiguity: Ambiguity | None = None


def number(text: str, where: str, account: Account) -> Typed:
    """Parse an option that is a plain number, such as `99.9%` or `25k`."""
    written, mark = _scanned(text, where, account)
    return _typed(pure(written, mark, f"{where}: {text!r}"), text, where, written, account)


def time(text: str, where: str, account: Account) -> Typed:
    """Parse an option that is a time, such as `5y`, converting any unit to hours."""
    return _measured(text, where, account, TIME, "a time, such as 8760h or 5y")


def rate(text: str, where: str, account: Account) -> Typed:
    """Parse an option that is a rate, such as `2/day`, converting any unit to per hour."""
    return _measured(text, where, account, RATE, "a rate, such as 0.1/h or 2/day")


def amount(text: str, where: str, account: Account, column: ColumnSummary | None) -> Typed:
    """Parse an amount and convert it to a column's unit: `$8,000` of `Cost (k$)` is 8."""
    written, mark = _scanned(text, where, account)
    value = resolve(written, mark, f"{where}: {text!r}")
    typed_unit, unit = written.unit or ONE, (column and column.measure) or ONE
    title = repr(column.header) if column else "the column"
    if written.currency and unit.currency and not same_currency(written.currency, unit.currency):
        raise InputError(f"{where} is in {written.currency}, but {title} is in {unit.currency}.")
    size = unit_ratio(typed_unit, unit) if written.unit or written.currency else ONE.size
    if size is None:
        has = f"is in {column.unit!r}" if column and column.unit else "has no unit"
        raise InputError(
            f"{where} is in {written.unit_text!r}, but {title} {has}. "
            "Give a bare number, in the column's own unit."
        )
    return _typed(scaled(value, size), text, where, written, account)


def column_like(text: str, header: str) -> ColumnSummary:
    """Return a stand-in for a column that an option fills, in the unit of the option's text.

    This lets `amount` convert other options to that unit, so that `1MW` can go with `500kW`.
    """
    written = scan(text)
    if written is None or written.unit is None or not written.unit.dimension:
        return ColumnSummary(header, "", "")
    return ColumnSummary(header, "", "", written.unit_text, written.unit)


def _measured(text: str, where: str, account: Account, dimension: Dimension, wanted: str) -> Typed:
    """Parse an option whose unit, if any, must have this dimension.

    `wanted` describes a valid value, for the error message.
    """
    written, mark = _scanned(text, where, account, wanted)
    unit = written.unit or ONE
    if unit.dimension not in ((), dimension) or written.currency:
        raise InputError(f"{where}: {text!r} is not {wanted}.")
    value = scaled(resolve(written, mark, f"{where}: {text!r}"), unit.size)
    typed = _typed(value, text, where, written, account)
    typed.unit = unit if unit.dimension else None
    return typed


def _scanned(
    text: str, where: str, account: Account, wanted: str = "a number"
) -> tuple[Written, str | None]:
    """Return an option's parsed number, and its decimal mark or None if that is unclear."""
    if (written := scan(text.strip().replace("_", ""))) is None:
        raise InputError(f"{where}: {text!r} is not {wanted}.")
    if account.decimal_given or written.currency:  # a price is likely copied from the table
        return written, account.decimal
    return written, None if "," in text or (written.unit and account.decimal == ",") else "."


def _typed(value: Decimal, text: str, where: str, written: Written, account: Account) -> Typed:
    """Wrap a value as an `OptionNumber`, with a caution if its point may separate thousands."""
    typed = Typed(value)
    typed.text = text.strip()
    bare = not (written.currency or written.unit or "," in text or account.decimal_given)
    if bare and account.decimal == "," and len(set(written.values.values())) > 1:
        typed.ambiguity = Ambiguity(
            f"{where} {text} was taken as {typed:g}, though the table has decimal commas. "
            f"To confirm that, write {text}0.\n  "
            + str(Reading.of(f"If it is {written.values[',']}", Setting("decimal", ",")))
        )
    return typed
