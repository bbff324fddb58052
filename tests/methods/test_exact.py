"""The exact methods against enumeration, each other, and independently computed optima."""

import csv
import math
import random
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rap_exp import Problem, benchmark, solve
from rap_exp.methods.exact.knapsack import region, solver
from rap_exp.models.menu_builder import MenuBuilder
from rap_exp.models.menus import clear_cache
from rap_exp.parts.parts_table import Part, Parts, Subsystem
from tests.support import oracle
from tests.support.random_problems import MODELS, random_problem


def check_against_enumeration(problem, method="dp"):
    best, result = oracle.optimum(problem), solve(problem, method)
    assert result.status == ("infeasible" if best is None else "optimal")
    if best is None:
        return result.status
    if problem.minimize:
        assert result.objective == float(best)
    elif problem.model == "active":
        assert result.log_reliability == pytest.approx(oracle.log(best), rel=1e-9, abs=0)
    else:
        reached = result.reliability if problem.model == "retrofit" else result.objective
        assert reached == pytest.approx(float(best), rel=1e-9)
    return result.status


def check_same(problem, result, expected, tolerance=1e-10):
    assert result.status == expected.status
    if expected.design:
        figure = "objective" if problem.model == "risk" else "log_reliability"
        assert getattr(result, figure) == pytest.approx(
            getattr(expected, figure), rel=tolerance, abs=0
        )


def test_dp_proves_all_174_optima():
    with (Path(__file__).parents[1] / "data" / "optima.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 174
    for row in rows:
        budget = {"cost": int(row["cost"]), "weight": int(row["weight"])}
        result = solve(benchmark(row["problem"], budget, mixing=row["mixing"] == "true"))
        assert result.status == "optimal"
        assert (
            result.objective == result.bound == pytest.approx(float(row["reliability"]), abs=1e-10)
        )


@pytest.mark.slow
def test_dp_agrees_with_enumeration_on_2000_awkward_problems():
    seen = [check_against_enumeration(random_problem(random.Random(n))) for n in range(2000)]
    assert min(seen.count("optimal"), seen.count("infeasible")) > 200


@pytest.mark.parametrize("method", ["dp", "ip"])
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.slow
def test_every_model_agrees_with_enumeration(model, method):
    size = {"types": 2} if model in ("percentile", "repairable") else {}
    problems = (random_problem(random.Random(n), model, **size) for n in range(40))
    assert "optimal" in [check_against_enumeration(problem, method) for problem in problems]


@given(st.integers(0, 10**6), st.sampled_from([0.5, 0.81, 0.9, 0.99, 0.999999]))
def test_least_cost_agrees_with_enumeration(seed, target):
    problem = random_problem(random.Random(seed))
    budget = {name: limit for name, limit in problem.budget.items() if name != "cost" or seed % 2}
    check_against_enumeration(problem.replace(budget=budget, minimize="cost", target=target))


@pytest.mark.slow
def test_dp_agrees_with_ip_beyond_the_reach_of_enumeration():
    for seed in range(150):
        problem = random_problem(random.Random(seed), subsystems=10, types=4, units=4)
        check_same(problem, solve(problem), solve(problem, "ip"), 1e-7)


@pytest.mark.parametrize("model", ["active", "risk"])
@pytest.mark.slow
def test_narrow_margins_and_splitting_lose_no_optimum(model, monkeypatch):
    """Small problems are done in one round; this drives them down the paths of large ones."""
    problems = [random_problem(random.Random(n), model, 7, 4, 4) for n in range(250)]
    plain = [solve(problem) for problem in problems]
    monkeypatch.setattr(region, "_FIRST_SWAPS", 1)
    monkeypatch.setattr(solver.MarginSolver, "_max_states", lambda self, region: 12)
    for problem, expected in zip(problems, plain, strict=True):
        check_same(problem, solve(problem), expected)


@pytest.mark.parametrize("model", ["active", "risk", "standby"])
@pytest.mark.slow
def test_wide_catalogues_give_the_optimum_of_full_menus(model, monkeypatch):
    problems = [random_problem(random.Random(n), model, 4, 5, 4) for n in range(120)]
    problems += [Problem(_with_k_1(p.table), p.budget, **p.options()) for p in problems]
    listed = [solve(problem) for problem in problems]
    monkeypatch.setattr(MenuBuilder, "is_wide", lambda self, shape: shape.options[0].mixes)
    clear_cache()
    try:
        for problem, expected in zip(problems, listed, strict=True):
            check_same(problem, solve(problem), expected)
    finally:
        clear_cache()


def _with_k_1(table):
    return Parts(tuple(Subsystem(s.name, s.parts) for s in table.subsystems), table.columns)


@pytest.mark.parametrize("family", ["rising", "tradeoff", "grouped"])
def test_large_and_wide_generated_problems_are_proven(family):
    decimal = {"family": family, "resources": 3, "decimals": 2}
    assert solve(benchmark("generated", subsystems=200, **decimal)).status == "optimal"
    assert solve(benchmark("generated", types=30, max_units=10, **decimal)).status == "optimal"


@pytest.mark.parametrize(
    "limit", [{"max_evaluations": 3000}, {"memory_limit": 1, "time_limit": 0.5}]
)
def test_at_a_limit_the_optimum_lies_between_design_and_bound(limit):
    problem = benchmark("generated", family="grouped", subsystems=600, resources=3, decimals=2)
    stopped, optimum = solve(problem, **limit), solve(problem)
    assert (stopped.status, optimum.status) == ("feasible", "optimal")
    assert stopped.objective <= optimum.objective < stopped.bound


def test_equal_reliabilities_at_unequal_prices_are_a_sorting_problem():
    """The bound is useless here, since every swap costs it next to nothing."""
    rng = random.Random(0)
    prices = sorted(rng.randint(10_000, 12_000) / 100 for _ in range(120))
    table = tuple(
        Subsystem(str(i), (Part("p", {"cost": x}, 0.9, 0.1),)) for i, x in enumerate(prices)
    )
    budget = sum(prices) + sum(prices[:50]) + 0.8 * prices[50]
    result = solve(Problem(Parts(table, ("cost",)), {"cost": budget}))
    assert result.status == "optimal"
    assert result.log_reliability == pytest.approx(50 * math.log(0.99) + 70 * math.log(0.9))


def test_ip_works_after_the_users_own_highs_has_taken_more_threads():
    program = """import highspy, rap_exp
theirs = highspy.Highs()
theirs.setOptionValue("threads", 3)
theirs.addVar(0, 1)
theirs.run()
assert rap_exp.solve(rap_exp.benchmark("bricker"), "ip").status == "optimal"
"""
    subprocess.run([sys.executable, "-c", program], check=True)
