"""What parts and laws use of each resource, in ticks."""

from collections.abc import Mapping
from functools import cached_property
from itertools import accumulate

import numpy as np

from rap_exp.errors import LimitError
from rap_exp.laws.law import Figures
from rap_exp.models.ticks import Tick, finest_tick, tick_for
from rap_exp.problem.problem import Problem


class ResourceUsage:
    """What each part uses of each resource, in ticks, and the bounds that follow from that."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        laws, time = problem.laws, problem.mission_time
        self.first_part = np.array([0, *accumulate(len(law.parts) for law in laws)])
        self.units = np.array([(r.k * (not r.optional), r.max_units) for r in problem.rules])
        for i, choice in problem.fixed_choices.items():
            self.units[i] = sum(choice.units)
        self.paying = [
            r for r, column in enumerate(problem.columns) if column in problem.paying_columns
        ]
        self.amounts = np.empty((self.first_part[-1], len(problem.columns)))  # by part
        self.part_ticks = np.empty(self.amounts.shape)
        self.ticks: list[Tick] = []
        self.growths = {r: g for r, g in problem.growths.items() if not g.is_linear}
        for r, column in enumerate(problem.columns):
            self.amounts[:, r] = [x for law in laws for x in law.amounts(column, time)]
            computed = sum(law.computed(column, r in self.paying, time) for law in laws)
            self.ticks.append(self._tick(r, computed))
            self.part_ticks[:, r] = self.ticks[r].count(self.amounts[:, r])
        # Bounds on the ticks per unit, however many units there are. Without growth they are equal.
        self.least_ticks, self.most_ticks = self.part_ticks.copy(), self.part_ticks.copy()
        for r in self.growths:
            grown = self.ticks[r].count(self._grown_amounts(r))
            per_unit = grown / np.arange(1, grown.shape[1] + 1)
            self.least_ticks[:, r] = np.floor(per_unit.min(axis=1))
            self.most_ticks[:, r] = np.ceil(per_unit.max(axis=1))

    def _grown_amounts(self, resource: int) -> np.ndarray:
        """Return what 1, 2, ... units use of a resource that has a growth formula, by part."""
        units = np.arange(1, max(self.units.max(), 1) + 1)
        return np.outer(self.amounts[:, resource], self.growths[resource].factors(units))

    def _grown_tick(self, resource: int, computed: float) -> Tick:
        """Choose the tick of a resource that has a growth formula, as `_tick` does."""
        grown, units = self._grown_amounts(resource), int(self.units[:, 1].sum())
        reach = self.max_usage(np.abs(grown / np.arange(1, grown.shape[1] + 1)).max(axis=1))
        if computed:
            return finest_tick(10 * (reach + computed), units + len(self.units))
        # In floats, 0.1 times 9 is not quite 0.9.
        amounts = np.array([float(f"{amount:.15g}") for amount in np.unique(grown).tolist()])
        try:
            return tick_for(amounts, units, reach, self.problem.resources[resource])
        except LimitError:
            raise LimitError(
                f"{self.growths[resource].where} gives amounts that span too many digits to be "
                "added exactly. Lower max_units."
            ) from None

    def _tick(self, resource: int, computed: float) -> Tick:
        """Choose a resource's tick. `computed` is the most that the laws can add by formula."""
        if resource in self.growths:
            return self._grown_tick(resource, computed)
        amounts, units = self.amounts[:, resource], int(self.units[:, 1].sum())
        reach = self.max_usage(amounts)
        if computed:
            return finest_tick(10 * (reach + computed), units + len(self.units))
        return tick_for(amounts, units, reach, self.problem.resources[resource])

    def max_usage(self, amounts: np.ndarray) -> float:
        """Return the most of a resource that a design can use, given its amounts by part."""
        units = np.maximum(self.units[:, 1], 1)  # one fixed with no units still has amounts
        return float(np.maximum.reduceat(np.abs(amounts), self.first_part[:-1]) @ units)

    def part_slice(self, subsystem: int) -> slice:
        """Return a subsystem's slice of the arrays that go by part."""
        return slice(self.first_part[subsystem], self.first_part[subsystem + 1])

    def limits(self, budget: Mapping[str, float]) -> np.ndarray:
        """Convert budgets to ticks, in the order of the problem's resources."""
        budgets = zip(self.ticks, map(budget.get, self.problem.resources), strict=True)
        return np.array([tick.limit(amount) for tick, amount in budgets], float)

    def usage(self, subsystem: int, mixes: np.ndarray, figures: Figures) -> np.ndarray:
        """Return the ticks that each mix uses of each resource, with what its law charges."""
        parts = self.part_slice(subsystem)
        usage = mixes.astype(float) @ self.part_ticks[parts]
        for r, growth in self.growths.items():
            grown = growth.factors(mixes) * self.amounts[parts, r]
            usage[:, r] = self.ticks[r].count(grown).sum(axis=1)
        for r in self.paying:
            charged = np.zeros(len(mixes)) if figures.money is None else figures.money
            if figures.surcharge is not None:
                charged = charged + figures.surcharge @ self.amounts[parts, r]
            usage[:, r] += self.ticks[r].count(charged)
        return np.asarray(usage)

    @cached_property
    def least(self) -> np.ndarray:
        """A lower bound on a configuration's usage, by subsystem and resource."""
        least = np.minimum.reduceat(self.least_ticks, self.first_part[:-1])
        return np.asarray(np.minimum(least * self.units[:, :1], least * self.units[:, 1:]))

    @cached_property
    def most(self) -> np.ndarray:
        """An upper bound on the usage of a configuration's parts, by subsystem and resource."""
        most = np.maximum.reduceat(self.most_ticks, self.first_part[:-1])
        return np.asarray(np.maximum(most * self.units[:, :1], most * self.units[:, 1:]))

    def room(self, limits: np.ndarray) -> np.ndarray:
        """Return, by subsystem and resource, the most that parts can use in a design that fits."""
        return np.asarray(np.minimum(limits - self.least.sum(axis=0) + self.least, self.most))
