"""A node of the knapsack solver's search, with its own LP relaxation and its own progress."""

import math
from collections.abc import Iterator

import numpy as np

from rap_exp.methods.exact.knapsack.knapsack import Knapsack
from rap_exp.methods.exact.knapsack.lp_relaxation import fitting_entries, relax

_FIRST_SWAPS = 40  # how many swaps the first margin admits
_SMALL_ROUND = 3000  # states: such a round costs less than trying the splits
_MARGIN_TOLERANCE = (
    0.03  # margins that are this close, relative to their size, are as good as the same
)
_FRACTIONAL = 0.01  # a total that is further than this from a whole number


class Region:
    """The designs that can be made from a subset of the knapsack's entries.

    The designs within `searched_margin` of the region's LP bound have already been dealt with.
    """

    def __init__(self, knapsack: Knapsack, origin: np.ndarray, bound: float) -> None:
        self.knapsack, self.origin = knapsack, origin  # origin: each entry's index in the whole
        self.relaxed = relax(knapsack)
        self.lp_bound = self.relaxed.upper_bound + self.relaxed.error
        self.searched_margin = max(self.lp_bound - bound, 0.0)
        # A resource whose dual price is 0 would only weaken dominance, so its limit is not enforced
        # (watched) until a design exceeds it.
        self.watched = self.relaxed.dual_prices > 0
        self.states = 0  # the number of states in the last complete round
        self.growth = 4.0  # the states grow about as the margin to this power
        self.overflow_margin = math.inf  # the least margin that ran out of states
        self.state_limit = 50_000  # the state limit; a margin that needs far more was badly chosen

    @classmethod
    def of(
        cls, knapsack: Knapsack, origin: np.ndarray, allowed: np.ndarray | None, bound: float
    ) -> "Region | None":
        """Return the region of the allowed entries that can fit, or None if plainly infeasible.

        `origin` maps entries to those of the whole knapsack, and `bound` is the parent's upper
        bound.
        """
        subset: Knapsack | None = knapsack
        if allowed is not None:
            subset, origin = knapsack.restricted_to(np.flatnonzero(allowed)), origin[allowed]
        if subset is None:
            return None
        fits = fitting_entries(subset.start, subset.usage, subset.limits)
        if not fits.all():
            return cls.of(subset, origin, fits, bound)
        region = cls(subset, origin, bound)
        return region if region.gap(-math.inf) >= 0 else None

    @property
    def bound(self) -> float:
        """The upper bound on the value of the region's designs that are not yet searched."""
        return self.lp_bound - self.searched_margin

    @property
    def bytes(self) -> int:
        """The approximate memory that the region takes."""
        return (
            self.knapsack.usage.nbytes + 3 * self.origin.nbytes + self.relaxed.mixed.nbytes + 4000
        )

    def gap(self, incumbent: float) -> float:
        """Return the largest reduced cost that a design can have and still beat the incumbent."""
        lower_bound = self.relaxed.lower_bound
        return self.lp_bound - max(incumbent, lower_bound - 1e-9 * abs(lower_bound))

    def next_margin(self, incumbent: float) -> float:
        """Return the next round's limit on reduced cost, to take a few times as many states."""
        state_factor = 10 if self.states < _SMALL_ROUND else 3
        margin = self.searched_margin * min(state_factor ** (1 / self.growth), 3)
        if self.states < _FIRST_SWAPS:
            reduced_costs = self.relaxed.reduced_costs[
                self.relaxed.reduced_costs > self.searched_margin + 2 * self.relaxed.error
            ]
            few = len(reduced_costs) <= _FIRST_SWAPS
            margin = max(
                margin, math.inf if few else np.partition(reduced_costs, _FIRST_SWAPS)[_FIRST_SWAPS]
            )
        gap = self.gap(incumbent)
        if gap < self.overflow_margin and gap <= margin * 2 ** (1 / self.growth):
            return gap  # widen a little more, so that no further round is needed
        return min(margin, gap, (self.searched_margin + self.overflow_margin) / 2)

    @property
    def is_worth_splitting(self) -> bool:
        """Whether the dynamic program has grown so large that branching may be cheaper."""
        return self.states > _SMALL_ROUND or self.overflow_margin < math.inf

    def is_stuck(self, max_states: int) -> bool:
        """Return whether any higher limit on reduced cost would need more than `max_states`."""
        no_further = (
            self.overflow_margin - self.searched_margin
            <= _MARGIN_TOLERANCE * self.overflow_margin
            < math.inf
        )
        return self.state_limit >= max_states and no_further

    def record_overflow(self, margin: float, at_most: bool) -> None:
        """Update the margin and state limits after a round ran out of states.

        `at_most` says whether the round already had the most states that memory and time allow.
        """
        narrower_would_help = margin > (1 + _MARGIN_TOLERANCE) * self.searched_margin
        self.overflow_margin = margin if at_most or narrower_would_help else math.inf
        self.state_limit *= 2
        if at_most and self.states == 0:  # ties alone overflow: no margin is narrow enough
            self.overflow_margin = self.searched_margin

    def record_complete(self, margin: float, states: int) -> None:
        """Record a finished round, and re-estimate how fast the states grow with the margin."""
        if self.states > 30 and margin > self.searched_margin > 0:
            measured = math.log(max(states / self.states, 1)) / math.log(
                margin / self.searched_margin
            )
            self.growth = min(max(measured, 1.0), 20.0)
        if margin > 0.9 * self.overflow_margin and states < self.state_limit / 3:
            self.overflow_margin = math.inf
        self.searched_margin, self.states, self.state_limit = (
            margin,
            states,
            max(self.state_limit, 30 * states),
        )

    def splits(self, incumbent: float) -> Iterator[list["Region"]]:
        """Yield candidate branchings, each as its child regions, where the LP is fractional.

        The first may be on the total number of units. The others are on one menu's usage of a
        resource.
        """
        start, usage = self.knapsack.start, self.knapsack.usage
        alive = self.relaxed.reduced_costs <= self.gap(incumbent) + self.relaxed.error
        mixed = self.relaxed.mixed
        # Where all units cost and gain about the same, the bound is loose because their total is
        # fractional, and fixing any one menu only moves the fraction to another.
        units = self.knapsack.units
        total = units[mixed].sum(axis=1) @ self.relaxed.shares
        if _FRACTIONAL < total % 1 < 1 - _FRACTIONAL:
            sides = ((units, math.floor(total)), (-units, -math.ceil(total)))
            yield self._children(
                [(self.knapsack.with_limit(*side), alive) for side in sides], incumbent
            )
        for menu in np.flatnonzero((mixed != mixed[0]).any(axis=0))[: len(mixed)]:
            low, high = usage[mixed[:, menu]].min(axis=0), usage[mixed[:, menu]].max(axis=0)
            if (high > low).any():
                r = np.argmax((high - low) * (self.relaxed.dual_prices + 1e-300))
                below = usage[start[menu] : start[menu + 1], r] < (low[r] + high[r]) / 2
                yield self._split(alive, menu, below, incumbent)

    def bisect(self, incumbent: float) -> list["Region"]:
        """Return the children from halving the largest menu.

        This branching is always possible, unless a single design is left.
        """
        start = self.knapsack.start
        menu = int(np.diff(start).argmax())
        count = start[menu + 1] - start[menu]
        everything = np.ones(len(self.origin), bool)
        return self._split(everything, menu, np.arange(count) < count // 2, incumbent)

    def _split(
        self, alive: np.ndarray, menu: int, side: np.ndarray, incumbent: float
    ) -> list["Region"]:
        """Return the children in which `menu` keeps only the entries in `side`, or only the rest.

        `alive` marks the region's entries that are still candidates.
        """
        entries = slice(self.knapsack.start[menu], self.knapsack.start[menu + 1])
        one, other = alive.copy(), alive.copy()
        one[entries] &= side
        other[entries] &= ~side
        return self._children([(self.knapsack, one), (self.knapsack, other)], incumbent)

    def _children(
        self, sides: list[tuple[Knapsack, np.ndarray]], incumbent: float
    ) -> list["Region"]:
        """Return the regions of (knapsack, allowed entries) pairs that may beat the incumbent."""
        children = (Region.of(side, self.origin, allowed, self.bound) for side, allowed in sides)
        return [child for child in children if child is not None and child.gap(incumbent) >= 0]
