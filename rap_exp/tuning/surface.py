"""A second-order response surface, fitted to the responses of a design with seeds as blocks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, stats
from statsmodels.regression.linear_model import OLS

from rap_exp.tuning.factors import AnyFactor, CategoricalFactor, Factor, Point
from rap_exp.tuning.quadratic import Quadratic
from rap_exp.tuning.terms import Term, model_matrix, model_terms

AnovaRow = tuple[str, float, float, float, float]  # source, df, sum of squares, F and p


@dataclass(frozen=True)
class Surface:
    """A fitted response surface.

    Attributes:
        factors: The factors, whose coded levels are the surface's variables.
        terms: The model's terms. Their coefficients follow the seeds' constants in `fit.params`.
        fit: The least-squares fit, from statsmodels.
        anova: A row for the whole surface, for each term, and for the residual and its two parts.
        r_squared: The share explained of the variation that the seeds leave.
    """

    factors: Sequence[AnyFactor]
    terms: list[Term]
    fit: Any
    anova: pd.DataFrame
    r_squared: float

    @property
    def fitted(self) -> np.ndarray:
        """The fitted response of each point and seed."""
        return np.asarray(self.fit.fittedvalues)

    @property
    def residuals(self) -> np.ndarray:
        """The response of each point and seed, less its fitted value."""
        return np.asarray(self.fit.resid)

    def p(self, source: str) -> float:
        """Return the p-value of a row of the ANOVA table, or 1 if there was nothing to test."""
        p = float(self.anova.p[self.anova.source == source].iloc[0])
        return 1.0 if math.isnan(p) else p

    def factor_p_values(self) -> dict[str, float]:
        """Return, by factor, the p-value of a joint test of all the terms that contain it."""
        rows = (
            _test_terms(f.name, self.fit, self.terms, [t for t in self.terms if f in t.factors])
            for f in self.factors
        )
        return {name: 1.0 if math.isnan(p) else p for name, *_, p in rows}

    def coefficients_by_name(self) -> dict[str, float]:
        """Return the fitted equation: the constant under "1", and each product's coefficient."""
        named = {"1": self._constant}
        for term in self.terms:
            own = self.fit.params[_columns_of(self.fit, self.terms, [term])]
            named |= dict(zip(term.labels, (term.contrasts @ own).tolist(), strict=True))
        return named

    @property
    def _constant(self) -> float:
        """The mean of the seeds' constants."""
        return float(self.fit.params[: _columns_of(self.fit, self.terms, self.terms)[0]].mean())

    def _predict(self, coded: np.ndarray) -> np.ndarray:
        """Return the fitted response at each row of coded levels."""
        columns = model_matrix(self.factors, self.terms, coded)
        return np.asarray(self._constant + columns @ self.fit.params[-columns.shape[1] :])

    def predict_at(self, point: Point) -> float:
        """Return the fitted response at a point."""
        return float(self._predict(_coded(self.factors, [point]))[0])

    def at_choices(self, choices: Point) -> Quadratic:
        """Return the surface in the numeric factors, with the categorical ones as in `choices`."""
        numbers = [factor for factor in self.factors if isinstance(factor, Factor)]
        centre = np.array([0 if f in numbers else f.coded(choices[f.name]) for f in self.factors])
        steps = np.eye(len(centre))[[factor in numbers for factor in self.factors]]
        constant = float(self._predict(centre[None])[0])
        if not numbers:
            return Quadratic([], constant, np.zeros(0), np.zeros((0, 0)))
        # Differences give a quadratic's slope and curvature exactly.
        up, down = self._predict(centre + steps), self._predict(centre - steps)
        both = self._predict((centre + steps[:, None] + steps).reshape(-1, len(centre)))
        curvature = (both.reshape(len(steps), -1) - up[:, None] - up + constant) / 2
        return Quadratic(numbers, constant, (up - down) / 2, curvature)

    def stationary_point(self) -> tuple[str, bool]:
        """Return the nature of the stationary point at the best choices, and if it is in range."""
        return self.at_choices(self.best_point()).stationary_point()

    def best_point(self) -> Point:
        """Return the surface's lowest point inside the ranges, with integer factors whole."""
        categorical = [f for f in self.factors if isinstance(f, CategoricalFactor)]
        if len(self.factors) > 1 and all(len({f.name for f in t.factors}) == 1 for t in self.terms):
            return self._best_of_each_factor()
        candidates = []
        for values in product(*(factor.choices for factor in categorical)):
            choices = {f.name: value for f, value in zip(categorical, values, strict=True)}
            candidates.append(choices | self.at_choices(choices).best_point())
        best = min(candidates, key=self.predict_at)
        return {factor.name: best[factor.name] for factor in self.factors}

    def cautious_point(self) -> Point:
        """Return the point at which the fitted response plus two standard errors is lowest.

        A surface from few runs is least certain in the corners of the ranges, and noise often puts
        its lowest point there. The categorical factors keep their best choices.
        """
        best = self.best_point()
        coded = _coded(self.factors, [best])[0]
        is_number = np.array([isinstance(factor, Factor) for factor in self.factors])
        if not is_number.any() or not self.fit.df_resid:
            return best
        seeds = _columns_of(self.fit, self.terms, self.terms)[0]
        covariance, spread = self.fit.cov_params(), float(self.fitted.std()) or 1.0

        def upper_limit(numbers: np.ndarray) -> float:
            """Return the upper confidence limit at some coded levels, on a scale of about 1."""
            coded[is_number] = numbers
            columns = model_matrix(self.factors, self.terms, coded[None])[0]
            row = np.r_[np.full(seeds, 1 / seeds), columns]
            error = math.sqrt(max(row @ covariance @ row, 0))
            return float(row @ self.fit.params - self._constant + 2 * error) / spread

        box = [(-1, 1)] * int(is_number.sum())
        starts = coded[is_number], np.zeros(len(box))
        descents = [optimize.minimize(upper_limit, start, bounds=box) for start in starts]
        levels = min(descents, key=lambda descent: descent.fun).x
        numbers = [factor for factor in self.factors if isinstance(factor, Factor)]
        return best | {f.name: f.value(x) for f, x in zip(numbers, levels, strict=True)}

    def _best_of_each_factor(self) -> Point:
        """Return the lowest point of a surface without interactions, one factor at a time."""
        best = {factor.name: factor.value(0) for factor in self.factors}
        for factor in self.factors:
            values = getattr(factor, "choices", None) or map(factor.value, np.linspace(-1, 1, 21))
            best = min((best | {factor.name: value} for value in values), key=self.predict_at)
        return best


