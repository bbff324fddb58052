"""Picking the best entry of each menu, for a system of any structure.

Small modules are first reduced to single menus. If that leaves a series of menus, it is a knapsack.
If it leaves blocks in series, and a first search of the whole does not prove the optimum, dual
prices decouple the blocks: each lists only its designs of low reduced cost, which makes a knapsack
again. Whatever is left is searched as one network.
"""

import math
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from rap_exp.methods.exact.knapsack.column_generation import (
    EntrySource,
    ListedSource,
    solve_by_column_generation,
)
from rap_exp.methods.exact.knapsack.knapsack import (
    INFEASIBLE,
    Knapsack,
    Solution,
    Solver,
    solve_with_failing_entries,
)
from rap_exp.methods.exact.knapsack.single_menu import SingleMenu, knapsack_of, picked_entries
from rap_exp.methods.exact.network.annealing import Annealing
from rap_exp.methods.exact.network.block_arrays import Network, SearchRecord
from rap_exp.methods.exact.network.depth_first import DepthFirstSearch
from rap_exp.methods.exact.network.large_blocks import BlockSource
from rap_exp.methods.exact.network.minimal_cuts import pack_cuts
from rap_exp.methods.exact.network.module_reduction import ModuleReducer
from rap_exp.methods.exact.network.portfolio import NetworkPortfolio
from rap_exp.methods.harness.search import Search
from rap_exp.structure.blocks import Block, Member, gate, leaves
from rap_exp.structure.structure import Structure

_PRICE_TOLERANCE = 1e-4
_COLUMN_GENERATION_SHARE = 0.7
_MANY_FACTORS = 6  # with this many modules in series, a first search of the whole rarely pays


class ReducedSystem:
    """A system whose small modules have been reduced to menus, to be solved under any lower limits.

    Attributes:
        factors: The modules that are in series. Each is a menu's index, or a block of such menus.
        menus: The knapsack of all those menus, which the picks of `solve` index.
    """

    def __init__(self, structure: Structure, reducer: ModuleReducer) -> None:
        self.reducer, self.factors = reducer, reducer.factors(structure)
        self._root = gate(len(self.factors), self.factors)
        self._offers = [reducer.menus[menu_index] for menu_index in leaves(self._root)]
        self.menus = knapsack_of(self._offers, reducer.knapsack.limits)

    @property
    def is_series(self) -> bool:
        """Whether nothing but a series of menus is left."""
        return not any(isinstance(factor, Block) for factor in self.factors)

    @cached_property
    def network(self) -> Network:
        """The whole system as one network."""
        return Network.of(self._root, self.reducer.menus, self.menus.limits)

    def original_picks(self, picks: np.ndarray) -> np.ndarray:
        """Convert picks from the reduced menus to picks from the subsystems' menus."""
        entries = picked_entries(self._offers, picks)
        return np.sort(np.concatenate([entry.recipe[0] for entry in entries]))

    def solve(
        self,
        limits: np.ndarray,
        solver: Solver,
        memory: float,
        search: Search,
        only_proof: bool = False,
    ) -> Solution:
        """Return the best picks within these limits.

        With `only_proof`, no work goes into a better design or bound in case the proof fails.
        """
        menus = self.menus._replace(limits=limits)
        if self.is_series:
            return solve_with_failing_entries(solver, menus, search)
        network, factors = self.network._replace(limits=limits), self.factors
        portfolio = NetworkPortfolio(network, search, memory, keeps_annealing=not only_proof)
        if portfolio.record.best[0] < 0:
            with search.part() as inner:
                inner.max_evaluations = max(inner.max_evaluations, 1)
                any_design = solver(menus._replace(value=np.zeros(len(menus.value))), inner)
            if any_design.picks is None:
                return any_design
            portfolio.offer(any_design.picks, -network.values(any_design.picks[None])[0])
        portfolio.try_quick_proof(1 if len(factors) >= _MANY_FACTORS else 8)
        if len(factors) > 1 and portfolio.cost < math.inf and not (portfolio.proven or search.over):
            _run_column_generation(self.reducer, factors, menus, solver, portfolio, search)
        attempts: list[Callable[[], None]] = (
            [partial(portfolio.try_quick_proof, math.inf)]
            if only_proof
            else [
                portfolio.bound_by_cuts,
                portfolio.try_quick_proof,
                portfolio.search_with_rising_ceiling,
            ]
        )
        for attempt in attempts:
            if not (portfolio.proven or search.over):
                attempt()
        bound = -portfolio.cost if portfolio.proven else -portfolio.bound
        return Solution(portfolio.record.best, -portfolio.cost, bound)


