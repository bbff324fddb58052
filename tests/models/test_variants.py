"""Demand curves, the mixed strategy, growth and large fleets: reference values and awkward input.

The literature's optima here are recalled, and were confirmed by an independent solver.
"""

import json
import math
import re

import highspy
import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import rap_exp
from rap_exp import Heuristic, Problem, benchmark, evaluate, load_problem, solve
from rap_exp.api.importance import subsystem_importance
from rap_exp.errors import InputError
from rap_exp.parts.growth import Growth
from rap_exp.reading.design_file import read_design
from tests.support.in_process import cli

slow = pytest.mark.slow
PLANT = pd.DataFrame(
    [("A", "big", 0.95, 100, 5), ("A", "small", 0.9, 50, 2), ("B", "only", 0.98, 80, 3)],
    columns=["subsystem", "component", "availability", "capacity", "cost"],
)
DESIGN = {"A": {"units": {"big": 1, "small": 2}}, "B": {"units": {"only": 2}}}
CURVE = "150:25,100:35,50:40"


def plant(demand=CURVE, **options):
    return Problem(PLANT, measure="availability", demand=demand, **options)


def one_part(active, spares, life=None, **options):
    table = pd.DataFrame([{"subsystem": "A", **(life or {"failure_rate": 0.01})}])
    options = {"mission_time": 100, "switch_reliability": 0.99, "redundancy": "mixed"} | options
    return Problem(table, **options), {"A": {"units": {"A": active + spares}, "active": active}}


def test_the_worked_example_of_a_demand_curve():
    result = evaluate(plant(), DESIGN)
    assert result.objective == pytest.approx(0.9584008, abs=1e-12)
    assert result.to_dict()["loss_of_load_probability"] == pytest.approx(0.0415992, abs=1e-12)
    # A has 0, 50, 100, 150 or 200, and B has 0, 80 or 160.
    a = {0: 0.0005, 50: 0.009, 100: 0.05, 150: 0.171, 200: 0.7695}
    b, curve = {0: 0.0004, 80: 0.0392, 160: 0.9604}, {150: 0.25, 100: 0.35, 50: 0.4}
    short = sum(a[x] * b[y] * curve[d] * max(d - min(x, y), 0) for x in a for y in b for d in curve)
    assert result.expected_unserved_demand == pytest.approx(short)
    alone = math.exp(result.subsystems["B"])
    shares = subsystem_importance(plant(), result).criticality
    assert shares[0] == pytest.approx((alone - result.objective) / 0.0415992)


