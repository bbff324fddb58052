"""The optimum of a series, by Benders's decomposition around the knapsack solver.

With the units fixed, the log-reliability is concave and the cost convex in the hazards, so one
price for cost gives the best hazards. That price also bounds every other choice of units, by a sum
over the subsystems. The knapsack solver looks for units that all prices so far leave a chance of
beating the best design. When there are none, that design is optimal.
"""

import math
from typing import NamedTuple

import numpy as np

from rap_exp.methods.exact.knapsack.knapsack import INFEASIBLE, Knapsack, Solver
from rap_exp.methods.harness.method import Outcome
from rap_exp.methods.harness.search import Search
from rap_exp.models.continuous_model import ContinuousModel, Curves
from rap_exp.parts.log_probability import log_parallel

_TICKS = 2.0**40  # to a limit
_STEPS = 200  # more than either of the Newton iterations needs


class _Priced(NamedTuple):
    """For some subsystems and units: the hazards that are best at a price, and what they give."""

    hazard: np.ndarray
    value: np.ndarray
    cost: np.ndarray
    saving: np.ndarray  # how fast the cost falls with the price's logarithm


def solve_series(
    model: ContinuousModel, solver: Solver, search: Search, tolerance: float
) -> Outcome:
    curves = model.curves
    start = np.cumsum([0, *curves.most_units])
    owner = np.arange(model.size).repeat(curves.most_units)
    units = np.arange(start[-1]) - start[owner] + 1
    usage = curves.usage[owner, units]
    if curves.cost >= 0:
        usage[:, curves.cost] = _priced(curves, owner, units, math.inf).cost
    rows = list(zip(usage.T, curves.limits, strict=True))

    def bound_at(price: float) -> tuple[np.ndarray, float]:
        """Any design's merit is at most the sum of its terms, plus the constant."""
        found = _priced(curves, owner, units, price)
        return found.value - price * found.cost, price and price * curves.purse

    # The best design's price gives the knapsack's objective, and each loser's one more limit.
    (terms, constant), losers = bound_at(0.0), list[tuple[np.ndarray, float]]()
    best, target, ceiling, tried = None, -math.inf, 0.0, set()
    while ceiling > target:
        promising = [(-own, spare - target) for own, spare in losers]
        knapsack = _knapsack(start, terms, units, [*rows, *promising])
        with search.part() as inner:
            solution = solver(knapsack, inner) if knapsack else INFEASIBLE
        ceiling = min(ceiling, solution.bound + constant)
        if (picks := solution.picks) is None or ceiling <= target:
            break
        price, hazards = _spend(curves, units[picks])
        design = model.settled(units[picks], hazards)
        if design is None or picks.tobytes() in tried:  # rounding let them through
            rows.append((np.isin(np.arange(len(units)), picks) * 1.0, model.size - 0.5))
        elif (merit := model.score(design).merit) > target:
            best, target = design, merit - tolerance * math.expm1(merit)
            terms, constant = bound_at(price)
            search.improved(merit)
        else:
            losers.append(bound_at(price))
        tried.add(picks.tobytes())
        if search.over:
            break
    return Outcome(best, ceiling <= target, max(ceiling, target))


def _knapsack(
    start: np.ndarray, value: np.ndarray, units: np.ndarray, rows: list[tuple[np.ndarray, float]]
) -> Knapsack | None:
    """With each row's amounts rounded down to ticks, so that no design is lost."""
    columns = [np.zeros(len(value))]
    for amounts, limit in rows:
        least = np.minimum.reduceat(amounts, start[:-1])
        if (room := limit - math.fsum(least)) < 0:
            return None
        above = np.minimum(amounts - least.repeat(np.diff(start)), 2 * room + 1e-300)
        columns.append(np.floor(above / (room + 5e-301) * _TICKS))
    usage = np.column_stack(columns[1:] or columns)
    return Knapsack(start, value, usage, np.full(usage.shape[1], _TICKS + 1), units.astype(np.int8))


def _priced(curves: Curves, owner: np.ndarray, units: np.ndarray, price: float) -> _Priced:
    """Newton's method, in the hazard's logarithm, on that of marginal value over marginal cost."""
    low, high = np.log(curves.least_hazard[owner]), np.log(curves.most_hazard[owner])
    exponent, factor = curves.exponent[owner], curves.price[owner, units]
    t, slope = high if price == math.inf else low, np.ones(len(owner))
    for _ in range(_STEPS if 0 < price < math.inf else 0):
        x = np.exp(t)
        log_q = np.log(-np.expm1(-x))
        log_rate = np.log(units) + (units - 1) * log_q - x - log_parallel(units * log_q)
        excess = log_rate + (exponent + 1) * t - np.log(exponent * factor) - math.log(price)
        slope = exponent + 1 + x * ((units - 1) / np.expm1(x) - 1 + np.exp(log_rate))
        t, before = np.clip(t - excess / slope, low, high), t
        if np.abs(t - before).max() < 1e-11:
            break
    hazard = np.exp(t)
    cost, free = factor / hazard**exponent, (low < t) & (t < high)
    value = log_parallel(units * np.log(-np.expm1(-hazard)))
    return _Priced(hazard, value, cost, free * exponent * cost / slope)


def _spend(curves: Curves, units: np.ndarray) -> tuple[float, np.ndarray]:
    """The price at which these units cost the whole purse, and their hazards at it."""
    owner = np.arange(len(units))
    if (found := _priced(curves, owner, units, 0.0)).cost.sum() <= curves.purse:
        return 0.0, found.hazard
    low, high, level = -690.0, 100.0, -5.0
    for _ in range(_STEPS):
        found = _priced(curves, owner, units, math.exp(level))
        total = found.cost.sum()
        if abs(total - curves.purse) < 1e-14 * curves.purse or high - low < 1e-13:
            break
        low, high = (level, high) if total > curves.purse else (low, level)
        step = math.log(total / max(curves.purse, 1e-300)) * total / max(found.saving.sum(), 1e-100)
        level = level + step if low < level + step < high else (low + high) / 2
    return math.exp(level), found.hazard
