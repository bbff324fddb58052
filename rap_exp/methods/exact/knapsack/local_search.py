"""A good design soon: round the relaxation, then free a few menus at a time and solve for those."""

import math

import numpy as np

from rap_exp.methods.exact.knapsack.identical_menus import Groups
from rap_exp.methods.exact.knapsack.knapsack import Knapsack, Solution
from rap_exp.methods.exact.knapsack.lp_relaxation import Relaxation
from rap_exp.methods.exact.knapsack.solver import MarginSolver
from rap_exp.methods.harness.search import Search

_FREED = 12  # menus at first; more while that is quick
_LAST_MOMENT = 0.1  # seconds, for a search that is out of time and still has no design
_STATES = 15_000  # for each set of them


def improve(
    groups: Groups, relaxed: Relaxation, known: Solution, tries: int, search: Search
) -> Solution:
    whole, rng = groups.whole, np.random.default_rng(tries)
    picks, freed, best = _rounded(groups, relaxed), float(_FREED), known
    losses = _second_losses(groups, relaxed)
    for attempt in range(tries):
        if search.evaluations_left <= 0 or (search.seconds_left <= 0 and best.picks is not None):
            break
        free = _choose(
            groups,
            picks,
            losses * rng.exponential(size=len(losses)) ** min(attempt, 1),
            int(freed),
            rng,
        )
        with search.part() as inner:
            inner.time_limit = max(inner.time_limit, _LAST_MOMENT)
            inner.max_evaluations = min(inner.max_evaluations, _STATES)
            entries, part = _part(whole, picks, free)
            found = MarginSolver(part, inner).solve()
        freed = min(max(freed * (1.3 if found.proven else 0.8), 4), 200)
        if found.picks is not None:
            trial = picks.copy()
            trial[free] = entries[found.picks]
            if (value := math.fsum(whole.value[trial])) > best.value:
                best = Solution(trial, value, best.bound)
                search.improved(value)
        picks = picks if best.picks is None or (found.picks is None and attempt < 3) else best.picks
    return best


def _rounded(groups: Groups, relaxed: Relaxation) -> np.ndarray:
    """Of each group, as many menus take an entry as the relaxation has it, to the nearest one."""
    counts = np.zeros(len(groups.kinds.value), np.int64)
    sizes = np.array(list(map(len, groups.members)))
    shares = np.maximum(relaxed.shares, 1e-12)
    taken = np.rint(np.outer(shares.cumsum() / shares.sum(), sizes)).astype(int)
    np.add.at(counts, relaxed.mixed, np.diff(taken, axis=0, prepend=0))
    return groups.picks(counts)


def _second_losses(groups: Groups, relaxed: Relaxation) -> np.ndarray:
    """By group, what leaving its base costs at least."""
    loss = relaxed.loss.copy()
    loss[relaxed.base] = math.inf
    return np.asarray(np.minimum.reduceat(loss, groups.kinds.start[:-1]))


def _choose(
    groups: Groups, picks: np.ndarray, losses: np.ndarray, count: int, rng: np.random.Generator
) -> np.ndarray:
    """The least settled menus, with few of those that are equal and take the same entry."""
    ranked = np.empty(len(picks))
    usual = np.median(np.sort(np.minimum(losses, 1e300))[: 2 * count]) + 1e-300
    ranked[np.concatenate(groups.members)] = losses.repeat(list(map(len, groups.members)))
    for menus in (each for each in groups.members if len(each) > 1):
        taken = picks[menus] - groups.whole.start[menus]
        order = np.argsort(taken, kind="stable")
        earlier = np.arange(len(menus)) - np.searchsorted(taken[order], taken[order])
        ranked[menus[order]] += usual * (earlier + rng.random(len(menus))) / 3
    return np.sort(np.argsort(ranked, kind="stable")[:count])


def _part(whole: Knapsack, picks: np.ndarray, free: np.ndarray) -> tuple[np.ndarray, Knapsack]:
    """The free menus' entries, and their knapsack within what the others leave."""
    entries = np.concatenate([np.arange(whole.start[menu], whole.start[menu + 1]) for menu in free])
    start = np.append(0, np.diff(whole.start)[free].cumsum())
    limits = whole.limits - whole.usage[np.delete(picks, free)].sum(axis=0)
    return entries, Knapsack(
        start, whole.value[entries], whole.usage[entries], limits, whole.units[entries]
    )
