"""How subsystems make a system. They stand in series, and this is the one place that says so.

Everything else relies only on what follows from it: a system's terms are the sums of its
subsystems' terms.
"""

import math
from collections.abc import Iterable

import numpy as np


def system_total(subsystem_terms: Iterable[float]) -> float:
    """Log-reliabilities add up, because reliabilities multiply."""
    return math.fsum(subsystem_terms)


def log_reliability(works: np.ndarray, fails: np.ndarray) -> np.ndarray:
    """The logarithm, from whichever of the two chances is the smaller and so has all its digits."""
    with np.errstate(divide="ignore"):
        return np.where(fails < 0.5, np.log1p(-np.minimum(fails, 0.5)), np.log(works))
