"""A greedy heuristic that adds one unit at a time, after Nakagawa and Nakashima (1977)."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from rap_exp.methods.exact.integer_programs.unit_counts import UnitCounts, part_strengths
from rap_exp.methods.exact.knapsack.knapsack import Knapsack
from rap_exp.methods.exact.knapsack.solver import MarginSolver, compile_kernels
from rap_exp.methods.harness.method import Method, Outcome, needs_plain_redundancy
from rap_exp.methods.harness.search import Search
from rap_exp.models.model import Model
from rap_exp.parts.log_probability import LOG_ZERO, log_parallel
from rap_exp.problem.problem import Problem


class Greedy(Method):
    """A method that starts from a minimal design, and keeps adding the most rewarding unit.

    Attributes:
        balances: How many values of the balancing coefficient a to try, evenly spaced from 0 to 1.
            `_add_units` has the formula.
    """

    stochastic: ClassVar[bool] = False
    one_evaluation: ClassVar[str] = "one unit considered for adding"

    balances: int = Field(default=11, ge=1, le=1000)

    def unsupported(self, problem: Problem) -> str | None:
        return needs_plain_redundancy(problem)

    def compile(self) -> None:
        compile_kernels()

    def search(self, model: Model, search: Search) -> Outcome:
        """Start from a small feasible design, and add units greedily until none fits."""
        start, proven = _feasible_start(model, search)
        if start is None:
            # Only unmixed designs were tried. That still proves infeasibility if no usage is
            # negative, because every design contains an unmixed one.
            return Outcome(None, proven and bool((model.part_ticks >= 0).all()))
        best = UnitCounts.of(model, start)
        for balance in np.linspace(0, 1, self.balances):
            candidate = _add_units(model, start.copy(), balance, search)
            best = candidate if candidate.merit > best.merit else best
            search.improved(best.merit)
        return Outcome(best.design(model))


def _feasible_start(model: Model, search: Search) -> tuple[np.ndarray | None, bool]:
    """Find the feasible unmixed design that uses the smallest share of the budgets.

    The cheapest part everywhere may break another budget, so this is a small knapsack of its own.

    Returns:
        The units of each part and True; or None and whether it is proven that no such design fits.
    """
    menus = model.listing.unmixed()
    shares = menus.usage @ (1 / np.maximum(np.abs(model.limits), 1))
    knapsack = Knapsack.of(menus, model.limits)._replace(
        value=shares.min() - shares - 1e-9 * menus.units
    )
    solution = MarginSolver(knapsack, Search(time_limit=min(search.seconds_left, 10))).solve()
    if solution.picks is None:
        return None, solution.proven
    return np.concatenate([choice.units for choice in model.design(menus, solution.picks)]), True


def _add_units(model: Model, units: np.ndarray, balance: float, search: Search) -> UnitCounts:
    """Add one unit at a time to `units`, each the best by the greedy criterion, until none fits.

    d is the unit's gain in log-reliability, n is the number of such units that would still fit, and
    a is `balance`.
    """
    ticks, strengths = model.part_ticks, part_strengths(model)
    caps = np.array([rules.max_units for rules in model.problem.rules])
    while not search.over:
        current = UnitCounts.of(model, units).strengths.repeat(model.types)
        budget_left = model.limits - units @ ticks
        units_left = (caps - np.add.reduceat(units, model.first_part[:-1])).repeat(model.types)
        allowed = (
            (units_left > 0)
            & (ticks <= budget_left).all(axis=1)
            & (model.problem.mixing | (units > 0))
        )
        if not allowed.any():
            break
        before, after = (
            np.maximum(log_parallel(-s), LOG_ZERO) for s in (current, current + strengths)
        )
        fits = np.where(ticks > 0, budget_left / np.maximum(ticks, 1), 1e9).min(axis=1, initial=1e9)
        sensitivity = (after - before) * ((1 - balance) * fits + balance * fits[allowed].min())
        search.evaluations += int(min(allowed.sum(), search.evaluations_left))
        part = np.flatnonzero(allowed)[sensitivity[allowed].argmax()]
        if sensitivity[part] <= 0:
            break
        units[part] += 1
    return UnitCounts.of(model, units)
