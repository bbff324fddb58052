"""Each law against independently computed values, closed forms and a simulation."""

import json
import math
import random

import numpy as np
import pandas as pd
import pytest

from rap_exp import InputError, Problem, benchmark, evaluate, frontier, mttf, solve
from rap_exp.laws.active import Active
from rap_exp.laws.law import Figures
from rap_exp.laws.markov import chain
from tests.support import oracle
from tests.support.in_process import cli, sweep
from tests.support.machine import EXAMPLES
from tests.support.simulation import simulated

R = math.exp(-0.1)
UP = {"measure": "availability"}


def one(units, repairmen=None, rows=({},), **given):
    """A subsystem with a part for each row. What is no option of Problem goes in every row."""
    options = {k: given.pop(k) for k in ("mission_time", "measure") if k in given}
    table = pd.DataFrame(
        [{"subsystem": "A", "component": f"p{j}", **given, **row} for j, row in enumerate(rows)]
    )
    counts = {f"p{j}": n for j, n in enumerate(units if isinstance(units, list) else [units])}
    crew = {} if repairmen is None else {"repairmen": repairmen}
    return Problem(table, max_units=40 if sum(counts.values()) > 8 else 8, **options), {
        "A": {"units": counts, **crew}
    }


WARM = {"redundancy": "warm"}
LOADED = {"failure_rate": 0.005, "k": 2, "mission_time": 100}
MENDED = {"failure_rate": 0.01, "repair_rate": 0.1, **UP}
SIZES = [{"capacity": 100, "reliability": 0.95}, {"capacity": 50, "reliability": 0.9}]
REFERENCES = [
    (0.8951257778, one(2, failure_rate=1e-3, standby_failure_rate=2e-4, mission_time=500, **WARM)),
    (0.9011947287, one(4, standby_failure_rate=0.001, **LOADED, **WARM)),
    (0.8282412156, one(4, load_exponent=0, **LOADED)),
    (0.8800679821, one(4, load_exponent=0.5, **LOADED)),
    (0.9196986029, one(4, load_exponent=1, **LOADED)),
    (0.9672500888, one(4, load_exponent=2, **LOADED)),
    (0.9827157021, one(2, reliability=R, common_cause=0.1)),
    (0.9693099189, one(3, reliability=R, common_cause=0.1, k=2)),
    (0.9909440830, one([1, 1], rows=[{}, {}], reliability=R, common_cause=0.1)),
    (0.9905, one([1, 2], rows=SIZES, demand=100)),
    (0.9836065574, one(2, 1, **MENDED)),
    (0.9516837482, one(3, 1, k=2, **MENDED)),
    (0.9767092412, one(3, 3, k=2, **MENDED)),
    (0.9646302251, one(3, 1, k=2, redundancy="cold", **MENDED)),
    (0.9897468413, one(5, 2, k=3, **MENDED)),
    (0.8121078703, one(2, 1, mtbf=1000, mttr=25, redundancy="cold", mission_time=8760)),
]


@pytest.mark.parametrize(("value", "case"), REFERENCES)
def test_reference_values(value, case):
    assert evaluate(*case).objective == pytest.approx(value, abs=1e-10)


def test_reference_systems():
    table = pd.DataFrame({"subsystem": ["A", "B"], "mtbf": [9000, 2000], "mttr": [6, 20]})
    design = {"A": {"units": {"A": 1}}, "B": {"units": {"B": 2}}}
    assert evaluate(Problem(table, **UP), design).objective == pytest.approx(
        0.9992358132, abs=1e-10
    )
    assert solve(benchmark("fyffe", common_cause=0.1)).objective == pytest.approx(
        0.9743145541, abs=1e-10
    )


@pytest.mark.parametrize(("cost", "value"), [(200, 0.8758126919), (260, 0.9314248780)])
def test_load_sharing_with_an_interconnection_cost(cost, value):
    options = {"repair_rate": 0, "mixing": False, "load_exponent": 0.5, "interconnection": 0.25}
    assert solve(benchmark("shahriari", {"cost": cost}, **options)).objective == pytest.approx(
        value, abs=1e-10
    )


RATES = [{"failure_rate": 0.02, "capacity": 60}, {"failure_rate": 0.008, "capacity": 40}]
REPAIRS = [row | {"repair_rate": rate} for row, rate in zip(RATES, (0.1, 0.02), strict=True)]
SIMULATED = {
    "warm": one(4, standby_failure_rate=0.002, switch_reliability=0.9, **LOADED, **WARM),
    "cold with repair": one(3, 1, failure_rate=0.03, mttr=20, redundancy="cold", mission_time=100),
    "warm with repair": one(3, 1, standby_failure_rate=0.003, mttr=50, **LOADED, **WARM),
    "load sharing": one([2, 1], rows=RATES, load_exponent=1.5, mission_time=300),
    "load sharing with repair": one([2, 2], 1, rows=REPAIRS, load_exponent=1, k=3, mission_time=99),
    "common cause": one([2, 2], rows=RATES, common_cause=0.3, k=2, mission_time=60),
    "capacity": one([2, 2], rows=RATES, demand=100, mission_time=50),
    "capacity and common cause": one(
        [2, 3], rows=RATES, demand=90, common_cause=0.2, mission_time=50
    ),
    "capacity with repair": one([2, 2], 1, rows=REPAIRS, demand=100, mission_time=200),
    "duty": one(3, duty=0.4, **LOADED),
    "availability": one([2, 2], 1, rows=REPAIRS, k=2, **UP),
    "availability of a capacity": one([2, 2], 2, rows=REPAIRS, demand=140, **UP),
    "availability on standby": one(3, 1, k=2, standby_failure_rate=0.005, **MENDED, **WARM),
}