def test_every_form_of_a_curve_is_the_same_problem(tmp_path):
    (tmp_path / "load.csv").write_text("Hours;Load\n25;150\n35;100\n30;50\n10;50\n")
    (tmp_path / "bare.csv").write_text("150,25\n100,35\n50,40\n")
    pairs = [[50, 40], [150, 25], [100, 35]]
    frame = pd.DataFrame(pairs, columns=["level", "duration"])
    forms = pairs, dict(pairs), frame, tmp_path / "load.csv", str(tmp_path / "bare.csv")
    assert {plant(form).key for form in forms} == {plant().key} != {plant("150:25,100:75").key}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"demand": "100:20,80"}, "not a level with its duration"),
        ({"demand": "100:-1"}, "not negative"),
        ({"demand": "0:5"}, "level above 0"),
        ({"demand": "100:2h,50:30%"}, "same kind of unit"),
        ({"demand": "nowhere.csv"}, "nowhere.csv"),
        ({"demand": "9000:1,8000:1"}, "nothing can meet"),
        ({"structure": "A | B"}, "in series"),
        ({"alpha": 0.1}, "not their order"),
        ({"k": 2}, "Give only one"),
        ({"switch": "twice"}, "each or once"),
        ({"growth": {"cost": "__import__('os')"}}, "where it needs n, a number"),
        ({"growth": {"cost": "2n"}}, "an operator"),
        ({"growth": {"cost": "exp(n"}}, "closing bracket"),
        ({"growth": {"cost": "(" * 119}}, "ends where"),
        ({"growth": {"cost": "(" * 5000}}, "limit of 120"),
        ({"growth": {"cots": "n^2"}}, "cots"),
        ({"growth": "n^2"}, "volume=n"),
        ({"growth": {"cost": "3-n"}, "budget": {"cost": 9}}, "is -1 at n = 4"),
        ({"growth": {"cost": "1/(n-1)"}, "budget": {"cost": 9}}, "is inf at n = 1"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        plant(**options)


@pytest.mark.parametrize("header", ["hours", "share exceeded", "hour of day"])
def test_a_timetable_or_a_cumulative_curve_is_not_taken_for_durations(header):
    with pytest.raises(InputError, match="how long each level lasts"):
        plant(pd.DataFrame({header: range(1, 25), "load": range(150, 30, -5)}))


@slow
def test_an_exported_mixed_strategy_has_the_same_optimum(tmp_path):
    rap_exp.export(benchmark("coit_mixed"), path := tmp_path / "mixed.lp")
    highs = highspy.Highs()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.readModel(str(path))
    highs.run()
    scale = float(re.search(r"objective / ([^)]+)", path.read_text())[1])
    assert math.exp(-highs.getObjectiveValue() / scale) == pytest.approx(0.99233788, abs=1e-8)


def test_what_cannot_serve_a_variant_says_why(tmp_path):
    with pytest.raises(InputError, match="demand curve"):
        solve(plant(), "ip")
    with pytest.raises(InputError, match="demand curve"):
        rap_exp.export(plant(), tmp_path / "plant.lp")
    with pytest.raises(InputError, match="linear in the number"):
        solve(benchmark("prasad_kuo"), "greedy")
    for options in ({"k": 2}, {"repair_rate": 1}, {"common_cause": 0.1}, {"load_exponent": 1}):
        with pytest.raises(InputError, match="active units and cold spares"):
            one_part(2, 1, **options)
    with pytest.raises(InputError, match="from 1 to 3"):
        evaluate(*one_part(0, 3))


@pytest.mark.parametrize(
    ("formula", "at_three"),
    [("-n^2 + 20", 11), ("2^n^2", 512), ("12/n/2", 2), ("N**-1", 1 / 3), ("ceil(n/2)*1e1", 20)],
)
def test_formulas_follow_the_usual_precedence(formula, at_three):
    assert Growth("x", formula).factors(np.array([0, 3])).tolist() == pytest.approx([0, at_three])


def test_grown_decimal_amounts_fit_a_budget_exactly():
    table = pd.DataFrame({"subsystem": ["A"], "reliability": [0.5], "volume": [0.1]})
    problem = Problem(table, {"volume": 0.9}, growth={"volume": "n^2"})
    result = evaluate(problem, {"A": {"units": {"A": 3}}})
    assert (result.usage, result.faults) == ({"volume": 0.9}, ())


@pytest.mark.parametrize(
    ("active", "spares", "switch", "expected"),
    [(2, 1, "each", 0.8683874599), (1, 2, "each", 0.9123594081), (1, 2, "once", 0.9141804113)],
)
def test_reference_values_of_the_mixed_strategy(active, spares, switch, expected):
    result = evaluate(*one_part(active, spares, switch=switch))
    assert result.objective == pytest.approx(expected, abs=1e-10)
    assert result.design["A"]["active"] == active


@pytest.mark.parametrize(
    ("life", "distribution"),
    [
        ({"failure_rate": 0.05, "erlang_shape": 3}, stats.gamma(3, scale=20)),
        ({"failure_rate": 0.6}, stats.expon(scale=1 / 0.6)),
        ({"failure_rate": 1e-7}, stats.expon(scale=1e7)),
        ({"weibull_shape": 1.7, "weibull_scale": 70}, stats.weibull_min(1.7, scale=70)),
    ],
)
def test_the_mixed_strategy_agrees_with_integration(life, distribution):
    def integral(spare):
        def integrand(t):
            return 3 * distribution.cdf(t) ** 2 * distribution.pdf(t) * spare(100 - t)

        return integrate.quad(integrand, 0, 100, epsabs=0, epsrel=1e-8)[0]

    value = evaluate(*one_part(3, 1, life, switch_reliability=1)).log_reliability
    works = 1 - distribution.cdf(100) ** 3 if value > -20 else 3 * distribution.sf(100)
    assert math.exp(value) == pytest.approx(works + integral(distribution.sf), rel=1e-6, abs=0)
    assert -math.expm1(value) == pytest.approx(integral(distribution.cdf), rel=1e-6, abs=0)


def test_the_mttf_of_the_mixed_strategy():
    assert rap_exp.mttf(*one_part(2, 2)) == pytest.approx(150 + 99 + 98.01)
    assert rap_exp.mttf(*one_part(2, 2, switch="once")) == pytest.approx(150 + 0.99 * 200)


@slow
@pytest.mark.parametrize(
    ("name", "targets", "costs"),
    [
        ("levitin_4", (0.9, 0.96, 0.99), (5.423, 7.009, 8.18, 5.986, 7.303, 8.328)),
        ("levitin_5", (0.975, 0.98, 0.99), (12.855, 14.77, 15.87, 16.45, 16.52, 17.05)),
    ],
)
def test_levitins_optima(name, targets, costs):
    results = [solve(benchmark(name, target=t, mixing=m)) for m in (True, False) for t in targets]
    assert [(r.status, r.objective) for r in results] == [("optimal", cost) for cost in costs]


@slow
@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("coit_erlang", {"redundancy": "cold"}, 0.98620141),
        ("coit_erlang", {"redundancy": "cold", "switch": "once"}, 0.98634317),
        ("coit_erlang", {}, 0.98741786),
        ("coit_erlang", {"switch": "once"}, 0.98751980),
        ("coit_erlang", {"redundancy": "mixed"}, 0.99233503),
        ("coit_mixed", {}, 0.99233788),
        ("prasad_kuo", {"subsystems": 36}, 0.51997597),
        ("prasad_kuo", {"subsystems": 38}, 0.51098860),
        ("prasad_kuo", {"subsystems": 40}, 0.50599242),
        ("prasad_kuo", {"subsystems": 42}, 0.47966355),
        ("prasad_kuo", {}, 0.40695475),
        ("coit_liu", {}, 0.4466131),
    ],
)
def test_other_optima(name, options, expected):
    result = solve(benchmark(name, **options))
    digits = 7 if name == "coit_liu" else 8
    assert (result.status, round(result.objective, digits)) == ("optimal", expected)


