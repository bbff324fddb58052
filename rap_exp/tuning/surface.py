"""A quadratic fitted to the responses of a design, with seeds as blocks."""

import math
from dataclasses import dataclass
from itertools import combinations, product
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, stats
from statsmodels.regression.linear_model import OLS

from rap_exp.tuning.factors import Factor, Point


@dataclass(frozen=True)
class Surface:
    """A fitted response surface, `constant + slope . x + x . curvature . x` in coded units."""

    factors: list[Factor]
    constant: float
    slope: np.ndarray
    curvature: np.ndarray
    anova: pd.DataFrame
    r_squared: float  # the share explained of the variation that the seeds leave

    def p(self, source: str) -> float:
        """Return the p-value of a row of the ANOVA table, or 1 if there was nothing to test."""
        p = float(self.anova.set_index("source").p[source])
        return 1.0 if math.isnan(p) else p

    def predict(self, coded: np.ndarray) -> float:
        """Return the fitted response at a point in coded units."""
        return float(self.constant + self.slope @ coded + coded @ self.curvature @ coded)

    def stationary_point(self) -> tuple[str, bool]:
        """Return the stationary point's nature, and whether it lies inside the ranges.

        The curvature's eigenvalues make it a "minimum", "maximum", "saddle" or "ridge".
        """
        eigenvalues = np.linalg.eigvalsh(self.curvature)
        if np.abs(eigenvalues).min() <= 0.01 * np.abs(eigenvalues).max():
            return "ridge", False
        inside = bool((np.abs(np.linalg.solve(self.curvature, self.slope) / 2) <= 1).all())
        return "minimum" if eigenvalues[0] > 0 else "maximum" if eigenvalues[
            -1
        ] < 0 else "saddle", inside

    def best_point(self) -> Point:
        """Return the surface's lowest point inside the ranges, with integer factors whole.

        The continuous minimum is found first, and then each way of rounding it is tried.
        """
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
        """Return a local minimum of the surface within the bounds `box`, found from `start`."""
        scale = max(np.abs(self.slope).max(), np.abs(self.curvature).max(), 1e-300)
        result = optimize.minimize(
            lambda x: (self.predict(x) - self.constant) / scale,
            np.clip(start, *np.transpose(box)),
            jac=lambda x: (self.slope + 2 * self.curvature @ x) / scale,
            bounds=box,
        )
        return np.asarray(result.x)


def fit_surface(factors: list[Factor], points: list[Point], responses: np.ndarray) -> Surface:
    """Fit a quadratic to `responses[point, seed]` by least squares, with its ANOVA table.

    Each seed is a block, with its own constant.
    """
    count, seeds = len(factors), responses.shape[1]
    x = np.array([[f.coded(point[f.name]) for f in factors] for point in points]).repeat(seeds, 0)
    y = responses.ravel()
    pairs = list(combinations(range(count), 2))
    blocks = np.tile(np.eye(seeds), (len(points), 1))
    crossed = [(x[:, a] * x[:, b])[:, None] for a, b in pairs]
    designs = [[blocks], [blocks, x], [blocks, x, *crossed], [blocks, x, *crossed, x**2]]
    designs.append([blocks[:, 1:], np.eye(len(points)).repeat(seeds, 0)])
    by_seed, linear, interacting, quadratic, by_point = (
        OLS(y, np.hstack(d)).fit() for d in designs
    )
    anova = pd.DataFrame(
        [
            _anova_row("surface", by_seed, quadratic, quadratic),
            _anova_row("linear", by_seed, linear, quadratic),
            _anova_row("interactions", linear, interacting, quadratic),
            _anova_row("squares", interacting, quadratic, quadratic),
            ("residual", quadratic.df_resid, quadratic.ssr, np.nan, np.nan),
            _anova_row("lack of fit", quadratic, by_point, by_point),
            ("pure error", by_point.df_resid, by_point.ssr, np.nan, np.nan),
        ],
        columns=["source", "df", "sum of squares", "F", "p"],
    )
    constant, slope, products, squares = np.split(quadratic.params, [seeds, seeds + count, -count])
    curvature = np.diag(squares)
    for (a, b), coefficient in zip(pairs, products, strict=True):
        curvature[a, b] = curvature[b, a] = coefficient / 2
    explained = 1 - quadratic.ssr / by_seed.ssr if np.ptp(responses, axis=0).any() else 0.0
    return Surface(factors, constant.mean(), slope, curvature, anova, explained)


def _anova_row(
    source: str, reduced: Any, full: Any, error: Any
) -> tuple[str, float, float, float, float]:
    """Return the ANOVA row that tests what the `full` fit explains beyond the `reduced` one.

    The row is (source, degrees of freedom, sum of squares, F, p). The residuals of the fit `error`
    estimate the variance.
    """
    df, squares = reduced.df_resid - full.df_resid, max(reduced.ssr - full.ssr, 0.0)
    rounding = 1e-20 * float(error.model.endog @ error.model.endog)
    if df == 0 or squares <= rounding:
        return source, df, squares, np.nan, np.nan
    ratio = squares / df / (max(error.ssr, rounding) / error.df_resid)
    return source, df, squares, ratio, stats.f.sf(ratio, df, error.df_resid)
