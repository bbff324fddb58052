"""Active redundancy: every unit runs, and a subsystem works while at least k of them do."""

import numpy as np

from rap_exp.laws.independent import Independent
from rap_exp.laws.law import Dynamics, Law, Spec
from rap_exp.parts.log_probability import LOG_ZERO, log_parallel, log_reliability
from rap_exp.runtime.clock import checkpoint


class Active(Independent):
    """The default law: k-out-of-n active redundancy of independent units."""

    name = "active redundancy"
    rank = -1

    @classmethod
    def asked(cls, spec: Spec) -> bool:
        return True

    def evaluate_mixes(self, mixes: np.ndarray, works: np.ndarray, fails: np.ndarray) -> np.ndarray:
        if self.rules.k == 1:
            return log_parallel((mixes * log_failure_probability(works, fails)).sum(axis=1))
        working = self._working_distribution(mixes, works, fails)
        return log_reliability(working[:, -1], working[:, :-1].sum(axis=1))

    def dominance_criteria(self, mixes: np.ndarray, time: float | None) -> np.ndarray:
        """Return the criteria, one row per mix, by which dominated mixes can be discarded.

        A mix that is no higher than another in every column is at least as reliable, whatever units
        are added to both. Column j is the log-probability that at most j units work, for j < k.
        """
        works, fails = self.unit_probabilities(time)
        if self.rules.k == 1:
            return np.asarray(mixes @ log_failure_probability(works, fails))
        working = self._working_distribution(mixes, works, fails)
        # Near 1, P(too few units) loses digits that its complement, P(enough units), keeps.
        too_few, enough = working[:, :-1].cumsum(axis=1), working[:, :0:-1].cumsum(axis=1)[:, ::-1]
        return np.maximum(log_reliability(too_few, enough), LOG_ZERO)

    def _working_distribution(
        self, mixes: np.ndarray, works: np.ndarray, fails: np.ndarray
    ) -> np.ndarray:
        """Return each mix's probabilities that 0, 1, ... k - 1, and k or more units work."""
        works, fails = (np.broadcast_to(array, mixes.shape) for array in (works, fails))
        checkpoint(32 * len(mixes) * self.rules.k)
        distribution = np.zeros((len(mixes), self.rules.k + 1))
        distribution[:, 0] = 1
        for part in range(mixes.shape[1]):
            for unit in range(mixes[:, part].max(initial=0)):
                checkpoint()
                with_unit = np.flatnonzero(mixes[:, part] > unit)
                updated = distribution[with_unit]
                gained = updated[:, :-1] * works[with_unit, part, None]
                updated[:, :-1] *= fails[with_unit, part, None]
                updated[:, 1:] += gained
                distribution[with_unit] = updated
        return distribution

    def dynamics(self, units: int) -> Dynamics:
        return self.constant_dynamics(units, np.ones(len(self.parts)), self.rules.k)


def log_failure_probability(works: np.ndarray, fails: np.ndarray) -> np.ndarray:
    """Return the logarithm of the failure probability, no lower than `LOG_ZERO`."""
    return np.maximum(log_reliability(fails, works), LOG_ZERO)


def is_plain_parallel(law: Law) -> bool:
    """Return whether a law is exactly 1-out-of-n active redundancy, `log(1 - prod(q))`.

    A subclass of `Active` does not count, since it may override anything.
    """
    return type(law) is Active and law.rules.k == 1
