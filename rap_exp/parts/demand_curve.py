"""A demand curve: the levels that a varying demand takes, and how long each one lasts."""

import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from rap_exp.errors import InputError, LimitError
from rap_exp.parts.log_probability import log_reliability, to_probabilities
from rap_exp.parts.ranges import NOT_NEGATIVE

MAX_LEVELS = 10_000


class DemandCurve(tuple[tuple[float, float], ...]):
    """Pairs of a level and its duration, with the levels distinct and in ascending order."""

    text = ""  # the path of the table that it was read from, if any

    @classmethod
    def of(cls, pairs: Iterable[tuple[object, object]], where: str) -> "DemandCurve":
        """Check pairs of a level and a duration, and add up the durations of equal levels."""
        durations: dict[float, list[float]] = defaultdict(list)
        for given, duration in pairs:
            level = NOT_NEGATIVE.validate(given, f"{where}: a level")
            if lasts := NOT_NEGATIVE.validate(duration, f"{where}: the duration of {level:g}"):
                durations[level].append(lasts)
        if not any(durations):
            raise InputError(f"{where} needs a level above 0 with a duration above 0.")
        if len(durations) > MAX_LEVELS:
            raise LimitError(
                f"{where} has {len(durations):,} levels; the limit is {MAX_LEVELS:,}. Round them."
            )
        return cls((level, math.fsum(durations[level])) for level in sorted(durations))

    @property
    def levels(self) -> np.ndarray:
        """The levels, in ascending order."""
        return np.array([level for level, _ in self])

    @property
    def shares(self) -> np.ndarray:
        """The share of the time for which the demand is at each level."""
        durations = np.array([duration for _, duration in self])
        return np.asarray(durations / durations.sum())

    @property
    def peak(self) -> float:
        """The highest level."""
        return self[-1][0]


def log_mean(values: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Return `log(sum(shares * exp(values)))` over the last axis, precisely near both 0 and 1."""
    works, fails = to_probabilities(values)
    return log_reliability(works @ shares, fails @ shares)
