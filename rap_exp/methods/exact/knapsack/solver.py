"""The exact knapsack solver: widen a margin below the bound until it holds the best design.

Each round either proves the incumbent optimal or lowers the bound, so it can stop at any time with
both. Where a few large entries make the bound loose, widening is hopeless and splitting the
region at those entries is cheap; where entries are many and small, the reverse holds. The solver
estimates both and takes the cheaper.
"""

import heapq
import math
from itertools import count

import numpy as np

from rap_exp.methods.exact.knapsack.knapsack import Knapsack, Solution
from rap_exp.methods.exact.knapsack.region import Region
from rap_exp.methods.exact.knapsack.rounds import search_margin
from rap_exp.methods.harness.search import Search
from rap_exp.models.pareto import undominated
from rap_exp.objectives.ties import PROOF, just_above

_STATES_PER_SECOND = 1_500_000  # a rough rate, to keep a round from overrunning the time limit
_SPLIT_THRESHOLD = 0.7  # split only if that leaves less than this share of the work


def compile_kernels() -> None:
    """Compile the solver's kernels by solving a tiny knapsack."""
    value, usage = np.array([-1.0, -0.5, -2.0, -0.1]), np.array([[1.0], [3.0], [1.0], [4.0]])
    units = np.ones(4, np.int8)
    MarginSolver(
        Knapsack(np.array([0, 2, 4]), value, usage, np.array([6.0]), units), Search()
    ).solve()
    undominated(usage)


class MarginSolver:
    """A resumable best-first search over the regions of a knapsack, within `memory` bytes."""

    def __init__(self, knapsack: Knapsack, search: Search, memory: float = 1e9) -> None:
        self.knapsack, self.search, self.memory = knapsack, search, memory
        self.picks: np.ndarray | None = None
        # The external bound is the one that another search has proven.
        self.value, self.external_bound = -math.inf, math.inf
        # If all values are integers, as when a cost is minimised, any improvement is at least 1.
        self.step = 0.999 * bool(knapsack.value[-1] % 1 == 0 and not (knapsack.value % 1).any())
        self.open: list[tuple[float, int, Region]] = []  # highest bound first, then the newest
        # The limit on open bytes is infinite until the search begins.
        self.open_bytes, self.max_open_bytes = 0, math.inf
        self.order = count(0, -1)

    @property
    def incumbent(self) -> float:
        """The value that a design must beat to be of use."""
        return max(just_above(self.value, PROOF), self.value + self.step, self.search.floor)

    @property
    def solution(self) -> Solution:
        """The best picks so far, with the best upper bound proven so far."""
        bound = self.external_bound
        if self.max_open_bytes < math.inf:
            bound = min(bound, -self.open[0][0] if self.open else -math.inf)
        return Solution(self.picks, self.value, bound if bound > self.incumbent else self.value)

    def offer(self, other: Solution) -> None:
        """Adopt another search's design and bound, where they are better than this one's."""
        self.external_bound = min(self.external_bound, other.bound)
        if other.value > self.value:
            self.picks, self.value = other.picks, other.value
            self.search.improved(other.value)

    def solve(self, states: float = math.inf) -> Solution:
        """Continue the search for at most about `states` states, and return the best solution."""
        if self.max_open_bytes == math.inf and not self.solution.proven:
            root = Region.of(self.knapsack, np.arange(len(self.knapsack.value)), None, math.inf)
            self.search.evaluations += 1
            self._push_regions([root] if root else [])
            self.max_open_bytes = self.memory / 4 + self.open_bytes
        until = self.search.evaluations + states
        while not (self.solution.proven or self.search.over or self.search.evaluations >= until):
            if self.open_bytes > self.max_open_bytes:
                break
            region = heapq.heappop(self.open)[-1]
            self.open_bytes -= region.bytes
            self._push_regions(self._advance(region))
        return self.solution

    def _push_regions(self, regions: list[Region]) -> None:
        """Add regions to the open heap, and try each one's feasible design as the incumbent."""
        for region in regions:
            self._update_best(region, region.relaxed.feasible)
            heapq.heappush(self.open, (-region.bound, next(self.order), region))
            self.open_bytes += region.bytes

    def _update_best(self, region: Region, picks: np.ndarray | None) -> None:
        """Make a region's picks the best solution, if they improve on it."""
        if picks is not None and (value := math.fsum(region.knapsack.value[picks])) > self.value:
            self.picks, self.value = region.origin[picks], value
            self.search.improved(value)

    def _advance(self, region: Region) -> list[Region]:
        """Run the dynamic program once on a branch, or split it, and return the branches left."""
        margin = region.next_margin(self.incumbent)
        max_states = self._max_states(region)
        stuck = region.is_stuck(max_states)
        if stuck or region.is_worth_splitting:
            cost, children = self._cheapest_split(region, margin)
            if stuck or cost < _SPLIT_THRESHOLD:
                return region.bisect(self.incumbent) if cost == math.inf else children
        cap = min(region.state_limit, max_states)
        knapsack, relaxed, watched = region.knapsack, region.relaxed, region.watched
        result = search_margin(knapsack, relaxed, watched, margin, self.incumbent, cap, self.search)
        if result.picks is not None and not knapsack.fits(result.picks):
            region.watched = watched | (knapsack.usage[result.picks].sum(axis=0) > knapsack.limits)
            return [region]
        self._update_best(region, result.picks)
        if result.complete:
            region.record_complete(margin, result.states)
            return [region] if margin < region.gap(self.incumbent) else []
        region.record_overflow(margin, at_most=cap == max_states)
        return [region]

    def _max_states(self, region: Region) -> int:
        """Return how many states each half of the dynamic program may hold, given memory and time.

        The memory must hold two halves, a third being built, a k-d tree, and the links of earlier
        stages.
        """
        state_bytes = 5 * 8 * (2 + int(region.watched.sum())) + 100
        by_time = min(self.search.seconds_left, 1e6) * _STATES_PER_SECOND
        return int(max(min(0.75 * self.memory / state_bytes, by_time, 2e8), 1000))

    def _cheapest_split(self, region: Region, margin: float) -> tuple[float, list[Region]]:
        """Return the best split's estimated work, as a share of not splitting, and its regions.

        The work is infinite if there is no split.
        """
        depth = max(min(2 * margin, region.gap(self.incumbent)), 1e-300)
        best: tuple[float, list[Region]] = (math.inf, [])
        for children in region.splits(self.incumbent):
            self.search.evaluations += 2
            shares = [min(max(1 - (region.lp_bound - c.lp_bound) / depth, 0), 1) for c in children]
            cost = sum(share ** max(region.growth, 4) for share in shares)
            if cost < best[0]:
                best = cost, children
        return best
