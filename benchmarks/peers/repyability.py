"""RePyability's exact allocation. It has no time limit of its own."""

import math
import signal
import time
from collections.abc import Callable
from itertools import pairwise

from repyability import ComponentOption, NonRepairableRBD
from surpyval import FixedEventProbability

from benchmarks.measuring import timed
from benchmarks.peers import Answer
from rap_exp import Problem
from rap_exp.parts.parts_table import Part

# Its diagrams are drawn as arrows; these two cannot be read off a list of paths.
_ARROWS = {
    "1 & 2 | (3 | 4) & 5": "in-1 1-2 2-out in-3 in-4 3-5 4-5 5-out",
    "1 & 2 | 3 & 4 | 1 & 4 & 5 | 2 & 3 & 5": "in-1 1-2 2-out in-3 3-4 4-out 1-5 3-5 5-2 5-4",
}


def _options(problem: Problem) -> dict[str, list[ComponentOption]]:
    return {
        s.name: [ComponentOption(p.name, p.reliability, cost=dict(p.usage)) for p in s.parts]
        for s in problem.subsystems
    }


def _diagram(problem: Problem) -> NonRepairableRBD:
    """Its blocks' own reliabilities are replaced by what is allocated."""
    names = [subsystem.name for subsystem in problem.subsystems]
    edges = list(pairwise(["in", *names, "out"]))
    if problem.structure:
        edges = [tuple(arrow.split("-")) for arrow in _ARROWS[problem.structure].split()]
    return NonRepairableRBD(edges, dict.fromkeys(names, FixedEventProbability.from_params(0.1)))


def solve(problem: Problem, seconds: float) -> Answer:
    diagram, options, budget = _diagram(problem), _options(problem), dict(problem.budget)
    best, spent = timed(
        lambda: diagram.allocate_redundancy(options, budget=budget, max_units=problem.max_units)
    )
    return Answer(spent, math.log(best.reliability), math.log(best.reliability), True)


def front(problem: Problem) -> tuple[int, float]:
    """The points of a series' front against all its resources, and the seconds."""
    diagram, options = _diagram(problem), _options(problem)
    return timed(lambda: len(diagram.redundancy_front(options, max_units=problem.max_units)))


def continuous(problem: Problem) -> tuple[float, float]:
    """The best reliability where the units' are chosen, and the seconds."""

    def uses(part: Part) -> Callable[[float, int], dict[str, float]]:
        return lambda r, n: {
            "cost": part.cost_factor
            * (-problem.mission_time / math.log(r)) ** part.cost_exponent
            * (n + math.exp(n / 4)),
            "volume": part.usage["volume"] * n * n,
            "weight": part.usage["weight"] * n * math.exp(n / 4),
        }

    diagram, curves = _diagram(problem), {s.name: uses(s.parts[0]) for s in problem.subsystems}
    limits = {
        "budget": dict(problem.budget),
        "bounds": (0.5, 0.999999),
        "max_units": problem.max_units,
    }
    return timed(lambda: diagram.allocate_reliability_redundancy(curves, **limits).reliability)


def solve_paths(problem: Problem, seconds: float) -> Answer:
    """On a structure of minimal paths. A search that is stopped or refuses is unproven."""
    paths = [[name.strip() for name in path.split("&")] for path in problem.structure.split("|")]
    options = _options(problem)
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
