"""Chances as logarithms. A log-reliability holds the digits of both R and 1 - R."""

import math

import numpy as np

LOG_ZERO = -800.0  # exp() of it is 0, and unlike -inf it can be multiplied by no units


def log_reliability(works: np.ndarray, fails: np.ndarray) -> np.ndarray:
    """The logarithm, from whichever of the two chances is the smaller and so has all its digits."""
    with np.errstate(divide="ignore"):
        return np.where(fails < 0.5, np.log1p(-np.minimum(fails, 0.5)), np.log(works))


def log_parallel(log_fails: np.ndarray) -> np.ndarray:
    """`log(1 - exp(x))`, to full precision at both ends."""
    if log_fails.max(initial=-1.0) < -math.log(2):
        return np.asarray(np.log1p(-np.exp(log_fails)))
    return log_reliability(-np.expm1(log_fails), np.exp(log_fails))


def both_chances(log_works: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The reverse of `log_reliability`."""
    return np.exp(log_works), np.abs(np.expm1(log_works))
