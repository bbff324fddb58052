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
_AT_ONCE = 2_000_000  # pairs of a mix and a total


class Capacity(Independent):
    name = "capacity against a demand"

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        for part in self.parts:
            if part.capacity is None:
                spec.refuse("it has no capacity to set against the demand.", part)
        if self.rules.k > 1:
            spec.refuse("a demand says how many units must work, and so does k. Keep one.")
        # In whole twelve-digit shares of the demand, rounded up: three of 33.33... make 100.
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

    def given(self, mixes: np.ndarray, works: np.ndarray, fails: np.ndarray) -> np.ndarray:
        works, fails = (np.broadcast_to(each, mixes.shape) for each in (works, fails))
        totals = self._totals(mixes)
        value = np.empty(len(mixes))
        for first in range(0, len(mixes), rows := _AT_ONCE // len(totals)):
            some = slice(first, first + rows)
            value[some] = self._meets(totals, mixes[some], works[some], fails[some])
        return value

    def _totals(self, mixes: np.ndarray) -> np.ndarray:
        """The capacities short of the demand that working units can add up to."""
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

    def _meets(
        self, totals: np.ndarray, mixes: np.ndarray, works: np.ndarray, fails: np.ndarray
    ) -> np.ndarray:
        short, met = np.zeros((len(mixes), len(totals))), np.zeros(len(mixes))
        short[:, 0] = 1
        for part, weight in enumerate(self.weights):
            enough = totals + weight >= self.needed
            sources = np.flatnonzero(np.isin(totals + weight, totals))
            targets = np.searchsorted(totals, totals[sources] + weight)
            for unit in range(mixes[:, part].max(initial=0)):
                checkpoint()
                having = np.flatnonzero(mixes[:, part] > unit)
                gained = short[having] * works[having, part, None]
                met[having] += gained[:, enough].sum(axis=1)
                short[having] *= fails[having, part, None]
                short[having[:, None], targets] += gained[:, sources]
        return log_reliability(met, short.sum(axis=1))

    def dynamics(self, units: int) -> Dynamics:
        return self.steady(units, self.weights.astype(float), self.needed)
