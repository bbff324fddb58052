"""A bound from minimal cuts. It is the useful one where links are optional and rarely fail.

The system works only if no cut fails. If no member is in more than k of some cuts, Finner's
generalisation of Hölder's inequality gives -ln R >= sum(-ln(1 - q_C)) / k, where q_C is the
probability that all members of cut C fail. With k = 1 the cuts are independent and in series. With
k = 2 they can be the links around every site.

Each cut then chooses its members' entries for itself, and pays a share of their usage. That is a
multiple-choice knapsack with a menu for each cut, and its linear relaxation is the bound. The
resources are weighted into one. Any shares give a valid bound, and subgradient steps improve them.
"""

import math
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rap_exp.methods.exact.network.block_arrays import Network
from rap_exp.methods.exact.network.minimal_cuts import pack_cuts
from rap_exp.methods.exact.network.work import charge
from rap_exp.methods.harness.search import Search

_OVERLAPS = (1, 2, 3)
_FIRST_ROUNDS, _LATER_ROUNDS = 2, 25  # subgradient steps for every set of cuts, and for the best
_MAX_POINTS = 200  # on the trade-off of a member or a cut; more are merged in the cut's favour
_MAX_PACKING_STEPS = 30_000_000
_STEPS_PER_MEMBER = 25_000
_ROUNDING = 1e-9  # relative


