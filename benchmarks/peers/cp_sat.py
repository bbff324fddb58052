"""OR-Tools CP-SAT, on undominated menus that it gets for free.

It has whole-numbered coefficients and the eight workers that its portfolio of searches wants, and
so it alone uses every core.
"""

import time
from itertools import pairwise

import numpy as np
from ortools.sat.python import cp_model

from benchmarks.peers import Answer
from rap_exp import Problem
from rap_exp.models import model_for

_SCALE = 1e10


def solve(problem: Problem, seconds: float) -> Answer:
    ours = model_for(problem)
    menus = ours.menus()
    model = cp_model.CpModel()
    chosen = [model.new_bool_var("") for _ in menus.value]
    for first, last in pairwise(menus.start):
        model.add_exactly_one(chosen[first:last])

    def total(weights: np.ndarray) -> cp_model.LinearExpr:
        return cp_model.LinearExpr.weighted_sum(chosen, np.rint(weights).astype(int).tolist())

    for ticks, limit in zip(menus.usage.T, ours.limits, strict=True):
        model.add(total(ticks) <= int(limit))
    model.maximize(total(_SCALE * menus.value))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 8
    began = time.perf_counter()
    status = solver.solve(model)
    spent = time.perf_counter() - began
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Answer(spent, None, 0.0, False)
    value = menus.value[[solver.boolean_value(each) for each in chosen]].sum()
    return Answer(spent, value, solver.best_objective_bound / _SCALE, status == cp_model.OPTIMAL)
