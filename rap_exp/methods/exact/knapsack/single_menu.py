"""One menu by itself: of a subsystem, or of a whole block of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rap_exp.methods.exact.knapsack.knapsack import Knapsack
from rap_exp.models.pareto import undominated


class Offer(NamedTuple):
    """By entry. What a row of `recipe` means is for the offer's maker to say."""

    value: np.ndarray
    usage: np.ndarray
    units: np.ndarray
    recipe: np.ndarray

    def take(self, entries: np.ndarray | list[int]) -> "Offer":
        return Offer(*(column[entries] for column in self))

    def plus(self, other: "Offer") -> "Offer":
        return Offer(*map(np.concatenate, zip(self, other, strict=True)))

    def pruned(self) -> "Offer":
        """Its undominated entries, from the most reliable down."""
        kept = undominated(np.column_stack([np.minimum(-self.value, 1e300), self.usage]))
        return self.take(kept[np.argsort(-self.value[kept], kind="stable")])


def knapsack_of(offers: Sequence[Offer], limits: np.ndarray) -> Knapsack:
    start = np.cumsum([0, *(len(offer.value) for offer in offers)])
    value, usage, units = (np.concatenate([offer[n] for offer in offers]) for n in range(3))
    return Knapsack(start, value, usage, limits, units)


def chosen(offers: Sequence[Offer], picks: np.ndarray) -> list[Offer]:
    """Of each offer, the one entry that picks in their knapsack take."""
    start = np.cumsum([0, *(len(offer.value) for offer in offers[:-1])])
    return [offer.take([pick]) for offer, pick in zip(offers, picks - start, strict=True)]