@pytest.mark.parametrize("name", SIMULATED)
def test_a_simulation_agrees(name):
    problem, design = SIMULATED[name]
    trials = simulated(problem, design["A"], random.Random(1))
    margin = 4 * trials.std() / math.sqrt(len(trials))
    assert margin < 0.025
    assert evaluate(problem, design).objective == pytest.approx(trials.mean(), abs=margin)


def test_cold_weibull_keeps_its_digits_with_many_spares():
    case = one(30, weibull_shape=0.6, weibull_scale=1, redundancy="cold", mission_time=40)
    assert evaluate(*case).objective == pytest.approx(0.5963055, abs=1e-7)


@pytest.mark.parametrize("repairmen", [1, 2, 3])
def test_availability_keeps_its_digits(repairmen):
    odds = 1e-5
    shares = np.cumprod([1, *((3 - n) * odds / min(n + 1, repairmen) for n in range(3))])
    found = evaluate(*one(3, repairmen, mtbf=1e5, mttr=1, **UP))
    assert found.details["unavailability"] == pytest.approx(
        shares[-1] / shares.sum(), rel=1e-12, abs=0
    )
    assert evaluate(*one(3, availability=0.99999, **UP)).details["nines"] == pytest.approx(
        15, abs=1e-12
    )


def test_stiff_chains():
    rates, repairs = [1e-5, 2e-5, 1e-5], [10, 1 / 24, 1 / 720]
    rows = [{"failure_rate": a, "repair_rate": b} for a, b in zip(rates, repairs, strict=True)]
    found = evaluate(*one([1, 1, 1], 1, rows=rows, mission_time=87_600))
    works, hours = oracle.repairable(rates, repairs, 1, 1, 87_600)
    assert (found.objective, found.details["repair_hours"]) == pytest.approx(
        (works, hours), rel=1e-8
    )
    quick = evaluate(*one(2, 1, mtbf=1e4, mttr=1 / 120, mission_time=87_600))
    assert -quick.log_reliability == pytest.approx(87_600 * 2e-8 / (120 + 3e-4), rel=1e-6)


def test_the_dense_methods_agree_with_stepping(monkeypatch):
    cases = [SIMULATED[name] for name in ("capacity with repair", "availability of a capacity")]
    stepped = [evaluate(*case) for case in cases]
    stepping = chain.solve

    def giving_up(rows, dynamics, repair_rates, time, space, found):
        stepping(rows[:1], dynamics, repair_rates, time, space, found)
        surplus = rows[0, :-1] @ dynamics.weights - dynamics.needed
        return 0, chain.enumerate_states(
            rows[0], surplus, time == math.inf, dynamics, repair_rates, space
        )

    monkeypatch.setattr(chain, "solve", giving_up)
    for case, expected in zip(cases, stepped, strict=True):
        assert evaluate(*case).details == pytest.approx(expected.details, rel=1e-11)
        assert evaluate(*case).log_reliability == pytest.approx(expected.log_reliability, rel=1e-11)


TIMELESS = {"measure": "mttf"}


@pytest.mark.parametrize(
    ("life", "case"),
    [
        (
            557.1428571428571,
            one([1, 1], rows=[{"failure_rate": 0.005}, {"failure_rate": 0.002}], **TIMELESS),
        ),
        (3e9, one(3, fit=1, redundancy="cold", **TIMELESS)),
        (7 * math.gamma(1 + 1 / 0.3), one(1, weibull_shape=0.3, weibull_scale=7, **TIMELESS)),
        (7 * math.gamma(1 + 1 / 25), one(1, weibull_shape=25, weibull_scale=7, **TIMELESS)),
        (
            3 * math.gamma(1.5),
            one(3, weibull_shape=2, weibull_scale=1, redundancy="cold", **TIMELESS),
        ),
        ((3e-4 + 0.1) / 2e-8, one(2, 1, failure_rate=1e-4, repair_rate=0.1, **UP)),
        (
            100 + 1 / 0.012,
            one(2, failure_rate=0.01, standby_failure_rate=0.002, **WARM, **TIMELESS),
        ),
        (100 * (2 / 1 - 1 / 1.9), one(2, failure_rate=0.01, common_cause=0.1, mission_time=1)),
        (math.inf, one(1, failure_rate=0, **TIMELESS)),
        (0, one(1, failure_rate=1, k=2, **TIMELESS)),
        (None, one(1, reliability=0.9)),
    ],
)
def test_mttf_is_its_closed_form(life, case):
    assert mttf(*case) == (life and pytest.approx(life, rel=1e-8))


