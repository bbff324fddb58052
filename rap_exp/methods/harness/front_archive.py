"""The undominated of all the feasible designs that a search has met, and their trace."""

import numpy as np

from rap_exp.methods.harness.search import Search
from rap_exp.models.front import MAX_POINTS, TooManyPoints
from rap_exp.models.front_scale import FrontScale
from rap_exp.models.model import Model
from rap_exp.models.pareto import best_points

_GROWTH = 1.5  # of the evaluations, from one step of the trace to the next
_MOST_WAITING = 50_000


class Archive:
    """Newcomers wait, and are compared many at a time. Their codes are the method's own."""

    def __init__(self, model: Model, search: Search) -> None:
        self.search, self.scale = search, FrontScale.of(model)
        self.due = search.evaluations + 1.0  # the evaluations at which the trace gets a step
        self._points: list[np.ndarray] = []
        self._codes: list[np.ndarray] = []
        self._waiting = 0

    def add(self, log_reliability: np.ndarray, usage: np.ndarray, codes: np.ndarray) -> None:
        """With the usage of the traded resources, once the designs' evaluations are counted."""
        if len(codes):
            self._points.append(np.column_stack([-log_reliability, usage]))
            self._codes.append(codes)
            self._waiting += len(codes)
        if self.search.evaluations >= self.due:
            self.due = self.search.evaluations * _GROWTH
            self._trace()
        elif self._waiting > _MOST_WAITING:
            self._prune()

    def codes(self) -> np.ndarray | None:
        self._prune()
        return self._codes[0] if self._codes else None

    def _trace(self) -> None:
        if self._waiting:
            self._prune()
            loss, *usage = self._points[0].T
            by_name = dict(zip(self.scale.spans, usage, strict=True))
            self.search.improved(self.scale.hypervolume(-loss, by_name))

    def _prune(self) -> None:
        if self._waiting:
            points = np.concatenate(self._points)
            kept = best_points(points)
            if len(kept) > MAX_POINTS:
                raise TooManyPoints
            self._points, self._codes = [points[kept]], [np.concatenate(self._codes)[kept]]
            self._waiting = 0
