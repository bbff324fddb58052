"""Figures as people read them. JSON keeps every digit."""

import math
from decimal import Decimal


def figure(value: float | None) -> str:
    """Ten digits, or as many as it takes to tell a reliability from 1."""
    if value is None:
        return ""
    nines = -math.floor(math.log10(1 - value)) if 0 < 1 - value < 1e-7 else 0
    return f"{value:.{min(max(nines + 2, 10), 16)}g}"


def chance(log_reliability: float) -> str:
    failure = -math.expm1(log_reliability)
    return f"1 - {failure:.4g}" if 0 < failure < 1e-7 else figure(math.exp(log_reliability))


def amount(value: float) -> str:
    return f"{value:,.12g}"


def less(a: float, b: float) -> float:
    return float(Decimal(repr(a)) - Decimal(repr(b)))


def rounded(value: float, digits: int = 6) -> str:
    """So many digits, but never fewer than the whole number has."""
    return f"{value:,.0f}" if 10**digits <= abs(value) < 1e15 else f"{value:,.{digits}g}"


def duration(hours: float) -> str:
    for unit, size in (("days", 24), ("hours", 1), ("minutes", 1 / 60)):
        if hours >= 2 * size:
            return f"{hours / size:.3g} {unit}"
    return f"{hours * 3600:.3g} seconds"
