"""Exact fronts beside RePyability's, and nsga2 beside pymoo's NSGA-II."""

from statistics import mean, median

from benchmarks.measuring import Tables, rounded, timed
from benchmarks.peers import repyability
from rap_exp import Effort, Problem, benchmark, solve
from rap_exp.models.menus import clear_cache

BOTH = ["cost", "weight"]
_EFFORT = Effort(evaluations=50_000)  # about nsga2's default
_SEEDS = 5


def _exact(name: str, problem: Problem, beside_peer: bool = False) -> dict[str, object]:
    """From the problem to the scored front, menus included."""

    def afresh() -> int:
        clear_cache()
        return len(solve(problem).front)

    afresh()
    tries = [timed(afresh) for _ in range(5)]
    seconds = median(spent for _, spent in tries)
    row = {"problem": name, "points": tries[0][0], "seconds": rounded(seconds)}
    theirs = dict.fromkeys(("RePyability's points", "its seconds", "ratio"), "")
    if beside_peer:
        points, spent = sorted((repyability.front(problem) for _ in range(3)), key=lambda x: x[1])[
            1
        ]
        theirs = dict(zip(theirs, (points, rounded(spent), rounded(spent / seconds)), strict=True))
    return row | theirs


def _heuristics(name: str, problem: Problem) -> dict[str, object]:
    """Both have a population of 100, and are credited with all the designs that they score."""
    exact, row, rates = solve(problem).objective, {"problem": name}, []
    for method in ("nsga2", "pymoo"):
        solve(problem, method, effort=Effort(evaluations=200))
        results = [solve(problem, method, seed, effort=_EFFORT) for seed in range(_SEEDS)]
        rates.append(median(result.evaluations / result.seconds for result in results))
        row[f"{method}: evaluations a second"] = f"{rounded(rates[-1]):,.0f}"
        row[f"{method}: hypervolume"] = rounded(mean(r.objective / exact for r in results))
    return row | {"ratio of speeds": rounded(rates[0] / rates[1])}


def run() -> Tables:
    problems = {
        "taboada": benchmark("taboada"),
        "load_sharing": benchmark("load_sharing"),
        "fyffe, cost and weight": benchmark("fyffe", front=BOTH),
    }
    others = {
        "taboada, 8 units": benchmark("taboada", max_units=8),
        "fyffe, no budgets": benchmark("fyffe", dict.fromkeys(BOTH), front=BOTH),
        "coit_konak_3, cost and weight": benchmark("coit_konak_3", front=BOTH),
    }
    every = sorted((problems | others).items())
    yield "the exact front", [_exact(name, p, name.startswith("taboada")) for name, p in every]
    yield (
        f"{_EFFORT.evaluations:,} evaluations, {_SEEDS} seeds; hypervolume as a share of the exact",
        [_heuristics(name, problem) for name, problem in problems.items()],
    )
