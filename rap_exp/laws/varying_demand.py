"""Capacity against a demand curve, the multi-state model of Levitin and Lisnianski.

A subsystem has a probability of meeting each level of the demand. Its own value is their mean over
time. `models/demand_levels.py` combines several subsystems, which all face the same level at once.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from rap_exp.errors import LimitError
from rap_exp.laws.capacity import Capacity
from rap_exp.laws.capacity_sums import CapacitySums
from rap_exp.laws.law import MIX, REPAIRMEN, Figures, Law, Option, Spec, law_for
from rap_exp.parts.log_probability import log_reliability, to_probabilities
from rap_exp.runtime.clock import checkpoint

MAX_SEPARATE_LEVELS = 500  # where units depend on one another, each level is solved by itself
_BATCH_CELLS = 2_000_000  # pairs of a configuration and a level that are computed at once


class VaryingDemand(Law):
    """A law that sets a subsystem's capacity against each level of a demand curve.

    Attributes:
        sums: The parts' capacities in whole steps.
        needed: The steps of capacity that meet each level of the curve.
    """

    name = "a demand curve"
    rank = 60

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        assert spec.rules.demand_curve is not None
        curve = spec.rules.demand_curve
        if spec.has("repair_rate") and not spec.long_run:
            spec.refuse(
                "with repair, a demand curve is defined for availability (--measure availability)."
            )
        self.inner = innermost = self._law_at(next(level for level, _ in curve if level))
        while innermost.within:
            innermost = innermost.within[0]
        assert isinstance(innermost, Capacity)
        self._units, self._shares = innermost, curve.shares
        self.sums = CapacitySums(spec.name, [p.capacity or 0.0 for p in self.parts], curve.peak)
        self.needed = np.array([self.sums.steps_for(level) for level, _ in curve])

    @classmethod
    def asked(cls, spec: Spec) -> bool:
        return spec.rules.demand_curve is not None

    def _law_at(self, demand: float, **rules: int) -> Law:
        """Return the subsystem's law under one constant demand."""
        return law_for(self.spec.with_rules(demand=demand, demand_curve=None, **rules))

    @property
    def within(self) -> tuple[Law, ...]:
        return (self.inner,)

    @property
    def options(self) -> tuple[Option, ...]:
        return self.inner.options

    @cached_property
    def fewest_units(self) -> int:
        """The fewest units that meet the peak, or the cap on units if that is lower."""
        return min(int(-(-self.sums.ceiling // self.sums.weights.max())), self.rules.max_units)

    def figures(self, rows: np.ndarray, time: float | None) -> Figures:
        needed, level_of = np.unique(self.needed, return_inverse=True)
        shares = np.bincount(level_of, self._shares)
        value = np.empty(len(rows))
        for batch, chances in self._chances(rows, time, needed):
            value[batch] = log_reliability(*(chances @ shares))
        if self.inner is self._units:
            return Figures(value)
        return self.inner.figures(rows, time)._replace(value=value)  # costs ignore the demand

    def level_values(self, rows: np.ndarray, time: float | None, needed: np.ndarray) -> np.ndarray:
        """Return, by configuration, the log-probability of reaching each total in `needed`."""
        values = np.empty((len(rows), len(needed)))
        for batch, chances in self._chances(rows, time, needed):
            values[batch] = log_reliability(*chances)
        return values

    def _chances(
        self, rows: np.ndarray, time: float | None, needed: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yield batches of row indices, with their chances of reaching and missing each total."""
        dependent = np.full(len(rows), self.spec.has("common_cause"))
        if self.options[-1].repairmen or self.rules.repairmen is not None:
            dependent |= rows[REPAIRMEN] < rows[MIX].sum(axis=1)  # units may wait for a repairman
        size = _BATCH_CELLS // len(needed) + 1
        for first in range(0, len(rows), size):
            if len(batch := first + np.flatnonzero(~dependent[first : first + size])):
                works, fails = self._units.unit_probabilities(time)
                yield batch, self.sums.chances(rows[batch][MIX], works, fails, needed)
            if len(batch := first + np.flatnonzero(dependent[first : first + size])):
                yield batch, np.array(to_probabilities(self._one_by_one(rows[batch], time, needed)))

    def _one_by_one(self, rows: np.ndarray, time: float | None, needed: np.ndarray) -> np.ndarray:
        """Return the log-probability of each total, from the law for that constant demand."""
        if len(needed) > MAX_SEPARATE_LEVELS:
            raise LimitError(
                f"Subsystem {self.spec.name!r}: with a common cause or too few repairmen, the "
                f"limit is {MAX_SEPARATE_LEVELS} levels of demand. Round the levels."
            )
        values = np.tile(np.where(needed > 0, -np.inf, 0.0), (len(rows), 1))
        most = max(int(rows[MIX].sum(axis=1).max()), self.rules.max_units)
        for level in np.flatnonzero((needed > 0) & (needed <= most * self.sums.weights.max())):
            checkpoint()
            demand = min(needed[level] * self.sums.step, self.rules.demand or 0.0)
            values[:, level] = self._law_at(float(demand), max_units=most).figures(rows, time).value
        return values
