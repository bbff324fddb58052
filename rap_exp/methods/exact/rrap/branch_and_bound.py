"""The optimum of a structure that is not a series, by best-first branch and bound on boxes."""

import math

import numpy as np

from rap_exp.methods.exact.rrap.box_bounds import (
    BOUND,
    HIGH,
    LOOSENESS,
    LOW,
    MAX_UNITS,
    MIN_UNITS,
    TANGENT_AT,
    BoxWorkspace,
    bound_boxes,
)
from rap_exp.methods.exact.rrap.cost_curves import Circuit
from rap_exp.methods.exact.rrap.tolerances import search_tolerance
from rap_exp.methods.harness.method import Outcome
from rap_exp.methods.harness.search import Search
from rap_exp.models.continuous_model import ContinuousModel

_MIN_BATCH, _MAX_BATCH = 32, 2000
_PATIENCE = 20_000  # boxes


def solve_network(model: ContinuousModel, memory: float, search: Search) -> Outcome:
    """Return the best design, to within the search tolerance in the logarithm of its unreliability.

    The search stops unproven if its boxes outgrow `memory` bytes, or if it reaches its limits.
    """
    curves, work = model.curves, BoxWorkspace.empty(Circuit.of(model), model.size)
    fresh = np.zeros((1, LOOSENESS + 1, model.size))
    fresh[0, MIN_UNITS], fresh[0, MAX_UNITS], fresh[0, LOW], fresh[0, TANGENT_AT] = (
        1,
        curves.most_units,
        -1e4,
        -3,
    )
    fresh_figures = np.array([[-np.inf, 1 / max(min(curves.cost_budget, 1e30), 1e-30)]])
    boxes, figures = fresh[:0], fresh_figures[:0]
    max_batch = max(min(_MAX_BATCH, 100_000 // len(work.importance)), 1)
    before = search.evaluations
    while True:
        tolerance = search_tolerance((search.evaluations - before) / _PATIENCE)
        bound_boxes(curves, work, fresh, fresh_figures, tolerance)
        search.evaluations += len(fresh)
        if work.best[0] < 0:
            search.improved(_log_reliability(work.best[0]))
        cutoff = work.best[0] - tolerance
        boxes, figures = np.concatenate([boxes, fresh]), np.concatenate([figures, fresh_figures])
        open_boxes = np.flatnonzero(figures[:, BOUND] < cutoff)
        if not len(open_boxes) or search.over or 3 * boxes.nbytes > memory:
            break
        count = min(max(len(open_boxes) // 8, _MIN_BATCH), max_batch, len(open_boxes))
        order = open_boxes[np.argpartition(figures[open_boxes, BOUND], count - 1)]
        fresh, fresh_figures = (
            _split_boxes(boxes[order[:count]]),
            np.tile(figures[order[:count]], (2, 1)),
        )
        boxes, figures = boxes[order[count:]], figures[order[count:]]
    has_design = work.best[0] < math.inf
    design = model.fitting_design(work.best_units, work.best_hazards) if has_design else None
    bound = _log_reliability(figures[open_boxes, BOUND].min(initial=cutoff))
    return Outcome(design, not len(open_boxes) and has_design == bool(design), bound)


def _log_reliability(log_fails: float) -> float:
    """Return ln R from ln U."""
    return math.log1p(-math.exp(log_fails)) if log_fails < -1e-15 else -math.inf


def _split_boxes(boxes: np.ndarray) -> np.ndarray:
    """Split each box in two, and return all the lower halves followed by all the upper halves.

    The widest range of units is split or, if all units are fixed, the loosest subsystem's range of
    y.
    """
    spans = boxes[:, MAX_UNITS] - boxes[:, MIN_UNITS]
    lower, upper = boxes.copy(), boxes.copy()
    n = np.flatnonzero(spans.any(axis=1))
    i = spans[n].argmax(axis=1)
    lower[n, MAX_UNITS, i] = boxes[n, MIN_UNITS, i] + (spans[n, i] - 1) // 2
    upper[n, MIN_UNITS, i] = lower[n, MAX_UNITS, i] + 1
    n = np.flatnonzero(~spans.any(axis=1))
    i = boxes[n, LOOSENESS].argmax(axis=1)
    lower[n, HIGH, i] = upper[n, LOW, i] = (boxes[n, LOW, i] + boxes[n, HIGH, i]) / 2
    return np.concatenate([lower, upper])
