"""Units of measure: one grammar for headers, cells, cell formats and options.

A unit is a product of factors, of which those after `/` or `per` divide. A factor is a number, a
word for one, a share or a named unit: `failures per 10⁶ h`, `x1000 hrs`, `%/yr`, `k€`, `m³/h`.
"""

import re
import unicodedata
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from rap_exp.parts.currencies import CURRENCY, currency_named

Dimension = tuple[tuple[str, int], ...]
TIME: Dimension = (("time", 1),)
RATE: Dimension = (("time", -1),)
MONEY: Dimension = (("money", 1),)


class Unit(NamedTuple):
    """A unit of measure: a scale, the powers of its base dimensions, and any currency."""

    scale: Fraction = Fraction(1)  # in hours, watts, kilograms or metres
    dimension: Dimension = ()
    # 1/100 for %. It is kept apart from the scale, since `%/yr` may be a share and a period.
    share: Fraction = Fraction(1)
    currency: str = ""

    @property
    def size(self) -> Fraction:
        """The factor that converts a number in this unit to base units, the share included."""
        return self.scale * self.share

    def times(self, other: "Unit", power: int = 1) -> "Unit":
        """Return this unit multiplied by `other` raised to `power`."""
        powers = dict(self.dimension)
        for base, exponent in other.dimension:
            powers[base] = powers.get(base, 0) + exponent * power
        return Unit(
            self.scale * other.scale**power,
            tuple(sorted(item for item in powers.items() if item[1])),
            self.share * other.share**power,
            self.currency or other.currency,
        )


ONE = Unit()


def _units_by_name(dimension: Dimension, sizes: dict[str, int | str]) -> dict[str, Unit]:
    """Return units of one dimension by name. A key of `sizes` is space-separated synonyms."""
    return {
        name: Unit(Fraction(size), dimension)
        for names, size in sizes.items()
        for name in names.split()
    }


# Only these names are case-sensitive. Lower-case `mh`, below, means a million hours.
_CASE_SENSITIVE = _units_by_name((), {"M MM": 10**6}) | _units_by_name(
    (("power", 1),), {"mW": "1/1000"}
)
_UNITS = {
    **_units_by_name(
        (), {"k thousand tsd": 1000, "million mio mill mn": 10**6, "billion bn": 10**9}
    ),
    **_units_by_name((), {"pc pcs piece ea each off stk": 1}),
    **_units_by_name(TIME, {"ms": "1/3600000", "s sec second": "1/3600", "min minute": "1/60"}),
    **_units_by_name(
        TIME, {"h hr hour fh std stunde stunden heure hora ore ч час 小时 時間 시간": 1}
    ),
    **_units_by_name(TIME, {"kh khr khour": 1000, "mh mhr mhour": 10**6}),
    **_units_by_name(TIME, {"d day tag tage jour dia día 天": 24, "wk week": 168}),
    **_units_by_name(TIME, {"mo mth month monat monate mois mes meses": 730}),
    **_units_by_name(TIME, {"y yr year annum jahr jahre an año anni год лет 年": 8760}),
    **_units_by_name(RATE, {"fit": "1e-9", "fpbh": "1e-9", "fpmh": "1e-6", "fph": 1}),
    **_units_by_name(RATE, {"fpy annual annually annualized annualised yearly": "1/8760"}),
    **_units_by_name((("power", 1),), {"w watt": 1, "kw kwe": 1000, "mw mwe": 10**6, "gw": 10**9}),
    **_units_by_name((("power", 1),), {"hp": "745.69987158227"}),
    **_units_by_name((("apparent power", 1),), {"va": 1, "kva": 1000, "mva": 10**6}),
    **_units_by_name((("power", 1), ("time", 1)), {"wh": 1, "kwh": 1000, "mwh": 10**6}),
    **_units_by_name((("mass", 1),), {"g gram": "1/1000", "kg": 1, "t tonne": 1000}),
    **_units_by_name((("mass", 1),), {"lb": "0.45359237", "oz": "0.028349523125"}),
    **_units_by_name(
        (("length", 1),), {"mm": "1/1000", "cm": "1/100", "m": 1, "km": 1000, "ft": "0.3048"}
    ),
    **_units_by_name((("length", 3),), {"ml cc": "1e-6", "l litre liter": "1/1000"}),
    **_units_by_name((("length", 3), ("time", -1)), {"gpm": "0.22712470704", "lpm": "0.06"}),
    **_units_by_name((("bit", 1),), {"gb": 8 * 10**9, "tb": 8 * 10**12}),
    **_units_by_name((("bit", 1), ("time", -1)), {"mbps": 3600 * 10**6, "gbps": 3600 * 10**9}),
    **{name: Unit(share=Fraction(1, 100)) for name in ("%", "percent", "pct", "percentage")},
    "‰": Unit(share=Fraction(1, 1000)),
    "ppm": Unit(share=Fraction(1, 10**6)),
}
_FILLERS = {"in", "of", "x", "×", "*", "·", "@", "at", "over", "for", "after", "=", ",", "."}
_COUNTED_WORDS = {
    "f",
    "fail",
    "fails",
    "failure",
    "failures",
    "event",
    "events",
    "repairs",
    "faults",
}
_COUNTED_WORDS |= {"operating", "op", "calendar", "flight", "flt", "unit", "run", "running"}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_TOKEN = re.compile(
    r"10 ?(?:\^|\*\*) ?\(?[+-]?\d{1,2}\)?|10-\d{1,2}(?!\d)|(?<![^\W\d_xX])[eE][+-]?\d{1,2}(?!\d)"
    r"|\^[+-]?\d|(?<=[^\W\d_])-1(?!\d)|(?<=m)[23](?!\d)|'?000'?s?(?!\d)"
    r"|[1-9]\d{0,2}(?:[,.' ]000)+(?!\d)|\d{1,15}(?:\.\d{1,15})?(?:[eE][+-]?\d{1,2})?"
    rf"|{CURRENCY}(?![a-z]{{2}})|[^\W\d_]+|[^\s_()\[\]-]"
)


