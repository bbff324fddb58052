"""The optimum of a series system, by Benders's decomposition around the knapsack solver.

A unit's hazard is -ln r. With the units fixed, the log-reliability is concave and the cost convex
in the hazards, so one dual price for cost gives the best hazards. That price also bounds every
other choice of units by a sum over the subsystems, which is a Benders cut. The knapsack solver
looks for units that could beat the best design under every cut so far. When there are none, that
design is optimal.
"""

import math
from typing import NamedTuple

import numpy as np

from rap_exp.methods.exact.knapsack.knapsack import INFEASIBLE, Knapsack, Solver
from rap_exp.methods.exact.rrap.tolerances import search_tolerance
from rap_exp.methods.harness.method import Outcome
from rap_exp.methods.harness.search import Search
from rap_exp.models.continuous_model import ContinuousModel, Curves
from rap_exp.parts.log_probability import log_parallel

_TICKS = 2.0**40  # the number of ticks into which each limit is divided
_PATIENCE = 100  # choices of units
_MAX_NEWTON_STEPS = 200  # more than either of the Newton iterations needs


class _OptimalHazards(NamedTuple):
    """The hazards that are best at one dual price, with their log-reliabilities and costs."""

    hazard: np.ndarray
    value: np.ndarray
    cost: np.ndarray
    saving: np.ndarray  # how fast the cost falls with the dual price's logarithm


def solve_series(model: ContinuousModel, solver: Solver, search: Search) -> Outcome:
    """Return the best design of a series, to within the search tolerance in its unreliability."""
    curves = model.curves
    start = np.cumsum([0, *curves.most_units])
    subsystems = np.arange(model.size).repeat(curves.most_units)
    units = np.arange(start[-1]) - start[subsystems] + 1
    usage = curves.usage[subsystems, units]
    if curves.cost >= 0:
        usage[:, curves.cost] = _optimal_hazards(curves, subsystems, units, math.inf).cost
    rows = list(zip(usage.T, curves.limits, strict=True))

    def cut_at(dual_price: float) -> tuple[np.ndarray, float]:
        """Return the cut at a dual price, as a term for each entry and a constant.

        Any design's merit is at most the sum of its entries' terms, plus the constant.
        """
        optimum = _optimal_hazards(curves, subsystems, units, dual_price)
        return (
            optimum.value - dual_price * optimum.cost,
            dual_price and dual_price * curves.cost_budget,
        )

    # The best design's cut is the knapsack's objective. Each other design's cut is a constraint.
    (terms, constant), other_cuts = cut_at(0.0), list[tuple[np.ndarray, float]]()
    best, target, upper_bound, tried = None, -math.inf, 0.0, set[bytes]()
    while upper_bound > target:
        cut_rows = [(-cut_terms, cut_constant - target) for cut_terms, cut_constant in other_cuts]
        knapsack = _master_knapsack(start, terms, units, [*rows, *cut_rows])
        with search.part() as inner:
            solution = solver(knapsack, inner) if knapsack else INFEASIBLE
        upper_bound = min(upper_bound, solution.bound + constant)
        if (picks := solution.picks) is None or upper_bound <= target:
            break
        dual_price, hazards = _find_dual_price(curves, units[picks])
        design = model.fitting_design(units[picks], hazards)
        if design is None or picks.tobytes() in tried:  # admitted only by rounding
            rows.append((np.isin(np.arange(len(units)), picks) * 1.0, model.size - 0.5))
        elif (merit := model.score(design).merit) > target:
            best, target = (
                design,
                merit - search_tolerance(len(tried) / _PATIENCE) * math.expm1(merit),
            )
            terms, constant = cut_at(dual_price)
            search.improved(merit)
        else:
            other_cuts.append(cut_at(dual_price))
        tried.add(picks.tobytes())
        if best and len(tried) == _PATIENCE:
            merit = model.score(best).merit
            target = merit - search_tolerance(1) * math.expm1(merit)
        if search.over:
            break
    return Outcome(best, upper_bound <= target, max(upper_bound, target))


def _master_knapsack(
    start: np.ndarray, value: np.ndarray, units: np.ndarray, rows: list[tuple[np.ndarray, float]]
) -> Knapsack | None:
    """Return the knapsack with a constraint per (amounts, limit) row, or None if one cannot hold.

    The amounts are rounded down to ticks, so that no design is lost.
    """
    columns = [np.zeros(len(value))]
    for amounts, limit in rows:
        least = np.minimum.reduceat(amounts, start[:-1])
        if (room := limit - math.fsum(least)) < 0:
            return None
        above = np.minimum(amounts - least.repeat(np.diff(start)), 2 * room + 1e-300)
        columns.append(np.floor(above / (room + 5e-301) * _TICKS))
    usage = np.column_stack(columns[1:] or columns)
    return Knapsack(start, value, usage, np.full(usage.shape[1], _TICKS + 1), units.astype(np.int8))


def _optimal_hazards(
    curves: Curves, subsystems: np.ndarray, units: np.ndarray, dual_price: float
) -> _OptimalHazards:
    """Return the hazards that maximise `value - dual_price * cost`, with their figures.

    There is one for each pair of a subsystem and its number of units. Newton's method, in the
    hazard's logarithm, equates the logarithms of marginal value and priced marginal cost.
    """
    low, high = np.log(curves.least_hazard[subsystems]), np.log(curves.most_hazard[subsystems])
    exponent, factor = curves.exponent[subsystems], curves.price[subsystems, units]
    t, slope = high if dual_price == math.inf else low, np.ones(len(subsystems))
    for _ in range(_MAX_NEWTON_STEPS if 0 < dual_price < math.inf else 0):
        x = np.exp(t)
        log_q = np.log(-np.expm1(-x))
        log_rate = np.log(units) + (units - 1) * log_q - x - log_parallel(units * log_q)
        excess = log_rate + (exponent + 1) * t - np.log(exponent * factor) - math.log(dual_price)
        slope = exponent + 1 + x * ((units - 1) / np.expm1(x) - 1 + np.exp(log_rate))
        t, before = np.clip(t - excess / slope, low, high), t
        if np.abs(t - before).max() < 1e-11:
            break
    hazard = np.exp(t)
    cost, free = factor / hazard**exponent, (low < t) & (t < high)
    value = log_parallel(units * np.log(-np.expm1(-hazard)))
    return _OptimalHazards(hazard, value, cost, free * exponent * cost / slope)


def _find_dual_price(curves: Curves, units: np.ndarray) -> tuple[float, np.ndarray]:
    """Return the dual price at which these units use the whole cost budget, and their hazards.

    The price is 0 if even the most reliable units are within the budget.
    """
    subsystems = np.arange(len(units))
    if (
        optimum := _optimal_hazards(curves, subsystems, units, 0.0)
    ).cost.sum() <= curves.cost_budget:
        return 0.0, optimum.hazard
    low, high, log_price = -690.0, 100.0, -5.0
    for _ in range(_MAX_NEWTON_STEPS):
        optimum = _optimal_hazards(curves, subsystems, units, math.exp(log_price))
        total = optimum.cost.sum()
        if abs(total - curves.cost_budget) < 1e-14 * curves.cost_budget or high - low < 1e-13:
            break
        low, high = (log_price, high) if total > curves.cost_budget else (low, log_price)
        step = (
            math.log(total / max(curves.cost_budget, 1e-300))
            * total
            / max(optimum.saving.sum(), 1e-100)
        )
        log_price = log_price + step if low < log_price + step < high else (low + high) / 2
    return math.exp(log_price), optimum.hazard
