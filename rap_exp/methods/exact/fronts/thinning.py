"""A thinned front, for when the whole one cannot be found in the time allowed.

The range of budgets is cut into ever smaller cells, and the optimum is found at the highest corner
of each. The largest cell is always halved first, so the points are evenly spread whenever the time
ends. A cell is finished if that optimum also fits its lowest corner, or if no design fits.
"""

import heapq
from contextlib import suppress
from itertools import count
from typing import NamedTuple

import numpy as np

from rap_exp.methods.exact.fronts.epsilon_constraint import MAX_SOLVES, Solve
from rap_exp.methods.harness.runner import CheckedOutcome
from rap_exp.models.model import Model
from rap_exp.problem.design import Design
from rap_exp.runtime import clock

Solved = tuple[np.ndarray, CheckedOutcome]  # the limits of all resources, and the proven outcome
_MAX_KEPT = 16


class ThinnedFront(NamedTuple):
    """Some proven points of a front.

    Attributes:
        designs: The designs, each of which is optimal for what it uses.
        steps: By traded resource, the most ticks between one budget that was tried and the next.
        unproven: The number of budgets whose optimum was not proven, and is left out.
    """

    designs: list[Design]
    steps: np.ndarray
    unproven: int


def thinned_front(
    model: Model, axes: list[int], strides: list[float], solve: Solve, solved: list[Solved]
) -> ThinnedFront:
    """Find evenly spread points, at least `strides` ticks apart, until the clock's limit.

    A sample of the optima that are already `solved` is kept, since each may have taken long.
    """
    lowest = model.ledger.least[:, axes].sum(axis=0)
    highest = np.minimum(model.limits[axes], model.ledger.most[:, axes].sum(axis=0))
    spans, optima, order = np.maximum(highest - lowest, 1), _Optima(model, axes, solve), count()
    for limits, found in solved[:: len(solved) // _MAX_KEPT + 1]:
        optima.add(limits[axes], found)
    cells, most = [(-1.0, next(order), lowest, highest)], len(optima.designs) + MAX_SOLVES
    with suppress(clock.OutOfRoom):
        while cells and len(optima.designs) < most:
            clock.checkpoint()
            _, _, low, high = cells[0]
            widths = np.where(high - low >= strides, (high - low) / spans, 0)
            if (optima.usage_within(high) <= low).all() or not widths.any():
                heapq.heappop(cells)
                continue
            halved, middle = np.arange(len(axes)) == widths.argmax(), (low + high) // 2
            lower, upper = np.where(halved, middle, high), np.where(halved, middle + 1, low)
            optima.usage_within(lower)  # the cell stays whole if the time ends here
            heapq.heappop(cells)
            for half in ((low, lower), (upper, high)):
                size = ((half[1] - half[0]) / spans).max()
                heapq.heappush(cells, (-size, next(order), *half))
    steps = np.max([strides, *(high - low + 1 for _, _, low, high in cells)], axis=0)
    return ThinnedFront(optima.spaced_by(np.array(strides)), steps, len(optima.unproven))


class _Optima:
    """The optima found so far. Each is the optimum of all limits from its usage up to its own."""

    def __init__(self, model: Model, axes: list[int], solve: Solve) -> None:
        self.model, self.axes, self.solve = model, axes, solve
        self.designs: list[Design | None] = []  # None where no design fits
        self.usage, self.limits = np.empty((2, 0, len(axes)))
        self.unproven: set[bytes] = set()

    def usage_within(self, limits: np.ndarray) -> np.ndarray:
        """Return the optimum's usage: -inf if no design fits, and inf if it cannot be proven."""
        known = ((self.usage <= limits) & (limits <= self.limits)).all(axis=1)
        if known.any():
            return np.asarray(self.usage[known.argmax()])
        if limits.tobytes() in self.unproven or not (found := self._solve(limits)).proven:
            self.unproven.add(limits.tobytes())
            return np.full(len(limits), np.inf)
        return self.add(limits, found)

    def add(self, limits: np.ndarray, found: CheckedOutcome) -> np.ndarray:
        """Store the proven outcome under these limits, and return its usage."""
        used = found.score.ticks[self.axes] if found.score else np.full(len(limits), -np.inf)
        self.designs.append(found.design)
        self.usage, self.limits = np.vstack([self.usage, used]), np.vstack([self.limits, limits])
        return used

    def _solve(self, limits: np.ndarray) -> CheckedOutcome:
        """Optimise under these limits. Raise `OutOfRoom` if the clock's limit cuts that short."""
        model = self.model
        for axis, limit in zip(self.axes, limits, strict=True):
            model = model.with_limit(axis, limit)
        if not (found := self.solve(model)).proven:
            clock.checkpoint()
        return found

    def spaced_by(self, strides: np.ndarray) -> list[Design]:
        """Return the designs, without any that is within the strides of an earlier one."""
        is_kept = np.zeros(len(self.designs), bool)
        for n, design in enumerate(self.designs):
            if design is not None:
                is_kept[n] = (abs(self.usage[is_kept] - self.usage[n]) >= strides).any(axis=1).all()
        return [
            design for design, kept in zip(self.designs, is_kept, strict=True) if design and kept
        ]
