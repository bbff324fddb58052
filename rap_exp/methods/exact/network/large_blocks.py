"""A block that is too large for a menu, as a source of entries for column generation."""

import math

import numpy as np

from rap_exp.errors import LimitError
from rap_exp.methods.exact.knapsack.column_generation import Source
from rap_exp.methods.exact.knapsack.single_menu import Offer
from rap_exp.methods.exact.network.block_arrays import BEST, KEPT, MARGIN, Network, Record
from rap_exp.methods.exact.network.branch_and_bound import Boxes
from rap_exp.methods.harness.search import Search

_STEPS_A_TURN = 4_000_000
_MOST_TURNS = 100
_MOST_KEPT = 200_000


class PricedBlock(Source):
    """A source that finds a block's designs by branch and bound at given dual prices.

    An entry's recipe is an entry of the network for each level.
    """

    def __init__(self, network: Network, units: np.ndarray, seed: np.ndarray) -> None:
        self.network, self.units, self.boxes = network, units, Boxes(network, priced=True)
        self.seed = self.top = self._offer(seed[None])

    def _offer(self, picks: np.ndarray) -> Offer:
        """Return the menu whose entries are these designs of the block, one per row."""
        usage, units = self.network.usage[picks].sum(axis=1), self.units[picks].sum(axis=1)
        return Offer(self.network.values(picks), usage, units, picks)

    def best(self, prices: np.ndarray, search: Search) -> Offer:
        self.prices = prices
        self.top = self._offer(self._search(0.0, search).best[None])
        return self.top

    def within(self, margin: float, search: Search) -> Offer:
        record = self._search(min(margin, 700), search)
        return self.top.plus(self._offer(record.kept[: int(record.costs[KEPT])])).pruned()

    def _search(self, margin: float, search: Search) -> Record:
        """Return the record of the best design at the current prices, and those within `margin`.

        Raise `LimitError` if the search does not finish, or there are too many such designs.
        """
        record = Record.empty(self.network, _MOST_KEPT * (margin > 0))
        record.prices[:], record.best[:] = self.prices, self.top.recipe[0]
        record.costs[[BEST, MARGIN]] = self.top.usage[0] @ self.prices - self.top.value[0], margin
        self.boxes.begin(self.prices, record.best)
        for _ in range(_MOST_TURNS):
            search.evaluations += (boxes := self.boxes.advance(record, _STEPS_A_TURN))
            if record.costs[KEPT] > len(record.kept) or not boxes or search.over:
                break
            if self.boxes.bound == math.inf:
                return record
        raise LimitError("The block has too many designs near its best.")
