"""Cold standby: k units of one part run, and the spares wait without failing.

The subsystem lasts if the running positions see no more failures than there are spares, and every
switch-over succeeds.
"""

from functools import lru_cache

import numpy as np

from rap_exp.laws.active import Active
from rap_exp.laws.law import MIX, Dynamics, Figures, Spec
from rap_exp.laws.standby import Standby
from rap_exp.parts.lifetime import has_life, survival
from rap_exp.parts.log_probability import log_reliability
from rap_exp.parts.parts_table import Part
from rap_exp.runtime.clock import checkpoint

_LATTICE_STEPS, _CURVE_STEPS = 2048, 384
_NEAR_STEPS = 24  # the steps nearest to time 0, in which a life's density can change fastest
_NEGLIGIBLE = 1e-150  # products of smaller masses underflow, which is very slow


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
        all_have_spares = (rows[MIX].sum(axis=1) > self.rules.k).all()
        value = (
            np.empty(len(rows)) if all_have_spares else Active(self.spec).figures(rows, time).value
        )
        for part, units in zip(self.parts, rows[MIX].T, strict=True):
            spares = units.astype(int) - self.rules.k
            if (has_spares := spares > 0).any():
                value[has_spares] = self._log_reliability_by_spares(part, spares.max(), time)[
                    spares[has_spares]
                ]
        return Figures(value)

    def curve(self, row: np.ndarray, times: np.ndarray) -> np.ndarray:
        """Evaluate one configuration at several times, as for an MTTF or a plot.

        Those need fewer digits than a search does, so a Weibull life with a bounded density is put
        on a coarser lattice, which keeps about nine. A single time has the digits of `figures`.
        """
        units, part = row[MIX], self.parts[int(row[MIX].argmax())]
        spares, is_ours = int(units.max()) - self.rules.k, type(self).figures is ColdStandby.figures
        if len(times) == 1 or spares <= 0 or (part.weibull_shape or 0) < 1 or not is_ours:
            return super().curve(row, times)
        self.check_unmixed(row[None])
        by_time = (
            self._log_reliability_by_spares(part, spares, t, _CURVE_STEPS) for t in times.tolist()
        )
        return np.array([values[spares] for values in by_time])

    def _log_reliability_by_spares(
        self, part: Part, max_spares: int, time: float, steps: int = _LATTICE_STEPS
    ) -> np.ndarray:
        """Return the log-reliability with 0, 1, ... `max_spares` spares of one part."""
        exactly, more = _failure_counts(part, time, max_spares + 1, steps)
        total, beyond = exactly, more
        for _ in range(self.rules.k - 1):  # add the failures of each other running position
            beyond = beyond + np.convolve(total, more)[: max_spares + 1]
            total = np.convolve(total, exactly)[: max_spares + 1]
        switched = self.rules.switch_reliability ** np.arange(max_spares + 1)
        return log_reliability(
            np.cumsum(total * switched), beyond + np.cumsum(total * (1 - switched))
        )


def _failure_counts(
    part: Part, time: float, counts: int, steps: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the probabilities of exactly j, and of more than j, failures by `time`.

    They are for one running position, in which each failed unit is replaced, and for j < `counts`.
    """
    if part.failure_rate is None:
        exactly, more = lattice_failure_counts(part, time, counts, steps=steps)
        exactly[0], more[0] = survival(part, time)
        return exactly, more
    return erlang_failure_counts(part, part.failure_rate * time, counts)


def erlang_failure_counts(
    part: Part, mean: float | np.ndarray, counts: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return `_failure_counts` for an Erlang life, of which `mean` stages are expected to end."""
    from scipy.special import gammainc, gammaincc  # slow to import

    stages = (part.erlang_shape or 1) * np.arange(1, counts + 1)
    more, at_most = gammainc(stages, mean), gammaincc(stages, mean)
    exactly = np.where(more < 0.5, -np.diff(more, prepend=1), np.diff(at_most, prepend=0))
    return np.maximum(exactly, 0), more


def lattice_failure_counts(
    part: Part, time: float, counts: int, running: int = 1, steps: int = _LATTICE_STEPS
) -> np.ndarray:
    """Return `_weibull_failure_counts`, improved by Richardson's extrapolation."""
    coarse, fine = (
        _weibull_failure_counts(part, time, counts, n, running) for n in (steps // 2, steps)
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
    powers, weights, firsts = _quadrature(part.weibull_shape, steps)
    with np.errstate(over="ignore", divide="ignore"):
        hazard = np.exp(powers + part.weibull_shape * np.log(time / part.weibull_scale))

    def on_lattice(survives: np.ndarray, fails: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Put a life on the time grid: return its failure probability in each step, and for each
        starting step its probabilities of surviving until `time` and of failing sooner.
        """
        means = np.empty((2, steps + 2))  # of each interval, after one for the time before 0
        means[:, 0], means[0, 1:] = (1, 0), np.add.reduceat(survives * weights, firsts)
        means[1, 1:] = np.add.reduceat(fails * weights, firsts)
        change = means[:, 1:] - means[:, :-1]
        # Half of the mass at the lattice point `time` counts as falling before `time`.
        means[0, 0] = 0
        outlasts = (means[:, :0:-1] + means[:, -2::-1]) / 2
        return np.where(means[1, 1:] < 0.5, change[1], -change[0]), outlasts

    survives, fails = np.exp(-hazard), -np.expm1(-hazard)
    first = later = on_lattice(survives, fails)
    if running > 1:
        first = on_lattice(-np.expm1(running * log_reliability(fails, survives)), fails**running)
    start_times, probabilities = np.eye(1, steps + 1)[0], np.empty((2, counts))
    for failures in range(counts):
        checkpoint()
        life, outlasts = later if failures else first
        probabilities[:, failures] = outlasts @ start_times
        if failures + 1 < counts:
            start_times = _convolve(start_times, life) if failures else life
    return probabilities


@lru_cache(maxsize=64)
def _quadrature(shape: float, steps: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return Gauss-Legendre rules for the lattice's intervals, end to end.

    The arrays are `shape * ln(age / time)` and the weight by node, and each interval's first node.
    Far from time 0 a life changes little within an interval, so few nodes are enough.
    """
    near = min(_NEAR_STEPS * max(round(shape), 1), steps + 1)
    ages, weights = [], []
    for intervals, order in ((np.arange(near), 20), (np.arange(near, steps + 1), 4)):
        nodes, rule = np.polynomial.legendre.leggauss(order)
        ages.append((intervals[:, None] + (nodes + 1) / 2).ravel())
        weights.append(np.tile(rule / 2, len(intervals)))
    weights[0][:20] *= 6 * ages[0][:20] ** 5  # crowd the first interval's nodes near 0
    ages[0][:20] **= 6
    firsts = np.cumsum(np.append(0, np.where(np.arange(steps) < near, 20, 4)))
    return shape * np.log(np.concatenate(ages) / steps), np.concatenate(weights), firsts


def _convolve(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Return the masses of the sum of two lives, as far as the lattice goes.

    It sums the products directly, since a Fourier transform would lose the tiny masses' digits.
    """
    a, b = (np.where(x > _NEGLIGIBLE * x.max(), x, 0) for x in (a, b))
    half, total = len(a) // 2, np.zeros(len(a))
    total[:] = np.convolve(a[:half], b)[: len(a)]
    total[half:] += np.convolve(a[half:], b[: len(a) - half])[: len(a) - half]
    return total
