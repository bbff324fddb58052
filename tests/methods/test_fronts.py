"""Exact fronts against enumeration, and what the harness makes of a method's front."""

import json
import math
import random
from typing import ClassVar

import moocore
import numpy as np
import pytest

from rap_exp import (
    Choice,
    Effort,
    FrontOutcome,
    InputError,
    Method,
    Problem,
    benchmark,
    evaluate,
    frontier,
    solve,
)
from rap_exp.methods.exact.fronts import merging, pairwise_sums
from rap_exp.parts.parts_table import Part, Parts, Subsystem
from rap_exp.runtime import clock
from tests.support import systems
from tests.support.mixed_problems import mixed_problem
from tests.support.random_problems import random_problem

pytestmark = pytest.mark.slow  # most of the time goes into compiling
FORMS = [systems.series, systems.expression, systems.arrows, systems.links]


def covers(some, others):
    """Whether each of the others is matched or beaten, up to rounding. Lower is better."""
    slack = 1e-8 * np.abs(others) + np.array([0, *[1e-9] * (others.shape[1] - 1)])
    return (some[:, None] <= others + slack).all(axis=2).any(axis=0).all()


def points_of(front):
    return np.column_stack(
        [np.minimum(-front.log_reliability, 1e9), *(front.usage[r] for r in front.resources)]
    )


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("merged", [True, False])
def test_the_exact_front_is_that_of_every_design(form, merged, monkeypatch):
    if not merged:
        monkeypatch.setattr(merging, "_MAX_LINKS", 0)
    for seed in range(16 if merged else 3):
        case = mixed_problem(random.Random(seed), form, subsystems=(2, 3 + merged))
        names = [["cost"], ["cost", "weight"], ["weight"]][seed % 3]
        budget = {} if seed % 4 == 0 and merged else case.problem.budget
        result = solve(case.problem.replace(front=names, budget=budget))
        fits = case.fitting(budget)
        assert result.status == ("optimal" if fits.any() else "infeasible")
        if fits.any():
            loss = np.minimum(-case.value[fits], 1e9)
            every = np.column_stack([loss, *(case.usage[name][fits] for name in names)])
            best, found = moocore.filter_dominated(every), points_of(result.front)
            assert covers(found, best) and covers(best, found)
            assert len(found) <= len(best)


def test_sums_on_a_coarse_grid_lose_no_point():
    rng = np.random.default_rng(0)
    for tops in ([10**9], [20, 10**6], [10**6, 10**6], [5, 5, 10**4]):
        a, b = (
            pairwise_sums.GainPoints(rng.random(n), rng.integers(tops, size=(n, len(tops))) * 1.0)
            for n in (300, 40)
        )
        found, _ = pairwise_sums.best_sums(a, b, np.zeros(len(tops)), 1.2 * np.array(tops))
        every = np.column_stack(
            [
                -np.add.outer(a.gain, b.gain).ravel(),
                (a.usage[:, None] + b.usage).reshape(12_000, -1),
            ]
        )
        best = moocore.filter_dominated(every[(every[:, 1:] <= 1.2 * np.array(tops)).all(axis=1)])
        assert sorted(-found.gain) == sorted(best[:, 0])


def test_no_sum_is_left_where_the_least_does_not_fit():
    one = pairwise_sums.GainPoints(np.zeros(1), np.array([[1.0, 3.0]]))
    assert not len(pairwise_sums.best_sums(one, one, np.zeros(2), np.array([9.0, 5.0]))[0].gain)


def test_the_known_fronts():
    assert [len(solve(benchmark("taboada", max_units=n)).front) for n in (7, 8)] == [6112, 8054]
    front = solve(benchmark("load_sharing")).front
    best = [front.reliability[front.usage["cost"] <= cost].max() for cost in (200, 260)]
    assert best == pytest.approx([0.8758126919, 0.9314248780], abs=1e-10)


def test_the_hypervolume_by_hand():
    """One, two or three units at 0.9 are as many nines; costs of 2, 4 and 6 span 4.4."""
    table = Parts((Subsystem("A", (Part("a", {"cost": 2}, 0.9, 0.1),)),), ("cost",))
    result = solve(Problem(table, max_units=3, front="cost"))
    assert result.objective == pytest.approx((2 * 1 + 2 * 2 + 0.4 * 3) / (3 * 4.4))
    assert (result.reliability, result.details["points"]) == (pytest.approx(0.999), 3)


