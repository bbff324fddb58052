"""The epsilon-constraint method, for fronts that cannot be merged or are wanted only coarsely.

Solve, lower the budget to a stride below what the optimum uses, and solve again. With strides of
one tick, that finds every undominated design, in any model.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from rap_exp.errors import LimitError
from rap_exp.methods.harness.runner import CheckedOutcome
from rap_exp.models.front import TooManyPoints
from rap_exp.models.model import Model
from rap_exp.models.scoring import Score
from rap_exp.problem.design import Design
from rap_exp.runtime import clock

MAX_SOLVES = 20_000
_GRACE = 0.25  # the share of the time limit for which the pace is not judged
Solve = Callable[[Model], CheckedOutcome]


class UnprovenPoint(LimitError):
    """Raised when the optimum under one set of limits cannot be proven."""


class _FrontPoint(NamedTuple):
    """One design of the front, with its score."""

    design: Design
    score: Score
    best_up_to: float  # the limit on the first resource under which it was the optimum


class EpsilonConstraintSearch:
    """The epsilon-constraint search over the one or two resources in `axes`.

    `strides` has each resource's step in ticks, and `solve` optimises a model under given limits.
    """

    def __init__(self, model: Model, axes: list[int], strides: list[float], solve: Solve) -> None:
        self.model, self.axes, self.strides = model, axes, strides
        self.solve = solve
        self.points: list[_FrontPoint] = []
        # The highest limit on the first resource that is known to be infeasible. It stays
        # infeasible as the second limit falls.
        self.known_infeasible_limit = -math.inf

    def designs(self, gives_up_early: bool = False) -> list[Design]:
        """Run the search, and return the optimal design of every solve.

        It raises `OutOfRoom` at the clock's limit or, if it `gives_up_early`, as soon as its pace
        shows that it would need several times as long.
        """
        self._started, self._seconds = (
            clock.now(),
            clock.seconds_left() if gives_up_early else math.inf,
        )
        line = list(self._sweep_first_resource(self.model, []))
        while len(self.axes) == 2 and line:
            limit = max(point.score.ticks[self.axes[1]] for point in line) - self.strides[1]
            reusable = [point for point in line if point.score.ticks[self.axes[1]] <= limit]
            line = list(
                self._sweep_first_resource(self.model.with_limit(self.axes[1], limit), reusable)
            )
        return [point.design for point in self.points]

    def _sweep_first_resource(
        self, model: Model, reusable: list[_FrontPoint]
    ) -> Iterator[_FrontPoint]:
        """Yield the optima as the limit on the first resource falls.

        `reusable` holds the previous line's optima that still fit, which need not be solved for
        again.
        """
        axis = self.axes[0]
        limit = model.limits[axis]
        reusable = reusable[::-1]
        while limit > self.known_infeasible_limit:
            while reusable and reusable[-1].score.ticks[axis] > limit:
                reusable.pop()
            known = reusable and reusable[-1].best_up_to >= limit
            point = reusable[-1] if known else self._solve(model.with_limit(axis, limit))
            if point is None:
                self.known_infeasible_limit = limit
                return
            yield point
            limit = point.score.ticks[axis] - self.strides[0]

    def _progress(self, model: Model) -> float:
        """Return the share of the last resource's range that lies above the model's limit."""
        axis, ledger = self.axes[-1], model.ledger
        highest = min(self.model.limits[axis], ledger.most[:, axis].sum())
        span = max(highest - ledger.least[:, axis].sum(), 1)
        return float(max(highest - model.limits[axis], 0) / span)

    def _solve(self, model: Model) -> _FrontPoint | None:
        """Return and record the optimum under the model's limits, or None if it is infeasible.

        Raise `LimitError` if the result is not proven, or if there are too many points.
        """
        if len(self.points) >= MAX_SOLVES:
            raise TooManyPoints(MAX_SOLVES)
        clock.checkpoint()
        if (clock.now() - self._started) / self._seconds > _GRACE + 3 * self._progress(model):
            raise clock.OutOfRoom("The front would take too long.")
        result = self.solve(model)
        if not result.proven:
            clock.checkpoint()
            raise UnprovenPoint(
                "A point of the front could not be proven within the limits, so the front would "
                "not be exact."
            )
        if result.design is None or result.score is None:
            return None
        self.points.append(_FrontPoint(result.design, result.score, model.limits[self.axes[0]]))
        return self.points[-1]
