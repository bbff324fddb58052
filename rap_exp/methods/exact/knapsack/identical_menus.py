"""Equal menus as one, with a count. Real plants are full of subsystems that are alike."""

from typing import NamedTuple

import numpy as np

from rap_exp.methods.exact.knapsack.knapsack import Knapsack
from rap_exp.methods.exact.knapsack.lp_relaxation import Relaxation, relax


class Groups(NamedTuple):
    whole: Knapsack
    members: list[np.ndarray]  # the menus of each group
    kinds: Knapsack  # with one menu for each group

    @classmethod
    def of(cls, knapsack: Knapsack) -> "Groups":
        start = knapsack.start
        sums = np.add.reduceat(knapsack.value, start[:-1]).tolist()
        alike: dict[float, list[list[int]]] = {}
        for menu, key in enumerate(sums):
            candidates = alike.setdefault(key, [])
            same = (group for group in candidates[:50] if _equal(knapsack, group[0], menu))
            if (group := next(same, None)) is None:
                candidates.append(group := [])
            group.append(menu)
        members = sorted((np.array(g) for groups in alike.values() for g in groups), key=min)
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
        """By entry of `kinds`: how many menus have it."""
        return np.repeat(list(map(len, self.members)), np.diff(self.kinds.start))

    def relaxed(self) -> Relaxation:
        """That of the whole, by entry of `kinds`. A loss is that of one menu's taking the entry."""
        sizes, kinds = self.sizes, self.kinds
        found = relax(kinds._replace(value=kinds.value * sizes, usage=kinds.usage * sizes[:, None]))
        return found._replace(loss=found.loss / sizes)

    def picks(self, counts: np.ndarray) -> np.ndarray:
        """The design of the whole in which so many menus take each entry of `kinds`."""
        picks = np.empty(len(self.whole.start) - 1, np.int64)
        for menus, first, last in zip(
            self.members, self.kinds.start, self.kinds.start[1:], strict=False
        ):
            picks[menus] = self.whole.start[menus] + np.arange(last - first).repeat(
                counts[first:last]
            )
        return picks

    def counts(self, picks: np.ndarray) -> np.ndarray:
        """The reverse."""
        order = np.concatenate(self.members)
        firsts = self.kinds.start[:-1].repeat(list(map(len, self.members)))
        return np.bincount(
            firsts + (picks - self.whole.start[:-1])[order], minlength=len(self.kinds.value)
        )


def _equal(knapsack: Knapsack, a: int, b: int) -> bool:
    one, other = (slice(knapsack.start[menu], knapsack.start[menu + 1]) for menu in (a, b))
    return all(x[one].tobytes() == x[other].tobytes() for x in (knapsack.value, knapsack.usage))
