"""`dp` beside `tabu` and `ga` on 24 generated networks, for the best design and the least cost.

Each method has the same time on each question, and two networks are worked on at once. The target
of a least-cost question is the reliability of the heuristics' best design, and its cost is not
budgeted. RAP_EXP_SECONDS changes the time, and RAP_EXP_SEED draws other networks.
"""

import math
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context

from benchmarks.generated_networks import FAMILIES, network
from benchmarks.measuring import Tables, rounded
from rap_exp import Problem, Result, solve

SECONDS = float(os.environ.get("RAP_EXP_SECONDS", "5"))
SEED = int(os.environ.get("RAP_EXP_SEED", "0"))
CASES = list(product(FAMILIES, (31, 60, 100), (False, True)))
_UNLIMITED = {"dp": {}, "tabu": {"iterations": None}, "ga": {"generations": None}}
Row = dict[str, object]


def run() -> Tables:
    _compile()
    with ProcessPoolExecutor(2, get_context("spawn"), _compile) as pool:
        best, cheapest = zip(*pool.map(compare, CASES), strict=True)
    yield f"the least unreliability, in {SECONDS:g} s", list(best)
    yield f"the least cost, in {SECONDS:g} s", list(cheapest)
    yield "in all", [_summary("unreliability", best), _summary("cost", cheapest)]


def _compile() -> None:
    for method in _UNLIMITED:
        solve(network("stages", 30, False), method, time_limit=0.2)


def compare(case: tuple[str, int, bool]) -> tuple[Row, Row]:
    """Return a network's rows for the best design and for the least cost."""
    problem = network(*case, SEED)
    name = {
        "family": case[0],
        "links": len(problem.subsystems),
        "budgets": "loose" if case[2] else "tight",
    }
    results = _solve_with_each(problem)
    fails = {method: -math.expm1(r.log_reliability or -math.inf) for method, r in results.items()}
    best = name | _row(results["dp"], fails, 1 - (results["dp"].bound or 1))
    reached = min(fails["tabu"], fails["ga"])
    target = 1 - max(reached if reached < 1 else fails["dp"], 1e-13)
    others = {resource: x for resource, x in problem.budget.items() if resource != "cost"}
    results = _solve_with_each(problem.replace(budget=others, minimize="cost", target=target))
    costs = {method: result.objective or math.inf for method, result in results.items()}
    cheapest = name | _row(results["dp"], costs, results["dp"].bound or 0)
    print(*best.values(), "|", *list(cheapest.values())[3:], file=sys.stderr, flush=True)
    return best, cheapest


def _solve_with_each(problem: Problem) -> dict[str, Result]:
    return {m: solve(problem, m, time_limit=SECONDS, **more) for m, more in _UNLIMITED.items()}


def _row(exact: Result, figures: dict[str, float], bound: float) -> Row:
    """Return each method's figure, of which less is better, with the ratio and gap of `dp`."""
    gap = 0 if exact.status == "optimal" else 1 - bound / figures["dp"]
    return {method: f"{figure:.4g}" for method, figure in figures.items()} | {
        "ratio": round(figures["dp"] / min(figures["tabu"], figures["ga"]), 3),
        "gap": "proven" if exact.status == "optimal" else f"{gap:.1%}",
        "s": rounded(exact.seconds),
    }


def _summary(question: str, rows: tuple[Row, ...]) -> Row:
    ratios = sorted(float(str(row["ratio"])) for row in rows)
    gaps = sorted(float(str(row["gap"]).replace("proven", "0").rstrip("%")) for row in rows)
    return {
        "least": question,
        "within 5%": sum(ratio <= 1.05 for ratio in ratios),
        "worst ratio": ratios[-1],
        "median ratio": ratios[len(ratios) // 2],
        "proven": sum(row["gap"] == "proven" for row in rows),
        "median gap, %": gaps[len(gaps) // 2],
        "longest, s": max(float(str(row["s"])) for row in rows),
    }
