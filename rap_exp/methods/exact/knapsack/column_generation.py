"""Menus too large to list: build only the entries that the prices leave a chance.

A source can find its best entry at any prices, which gives the prices by column generation. It can
also list the entries that are within a margin of that best, and only those can be in a design that
is within the same margin of the bound.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rap_exp.errors import LimitError
from rap_exp.methods.exact.knapsack.knapsack import Solver
from rap_exp.methods.exact.knapsack.lp_relaxation import Relaxation, relax
from rap_exp.methods.exact.knapsack.single_menu import Offer, chosen, knapsack_of
from rap_exp.methods.harness.search import Search
from rap_exp.objectives.ties import PROOF, just_above

_WIDENING = 1.6


class Source(ABC):
    """Either call raises LimitError if it runs out of time or room."""

    seed: Offer  # if no average of the sources' seeds fits the limits, no design does

    @abstractmethod
    def best(self, prices: np.ndarray, search: Search) -> Offer:
        """The one entry of highest value less price."""

    @abstractmethod
    def within(self, margin: float, search: Search) -> Offer:
        """At the last prices: the entries within this of the best, or others that beat them."""


class Listed(Source):
    def __init__(self, offer: Offer) -> None:
        self.seed = offer

    def best(self, prices: np.ndarray, search: Search) -> Offer:
        self.net = self.seed.value - self.seed.usage @ prices
        return self.seed.take([int(self.net.argmax())])

    def within(self, margin: float, search: Search) -> Offer:
        return self.seed.take(self.net >= self.net.max() - margin)


class Priced(NamedTuple):
    entries: list[Offer] | None  # one of each source
    value: float
    bound: float


def solve_priced(
    sources: Sequence[Source], limits: np.ndarray, solver: Solver, search: Search, settled: float
) -> Priced:
    """Prices count as found once new entries would raise the bound by less than this share."""
    offers = [source.seed for source in sources]
    best = Priced(None, -math.inf, 0.0)
    try:
        while True:
            knapsack = knapsack_of(offers, limits)
            relaxed = relax(knapsack)
            if relaxed.top + relaxed.error < relaxed.floor * (1 + 1e-9):
                return Priced(None, -math.inf, -math.inf)
            if relaxed.feasible is not None:
                value = math.fsum(knapsack.value[relaxed.feasible])
                best = _better(best, offers, relaxed.feasible, value, search)
            newest = [source.best(relaxed.prices, search) for source in sources]
            top = sum(float(new.value[0] - new.usage[0] @ relaxed.prices) for new in newest)
            top += relaxed.prices @ limits + 10 * relaxed.error
            best = best._replace(bound=min(best.bound, top))
            if top - relaxed.top <= settled * abs(relaxed.top) + 20 * relaxed.error or search.over:
                break
            offers = [offer.plus(new) for offer, new in zip(offers, newest, strict=True)]
    except LimitError:
        return best
    return _widen(sources, limits, solver, search, relaxed, top, best)


def _better(
    best: Priced, offers: Sequence[Offer], picks: np.ndarray, value: float, search: Search
) -> Priced:
    if value <= best.value:
        return best
    search.improved(value)
    return Priced(chosen(offers, picks), value, best.bound)


def _widen(
    sources: Sequence[Source],
    limits: np.ndarray,
    solver: Solver,
    search: Search,
    relaxed: Relaxation,
    top: float,
    best: Priced,
) -> Priced:
    losses = np.sort(relaxed.loss[relaxed.loss > 10 * relaxed.error])
    margin = losses[min(len(sources), len(losses)) // 2] if len(losses) else math.inf
    cleared = 0.0
    while best.bound > max(just_above(best.value, PROOF), search.floor):
        gap = top - max(best.value, search.floor, -1e300)
        margin = gap if gap < 1.3 * margin else margin
        try:
            if search.over:
                return best
            offers = [source.within(margin + 10 * relaxed.error, search) for source in sources]
        except LimitError:
            if cleared or margin < 1e-6 * gap:
                return best
            margin /= 8
            continue
        with search.part() as inner:
            inner.floor = search.floor
            found = solver(knapsack_of(offers, limits), inner)
        if found.picks is not None:
            best = _better(best, offers, found.picks, found.value, search)
        beyond = top - margin if margin < gap else -math.inf
        best = best._replace(bound=min(best.bound, max(found.bound, beyond)))
        cleared, margin = margin, margin * _WIDENING
    return best._replace(bound=best.value)
