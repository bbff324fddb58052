"""Reducing modules to menus of their undominated designs, as long as those menus stay small.

In these menus, an entry's recipe lists the entries of the original knapsack that it takes.
"""

import heapq
import math
from itertools import count

import numpy as np

from rap_exp.methods.exact.knapsack.dynamic_program import VALUE_DROP, extend_states
from rap_exp.methods.exact.knapsack.knapsack import Knapsack
from rap_exp.methods.exact.knapsack.lp_relaxation import fitting_entries
from rap_exp.methods.exact.knapsack.single_menu import SingleMenu
from rap_exp.methods.harness.search import Search
from rap_exp.parts.log_probability import LOG_ZERO, log_parallel
from rap_exp.structure.blocks import Block, Member, gate
from rap_exp.structure.structure import Structure

MAX_SUMS = 4_000  # distinct usages of two menus together, before the dominated are dropped
MAX_PAIRS = 200_000
_EVALUATIONS_PER_MERGE = 500


class ModuleReducer:
    """A reducer of modules to single menus.

    In the members that it returns, an integer is an index into its list of menus. That list starts
    with the subsystems' menus, and grows as modules are reduced.
    """

    def __init__(self, knapsack: Knapsack, search: Search) -> None:
        self.knapsack, self.search = knapsack, search
        self.menus: list[SingleMenu] = []
        fits = fitting_entries(knapsack.start, knapsack.usage, knapsack.limits)
        for first, last in zip(knapsack.start, knapsack.start[1:], strict=False):
            entries = first + np.flatnonzero(fits[first:last])
            columns = knapsack.value[entries], knapsack.usage[entries], knapsack.units[entries]
            self.menus.append(
                SingleMenu(*columns[:2], columns[2].astype(int), entries[:, None]).pruned()
            )
        self.feasible = all(len(offer.value) for offer in self.menus)
        if self.feasible:
            self.slack = knapsack.limits - sum(offer.usage.min(axis=0) for offer in self.menus)

    def factors(self, structure: Structure) -> list[Member]:
        """Return the structure's top-level modules, which are in series, each reduced.

        A subsystem that cannot affect the system is added to the series, with a value of 0.
        """
        for i in structure.idle:
            idle = self.menus[i]
            self.menus[i] = idle._replace(value=np.zeros(len(idle.value))).pruned()
        return [*map(self.reduce_member, structure.factors), *structure.idle]

    def reduce_member(self, member: Member) -> Member:
        """Reduce a member as far as is cheap, and return a menu's index or the remaining block."""
        if not isinstance(member, Block):
            return member
        members = list(map(self.reduce_member, member.members))
        if member.is_series or member.is_parallel:
            return self.merge_members(members, member.is_series)
        block = Block(tuple(members), member.needed, member.network)
        menus = [self.menus[m] for m in members if not isinstance(m, Block)]
        sizes = [len(menu.value) for menu in menus]
        if not len(members) == len(menus) <= 20 or math.prod(sizes) > MAX_SUMS:
            return block
        picks = np.indices(sizes).reshape(len(menus), -1)
        values = np.column_stack(
            [menu.value[entries] for menu, entries in zip(menus, picks, strict=True)]
        )
        alone = Structure(len(menus), Block(tuple(range(len(menus))), block.needed, block.network))
        return self._add(combine_entries(menus, picks, alone.totals(values)))

    def merge_members(self, members: list[Member], series: bool) -> Member:
        """Reduce members in series or in parallel, by merging the two smallest menus in turn.

        Merging stops when a result would be too large, or time runs out.
        """
        order = count()
        unmerged: list[Member] = [member for member in members if isinstance(member, Block)]
        heap = [
            (len(self.menus[m].value), next(order), m) for m in members if not isinstance(m, Block)
        ]
        heapq.heapify(heap)
        while len(heap) > 1 and self.search.seconds_left > 0:
            (_, _, a), (_, _, b) = heapq.heappop(heap), heapq.heappop(heap)
            self._count(len(self.menus[a].value) * len(self.menus[b].value))
            if (both := merge_menus(self.menus[a], self.menus[b], series, self.slack)) is None:
                unmerged += [a, b]
                break
            menu_index = self._add(both)
            heapq.heappush(heap, (len(self.menus[menu_index].value), next(order), menu_index))
        unmerged += [menu_index for _, _, menu_index in heap]
        return gate(len(unmerged) if series else 1, unmerged)

    def _count(self, pairs: int) -> None:
        """Count the work of merging two menus that have so many pairs of entries."""
        self.search.evaluations += _EVALUATIONS_PER_MERGE + pairs // 20 * (pairs <= MAX_PAIRS)

    def _add(self, menu: SingleMenu) -> int:
        """Store a menu's undominated entries, and return the new menu's index."""
        self.menus.append(menu.pruned())
        return len(self.menus) - 1


def merge_menus(a: SingleMenu, b: SingleMenu, series: bool, slack: np.ndarray) -> SingleMenu | None:
    """Return the menu of two menus in series or in parallel, or None if it would be too large.

    In series the logarithms of R add up, and in parallel those of 1 - R. `slack` is the budget that
    is left when every subsystem uses the least it can.
    """
    if len(a.value) * len(b.value) > MAX_PAIRS:
        return None
    log_terms = [
        -np.maximum(x.value, LOG_ZERO) if series else np.maximum(log_parallel(x.value), LOG_ZERO)
        for x in (a, b)
    ]
    states, swaps = (
        np.column_stack([np.zeros(len(terms)), terms, x.usage])
        for terms, x in zip(log_terms, (a, b), strict=True)
    )
    base = int(np.abs(swaps[:, VALUE_DROP]).argmin())  # subtracting the smallest loses no digits
    ceiling = np.maximum(
        slack + a.usage.min(axis=0) + b.usage.min(axis=0), a.usage[-1] + b.usage[-1]
    )
    states, swaps = states + swaps[base], swaps - swaps[base]
    _, links, sum_count = extend_states(
        states, swaps, 0, len(swaps), 0.0, ceiling, MAX_SUMS, MAX_PAIRS * 2
    )
    if sum_count < 0:
        return None
    picks = links[:sum_count].T
    picks[1, picks[1] < 0] = base
    total = log_terms[0][picks[0]] + log_terms[1][picks[1]]
    return combine_entries(
        [a, b], picks, a.value[picks[0]] + b.value[picks[1]] if series else log_parallel(total)
    )


def combine_entries(menus: list[SingleMenu], picks: np.ndarray, value: np.ndarray) -> SingleMenu:
    """Return the menu of the designs that take one entry of each menu, with the given values.

    `picks` has a row for each menu and a column for each design.
    """
    taken = [menu.take(entries) for menu, entries in zip(menus, picks, strict=True)]
    usage, units = sum(part.usage for part in taken), sum(part.units for part in taken)
    return SingleMenu(
        value, np.asarray(usage), np.asarray(units), np.hstack([part.recipe for part in taken])
    )
