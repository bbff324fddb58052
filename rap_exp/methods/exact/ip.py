"""Bricker's integer program: one binary for each menu entry, solved by HiGHS."""

import math
from typing import ClassVar

import numpy as np

from rap_exp.methods.exact.integer_programs.highs import IntegerProgram
from rap_exp.methods.exact.knapsack import reductions
from rap_exp.methods.exact.knapsack.knapsack import INFEASIBLE, Knapsack, Solution, solve_subset
from rap_exp.methods.exact.knapsack.wide_catalogues import solve_catalogues, suits_column_generation
from rap_exp.methods.harness.method import Method, Outcome
from rap_exp.methods.harness.search import Search
from rap_exp.models.model import Model

_LARGEST_COST = 1e6


class Ip(Method):
    """The integer program with one binary variable for each menu entry, solved by HiGHS."""

    stochastic: ClassVar[bool] = False
    is_exact: ClassVar[bool] = True
    one_evaluation: ClassVar[str] = "one integer program solved"
    keeps_fixed: ClassVar[bool] = True
    keeps_part_caps: ClassVar[bool] = True

    def prepare(self, model: Model) -> None:
        if not suits_column_generation(model):
            model.menus()

    def search(self, model: Model, search: Search) -> Outcome:
        """Find the best design by solving a binary program with HiGHS."""
        if suits_column_generation(model):
            return solve_catalogues(model, solve_binary_program, search)
        return reductions.optimise(model, model.menus(), solve_binary_program, search)


def solve_binary_program(knapsack: Knapsack, search: Search) -> Solution:
    """Solve a multiple-choice knapsack with HiGHS.

    HiGHS's tolerances are absolute, so an entry's cost is its scaled distance from its menu's best
    value.
    """
    start, value = knapsack.start, knapsack.value
    best_values = np.maximum.reduceat(value, start[:-1])
    regret = np.repeat(best_values, np.diff(start)) - value
    scale = _LARGEST_COST / max(regret.max(), 1e-290)
    program = IntegerProgram(-regret * scale, np.ones(len(value)))
    for i in range(len(best_values)):
        program.add_row(np.arange(start[i], start[i + 1]), 1, 1, 1)
    for ticks, limit in zip(knapsack.usage.T, knapsack.limits, strict=True):
        program.add_budget(ticks, limit)
    while True:
        answer = program.solve(search)
        bound = best_values.sum() + min(answer.bound, 0) / scale
        if answer.values is None:
            return INFEASIBLE._replace(bound=bound)
        picks = np.flatnonzero(answer.values > 0.5)
        if knapsack.fits(picks):
            break
        program.add_row(picks, 1, 0, len(picks) - 1)  # over budget by less than the tolerance
    total, lost = math.fsum(value[picks]), regret[picks].sum()
    if not answer.finished:
        return Solution(picks, total, max(bound, math.nextafter(total, math.inf)))
    if 0 < lost * scale < _LARGEST_COST / 1000:  # near 1: too small for HiGHS to have ranked
        finer = solve_subset(solve_binary_program, knapsack, regret <= lost, search)
        return finer if finer.value >= total else Solution(picks, total, max(finer.bound, total))
    return Solution(picks, total, total)
