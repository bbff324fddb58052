"""Each what-if against a table that is written anew and enumerated or solved by itself."""

import math
import random

import numpy as np
import pandas as pd
import pytest

from rap_exp import Problem, evaluate, read_parts, solve
from rap_exp.api import what_if
from tests.support import systems
from tests.support.machine import EXAMPLES
from tests.support.mixed_problems import configurations, mixed_problem

FORMS = (systems.series, systems.expression, systems.arrows, systems.links)
CASES = {
    "pump_station": ("reliability", {"budget": {"cost": 16_000, "weight": 700}, "max_units": 4}),
    "radio_site": ("MTBF (h)", {"mission_time": 8760, "minimize": "cost", "target": 0.9}),
    "compressors": ("mtbf", {"budget": {"cost": 70_000}, "mission_time": 8760}),
    "voted_sensors": ("failure_rate (FIT)", {"budget": {"cost": 5000}, "mission_time": 8760}),
}


def solved(name, rows):
    problem = Problem(read_parts(rows), warn=False, **CASES[name][1])
    return problem, solve(problem)


def table_of(name):
    """With each subsystem's rules on every row, so that any row can go."""
    rows = pd.read_csv(EXAMPLES / f"{name}.csv")
    rules = rows.columns.intersection(
        ["k", "redundancy", "switch_reliability", "max_units", "hire_cost", "hourly_cost"]
    )
    rows[rules] = rows.groupby("subsystem")[rules].transform("first")
    return rows.astype({CASES[name][0]: float})


@pytest.mark.parametrize("name", CASES)
def test_doing_without_is_the_table_without_that_row(name):
    problem, best = solved(name, rows := table_of(name))
    asked = what_if.doing_without(problem, best.design, range(len(best.design)), math.inf)
    assert len(asked.answers) == asked.questions > 1
    for each in asked.answers:
        others = rows[(rows.subsystem != each.subsystem) | (rows.component != each.part)]
        expected = solved(name, others)[1]
        assert (each.best.status, each.best.objective) == (expected.status, expected.objective)


@pytest.mark.parametrize("name", CASES)
def test_a_regret_is_that_of_the_table_with_that_cell_changed(name):
    problem, best = solved(name, rows := table_of(name))
    asked = what_if.regrets(problem, best.design, range(len(best.design)), math.inf)
    chosen = sum(len(choice["units"]) for choice in best.design.values())
    assert len(asked.answers) == len(rows) + chosen
    column = CASES[name][0]
    scale = {"r": pow, "m": lambda x, by: x / by, "f": lambda x, by: x * by}[column[0].lower()]
    for each in asked.answers:
        other, row = rows.copy(), (rows.subsystem == each.subsystem) & (rows.component == each.part)
        other.loc[row, column] = scale(rows.loc[row, column], each.factor)
        changed, expected = solved(name, other)
        assert each.best.objective == pytest.approx(expected.objective, rel=1e-10)
        same = evaluate(changed, best.design)
        assert each.same.reliability == pytest.approx(same.reliability, rel=1e-10)


@pytest.mark.parametrize("form", FORMS)
def test_holding_a_subsystem_agrees_with_enumeration(form):
    compared = 0
    for seed in range(25):
        case = mixed_problem(rng := random.Random(seed), form, ["fixed"], (2, 4))
        problem = case.problem
        other = solve(problem.with_budget({"cost": problem.budget["cost"] * rng.uniform(0.6, 2)}))
        if other.design is None:
            continue
        asked = what_if.holding(problem, other.design, other.design, math.inf)
        for i, (subsystem, each) in enumerate(zip(problem.subsystems, asked.answers, strict=True)):
            menu = np.array(list(configurations(subsystem, problem.mixing, False)))
            units = other.design[subsystem.name]["units"]
            usage = [
                sum(p.uses(c) * units.get(p.name, 0) for p in subsystem.parts) for c in case.usage
            ]
            works = math.exp(other.subsystems[subsystem.name])
            entry = np.abs(menu[:, [0, 2, 3]] - [works, *usage]).sum(axis=1).argmin()
            values = case.value.take(entry, i)[case.fitting().take(entry, i)]
            assert each.best.status == ("optimal" if values.size else "infeasible")
            if values.size:
                assert each.best.log_reliability == pytest.approx(values.max(), rel=1e-9)
                compared += 1
    assert compared > 20
