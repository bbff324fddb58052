"""Optima from the papers, and from an independent solver."""

import json

import pytest

from rap_exp import benchmark, solve
from rap_exp.papers.best_runs import compact_design


def optimum(name, budget=None, **options):
    result = solve(benchmark(name, budget, **options))
    assert result.status == "optimal"
    return result


@pytest.mark.parametrize(
    ("weight", "reliability"),
    [(7, 0.3696), (8, 0.48048), (9, 0.6006), (10, 0.64218), (11, 0.72072), (12, 0.770616)],
)
def test_bricker(weight, reliability):
    assert optimum("bricker", {"weight": weight}).objective == pytest.approx(reliability, abs=1e-12)


def test_bricker_design():
    assert compact_design(json.dumps(optimum("bricker").design)) == "111 11 11 1"


def test_two_out_of_n():
    assert optimum("fyffe", {"cost": 200, "weight": 300}, k=2).objective == pytest.approx(
        0.9871968402, abs=1e-9
    )


@pytest.mark.parametrize(("target", "cost"), [(0.9, 72), (0.95, 82), (0.98, 110)])
def test_least_cost(target, cost):
    assert optimum("fyffe", {"cost": None}, minimize="cost", target=target).objective == cost


@pytest.mark.parametrize(
    ("alpha", "bound", "design"),
    [
        (0.5, 0.9818005420, "22 223 55555"),
        (0.1, 0.9555702850, "244 223 14"),
        (0.01, 0.9388666613, "244 224 14"),
        (0.001, 0.9269363072, "244 224 14"),
    ],
)
def test_risk(alpha, bound, design):
    result = optimum("coit_smith_risk", alpha=alpha)
    assert result.objective == pytest.approx(bound, abs=1e-9)
    assert compact_design(json.dumps(result.design)) == design


@pytest.mark.parametrize(("alpha", "life"), [(0.5, 119.29270), (0.1, 46.09920), (0.01, 15.22751)])
def test_life_percentile(alpha, life):
    result = optimum("shahriari", {"cost": 130, "weight": 170}, repair_rate=0, alpha=alpha)
    assert result.objective == pytest.approx(life, abs=1e-5)


@pytest.mark.parametrize(
    ("rate", "reliability"), [(1, 0.9966489636), (0.1, 0.9358998084), (0, 0.8487619830)]
)
def test_shahriari(rate, reliability):
    result = optimum("shahriari", repair_rate=rate)
    assert result.objective == pytest.approx(reliability, abs=1e-9)
    if rate == 1:
        assert result.usage == pytest.approx({"cost": 499.9875, "weight": 220}, abs=1e-4)


@pytest.mark.parametrize(
    ("budget", "upgrades", "reliability"),
    [
        (10, 0, 0.0490458355),
        (500, 2, 0.1971654848),
        (1000, 3, 0.3953167970),
        (1500, 3, 0.3953167970),
    ],
)
def test_wu(budget, upgrades, reliability):
    result = optimum("wu_retrofit", {"cost": budget})
    assert result.reliability == pytest.approx(reliability, abs=1e-9)
    assert result.usage["cost"] == pytest.approx(175.569356 * upgrades, abs=1e-5)


@pytest.mark.parametrize(
    ("redundancy", "reliability"),
    [("active", 0.9700480719), ("cold", 0.9862014099), ("choose", 0.9874178583)],
)
def test_standby(redundancy, reliability):
    assert optimum("coit_erlang", redundancy=redundancy).objective == pytest.approx(
        reliability, abs=1e-9
    )
