"""Merging identical menus into one with a count, since real plants have many like subsystems."""

from typing import NamedTuple

import numpy as np

from rap_exp.methods.exact.knapsack.knapsack import Knapsack
from rap_exp.methods.exact.knapsack.lp_relaxation import Relaxation, relax


class MenuGroups(NamedTuple):
    """A knapsack's menus, partitioned into groups of identical menus."""

    whole: Knapsack
    members: list[np.ndarray]  # the menus of each group
    distinct: Knapsack  # the knapsack with one menu for each group

    @classmethod
    def of(cls, knapsack: Knapsack) -> "MenuGroups":
        """Group the knapsack's menus whose values and usage are identical."""
        start = knapsack.start
        sums = np.add.reduceat(knapsack.value, start[:-1]).tolist()
        by_value_sum: dict[float, list[list[int]]] = {}
        for menu, key in enumerate(sums):
            candidates = by_value_sum.setdefault(key, [])
            same = (group for group in candidates[:50] if _menus_equal(knapsack, group[0], menu))
            if (group := next(same, None)) is None:
                candidates.append(group := [])
            group.append(menu)
        members = sorted((np.array(g) for groups in by_value_sum.values() for g in groups), key=min)
        if len(members) == len(sums):
            return cls(knapsack, members, knapsack)
        entries = np.concatenate([np.arange(start[g[0]], start[g[0] + 1]) for g in members])
        firsts = np.cumsum([0, *(start[g[0] + 1] - start[g[0]] for g in members)])
        value, usage, units = (
            knapsack.value[entries],
            knapsack.usage[entries],
            knapsack.units[entries],
        )
        return cls(knapsack, members, Knapsack(firsts, value, usage, knapsack.limits, units))

    @property
    def sizes(self) -> np.ndarray:
        """For each entry of the distinct menus, how many identical menus offer that entry."""
        return np.repeat(list(map(len, self.members)), np.diff(self.distinct.start))

    def relaxed(self) -> Relaxation:
        """Solve the whole knapsack's linear relaxation, indexed by the entries of `distinct`.

        A reduced cost is that of a single menu taking the entry.
        """
        sizes, distinct = self.sizes, self.distinct
        relaxation = relax(
            distinct._replace(value=distinct.value * sizes, usage=distinct.usage * sizes[:, None])
        )
        return relaxation._replace(reduced_costs=relaxation.reduced_costs / sizes)

    def picks(self, counts: np.ndarray) -> np.ndarray:
        """Return the entry chosen from each menu, given how many menus take each distinct entry."""
        picks = np.empty(len(self.whole.start) - 1, np.int64)
        for menus, first, last in zip(
            self.members, self.distinct.start, self.distinct.start[1:], strict=False
        ):
            picks[menus] = self.whole.start[menus] + np.arange(last - first).repeat(
                counts[first:last]
            )
        return picks

    def counts(self, picks: np.ndarray) -> np.ndarray:
        """Return how many menus take each distinct entry, given the whole knapsack's picks."""
        order = np.concatenate(self.members)
        firsts = self.distinct.start[:-1].repeat(list(map(len, self.members)))
        return np.bincount(
            firsts + (picks - self.whole.start[:-1])[order], minlength=len(self.distinct.value)
        )


def _menus_equal(knapsack: Knapsack, a: int, b: int) -> bool:
    """Return whether menus `a` and `b` have bit for bit the same values and usage."""
    one, other = (slice(knapsack.start[menu], knapsack.start[menu + 1]) for menu in (a, b))
    return all(x[one].tobytes() == x[other].tobytes() for x in (knapsack.value, knapsack.usage))
