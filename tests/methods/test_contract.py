"""What every method owes its callers."""

import random

import pytest

from rap_exp import InputError, benchmark, evaluate, solve
from rap_exp.methods.harness.registry import make_method
from rap_exp.methods.harness.search import MAX_TRACE, Search
from rap_exp.runtime.installation import config_names
from tests.support.methods import Faulty
from tests.support.random_problems import MODELS, random_problem

# The other two are in test_fronts.py and test_command.py.
METHODS = [name for name in config_names("method") if name not in ("nsga2", "command")]


@pytest.mark.parametrize("name", METHODS)
def test_contract(name):
    method = make_method(name, {"max_evaluations": 20 if name == "pymoo" else 3000})
    served = 0
    for model in MODELS:
        for seed in range(3 if name == "pymoo" else 40 if model in ("active", "retrofit") else 12):
            problem = random_problem(random.Random(seed), model)
            if seed % 4 == 3 and model != "percentile":
                problem = problem.replace(minimize="cost", target=0.3)
            if reason := method.unsupported(problem):
                with pytest.raises(InputError, match=reason):
                    solve(problem, method)
            else:
                served += check(problem, method, seed)
    assert served >= 5


def check(problem, method, seed):
    result, optimum = solve(problem, method, seed), solve(problem)
    assert solve(problem, method, seed if method.stochastic else seed + 1).design == result.design
    assert result.refuted == optimum.refuted == ()
    assert not method.stochastic or result.evaluations <= method.max_evaluations
    if result.design is None:
        assert result.status == "no_solution" or result.status == optimum.status == "infeasible"
        return False
    scored = evaluate(problem, result.design)
    assert (scored.faults, scored.objective) == ((), result.objective)
    sign = -1 if problem.minimised else 1
    assert sign * (optimum.objective - result.objective) >= -1e-9 * abs(optimum.objective)
    if result.status == "optimal":
        assert result.objective == pytest.approx(optimum.objective, rel=1e-9)
    steps = [sign * step.value for step in result.trace]
    assert steps == pytest.approx(sorted(steps))
    assert result.trace[-1].value == result.objective
    return True


@pytest.mark.parametrize(
    ("name", "own"), [("ga", "generations"), ("tabu", "iterations"), ("matrix_ga", "iterations")]
)
def test_a_time_limit_stops_an_endless_search(name, own):
    make_method(name, {}).compile()
    assert solve(benchmark("fyffe"), name, time_limit=0.05, **{own: None}).evaluations > 0
    with pytest.raises(InputError, match="never stop"):
        solve(benchmark("fyffe"), name, **{own: None})


def test_the_trace_is_bounded_and_keeps_its_ends():
    search = Search()
    for merit in range(1000):
        search.improved(merit)
    assert len(search.trace) == MAX_TRACE
    assert (search.trace[0].value, search.trace[-1].value) == (0, 999)


def test_the_harness_does_not_take_a_design_over_budget():
    with pytest.raises(RuntimeError, match="weight is 21, over its budget of 12"):
        solve(benchmark("bricker"), Faulty(fault="cheat"), seed=3)


@pytest.mark.parametrize(
    ("method", "parameters", "message"),
    [
        ("gaa", {}, "Did you mean 'ga'"),
        ("ga", {"populaton": 5}, "Did you mean 'population'"),
        ("ga", {"population": 1}, "method.population is 1"),
        ("json.JSONDecoder", {}, "not a subclass"),
    ],
)
def test_bad_methods_are_named(method, parameters, message):
    with pytest.raises(InputError, match=message):
        solve(benchmark("bricker"), method, **parameters)
