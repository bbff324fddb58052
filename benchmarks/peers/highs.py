"""HiGHS, with its defaults but for a gap of 0, on undominated menus that it gets for free."""

import time

import highspy
import numpy as np
from scipy import sparse

from benchmarks.peers import Answer
from rap_exp import Problem
from rap_exp.models import model_for
from rap_exp.models.menus import Menus

_SCALE = 1e6  # its tolerances are absolute


def solve(problem: Problem, seconds: float) -> Answer:
    model = model_for(problem)
    return solve_menus(model.menus(), [1] * model.size, model.limits, seconds)


def solve_menus(menus: Menus, counts: list[int], limits: np.ndarray, seconds: float) -> Answer:
    """So many subsystems have each menu."""
    entries, ones = len(menus.value), np.array(counts, float)
    one_each = sparse.csr_array((np.ones(entries), np.arange(entries), menus.start))
    matrix = sparse.vstack([one_each, sparse.csr_array(menus.usage.T)]).tocsc()
    program = highspy.HighsLp()
    program.num_row_, program.num_col_ = matrix.shape
    program.col_cost_ = -_SCALE * menus.value
    program.col_lower_, program.col_upper_ = np.zeros(entries), ones.repeat(np.diff(menus.start))
    program.row_lower_ = np.concatenate([ones, np.full(len(limits), -np.inf)])
    program.row_upper_ = np.concatenate([ones, limits])
    program.a_matrix_.start_, program.a_matrix_.index_ = matrix.indptr, matrix.indices
    program.a_matrix_.value_ = matrix.data
    program.integrality_ = [highspy.HighsVarType.kInteger] * entries
    highs = highspy.Highs()
    for option, value in {
        "output_flag": False,
        "mip_rel_gap": 0.0,
        "time_limit": float(seconds),
    }.items():
        highs.setOptionValue(option, value)
    highs.passModel(program)
    began = time.perf_counter()
    highs.run()
    spent, info = time.perf_counter() - began, highs.getInfo()
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    value = menus.value @ np.rint(highs.getSolution().col_value) if found else None
    proven = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Answer(spent, value, -info.mip_dual_bound / _SCALE, proven)