def answer(tmp_path, text, *arguments, status=0):
    (tmp_path / "parts.csv").write_text(text)
    printed = cli(arguments[0], tmp_path / "parts.csv", *arguments[1:], "--json", status=status)
    return printed if status else json.loads(printed.out)


def test_evaluate_needs_neither_a_mission_time_nor_a_design(tmp_path):
    found = answer(
        tmp_path,
        "subsystem,failure_rate,k\nA,0.005,1\nB,0.002,2\n",
        "evaluate",
        "--structure",
        "A | B",
    )
    assert (found["mttf"], found["reliability"]) == (pytest.approx(200 + 250 - 1 / 0.009), None)
    assert found["design"]["B"]["units"] == {"B": 2}


def test_a_design_that_names_no_repairmen_has_one_for_each_unit(tmp_path):
    table = "subsystem,mtbf,mttr,k,units{}\nDisks,50000,48,4,6{}\n"
    assumed = answer(tmp_path, table.format("", ""), "evaluate", "--mission-time", "8760")
    assert assumed["reliability"] == pytest.approx(0.999990465, abs=1e-9)
    assert "repair starts at once" in assumed["assumptions"][0] and not assumed["cautions"]
    none = answer(tmp_path, table.format(",repairmen", ",0"), "evaluate", "--mission-time", "8760")
    assert (none["reliability"] < 0.95, none["cautions"]) == (True, [])


def test_repairmen_are_charged_to_what_is_money():
    table = pd.read_csv(EXAMPLES / "compressors.csv")
    expected = solve(Problem(table, {"cost": 70_000}, mission_time=8760)).objective
    for name, options in (("price", {}), ("Outlay (€)", {}), ("Kosten", {"money": "Kosten"})):
        problem = Problem(
            table.rename(columns={"cost": name}), {name: 70_000}, mission_time=8760, **options
        )
        assert solve(problem).objective == expected
    with pytest.raises(InputError, match="--money kosten"):
        Problem(table.rename(columns={"cost": "Kosten"}), {"Kosten": 70_000}, mission_time=8760)


def test_the_fewest_units_for_a_target():
    table = pd.DataFrame({"subsystem": ["A", "B"], "reliability": [0.9, 0.99]})
    assert solve(Problem(table, minimize="units", target=0.999)).objective == 4 + 2


@pytest.mark.slow
def test_availability_in_least_cost_frontiers_and_sweeps(tmp_path):
    path = EXAMPLES / "compressors.csv"
    problem = Problem(path, {"cost": 90_000}, mission_time=8760, **UP)
    point = frontier(problem, "cost").iloc[10]
    least = solve(problem.replace(minimize="cost", target=point.objective))
    assert (least.status, least.objective) == ("optimal", pytest.approx(point.cost))
    grid = (
        "problem=table",
        f"problem.parts='{path}'",
        "problem.measure=availability",
        "method=dp,ga",
    )
    assert "2 done" in sweep(
        tmp_path / "sweep", *grid, "problem.budget.cost=9e4", "problem.mission_time=8760"
    )


def test_a_subclass_of_active_is_not_bypassed():
    class Halved(Active):
        def figures(self, rows, time):
            return Figures(super().figures(rows, time).value + math.log(0.5))

    problem = benchmark("bricker", max_units=2)
    vars(problem).update(laws=tuple(Halved(spec) for spec in problem.specs), menu_key="halved")
    for method in ("dp", "ga"):
        assert solve(problem, method).objective == pytest.approx(
            solve(benchmark("bricker", max_units=2)).objective / 16
        )


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"reliability": 0.9, "common_cause": 10}, "between 0 and 1"),
        ({"duty": -0.5, **LOADED}, "between 0 and 1"),
        ({"reliability": 0.9, "duty": 0.5}, "a duty needs a failure rate"),
        ({"reliability": 0.9, "capacity": 10, "demand": 100}, "nothing can meet the demand of 100"),
        ({"reliability": 0.9, "demand": 100}, "no capacity"),
        ({"mtbf": 100, **UP}, "availability needs repair data"),
        ({"availability": 0.9}, "--measure availability"),
        ({"common_cause": 0.1, "availability": 0.9, **UP}, "in place of an availability"),
        ({"common_cause": 0.1, "erlang_shape": 2, **MENDED}, "needs a constant failure_rate"),
        ({"common_cause": 0.1, "redundancy": "cold", **LOADED}, "not combine with cold standby"),
        ({"capacity": 9, "demand": 9, "load_exponent": 1, **LOADED}, "does not combine with load"),
        ({**LOADED, **WARM}, "needs a standby_failure_rate"),
        ({"reliability": 0.9, "load_exponent": 1}, "load sharing needs a constant failure_rate"),
    ],
)
def test_what_is_not_served_is_refused_with_its_cause(given, message):
    with pytest.raises(InputError, match=message):
        one(2, **given)
