"""Single pieces of the models, against closed forms, simulation and brute force."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from benchmarks.accuracy import simulated_bound
from rap_exp import InputError, Problem, benchmark, evaluate, solve
from rap_exp.models.pareto import undominated


def single(**columns):
    return pd.DataFrame([{"subsystem": "A", "component": "x", **columns}])


def reliability(table, units, **options):
    return evaluate(Problem(table, **options), {"A": {"units": {"x": units}}}).reliability


@given(arrays(float, st.tuples(st.integers(1, 150), st.integers(1, 4)), elements=st.integers(0, 6)))
def test_undominated_matches_brute_force(points):
    expected = [
        n
        for n, a in enumerate(points)
        if not any((b <= a).all() and ((b < a).any() or m < n) for m, b in enumerate(points))
    ]
    assert undominated(points).tolist() == expected


@pytest.mark.parametrize(
    ("price", "budget", "units"),
    [
        (0.1, 0.3, 3),
        (0.1, 0.29999999, 2),
        (1 / 3, 1, 3),
        (2 / 3, 2, 3),
        (0.1 + 0.2, 0.9, 3),
        (1249.99, 6249.95, 5),
        (0, 0, 8),
    ],
)
def test_usage_adds_up_exactly(price, budget, units):
    assert solve(Problem(single(reliability=0.5, cost=price), {"cost": budget})).design["A"][
        "units"
    ] == {"x": units}


def test_amounts_that_cannot_be_added_exactly_are_refused():
    table = pd.DataFrame({"subsystem": ["A", "B"], "reliability": 0.9, "cost": [1e15, 1e-3]})
    with pytest.raises(InputError, match="span more than 15 digits"):
        solve(Problem(table, {"cost": 3e15}))


def test_designs_that_round_to_one_still_rank():
    table = pd.DataFrame(
        {"subsystem": "A", "component": ["x", "y"], "failure_probability": [2e-9, 1e-9], "cost": 1}
    )
    result = solve(Problem(table, {"cost": 3}))
    assert result.design["A"]["units"] == {"y": 3}
    assert result.log_reliability == pytest.approx(-1e-27, rel=1e-12, abs=0)


@pytest.mark.parametrize("r", [0, 1])
@pytest.mark.parametrize("method", ["dp", "ip", "ga", "tabu", "greedy", "mwo1", "mwo2", "max_min"])
def test_certain_parts_give_certain_answers(r, method):
    assert solve(Problem(single(reliability=r, cost=0), {"cost": 0}), method).objective == r


def test_cold_weibull_of_shape_one_is_the_exponential():
    options = {"mission_time": 3, "redundancy": "cold", "k": 2, "switch_reliability": 0.9}
    numerical = reliability(single(weibull_shape=1, weibull_scale=2), 5, **options)
    assert numerical == pytest.approx(
        reliability(single(failure_rate=0.5), 5, **options), abs=1e-10
    )


@pytest.mark.parametrize("shape", [0.6, 2.5])
def test_cold_weibull_matches_quadrature(shape):
    from scipy import integrate

    def second_life_ends(chance):  # given the quantile of the first
        return -math.expm1(-((1.5 - (-math.log1p(-chance)) ** (1 / shape)) ** shape))

    expected = 1 - integrate.quad(second_life_ends, 0, -math.expm1(-(1.5**shape)))[0]
    found = reliability(
        single(weibull_shape=shape, weibull_scale=1), 2, mission_time=1.5, redundancy="cold"
    )
    assert found == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("alpha", "tolerance"), [(0.5, 0.003), (0.1, 0.002), (0.01, 0.01)])
def test_the_lognormal_bound_is_near_monte_carlo(alpha, tolerance):
    problem = benchmark("fyffe", alpha=alpha, variance_fraction=0.05)
    result = solve(problem)
    drawn = simulated_bound(problem, result.design, 100_000)
    assert result.objective == pytest.approx(np.quantile(drawn, alpha), abs=tolerance)
    assert result.details == pytest.approx(
        {"mean": drawn.mean(), "standard_deviation": drawn.std()}, abs=1e-4
    )
