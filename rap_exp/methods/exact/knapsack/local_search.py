"""Large-neighbourhood search: round the relaxation, then re-solve a few menus at a time."""

import math

import numpy as np

from rap_exp.methods.exact.knapsack.identical_menus import MenuGroups
from rap_exp.methods.exact.knapsack.knapsack import Knapsack, Solution
from rap_exp.methods.exact.knapsack.lp_relaxation import Relaxation
from rap_exp.methods.exact.knapsack.solver import MarginSolver
from rap_exp.methods.harness.search import Search

_INITIAL_FREE_MENUS = (
    12  # menus freed at first; the number grows while subproblems are solved quickly
)
_GRACE_SECONDS = 0.1  # seconds, for a search that is out of time and still has no design
_SUBPROBLEM_STATES = 15_000  # the state limit of each subproblem


def improve(
    groups: MenuGroups, relaxed: Relaxation, known: Solution, tries: int, search: Search
) -> Solution:
    """Return the best of `known` and the designs found in `tries` neighbourhood searches.

    It starts from the rounded LP relaxation. Each try frees a few subsystems, and solves for them
    exactly while the others stay as they are.
    """
    whole, rng = groups.whole, np.random.default_rng(tries)
    picks, freed, best = _round_relaxation(groups, relaxed), float(_INITIAL_FREE_MENUS), known
    reduced_costs = _runner_up_costs(groups, relaxed)
    for attempt in range(tries):
        if search.evaluations_left <= 0 or (search.seconds_left <= 0 and best.picks is not None):
            break
        free = _choose_free_menus(
            groups,
            picks,
            reduced_costs * rng.exponential(size=len(reduced_costs)) ** min(attempt, 1),
            int(freed),
            rng,
        )
        with search.part() as inner:
            inner.time_limit = max(inner.time_limit, _GRACE_SECONDS)
            inner.max_evaluations = min(inner.max_evaluations, _SUBPROBLEM_STATES)
            entries, subproblem = _subproblem(whole, picks, free)
            solution = MarginSolver(subproblem, inner).solve()
        freed = min(max(freed * (1.3 if solution.proven else 0.8), 4), 200)
        if solution.picks is not None:
            trial = picks.copy()
            trial[free] = entries[solution.picks]
            if (value := math.fsum(whole.value[trial])) > best.value:
                best = Solution(trial, value, best.bound)
                search.improved(value)
        picks = (
            picks if best.picks is None or (solution.picks is None and attempt < 3) else best.picks
        )
    return best


def _round_relaxation(groups: MenuGroups, relaxed: Relaxation) -> np.ndarray:
    """Round the LP relaxation to a design, and return the entry that each subsystem takes.

    Subsystems with identical menus form a group. The number of them that take an entry is the LP's
    fractional number, rounded. The design may exceed the budgets.
    """
    counts = np.zeros(len(groups.distinct.value), np.int64)
    sizes = np.array(list(map(len, groups.members)))
    shares = np.maximum(relaxed.shares, 1e-12)
    taken = np.rint(np.outer(shares.cumsum() / shares.sum(), sizes)).astype(int)
    np.add.at(counts, relaxed.mixed, np.diff(taken, axis=0, prepend=0))
    return groups.picks(counts)


def _runner_up_costs(groups: MenuGroups, relaxed: Relaxation) -> np.ndarray:
    """Return, for each group, the least reduced cost of an entry other than its base entry."""
    reduced_costs = relaxed.reduced_costs.copy()
    reduced_costs[relaxed.base] = math.inf
    return np.asarray(np.minimum.reduceat(reduced_costs, groups.distinct.start[:-1]))


def _choose_free_menus(
    groups: MenuGroups,
    picks: np.ndarray,
    reduced_costs: np.ndarray,
    count: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """Return the `count` menus to free: those whose groups have the lowest reduced costs.

    Identical menus that take the same entry are penalised, so that few of them are chosen together.
    """
    ranked = np.empty(len(picks))
    typical_cost = np.median(np.sort(np.minimum(reduced_costs, 1e300))[: 2 * count]) + 1e-300
    ranked[np.concatenate(groups.members)] = reduced_costs.repeat(list(map(len, groups.members)))
    for menus in (members for members in groups.members if len(members) > 1):
        taken = picks[menus] - groups.whole.start[menus]
        order = np.argsort(taken, kind="stable")
        earlier = np.arange(len(menus)) - np.searchsorted(taken[order], taken[order])
        ranked[menus[order]] += typical_cost * (earlier + rng.random(len(menus))) / 3
    return np.sort(np.argsort(ranked, kind="stable")[:count])


def _subproblem(
    whole: Knapsack, picks: np.ndarray, free: np.ndarray
) -> tuple[np.ndarray, Knapsack]:
    """Return the free menus' entries, and their knapsack within what the other menus leave."""
    entries = np.concatenate([np.arange(whole.start[menu], whole.start[menu + 1]) for menu in free])
    start = np.append(0, np.diff(whole.start)[free].cumsum())
    limits = whole.limits - whole.usage[np.delete(picks, free)].sum(axis=0)
    return entries, Knapsack(
        start, whole.value[entries], whole.usage[entries], limits, whole.units[entries]
    )
