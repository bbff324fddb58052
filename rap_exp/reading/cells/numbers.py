"""Parses numbers as people write them: `95%`, `$1,249.99`, `1.200,-`, `25k`, `1.2×10⁻⁶`, `1:30`.

Every character must be part of the number, its sign or its unit, or the text is not a number.
"""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from rap_exp.errors import InputError
from rap_exp.parts.ambiguity import OptionSetting, Reading, ambiguity_error
from rap_exp.parts.currencies import CURRENCY, currency_named, same_currency
from rap_exp.parts.units_of_measure import MONEY, Unit, parse_unit, plain_text, scaled

# Matches a number that can be read in only one way. 1.250 does not match, since its point may be a
# thousands separator.
PLAIN_NUMBER = re.compile(r"[0-9]{1,30}|0\.[0-9]{1,30}|[0-9]{1,30}\.(?![0-9]{3}$)[0-9]{1,30}")
_NUMBER = re.compile(
    rf"(?P<before>[+-])? ?(?P<prefix>{CURRENCY})? ?(?P<after>[+-])? ?"
    r"(?:10 ?\^ ?(?P<power>[+-]?\d{1,3})|(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?(?:[.,](?:--?|—)?)?)"
    r"(?: ?[eE](?P<exponent>[+-]?\d{1,3})"
    r"| ?[x×*·] ?10(?: ?(?:\^|\*\*) ?|(?=-))(?P<times>[+-]?\d{1,3}))?)"
    r"(?![\d^]) ?(?P<unit>[^\d^(x×*·,.@=-].*?)??(?P<trailing>-)?"
)
_STARTS_LIKE_NUMBER = re.compile(r"\D{0,12}\d")
_DURATION = re.compile(r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9]))?(?: ?h(?:rs?|ours?)?)?")
HOURS_AND_MINUTES = "h:mm"
_SEPARATOR_VARIANTS = str.maketrans("’٫٬", "'.'")


class ParsedNumber(NamedTuple):
    """A number as it was written: its value under each decimal mark, and its unit."""

    values: dict[str, Decimal]  # by decimal mark, with any % already applied
    percent: bool = False
    currency: str = ""
    unit: Unit | None = None  # a multiplier or a unit of measure, still to be applied
    unit_text: str = ""


@lru_cache(maxsize=65536)
def parse_number(text: str) -> ParsedNumber | None:
    """Parse text as a number under both decimal marks, or return None if it is not one."""
    if PLAIN_NUMBER.fullmatch(text):
        return ParsedNumber(dict.fromkeys("." if "." in text else ".,", Decimal(text)))
    text = plain_text(text).translate(_SEPARATOR_VARIANTS).lstrip("'").strip()
    if wrapped := re.fullmatch(r'="?([^"]*)"?', text):  # how exports keep a cell as typed
        text = wrapped[1]
    if clock := _DURATION.fullmatch(text):
        seconds = Decimal(3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3] or 0))
        form = HOURS_AND_MINUTES + ":ss" * bool(clock[3])
        return ParsedNumber(dict.fromkeys(".,", seconds), unit=parse_unit("s"), unit_text=form)
    if bracketed := re.fullmatch(rf"({CURRENCY})? ?\((.+)\)", text):  # accountants write -5 as (5)
        text = f"-{bracketed[1] or ''}{bracketed[2]}"
    match = _NUMBER.fullmatch(text) if len(text) < 100 else None
    if match is None:
        return None
    signs = "".join(sign for sign in match.group("before", "after", "trailing") if sign)
    unit_text = match["unit"] or ""
    unit = parse_unit(unit_text) if unit_text else None
    if len(signs) > 1 or (unit_text and (unit is None or _has_a_second_number(unit_text))):
        return None
    exponent = match["power"] or match["exponent"] or match["times"]
    percent = unit_text == "%"
    values = {
        mark: Decimal(f"{signs}{plain}e{int(exponent or 0) - 2 * percent}")
        for mark in ".,"
        if (plain := _normalize_digits(match["digits"] or "1", mark))
    }
    if len(values) == 2 and (percent or exponent):  # these never have thousands separators
        values = {m: v for m, v in values.items() if m in (match["digits"] or "")} or values
    currency = currency_named(match["prefix"] or "")
    if unit is not None and unit.currency:
        if currency and not same_currency(currency, unit.currency):
            return None
        currency = unit.currency
    if percent or (unit is not None and unit.dimension == MONEY and unit.size == 1):
        unit, unit_text = None, ""
    return ParsedNumber(values, percent, currency, unit, unit_text) if values else None


