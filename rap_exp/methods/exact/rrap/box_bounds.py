"""A bound on the unreliability U within a box of units and of y, each subsystem's ln(1 - R).

U is a sum of products of the subsystems' probabilities, so ln U is convex in their logarithms, and
a tangent is a bound with two terms for each subsystem. The term in ln R is concave in y, and is
replaced by its chord. With a dual price on cost, each subsystem is then a problem of its own. The
error of this relaxation falls with the square of the box's width.
"""

import math
from typing import NamedTuple

import numpy as np

from rap_exp.methods.exact.rrap.cost_curves import (
    Circuit,
    budget_violation,
    hazard_for,
    scale_to_budget,
    subsystem_cost,
    unreliability,
)
from rap_exp.models.continuous_model import Curves
from rap_exp.runtime.compiling import inlined, kernel, not_inlined
from rap_exp.runtime.kernel_steps import copy
from rap_exp.structure.circuit import (
    FAILING,
    IF_FAILED,
    IF_WORKS,
    TESTED,
    WORKING,
    evaluate_circuit,
    propagate_importance,
)

# A box's rows, each by subsystem: the range of units, the range of y, the y at which the tangent
# touches, and an estimate of what splitting the range of y would gain.
MIN_UNITS, MAX_UNITS, LOW, HIGH, TANGENT_AT, LOOSENESS = range(6)
BOUND, DUAL_PRICE = 0, 1  # a box's figures: its lower bound on ln U, and its dual price of cost
_TANGENTS, _PRICES = 6, 5  # how many are tried for each box, starting from its parent's


class BoxWorkspace(NamedTuple):
    """The working arrays for bounding boxes, and the best design so far."""

    circuit: Circuit
    weights: np.ndarray  # shaped like the circuit's slots
    importance: np.ndarray  # by slot
    # These arrays are by subsystem.
    slopes: np.ndarray
    chords: np.ndarray
    y: np.ndarray
    units: np.ndarray
    hazards: np.ndarray
    costs: np.ndarray
    best_units: np.ndarray
    best_hazards: np.ndarray
    best: np.ndarray  # one number: the best design's ln U

    @classmethod
    def empty(cls, circuit: Circuit, size: int) -> "BoxWorkspace":
        """Allocate the arrays for a system of `size` subsystems, with no best design yet."""
        slopes, chords, y, hazards, costs, best_hazards = np.zeros((6, size))
        units, best_units = np.zeros((2, size), np.int64)
        by_slot = np.zeros_like(circuit.slots), np.zeros(len(circuit.slots))
        best = best_units, best_hazards, np.full(1, np.inf)
        return cls(circuit, *by_slot, slopes, chords, y, units, hazards, costs, *best)


@kernel
def bound_boxes(
    curves: Curves, work: BoxWorkspace, boxes: np.ndarray, figures: np.ndarray, tolerance: float
) -> None:
    """Shrink each box to what may beat the best design, raise its bound, and try a design in it."""
    for n in range(len(boxes)):
        box, cutoff = boxes[n], work.best[0] - tolerance
        if not (_fit_units(curves, box) and _fit_cost_budget(curves, work, box)):
            figures[n, BOUND] = np.inf
            continue
        figures[n, BOUND] = max(figures[n, BOUND], _corner_bound(work, box, work.best[0]))
        if figures[n, BOUND] < cutoff:
            _relax(curves, work, box, figures[n], cutoff)
        if figures[n, BOUND] < cutoff:
            _try_design(curves, work)


@inlined
def _log_fails(hazard: float) -> float:
    """Return ln(1 - r) for a unit whose hazard is -ln r."""
    return math.log(-math.expm1(-hazard))


@inlined
def _log_complement(log_probability: float) -> float:
    """Return ln(1 - p) from ln p."""
    return math.log1p(-math.exp(log_probability))


@inlined
def _fit_units(curves: Curves, box: np.ndarray) -> bool:
    """Lower the box's maximum units to what the budgets allow. Return False if none fit."""
    for r in range(len(curves.limits)):
        used = 0.0
        for i in range(box.shape[1]):
            used += curves.usage[i, int(box[MIN_UNITS, i]), r]
        if used > curves.limits[r]:
            return False
        for i in range(box.shape[1]):
            room = (
                curves.limits[r] * (1 + 1e-12) - used + curves.usage[i, int(box[MIN_UNITS, i]), r]
            )
            while (
                box[MAX_UNITS, i] > box[MIN_UNITS, i]
                and curves.usage[i, int(box[MAX_UNITS, i]), r] > room
            ):
                box[MAX_UNITS, i] -= 1
    return True


