"""The exact front point by point, for what cannot be merged, or is wanted only coarsely.

Solve, lower the budget to a stride below what the optimum uses, and solve again. With strides of
one tick that meets every undominated design, in any model.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from rap_exp.errors import LimitError
from rap_exp.methods.harness.runner import Found
from rap_exp.models.front import TooManyPoints
from rap_exp.models.model import Model
from rap_exp.models.scoring import Score
from rap_exp.problem.design import Design
from rap_exp.runtime import clock

MAX_SOLVES = 20_000
Solve = Callable[[Model], Found]


class _Point(NamedTuple):
    design: Design
    score: Score
    best_up_to: float  # the limit on the first resource under which it was the optimum


class Walk:
    def __init__(self, model: Model, axes: list[int], strides: list[float], solve: Solve) -> None:
        self.model, self.axes, self.strides = model, axes, strides
        self.solve = solve
        self.found: list[_Point] = []
        self.too_little = -math.inf  # of the first resource; a lower second limit cannot help

    def designs(self) -> list[Design]:
        line = list(self._line(self.model, []))
        while len(self.axes) == 2 and line:
            limit = max(point.score.ticks[self.axes[1]] for point in line) - self.strides[1]
            standing = [point for point in line if point.score.ticks[self.axes[1]] <= limit]
            line = list(self._line(self.model.with_limit(self.axes[1], limit), standing))
        return [point.design for point in self.found]

    def _line(self, model: Model, standing: list[_Point]) -> Iterator[_Point]:
        """Walk down the first resource. An optimum of the last line stands if it still fits."""
        axis = self.axes[0]
        limit = model.limits[axis]
        standing = standing[::-1]
        while limit > self.too_little:
            while standing and standing[-1].score.ticks[axis] > limit:
                standing.pop()
            known = standing and standing[-1].best_up_to >= limit
            point = standing[-1] if known else self._solve(model.with_limit(axis, limit))
            if point is None:
                self.too_little = limit
                return
            yield point
            limit = point.score.ticks[axis] - self.strides[0]

    def _solve(self, model: Model) -> _Point | None:
        if len(self.found) >= MAX_SOLVES:
            raise TooManyPoints(MAX_SOLVES)
        clock.checkpoint()
        found = self.solve(model)
        if not found.proven:
            raise LimitError(
                "A point of the front could not be proven within the limits, so the front would "
                "not be exact."
            )
        if found.design is None or found.score is None:
            return None
        self.found.append(_Point(found.design, found.score, model.limits[self.axes[0]]))
        return self.found[-1]
