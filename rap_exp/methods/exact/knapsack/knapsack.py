"""Pick one entry of each menu, for the highest total value within the limits."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from rap_exp.methods.harness.search import Search
from rap_exp.models.menus import Menus


class Knapsack(NamedTuple):
    """Menu i has the entries start[i] up to start[i + 1]. Usage is in whole ticks."""

    start: np.ndarray
    value: np.ndarray
    usage: np.ndarray
    limits: np.ndarray
    units: np.ndarray  # by entry; no limit applies, but their total is good to branch on

    @classmethod
    def of(cls, menus: Menus, limits: np.ndarray) -> "Knapsack":
        return cls(menus.start, menus.value, menus.usage, limits, menus.units)

    def only(self, entries: np.ndarray) -> "Knapsack | None":
        """The knapsack of these entries, in ascending order; None if a menu would be empty."""
        start = np.searchsorted(entries, self.start)
        if (start[1:] == start[:-1]).any():
            return None
        usage = self.usage.take(entries, axis=0)
        return Knapsack(start, self.value[entries], usage, self.limits, self.units[entries])

    def with_limit(self, usage: np.ndarray, limit: float) -> "Knapsack":
        """The knapsack with one more resource."""
        more = np.column_stack([self.usage, usage])
        return self._replace(usage=more, limits=np.append(self.limits, limit))

    def fits(self, picks: np.ndarray) -> bool:
        return bool((self.usage[picks].sum(axis=0) <= self.limits).all())


class Solution(NamedTuple):
    """The best picks found, their value, and a proven bound on the value of any picks."""

    picks: np.ndarray | None
    value: float
    bound: float

    @property
    def proven(self) -> bool:
        return self.bound <= self.value


INFEASIBLE = Solution(None, -math.inf, -math.inf)
Solver = Callable[[Knapsack, Search], Solution]  # for knapsacks whose values are finite


def solve_subset(
    solver: Solver, knapsack: Knapsack, allowed: np.ndarray, search: Search
) -> Solution:
    """Solve with only the allowed entries; the picks still number those of the whole."""
    if allowed.all():
        return solver(knapsack, search)
    entries = np.flatnonzero(allowed)
    subset = knapsack.only(entries)
    solution = INFEASIBLE if subset is None else solver(subset, search)
    return solution if solution.picks is None else solution._replace(picks=entries[solution.picks])


def solve_possible(solver: Solver, knapsack: Knapsack, search: Search) -> Solution:
    """Solve a knapsack in which some entries are sure to fail."""
    return avoiding_failure(partial(solve_subset, solver), knapsack, search)


def avoiding_failure(
    solve: Callable[[Knapsack, np.ndarray, Search], Solution], knapsack: Knapsack, search: Search
) -> Solution:
    """Allow only the entries that can work. If none of those fits, any design is optimal."""
    possible = np.isfinite(knapsack.value)
    solution = solve(knapsack, possible, search)
    if solution.bound > -math.inf or possible.all() or search.floor > -math.inf:
        return solution
    indifferent = knapsack._replace(value=np.zeros(len(possible)))
    with search.part() as inner:
        found = solve(indifferent, np.ones(len(possible), bool), inner)
    return found if found.picks is None else Solution(found.picks, -math.inf, -math.inf)
