"""A lower bound on reliability where parts' reliabilities are uncertain (Coit and Smith, 1996).

Each part's reliability has a mean r and a variance v. Over a subsystem's units, q = prod(1 - r)
and q2 = prod(v + (1 - r)^2), so its reliability has the mean E = 1 - q and the variance q2 - q^2.
With A = sum(ln E) and V = sum(ln(1 + variance / E^2)), a lognormal system reliability exceeds
exp(A - V/2 - z sqrt(V)) with probability 1 - alpha.
"""

import math
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from rap_exp.errors import InputError
from rap_exp.laws.active import Active, is_plain_parallel, log_failure_probability
from rap_exp.laws.law import Law
from rap_exp.objectives.objective import Objective
from rap_exp.parts.lifetime import survival
from rap_exp.parts.ranges import variance_fault


class Risk(Objective):
    """The value that the system's uncertain reliability exceeds with probability 1 - alpha."""

    name = "reliability bound"
    label = "risk"
    is_log_probability = False
    has_spread = True

    def __init__(self, time: float | None, alpha: float, variance_fraction: float | None) -> None:
        super().__init__(time)
        if alpha > 0.5:
            raise InputError(f"alpha is {alpha}, but a lower bound needs 0 < alpha <= 0.5.")
        self.z, self.variance_fraction = abs(NormalDist().inv_cdf(alpha)), variance_fraction

    def check(self, laws: Sequence[Law], series: bool) -> None:
        if not series:
            raise InputError(
                "The risk bound is defined for subsystems in series: its lognormal approximation "
                "rests on the product of their reliabilities. Drop alpha for the mean "
                "reliability of this structure."
            )
        super().check(laws, series)
        for law in laws:
            if not is_plain_parallel(law) or law.rules.optional:
                law.spec.refuse("uncertain reliabilities need plain active redundancy with k = 1.")
            for part in law.parts:
                if part.variance is None and self.variance_fraction is None:
                    fault = "it has no variance. Write 0 if its reliability is certain."
                    law.spec.refuse(fault, part)
                if too_wide := variance_fault(
                    part.variance or 0, math.prod(survival(part, self.time))
                ):
                    law.spec.refuse(too_wide, part)

    def weaknesses(self, law: Law, mixes: np.ndarray) -> np.ndarray:
        """Return ln q and ln(q2 / q^2) of each mix. Computing q2 - q^2 would lose digits."""
        assert isinstance(law, Active)
        works, fails = law.unit_probabilities(self.time)
        given = np.array([part.variance for part in law.parts], float)  # None becomes NaN
        variance = np.where(np.isnan(given), (self.variance_fraction or 0.0) * works * fails, given)
        log_excess = np.log1p(variance / np.maximum(fails**2, 1e-300))
        return np.asarray(
            mixes @ np.column_stack([log_failure_probability(works, fails), log_excess])
        )

    def spread(self, law: Law, mixes: np.ndarray) -> np.ndarray:
        log_q, excess = self.weaknesses(law, mixes).T
        variance = np.exp(2 * log_q + excess) * -np.expm1(-excess)
        return np.asarray(np.log1p(variance / np.maximum(np.expm1(log_q) ** 2, 1e-300)))

    def details(
        self, laws: Sequence[Law], mixes: Sequence[Sequence[int]], value: float, spread: float
    ) -> dict[str, float]:
        mean = math.exp(value)
        return {"mean": mean, "standard_deviation": mean * math.sqrt(math.expm1(min(spread, 700)))}
