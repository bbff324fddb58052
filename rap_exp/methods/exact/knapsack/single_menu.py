"""A single menu, of one subsystem or of a whole block of subsystems."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rap_exp.methods.exact.knapsack.knapsack import Knapsack
from rap_exp.models.pareto import undominated


class SingleMenu(NamedTuple):
    """The entries of one menu, as parallel arrays.

    A row of `recipe` says how an entry is built, in a form that the menu's creator defines.
    """

    value: np.ndarray
    usage: np.ndarray
    units: np.ndarray
    recipe: np.ndarray

    def take(self, entries: np.ndarray | list[int]) -> "SingleMenu":
        """Return the menu of the given entries, selected by index or by mask."""
        return SingleMenu(*(column[entries] for column in self))

    def concatenated(self, other: "SingleMenu") -> "SingleMenu":
        """Return this menu's entries followed by another's."""
        return SingleMenu(*map(np.concatenate, zip(self, other, strict=True)))

    def pruned(self) -> "SingleMenu":
        """Return the menu of the undominated entries, from the most reliable down."""
        kept = undominated(np.column_stack([np.minimum(-self.value, 1e300), self.usage]))
        return self.take(kept[np.argsort(-self.value[kept], kind="stable")])


def knapsack_of(menus: Sequence[SingleMenu], limits: np.ndarray) -> Knapsack:
    """Return the knapsack of these menus under these resource limits."""
    start = np.cumsum([0, *(len(menu.value) for menu in menus)])
    value, usage, units = (np.concatenate([menu[n] for menu in menus]) for n in range(3))
    return Knapsack(start, value, usage, limits, units)


def picked_entries(menus: Sequence[SingleMenu], picks: np.ndarray) -> list[SingleMenu]:
    """Return, for each menu, a menu of only the entry that a solution chose from it.

    `picks` has one index for each menu, counted through all the menus' entries laid end to end.
    """
    start = np.cumsum([0, *(len(menu.value) for menu in menus[:-1])])
    return [menu.take([pick]) for menu, pick in zip(menus, picks - start, strict=True)]
