"""Options given as text, in the grammar of a table's cells: `5y`, `25k`, `$8,000`, `99.9%`."""

from decimal import Decimal

from rap_exp.errors import InputError
from rap_exp.parts.ambiguity import Ambiguity, Reading, Setting
from rap_exp.parts.currencies import same_currency
from rap_exp.parts.reading_report import Account, ColumnSummary
from rap_exp.parts.units_of_measure import ONE, RATE, TIME, Dimension, Unit, scaled
from rap_exp.reading.cells.numbers import Written, pure, resolve, scan
from rap_exp.reading.cells.values import unit_ratio


class Typed(float):
    """A number that remembers how it was written. With a unit, it is in hours or per hour."""

    text: str = ""
    unit: Unit | None = None  # of a time or a rate
    ambiguity: Ambiguity | None = None


def number(text: str, where: str, account: Account) -> Typed:
    written, mark = _scanned(text, where, account)
    return _typed(pure(written, mark, f"{where}: {text!r}"), text, where, written, account)


def time(text: str, where: str, account: Account) -> Typed:
    return _measured(text, where, account, TIME, "a time, such as 8760h or 5y")


def rate(text: str, where: str, account: Account) -> Typed:
    return _measured(text, where, account, RATE, "a rate, such as 0.1/h or 2/day")


def amount(text: str, where: str, account: Account, column: ColumnSummary | None) -> Typed:
    """An amount of a column, in the column's unit: `$8,000` of `Cost (k$)` is 8."""
    written, mark = _scanned(text, where, account)
    value = resolve(written, mark, f"{where}: {text!r}")
    own, unit = written.unit or ONE, (column and column.measure) or ONE
    title = repr(column.header) if column else "the column"
    if written.currency and unit.currency and not same_currency(written.currency, unit.currency):
        raise InputError(f"{where} is in {written.currency}, but {title} is in {unit.currency}.")
    size = unit_ratio(own, unit) if written.unit or written.currency else ONE.size
    if size is None:
        has = f"is in {column.unit!r}" if column and column.unit else "has no unit"
        raise InputError(
            f"{where} is in {written.unit_text!r}, but {title} {has}. "
            "Give a bare number, in the column's own unit."
        )
    return _typed(scaled(value, size), text, where, written, account)


def column_like(text: str, header: str) -> ColumnSummary:
    """Stands for a column that an option fills, so that `1MW` can go with `500kW`."""
    written = scan(text)
    if written is None or written.unit is None or not written.unit.dimension:
        return ColumnSummary(header, "", "")
    return ColumnSummary(header, "", "", written.unit_text, written.unit)


def _measured(text: str, where: str, account: Account, dimension: Dimension, wanted: str) -> Typed:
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
    """The number, and the decimal mark to read it with if there is one to go by."""
    if (written := scan(text.strip().replace("_", ""))) is None:
        raise InputError(f"{where}: {text!r} is not {wanted}.")
    if account.decimal_given or written.currency:  # a price is likely copied from the table
        return written, account.decimal
    return written, None if "," in text or (written.unit and account.decimal == ",") else "."


def _typed(value: Decimal, text: str, where: str, written: Written, account: Account) -> Typed:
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
