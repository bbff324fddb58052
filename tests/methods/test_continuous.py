"""Chosen reliabilities, against the known optima and against SciPy on every choice of units."""

import itertools
import math
import random

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from rap_exp import Effort, InputError, Problem, benchmark, evaluate, export, frontier, solve
from rap_exp.methods.exact.rrap import benders, branch_and_bound
from rap_exp.models.continuous_model import usage_by_subsystem
from rap_exp.problem.choice import GradedChoice
from rap_exp.reading.design_file import read_design_file
from rap_exp.reading.formats.decoding import InputFile
from rap_exp.reading.reader_options import ReadOptions
from tests.support import systems

pytestmark = pytest.mark.slow  # most of the time goes into compiling
OPTIMA = {
    "series": 0.931682387907,
    "series_parallel": 0.999976649066,
    "bridge": 0.999889637550,
    "overspeed": 0.999954674677,
    "pharma": 0.958863216851,
    "large": 0.891690689007,
}


def cost_of(alpha, beta, n, r):
    return alpha * (-1000 / np.log(r)) ** beta * (n + np.exp(n / 4))


@pytest.mark.parametrize("name", OPTIMA)
def test_the_six_optima_are_proven(name):
    problem = benchmark(f"rrap_{name}")
    result = solve(problem)
    assert (result.status, result.cautions) == ("optimal", ())
    assert result.objective == pytest.approx(OPTIMA[name], abs=1e-12)
    assert 0 < result.bound - result.objective <= 1e-7 * (1 - result.objective)
    assert all(result.usage[name] <= limit for name, limit in problem.budget.items())
    assert evaluate(problem, result.design).objective == result.objective
    found = solve(problem, "ga", effort=Effort(evaluations=50_001))
    assert (found.evaluations, found.refuted) == (50_001, ())
    assert 0 < (result.bound - found.objective) / (1 - result.objective) < 0.1


def random_case(rng, form, size=3):
    system, low = form(rng, size), rng.choice([0.5, 0.5, 0.05, 0.8])
    table = pd.DataFrame(
        {
            "subsystem": [f"s{i}" for i in range(size)],
            "cost_factor": [rng.uniform(0.5e-5, 9e-5) for _ in range(size)],
            "cost_exponent": [rng.choice([1.5, 1.5, 1.2, 1.7]) for _ in range(size)],
            "weight": [rng.randint(1, 9) for _ in range(size)],
        }
    )
    budget = {
        "cost": rng.choice([10, 30, 60, 150, 1e4]) * size,
        "weight": rng.randint(6, 20) * size,
    }
    options = {"min_reliability": low, "max_reliability": rng.choice([0.9, 0.999999])}
    options |= {"max_units": 3, "mission_time": 1000, **system.options}
    return Problem(table, budget, **options), table, system


def local_optima(problem, table, system):
    """The unreliability of feasible designs that SLSQP finds, for each choice of units."""
    alpha, beta, weight = (table[c].to_numpy() for c in table.columns[1:])
    low, high, purse = problem.min_reliability, problem.max_reliability, problem.budget["cost"]
    ups = np.array(
        [up for up in itertools.product((0, 1), repeat=len(table)) if not system.works(up)]
    )
    for n in map(np.array, itertools.product((1, 2, 3), repeat=len(table))):

        def log_fails(t, n=n):
            q = np.exp(n * t)
            return math.log(np.where(ups, 1 - q, q).prod(axis=1).sum())

        def slack(t, n=n):
            return math.log(purse / cost_of(alpha, beta, n, -np.expm1(t)).sum())

        start = np.full(len(n), math.log1p(-low))
        if weight @ (n * np.exp(n / 4)) <= problem.budget["weight"] and slack(start) >= 0:
            limit = {"type": "ineq", "fun": lambda t, slack=slack: slack(t) - 1e-9}
            bounds = [(math.log1p(-high), start[0])] * len(n)
            t = minimize(
                log_fails, start, method="SLSQP", bounds=bounds, constraints=limit, tol=1e-11
            ).x
            yield math.exp(log_fails(t if slack(t) >= 0 else start))


@pytest.mark.parametrize("form", [systems.series, systems.expression, systems.arrows])
def test_no_local_search_beats_the_bound(form):
    for seed in range(6):
        problem, table, system = random_case(random.Random(seed), form)
        result, found = solve(problem), list(local_optima(problem, table, system))
        assert result.status == ("optimal" if found else "infeasible")
        assert not found or -math.expm1(result.log_reliability) <= min(found) * (1 + 1e-7)
        assert not found or result.bound >= 1 - min(found)


@pytest.mark.parametrize("name", ["rrap_large", "rrap_bridge"])
def test_a_search_that_is_cut_short_keeps_a_true_bound(name):
    result = solve(benchmark(name), max_evaluations=40)
    assert result.status != "optimal" and result.bound >= OPTIMA[name.removeprefix("rrap_")]


