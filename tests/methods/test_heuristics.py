"""The heuristics against the published results."""

from statistics import mean

import numpy as np
import pandas as pd
import pytest

from rap_exp import Problem, benchmark, read_parts, solve
from rap_exp.models import evaluator
from rap_exp.models.menus import clear_cache
from tests.support.machine import ROOT

PUBLISHED = pd.read_csv(ROOT / "rap_exp" / "papers" / "coit_konak.csv")


def cases(name):
    rows = PUBLISHED[PUBLISHED.problem == name].itertuples()
    return [(benchmark(name, {"cost": row.cost, "weight": row.weight}), row) for row in rows]


def best_of_ten(problem, method, enough):
    best = 0.0
    for seed in range(10):
        if (best := max(best, solve(problem, method, seed).objective or 0)) >= enough:
            break
    return best


@pytest.mark.parametrize(("method", "published_gap"), [("ga", 0.00027), ("tabu", 0.00010)])
@pytest.mark.slow
def test_fyffe_gap_is_no_worse_than_published(method, published_gap):
    optima = [(problem, solve(problem).objective) for problem, _ in cases("fyffe")]
    assert (
        mean(top - best_of_ten(problem, method, top - 1e-12) for problem, top in optima)
        <= published_gap
    )


@pytest.mark.parametrize("method", ["ga", "tabu", "greedy"])
@pytest.mark.slow
def test_a_feasible_design_is_found_in_every_case_of_coit_konak_3(method):
    assert all(best_of_ten(problem, method, 1e-9) > 0 for problem, _ in cases("coit_konak_3"))


@pytest.mark.slow
def test_mwo2_gives_the_published_digits():
    """Every fifth case; `rap-exp reproduce` runs all 33."""
    for problem, row in cases("fyffe")[::5]:
        assert solve(problem, "mwo2").objective == pytest.approx(row.mwo2, abs=5.1e-6)


def test_mwo2_proves_infeasibility_by_its_first_solve():
    result = solve(benchmark("fyffe", {"cost": 33}), "mwo2")
    assert (result.status, result.evaluations) == ("infeasible", 1)


def test_max_min_makes_the_weakest_subsystem_as_strong_as_it_can_be():
    # In weight 12, units (2, 2, 2, 1) or (3, 2, 2, 1) leave subsystem 4 at 0.88, and a second
    # unit there leaves too little for subsystem 2 to pass 0.8.
    result = solve(benchmark("bricker"), "max_min")
    assert min(result.to_dict()["subsystem_reliability"].values()) == pytest.approx(0.88)


def test_mwo1_is_never_worse_than_its_greedy_start():
    for problem, _ in cases("coit_konak_2")[::12]:
        assert solve(problem, "mwo1").objective >= solve(problem, "greedy").objective


def test_the_trellis_is_not_optimal(tmp_path):
    """The first subsystem spends the budget on a small gain, so the second misses a large one."""
    path = tmp_path / "system.yaml"
    path.write_text("""
subsystems:
  first:
    old: {failure_rate: 0.2, acquisition_cost: 0}
    new: {failure_rate: 0.19, acquisition_cost: 10}
  second:
    old: {failure_rate: 0.2, acquisition_cost: 0}
    new: {failure_rate: 0.01, acquisition_cost: 10}
""")
    problem = Problem(read_parts(path), {"cost": 10}, mission_time=1)
    assert solve(problem, "trellis").objective == pytest.approx(0.39)
    assert solve(problem, "dp").objective == pytest.approx(0.21)


@pytest.mark.parametrize("method", ["ga", "tabu"])
def test_a_catalogue_too_wide_to_list_is_searched_by_formula(method):
    problem = benchmark("generated", subsystems=5, types=30, max_units=10)
    assert solve(problem, method).objective == pytest.approx(solve(problem).objective, rel=0.02)


@pytest.mark.parametrize(
    ("method", "objective"),
    [
        ("ga", 0.9563098872),
        ("tabu_published", 0.9252428569),
        ("tabu", 0.9321056918),
        ("matrix_ga", 0.9398447267),
    ],
)
def test_seeded_runs_do_not_drift(method, objective):
    """A snapshot, not a truth: if it moves on purpose, raise the method's `revision`."""
    result = solve(benchmark("coit_konak_4"), method, seed=7, max_evaluations=9000)
    assert result.objective == pytest.approx(objective, rel=1e-9)


@pytest.mark.parametrize("method", ["ga", "tabu", "tabu_published", "matrix_ga"])
def test_the_last_bit_of_a_logarithm_changes_no_design(method, monkeypatch):
    """As between two processors. Many of these designs tie."""

    def designs():
        clear_cache()
        problem = benchmark("coit_konak_4", {"cost": 190, "weight": 190})
        return [solve(problem, method, seed, max_evaluations=30_000).design for seed in range(12)]

    def one_bit_off(log_fails):
        values = exact(log_fails)
        return np.nextafter(values, np.random.default_rng(0).choice([-np.inf, 0], values.shape))

    here, exact = designs(), evaluator.log_parallel
    monkeypatch.setattr(evaluator, "log_parallel", one_bit_off)
    assert designs() == here
    clear_cache()
