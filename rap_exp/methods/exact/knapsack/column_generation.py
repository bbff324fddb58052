"""Column generation, for menus that are too large to list.

A source can find its best entry at any dual prices, which is all that column generation needs to
find those prices. It can also list the entries that are within a margin of that best, and only
those can be in a design that is within the same margin of the bound.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rap_exp.errors import LimitError
from rap_exp.methods.exact.knapsack.knapsack import Solver
from rap_exp.methods.exact.knapsack.lp_relaxation import Relaxation, relax
from rap_exp.methods.exact.knapsack.single_menu import SingleMenu, knapsack_of, picked_entries
from rap_exp.methods.harness.search import Search
from rap_exp.objectives.ties import PROOF, just_above

_WIDENING = 1.6


class EntrySource(ABC):
    """A generator of one menu's entries, which raises `LimitError` when out of time or room."""

    seed: (
        SingleMenu  # the first entries; if no convex combination of the seeds fits, no design does
    )

    @abstractmethod
    def best_entry(self, prices: np.ndarray, search: Search) -> SingleMenu:
        """Return the one entry of highest `value - prices . usage`."""

    @abstractmethod
    def entries_within(self, margin: float, search: Search) -> SingleMenu:
        """Return the entries whose reduced cost, at the latest dual prices, is within `margin`.

        An entry may be left out in favour of one that dominates it.
        """


class ListedSource(EntrySource):
    """A source whose whole menu is already listed."""

    def __init__(self, menu: SingleMenu) -> None:
        self.seed = menu

    def best_entry(self, prices: np.ndarray, search: Search) -> SingleMenu:
        self.net = self.seed.value - self.seed.usage @ prices
        return self.seed.take([int(self.net.argmax())])

    def entries_within(self, margin: float, search: Search) -> SingleMenu:
        return self.seed.take(self.net >= self.net.max() - margin)


class ColumnGenerationResult(NamedTuple):
    """The best design that column generation found, its value, and an upper bound."""

    entries: list[SingleMenu] | None  # the picked entry of each source
    value: float
    bound: float


def solve_by_column_generation(
    sources: Sequence[EntrySource],
    limits: np.ndarray,
    solver: Solver,
    search: Search,
    settled: float,
) -> ColumnGenerationResult:
    """Find dual prices by column generation, then solve over the entries of low reduced cost.

    The prices count as converged once new entries would raise the bound by less than the share
    `settled` of it.
    """
    menus = [source.seed for source in sources]
    best = ColumnGenerationResult(None, -math.inf, 0.0)
    try:
        while True:
            knapsack = knapsack_of(menus, limits)
            relaxed = relax(knapsack)
            if relaxed.upper_bound + relaxed.error < relaxed.lower_bound * (1 + 1e-9):
                return ColumnGenerationResult(None, -math.inf, -math.inf)
            if relaxed.feasible is not None:
                value = math.fsum(knapsack.value[relaxed.feasible])
                best = _keep_better(best, menus, relaxed.feasible, value, search)
            newest = [source.best_entry(relaxed.dual_prices, search) for source in sources]
            upper_bound = sum(
                float(new.value[0] - new.usage[0] @ relaxed.dual_prices) for new in newest
            )
            upper_bound += relaxed.dual_prices @ limits + 10 * relaxed.error
            best = best._replace(bound=min(best.bound, upper_bound))
            if (
                upper_bound - relaxed.upper_bound
                <= settled * abs(relaxed.upper_bound) + 20 * relaxed.error
                or search.over
            ):
                break
            menus = [menu.concatenated(new) for menu, new in zip(menus, newest, strict=True)]
    except LimitError:
        return best
    return _widen_margin(sources, limits, solver, search, relaxed, upper_bound, best)


def _keep_better(
    best: ColumnGenerationResult,
    menus: Sequence[SingleMenu],
    picks: np.ndarray,
    value: float,
    search: Search,
) -> ColumnGenerationResult:
    """Return `best`, or the result with these picks if their value is higher.

    `picks` is a design, as one entry of each menu, and `value` is its log-reliability.
    """
    if value <= best.value:
        return best
    search.improved(value)
    return ColumnGenerationResult(picked_entries(menus, picks), value, best.bound)


def _widen_margin(
    sources: Sequence[EntrySource],
    limits: np.ndarray,
    solver: Solver,
    search: Search,
    relaxed: Relaxation,
    upper_bound: float,
    best: ColumnGenerationResult,
) -> ColumnGenerationResult:
    """Re-solve with entries of ever higher reduced cost, until proven or stopped.

    Each of `sources` generates one subsystem's configurations on demand. `relaxed` and
    `upper_bound` are from the LP relaxation, and `best` is the best design so far.
    """
    reduced_costs = np.sort(relaxed.reduced_costs[relaxed.reduced_costs > 10 * relaxed.error])
    margin = (
        reduced_costs[min(len(sources), len(reduced_costs)) // 2]
        if len(reduced_costs)
        else math.inf
    )
    searched_margin = 0.0
    while best.bound > max(just_above(best.value, PROOF), search.floor):
        gap = upper_bound - max(best.value, search.floor, -1e300)
        margin = gap if gap < 1.3 * margin else margin
        try:
            if search.over:
                return best
            menus = [
                source.entries_within(margin + 10 * relaxed.error, search) for source in sources
            ]
        except LimitError:
            if searched_margin or margin < 1e-6 * gap:
                return best
            margin /= 8
            continue
        with search.part() as inner:
            inner.floor = search.floor
            solution = solver(knapsack_of(menus, limits), inner)
        if solution.picks is not None:
            best = _keep_better(best, menus, solution.picks, solution.value, search)
        beyond = upper_bound - margin if margin < gap else -math.inf
        best = best._replace(bound=min(best.bound, max(solution.bound, beyond)))
        searched_margin, margin = margin, margin * _WIDENING
    return best._replace(bound=best.value)