def test_usage_follows_the_formulas_and_budgets_are_strict():
    problem = benchmark("rrap_series")
    design = {name: {"units": 2, "reliability": 0.8} for name in "12345"}
    cost = cost_of(np.array([2.33, 1.45, 0.541, 8.05, 1.95]) * 1e-5, 1.5, 2, 0.8)
    usage = {"cost": cost.sum(), "volume": 12 * 4, "weight": 38 * 2 * math.exp(0.5)}
    result = evaluate(problem, design)
    assert (result.usage, result.objective) == (pytest.approx(usage), pytest.approx(0.96**5))
    assert usage_by_subsystem(problem, design)["4"]["cost"] == pytest.approx(cost[3])
    for name, used in usage.items():
        assert not evaluate(problem.with_budget({name: used + 1e-9}), design).faults
        assert "by 1e-09" in evaluate(problem.with_budget({name: used - 1e-9}), design).faults[0]
    design["1"]["reliability"] = 0.4
    assert "takes 0.5 to 0.999999" in evaluate(problem, design).faults[0]


def test_a_users_table_and_design_are_read(tmp_path):
    """The third row's volume is the sum of those above, but it is no total."""
    rows = "1,1e-5,1.5,1,6\n2,2.3e-5,1.5,2,6\n3,0.3e-5,1.5,3,8\n4,2.3e-5,1.5,2,7\n"
    (tmp_path / "own.csv").write_text(f"subsystem,alpha,beta,volume,weight\n{rows}")
    built_in = benchmark("rrap_overspeed")
    own = Problem(tmp_path / "own.csv", built_in.budget, mission_time=1000, max_units=10)
    assert own.key == built_in.key
    (tmp_path / "design.csv").write_text(
        "subsystem,units,reliability\n1,5,.9\n2,6,.8\n3,4,.9\n4,5,.8"
    )
    design = read_design_file(
        InputFile.at(tmp_path / "design.csv"), ReadOptions(), continuous=True
    )[0]
    fails = np.array([0.1**5, 0.2**6, 0.1**4, 0.2**5])
    assert evaluate(own, design).objective == pytest.approx(np.prod(1 - fails), abs=1e-14)


def test_a_weibull_life_is_not_taken_for_a_cost_curve():
    with pytest.raises(InputError, match="Weibull shape"):
        Problem(pd.DataFrame({"subsystem": ["A"], "alpha": [900], "beta": [1.5], "weight": [2]}))


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda p: p.replace(k=2), "k = 1"),
        (lambda p: p.replace(redundancy="cold"), "plain active"),
        (lambda p: p.replace(mission_time=None), "mission time"),
        (lambda p: p.replace(front="cost"), "takes no front"),
        (lambda p: p.replace(minimize="cost", target=0.9), "takes no minimize"),
        (lambda p: p.replace(min_reliability=0.9, max_reliability=0.8), "above max_reliability"),
        (lambda p: benchmark("fyffe", min_reliability=0.6), "is for a table with cost_factor"),
        (lambda p: solve(p, "tabu"), "cannot choose"),
        (lambda p: frontier(p, "cost"), "a curve"),
        (lambda p: export(p, "no.lp"), "the cost is not linear"),
        (lambda p: evaluate(p, {n: {"units": 2} for n in "12345"}), "gives no reliability"),
        (lambda p: evaluate(p, {n: {"units": 2, "reliability": 1} for n in "12345"}), "below 1"),
    ],
)
def test_what_is_not_served_is_named(ask, message):
    with pytest.raises(InputError, match=message):
        ask(benchmark("rrap_series"))


def test_choices_differ_by_their_reliability_too():
    low, high = GradedChoice.of(2, 0.5), GradedChoice.of(2, 0.9)
    assert (low == high, low != high, low == GradedChoice.of(2, 0.5)) == (False, True, True)
    assert len({low, high, GradedChoice.of(2, 0.5)}) == 2


def test_a_link_that_is_nearly_free_does_not_stall_the_proof():
    """The other two links jump between the ends of their ranges as the dual price changes."""
    links = {"subsystem": [*"abc"], "from": [*"xyx"], "to": [*"zzy"]}
    costs = {"cost_factor": [2.6e-6, 8.9e-5, 1.8e-6], "cost_exponent": [0.2, 1.5, 2.5]}
    options = {"terminals": "all", "mission_time": 1000, "max_units": 1}
    result = solve(
        Problem(pd.DataFrame(links | costs), {"cost": 1170}, **options), max_evaluations=2000
    )
    assert (result.status, result.objective) == ("optimal", pytest.approx(0.98104791, abs=5e-9))


@pytest.mark.parametrize("name", ["series", "bridge"])
def test_a_search_that_lasts_settles_for_the_stated_tolerance(name, monkeypatch):
    for module in (benders, branch_and_bound):
        monkeypatch.setattr(module, "_PATIENCE", 1)
    result = solve(benchmark(f"rrap_{name}"))
    assert result.status == "optimal"
    assert result.bound >= OPTIMA[name] - 1e-12
    assert 1e-8 < (result.bound - result.objective) / (1 - result.objective) <= 1e-7
