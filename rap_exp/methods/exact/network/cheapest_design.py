"""The least of one resource with which a system of any structure reaches a merit.

The modules are reduced once. A series of menus is then one knapsack. Otherwise the gap is closed
from both sides: annealing finds ever cheaper designs that reach the merit, and probes prove that no
design does within ever higher limits. Each probe has a count of work, and one that runs out is
followed by an easier one.
"""

import math

import numpy as np

from rap_exp.methods.exact.knapsack.knapsack import Knapsack, Solver
from rap_exp.methods.exact.knapsack.least_resource import minimise_resource
from rap_exp.methods.exact.network.annealing import Annealing, Target
from rap_exp.methods.exact.network.block_arrays import BEST, SearchRecord
from rap_exp.methods.exact.network.cut_bound import CutBound
from rap_exp.methods.exact.network.module_reduction import ModuleReducer
from rap_exp.methods.exact.network.portfolio import FIRST_SWEEPS, annealing_ratio
from rap_exp.methods.exact.network.solver import ReducedSystem
from rap_exp.methods.exact.network.work import STEPS_PER_EVALUATION
from rap_exp.methods.harness.search import Search
from rap_exp.structure.structure import Structure

_FIRST_PROBE = 100_000  # evaluations
_PROBE_SHARE = 0.5  # a probe may add this share to the evaluations of all the probes before it
_FAR_OFF = 0.9  # a proof is far off while the bound is below this share of the cheapest design


def find_cheapest(
    structure: Structure,
    knapsack: Knapsack,
    resource: int,
    solver: Solver,
    memory: float,
    search: Search,
) -> tuple[float, np.ndarray | None]:
    """Minimise the use of a resource among the designs whose value beats `search.floor`.

    Return a number of ticks within which no design beats the floor, and the cheapest picks found,
    or None. `solver` solves the series knapsacks that arise, and `memory` is in bytes.
    """
    reducer = ModuleReducer(knapsack, search)
    if not reducer.feasible:
        return knapsack.limits[resource], None
    system = ReducedSystem(structure, reducer)
    if system.is_series:
        short, picks = minimise_resource(system.menus, resource, solver, search)
    else:
        short, picks = _CheapestSearch(system, resource, solver, memory, search).run()
    return short, None if picks is None else system.original_picks(picks)


class _CheapestSearch:
    """The search for the cheapest design of a system that does not reduce to a series.

    Attributes:
        too_low: A limit on the resource within which no design is good enough, as is proven.
        record: The cheapest design so far that is good enough.
        limits: The limits within which a design would be cheaper still.
    """

    def __init__(
        self, system: ReducedSystem, resource: int, solver: Solver, memory: float, search: Search
    ) -> None:
        self.system, self.resource, self.search = system, resource, search
        self.solver, self.memory = solver, memory
        usage, firsts = system.menus.usage[:, resource], system.menus.start[:-1]
        self.too_low = self.below_any = np.minimum.reduceat(usage, firsts).sum() - 1
        self.tick = max(np.gcd.reduce(usage.astype(np.int64)), 1)  # prices in hundreds, say
        self.limits = system.menus.limits.copy()
        self.network = system.network._replace(limits=self.limits)
        self.record = SearchRecord.empty(self.network)
        self.annealing = Annealing(self.network, Target(resource, -search.floor))
        self.improved_at = 0  # annealing's steps when it last found a cheaper design
        self.probed = 0  # the evaluations of the probes
        self.most = np.maximum.reduceat(usage, firsts).sum()

    @property
    def gap(self) -> float:
        """The number of limits on the resource that are still in doubt."""
        return float(min(self.limits[self.resource], self.most) - self.too_low)

    @property
    def is_done(self) -> bool:
        """Whether the cheapest design is proven, or the search's limits are spent."""
        return self.gap <= 0 or self.search.over

    def run(self) -> tuple[float, np.ndarray | None]:
        """Return a limit that is proven too low, and the cheapest picks found, or None."""
        self.annealing.cool(2 * FIRST_SWEEPS, self.record, self.search)
        self.improved_at = self.annealing.steps
        stride, has_cut_bound = self.gap, False
        while not self.is_done:
            before, stride = self.search.evaluations, min(stride, self.gap)
            used_share = self._probe(self.too_low + math.ceil(stride))
            stride *= 0.5 if used_share is None else 1.5 if used_share < 0.3 else 1
            if self.probed >= _FIRST_PROBE and not (has_cut_bound or self.is_done):
                self._bound_by_cuts()
                stride, has_cut_bound = self.gap / 2, True
            self._anneal((self.search.evaluations - before) * STEPS_PER_EVALUATION)
        short = self.limits[self.resource] if self.gap <= 0 else self.too_low
        return short, self.record.best if self.record.best[0] >= 0 else None

    def _probe(self, limit: float) -> float | None:
        """Look for a design that is good enough within a limit, or prove that there is none.

        Return the share of the probe's evaluations that this took, or None if they ran out.
        """
        limits, allowed = self.limits.copy(), _FIRST_PROBE + _PROBE_SHARE * self.probed
        limits[self.resource] = limit
        with self.search.part() as inner:
            inner.floor = self.search.floor
            inner.max_evaluations = min(inner.max_evaluations, allowed)
            found = self.system.solve(limits, self.solver, self.memory, inner, only_proof=True)
        self.probed += inner.evaluations
        if found.picks is not None and found.value > self.search.floor:
            self.record.best[:], self.record.costs[BEST] = found.picks, -found.value
            self.limits[self.resource] = self.network.usage[found.picks, self.resource].sum() - 1
        elif found.bound <= self.search.floor:
            self._rule_out(limit)
        else:
            return None
        return inner.evaluations / allowed

    def _rule_out(self, limit: float) -> None:
        """Note that a limit is too low, and with it every amount below the next possible one."""
        self.too_low = max(self.too_low, (limit // self.tick + 1) * self.tick - 1)

    def _bound_by_cuts(self) -> None:
        """Rule out the limits that minimal cuts show to be too low."""
        network, resource, best = self.network, self.resource, self.record.best
        alone = np.eye(len(self.limits))[resource] / network.scales
        weighted = self.annealing.dual_prices + 1e-6 * alone
        for prices in (alone, weighted) if np.count_nonzero(weighted) > 1 else (alone,):
            design = best if best[0] >= 0 else network.start[:-1]
            cuts = CutBound(network, prices, design, -self.search.floor)
            needed = min(cuts.least_usage(resource, self.search), self.limits[resource] + 1)
            self._rule_out(math.ceil(max(needed, self.too_low)) - 1)

    def _anneal(self, searched: int) -> None:
        """Give annealing its due for so many steps of the probes."""
        annealing, span = self.annealing, self.limits[self.resource] - self.below_any
        is_far_off = self.gap > (1 - _FAR_OFF) * span
        ratio = annealing_ratio(annealing.steps, self.improved_at, is_far_off)
        until = annealing.steps + searched * ratio
        while annealing.steps < until and not self.is_done:
            limit = self.limits[self.resource]
            annealing.reheat(self.record, self.search)
            if self.limits[self.resource] < limit:
                self.improved_at = annealing.steps
