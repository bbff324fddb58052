"""Picking the best entry of each menu, for a system of any structure.

Small modules are first reduced to single menus. If that leaves a series of menus, it is a knapsack.
If it leaves blocks in series, and a first search of the whole does not prove the optimum, dual
prices decouple the blocks: each lists only its designs of low reduced cost, which makes a knapsack
again. Whatever is left is searched as one network.
"""

import math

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
from rap_exp.methods.exact.network.module_reduction import ModuleReducer
from rap_exp.methods.exact.network.portfolio import NetworkPortfolio
from rap_exp.methods.harness.search import Search
from rap_exp.structure.blocks import Block, Member, gate, leaves
from rap_exp.structure.structure import Structure

_PRICE_TOLERANCE = 1e-4
_COLUMN_GENERATION_SHARE = 0.7
_MANY_FACTORS = 6  # with this many modules in series, a first search of the whole rarely pays


def solve_structure(
    structure: Structure, solver: Solver, memory: float, knapsack: Knapsack, search: Search
) -> Solution:
    """Return the best picks from the knapsack's menus for a system of this structure.

    `solver` solves the series knapsacks that arise, and `memory` is in bytes.
    """
    reducer = ModuleReducer(knapsack, search)
    if not reducer.feasible:
        return INFEASIBLE
    factors = reducer.factors(structure)
    root = gate(len(factors), factors)
    offers = [reducer.menus[menu_index] for menu_index in leaves(root)]
    menus = knapsack_of(offers, knapsack.limits)
    if any(isinstance(factor, Block) for factor in factors):
        solution = _search_network(reducer, factors, menus, solver, memory, search)
    else:
        solution = solve_with_failing_entries(solver, menus, search)
    if solution.picks is None:
        return solution
    entries = np.concatenate([entry.recipe[0] for entry in picked_entries(offers, solution.picks)])
    return solution._replace(picks=np.sort(entries))


def _search_network(
    reducer: ModuleReducer,
    factors: list[Member],
    menus: Knapsack,
    solver: Solver,
    memory: float,
    search: Search,
) -> Solution:
    """Search the series of `factors`, some of which are blocks that could not become menus.

    `menus` is the knapsack of the factors' leaves, which the returned picks index.
    """
    network = Network.of(gate(len(factors), factors), reducer.menus, menus.limits)
    portfolio = NetworkPortfolio(network, search, memory)
    if portfolio.record.best[0] < 0:
        with search.part() as inner:
            any_design = solver(menus._replace(value=np.zeros(len(menus.value))), inner)
        if any_design.picks is None:
            return any_design
        portfolio.offer(any_design.picks, -network.values(any_design.picks[None])[0])
    portfolio.try_quick_proof(1 if len(factors) >= _MANY_FACTORS else 8)
    if len(factors) > 1 and portfolio.cost < math.inf and not (portfolio.proven or search.over):
        _run_column_generation(reducer, factors, menus, solver, portfolio, search)
    for attempt in (portfolio.try_quick_proof, portfolio.search_with_rising_ceiling):
        if not (portfolio.proven or search.over):
            attempt()
    return Solution(
        portfolio.record.best,
        -portfolio.cost,
        -portfolio.cost if portfolio.proven else -portfolio.bound,
    )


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
