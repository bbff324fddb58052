"""`dp` beside HiGHS on problems of awkward shapes, and what else a solve must not be slow at."""

import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from statistics import geometric_mean
from tempfile import NamedTemporaryFile

from benchmarks.awkward_problems import awkward_problems
from benchmarks.exact import check_agreement
from benchmarks.measuring import Tables, process_cost, rounded
from benchmarks.peers import ask
from rap_exp import Problem, benchmark, solve

SECONDS = 5
_LIMITS = {"time_limit": 3, "memory_limit": 100}


def run() -> Tables:
    shapes, names, problems = zip(*awkward_problems(), strict=True)
    ours, _ = ask("dp", list(problems), SECONDS)
    theirs, _ = ask("highs_counts", list(problems), SECONDS)
    by_shape = defaultdict(list)
    for shape, name, our, their in zip(shapes, names, ours, theirs, strict=True):
        check_agreement(our, their, 1e-7)
        for key in (shape, "all"):
            by_shape[key].append((our.seconds / their.seconds, f"{shape}: {name}", our, their))
    yield (
        "beside HiGHS",
        [
            {
                "shape": shape,
                "problems": len(cases),
                "dp proves": sum(our.proven for _, _, our, _ in cases),
                "HiGHS proves": sum(their.proven for *_, their in cases),
                "only HiGHS": sum(their.proven > our.proven for _, _, our, their in cases),
                "dp's time, geometric mean": rounded(geometric_mean(case[0] for case in cases)),
                "over twice": sum(case[0] > 2 for case in cases),
            }
            for shape, cases in sorted(by_shape.items(), key=lambda item: item[0] == "all")
        ],
    )
    slowest = sorted(by_shape["all"], key=lambda case: -case[0])[:6]
    yield (
        "the worst cases, and those left unproven",
        [
            {"problem": name, "ratio": rounded(ratio)}
            | {f"{who}, s": rounded(a.seconds) for who, a in (("dp", our), ("HiGHS", their))}
            | {
                f"{who}, gap": _gap(a.log_reliability, a.bound)
                for who, a in (("dp", our), ("HiGHS", their))
            }
            for ratio, name, our, their in [
                *slowest,
                *(c for c in by_shape["all"] if not c[2].proven),
            ]
        ],
    )
    yield f"whole processes, at limits of {_LIMITS}", list(_at_the_limits())
    yield (
        "least cost beside the solve at that cost, on 500 subsystems",
        list(map(_least_cost, ("rising", "tradeoff", "grouped"))),
    )


def _at_the_limits() -> Iterator[dict[str, object]]:
    cases = {
        "20,000 subsystems": 'family="tradeoff", subsystems=20_000, resources=3, decimals=2',
        "200 of 30 parts, 10 units": "subsystems=200, types=30, max_units=10, resources=3",
        "200 with 8 budgets": 'family="tradeoff", subsystems=200, resources=8, decimals=2',
        "50 of 100 units": "subsystems=10, k=50, max_units=100, allowance=400",
        "a grid of 60 links": 'structure="grid", subsystems=60, decimals=2',
    }
    for name, recipe in cases.items():
        with NamedTemporaryFile("r") as file:
            program = f"""import time, rap_exp, rap_exp.methods.exact.dp
problem = rap_exp.benchmark("generated", {recipe})
rap_exp.methods.exact.dp.Dp().compile_for(problem)
began = time.perf_counter()
status = rap_exp.solve(problem, **{_LIMITS}).status
open({file.name!r}, "w").write(f"{{status}} {{time.perf_counter() - began}}")"""
            process_cost(sys.executable, "-c", program)  # a peak while compiling is not the solve's
            peak = process_cost(sys.executable, "-c", program).megabytes
            status, seconds = file.read().split()
        yield {
            "problem": name,
            "status": status,
            "solve, s": rounded(float(seconds)),
            "MB": round(peak),
        }


def _gap(found: float | None, bound: float) -> str:
    """As a share of -ln R."""
    return "no design" if found is None else f"{abs(bound / found - 1):.2%}"


def _seconds(problem: Problem) -> float:
    began = time.perf_counter()
    assert solve(problem).status == "optimal"
    return time.perf_counter() - began


def _least_cost(family: str) -> dict[str, object]:
    problem = benchmark("generated", family=family, subsystems=500, resources=3, decimals=2)
    others = {name: limit for name, limit in problem.budget.items() if name != "cost"}
    least = problem.replace(budget=others, minimize="cost", target=solve(problem).objective)
    budgeted, cheapest = _seconds(problem), _seconds(least)
    return {
        "family": family,
        "budget, s": rounded(budgeted),
        "least cost, s": rounded(cheapest),
        "ratio": rounded(cheapest / budgeted),
    }
