"""Searching a whole network: annealing for designs, and two exact searches that take turns.

Boxes are the better where subsystems have many grades of reliability and the system rarely fails;
the descent where subsystems are all or nothing, or it often does. That with the better first bound
has most turns. A search that is not over soon is begun again under a ceiling on the cost, which
rises round by round: each round that ends proves a bound, as a stack of open boxes would not.
"""

import math

import numpy as np

from rap_exp.methods.exact.network.annealing import Annealing
from rap_exp.methods.exact.network.block_arrays import BEST, CEILING, Network, Record
from rap_exp.methods.exact.network.branch_and_bound import Boxes
from rap_exp.methods.exact.network.depth_first import Descent
from rap_exp.methods.harness.search import Search

_FIRST_SWEEPS = 60
_STEPS_A_TURN = 4_000_000  # some milliseconds
_FAVOUR = 6  # the better search's turns for each of the other's
_PATIENCE = 30  # turns without a ceiling
_GROWTH = 4.0  # of the work from one round to the next


class Whole:
    def __init__(self, network: Network, search: Search, memory: float) -> None:
        self.network, self.search, self.memory = network, search, memory
        self.record, self.annealing = Record.empty(network), Annealing(network)
        self.bound = 0.0  # no design costs less, unless it is of no use
        self.searches: list[Boxes | Descent] = []
        self.annealed = 0  # steps
        self._anneal(_FIRST_SWEEPS)

    @property
    def cost(self) -> float:
        return float(self.record.costs[BEST])

    @property
    def useful(self) -> float:
        """The cost that a design must be below."""
        return min(self.cost, -self.search.floor)

    @property
    def proven(self) -> bool:
        return self.bound >= self.useful

    def _anneal(self, sweeps: int) -> None:
        self.annealing.cool(sweeps, self.record, self.search)
        self.annealed += sweeps * self.annealing.steps_a_sweep
        self._report()

    def _report(self) -> None:
        if self.cost < math.inf:
            self.search.improved(-self.cost)

    def glance(self, turns: int = _PATIENCE) -> None:
        """Try for a proof outright."""
        self._round(math.inf, turns)

    def persist(self) -> None:
        self._anneal(_PATIENCE * _STEPS_A_TURN // 4 // self.annealing.steps_a_sweep + 1)
        widening, turns_before, spent = 0.0, 0, 0
        while not (self.proven or self.search.over):
            floor = max(self.bound, min(self.useful, 700) * 1e-4)
            gap = math.log(min(self.useful, 700) / floor)
            widening = widening or gap / 4
            last = gap < 1.4 * widening
            turns = self._round(math.inf if last else floor * math.exp(widening), math.inf)
            if turns_before > 3:
                growth = math.log(max(turns / turns_before, 1.1)) / math.log(_GROWTH)
                widening /= min(max(growth, 0.7), 2)
            turns_before, spent = turns, spent + turns
            if not self.proven and (owed := spent * _STEPS_A_TURN // 6 - self.annealed) > 0:
                self._anneal(owed // self.annealing.steps_a_sweep + 1)

    def _round(self, ceiling: float, most_turns: float) -> int:
        """Look for designs below the ceiling. Returns the turns that it took."""
        record, prices = self.record, self.annealing.prices
        record.costs[CEILING] = min(ceiling, -self.search.floor)
        if not self.searches:
            self.searches = [Boxes(self.network)]
        for each in self.searches:
            each.begin(prices, record.best)
        turns = 0
        while turns < most_turns and not (turns and self.search.over):
            if turns == 1 and len(self.searches) == 1:  # its tables are not worth filling sooner
                self.searches.append(Descent(self.network, prices, self.cost, self.memory))
                self.searches[-1].begin(prices, record.best)
                self.searches.sort(key=lambda each: -each.bound)
            turns += 1
            taking = self.searches[(turns % (_FAVOUR + 1) == 0) % len(self.searches)]
            self.search.evaluations += max(taking.advance(record, _STEPS_A_TURN), 1)
            self._report()
            reached = min(self.useful, ceiling)
            self.bound = max(self.bound, *(min(each.bound, reached) for each in self.searches))
            if self.bound >= reached:
                break
        return turns

    def offer(self, picks: np.ndarray, cost: float) -> None:
        if cost < self.cost or self.record.best[0] < 0:
            self.record.best[:], self.record.costs[BEST] = picks, cost
            self._report()
