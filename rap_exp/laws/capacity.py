"""Capacity: a subsystem works while its working units' capacities add up to its demand."""

import math
from fractions import Fraction
from functools import cached_property

import numpy as np

from rap_exp.errors import LimitError
from rap_exp.laws.independent import Independent
from rap_exp.laws.law import Dynamics, Spec
from rap_exp.parts.log_probability import log_reliability
from rap_exp.runtime.clock import checkpoint

MAX_TOTALS = 20_000
_BATCH_CELLS = 2_000_000  # pairs of a mix and a capacity total that are held in memory at once


class Capacity(Independent):
    """The law of independent units whose capacities must together meet a demand."""

    name = "capacity against a demand"

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        for part in self.parts:
            if part.capacity is None:
                spec.refuse("it has no capacity to set against the demand.", part)
        if self.rules.k > 1:
            spec.refuse("a demand says how many units must work, and so does k. Keep one.")
        # Each capacity becomes a whole number of 10^-12 parts of the demand. It is rounded up, so
        # that three units of 33.33... meet a demand of 100.
        demand = Fraction(repr(self.rules.demand))
        self.needed = 10**12
        shares = (min(Fraction(repr(part.capacity)) / demand, Fraction(1)) for part in self.parts)
        self.weights = np.array([math.ceil(share * self.needed) for share in shares])
        if self.weights.max() * self.rules.max_units < self.needed:
            largest = max(part.capacity or 0 for part in self.parts)
            spec.refuse(
                f"nothing can meet the demand of {self.rules.demand:g}: {self.rules.max_units} "
                f"units of its largest part give {largest * self.rules.max_units:g}. Raise "
                "max_units, and see that demand and capacity are in one unit."
            )

    @classmethod
    def asked(cls, spec: Spec) -> bool:
        return spec.rules.demand is not None

    @cached_property
    def fewest_units(self) -> int:
        return int(-(-self.needed // self.weights.max()))

    def evaluate_mixes(self, mixes: np.ndarray, works: np.ndarray, fails: np.ndarray) -> np.ndarray:
        works, fails = (np.broadcast_to(array, mixes.shape) for array in (works, fails))
        totals = self._totals_below_demand(mixes)
        value = np.empty(len(mixes))
        for first in range(0, len(mixes), batch_size := _BATCH_CELLS // len(totals)):
            batch = slice(first, first + batch_size)
            value[batch] = self._log_meets_demand(totals, mixes[batch], works[batch], fails[batch])
        return value

    def _totals_below_demand(self, mixes: np.ndarray) -> np.ndarray:
        """Return the sorted totals of capacity, below the demand, that working units can reach."""
        totals, weights = np.zeros(1, np.int64), self.weights[mixes.any(axis=0)]
        for _ in range(mixes.sum(axis=1).max(initial=0)):
            totals = np.union1d(totals, totals[:, None] + weights)
            totals = totals[totals < self.needed]
            if len(totals) > MAX_TOTALS:
                raise LimitError(
                    f"Subsystem {self.spec.name!r}: its capacities add up in more ways than the "
                    f"limit of {MAX_TOTALS:,}. Round them, or lower max_units."
                )
        return totals

    def _log_meets_demand(
        self, totals: np.ndarray, mixes: np.ndarray, works: np.ndarray, fails: np.ndarray
    ) -> np.ndarray:
        """Return the log-probability that each mix meets the demand.

        Units are added one at a time to a probability distribution over the capacity `totals`.
        """
        short, met = np.zeros((len(mixes), len(totals))), np.zeros(len(mixes))
        short[:, 0] = 1
        for part, weight in enumerate(self.weights):
            enough = totals + weight >= self.needed
            sources = np.flatnonzero(np.isin(totals + weight, totals))
            targets = np.searchsorted(totals, totals[sources] + weight)
            for unit in range(mixes[:, part].max(initial=0)):
                checkpoint()
                with_unit = np.flatnonzero(mixes[:, part] > unit)
                gained = short[with_unit] * works[with_unit, part, None]
                met[with_unit] += gained[:, enough].sum(axis=1)
                short[with_unit] *= fails[with_unit, part, None]
                short[with_unit[:, None], targets] += gained[:, sources]
        return log_reliability(met, short.sum(axis=1))

    def dynamics(self, units: int) -> Dynamics:
        return self.constant_dynamics(units, self.weights.astype(float), self.needed)
