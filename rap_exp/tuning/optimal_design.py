"""Designs of any size for any mix of factors, by coordinate exchange (Meyer and Nachtsheim, 1995).

They are I-optimal: they minimise the variance of the fitted response, averaged over the ranges.
"""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from rap_exp.tuning.factors import AnyFactor, CategoricalFactor, Point
from rap_exp.tuning.terms import Term, model_matrix

_MAX_PASSES, _SAMPLE_SIZE = 6, 4000
_RIDGE = 1e-4  # keeps the information matrix invertible while the design is still singular


def count_distinct_points(factors: Sequence[AnyFactor]) -> int:
    """Return the most points that an optimal design over these factors can have."""
    return math.prod(len(_coded_levels(factor)) for factor in factors)


def optimal_points(
    factors: Sequence[AnyFactor], terms: list[Term], size: int, seed: int
) -> list[Point]:
    """Return `size` distinct points from which to fit the terms, or all if there are fewer."""
    levels, rng = list(map(_coded_levels, factors)), np.random.RandomState(seed)
    if count_distinct_points(factors) <= size:
        rows = list(product(*levels))
    else:
        start: dict[tuple[float, ...], None] = {}
        while len(start) < size:
            start[tuple(rng.choice(values) for values in levels)] = None
        rows = _exchange(factors, terms, list(start), rng)
    return [{f.name: f.value(x) for f, x in zip(factors, row, strict=True)} for row in rows]


def _coded_levels(factor: AnyFactor) -> list[float]:
    """Return the levels on offer: each choice, or up to five distinct values of a number."""
    if isinstance(factor, CategoricalFactor):
        return list(range(len(factor.choices)))
    return [factor.coded(x) for x in dict.fromkeys(map(factor.value, np.linspace(-1, 1, 5)))]


def _exchange(
    factors: Sequence[AnyFactor],
    terms: list[Term],
    rows: list[tuple[float, ...]],
    rng: np.random.RandomState,
) -> list[tuple[float, ...]]:
    """Improve a design by changing one level of one point at a time, while that helps."""
    levels = list(map(_coded_levels, factors))

    def expanded(points: object) -> np.ndarray:
        """Return the regression's model matrix for some points, with the intercept."""
        columns = model_matrix(factors, terms, np.array(points, float))
        return np.c_[np.ones(len(columns)), columns]

    sample = expanded(np.transpose([rng.choice(values, _SAMPLE_SIZE) for values in levels]))
    moments, matrix = sample.T @ sample / _SAMPLE_SIZE, expanded(rows)
    for _ in range(_MAX_PASSES):
        before = list(rows)
        for n, row in enumerate(rows):
            changed = ((*row[:k], x, *row[k + 1 :]) for k, xs in enumerate(levels) for x in xs)
            taken = set(rows)
            candidates = [row, *(candidate for candidate in changed if candidate not in taken)]
            others = np.delete(matrix, n, axis=0)
            inverse = np.linalg.inv(others.T @ others + _RIDGE * np.eye(matrix.shape[1]))
            added = expanded(candidates)
            leverage = added @ inverse
            # By Sherman and Morrison's formula, this is the fall in the average variance.
            gains = ((leverage @ moments) * leverage).sum(1) / (1 + (leverage * added).sum(1))
            best = int(np.argmax(gains >= gains.max() * (1 - 1e-9)))  # rounding breaks no tie
            rows[n], matrix[n] = candidates[best], added[best]
        if rows == before:
            break
    return rows