def is_number(cell: str | float) -> bool:
    """Return whether a cell is a number, or text that can be parsed as one."""
    if not isinstance(cell, str) or PLAIN_NUMBER.fullmatch(cell):
        return True
    return _STARTS_LIKE_NUMBER.match(cell) is not None and parse_number(cell) is not None


def _has_a_second_number(unit_text: str) -> bool:
    """Return whether the text after a number holds another number, and so is not a unit.

    `2 of 3` and `5 y 6 mo` have a second number. `5 per 1000 h` has only a unit.
    """
    numerator = re.split(r"/|\bper\b", unit_text)[0]
    return bool(re.search(r"(?<![m^-])\d", numerator) or re.fullmatch(r"/ ?\d{1,2}", unit_text))


def _normalize_digits(digits: str, mark: str) -> str | None:
    """Return the digits as `1234.5`, or None if they are malformed for this decimal mark."""
    if digits[-1] in "-—":  # 1200,- is a price with no cents
        digits = digits.rstrip("-—")
        if digits[-1] != mark:
            return None
    whole, _, fraction = digits.partition(mark)
    if fraction and not fraction.isdigit():
        return None
    if whole and not whole.isdigit():
        western = r"[1-9]\d{0,2}([.,' ])\d{3}(\1\d{3})*"
        indian = r"[1-9]\d?(,\d\d)+,\d{3}"
        if not re.fullmatch(f"{western}|{indian}", whole):
            return None
    return f"{re.sub(r'[^0-9]', '', _ascii_digits(whole)) or 0}.{_ascii_digits(fraction)}"


def _ascii_digits(digits: str) -> str:
    """Return the text with the digits of any script replaced by ASCII digits."""
    return digits if digits.isascii() else "".join(str(unicodedata.decimal(c, c)) for c in digits)


def evident_decimal_marks(numbers: Iterable[ParsedNumber | None]) -> set[str]:
    """Return the decimal marks that these numbers reveal, by being readable only with one.

    If none does, an amount such as `$8,000` reveals a decimal point.
    """
    written = [number for number in numbers if number is not None]
    marks = {next(iter(number.values)) for number in written if len(number.values) == 1}
    return marks or {"." for number in written if _is_grouped_dollar_amount(number)}


def _is_grouped_dollar_amount(number: ParsedNumber) -> bool:
    """Return whether the number is in dollars or pounds and has a comma, like `$8,000`.

    Such a comma is a thousands separator.
    """
    return (
        number.currency in ("$", "US$", "USD", "£", "GBP")
        and number.values["."] > number.values[","]
    )


def resolve_value(number: ParsedNumber, mark: str | None, where: str) -> Decimal:
    """Return the number's value, without applying its unit.

    Where the value depends on the decimal mark, as with `1,250`, `mark` decides. If that is None, a
    question is raised, which names the input by `where`.
    """
    readings = set(number.values.values())
    if len(readings) == 1:
        return readings.pop()
    if mark is None and _is_grouped_dollar_amount(number):
        mark = "."
    if mark is None:
        point, comma = (f"{number.values[candidate].normalize():f}" for candidate in ".,")
        low, high = sorted((point, comma), key=float)
        options = (
            Reading.of(f"If it is {point}", OptionSetting("decimal", ".")),
            Reading.of(f"If it is {comma}", OptionSetting("decimal", ",")),
        )
        # A separator before three digits more often sets off thousands.
        order = 1 if point == high else -1
        raise ambiguity_error(f"{where} could mean {low} or {high}.", *options[::order])
    return number.values[mark]


def dimensionless_value(number: ParsedNumber, mark: str | None, where: str) -> Decimal:
    """Return the value of a number that may have a multiplier or currency, but no other unit.

    `mark` and `where` are as in `resolve`.
    """
    value = resolve_value(number, mark, where)
    if number.unit is None:
        return value
    if number.unit.dimension not in ((), MONEY):
        raise InputError(f"{where} has the unit {number.unit_text!r}, where none belongs.")
    return scaled(value, number.unit.size)


def check_decimal_mark(decimal: str | None) -> None:
    """Raise an `InputError` unless the decimal mark is a point, a comma or None."""
    if decimal not in (None, ".", ","):
        raise InputError(f"The decimal mark is {decimal!r}, but it must be '.' or ','.")
