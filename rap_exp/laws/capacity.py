"""Capacity: a subsystem works while its working units' capacities add up to its demand."""

from functools import cached_property

import numpy as np

from rap_exp.laws.capacity_sums import CapacitySums
from rap_exp.laws.independent import Independent
from rap_exp.laws.law import Dynamics, Spec
from rap_exp.parts.log_probability import log_reliability


class Capacity(Independent):
    """The law of independent units whose capacities must together meet a demand."""

    name = "capacity against a demand"

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        for part in self.parts:
            if part.capacity is None:
                spec.refuse("it has a demand, but its parts have no capacity.", part)
        if self.rules.k > 1:
            spec.refuse(
                "it has both a demand and k, each of which says how many units must work. "
                "Give only one of them."
            )
        assert self.rules.demand is not None
        capacities = [part.capacity or 0.0 for part in self.parts]
        self.sums = CapacitySums(spec.name, capacities, self.rules.demand)
        self.weights, self.needed = self.sums.weights, self.sums.ceiling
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
        met, short = self.sums.chances(mixes, works, fails, np.array([self.needed]))
        return log_reliability(met[:, 0], short[:, 0])

    def dynamics(self, units: int) -> Dynamics:
        return self.constant_dynamics(units, self.weights.astype(float), self.needed)
