"""HiGHS on its best formulation: undominated menus, with counts for those that are equal.

Like `dp`, it is timed from the parts table, and so builds those menus.
"""

import time
from collections import Counter

from benchmarks.peers import Answer, highs
from rap_exp import Problem
from rap_exp.models import model_for
from rap_exp.models.menus import clear_cache
from rap_exp.parts.parts_table import Parts


def solve(problem: Problem, seconds: float) -> Answer:
    clear_cache()
    began = time.perf_counter()
    whole = model_for(problem)
    counts = Counter(whole.listing.twins)
    kinds = Parts(tuple(problem.subsystems[i] for i in counts), problem.table.columns)
    menus = model_for(Problem(kinds, problem.budget, **problem.options())).menus()
    left = max(seconds - (time.perf_counter() - began), 0.01)
    answer = highs.solve_menus(menus, list(counts.values()), whole.limits, left)
    return answer._replace(seconds=time.perf_counter() - began)
