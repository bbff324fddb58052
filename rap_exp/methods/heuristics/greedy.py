"""Adding one unit at a time by its sensitivity, after Nakagawa and Nakashima (1977)."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from rap_exp.methods.exact.integer_programs.unit_counts import Allocation, part_strengths
from rap_exp.methods.exact.knapsack.knapsack import Knapsack
from rap_exp.methods.exact.knapsack.solver import MarginSolver, compile_kernels
from rap_exp.methods.harness.method import Method, Outcome, needs_plain_redundancy
from rap_exp.methods.harness.search import Search
from rap_exp.models.model import Model
from rap_exp.parts.log_probability import LOG_ZERO, log_parallel
from rap_exp.problem.problem import Problem


class Greedy(Method):
    stochastic: ClassVar[bool] = False
    one_evaluation: ClassVar[str] = "one unit considered for adding"

    balances: int = Field(default=11, ge=1, le=1000)  # how many values of a, from 0 to 1, to try

    def unsupported(self, problem: Problem) -> str | None:
        return needs_plain_redundancy(problem)

    def compile(self) -> None:
        compile_kernels()

    def search(self, model: Model, search: Search) -> Outcome:
        start, proven = _feasible_start(model, search)
        if start is None:
            # Only unmixed designs were tried. With no negative usage, every design contains one.
            return Outcome(None, proven and bool((model.part_ticks >= 0).all()))
        best = Allocation.of(model, start)
        for balance in np.linspace(0, 1, self.balances):
            found = _fill(model, start.copy(), balance, search)
            best = found if found.merit > best.merit else best
            search.improved(best.merit)
        return Outcome(best.design(model))


def _feasible_start(model: Model, search: Search) -> tuple[np.ndarray | None, bool]:
    """The units that fit with the least share of the budgets.

    The cheapest part everywhere may break another budget, so this is a small knapsack of its own.
    """
    menus = model.listing.unmixed()
    shares = menus.usage @ (1 / np.maximum(np.abs(model.limits), 1))
    knapsack = Knapsack.of(menus, model.limits)._replace(
        value=shares.min() - shares - 1e-9 * menus.units
    )
    found = MarginSolver(knapsack, Search(time_limit=min(search.seconds_left, 10))).solve()
    if found.picks is None:
        return None, found.proven
    return np.concatenate([choice.units for choice in model.design(menus, found.picks)]), True


def _fill(model: Model, units: np.ndarray, balance: float, search: Search) -> Allocation:
    """Add the unit with the highest `d ((1 - a) n + a min(n))` until none fits.

    d is the unit's gain in log-reliability, and n the number of such units that would still fit.
    """
    ticks, strengths = model.part_ticks, part_strengths(model)
    caps = np.array([rules.max_units for rules in model.problem.rules])
    while not search.over:
        present = Allocation.of(model, units).strengths.repeat(model.types)
        room = model.limits - units @ ticks
        spare = (caps - np.add.reduceat(units, model.first_part[:-1])).repeat(model.types)
        allowed = (spare > 0) & (ticks <= room).all(axis=1) & (model.problem.mixing | (units > 0))
        if not allowed.any():
            break
        before, after = (
            np.maximum(log_parallel(-s), LOG_ZERO) for s in (present, present + strengths)
        )
        fits = np.where(ticks > 0, room / np.maximum(ticks, 1), 1e9).min(axis=1, initial=1e9)
        sensitivity = (after - before) * ((1 - balance) * fits + balance * fits[allowed].min())
        search.evaluations += int(min(allowed.sum(), search.evaluations_left))
        part = np.flatnonzero(allowed)[sensitivity[allowed].argmax()]
        if sensitivity[part] <= 0:
            break
        units[part] += 1
    return Allocation.of(model, units)