def test_a_size_without_published_budgets_needs_its_own():
    with pytest.raises(InputError, match="For 10, give your own"):
        benchmark("prasad_kuo", subsystems=10)


def test_a_fleet_of_32_generators():
    sizes = [10, 21, 45, 70, 110, 150, 190, 320]
    table = pd.DataFrame({"subsystem": "Plant", "component": [f"G{x}" for x in sizes]})
    table = table.assign(capacity=sizes, availability=0.95)
    problem = Problem(table, measure="availability", demand=3000, max_units=32)
    result = evaluate(problem, {"Plant": {"units": dict.fromkeys(table.component, 4)}})
    assert result.objective == pytest.approx(0.9802356682, abs=1e-10)


@slow
@pytest.mark.parametrize("demand", ["17000", "17000:1,15000:3"])
def test_a_fleet_of_200_unlike_units(demand, tmp_path):
    rng = np.random.default_rng(0)
    tenths, mttr = rng.choice(np.arange(100, 1900), 200, replace=False), rng.integers(20, 99, 200)
    table = pd.DataFrame({"subsystem": "Plant", "component": [f"G{n}" for n in range(200)]})
    table = table.assign(capacity=tenths / 10, mtbf=1000, mttr=mttr, units=1, cost=1)
    table.to_csv(path := tmp_path / "fleet.csv", index=False)
    masses = np.eye(1, tenths.sum() + 1)[0]
    for size, works in zip(tenths, 1000 / (1000 + mttr), strict=True):
        masses = masses * (1 - works) + np.roll(masses, size) * works
    printed = cli("evaluate", path, "--measure", "availability", "--demand", demand, "--json")
    answer = json.loads(printed.out)
    curve = {17000: 0.25, 15000: 0.75} if ":" in demand else {17000: 1}
    lost = sum(share * masses[: 10 * level].sum() for level, share in curve.items())
    assert (1 - answer["reliability"], answer["faults"]) == (pytest.approx(lost), [])
    if ":" in demand:
        capacity = np.arange(len(masses)) / 10
        short = sum(share * masses @ np.maximum(x - capacity, 0) for x, share in curve.items())
        assert answer["expected_unserved_demand"] == pytest.approx(short)


