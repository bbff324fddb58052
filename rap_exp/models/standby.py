"""Cold standby, and the choice between it and active redundancy.

k units of one part run and the spares wait without failing. The subsystem lasts if the running
positions see no more failures than there are spares, and every switch-over succeeds.
"""

import numpy as np
from scipy.special import gammainc, gammaincc

from rap_exp.errors import InputError
from rap_exp.models.active import Active
from rap_exp.models.menus import Terms
from rap_exp.models.series import log_reliability
from rap_exp.parts.table import Part
from rap_exp.problem.design import Choice

_OPTIONS = {"active": range(1), "cold": range(1, 2), "choose": range(2)}
_GRID = 2048


class Standby(Active):
    def options(self, subsystem: int) -> range:
        return _OPTIONS[self.problem.rules[subsystem].redundancy]

    def may_mix(self, subsystem: int, option: int) -> bool:
        return self.problem.mixing and option == 0

    def choice(self, row: np.ndarray) -> Choice:
        return Choice(tuple(row[:-1].tolist()), cold=bool(row[-1]))

    def terms(self, subsystem: int, rows: np.ndarray) -> Terms:
        terms = super().terms(subsystem, rows)
        units, cold = rows[:, :-1].sum(axis=1), rows[:, -1] > 0
        where = f"Subsystem {self.problem.subsystems[subsystem].name!r}"
        if (cold & (rows[:, :-1].max(axis=1) < units)).any():
            raise InputError(f"{where} is in cold standby, which takes a single type of part.")
        for j, part in enumerate(self.parts[self.own(subsystem)]):
            spares = units - self.problem.rules[subsystem].k
            chosen = cold & (rows[:, j] > 0) & (spares > 0)
            if chosen.any():
                if part.reliability is not None:
                    raise InputError(f"{where} cannot be in cold standby without a failure rate.")
                terms.value[chosen] = self._cold(subsystem, part, spares.max())[spares[chosen]]
        return terms

    def _cold(self, subsystem: int, part: Part, most: int) -> np.ndarray:
        """The log-reliability with 0, 1, ... `most` spares."""
        assert self.time is not None
        rules = self.problem.rules[subsystem]
        exactly, more = _failures(part, self.time, most + 1)
        total, beyond = exactly, more
        for _ in range(rules.k - 1):  # add the failures of each other running position
            beyond = beyond + np.convolve(total, more)[: most + 1]
            total = np.convolve(total, exactly)[: most + 1]
        switched = rules.switch_reliability ** np.arange(most + 1)
        return log_reliability(
            np.cumsum(total * switched), beyond + np.cumsum(total * (1 - switched))
        )


def _failures(part: Part, time: float, counts: int) -> tuple[np.ndarray, np.ndarray]:
    """The chances of exactly j, and of more than j, failures in one position by `time`."""
    if part.failure_rate is not None:
        stages = (part.erlang_shape or 1) * np.arange(1, counts + 1)
        mean = part.failure_rate * time
        more, at_most = gammainc(stages, mean), gammaincc(stages, mean)
    else:
        coarse, fine = (_weibull_renewals(part, time, counts, n) for n in (_GRID // 2, _GRID))
        more = np.clip((4 * fine - coarse) / 3, 0, 1)  # Richardson's extrapolation
        at_most = 1 - more
    exactly = np.where(more < 0.5, -np.diff(more, prepend=1), np.diff(at_most, prepend=0))
    return np.maximum(exactly, 0), more


def _weibull_renewals(part: Part, time: float, counts: int, steps: int) -> np.ndarray:
    """The chances that 1, 2, ... lives in a row end by `time`. No closed form exists."""
    assert part.weibull_shape is not None and part.weibull_scale is not None
    with np.errstate(over="ignore"):
        hazard = (np.linspace(0, time, steps + 1) / part.weibull_scale) ** part.weibull_shape
    ended = -np.expm1(-hazard)
    one_life = np.diff(ended)
    chances = [ended[-1]]
    for _ in range(counts - 1):
        ended[1:] = np.convolve((ended[1:] + ended[:-1]) / 2, one_life)[:steps]
        chances.append(ended[-1])
    return np.array(chances)
