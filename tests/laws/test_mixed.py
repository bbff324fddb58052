"""Tables that mix laws, structures and aims, against enumeration."""

import math
import random

import numpy as np
import pytest

from rap_exp import evaluate, frontier, solve
from rap_exp.api import advice
from rap_exp.views.design.advice_text import describe_margin, describe_shortfalls
from tests.support.mixed_problems import LAWS, check, mixed_problem
from tests.support.systems import FORMS, series

TOLERANCE = 1e-7  # of the oracle's matrix exponential


@pytest.mark.parametrize("form", [series, *FORMS.values()])
@pytest.mark.slow
def test_dp_agrees_with_enumeration(form):
    cases = [mixed_problem(random.Random(seed), form) for seed in range(100)]
    seen = [check(case, solve(case.problem), TOLERANCE) for case in cases]
    assert min(seen.count("optimal"), seen.count("infeasible")) > 3


@pytest.mark.parametrize("law", LAWS)
def test_every_general_method_serves_each_law(law):
    hits = []
    for seed in range(12):
        case = mixed_problem(random.Random(seed), series, [law], (2, 3))
        check(case, solve(case.problem, "ip"), TOLERANCE)
        for method in ("ga", "tabu") if case.optimum() is not None else ():
            result = solve(case.problem, method, seed, max_evaluations=6000)
            hits.append(math.isclose(result.log_reliability, case.optimum(), rel_tol=TOLERANCE))
            assert evaluate(case.problem, result.design).objective == result.objective
    assert sum(hits) >= 0.9 * len(hits)


def cases(law):
    forms = [series, series, *FORMS.values()]
    return [
        mixed_problem(random.Random(n), forms[n % 5], [law, "active"], (2, 3)) for n in range(15)
    ]


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.slow
def test_frontiers_are_complete(law):
    for case in cases(law):
        points = frontier(case.problem, "weight")
        for weight in set(case.usage["weight"][case.fitting()].tolist()):
            best = case.optimum(case.problem.budget | {"weight": weight})
            assert points[points.weight <= weight].objective.max() == pytest.approx(math.exp(best))
        assert points.objective.is_monotonic_increasing


@pytest.mark.parametrize("effort", [None, 1, 4])
@pytest.mark.parametrize("law", LAWS)
@pytest.mark.slow
def test_advice_is_true_or_says_that_it_is_unproven(law, effort):
    for case in cases(law):
        problem, result = case.problem, solve(case.problem)
        if result.design is None:
            check_shortfalls(case, advice.shortfalls(problem, effort=effort), effort)
            continue
        for name, margin in advice.margins(problem, result, effort=effort).items():
            words = describe_margin(problem, result, name, margin)
            others = {other: x for other, x in problem.budget.items() if other != name}
            best = case.optimum()
            better = case.fitting(others) & (case.value > best * (1 - TOLERANCE))
            nearly = case.fitting(others) & (case.value > best * (1 - 1e-12))
            needed, at_least = (case.usage[name][x].min(initial=np.inf) for x in (better, nearly))
            assert effort or "not" not in words.split()
            if words.startswith("nothing"):
                assert needed > problem.budget[name] + 1
            if "no larger amount" in words:
                assert needed == np.inf
            if "more gives" in words:
                assert margin.next_gain.objective >= at_least - 1e-6
                assert "not proven" in words or margin.next_gain.objective <= needed + 1e-6


def check_shortfalls(case, found, effort):
    budget, words = case.problem.budget, " ".join(describe_shortfalls(case.problem, found))
    least = {
        name: case.usage[name][case.fitting({c: x for c, x in budget.items() if c != name})].min(
            initial=np.inf
        )
        for name in budget
    }
    assert ("single budget is not enough" not in words) or min(least.values()) == np.inf
    for name, needed, alone, proven in found:
        right = least[name] if alone else case.usage[name].min()
        assert proven or (effort and ("at most" in words or "not known" in words))
        assert (
            needed == pytest.approx(right) if proven else needed is None or needed >= right - 1e-6
        )
    assert {name for name in budget if least[name] < np.inf} <= {each.resource for each in found}
