"""Probabilities as logarithms. A log-reliability keeps the digits of both R and 1 - R."""

import math

import numpy as np

LOG_ZERO = -800.0  # stands for log(0): its exp() is 0, but unlike -inf it gives 0 times 0 units


def log_reliability(works: np.ndarray, fails: np.ndarray) -> np.ndarray:
    """Return `log(works)`, from whichever probability is smaller and so more precise."""
    with np.errstate(divide="ignore"):
        return np.where(fails < 0.5, np.log1p(-np.minimum(fails, 0.5)), np.log(works))


def log_parallel(log_fails: np.ndarray) -> np.ndarray:
    """Return `log(1 - exp(log_fails))`, to full precision near both 0 and 1."""
    if log_fails.max(initial=-1.0) < -math.log(2):
        return np.asarray(np.log1p(-np.exp(log_fails)))
    return log_reliability(-np.expm1(log_fails), np.exp(log_fails))


def to_probabilities(log_works: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the probabilities of working and of failing, the inverse of `log_reliability`."""
    return np.exp(log_works), np.abs(np.expm1(log_works))
