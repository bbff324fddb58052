"""Boxes around a design's totals by level, and the linear bound that holds within a box.

With V_j the sum of a design's values at level j, the objective is `sum_j s_j exp(V_j)`. Between
`low_j` and `high_j`, exp lies under its chord. So within a box the objective is at most a linear
function of V, which is a sum over the subsystems.
"""

import math
from typing import NamedTuple

import numpy as np

from rap_exp.parts.log_probability import log_reliability, to_probabilities

_SLACK = 1e-13  # relative; a limit that is computed gives way by this, against rounding


def surplus(totals: np.ndarray, shares: np.ndarray, merit: float) -> np.ndarray:
    """Return how far the objective at some totals exceeds `exp(merit)`, without cancellation."""
    if merit > -0.7:
        return np.asarray(np.expm1(totals) @ shares - math.expm1(merit))
    return np.asarray(np.exp(totals) @ shares - math.exp(merit))


class LevelBox(NamedTuple):
    """The designs whose total at each level is between `low` and `high`. Either may be -inf."""

    low: np.ndarray
    high: np.ndarray

    def tightened(self, shares: np.ndarray, merit: float) -> "LevelBox | None":
        """Return the part of the box where a design could beat `merit`, or None if there is none.

        A higher level is never easier to meet, so the totals fall from each level to the next.
        """
        high = np.minimum.accumulate(self.high)
        if (spare := float(surplus(high, shares, merit))) <= 0:
            return None
        spare += _SLACK * (spare + min(-math.expm1(merit), math.exp(merit)))
        works, fails = to_probabilities(high)
        least = log_reliability(np.maximum(works - spare / shares, 0), fails + spare / shares)
        low = np.maximum.accumulate(np.maximum(self.low, least * (1 + _SLACK))[::-1])[::-1]
        return LevelBox(low, high) if (low <= high).all() else None

    def slopes(self, shares: np.ndarray) -> np.ndarray:
        """Return the slope of each level's chord, times its share. It is 0 if `low` is -inf."""
        slopes, finite = np.zeros(len(shares)), np.isfinite(self.low)
        width = np.maximum(self.high[finite] - self.low[finite], 1e-300)
        slopes[finite] = np.exp(self.high[finite]) * (-np.expm1(-width) / width)
        return np.asarray(slopes * shares)

    def overestimates(self, shares: np.ndarray, totals: np.ndarray) -> np.ndarray:
        """Return, by level, how far the chord is above the objective at a design's totals."""
        inside = (totals < self.high) & ((totals > self.low) | np.isneginf(self.low))
        high, drop, errors = self.high[inside], totals[inside] - self.high[inside], 0.0 * shares
        chord = self.slopes(shares)[inside] * np.maximum(drop, -1e300)
        errors[inside] = np.maximum(chord - shares[inside] * np.exp(high) * np.expm1(drop), 1e-320)
        return errors

    def split(self, level: int, below: float, above: float) -> tuple["LevelBox", "LevelBox"]:
        """Return the boxes in which one level's total is at most `below`, and at least `above`."""
        low, high = self.low.copy(), self.high.copy()
        low[level], high[level] = above, below
        return LevelBox(self.low, high), LevelBox(low, self.high)
