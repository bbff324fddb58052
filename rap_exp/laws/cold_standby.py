"""Cold standby: k units of one part run, and the spares wait without failing.

The subsystem lasts if the running positions see no more failures than there are spares, and every
switch-over succeeds.
"""

import numpy as np

from rap_exp.laws.active import Active
from rap_exp.laws.law import MIX, Dynamics, Figures, Spec
from rap_exp.laws.standby import Standby
from rap_exp.parts.lifetime import has_life, survival
from rap_exp.parts.log_probability import log_reliability
from rap_exp.parts.parts_table import Part
from rap_exp.runtime.clock import checkpoint

_LATTICE_STEPS = 2048


class ColdStandby(Standby):
    """The law of cold standby, for exponential, Erlang and Weibull lives."""

    name = "cold standby"

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        for part in self.parts:
            if not has_life(part):
                fault = (
                    "cold standby needs a failure rate or a Weibull life, and not a fixed "
                    "reliability."
                )
                spec.refuse(fault, part)

    @classmethod
    def asked(cls, spec: Spec) -> bool:
        return spec.rules.redundancy == "cold"

    @property
    def revision(self) -> int:
        return 1 + self.spec.has("weibull_scale")

    def dynamics(self, units: int) -> Dynamics:
        rates = self.need_constant_rates("repair")
        return self.standby_dynamics(units, rates, np.zeros(len(rates)))

    def figures(self, rows: np.ndarray, time: float | None) -> Figures:
        assert time is not None
        self.check_unmixed(rows)
        # With no spares the value is bit for bit that of active redundancy, so that the two tie.
        value = Active(self.spec).figures(rows, time).value
        for part, units in zip(self.parts, rows[MIX].T, strict=True):
            spares = units.astype(int) - self.rules.k
            if (has_spares := spares > 0).any():
                value[has_spares] = self._log_reliability_by_spares(part, spares.max(), time)[
                    spares[has_spares]
                ]
        return Figures(value)

    def _log_reliability_by_spares(self, part: Part, max_spares: int, time: float) -> np.ndarray:
        """Return the log-reliability with 0, 1, ... `max_spares` spares of one part."""
        exactly, more = _failure_counts(part, time, max_spares + 1)
        total, beyond = exactly, more
        for _ in range(self.rules.k - 1):  # add the failures of each other running position
            beyond = beyond + np.convolve(total, more)[: max_spares + 1]
            total = np.convolve(total, exactly)[: max_spares + 1]
        switched = self.rules.switch_reliability ** np.arange(max_spares + 1)
        return log_reliability(
            np.cumsum(total * switched), beyond + np.cumsum(total * (1 - switched))
        )


def _failure_counts(part: Part, time: float, counts: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the probabilities of exactly j, and of more than j, failures by `time`.

    They are for one running position, in which each failed unit is replaced, and for j < `counts`.
    """
    if part.failure_rate is None:
        exactly, more = lattice_failure_counts(part, time, counts)
        exactly[0], more[0] = survival(part, time)
        return exactly, more
    from scipy.special import gammainc, gammaincc  # slow to import

    stages = (part.erlang_shape or 1) * np.arange(1, counts + 1)
    mean = part.failure_rate * time
    more, at_most = gammainc(stages, mean), gammaincc(stages, mean)
    exactly = np.where(more < 0.5, -np.diff(more, prepend=1), np.diff(at_most, prepend=0))
    return np.maximum(exactly, 0), more


def lattice_failure_counts(part: Part, time: float, counts: int, running: int = 1) -> np.ndarray:
    """Return `_weibull_failure_counts`, improved by Richardson's extrapolation."""
    coarse, fine = (
        _weibull_failure_counts(part, time, counts, steps, running)
        for steps in (_LATTICE_STEPS // 2, _LATTICE_STEPS)
    )
    return np.clip((4 * fine - coarse) / 3, 0, 1)


def _weibull_failure_counts(
    part: Part, time: float, counts: int, steps: int, running: int
) -> np.ndarray:
    """Return the probabilities of exactly j, and of more than j, failures of a Weibull life.

    There is no closed form, so lives are convolved on a lattice of `steps` intervals up to `time`.
    Each life is moved to one of the two lattice points beside it in the way that keeps its mean.
    The error is then of second order even where the density is infinite at 0. The first life is
    the longest of those of `running` units.
    """
    assert part.weibull_shape is not None and part.weibull_scale is not None
    nodes, weights = np.polynomial.legendre.leggauss(20)
    nodes, weights = np.tile((nodes + 1) / 2, (steps + 1, 1)), np.tile(weights / 2, (steps + 1, 1))
    nodes[0], weights[0] = nodes[0] ** 6, 6 * nodes[0] ** 5 * weights[0]  # crowd them near 0
    ages = (np.arange(steps + 1)[:, None] + nodes) * (time / steps / part.weibull_scale)
    with np.errstate(over="ignore"):
        hazard = ages**part.weibull_shape

    def on_lattice(survives: np.ndarray, fails: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return a life's masses, and by starting point its chances to outlast `time` or not."""
        alive, ended = ((f * weights).sum(axis=1) for f in (survives, fails))
        masses = np.where(ended < 0.5, np.diff(ended, prepend=0), -np.diff(alive, prepend=1))
        # Half of the mass at the lattice point `time` counts as falling before `time`.
        return masses, np.stack([(x + np.append(0, x[:-1]))[::-1] / 2 for x in (alive, ended)])

    survives, fails = np.exp(-hazard), -np.expm1(-hazard)
    first = later = on_lattice(survives, fails)
    if running > 1:
        first = on_lattice(-np.expm1(running * log_reliability(fails, survives)), fails**running)
    start_times, probabilities = np.eye(1, steps + 1)[0], np.empty((2, counts))
    for failures in range(counts):
        checkpoint()
        life, outlasts = later if failures else first
        probabilities[:, failures] = outlasts @ start_times
        start_times = np.convolve(start_times, life)[: steps + 1]
    return probabilities
