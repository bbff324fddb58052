"""Reducing modules to menus of their undominated designs, as far as those stay small.

An offer's recipe is the entries that it takes of the knapsack's menus.
"""

import heapq
import math
from itertools import count

import numpy as np

from rap_exp.methods.exact.knapsack.dynamic_program import DROP, combine
from rap_exp.methods.exact.knapsack.knapsack import Knapsack
from rap_exp.methods.exact.knapsack.lp_relaxation import fitting
from rap_exp.methods.exact.knapsack.single_menu import Offer
from rap_exp.methods.harness.search import Search
from rap_exp.parts.log_probability import LOG_ZERO, log_parallel
from rap_exp.structure.blocks import Block, Member, gate
from rap_exp.structure.structure import Structure

MOST_SUMS = 4_000  # distinct usages of two menus together, before the dominated are dropped
MOST_PAIRS = 200_000


class Folding:
    """Its members' numbers are places in `offers`."""

    def __init__(self, knapsack: Knapsack, search: Search) -> None:
        self.knapsack, self.search = knapsack, search
        self.offers: list[Offer] = []
        fits = fitting(knapsack.start, knapsack.usage, knapsack.limits)
        for first, last in zip(knapsack.start, knapsack.start[1:], strict=False):
            entries = first + np.flatnonzero(fits[first:last])
            columns = knapsack.value[entries], knapsack.usage[entries], knapsack.units[entries]
            self.offers.append(
                Offer(*columns[:2], columns[2].astype(int), entries[:, None]).pruned()
            )
        self.feasible = all(len(offer.value) for offer in self.offers)
        if self.feasible:
            self.slack = knapsack.limits - sum(offer.usage.min(axis=0) for offer in self.offers)

    def factors(self, structure: Structure) -> list[Member]:
        """What stands in series. A subsystem that cannot affect the system stands there too."""
        for i in structure.idle:
            idle = self.offers[i]
            self.offers[i] = idle._replace(value=np.zeros(len(idle.value))).pruned()
        return [*map(self.fold, structure.factors), *structure.idle]

    def fold(self, member: Member) -> Member:
        if not isinstance(member, Block):
            return member
        members = list(map(self.fold, member.members))
        if member.is_series or member.is_parallel:
            return self.merged(members, member.is_series)
        block = Block(tuple(members), member.needed, member.network)
        menus = [self.offers[m] for m in members if not isinstance(m, Block)]
        sizes = [len(menu.value) for menu in menus]
        if not len(members) == len(menus) <= 20 or math.prod(sizes) > MOST_SUMS:
            return block
        picks = np.indices(sizes).reshape(len(menus), -1)
        values = np.column_stack([menu.value[own] for menu, own in zip(menus, picks, strict=True)])
        alone = Structure(len(menus), Block(tuple(range(len(menus))), block.needed, block.network))
        return self._add(joined(menus, picks, alone.totals(values)))

    def merged(self, members: list[Member], series: bool) -> Member:
        """The two smallest menus become one, for as long as that is small."""
        order = count()
        left: list[Member] = [member for member in members if isinstance(member, Block)]
        waiting = [
            (len(self.offers[m].value), next(order), m) for m in members if not isinstance(m, Block)
        ]
        heapq.heapify(waiting)
        while len(waiting) > 1 and self.search.seconds_left > 0:
            (_, _, a), (_, _, b) = heapq.heappop(waiting), heapq.heappop(waiting)
            if (both := merge(self.offers[a], self.offers[b], series, self.slack)) is None:
                left += [a, b]
                break
            place = self._add(both)
            heapq.heappush(waiting, (len(self.offers[place].value), next(order), place))
        left += [place for _, _, place in waiting]
        return gate(len(left) if series else 1, left)

    def _add(self, offer: Offer) -> int:
        self.offers.append(offer.pruned())
        return len(self.offers) - 1


def merge(a: Offer, b: Offer, series: bool, slack: np.ndarray) -> Offer | None:
    """In series the logarithms of R add up, and in parallel those of 1 - R."""
    if len(a.value) * len(b.value) > MOST_PAIRS:
        return None
    losses = [
        -np.maximum(x.value, LOG_ZERO) if series else np.maximum(log_parallel(x.value), LOG_ZERO)
        for x in (a, b)
    ]
    states, swaps = (
        np.column_stack([np.zeros(len(loss)), loss, x.usage])
        for loss, x in zip(losses, (a, b), strict=True)
    )
    base = int(np.abs(swaps[:, DROP]).argmin())  # subtracting the smallest loses no digits
    ceiling = np.maximum(
        slack + a.usage.min(axis=0) + b.usage.min(axis=0), a.usage[-1] + b.usage[-1]
    )
    states, swaps = states + swaps[base], swaps - swaps[base]
    _, links, found = combine(states, swaps, 0, len(swaps), 0.0, ceiling, MOST_SUMS, MOST_PAIRS * 2)
    if found < 0:
        return None
    picks = links[:found].T
    picks[1, picks[1] < 0] = base
    total = losses[0][picks[0]] + losses[1][picks[1]]
    return joined(
        [a, b], picks, a.value[picks[0]] + b.value[picks[1]] if series else log_parallel(total)
    )


def joined(offers: list[Offer], picks: np.ndarray, value: np.ndarray) -> Offer:
    """The designs that take these entries: a row of `picks` for each offer."""
    taken = [offer.take(own) for offer, own in zip(offers, picks, strict=True)]
    usage, units = sum(each.usage for each in taken), sum(each.units for each in taken)
    return Offer(
        value, np.asarray(usage), np.asarray(units), np.hstack([each.recipe for each in taken])
    )