def plain_text(text: str) -> str:
    """Return text in plain characters. A superscript stays an exponent, so 10⁵ is never 105."""
    if text.isascii():
        return text
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda m: "^" + m[0].translate(_SUPERSCRIPTS), text)
    return unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit | None:
    """Return the unit that the whole text names, or None."""
    text = re.sub(r"^t ?=", "", plain_text(text))
    if clock := re.fullmatch(r"(?i)(\[?hh?\]?:mm(:ss)?)|mm?:ss", text):
        return _UNITS["hour" if clock[1] else "minute"]
    factors: list[tuple[Unit, int]] = []
    power, needs_divisor = 1, False
    for token in _TOKEN.findall(text) if len(text) < 60 else ():
        word = token.casefold()
        if word in ("/", "per", "pro", "par"):
            power, needs_divisor = -1, True
        elif factors and re.fullmatch(r"\^[+-]?\d|-1", word):
            factors[-1] = factors[-1][0], factors[-1][1] * int(word.lstrip("^"))
        elif word in ("2", "3") and factors and factors[-1][0].dimension == (("length", 1),):
            factors[-1] = factors[-1][0], factors[-1][1] * int(word)
        elif word == "a" and power < 0:  # per annum; alone it is an ampere, or a name
            factors.append((_UNITS["year"], power))
            needs_divisor = False
        elif (factor := _parse_factor(token)) is not None:
            factors.append((factor, power))
            needs_divisor = False
        elif word in _COUNTED_WORDS:
            needs_divisor = False
        elif word not in _FILLERS:
            return None
    unit = ONE
    for factor, exponent in factors:
        unit = unit.times(factor, exponent)
    return unit if factors and not needs_divisor else None


@lru_cache(maxsize=4096)
def cancelled_dimensions(text: str) -> frozenset[Dimension]:
    """Return the dimensions that cancel in a pure ratio, such as time in `min/yr`."""
    if (unit := parse_unit(text)) is None or unit.dimension:
        return frozenset()
    factors = map(_parse_factor, _TOKEN.findall(plain_text(text)))
    return frozenset(factor.dimension for factor in factors if factor and factor.dimension)


def _parse_factor(token: str) -> Unit | None:
    """Return the unit that one token names (a named unit, a currency or a number), or None."""
    word = token.casefold()
    if token in _CASE_SENSITIVE:
        return _CASE_SENSITIVE[token]
    if named := _UNITS.get(word) or (len(word) > 2 and _UNITS.get(word.removesuffix("s"))):
        return named
    if currency := currency_named(token):  # try the whole token first: MX$ is no million X$
        return Unit(dimension=MONEY, currency=currency)
    if token[0] in "kKMT" and (currency := currency_named(token[1:])):
        return Unit(Fraction(10**6 if token[0] == "M" else 1000), MONEY, currency=currency)
    if ten := re.fullmatch(r"(?:10 ?(?:\^|\*\*) ?\(?|10(?=-)|e)([+-]?\d+)\)?", word):
        return Unit(Fraction(10) ** int(ten[1]))
    if re.fullmatch(r"'?000'?s?", word):
        return Unit(Fraction(1000))
    if re.fullmatch(r"\d+([,.' ]000)+", word):
        return Unit(Fraction(re.sub(r"\D", "", word)))
    # Not 10E-6, which is 1e-5 to a computer and 1e-6 to most who write it.
    if re.fullmatch(r"[0-9.]*[0-9](e[+-]?[0-9]+)?", word) and not word.startswith("10e"):
        return Unit(Fraction(word)) if Fraction(word) else None
    return None


def scaled(value: Decimal, size: Fraction) -> Decimal:
    """Return a decimal multiplied by a fraction."""
    return value if size == 1 else value * size.numerator / size.denominator