class _Points(NamedTuple):
    """The undominated ways to equip some members, from the cheapest up."""

    spent: np.ndarray  # the weighted usage, of which a cut counts only its shares
    log_fails: np.ndarray  # the logarithm of the probability that all the members fail
    by_member: np.ndarray  # by point and member: the member's whole weighted usage

    def pruned(self) -> "_Points":
        """Return at most `_MAX_POINTS` points, such that one is as good as any of these points."""
        order = np.lexsort((self.log_fails, self.spent))
        lowest = np.minimum.accumulate(self.log_fails[order])
        kept = order[np.append(True, lowest[1:] < lowest[:-1])]
        stride = -(-len(kept) // _MAX_POINTS)
        firsts = np.arange(0, len(kept), stride)
        cheapest, best = kept[firsts], kept[np.minimum(firsts + stride, len(kept)) - 1]
        return _Points(self.spent[cheapest], self.log_fails[best], self.by_member[cheapest])

    def with_member(self, member: "_Points", share: float) -> "_Points":
        """Return the trade-off with one more member in parallel, of whose usage a share is paid."""
        old, new = np.divmod(np.arange(len(self.spent) * len(member.spent)), len(member.spent))
        return _Points(
            self.spent[old] + share * member.spent[new],
            self.log_fails[old] + member.log_fails[new],
            np.hstack([self.by_member[old], member.by_member[new]]),
        ).pruned()


# A question is put to the relaxation's curve of weighted usage, rising, against -ln R, falling. It
# returns the bound, and the weighted usage at which the curve was read.
_Question = Callable[[np.ndarray, np.ndarray], tuple[float, float]]


class CutBound:
    """The bounds from cuts on those designs of a network whose -ln R is at most `ceiling`.

    `prices` weight the resources, and are not negative. `design` is a good one, with an entry for
    each level, and it guides the choice of cuts.
    """

    def __init__(
        self, network: Network, prices: np.ndarray, design: np.ndarray, ceiling: float
    ) -> None:
        self.network, self.prices, self.design, self.ceiling = network, prices, design, ceiling
        spent = network.usage @ prices
        least = np.minimum.reduceat(spent, network.start[:-1])
        self.rounding = _ROUNDING * np.maximum.reduceat(abs(spent), network.start[:-1]).sum()
        self.least_in_all = least.sum() - self.rounding
        spent -= least.repeat(np.diff(network.start))
        log_fails = np.where(network.fails > 1e-300, network.log_fails, -1e4)
        by_level = zip(*(np.split(x, network.start[1:-1]) for x in (spent, log_fails)), strict=True)
        self.members = [_Points(x, y, x[:, None]).pruned() for x, y in by_level]

    def least_cost(self, search: Search) -> float:
        """Return a lower bound on the -ln R of any design within the network's limits."""
        room = self.prices @ self.network.limits - self.least_in_all

        def question(spent: np.ndarray, cost: np.ndarray) -> tuple[float, float]:
            return float(np.interp(room, spent, cost, left=math.inf)), room

        return min(self._maximise(question, search) * (1 - _ROUNDING), self.ceiling)

    def least_usage(self, resource: int, search: Search) -> float:
        """Return a lower bound on a resource's usage by any design within the other limits."""

        def question(spent: np.ndarray, cost: np.ndarray) -> tuple[float, float]:
            allowed = self.ceiling * (1 + _ROUNDING)
            needed = float(np.interp(allowed, cost[::-1], spent[::-1]))
            return needed, needed

        others = np.delete(self.prices * self.network.limits, resource).sum()
        needed = self._maximise(question, search) + self.least_in_all - others * (1 + _ROUNDING)
        return float(needed / self.prices[resource])

    def _maximise(self, question: _Question, search: Search) -> float:
        """Try several sets of cuts, refine the most promising, and return the highest answer."""
        network, tried = self.network, []
        protection = -network.log_fails[self.design]
        most = min(_MAX_PACKING_STEPS // network.first[-1] + 2, 2 * network.levels)
        for weights in (np.ones(network.levels), protection + 0.2 * protection.mean() + 1e-9):
            for overlap in _OVERLAPS:
                if not search.over:
                    cuts = pack_cuts(network, weights, overlap, most)
                    charge(search, len(cuts) * network.first[-1])
                    tried.append((self._ascend(cuts, question, _FIRST_ROUNDS, search), cuts))
        best, cuts = max(tried, default=(0.0, []))
        return max(best, self._ascend(cuts, question, _LATER_ROUNDS, search))

    def _ascend(
        self, packed: list[list[int]], question: _Question, rounds: int, search: Search
    ) -> float:
        """Return the highest answer from some cuts, over so many choices of their shares.

        After each round, a cut that spends more on a member than its other cuts do pays more of it.
        """
        if not packed:
            return 0.0
        repeats = Counter(map(tuple, packed))
        overlap = np.bincount(np.concatenate(packed)).max()
        levels = np.concatenate(list(repeats))
        splits = np.cumsum([len(cut) for cut in repeats])[:-1]
        shares, best = np.ones(len(levels)), 0.0
        for done in range(rounds):
            if search.over:
                break
            shares /= np.bincount(levels, shares)[levels]
            hulls = [
                self._hull(cut, cut_shares, times / overlap)
                for (cut, times), cut_shares in zip(
                    repeats.items(), np.split(shares, splits), strict=True
                )
            ]
            charge(search, len(levels) * _STEPS_PER_MEMBER)
            if any(len(spent) == 0 for spent, _, _ in hulls):
                return math.inf
            answer, bought = _solve_relaxation(hulls, question)
            best = max(best, answer)
            if overlap == 1 or answer == math.inf:
                break
            mean = np.bincount(levels, shares * bought)[levels]
            most = np.zeros(self.network.levels)
            np.maximum.at(most, levels, bought)
            shares *= np.exp(0.5 / math.sqrt(done + 1) * (bought - mean) / (most[levels] + 1e-300))
        return best

    def _hull(
        self, cut: tuple[int, ...], shares: np.ndarray, weight: float
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the lower convex hull of a cut's weighted -ln(1 - q_C) against what it pays.

        The result is what is paid, that cost, and the members' usage, by vertex. Points at which
        this cut alone passes the ceiling are left out.
        """
        points = _Points(np.zeros(1), np.zeros(1), np.zeros((1, 0)))
        for level, share in zip(cut, shares, strict=True):
            points = points.with_member(self.members[level], share)
        cost = -np.log1p(-np.minimum(np.exp(points.log_fails), 1 - 1e-6))
        x, y, vertices = points.spent.tolist(), cost.tolist(), list[int]()
        for c in np.flatnonzero(cost <= self.ceiling * (1 + _ROUNDING)).tolist():
            if vertices and y[c] >= y[vertices[-1]]:
                continue
            while len(vertices) > 1:
                a, b = vertices[-2:]
                if (y[b] - y[c]) * (x[b] - x[a]) < (y[a] - y[b]) * (x[c] - x[b]):
                    break
                vertices.pop()
            vertices.append(c)
        return points.spent[vertices], weight * cost[vertices], points.by_member[vertices]


def _solve_relaxation(
    hulls: list[tuple[np.ndarray, np.ndarray, np.ndarray]], question: _Question
) -> tuple[float, np.ndarray]:
    """Answer a question from the cuts' hulls, by taking their edges from the steepest down.

    Also return what each cut spends on each of its members there, cut after cut.
    """
    extra = np.concatenate([np.diff(spent) for spent, _, _ in hulls])
    gain = np.concatenate([-np.diff(cost) for _, cost, _ in hulls])
    owners = np.repeat(np.arange(len(hulls)), [len(spent) - 1 for spent, _, _ in hulls])
    order = np.argsort(-gain / extra, kind="stable")
    spent = np.cumsum(np.append(sum(hull[0][0] for hull in hulls), extra[order]))
    # The costs are summed from the smallest up, so that nothing is subtracted.
    cost = np.cumsum(np.append(sum(hull[1][-1] for hull in hulls), gain[order[::-1]]))[::-1]
    answer, read_at = question(spent, cost)
    taken = np.bincount(owners[order[spent[1:] <= read_at]], minlength=len(hulls))
    return answer, np.concatenate([hull[2][n] for hull, n in zip(hulls, taken, strict=True)])
