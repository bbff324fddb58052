"""Active redundancy: every unit runs, and a subsystem works while at least k of them do."""

import numpy as np

from rap_exp.laws.independent import Independent
from rap_exp.laws.law import Dynamics, Law, Spec
from rap_exp.parts.log_probability import LOG_ZERO, log_parallel, log_reliability
from rap_exp.runtime.clock import checkpoint


class Active(Independent):
    name = "active redundancy"
    rank = -1

    @classmethod
    def asked(cls, spec: Spec) -> bool:
        return True

    def given(self, mixes: np.ndarray, works: np.ndarray, fails: np.ndarray) -> np.ndarray:
        if self.rules.k == 1:
            return log_parallel((mixes * log_failing(works, fails)).sum(axis=1))
        working = self._working(mixes, works, fails)
        return log_reliability(working[:, -1], working[:, :-1].sum(axis=1))

    def weaknesses(self, mixes: np.ndarray, time: float | None) -> np.ndarray:
        """Columns by which a lower mix is at least as good, whatever units are added to both."""
        works, fails = self.chances(time)
        if self.rules.k == 1:
            return np.asarray(mixes @ log_failing(works, fails))
        working = self._working(mixes, works, fails)
        # Near 1, the chance of too few has lost the digits that the chance of enough still has.
        too_few, enough = working[:, :-1].cumsum(axis=1), working[:, :0:-1].cumsum(axis=1)[:, ::-1]
        return np.maximum(log_reliability(too_few, enough), LOG_ZERO)

    def _working(self, mixes: np.ndarray, works: np.ndarray, fails: np.ndarray) -> np.ndarray:
        """For each mix, the chances that 0, 1, ... k - 1 units work, and that k or more do."""
        works, fails = (np.broadcast_to(each, mixes.shape) for each in (works, fails))
        checkpoint(32 * len(mixes) * self.rules.k)
        chances = np.zeros((len(mixes), self.rules.k + 1))
        chances[:, 0] = 1
        for part in range(mixes.shape[1]):
            for unit in range(mixes[:, part].max(initial=0)):
                checkpoint()
                having = np.flatnonzero(mixes[:, part] > unit)
                after = chances[having]
                gained = after[:, :-1] * works[having, part, None]
                after[:, :-1] *= fails[having, part, None]
                after[:, 1:] += gained
                chances[having] = after
        return chances

    def dynamics(self, units: int) -> Dynamics:
        return self.steady(units, np.ones(len(self.parts)), self.rules.k)


def log_failing(works: np.ndarray, fails: np.ndarray) -> np.ndarray:
    return np.maximum(log_reliability(fails, works), LOG_ZERO)


def is_plain(law: Law) -> bool:
    """Whether its value is `log(1 - prod(q))` and no more. A subclass may differ in anything."""
    return type(law) is Active and law.rules.k == 1
