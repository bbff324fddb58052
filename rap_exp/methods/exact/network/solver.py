"""The best entry of each menu for any structure.

Modules fold into menus. If that leaves a series, it is a knapsack. If it leaves blocks in a series
that a first search of the whole does not settle, prices keep the blocks apart, and each lists just
its designs that have a chance, for a knapsack again. Whatever is left is searched as one network.
"""

import math

import numpy as np

from rap_exp.methods.exact.knapsack.column_generation import Listed, Source, solve_priced
from rap_exp.methods.exact.knapsack.knapsack import (
    INFEASIBLE,
    Knapsack,
    Solution,
    Solver,
    solve_possible,
)
from rap_exp.methods.exact.knapsack.single_menu import Offer, chosen, knapsack_of
from rap_exp.methods.exact.network.annealing import Annealing
from rap_exp.methods.exact.network.block_arrays import Network, Record
from rap_exp.methods.exact.network.depth_first import Descent
from rap_exp.methods.exact.network.large_blocks import PricedBlock
from rap_exp.methods.exact.network.module_reduction import Folding
from rap_exp.methods.exact.network.portfolio import Whole
from rap_exp.methods.harness.search import Search
from rap_exp.structure.blocks import Block, Member, gate, leaves
from rap_exp.structure.structure import Structure

_SETTLED = 1e-4
_SHARE_FOR_PRICES = 0.7
_MANY_FACTORS = 6  # with so many, a search of the whole is hardly worth trying first


def solve_structure(
    structure: Structure, solver: Solver, memory: float, knapsack: Knapsack, search: Search
) -> Solution:
    folding = Folding(knapsack, search)
    if not folding.feasible:
        return INFEASIBLE
    factors = folding.factors(structure)
    root = gate(len(factors), factors)
    offers = [folding.offers[place] for place in leaves(root)]
    menus = knapsack_of(offers, knapsack.limits)
    if any(isinstance(factor, Block) for factor in factors):
        found = _search(folding, factors, menus, solver, memory, search)
    else:
        found = solve_possible(solver, menus, search)
    if found.picks is None:
        return found
    entries = np.concatenate([each.recipe[0] for each in chosen(offers, found.picks)])
    return found._replace(picks=np.sort(entries))


def _search(
    folding: Folding,
    factors: list[Member],
    menus: Knapsack,
    solver: Solver,
    memory: float,
    search: Search,
) -> Solution:
    network = Network.of(gate(len(factors), factors), folding.offers, menus.limits)
    whole = Whole(network, search, memory)
    if whole.record.best[0] < 0:
        with search.part() as inner:
            any_design = solver(menus._replace(value=np.zeros(len(menus.value))), inner)
        if any_design.picks is None:
            return any_design
        whole.offer(any_design.picks, -network.values(any_design.picks[None])[0])
    whole.glance(1 if len(factors) >= _MANY_FACTORS else 8)
    if len(factors) > 1 and whole.cost < math.inf and not (whole.proven or search.over):
        _price(folding, factors, menus, solver, whole, search)
    for attempt in (whole.glance, whole.persist):
        if not (whole.proven or search.over):
            attempt()
    return Solution(whole.record.best, -whole.cost, -whole.cost if whole.proven else -whole.bound)


def _price(
    folding: Folding,
    factors: list[Member],
    menus: Knapsack,
    solver: Solver,
    whole: Whole,
    search: Search,
) -> None:
    """Tell the search of the whole what pricing the factors finds, and proves."""
    sources: list[Source] = []
    levels = np.cumsum([0, *(len(leaves(factor)) for factor in factors)])
    for factor, first, last in zip(factors, levels, levels[1:], strict=False):
        entries = slice(menus.start[first], menus.start[last])
        if isinstance(factor, Block):
            least = sum(folding.offers[place].usage.min(axis=0) for place in leaves(factor))
            network = Network.of(factor, folding.offers, folding.slack + least)
            seed = whole.record.best[first:last] - entries.start
            sources.append(PricedBlock(network, menus.units[entries], seed))
        else:
            offer = folding.offers[factor]
            offer = offer._replace(recipe=np.arange(len(offer.value))[:, None])
            sources.append(Listed(offer.take(np.isfinite(offer.value))))
    with search.part(_SHARE_FOR_PRICES) as inner:
        inner.floor = max(search.floor, math.nextafter(-whole.cost, -math.inf))
        found = solve_priced(sources, menus.limits, solver, inner, _SETTLED)
    if found.entries is not None:
        firsts = menus.start[levels[:-1]]
        picks = [
            entry.recipe[0] + first for entry, first in zip(found.entries, firsts, strict=True)
        ]
        whole.offer(np.concatenate(picks), -found.value)
    whole.bound = math.inf if found.bound <= found.value else max(whole.bound, -found.bound)


def compile_kernels() -> None:
    menu = Offer(np.array([-0.1, -0.2]), np.array([[2.0], [1.0]]), np.ones(2, int), np.eye(2))
    network = Network.of(Block((0, 1), 1), [menu, menu], np.array([3.0]))
    Whole(network, Search(), 1e6).glance(1)
    descent = Descent(network, Annealing(network).prices, 1.0, 1e6)
    descent.begin(np.zeros(1), network.start[:-1])
    descent.advance(Record.empty(network), 1)
    network.values(network.start[None, :-1])
