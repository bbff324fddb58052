"""Checking a design that a paper prints, on a built-in problem."""

import json
import math

import pandas as pd
import pytest

from rap_exp import benchmark, solve
from rap_exp.problem.from_config import DATA
from rap_exp.runtime.installation import config_names
from tests.support.in_process import cli

FYFFE = "333 11 444 1333 222 22 111 1111 12 233 33 1111 11 34"
UNITS, CHANCES = (3, 2, 2, 3, 3), (0.78, 0.872, 0.903, 0.712, 0.788)


def checked(*arguments):
    return json.loads(cli("evaluate", *arguments, "--json").out)


def test_a_design_by_part_numbers_gets_its_reliability_slack_and_distance():
    parts = pd.read_csv(DATA / "fyffe.csv").set_index(["subsystem", "component"])
    units = [parts.loc[[(i, int(j)) for j in mix]] for i, mix in enumerate(FYFFE.split(), 1)]
    works = math.prod(1 - (1 - each.reliability).prod() for each in units)
    cost, weight = (sum(each[name].sum() for each in units) for name in ("cost", "weight"))
    found = checked("fyffe", "--units", FYFFE, "--budget", "weight=195")
    assert found["reliability"] == pytest.approx(works, rel=1e-12)
    assert found["slack"] == {"cost": 130 - cost, "weight": 195 - weight}
    best = solve(benchmark("fyffe", {"weight": 195})).objective
    assert found["distance"] == pytest.approx(best - works, rel=1e-9)


def test_a_rounded_rrap_design_that_beats_the_optimum_is_shown_to_overspend():
    arguments = ("rrap_series", "--units", UNITS, "--reliabilities", CHANCES)
    found, parts = checked(*arguments), pd.read_csv(DATA / "rrap_series.csv")
    triples = zip(parts.cost_factor, UNITS, CHANCES, strict=True)
    cost = sum(a * (-1000 / math.log(r)) ** 1.5 * (n + math.exp(n / 4)) for a, n, r in triples)
    assert found["slack"]["cost"] == pytest.approx(175 - cost) and cost > 175
    assert found["status"] == "infeasible" and found["distance"] < 0
    assert "but only by breaking a rule" in cli("evaluate", *arguments)


@pytest.mark.parametrize(
    "name", sorted(set(config_names("problem")) - {"table", "network", "rrap_large"})
)
@pytest.mark.slow
def test_the_bill_of_any_built_in_optimum_checks_as_optimal(name, tmp_path):
    budget = ["--budget", "cost=40"] * (name == "taboada")
    best = json.loads(cli("solve", name, *budget, "--json", "-o", tmp_path / "b.csv").out)
    found = checked(name, *budget, "--design", tmp_path / "b.csv")
    assert (found["objective"], found["faults"]) == (best["objective"], [])
    assert found["distance"] == pytest.approx(0, abs=1e-12)


def test_standby_and_repairmen_can_be_given():
    design = checked("coit_erlang", "--units", "4x3:active " + "2x1:cold " * 13)["design"]
    assert [design[name]["redundancy"] for name in "12"] == ["active", "cold"]
    design = checked("shahriari", "--units", "2x1+1x2:2 " * len(benchmark("shahriari").subsystems))
    assert design["design"]["1"] == {"units": {"1": 2, "2": 1}, "repairmen": 2}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("fyffe", "--units", "333 11"), "each of the 14 subsystems, but has 2"),
        (("fyffe", "--units", "x " * 14), "'x' does not say which parts"),
        (("fyffe", "--units", FYFFE, "--reliabilities", "0.9"), "does not apply"),
        (("rrap_series", "--reliabilities", CHANCES), "needs the units too"),
        (("rrap_series", "--units", UNITS), "reliability"),
    ],
)
def test_a_design_that_cannot_be_read_is_refused(arguments, message):
    assert message in cli("evaluate", *arguments, status=2)


@pytest.mark.slow
def test_chosen_reliabilities_get_advice_a_shortfall_and_a_review(tmp_path):
    printed = cli("solve", "rrap_bridge", "-o", tmp_path / "r.html")
    assert "each 0.828" in printed and "fewer failures" in printed
    assert "need a choice among listed parts" in (tmp_path / "r.html").read_text()
    assert "volume is short by 7" in cli("solve", "rrap_series", "--budget", "volume=5", status=1)
