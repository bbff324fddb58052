"""The batch scorer against the harness's own scores, and the methods that stand on it."""

import random
import re
import sys
from typing import ClassVar

import numpy as np
import pytest

from rap_exp import (
    Effort,
    Heuristic,
    InputError,
    Problem,
    Scorer,
    Search,
    benchmark,
    evaluate,
    solve,
)
from rap_exp.methods.external import pymoo
from rap_exp.models import model_for
from tests.support import systems
from tests.support.machine import EXAMPLES, ROOT
from tests.support.mixed_problems import mixed_problem
from tests.support.random_problems import random_problem


def scorer_for(problem, **limits):
    return Scorer(model_for(problem), Search(**limits))


def problems():
    for seed in range(12):
        form = [systems.series, systems.expression, systems.arrows, systems.links][seed % 4]
        yield mixed_problem(random.Random(seed), form).problem
        yield random_problem(random.Random(seed), ["risk", "retrofit"][seed % 2])
    yield benchmark("generated", subsystems=3, types=30, max_units=10)
    yield benchmark("rrap_bridge")


def test_scores_are_the_harnesss_under_every_law_and_structure():
    for problem in problems():
        scorer = scorer_for(problem)
        rows = scorer.sample(6)
        scores = scorer(rows)
        for n, row in enumerate(rows):
            truth = evaluate(problem, scorer.named(row))
            used = np.array([truth.usage[name] for name in scorer.resources])
            over = np.maximum(used - [problem.budget[name] for name in scorer.resources], 0)
            assert max(scores.merit[n], -700) == pytest.approx(max(truth.merit, -700), rel=1e-9)
            assert scores.usage[n] == pytest.approx(used)
            assert scores.excess[n, :-1] == pytest.approx(over, abs=1e-6)
            assert (scores.violation[n] == 0) == (not truth.faults)


def test_a_row_keeps_the_rules_exactly_if_mending_leaves_it_alone():
    rng = np.random.default_rng(0)
    for problem in (p for p in problems() if not p.table.forbidden):
        scorer = scorer_for(problem)
        rows = scorer.sample(200)
        rows += rng.integers(-3, 4, rows.shape) * (rng.random(rows.shape) < 1 / scorer.size)
        mended = scorer.mend(rows)
        assert not scorer(mended).excess[:, -1].any()
        assert ((scorer(rows).excess[:, -1] == 0) == (mended == rows).all(axis=1)).all()


def test_amounts_are_in_the_tables_own_units():
    scorer = scorer_for(Problem(EXAMPLES / "pump_station.csv", {"cost": 25_000}))
    row = scorer.mend(scorer.upper)
    cost = row @ [part.usage["cost"] for part in scorer.model.parts]
    objective, excess = scorer(row)
    assert excess.tolist() == [pytest.approx(cost - 25_000), 0] and 0 < objective <= 1
    assert (scorer.model.limits[0], scorer.model.budgets[0]) == (2_500_000, 25_000)


def test_it_counts_stops_keeps_the_best_and_traces_each_gain():
    scorer = scorer_for(benchmark("bricker"), max_evaluations=5)
    rows = [[1, 1, 1, 1], [3, 3, 3, 3], [2, 1, 1, 1], [1, 1, 1, 1], [2, 2, 1, 1], [3, 2, 2, 1]]
    scores = scorer(rows)
    assert scores.objective[[0, 2, 4, 5]] == pytest.approx([0.3696, 0.48048, 0.6006, 0], abs=0.03)
    assert (scorer.search.evaluations, scores.violation[-1]) == (5, np.inf)
    assert [step.evaluations for step in scorer.search.trace] == [1, 3, 5]
    assert scorer.best.tolist() == rows[4]


@pytest.mark.parametrize("name", ["bricker", "rrap_series"])
def test_bad_rows_are_named(name):
    scorer = scorer_for(benchmark(name))
    for bad in (np.nan, np.inf):
        with pytest.raises(InputError, match="not finite"):
            scorer([bad, *scorer.upper[1:]])
    with pytest.raises(InputError, match=r"shape \(2, 3\)"):
        scorer(np.ones((2, 3)))


class Endless(Heuristic):
    serves_fronts: ClassVar[bool] = True

    def explore(self, scorer, search):
        while True:
            scorer(scorer.sample(64))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("bricker", {}),
        ("bricker", {"front": "weight"}),
        ("bricker", {"minimize": "weight", "target": 0.6}),
        ("wu_retrofit", {}),
    ],
)
def test_a_method_that_never_looks_up_is_stopped_at_the_effort(name, options):
    problem = benchmark(name, **options)
    result = solve(problem, Endless(), effort=Effort(evaluations=5001))
    assert (result.evaluations, result.refuted) == (5001, ())
    assert result.objective == pytest.approx(solve(problem).objective)


def test_the_manuals_method_does_well_on_fyffe():
    manual = {}
    page = (ROOT / "docs" / "how-to" / "plugins.md").read_text()
    source = re.search(r"# evolution.py\n(.*?)```", page, re.S)[1]
    exec(source, manual)
    problem = benchmark("fyffe")
    found = [solve(problem, manual["Evolution"](), seed).objective for seed in range(5)]
    assert solve(problem).objective - np.mean(found) < 0.0015
    assert len([line for line in source.splitlines() if line]) <= 20


@pytest.mark.parametrize("algorithm", pymoo.ALGORITHMS)
def test_pymoos_algorithms_spend_the_effort_and_repeat_themselves(algorithm):
    several = algorithm in pymoo.MULTI_OBJECTIVE
    for name in ("taboada", "load_sharing") if several else ("fyffe", "rrap_series"):
        first, again = (
            solve(benchmark(name), "pymoo", effort=Effort(203), algorithm=algorithm, population=20)
            for _ in range(2)
        )
        assert (first.evaluations, first.refuted) == (203, ())
        assert 0 < first.objective == again.objective


@pytest.mark.parametrize("algorithm", ["nsga3", "unsga3"])
def test_equal_violations_are_settled_by_the_seed(algorithm):
    problem, settings = (
        benchmark("taboada", {"weight": 22}),
        {"population": 20, "max_evaluations": 400},
    )
    assert (
        len({solve(problem, "pymoo", algorithm=algorithm, **settings).objective for _ in range(3)})
        == 1
    )


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"algorithm": "psoo"}, "Did you mean 'pso'"),
        ({"algorithm": "NSGA-II"}, "nsga2 looks for a front"),
        ({"algorithm": "DE", "options": {"varient": 1}}, "Did you mean 'variant'"),
    ],
)
def test_bad_settings_of_pymoo_are_named(parameters, message):
    with pytest.raises(InputError, match=message):
        solve(benchmark("bricker"), "pymoo", **parameters)


def test_without_pymoo_the_error_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pymoo", None)
    with pytest.raises(InputError, match=r"pip install 'rap-exp\[pymoo\]'"):
        solve(benchmark("bricker"), "pymoo")