@slow
def test_a_curve_with_too_few_repairmen_averages_the_constant_demands():
    table = PLANT.drop(columns="availability").assign(mtbf=[100, 50, 80], mttr=10)
    design = {name: entry | {"repairmen": 1} for name, entry in DESIGN.items()}
    at = {
        demand: evaluate(Problem(table, measure="availability", demand=demand), design).objective
        for demand in (150, 100, 50, CURVE)
    }
    assert at[CURVE] == pytest.approx(0.25 * at[150] + 0.35 * at[100] + 0.4 * at[50])


@slow
def test_the_scorer_scores_a_curve_as_the_model_does():
    problem = plant(budget={"cost": 20}, growth={"cost": "n^1.1"}, max_units=4)

    class Sampler(Heuristic):
        def explore(self, scorer, search):
            rows = scorer.sample(300)
            for row, objective in zip(rows[:10], scorer(rows).objective, strict=False):
                assert objective == pytest.approx(evaluate(problem, scorer.named(row)).objective)
            assert scorer([0, 0, 1]).objective == 0

    assert solve(problem, Sampler()).objective == pytest.approx(solve(problem).objective)


@slow
def test_growth_replaces_the_forms_of_an_rrap_and_its_caution():
    table = pd.DataFrame({"stage": [1, 2], "alpha": [2e-5, 1e-5], "beta": 1.5})
    named = table.assign(volume=[2, 3], weight=[7, 8])
    expected = solve(Problem(named, {"cost": 150, "volume": 40, "weight": 120}, mission_time=1000))
    short = table.assign(v=[2, 3], w=[7, 8]), {"cost": 150, "v": 40, "w": 120}
    assert len(Problem(*short, mission_time=1000, warn=False).cautions) == 2
    problem = Problem(*short, mission_time=1000, growth={"v": "n^2", "w": "n*exp(n/4)"})
    assert not problem.cautions
    assert solve(problem).objective == pytest.approx(expected.objective, abs=1e-9)


@slow
def test_a_problem_file_keeps_the_options(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    PLANT.to_csv("plant.csv", index=False)
    (tmp_path / "load.csv").write_text("level,duration\n150,25\n100,35\n50,40\n")
    (tmp_path / "out").mkdir()
    expected = plant(budget={"cost": 30}, growth={"cost": "n^2"}, switch="once")
    for demand in (CURVE, "load.csv"):
        options = "--measure", "availability", "--growth", "cost=n^2", "--switch", "once"
        more = "--budget", "cost=30", "--demand", demand, "--force"
        cli("init", "plant.csv", *options, *more, "-o", "out/plant.yaml")
        assert load_problem("out/plant.yaml").key == expected.key
    assert "../load.csv" in (tmp_path / "out" / "plant.yaml").read_text()
    printed = cli("solve", "out/plant.yaml", "-o", "review.html").out
    assert "loss-of-load probability" in printed and "expected unserved demand" in printed


@slow
def test_a_mixed_design_is_drawn_and_read_back(tmp_path):
    bill, drawing = tmp_path / "bill.csv", tmp_path / "design.svg"
    solved = json.loads(cli("solve", "coit_mixed", "--json", "-o", bill, "-o", drawing).out)
    again = json.loads(cli("evaluate", "coit_mixed", "--design", bill, "--json").out)
    assert (again["design"], again["cautions"]) == (solved["design"], [])
    assert evaluate(benchmark("coit_mixed"), read_design(bill)).design == solved["design"]
    spares = sum(sum(c["units"].values()) - c["active"] for c in solved["design"].values())
    assert drawing.read_text().count('class="spare"') == spares > 0