@pytest.mark.parametrize("method", ["dp", "nsga2"])
def test_a_front_is_what_its_designs_score(method):
    problem = benchmark("taboada", {"weight": 90})
    result = solve(problem, method, effort=Effort(evaluations=5050))
    assert result.objective == pytest.approx(moocore.hypervolume(result.front.scaled, ref=1))
    assert moocore.is_nondominated(points_of(result.front)).all()
    columns = result.front.columns()
    for n in range(0, len(result.front), 97):
        scored = evaluate(problem, json.loads(columns["design"][n]))
        assert (scored.faults, scored.usage["cost"]) == ((), columns["cost"][n])
        assert scored.log_reliability == pytest.approx(columns["log_reliability"][n], rel=1e-12)
    steps = [step.value for step in result.trace]
    assert steps == sorted(steps) and steps[-1] == result.objective and not result.refuted
    assert method == "dp" or (result.evaluations == 5050 and len(steps) > 8)


@pytest.mark.parametrize("form", FORMS)
def test_nsga2_finds_small_fronts_whole(form):
    for seed in range(6):
        case = mixed_problem(random.Random(seed), form, subsystems=(2, 3))
        problem = case.problem.replace(front=["cost", "weight"][: 1 + seed % 2])
        exact, found = solve(problem), solve(problem, "nsga2", generations=100, mutation_rate=0.2)
        assert found.objective == (exact.objective and pytest.approx(exact.objective, rel=1e-9))


def test_nsga2_comes_near_the_exact_front_and_repeats_itself():
    problem = benchmark("load_sharing")
    first, again = (solve(problem, "nsga2", 3) for _ in range(2))
    assert 0.99 < first.objective / solve(problem).objective <= 1
    assert first.front.designs() == again.front.designs()


def test_forbidden_combinations_stay_off_a_front():
    for seed in range(5):
        problem = random_problem(random.Random(seed), "retrofit")
        result, best = solve(problem.replace(front="cost")), solve(problem)
        assert result.reliability == (best.reliability and pytest.approx(best.reliability))


def test_a_front_keeps_what_is_fixed_and_simulation_proves_none():
    fixed = benchmark("taboada", fix={"2": {"units": {"1": 2}}}, front="cost")
    designs = map(json.loads, solve(fixed).front.designs())
    assert {str(design["2"]) for design in designs} == {"{'units': {'1': 2}}"}
    simulated = benchmark("shahriari", max_units=1, evaluator="simulation", replications=20)
    assert solve(simulated.replace(front="cost")).status == "feasible"
    with pytest.raises(InputError, match="cannot be proven from simulated"):
        frontier(simulated, "cost")


class Listed(Method):
    serves_fronts: ClassVar[bool] = True

    counts: tuple[int, ...]

    def search(self, model, search):
        return FrontOutcome([(Choice((n,)),) * model.size for n in self.counts])


def test_the_harness_scores_a_users_front():
    problem = benchmark("bricker", {"weight": 14}, front="weight")
    assert solve(problem, Listed(counts=(1, 2, 1))).front.usage["weight"].tolist() == [7, 14]
    assert solve(problem, Listed(counts=())).status == "no_solution"
    with pytest.raises(RuntimeError, match="weight is 21, over its budget"):
        solve(problem, Listed(counts=(1, 3)))
    with pytest.raises(RuntimeError, match="has 0 units"):
        solve(problem, Listed(counts=(1, 0)))


def test_a_front_that_is_too_large_or_too_slow_is_refused(monkeypatch):
    with clock.limited(1e-9), pytest.raises(clock.OutOfRoom, match="time limit"):
        frontier(benchmark("taboada"), ["cost", "weight"])
    monkeypatch.setattr(merging, "MAX_POINTS", 1000)
    with pytest.raises(InputError, match=r"past the limit of .* points"):
        solve(benchmark("taboada"))


@pytest.mark.parametrize(
    ("name", "options", "method", "message"),
    [
        ("fyffe", {"front": "cots"}, "dp", "Did you mean 'cost'"),
        ("fyffe", {"front": ["cost", "Cost"]}, "dp", "two different"),
        ("fyffe", {"front": 3}, "dp", "must name resources"),
        ("fyffe", {"front": "cost", "minimize": "cost", "target": 0.9}, "dp", "does not combine"),
        ("coit_smith_risk", {"front": "cost"}, "dp", "not of the risk"),
        ("taboada", {}, "ga", "not for a front"),
        ("fyffe", {}, "nsga2", "looks for a front"),
    ],
)
def test_what_is_not_served_is_named(name, options, method, message):
    with pytest.raises(InputError, match=message):
        solve(benchmark(name, **options), method)


def test_a_front_is_another_instance():
    keys = {benchmark("fyffe", front=f).key for f in (None, "cost", "weight", ["cost", "weight"])}
    assert len(keys) == 4 and not math.isnan(solve(benchmark("bricker", front="units")).objective)


def test_a_front_that_is_solved_point_by_point_keeps_to_its_time_limit():
    """Each point of this front would be proven at once, however little time was left."""
    problem = benchmark("wu_retrofit")
    with pytest.raises(clock.OutOfRoom, match="time limit"):
        solve(problem.replace(front=problem.resources[0]), time_limit=1e-9)
