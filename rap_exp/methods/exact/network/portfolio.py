"""Searching a whole network: annealing for designs, and two exact searches, which all take turns.

The box search is better where subsystems have many grades of reliability and the system rarely
fails. The depth-first search is better where subsystems are all or nothing, or the system often
fails. The one with the better first bound gets most turns. A search that does not finish soon is
restarted under a ceiling on the cost, -ln R, which rises round by round: each finished round proves
a bound, as a stack of open boxes would not.

Annealing gets most of the work while it still finds better designs, or while a proof is far off.
"""

import math

import numpy as np

from rap_exp.methods.exact.network.annealing import Annealing
from rap_exp.methods.exact.network.block_arrays import BEST, CEILING, Network, SearchRecord
from rap_exp.methods.exact.network.branch_and_bound import BoxSearch
from rap_exp.methods.exact.network.cut_bound import CutBound
from rap_exp.methods.exact.network.depth_first import DepthFirstSearch, table_size
from rap_exp.methods.exact.network.work import STEPS_PER_TURN, charge
from rap_exp.methods.harness.search import Search

FIRST_SWEEPS = 60
_FIRST_RUNS = 3  # the dual prices may need more than one run to bring a design within the budgets
_TURN_RATIO = 6  # the better search's turns for each of the other's
_QUICK_PROOF_TURNS = 30  # the turns for which a proof is tried without a ceiling
_GROWTH = 4.0  # the intended ratio of one round's work to the previous round's
_MAX_ROUND = 8  # a round is given up after this many times the turns of all rounds before it
_FAR_OFF = 0.3  # a proof is far off while the bound is below this share of the cost
_PATIENCE = 4  # annealing has stalled after this many times the work that found the best design
_MUCH_ANNEALING, _LITTLE_ANNEALING = 3.0, 1 / 8  # its steps for each step of the exact searches


def annealing_ratio(annealed: int, improved_at: int, is_proof_far_off: bool) -> float:
    """Return the steps that annealing should get for each step of the exact searches.

    It has taken `annealed` steps, and found the best design after `improved_at` of them.
    """
    has_stalled = annealed > _PATIENCE * improved_at
    return _LITTLE_ANNEALING if has_stalled and not is_proof_far_off else _MUCH_ANNEALING


class NetworkPortfolio:
    """The portfolio of searches on one network, which share a best design and a bound.

    Unless it `keeps_annealing`, it anneals only at the start, for a first design and dual prices.
    """

    def __init__(
        self, network: Network, search: Search, memory: float, keeps_annealing: bool = True
    ) -> None:
        self.network, self.search, self.memory = network, search, memory
        self.record, self.annealing = SearchRecord.empty(network), Annealing(network)
        self.bound = 0.0  # a lower bound on the cost of any design below `cost_to_beat`
        self.searches: list[BoxSearch | DepthFirstSearch] = []
        self.keeps_annealing = keeps_annealing
        self.searched = 0  # the steps of the exact searches
        self.owed = 0.0  # the steps that are due to annealing
        self.improved_at = 0  # annealing's steps when it last found a better design
        for _ in range(_FIRST_RUNS):
            if self.cost == math.inf and (self.annealing.steps == 0 or search.seconds_left > 0):
                self._anneal(FIRST_SWEEPS)
        self.dual_prices = self.annealing.dual_prices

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
        self.improved_at = self.annealing.steps
        self._report()

    def _keep_annealing(self, searched: int) -> None:
        """Give annealing its due for so many steps of the exact searches."""
        annealing, is_far_off = self.annealing, self.bound < _FAR_OFF * self.cost_to_beat
        self.owed += searched * annealing_ratio(annealing.steps, self.improved_at, is_far_off)
        while self.owed > 0 and not self.search.over:
            steps, cost = annealing.steps, self.cost
            annealing.reheat(self.record, self.search)
            self.owed -= annealing.steps - steps
            if self.cost < cost * (1 - 1e-9):
                self.improved_at = annealing.steps
                self._report()

    def _report(self) -> None:
        """Report the best design's log-reliability to the search, if it has one."""
        if self.cost < math.inf:
            self.search.improved(-self.cost)

    def try_quick_proof(self, turns: float = _QUICK_PROOF_TURNS) -> None:
        """Try to prove the optimum within so many turns, with no ceiling on the cost."""
        self._search_below(math.inf, turns)

    def bound_by_cuts(self) -> None:
        """Raise the bound to that from minimal cuts, unless it is already near the cost."""
        if self.bound < _FAR_OFF * self.cost_to_beat:
            prices = self.dual_prices + 1e-6 / self.network.scales
            cuts = CutBound(self.network, prices, self.record.best, self.cost_to_beat)
            self.bound = max(self.bound, cuts.least_cost(self.search))

    def search_with_rising_ceiling(self) -> None:
        """Search below ever higher limits on -ln R, until proven or stopped."""
        widening, turns_before, spent = 0.0, 0.0, 0.0
        while not (self.proven or self.search.over):
            highest = min(self.cost_to_beat, 700)
            lower_bound = min(max(self.bound, highest * 1e-12), highest)
            gap = math.log(highest / lower_bound)
            widening = widening or gap / 4
            ceiling = math.inf if gap <= 1.4 * widening else lower_bound * math.exp(widening)
            turns = self._search_below(ceiling, _MAX_ROUND * spent + _QUICK_PROOF_TURNS)
            spent += turns
            if self.bound < min(ceiling, self.cost_to_beat):
                widening = min(widening, gap) / 3
                continue
            if turns_before > 3:
                growth = math.log(max(turns / turns_before, 1.1)) / math.log(_GROWTH)
                widening /= min(max(growth, 0.7), 2)
            turns_before = turns

    def _search_below(self, ceiling: float, max_turns: float) -> float:
        """Search for designs that cost less than the ceiling, and return the turns' worth of work.

        One turn is taken even if the search is over, so that there is always a bound.
        """
        record, before, turns = self.record, self.searched, 0
        record.costs[CEILING] = min(ceiling, -self.search.floor)
        if not self.searches:
            self.searches = [BoxSearch(self.network)]
        for searcher in self.searches:
            searcher.begin(self.dual_prices, record.best)
        while not turns or not (
            self.searched - before >= max_turns * STEPS_PER_TURN or self.search.over
        ):
            if turns and len(self.searches) == 1:
                self._consider_depth_first()
            turns += 1
            current = self.searches[(turns % (_TURN_RATIO + 1) == 0) % len(self.searches)]
            steps = charge(self.search, current.advance(record, STEPS_PER_TURN))
            self.searched += steps
            self._report()
            reached = min(self.cost_to_beat, ceiling)
            self.bound = max(
                self.bound, *(min(searcher.bound, reached) for searcher in self.searches)
            )
            if self.bound >= reached:
                break
            if self.keeps_annealing:
                self._keep_annealing(steps)
        return (self.searched - before) / STEPS_PER_TURN

    def _consider_depth_first(self) -> None:
        """Add the depth-first search, once the boxes have taken half the work of its table."""
        _, steps = table_size(self.network, self.memory)
        if 2 * self.searched >= steps:
            descent = DepthFirstSearch(self.network, self.dual_prices, self.cost, self.memory)
            charge(self.search, steps)
            self.searches = sorted([*self.searches, descent], key=lambda searcher: -searcher.bound)

    def offer(self, picks: np.ndarray, cost: float) -> None:
        """Record a feasible design found elsewhere, if it is the first or the best so far."""
        if cost < self.cost or self.record.best[0] < 0:
            self.record.best[:], self.record.costs[BEST] = picks, cost
            self._report()
