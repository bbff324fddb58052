"""The least of a resource for a merit, as one knapsack: value and that resource change places."""

import math

import numpy as np

from rap_exp.methods.exact.knapsack.knapsack import Knapsack, Solver, solve_subset
from rap_exp.methods.harness.search import Search
from rap_exp.objectives.ties import PROOF

_STEPS = 1e14  # in which the merit that may be lost is counted, each entry's rounded down


def cheapest(
    knapsack: Knapsack, r: int, solver: Solver, search: Search
) -> tuple[float, np.ndarray | None]:
    """Ticks within which no design beats `search.floor`, and the cheapest picks that seem to."""
    usage, limits = knapsack.usage.copy(), knapsack.limits.copy()
    allowed = knapsack.value >= search.floor
    usage[:, r] = limits[r] = 0
    if -math.inf < search.floor < -1e-290:
        usage[allowed, r] = np.floor(knapsack.value[allowed] * (_STEPS / search.floor))
        limits[r] = _STEPS + 1
    # Values must not be above 0, so each menu's are counted from its least.
    least = np.minimum.reduceat(knapsack.usage[:, r], knapsack.start[:-1])
    value = least.repeat(np.diff(knapsack.start)) - knapsack.usage[:, r]
    with search.part() as inner:
        inner.floor = least.sum() - knapsack.limits[r] - 0.5
        found = solve_subset(
            solver, knapsack._replace(value=value, usage=usage, limits=limits), allowed, inner
        )
    needed = -max(found.bound, inner.floor)
    needed = needed if found.proven else needed * (1 - PROOF)
    return least.sum() + math.ceil(needed) - 1, found.picks
