"""The mixed strategy of Ardakan and Hamadani: several active units, backed by cold spares.

Some units of one part run from the start. When the last of them has failed, the spares start one at
a time. A configuration's standby column holds its number of spares, and one unit always runs.
"""

import math

import numpy as np

from rap_exp.laws.active import Active
from rap_exp.laws.cold_standby import ColdStandby, erlang_failure_counts, lattice_failure_counts
from rap_exp.laws.law import MIX, STANDBY, Figures, Law, Option, Spec
from rap_exp.parts.lifetime import survival
from rap_exp.parts.log_probability import log_reliability
from rap_exp.parts.parts_table import Part
from rap_exp.runtime.clock import checkpoint

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_MAX_PANELS = 500


class MixedStandby(Law):
    """The law under which the design says how many units run and how many wait as cold spares."""

    name = "a mix of active units and cold spares"

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        if self.rules.k > 1:
            spec.refuse(f"{self.name} is defined for k = 1. Use the redundancy choose instead.")
        if spec.long_run:
            spec.refuse(f"{self.name} is defined for reliability, not for availability.")
        if self.rules.load_exponent:
            spec.refuse(f"{self.name} does not combine with load sharing.")
        self.active, self.cold = Active(spec), ColdStandby(spec)

    @classmethod
    def asked(cls, spec: Spec) -> bool:
        return spec.rules.redundancy == "mixed"

    @property
    def options(self) -> tuple[Option, ...]:
        """Each number of spares. With none, the active units may be of different parts."""
        return (Option(), *(Option(0, spares, False) for spares in range(1, self.rules.max_units)))

    @property
    def mixing(self) -> Law:
        return self.active

    def figures(self, rows: np.ndarray, time: float | None) -> Figures:
        assert time is not None
        units = rows[MIX].sum(axis=1)
        spares = np.minimum(rows[STANDBY], units - 1)
        running = units - spares
        self.cold.check_unmixed(rows[spares > 0])
        value = self.active.figures(rows, time).value
        if (single := (spares > 0) & (running == 1)).any():
            value[single] = self.cold.figures(rows[single], time).value
        for part, counts in zip(self.parts, rows[MIX].T, strict=True):
            if (several := (counts > 0) & (spares > 0) & (running > 1)).any():
                distinct, row_of = np.unique(running[several], return_inverse=True)
                table = self._log_reliabilities(part, distinct, spares[several].max(), time)
                value[several] = table[row_of, spares[several]]
        return Figures(value)

    def _log_reliabilities(
        self, part: Part, running: np.ndarray, spares: int, time: float
    ) -> np.ndarray:
        """Return the log-reliability by number of running units, with 0 to `spares` spares."""
        if part.failure_rate is None:
            counts = [lattice_failure_counts(part, time, spares + 1, n) for n in running.tolist()]
            exactly, more = np.array(counts).swapaxes(0, 1)
        else:
            exactly, more = _erlang_switch_overs(part, running, spares, time)
        works, fails = survival(part, time)
        more[:, 0] = fails**running
        exactly[:, 0] = -np.expm1(running * log_reliability(np.array(fails), np.array(works)))
        switched = self.rules.switch_reliability ** np.arange(spares + 1)
        return log_reliability(
            np.cumsum(exactly * switched, axis=1),
            more + np.cumsum(exactly * (1 - switched), axis=1),
        )


def _erlang_switch_overs(part: Part, running: np.ndarray, spares: int, time: float) -> np.ndarray:
    """Return the probabilities that exactly j, and more than j, spares are called on by `time`.

    They are by number of running units and by j, and the column for j = 0 is left at 0. The density
    of the last running unit's failure is integrated against the spares' failure counts, by
    Gauss-Legendre quadrature. Every term is positive, so small probabilities keep their digits.
    """
    from scipy.special import gammainc, gammaln, xlogy  # slow to import

    checkpoint()
    shape, result = part.erlang_shape or 1, np.zeros((2, len(running), spares + 1))
    # Time is counted in mean stages of the life. Beyond this limit, nothing is left working.
    span = min((part.failure_rate or 0.0) * time, 900.0 + 3 * shape * (spares + 1))
    panels = min(math.ceil(span / 3 + shape * (running.max() + spares) / 16), _MAX_PANELS)
    ages = ((np.arange(panels)[:, None] + (_NODES + 1) / 2) * (span / panels)).ravel()
    weights = np.tile(_WEIGHTS * span / (2 * panels), panels)
    one_density = np.exp(xlogy(shape - 1, ages) - ages - gammaln(shape))
    last_failure = running[:, None] * gammainc(shape, ages) ** (running[:, None] - 1) * one_density
    later_failures = erlang_failure_counts(part, (span - ages)[:, None], spares)
    result[:, :, 1:] = (last_failure * weights) @ np.array(later_failures)
    return result