@inlined
def _fit_cost_budget(curves: Curves, work: BoxWorkspace, box: np.ndarray) -> bool:
    """Narrow each subsystem's range of reliability to the cost budget. Return False if it empties.

    No subsystem can be more reliable than it is while all the others are at their cheapest.
    """
    spare = curves.cost_budget
    for i in range(box.shape[1]):
        box[HIGH, i] = min(box[HIGH, i], box[MIN_UNITS, i] * _log_fails(curves.most_hazard[i]))
        work.costs[i] = np.inf
        for n in range(int(box[MIN_UNITS, i]), int(box[MAX_UNITS, i]) + 1):
            hazard = min(-_log_complement(box[HIGH, i] / n), curves.most_hazard[i])
            work.costs[i] = min(work.costs[i], subsystem_cost(curves, i, n, hazard))
        spare -= work.costs[i] * (1 - 1e-12)
    for i in range(box.shape[1] if spare >= 0 else 0):
        lowest = 0.0
        for n in range(int(box[MIN_UNITS, i]), int(box[MAX_UNITS, i]) + 1):
            lowest = min(lowest, n * _log_fails(hazard_for(curves, i, n, work.costs[i] + spare)))
        if lowest > box[HIGH, i] + 1e-12:
            return False
        box[LOW, i] = min(max(box[LOW, i], lowest), box[HIGH, i])
    return spare >= 0


@inlined
def _corner_bound(work: BoxWorkspace, box: np.ndarray, best: float) -> float:
    """Return the ln U of the box's most reliable corner, and trim what cannot beat `best`.

    From that corner U is linear in each subsystem's failure probability, which limits each y.
    """
    slots = work.circuit.slots
    for i in range(box.shape[1]):
        slots[i, WORKING], slots[i, FAILING] = -math.expm1(box[LOW, i]), math.exp(box[LOW, i])
    evaluate_circuit(work.circuit.steps, slots)
    propagate_importance(work.circuit.steps, slots, work.importance)
    room = math.exp(best) - slots[-1, FAILING]
    for i in range(box.shape[1] if room > 0 else 0):
        if work.importance[i] > 0:
            highest = math.log(slots[i, FAILING] + room / work.importance[i])
            box[HIGH, i] = max(min(box[HIGH, i], highest + 1e-9), box[LOW, i])
    return math.log(max(slots[-1, FAILING], 1e-300))


@inlined
def _relax(
    curves: Curves, work: BoxWorkspace, box: np.ndarray, figures: np.ndarray, cutoff: float
) -> None:
    """Raise a branch-and-bound node's lower bound by Lagrangian relaxation, up to `cutoff`.

    Any tangent and dual price give a bound. Both are moved towards those that give the best.
    """
    for i in range(box.shape[1]):
        low, high = box[LOW, i], box[HIGH, i]
        rise = _log_complement(high) - _log_complement(low)
        work.chords[i] = rise / (high - low) if high - low > 1e-12 else 0.0
        box[TANGENT_AT, i] = min(max(box[TANGENT_AT, i], low), high)
    for _ in range(_TANGENTS):
        at_tangent = _tangent(work, box)
        # The latest price at which the budget was overspent, with the bound and the overspend
        # there, and the same for the latest price at which it was underspent.
        too_low = too_high = (0.0, 0.0, 0.0)
        for _ in range(_PRICES):
            dual_price = figures[DUAL_PRICE] if curves.cost >= 0 else 0.0
            bound, total, free = at_tangent, 0.0, 0.0
            for i in range(box.shape[1]):
                bound += (
                    _solve_subsystem(curves, work, box, i, dual_price)
                    - work.slopes[i] * box[TANGENT_AT, i]
                )
                total += work.costs[i]
                free += work.costs[i] * (box[LOW, i] + 1e-11 < work.y[i] < box[HIGH, i] - 1e-11)
            bound -= dual_price * curves.cost_budget if curves.cost >= 0 else 0.0
            figures[BOUND] = max(figures[BOUND], bound)
            if figures[BOUND] >= cutoff:
                return
            overspend = total - curves.cost_budget
            if curves.cost < 0 or abs(overspend) < 1e-6 * total:
                break
            # The cost of the subsystems that are not at an end of their range is roughly inversely
            # proportional to the dual price.
            factor = (
                free / (free - overspend)
                if free > max(overspend, 0.0)
                else 2.0
                if overspend > 0
                else 0.5
            )
            figures[DUAL_PRICE] = min(
                max(dual_price * min(max(factor, 0.25), 4.0), 1e-30), 1e3 / total
            )
            if overspend > 0:
                too_low = dual_price, bound, overspend
            else:
                too_high = dual_price, bound, overspend
            is_bracketed = too_low[2] > 0 > too_high[2]
            if is_bracketed and not too_low[0] < figures[DUAL_PRICE] < too_high[0]:
                figures[DUAL_PRICE] = _crossing(too_low, too_high)
        for i in range(box.shape[1]):
            step = work.y[i] - box[TANGENT_AT, i]
            box[TANGENT_AT, i] += step / (1 + 0.5 * work.units[i] / curves.exponent[i])
            middle = (box[LOW, i] + box[HIGH, i]) / 2
            chord = _log_complement(box[LOW, i]) + work.chords[i] * (middle - box[LOW, i])
            share = work.weights[i, FAILING]
            box[LOOSENESS, i] = work.weights[i, WORKING] * (_log_complement(middle) - chord)
            box[LOOSENESS, i] += share * step**2 / 8 + 1e-12 * (box[HIGH, i] - box[LOW, i])


