"""The archive of non-dominated feasible designs that a search for a front has met."""

import numpy as np

from rap_exp.methods.harness.search import Search
from rap_exp.models.front import MAX_POINTS, TooManyPoints
from rap_exp.models.front_scale import FrontScale
from rap_exp.models.model import Model
from rap_exp.models.pareto import best_points

_TRACE_GROWTH = 1.5  # the factor by which evaluations grow between steps of the trace
_MAX_WAITING = 50_000


class FrontArchive:
    """The non-dominated designs so far. The archive also traces their hypervolume.

    New designs wait in a buffer, and are compared many at a time. Each is stored as a code: an
    array in whatever encoding the method uses.
    """

    def __init__(self, model: Model, search: Search) -> None:
        self.search, self.scale = search, FrontScale.of(model)
        self.due = search.evaluations + 1.0  # the evaluation count of the trace's next step
        self._points: list[np.ndarray] = []
        self._codes: list[np.ndarray] = []
        self._waiting = 0

    def add(self, log_reliability: np.ndarray, usage: np.ndarray, codes: np.ndarray) -> None:
        """Add feasible designs. Call this after their evaluations have been counted.

        Args:
            log_reliability: The log-reliability of each design.
            usage: Each design's usage of the resources that the front trades against reliability.
            codes: Each design in the method's encoding.
        """
        if len(codes):
            self._points.append(np.column_stack([-log_reliability, usage]))
            self._codes.append(codes)
            self._waiting += len(codes)
        if self.search.evaluations >= self.due:
            self.due = self.search.evaluations * _TRACE_GROWTH
            self._record_hypervolume()
        elif self._waiting > _MAX_WAITING:
            self._prune()

    def codes(self) -> np.ndarray | None:
        """Return the codes of the non-dominated designs, or None if no design was added."""
        self._prune()
        return self._codes[0] if self._codes else None

    def _record_hypervolume(self) -> None:
        """Add the archive's hypervolume to the search's trace, if any designs are waiting."""
        if self._waiting:
            self._prune()
            minus_log_reliability, *usage = self._points[0].T
            by_name = dict(zip(self.scale.spans, usage, strict=True))
            self.search.improved(self.scale.hypervolume(-minus_log_reliability, by_name))

    def _prune(self) -> None:
        """Merge the waiting designs into the archive, and drop those that are dominated.

        Raises:
            TooManyPoints: If more than `MAX_POINTS` designs remain.
        """
        if self._waiting:
            points = np.concatenate(self._points)
            kept = best_points(points)
            if len(kept) > MAX_POINTS:
                raise TooManyPoints
            self._points, self._codes = [points[kept]], [np.concatenate(self._codes)[kept]]
            self._waiting = 0
