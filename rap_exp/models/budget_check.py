"""The one check of a design's usage against the budgets, for every kind of model."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np


class BudgetCheck(NamedTuple):
    """A model's limits, in the units that the model counts in: ticks, or the table's own units."""

    limits: np.ndarray  # by resource
    stated_budget: Callable[[int], float]  # a resource's budget in the table's units, by its index
    states_excess: bool = False  # for amounts whose excess may not show in twelve digits

    def fits(self, used: np.ndarray) -> np.ndarray:
        """Return whether each design is within every budget. The last axis is the resource."""
        return np.asarray((used <= self.limits).all(axis=-1))

    def faults(self, used: np.ndarray, usage: Mapping[str, float]) -> list[str]:
        """Describe each budget that a design breaks. `usage` is `used` in the table's units."""
        faults = []
        for resource, (name, amount) in enumerate(usage.items()):
            if not used[resource] <= self.limits[resource]:
                budget = self.stated_budget(resource)
                excess = f" by {used[resource] - budget:.3g}" if self.states_excess else ""
                faults.append(f"{name} is {amount:.12g}, over its budget of {budget:.12g}{excess}")
        return faults
