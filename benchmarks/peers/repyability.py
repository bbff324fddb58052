"""RePyability's exact allocation. It has no time limit of its own."""

import math
import signal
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


def solve_paths(problem: Problem, seconds: float) -> Answer:
    """On a structure of minimal paths. A search that is stopped or refuses is unproven."""
    paths = [[name.strip() for name in path.split("&")] for path in problem.structure.split("|")]
    options = {
        s.name: [ComponentOption(p.name, p.reliability, cost=dict(p.usage)) for p in s.parts]
        for s in problem.subsystems
    }
    # A block stands once; where a later path has it again, it stands as a reference to the first.
    models, edges = {}, []
    for n, path in enumerate(paths):
        nodes = [(n, name) if name in models else name for name in path]
        for node, name in zip(nodes, path, strict=True):
            models[node] = FixedEventProbability.from_params(0.1) if node == name else name
        edges += pairwise(["in", *nodes, "out"])
    diagram = NonRepairableRBD(edges, models)
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    began = time.perf_counter()
    try:
        signal.setitimer(signal.ITIMER_REAL, seconds)
        value = math.log(
            diagram.allocate_redundancy(options, budget=dict(problem.budget)).reliability
        )
    except (KeyboardInterrupt, ValueError):
        value = None
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    return Answer(time.perf_counter() - began, value, value or 0.0, value is not None)
