"""Minimising a resource for a target merit, as a knapsack with value and resource swapped."""

import math

import numpy as np

from rap_exp.methods.exact.knapsack.knapsack import Knapsack, Solver, solve_subset
from rap_exp.methods.harness.search import Search
from rap_exp.objectives.ties import PROOF

_MERIT_STEPS = (
    1e14  # the merit that may be lost is counted in this many steps, rounded down by entry
)


def minimise_resource(
    knapsack: Knapsack, r: int, solver: Solver, search: Search
) -> tuple[float, np.ndarray | None]:
    """Minimise the use of resource `r` among the designs whose value reaches `search.floor`.

    Return a number of ticks within which no design beats the floor, and the cheapest picks found,
    or None. Values are rounded in the design's favour, so the picks may fall just short of the
    floor.
    """
    usage, limits = knapsack.usage.copy(), knapsack.limits.copy()
    allowed = knapsack.value >= search.floor
    usage[:, r] = limits[r] = 0
    if -math.inf < search.floor < -1e-290:
        usage[allowed, r] = np.floor(knapsack.value[allowed] * (_MERIT_STEPS / search.floor))
        limits[r] = _MERIT_STEPS + 1
    # Values must not be above 0, so usage is counted from each menu's minimum.
    min_usage = np.minimum.reduceat(knapsack.usage[:, r], knapsack.start[:-1])
    value = min_usage.repeat(np.diff(knapsack.start)) - knapsack.usage[:, r]
    with search.part() as inner:
        inner.floor = min_usage.sum() - knapsack.limits[r] - 0.5
        solution = solve_subset(
            solver, knapsack._replace(value=value, usage=usage, limits=limits), allowed, inner
        )
    needed = -max(solution.bound, inner.floor)
    needed = needed if solution.proven else needed * (1 - PROOF)
    return min_usage.sum() + math.ceil(needed) - 1, solution.picks
