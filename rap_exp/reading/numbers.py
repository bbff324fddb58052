"""Numbers as people write them: `95%`, `$1,249.99`, `1.249,99 €`, `(12)`, `1e-6`."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from rap_exp.errors import InputError

_CODES = "USD|EUR|GBP|JPY|CNY|RMB|CHF|CAD|AUD|NZD|INR|BRL|MXN|SEK|NOK|DKK|PLN|CZK|RUB|KRW|ZAR"
_CURRENCY = rf"(?:[A-Z]{{0,2}}\$|[€£¥₹₽₩₺₪₫฿₴元円]|{_CODES}|kr\.?|zł|Kč|Fr\.|Rs\.?|руб\.?)"
_NUMBER = re.compile(
    rf"(?P<before>[+-])? ?(?P<prefix>{_CURRENCY})? ?(?P<after>[+-])? ?"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?[.,]?)(?P<exponent>[eE][+-]?\d{1,3})?"
    rf" ?(?P<percent>%)? ?(?P<suffix>{_CURRENCY})?(?P<trailing>-)?"
)
_SAME = str.maketrans("−–’٫٬", "--'.'")


class Written(NamedTuple):
    """A number's possible values, by decimal mark, and the signs around it."""

    values: dict[str, Decimal]
    percent: bool
    currency: str


def scan(text: str) -> Written | None:
    """Every reading of the text as a number; None if it has none."""
    text = unicodedata.normalize("NFKC", text).translate(_SAME).lstrip("'").strip()
    if wrapped := re.fullmatch(r'="?([^"]*)"?', text):  # how exports keep a cell as typed
        text = wrapped[1]
    if bracketed := re.fullmatch(rf"({_CURRENCY})? ?\((.+)\)", text):  # an accountant's minus
        text = f"-{bracketed[1] or ''}{bracketed[2]}"
    match = _NUMBER.fullmatch(text) if len(text) < 100 else None
    if match is None:
        return None
    signs = [sign for sign in match.group("before", "after", "trailing") if sign]
    values = {}
    for mark in ".,":
        if len(signs) <= 1 and (plain := _plain(match["digits"], mark)):
            value = Decimal("".join(signs) + plain + (match["exponent"] or ""))
            values[mark] = value.scaleb(-2) if match["percent"] else value
    currency = match["prefix"] or match["suffix"] or ""
    return Written(values, bool(match["percent"]), currency) if values else None


def _plain(digits: str, mark: str) -> str | None:
    """The digits without separators, if they are well formed with this decimal mark."""
    whole, _, fraction = digits.partition(mark)
    if fraction and not fraction.isdigit():
        return None
    if whole and not whole.isdigit():
        western = r"[1-9]\d{0,2}([.,' ])\d{3}(\1\d{3})*"
        indian = r"[1-9]\d?(,\d\d)+,\d{3}"
        if not re.fullmatch(f"{western}|{indian}", whole):
            return None
    return f"{re.sub(r'[^0-9]', '', _ascii(whole)) or 0}.{_ascii(fraction) or 0}"


def _ascii(digits: str) -> str:
    return "".join(str(unicodedata.decimal(c, c)) for c in digits)


def evident_marks(numbers: Iterable[Written | None]) -> set[str]:
    """The decimal marks that some number can only be read with."""
    return {next(iter(n.values)) for n in numbers if n is not None and len(n.values) == 1}


def resolve(number: Written, mark: str | None, where: str) -> Decimal:
    """The value, `mark` deciding where there are two, as with `1,250`."""
    readings = set(number.values.values())
    if len(readings) == 1:
        return readings.pop()
    if mark is None:
        low, high = (f"{value.normalize():f}" for value in sorted(readings))
        raise InputError(
            f"{where} could mean {low} or {high}. "
            "Write it without a thousands separator, or give the decimal mark (--decimal)."
        )
    return number.values[mark]


def check_mark(decimal: str | None) -> None:
    if decimal not in (None, ".", ","):
        raise InputError(f"The decimal mark is {decimal!r}, but it must be '.' or ','.")
