"""A quadratic in the numeric factors, with its stationary point and its lowest point."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import optimize

from rap_exp.tuning.factors import Factor, Point


@dataclass(frozen=True)
class Quadratic:
    """The function `constant + slope . x + x . curvature . x` of the factors' coded levels."""

    factors: list[Factor]
    constant: float
    slope: np.ndarray
    curvature: np.ndarray

    def predict(self, coded: np.ndarray) -> float:
        """Return the value at a point in coded levels."""
        return float(self.constant + self.slope @ coded + coded @ self.curvature @ coded)

    def stationary_point(self) -> tuple[str, bool]:
        """Return the stationary point's nature, and whether it lies inside the ranges.

        The curvature's eigenvalues make it a "minimum", "maximum", "saddle" or "ridge".
        """
        eigenvalues = np.linalg.eigvalsh(self.curvature)
        if not self.factors or np.abs(eigenvalues).min() <= 0.01 * np.abs(eigenvalues).max():
            return "ridge", False
        inside = bool((np.abs(np.linalg.solve(self.curvature, self.slope) / 2) <= 1).all())
        if eigenvalues[0] < 0 < eigenvalues[-1]:
            return "saddle", inside
        return "minimum" if eigenvalues[0] > 0 else "maximum", inside

    def best_point(self) -> Point:
        """Return the lowest point inside the ranges, with integer factors whole.

        The continuous minimum is found first, and then each way of rounding it is tried.
        """
        if not self.factors:
            return {}
        free = [(-1.0, 1.0)] * len(self.factors)
        starts = [np.zeros(len(free)), *map(np.array, product(*free))]
        relaxed = min((self._descend(start, free) for start in starts), key=self.predict)
        choices = []
        for factor, x in zip(self.factors, relaxed, strict=True):
            below = min(max(math.floor(factor.exact(x)), factor.low), factor.high - 1)
            near = (below, below + 1) if factor.whole else ()
            choices.append([(factor.coded(n), factor.coded(n)) for n in near] or free[:1])
        best = min(
            (self._descend(relaxed, list(box)) for box in product(*choices)), key=self.predict
        )
        return {factor.name: factor.value(x) for factor, x in zip(self.factors, best, strict=True)}

    def _descend(self, start: np.ndarray, box: list[tuple[float, float]]) -> np.ndarray:
        """Return a local minimum within the bounds `box`, found from `start`."""
        scale = max(np.abs(self.slope).max(), np.abs(self.curvature).max(), 1e-300)
        result = optimize.minimize(
            lambda x: (self.predict(x) - self.constant) / scale,
            np.clip(start, *np.transpose(box)),
            jac=lambda x: (self.slope + 2 * self.curvature @ x) / scale,
            bounds=box,
        )
        return np.asarray(result.x)