def solve_structure(
    structure: Structure, solver: Solver, memory: float, knapsack: Knapsack, search: Search
) -> Solution:
    """Return the best picks from the knapsack's menus for a system of this structure.

    `solver` solves the series knapsacks that arise, and `memory` is in bytes.
    """
    reducer = ModuleReducer(knapsack, search)
    if not reducer.feasible:
        return INFEASIBLE
    system = ReducedSystem(structure, reducer)
    solution = system.solve(knapsack.limits, solver, memory, search)
    if solution.picks is None:
        return solution
    return solution._replace(picks=system.original_picks(solution.picks))


def _run_column_generation(
    reducer: ModuleReducer,
    factors: list[Member],
    menus: Knapsack,
    solver: Solver,
    portfolio: NetworkPortfolio,
    search: Search,
) -> None:
    """Run column generation over the factors, and pass its design and bound to `portfolio`."""
    sources: list[EntrySource] = []
    levels = np.cumsum([0, *(len(leaves(factor)) for factor in factors)])
    for factor, first, last in zip(factors, levels, levels[1:], strict=False):
        entries = slice(menus.start[first], menus.start[last])
        if isinstance(factor, Block):
            min_usage = sum(
                reducer.menus[menu_index].usage.min(axis=0) for menu_index in leaves(factor)
            )
            network = Network.of(factor, reducer.menus, reducer.slack + min_usage)
            seed = portfolio.record.best[first:last] - entries.start
            sources.append(BlockSource(network, menus.units[entries], seed))
        else:
            offer = reducer.menus[factor]
            offer = offer._replace(recipe=np.arange(len(offer.value))[:, None])
            sources.append(ListedSource(offer.take(np.isfinite(offer.value))))
    with search.part(_COLUMN_GENERATION_SHARE) as inner:
        inner.floor = max(search.floor, math.nextafter(-portfolio.cost, -math.inf))
        solution = solve_by_column_generation(
            sources, menus.limits, solver, inner, _PRICE_TOLERANCE
        )
    if solution.entries is not None:
        firsts = menus.start[levels[:-1]]
        picks = [
            entry.recipe[0] + first for entry, first in zip(solution.entries, firsts, strict=True)
        ]
        portfolio.offer(np.concatenate(picks), -solution.value)
    portfolio.bound = (
        math.inf if solution.bound <= solution.value else max(portfolio.bound, -solution.bound)
    )


def compile_kernels() -> None:
    """Compile the network searches' kernels by running them on a tiny network."""
    menu = SingleMenu(np.array([-0.1, -0.2]), np.array([[2.0], [1.0]]), np.ones(2, int), np.eye(2))
    network = Network.of(Block((0, 1), 1), [menu, menu], np.array([3.0]))
    NetworkPortfolio(network, Search(), 1e6).try_quick_proof(1)
    descent = DepthFirstSearch(network, Annealing(network).dual_prices, 1.0, 1e6)
    descent.begin(np.zeros(1), network.start[:-1])
    descent.advance(SearchRecord.empty(network), 1)
    network.values(network.start[None, :-1])
    pack_cuts(network, np.ones(2), 1, 1)
