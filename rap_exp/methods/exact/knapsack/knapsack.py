"""The multiple-choice knapsack: pick one entry per menu to maximise value within the limits."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from rap_exp.methods.harness.search import Search
from rap_exp.models.menus import Menus


class Knapsack(NamedTuple):
    """A multiple-choice knapsack with several resources, whose usage is in whole ticks.

    Menu i has the entries `start[i]:start[i + 1]`. A design, or "picks", is one entry index per
    menu.
    """

    start: np.ndarray
    value: np.ndarray
    usage: np.ndarray
    limits: np.ndarray
    units: np.ndarray  # by entry; no limit applies, but their total is good to branch on

    @classmethod
    def of(cls, menus: Menus, limits: np.ndarray) -> "Knapsack":
        """Build the knapsack of a model's menus under these resource limits."""
        return cls(menus.start, menus.value, menus.usage, limits, menus.units)

    def restricted_to(self, entries: np.ndarray) -> "Knapsack | None":
        """Return the knapsack of only these ascending entries, or None if a menu is emptied."""
        start = np.searchsorted(entries, self.start)
        if (start[1:] == start[:-1]).any():
            return None
        usage = self.usage.take(entries, axis=0)
        return Knapsack(start, self.value[entries], usage, self.limits, self.units[entries])

    def with_limit(self, usage: np.ndarray, limit: float) -> "Knapsack":
        """Return the knapsack with one more resource, given its usage by entry and its limit."""
        extended = np.column_stack([self.usage, usage])
        return self._replace(usage=extended, limits=np.append(self.limits, limit))

    def fits(self, picks: np.ndarray) -> bool:
        """Return whether the picked entries are together within every limit."""
        return bool((self.usage[picks].sum(axis=0) <= self.limits).all())


class Solution(NamedTuple):
    """The best picks found, their value, and a proven bound on the value of any picks."""

    picks: np.ndarray | None
    value: float
    bound: float

    @property
    def proven(self) -> bool:
        """Whether the bound proves the picks optimal, or the knapsack infeasible."""
        return self.bound <= self.value


INFEASIBLE = Solution(None, -math.inf, -math.inf)
Solver = Callable[[Knapsack, Search], Solution]  # for knapsacks whose values are finite


def solve_subset(
    solver: Solver, knapsack: Knapsack, allowed: np.ndarray, search: Search
) -> Solution:
    """Solve with only the `allowed` entries. The returned picks index the whole knapsack."""
    if allowed.all():
        return solver(knapsack, search)
    entries = np.flatnonzero(allowed)
    subset = knapsack.restricted_to(entries)
    solution = INFEASIBLE if subset is None else solver(subset, search)
    return solution if solution.picks is None else solution._replace(picks=entries[solution.picks])


def solve_with_failing_entries(solver: Solver, knapsack: Knapsack, search: Search) -> Solution:
    """Solve a knapsack in which some entries are sure to fail, and so have value -inf."""
    return solve_avoiding_failure(partial(solve_subset, solver), knapsack, search)


def solve_avoiding_failure(
    solve: Callable[[Knapsack, np.ndarray, Search], Solution], knapsack: Knapsack, search: Search
) -> Solution:
    """Call `solve` with only the entries of finite value allowed.

    If no design of those fits, every design that fits has reliability 0, and any one is returned as
    optimal.
    """
    can_work = np.isfinite(knapsack.value)
    solution = solve(knapsack, can_work, search)
    if solution.bound > -math.inf or can_work.all() or search.floor > -math.inf:
        return solution
    indifferent = knapsack._replace(value=np.zeros(len(can_work)))
    with search.part() as inner:
        any_feasible = solve(indifferent, np.ones(len(can_work), bool), inner)
    return (
        any_feasible
        if any_feasible.picks is None
        else Solution(any_feasible.picks, -math.inf, -math.inf)
    )
