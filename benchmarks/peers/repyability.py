"""RePyability's exact allocation on a series block diagram. It has no time limit."""

import math
import time
from itertools import pairwise

from repyability import ComponentOption, NonRepairableRBD
from surpyval import FixedEventProbability

from benchmarks.peers import Answer
from rap_exp import Problem


def solve(problem: Problem, seconds: float) -> Answer:
    options = {
        s.name: [ComponentOption(p.name, p.reliability, cost=dict(p.usage)) for p in s.parts]
        for s in problem.subsystems
    }
    replaced = dict.fromkeys(options, FixedEventProbability.from_params(0.1))  # by the options
    diagram = NonRepairableRBD(list(pairwise(["in", *options, "out"])), replaced)
    began = time.perf_counter()
    best = diagram.allocate_redundancy(
        options, budget=dict(problem.budget), max_units=problem.max_units
    )
    spent = time.perf_counter() - began
    return Answer(spent, math.log(best.reliability), math.log(best.reliability), True)