def fit_surface(
    factors: Sequence[AnyFactor],
    points: list[Point],
    responses: np.ndarray,
    interactions: bool = True,
) -> Surface:
    """Fit a second-order model to `responses[point, seed]` by least squares, with its ANOVA table.

    Each seed is a block, with its own constant. Each term is tested after all the others.
    """
    terms, seeds, y = model_terms(factors, interactions), responses.shape[1], responses.ravel()
    blocks = np.tile(np.eye(seeds), (len(points), 1))
    columns = model_matrix(factors, terms, _coded(factors, points)).repeat(seeds, 0)
    fit = OLS(y, np.c_[blocks, columns]).fit()
    within_seeds = responses - responses.mean(axis=0)
    total = float((within_seeds**2).sum())
    pure = float(((within_seeds - within_seeds.mean(axis=1, keepdims=True)) ** 2).sum())
    pure_df, rounding = (len(points) - 1) * (seeds - 1), 1e-20 * float(y @ y)
    error = fit.df_resid, fit.ssr, rounding
    rows = [
        _f_test("surface", len(y) - seeds - fit.df_resid, total - fit.ssr, *error),
        *(_test_terms(term.name, fit, terms, [term]) for term in terms),
        ("residual", fit.df_resid, fit.ssr, np.nan, np.nan),
        _f_test("lack of fit", fit.df_resid - pure_df, fit.ssr - pure, pure_df, pure, rounding),
        ("pure error", pure_df, pure, np.nan, np.nan),
    ]
    anova = pd.DataFrame(rows, columns=["source", "df", "sum of squares", "F", "p"])
    return Surface(factors, terms, fit, anova, 1 - fit.ssr / total if total > rounding else 0.0)


def _coded(factors: Sequence[AnyFactor], points: list[Point]) -> np.ndarray:
    """Return the points' coded levels, with a row for each point."""
    return np.array([[f.coded(point[f.name]) for f in factors] for point in points], float)


def _columns_of(fit: Any, terms: list[Term], chosen: list[Term]) -> np.ndarray:
    """Return the indices, among a fit's coefficients, of those of the `chosen` terms."""
    is_chosen = np.repeat([t in chosen for t in terms], [t.contrasts.shape[1] for t in terms])
    return np.flatnonzero(is_chosen) + len(fit.params) - len(is_chosen)


def _test_terms(source: str, fit: Any, terms: list[Term], tested: list[Term]) -> AnovaRow:
    """Test what some terms explain beyond all the others."""
    columns = _columns_of(fit, terms, tested)
    coefficients, covariance = (
        fit.params[columns],
        fit.normalized_cov_params[np.ix_(columns, columns)],
    )
    squares = float(coefficients @ np.linalg.pinv(covariance) @ coefficients)
    rounding = 1e-20 * float(fit.model.endog @ fit.model.endog)
    return _f_test(source, len(columns), squares, fit.df_resid, fit.ssr, rounding)


def _f_test(
    source: str, df: float, squares: float, error_df: float, error_squares: float, rounding: float
) -> AnovaRow:
    """Test a sum of squares against that of an error. One below `rounding` is not tested."""
    if df == 0 or error_df == 0 or squares <= rounding:
        return source, df, max(squares, 0.0), np.nan, np.nan
    ratio = squares / df / (max(error_squares, rounding) / error_df)
    return source, df, squares, ratio, stats.f.sf(ratio, df, error_df)
