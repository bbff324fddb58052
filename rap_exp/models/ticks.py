"""Exact resource arithmetic.

Usage is counted in ticks, the finest decimal place that a resource's amounts use. Ticks are whole
numbers held in floats, so sums are exact in any order and three units at 0.1 fit a budget of 0.3.
Nothing is ever indexed by ticks: their number costs nothing.
"""

import math
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from rap_exp.errors import LimitError

_DIGITS = 15  # every whole number of this many digits is a float


@dataclass(frozen=True)
class Tick:
    """The smallest step in which one resource is counted, which is 10^-decimals."""

    decimals: int
    # Amounts with more digits than fit, such as 1/3, are rounded. The budget then gives way by
    # the most that those roundings can add up to.
    tolerance: int = 0

    def count(self, amounts: np.ndarray) -> np.ndarray:
        """Convert amounts to whole numbers of ticks."""
        return np.rint(amounts * 10.0**self.decimals)

    def limit(self, budget: float | None) -> float:
        """Return the most ticks that fit a budget. With no budget, more than any design can use."""
        beyond = 2 * 10**_DIGITS
        if budget is None:
            return float(beyond)
        ticks = math.floor(Decimal(repr(budget)).scaleb(self.decimals)) + self.tolerance
        return float(max(min(ticks, beyond), -beyond))

    def amounts(self, ticks: np.ndarray) -> np.ndarray:
        """Convert an array of ticks to the table's units."""
        size = 10.0 ** abs(self.decimals)
        return np.asarray(ticks / size if self.decimals >= 0 else ticks * size)

    def amount(self, ticks: float) -> float:
        """Convert ticks to the table's units, with no rounding error beyond the float's own."""
        return float(Decimal(int(ticks)).scaleb(-self.decimals))


def finest_tick(reach: float, roundings: int) -> Tick:
    """Return the finest tick for a total as large as `reach`, summed from rounded terms."""
    decimals = math.floor(_DIGITS - math.log10(reach)) if reach > 0 else 0
    return Tick(min(decimals, 300), (roundings + 1) // 2)


def tick_for(amounts: np.ndarray, units: int, reach: float, resource: str) -> Tick:
    """Return the coarsest tick that counts every amount exactly, in up to `units` units."""
    finest = finest_tick(reach, units)
    for decimals in range(min(finest.decimals + 1, 23)):
        if (Tick(decimals).count(amounts) / 10.0**decimals == amounts).all():
            return Tick(decimals)
    error = np.abs(finest.count(amounts) / 10.0**finest.decimals - amounts)
    if (error > 1e-6 * np.abs(amounts)).any():
        raise LimitError(
            f"The amounts of {resource!r} span more than {_DIGITS} digits, so they cannot be "
            "added exactly. Round the smallest, or remove the largest."
        )
    return finest
