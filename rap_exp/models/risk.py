"""Uncertain reliabilities (Coit and Smith, 1996).

Each part's reliability has a mean r and a variance v. Over a subsystem's units, q = prod(1 - r)
and q2 = prod(v + (1 - r)^2), so its reliability has the mean E = 1 - q and the variance q2 - q^2.
With A = sum(ln E) and V = sum(ln(1 + variance / E^2)), a lognormal system reliability exceeds
exp(A - V/2 - z sqrt(V)) with probability 1 - alpha.
"""

import math
from statistics import NormalDist

import numpy as np

from rap_exp.models.active import Active
from rap_exp.models.menus import Terms
from rap_exp.problem.design import Design
from rap_exp.problem.problem import Problem


class Risk(Active):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        assert problem.alpha is not None
        self.z = abs(NormalDist().inv_cdf(problem.alpha))
        given = np.array([part.variance for part in self.parts], float)  # None becomes NaN
        assumed = (problem.variance_fraction or 0.0) * self.works * self.fails
        variance = np.where(np.isnan(given), assumed, given)
        # ln(q2 / q^2) of one unit. The difference q2 - q^2 itself would lose its digits.
        self.log_excess = np.log1p(variance / np.maximum(self.fails**2, 1e-300))

    def terms(self, subsystem: int, rows: np.ndarray) -> Terms:
        log_mean, _, usage = super().terms(subsystem, rows)
        log_q, excess = self._weaknesses(subsystem, rows[:, :-1]).T
        variance = np.exp(2 * log_q + excess) * -np.expm1(-excess)
        spread = np.log1p(variance / np.maximum(np.expm1(log_q) ** 2, 1e-300))
        return Terms(log_mean - spread / 2, spread, usage)

    def _weaknesses(self, subsystem: int, mixes: np.ndarray) -> np.ndarray:
        own = self.own(subsystem)
        return np.asarray(mixes @ np.column_stack([self.log_fails[own], self.log_excess[own]]))

    def _details(self, design: Design, reliability: float, spread: float) -> dict[str, float]:
        deviation = reliability * math.sqrt(math.expm1(min(spread, 700)))
        return {"mean": reliability, "standard_deviation": deviation}
