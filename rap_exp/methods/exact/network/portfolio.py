"""Searching a whole network: annealing for designs, and two exact searches that take turns.

The box search is better where subsystems have many grades of reliability and the system rarely
fails. The depth-first search is better where subsystems are all or nothing, or the system often
fails. The one with the better first bound gets most turns. A search that does not finish soon is
restarted under a ceiling on the cost, -ln R, which rises round by round: each finished round proves
a bound, as a stack of open boxes would not.
"""

import math

import numpy as np

from rap_exp.methods.exact.network.annealing import Annealing
from rap_exp.methods.exact.network.block_arrays import BEST, CEILING, Network, SearchRecord
from rap_exp.methods.exact.network.branch_and_bound import BoxSearch
from rap_exp.methods.exact.network.depth_first import DepthFirstSearch
from rap_exp.methods.harness.search import Search

_FIRST_SWEEPS = 60
_STEPS_PER_TURN = 4_000_000  # some milliseconds
_TURN_RATIO = 6  # the better search's turns for each of the other's
_QUICK_PROOF_TURNS = 30  # the turns for which a proof is tried without a ceiling
_GROWTH = 4.0  # the intended ratio of one round's work to the previous round's


class NetworkPortfolio:
    """The portfolio of searches on one network, which share a best design and a bound."""

    def __init__(self, network: Network, search: Search, memory: float) -> None:
        self.network, self.search, self.memory = network, search, memory
        self.record, self.annealing = SearchRecord.empty(network), Annealing(network)
        self.bound = 0.0  # a lower bound on the cost of any design below `cost_to_beat`
        self.searches: list[BoxSearch | DepthFirstSearch] = []
        self.annealed = 0  # steps spent on annealing so far
        self._anneal(_FIRST_SWEEPS)

    @property
    def cost(self) -> float:
        """The cost, -ln R, of the best design so far."""
        return float(self.record.costs[BEST])

    @property
    def cost_to_beat(self) -> float:
        """The cost that a design must be below to beat both the best design and the floor."""
        return min(self.cost, -self.search.floor)

    @property
    def proven(self) -> bool:
        """Whether the bound shows that no design is below the cost to beat."""
        return self.bound >= self.cost_to_beat

    def _anneal(self, sweeps: int) -> None:
        """Run one annealing schedule of so many sweeps, and report the best design."""
        self.annealing.cool(sweeps, self.record, self.search)
        self.annealed += sweeps * self.annealing.steps_per_sweep
        self._report()

    def _report(self) -> None:
        """Report the best design's log-reliability to the search, if it has one."""
        if self.cost < math.inf:
            self.search.improved(-self.cost)

    def try_quick_proof(self, turns: int = _QUICK_PROOF_TURNS) -> None:
        """Try to prove the optimum within so many turns, with no ceiling on the cost."""
        self._search_below(math.inf, turns)

    def search_with_rising_ceiling(self) -> None:
        """Search below ever higher limits on -ln R, annealing between, until proven or stopped."""
        self._anneal(
            _QUICK_PROOF_TURNS * _STEPS_PER_TURN // 4 // self.annealing.steps_per_sweep + 1
        )
        widening, turns_before, spent = 0.0, 0, 0
        while not (self.proven or self.search.over):
            lower_bound = max(self.bound, min(self.cost_to_beat, 700) * 1e-4)
            gap = math.log(min(self.cost_to_beat, 700) / lower_bound)
            widening = widening or gap / 4
            is_last_round = gap < 1.4 * widening
            turns = self._search_below(
                math.inf if is_last_round else lower_bound * math.exp(widening), math.inf
            )
            if turns_before > 3:
                growth = math.log(max(turns / turns_before, 1.1)) / math.log(_GROWTH)
                widening /= min(max(growth, 0.7), 2)
            turns_before, spent = turns, spent + turns
            if not self.proven and (owed := spent * _STEPS_PER_TURN // 6 - self.annealed) > 0:
                self._anneal(owed // self.annealing.steps_per_sweep + 1)

    def _search_below(self, ceiling: float, max_turns: float) -> int:
        """Search for designs that cost less than the ceiling, and return the turns taken."""
        record, dual_prices = self.record, self.annealing.dual_prices
        record.costs[CEILING] = min(ceiling, -self.search.floor)
        if not self.searches:
            self.searches = [BoxSearch(self.network)]
        for searcher in self.searches:
            searcher.begin(dual_prices, record.best)
        turns = 0
        while turns < max_turns and not (turns and self.search.over):
            if turns == 1 and len(self.searches) == 1:  # its tables are costly, so it joins late
                self.searches.append(
                    DepthFirstSearch(self.network, dual_prices, self.cost, self.memory)
                )
                self.searches[-1].begin(dual_prices, record.best)
                self.searches.sort(key=lambda searcher: -searcher.bound)
            turns += 1
            current = self.searches[(turns % (_TURN_RATIO + 1) == 0) % len(self.searches)]
            self.search.evaluations += max(current.advance(record, _STEPS_PER_TURN), 1)
            self._report()
            reached = min(self.cost_to_beat, ceiling)
            self.bound = max(
                self.bound, *(min(searcher.bound, reached) for searcher in self.searches)
            )
            if self.bound >= reached:
                break
        return turns

    def offer(self, picks: np.ndarray, cost: float) -> None:
        """Record a feasible design found elsewhere, if it is the first or the best so far."""
        if cost < self.cost or self.record.best[0] < 0:
            self.record.best[:], self.record.costs[BEST] = picks, cost
            self._report()
