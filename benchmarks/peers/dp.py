"""Ours, from the parts table to the checked design, with nothing kept from an earlier solve."""

import dataclasses
import math
import time

import rap_exp
from benchmarks.peers import Answer
from rap_exp.methods.exact.dp import Dp
from rap_exp.models.menus import clear_cache

Dp().compile()


def solve(problem: rap_exp.Problem, seconds: float) -> Answer:
    clear_cache()
    table = dataclasses.replace(problem.table)  # without its remembered hash
    began = time.perf_counter()
    result = rap_exp.solve(
        rap_exp.Problem(table, problem.budget, **problem.options()), time_limit=seconds
    )
    spent = time.perf_counter() - began
    proven = result.status == "optimal"
    bound = result.log_reliability if proven else math.log(result.bound)
    return Answer(spent, result.log_reliability, bound, proven)
