"""Shapes of problem that are hard for a knapsack solver, and what dp says at its limits."""

import math
import random
from itertools import islice

import numpy as np
import pandas as pd
import pytest

from benchmarks.awkward_problems import awkward_problems
from rap_exp import Problem, benchmark, evaluate, solve
from rap_exp.api import advice
from rap_exp.methods.exact.knapsack import strategy
from rap_exp.methods.exact.knapsack.solver import MarginSolver
from rap_exp.models.menu_builder import MenuBuilder
from rap_exp.parts.parts_table import Parts, Subsystem
from rap_exp.runtime import clock
from rap_exp.views.design.advice_text import describe_margin
from rap_exp.views.design.description import design_notes
from tests.methods.test_exact import check_against_enumeration, check_same
from tests.support.machine import EXAMPLES
from tests.support.random_problems import MODELS, random_problem

PUMPS = EXAMPLES / "pump_station.csv"


def repeated(problem, times):
    table = [
        Subsystem(f"{s.name} {n}", s.parts, s.k) for n in range(times) for s in problem.subsystems
    ]
    budget = {name: round(limit * times, 6) for name, limit in problem.budget.items()}
    return Problem(Parts(tuple(table), problem.table.columns), budget, **problem.options())


def test_five_hundred_alike_are_proven():
    parts = [(0.826, 8.63, 7.87, 3.3), (0.894, 5.05, 6.86, 8.1), (0.818, 1.26, 8.52, 4.89)]
    table = pd.DataFrame(
        [*parts, (0.945, 1.02, 5.01, 7.49)], columns=["reliability", "a", "b", "c"]
    )
    one = Problem(
        table.assign(subsystem="s", component=range(4)), {"a": 10.374, "b": 18.369, "c": 15.457}
    )
    result = solve(repeated(one, 500))
    assert (result.status, result.objective) == ("optimal", pytest.approx(0.3896968509, abs=1e-10))


def test_highs_on_counts_agrees_with_our_own_solver(monkeypatch):
    problems = [repeated(random_problem(random.Random(n), subsystems=2), 7) for n in range(120)]
    problems += [p.replace(minimize="cost", target=0.2) for p in problems[:40]]
    monkeypatch.setattr(strategy, "_LARGE_GROUP", math.inf)
    ours = [solve(problem) for problem in problems]
    for name, value in {"_LARGE_GROUP": 0, "_SMALL_KNAPSACK": 0, "_FIRST_TRIES": 0}.items():
        monkeypatch.setattr(strategy, name, value)
    for problem, expected in zip(problems, ours, strict=True):
        found = solve(problem)
        if problem.minimize:
            assert (found.status, found.objective) == (expected.status, expected.objective)
        else:
            check_same(problem, found, expected, 1e-9)


def test_a_search_that_is_stopped_has_a_good_design(monkeypatch):
    """Within 5% of the unreliability; the relaxation's own design fails several times as often."""
    problem = next(
        islice((p for _, name, p in awkward_problems() if name == "200 alike, 5 budgets"), 1)
    )
    optimum = solve(problem)
    monkeypatch.setattr(strategy, "_run_highs", lambda *arguments: None)
    stopped = solve(problem, max_evaluations=100_000)
    assert (optimum.status, stopped.status) == ("optimal", "feasible")
    assert stopped.log_reliability > 1.05 * optimum.log_reliability


def test_highs_takes_over_when_the_states_run_out_of_memory(monkeypatch):
    problem = benchmark("fyffe")
    expected, solve_for = solve(problem), MarginSolver.solve
    monkeypatch.setattr(MarginSolver, "solve", lambda self, states=0: solve_for(self, 0))
    check_same(problem, solve(problem), expected)


