"""A dynamic program over undominated partial designs, each with a total for every level."""

import numpy as np

from rap_exp.methods.exact.knapsack.knapsack import Knapsack
from rap_exp.methods.exact.knapsack.lp_relaxation import Relaxation
from rap_exp.methods.exact.multi_state.boxes import surplus
from rap_exp.methods.harness.search import Search
from rap_exp.models.pareto import undominated

_MAX_VALUES = 10_000_000  # pairs of a partial design and a level that are held at once
_MAX_COMPARED_LEVELS = 8  # with more levels, partial designs seldom dominate one another


def promising_designs(
    knapsack: Knapsack,
    values: np.ndarray,
    shares: np.ndarray,
    relaxed: Relaxation,
    gap: float,
    merit: float,
    search: Search,
) -> np.ndarray | None:
    """List the feasible designs that beat `merit`, or return None if there are too many to try.

    A design is left out if another is at least as good, or if it falls short of the relaxation's
    bound by more than `gap`. Splitting a box is the alternative to this list, and costs more with
    each level, so the more levels there are, the longer the list may grow.

    Args:
        knapsack: The menus and the limits.
        values: Each entry's value at each level.
        shares: Each level's share of the time.
        relaxed: The knapsack's linear relaxation.
        gap: How far the relaxation's bound is above the value that a design must have.
        merit: The merit to beat.
        search: The run, which counts each partial design as an evaluation.
    """
    levels, costs = len(shares), relaxed.reduced_costs
    most = min(1000 * 2 ** min(levels, 10), _MAX_VALUES // levels)
    menus = np.split(np.arange(len(costs)), knapsack.start[1:-1])
    menus = [menu[costs[menu] <= gap] for menu in menus]
    menus = sorted((menu[np.argsort(costs[menu], kind="stable")] for menu in menus), key=len)
    least_usage = _sums_after([knapsack.usage[menu].min(axis=0) for menu in menus])
    most_usage = _sums_after([knapsack.usage[menu].max(axis=0) for menu in menus])
    best_values = _sums_after([values[menu].max(axis=0) for menu in menus])
    picks, lost = np.zeros((1, 0), np.int64), np.zeros(1)
    room, totals = knapsack.limits[None], np.zeros((1, levels))
    for n, menu in enumerate(menus):
        counts = np.searchsorted(costs[menu], gap - lost, side="right")
        if counts.sum() > most or search.over:
            return None
        state = np.arange(len(lost)).repeat(counts)
        entry = menu[np.arange(len(state)) - (np.cumsum(counts) - counts)[state]]
        search.evaluations += len(state)
        lost, room = lost[state] + costs[entry], room[state] - knapsack.usage[entry]
        unused = np.maximum(room - most_usage[n], 0) @ relaxed.dual_prices
        kept = np.flatnonzero((room >= least_usage[n]).all(axis=1) & (lost + unused <= gap))
        totals = totals[state[kept]] + values[entry[kept]]
        good = np.flatnonzero(surplus(totals + best_values[n], shares, merit) > 0)
        if levels <= _MAX_COMPARED_LEVELS and n + 1 < len(menus) and len(good) <= 50_000:
            criteria = np.column_stack([np.minimum(-totals[good], 1e300), -room[kept[good]]])
            good = good[undominated(criteria)]
        kept, totals = kept[good], totals[good]
        lost, room = lost[kept], room[kept]
        picks = np.column_stack([picks[state[kept]], entry[kept]])
    return np.sort(picks, axis=1)


def _sums_after(rows: list[np.ndarray]) -> np.ndarray:
    """Return, for each row, the sum of the rows that follow it."""
    return np.cumsum([np.zeros_like(rows[0]), *rows[:0:-1]], axis=0)[::-1]
