"""A block that is too large for a menu, as a source of entries for column generation."""

import math

import numpy as np

from rap_exp.errors import LimitError
from rap_exp.methods.exact.knapsack.column_generation import EntrySource
from rap_exp.methods.exact.knapsack.single_menu import SingleMenu
from rap_exp.methods.exact.network.block_arrays import BEST, KEPT, MARGIN, Network, SearchRecord
from rap_exp.methods.exact.network.branch_and_bound import BoxSearch
from rap_exp.methods.exact.network.work import STEPS_PER_TURN, charge
from rap_exp.methods.harness.search import Search

_MAX_TURNS = 100
_MAX_KEPT = 200_000


class BlockSource(EntrySource):
    """A source that finds a block's designs by branch and bound at given dual prices.

    An entry's recipe is an entry of the network for each level.
    """

    def __init__(self, network: Network, units: np.ndarray, seed: np.ndarray) -> None:
        self.network, self.units, self.boxes = network, units, BoxSearch(network, priced=True)
        self.seed = self.incumbent = self._menu_of(seed[None])

    def _menu_of(self, picks: np.ndarray) -> SingleMenu:
        """Return the menu whose entries are these designs of the block, one per row."""
        usage, units = self.network.usage[picks].sum(axis=1), self.units[picks].sum(axis=1)
        return SingleMenu(self.network.values(picks), usage, units, picks)

    def best_entry(self, prices: np.ndarray, search: Search) -> SingleMenu:
        self.prices = prices
        self.incumbent = self._menu_of(self._search(0.0, search).best[None])
        return self.incumbent

    def entries_within(self, margin: float, search: Search) -> SingleMenu:
        record = self._search(min(margin, 700), search)
        return self.incumbent.concatenated(
            self._menu_of(record.kept[: int(record.costs[KEPT])])
        ).pruned()

    def _search(self, margin: float, search: Search) -> SearchRecord:
        """Return the record of the best design at the current prices, and those within `margin`.

        Raise `LimitError` if the search does not finish, or there are too many such designs.
        """
        record = SearchRecord.empty(self.network, _MAX_KEPT * (margin > 0))
        record.prices[:], record.best[:] = self.prices, self.incumbent.recipe[0]
        record.costs[[BEST, MARGIN]] = (
            self.incumbent.usage[0] @ self.prices - self.incumbent.value[0],
            margin,
        )
        self.boxes.begin(self.prices, record.best)
        for _ in range(_MAX_TURNS):
            charge(search, steps := self.boxes.advance(record, STEPS_PER_TURN))
            if record.costs[KEPT] > len(record.kept) or not steps or search.over:
                break
            if self.boxes.bound == math.inf:
                return record
        raise LimitError("The block has too many designs near its best.")