@pytest.mark.parametrize("seed", range(12))
def test_tiny_reliabilities_rank_in_a_wide_catalogue(seed, monkeypatch):
    rng = random.Random(seed)
    rows = [("A", j, round(rng.uniform(1e-5, 3e-4), 7), rng.randint(14, 21)) for j in range(5)]
    table = pd.DataFrame(rows, columns=["subsystem", "component", "reliability", "cost"])
    monkeypatch.setattr(MenuBuilder, "is_wide", lambda self, shape: True)
    assert check_against_enumeration(Problem(table, {"cost": 110}, k=5, max_units=6)) == "optimal"


def test_a_design_reaches_its_own_reliability():
    for cost in range(10_000, 81_000, 1000):
        best = solve(Problem(PUMPS, {"cost": cost}))
        asked = Problem(PUMPS, {"cost": cost}, minimize="cost", target=best.reliability)
        assert evaluate(asked, best.design).faults == ()
        assert solve(asked).objective <= best.usage["cost"]


def test_advice_tells_designs_apart_that_round_to_one():
    problem = Problem(
        pd.DataFrame([{"subsystem": "A", "reliability": 0.999, "cost": 100}]), {"cost": 500}
    )
    result = solve(problem)
    margin = advice.margins(problem, result)["cost"]
    assert describe_margin(problem, result, "cost", margin) == "nothing; 100 more gives 1 - 1e-18"


def test_the_cap_that_binds_is_the_one_that_is_named():
    table = pd.DataFrame({"subsystem": ["A", "B"], "reliability": 0.9, "max_units": [2, None]})
    first, second, _ = design_notes(problem := Problem(table), solve(problem))
    assert ("B" in first and "--max-units" in first, "A" in second and "table's" in second) == (
        True,
        True,
    )


def test_least_cost_and_the_percentile_have_bounds_at_a_limit():
    large = benchmark("generated", family="grouped", subsystems=300, resources=3, decimals=2)
    cheap = large.replace(minimize="cost", target=0.2)
    stopped, optimum = solve(cheap, max_evaluations=500), solve(cheap)
    assert (stopped.status, optimum.status) == ("feasible", "optimal")
    assert 0.99 * optimum.objective < stopped.bound <= optimum.objective <= stopped.objective
    life = benchmark("shahriari", {"cost": 130, "weight": 170}, repair_rate=0, alpha=0.1)
    stopped = solve(life, max_evaluations=2)
    assert stopped.status == "feasible"
    assert stopped.objective <= 46.0993 < stopped.bound < 60


@pytest.mark.parametrize("model", MODELS)
def test_with_no_room_for_menus_dp_still_has_a_design(model, monkeypatch):
    problems = [random_problem(random.Random(n), model, types=2) for n in range(25)]
    optima = [solve(problem) for problem in problems]

    def no_room(self, limits):
        raise clock.OutOfRoom

    monkeypatch.setattr(MenuBuilder, "affordable", no_room)
    found = [(solve(p), best) for p, best in zip(problems, optima, strict=True) if best.design]
    assert {result.status for result, _ in found} <= {"feasible", "no_solution"}
    assert np.mean([r.objective == pytest.approx(best.objective) for r, best in found]) > 0.8


def test_listing_heeds_the_limits_and_shows_signs_of_life():
    table = pd.DataFrame({"component": range(4), "reliability": [0.8, 0.85, 0.9, 0.95]})
    table = table.assign(subsystem="A", cost=[10, 13, 17, 25], weight=[9, 6, 7, 3])
    problem, news = Problem(table, {"cost": 1000, "weight": 500}, k=50, max_units=100), []
    with clock.watched(news.append):
        result = solve(problem, time_limit=1)
    assert (result.status, result.bound) == ("feasible", 1)
    assert result.objective > solve(problem.replace(mixing=False)).objective
    assert "listing subsystem 1 of 1" in news


def test_compiling_counts_towards_no_limit():
    from numba import njit

    solve(benchmark("bricker"))
    began, before = clock.time.perf_counter(), clock.now()
    assert njit(lambda x: np.sort(x).sum())(np.ones(2)) == 2
    assert clock.now() - before < (clock.time.perf_counter() - began) / 2
