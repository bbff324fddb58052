"""The one rule for ties: merits that differ only by rounding are equal.

A merit is a life or the logarithm of a probability, so a relative rule tells 1 - 1e-18 from 1 -
1e-15.
"""

import math

import numpy as np

TIE = 1e-11
PROOF = TIE / 10  # a proof rules out any gain above this, so that it also settles every tie


def just_above(merit: float, tolerance: float = TIE) -> float:
    """Return the value that another merit must exceed to be better than this one."""
    return merit + tolerance * abs(merit) if math.isfinite(merit) else merit


def just_below(merit: float) -> float:
    """Return the value that another merit must reach to be as good as this one."""
    return -just_above(-merit)


def beats(merit: float, other: float) -> bool:
    """Return whether `merit` is higher than `other` by more than rounding."""
    return merit > just_above(other)


def rounded_for_ties(merits: np.ndarray) -> np.ndarray:
    """Round merits to the digits that matter, so that tied merits sort as equal."""
    merits = np.clip(merits, -1e300, 1e300)
    leading = np.floor(np.log10(np.maximum(np.abs(merits), 1e-290)))
    last_digit = 10.0 ** (leading + round(math.log10(TIE)))
    return np.asarray(np.rint(merits / last_digit) * last_digit)
