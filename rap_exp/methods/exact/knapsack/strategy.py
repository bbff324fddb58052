"""Which tool gets a knapsack, and when.

Our own solver is the quicker by far, also under many budgets, except where menus repeat: its states
then count every way to deal out a group. HiGHS has those first, and it has whatever time is left
when the states run out of memory. Any search that is not over at once gets a local search's design.
"""

import math

import numpy as np

from rap_exp.methods.exact.knapsack.identical_menus import Groups
from rap_exp.methods.exact.knapsack.knapsack import INFEASIBLE, Knapsack, Solution
from rap_exp.methods.exact.knapsack.local_search import improve
from rap_exp.methods.exact.knapsack.lp_relaxation import Relaxation
from rap_exp.methods.exact.knapsack.solver import MarginSolver
from rap_exp.methods.harness.search import Search

_SMALL = 20_000  # entries: a smaller knapsack is tried before its menus are even compared
_GLANCE, _QUICK = 10_000, 200_000  # states
_FIRST_TRIES, _LATER_TRIES = 2, 12  # of the local search
_MANY_ALIKE = 6
_SHARE_FOR_HIGHS = 0.9
_MOST_FOR_HIGHS = 50_000  # entries: on more, it overruns its time limit


def solve_knapsack(knapsack: Knapsack, search: Search, memory: float = 1e9) -> Solution:
    """Where nothing beats `search.floor`, the picks may be any that fit, or none."""
    ours = MarginSolver(knapsack, search, memory)
    if len(knapsack.value) < _SMALL and ours.solve(_GLANCE).proven:
        return ours.solution
    groups = Groups.of(knapsack)
    repeating = max(map(len, groups.members)) >= _MANY_ALIKE
    if not repeating and ours.solve(_QUICK).proven:
        return ours.solution
    relaxed = groups.relaxed()
    top = relaxed.top + relaxed.error
    if top < max(relaxed.floor * (1 + 1e-9), search.floor):
        return INFEASIBLE
    ours.offer(Solution(None, -math.inf, top))
    ours.offer(improve(groups, relaxed, ours.solution, _FIRST_TRIES, search))
    if repeating and _in_doubt(groups, relaxed) >= _MANY_ALIKE:
        _hand_over(groups, relaxed, ours, search, _SHARE_FOR_HIGHS)
    if not ours.solve(10 * _QUICK).proven:
        ours.offer(improve(groups, relaxed, ours.solution, _LATER_TRIES, search))
    if not ours.solve().proven:
        _hand_over(groups, relaxed, ours, search, 1.0)
    return ours.solution


def _in_doubt(groups: Groups, relaxed: Relaxation) -> int:
    """The size of the largest group that the relaxation deals out among several entries."""
    divided = np.flatnonzero((relaxed.mixed != relaxed.mixed[:1]).any(axis=0))
    return max((len(groups.members[n]) for n in divided), default=0)


def _hand_over(
    groups: Groups, relaxed: Relaxation, ours: MarginSolver, search: Search, share: float
) -> None:
    known = ours.solution
    hopeful = relaxed.loss <= relaxed.top - max(known.value, search.floor)
    if known.proven or search.over or hopeful.sum() > _MOST_FOR_HIGHS:
        return
    from rap_exp.methods.exact.knapsack.highs_fallback import solve_counts  # HiGHS is slow to load

    with search.part(share) as inner:
        inner.floor = search.floor
        ours.offer(solve_counts(groups, relaxed, known, inner))
