"""The order in which the margin solver, the local search and HiGHS are tried on a knapsack.

The margin solver is by far the quickest, even under many budgets, except where menus repeat: its
states then count every way to distribute entries among a group of identical menus. HiGHS gets those
knapsacks first, and it also gets whatever time is left when the states run out of memory. Any
search that does not finish at once is given a design from the local search.
"""

import math

import numpy as np

from rap_exp.methods.exact.knapsack.identical_menus import MenuGroups
from rap_exp.methods.exact.knapsack.knapsack import INFEASIBLE, Knapsack, Solution
from rap_exp.methods.exact.knapsack.local_search import improve
from rap_exp.methods.exact.knapsack.lp_relaxation import Relaxation
from rap_exp.methods.exact.knapsack.solver import MarginSolver
from rap_exp.methods.harness.search import Search

_SMALL_KNAPSACK = 20_000  # entries: a smaller knapsack is tried before its menus are even compared
_FIRST_STATE_LIMIT, _SECOND_STATE_LIMIT = 10_000, 200_000  # state limits for the first two attempts
_FIRST_TRIES, _LATER_TRIES = 2, 12  # iterations of the local search
_LARGE_GROUP = 6
_SHARE_FOR_HIGHS = 0.9
_MAX_HIGHS_ENTRIES = 50_000  # entries: with more, HiGHS overruns its time limit


def solve_knapsack(knapsack: Knapsack, search: Search, memory: float = 1e9) -> Solution:
    """Solve a knapsack exactly if the search's limits allow, in about `memory` bytes.

    If no design beats `search.floor`, the picks may be any that fit, or None.
    """
    solver = MarginSolver(knapsack, search, memory)
    if len(knapsack.value) < _SMALL_KNAPSACK and solver.solve(_FIRST_STATE_LIMIT).proven:
        return solver.solution
    groups = MenuGroups.of(knapsack)
    repeating = max(map(len, groups.members)) >= _LARGE_GROUP
    if not repeating and solver.solve(_SECOND_STATE_LIMIT).proven:
        return solver.solution
    relaxed = groups.relaxed()
    upper_bound = relaxed.upper_bound + relaxed.error
    if upper_bound < max(relaxed.lower_bound * (1 + 1e-9), search.floor):
        return INFEASIBLE
    solver.offer(Solution(None, -math.inf, upper_bound))
    solver.offer(improve(groups, relaxed, solver.solution, _FIRST_TRIES, search))
    if repeating and _largest_fractional_group(groups, relaxed) >= _LARGE_GROUP:
        _run_highs(groups, relaxed, solver, search, _SHARE_FOR_HIGHS)
    if not solver.solve(10 * _SECOND_STATE_LIMIT).proven:
        solver.offer(improve(groups, relaxed, solver.solution, _LATER_TRIES, search))
    if not solver.solve().proven:
        _run_highs(groups, relaxed, solver, search, 1.0)
    return solver.solution


def _largest_fractional_group(groups: MenuGroups, relaxed: Relaxation) -> int:
    """Return the size of the largest group that the relaxation splits among several entries."""
    divided = np.flatnonzero((relaxed.mixed != relaxed.mixed[:1]).any(axis=0))
    return max((len(groups.members[n]) for n in divided), default=0)


def _run_highs(
    groups: MenuGroups, relaxed: Relaxation, solver: MarginSolver, search: Search, share: float
) -> None:
    """Run HiGHS for a `share` of the remaining time, and pass its result to `solver`.

    Nothing is done if the search is over, or if too many entries survive reduced-cost fixing.
    """
    known = solver.solution
    candidates = relaxed.reduced_costs <= relaxed.upper_bound - max(known.value, search.floor)
    if known.proven or search.over or candidates.sum() > _MAX_HIGHS_ENTRIES:
        return
    from rap_exp.methods.exact.knapsack.highs_fallback import (
        solve_with_highs,  # HiGHS is slow to load
    )

    with search.part(share) as inner:
        inner.floor = search.floor
        solver.offer(solve_with_highs(groups, relaxed, known, inner))
