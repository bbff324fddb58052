"""Every way in which numbers are formatted for people. JSON and CSV keep all digits instead."""

import math
from decimal import ROUND_CEILING, Decimal


def _decimal_place(value: float) -> int:
    """Return the decimal place of a positive number's first digit: 3 for 0.002, and 0 for 2."""
    return -math.floor(math.log10(value))


def format_number(value: float | None) -> str:
    """Format a number to ten digits, or as many as it takes to tell a reliability from 1.

    None gives an empty string.
    """
    if value is None:
        return ""
    nines = _decimal_place(1 - value) if 0 < 1 - value < 1e-7 else 0
    return f"{value:.{min(max(nines + 2, 10), 16)}g}"


def format_probability(log_reliability: float, brief: bool = False) -> str:
    """Format a probability given as its logarithm, as "1 - x" if it is within 1e-7 of 1.

    With `brief`, only four significant digits follow the leading nines.
    """
    works, fails = math.exp(log_reliability), -math.expm1(log_reliability)
    if 0 < fails < 1e-7:
        return f"1 - {fails:.4g}"
    nines = _decimal_place(fails) - 1 if 0 < fails < 0.1 else 0
    return f"{works:.{nines + 4}g}" if brief else format_number(works)


def format_statistic(value: float) -> str:
    """Format a number to six digits, or to fifteen if a reliability would otherwise round to 1."""
    return f"{value:.15g}" if 0 < 1 - value < 1e-4 else f"{value:.6g}"


def row_format(best: float, is_probability: bool) -> str:
    """Return one format spec for all the figures in a table's row, from the row's best figure.

    It shows six significant digits, and at least four of a probability's distance from 1.
    """
    if not (math.isfinite(best) and 1e-4 <= abs(best) < 1e9):
        return ".6g"
    decimals = 5 + _decimal_place(abs(best))
    if is_probability and best < 1:
        decimals = max(decimals, 3 + _decimal_place(1 - best))
    return f".{min(max(decimals, 0), 16)}f"


def format_cell(value: float | None, format_spec: str = ".3g") -> str:
    """Format a number for a table's cell, or return "" if it is None or NaN."""
    return "" if value is None or math.isnan(value) else format(value, format_spec)


def format_whole(value: float | None) -> str:
    """Format a number as an integer with thousands separators, or return "" if it is missing."""
    return format_cell(value, ",.0f")


def round_amount(value: float, up: bool = False) -> float:
    """Round a computed amount to the hundredth, or to six digits if that is finer.

    An amount of at most nine digits was probably typed by a person, and is kept. `up` rounds
    upward.
    """
    exact = Decimal(f"{value:.12g}")
    if not value or not math.isfinite(value) or len(exact.normalize().as_tuple().digits) <= 9:
        return float(exact)
    last_place = Decimal(1).scaleb(max(min(exact.adjusted() - 5, -2), exact.adjusted() - 12))
    return float(exact.quantize(last_place, ROUND_CEILING if up else None))


def format_amount(value: float, up: bool = False) -> str:
    """Format an amount of a resource. Set `up` to round upward an amount that must be enough."""
    return f"{round_amount(value, up):,.12g}"


def decimal_difference(a: float, b: float) -> float:
    """Return a - b in decimal arithmetic, so that 0.3 - 0.1 is exactly 0.2."""
    return float(Decimal(repr(a)) - Decimal(repr(b)))


def format_rounded(value: float, digits: int = 6) -> str:
    """Format a number to so many significant digits, but never round its whole part."""
    return f"{value:,.0f}" if 10**digits <= abs(value) < 1e15 else f"{value:,.{digits}g}"


def format_estimate(value: float) -> str:
    """Format a figure that rests on failure data, to the two digits that such data supports."""
    rounded = float(f"{value:.2g}")
    if not 1e-6 <= abs(rounded) < 1e12:
        return f"{rounded:.2g}"
    return f"{rounded:,.{max(_decimal_place(abs(rounded)) + 1, 0)}f}"


def format_percent(log_probability: float) -> str:
    """Format a probability, given as its logarithm, with two digits of its distance from 0 or 1."""
    works, fails = math.exp(log_probability), -math.expm1(log_probability)
    if fails < 1e-9:
        return f"1 - {fails:.2g}" if fails else "100%"
    if works < fails:
        return f"{format_estimate(100 * works)}%"
    return f"{100 * works:.{max(_decimal_place(100 * fails) + 1, 0)}f}%"


def format_time_estimate(hours: float) -> str:
    """Format a time given in hours to two digits, in the unit from seconds to years that suits."""
    for unit, size in (("years", 8760), ("days", 24), ("hours", 1), ("minutes", 1 / 60)):
        if hours >= 2 * size:
            return f"{format_estimate(hours / size)} {unit}" if hours < math.inf else "for ever"
    return f"{format_estimate(hours * 3600)} seconds"


def format_duration(hours: float) -> str:
    """Format a time given in hours as days, hours, minutes or seconds, whichever suits."""
    for unit, size in (("days", 24), ("hours", 1), ("minutes", 1 / 60)):
        if hours >= 2 * size:
            return f"{hours / size:.3g} {unit}"
    return f"{hours * 3600:.3g} seconds"


def format_ratio(ratio: float) -> str:
    """Format a ratio as a phrase such as "40 times" or "2.5 million times"."""
    for word, size in (("", 1), (" million", 1e6), (" billion", 1e9)):
        if (shown := float(f"{ratio / size:.3g}")) < (1000 if word else 1e6):
            return f"{shown:,g}{word} times"
    return f"{ratio:.2g} times"