@inlined
def _crossing(a: tuple[float, float, float], b: tuple[float, float, float]) -> float:
    """Return the dual price at which two tangents of the bound meet.

    Each tangent is a price, the bound there and its slope. The crossing finds the best price where
    the subsystems jump between the ends of their ranges, so that the bound has a kink.
    """
    price = a[0] + (b[1] - a[1] - b[2] * (b[0] - a[0])) / (a[2] - b[2])
    return min(max(price, a[0]), b[0])


@inlined
def _tangent(work: BoxWorkspace, box: np.ndarray) -> float:
    """Linearise the log-unreliability at a point of the box: return its value and set its slopes.

    `work.weights` gets the slopes with respect to the logarithm of each subsystem's two
    probabilities.
    """
    steps, slots, weights = work.circuit.steps, work.circuit.slots, work.weights
    for i in range(box.shape[1]):
        chord = _log_complement(box[LOW, i]) + work.chords[i] * (box[TANGENT_AT, i] - box[LOW, i])
        slots[i, WORKING], slots[i, FAILING] = (
            math.exp(chord),
            math.exp(max(box[TANGENT_AT, i], -690.0)),
        )
    evaluate_circuit(steps, slots)
    for n in range(weights.size):
        weights.flat[n] = 0.0
    weights[-1, FAILING] = 1 / max(slots[-1, FAILING], 1e-300)
    for n in range(len(steps) - 1, -1, -1):
        tested, low, high = steps[n, TESTED], steps[n, IF_FAILED], steps[n, IF_WORKS]
        for outcome in range(2):
            weight = weights[len(slots) - len(steps) + n, outcome]
            weights[tested, WORKING] += weight * slots[high, outcome]
            weights[tested, FAILING] += weight * slots[low, outcome]
            weights[high, outcome] += weight * slots[tested, WORKING]
            weights[low, outcome] += weight * slots[tested, FAILING]
    for i in range(box.shape[1]):
        weights[i, WORKING] *= slots[i, WORKING]
        weights[i, FAILING] *= slots[i, FAILING]
        work.slopes[i] = weights[i, FAILING] + weights[i, WORKING] * work.chords[i]
    return math.log(max(slots[-1, FAILING], 1e-300))


@not_inlined
def _solve_subsystem(
    curves: Curves, work: BoxWorkspace, box: np.ndarray, i: int, dual_price: float
) -> float:
    """Return the minimum of `slope * y + dual_price * cost` over subsystem i's ranges.

    The minimiser is stored in `work`. The cost is convex in y and then concave, so the minimum is
    at the first stationary point or at the end of the range.
    """
    minimum, slope, exponent = np.inf, work.slopes[i], curves.exponent[i]
    for n in range(int(box[MIN_UNITS, i]), int(box[MAX_UNITS, i]) + 1):
        high = min(-_log_complement(box[HIGH, i] / n), curves.most_hazard[i])
        high = max(high, curves.least_hazard[i])
        stationary = min(max(-_log_complement(box[LOW, i] / n), curves.least_hazard[i]), high)
        if slope > 0 and dual_price > 0:
            goal = math.log(slope * n / (dual_price * exponent * curves.price[i, n]))
            stationary = _stationary_hazard(stationary, high, exponent, goal)
        for hazard in (stationary, high):
            y, cost = n * _log_fails(hazard), subsystem_cost(curves, i, n, hazard)
            if slope * y + dual_price * cost < minimum:
                minimum = slope * y + dual_price * cost
                work.units[i], work.y[i], work.costs[i] = n, y, cost
    return float(minimum)


@inlined
def _stationary_hazard(hazard: float, high: float, exponent: float, goal: float) -> float:
    """Return the first x from `hazard` at which `ln(e^x - 1) - (exponent + 1) ln x <= goal`.

    It is found by Newton's method, and is `high` if there is none below that.
    """
    while hazard < high:
        grown = math.expm1(hazard)
        above = math.log(grown) - (exponent + 1) * math.log(hazard) - goal
        fall = exponent + 1 - hazard * (grown + 1) / grown
        if above < 1e-7:
            return hazard
        hazard = hazard * math.exp(above / fall) if fall > 0 else high
    return high


@inlined
def _try_design(curves: Curves, work: BoxWorkspace) -> None:
    """Scale the relaxation's design to the cost budget, and record it if feasible and best."""
    total = scale_to_budget(curves, work.units, work.hazards, work.costs)
    if budget_violation(curves, work.units, total) == 0:
        log_unreliability = math.log(
            max(unreliability(work.circuit, work.units, work.hazards), 1e-300)
        )
        if log_unreliability < work.best[0]:
            work.best[0] = log_unreliability
            copy(work.units, work.best_units)
            copy(work.hazards, work.best_hazards)
