"""The optimum of a structure that is not a series, by best-first branch and bound on boxes."""

import math

import numpy as np

from rap_exp.methods.exact.rrap.box_bounds import (
    AT,
    BOUND,
    FEWEST,
    HIGH,
    LOOSE,
    LOW,
    MOST,
    Work,
    bound_boxes,
)
from rap_exp.methods.exact.rrap.cost_curves import Circuit
from rap_exp.methods.harness.method import Outcome
from rap_exp.methods.harness.search import Search
from rap_exp.models.continuous_model import ContinuousModel

_FEWEST_AT_ONCE, _MOST_AT_ONCE = 32, 2000


def solve_network(
    model: ContinuousModel, memory: float, search: Search, tolerance: float
) -> Outcome:
    """Return the best design, to within `tolerance` in the logarithm of its unreliability.

    The search stops unproven if its boxes outgrow `memory` bytes, or if it reaches its limits.
    """
    curves, work = model.curves, Work.empty(Circuit.of(model), model.size)
    fresh = np.zeros((1, LOOSE + 1, model.size))
    fresh[0, FEWEST], fresh[0, MOST], fresh[0, LOW], fresh[0, AT] = 1, curves.most_units, -1e4, -3
    fresh_figures = np.array([[-np.inf, 1 / max(min(curves.purse, 1e30), 1e-30)]])
    boxes, figures = fresh[:0], fresh_figures[:0]
    max_batch = max(min(_MOST_AT_ONCE, 100_000 // len(work.importance)), 1)
    while True:
        bound_boxes(curves, work, fresh, fresh_figures, tolerance)
        search.evaluations += len(fresh)
        if work.best[0] < 0:
            search.improved(_merit(work.best[0]))
        cutoff = work.best[0] - tolerance
        boxes, figures = np.concatenate([boxes, fresh]), np.concatenate([figures, fresh_figures])
        open_boxes = np.flatnonzero(figures[:, BOUND] < cutoff)
        if not len(open_boxes) or search.over or 3 * boxes.nbytes > memory:
            break
        count = min(max(len(open_boxes) // 8, _FEWEST_AT_ONCE), max_batch, len(open_boxes))
        order = open_boxes[np.argpartition(figures[open_boxes, BOUND], count - 1)]
        fresh, fresh_figures = (
            _halves(boxes[order[:count]]),
            np.tile(figures[order[:count]], (2, 1)),
        )
        boxes, figures = boxes[order[count:]], figures[order[count:]]
    has_design = work.best[0] < math.inf
    design = model.settled(work.best_units, work.best_hazards) if has_design else None
    bound = _merit(figures[open_boxes, BOUND].min(initial=cutoff))
    return Outcome(design, not len(open_boxes) and has_design == bool(design), bound)


def _merit(log_fails: float) -> float:
    """Return ln R from ln U."""
    return math.log1p(-math.exp(log_fails)) if log_fails < -1e-15 else -math.inf


def _halves(boxes: np.ndarray) -> np.ndarray:
    """Split each box in two, and return all the lower halves followed by all the upper halves.

    The widest range of units is split or, if all units are fixed, the loosest subsystem's range of
    y.
    """
    spans = boxes[:, MOST] - boxes[:, FEWEST]
    lower, upper = boxes.copy(), boxes.copy()
    n = np.flatnonzero(spans.any(axis=1))
    i = spans[n].argmax(axis=1)
    lower[n, MOST, i] = boxes[n, FEWEST, i] + (spans[n, i] - 1) // 2
    upper[n, FEWEST, i] = lower[n, MOST, i] + 1
    n = np.flatnonzero(~spans.any(axis=1))
    i = boxes[n, LOOSE].argmax(axis=1)
    lower[n, HIGH, i] = upper[n, LOW, i] = (boxes[n, LOW, i] + boxes[n, HIGH, i]) / 2
    return np.concatenate([lower, upper])
