"""Every method on structures, against enumeration."""

import math
import random

import pytest

from rap_exp import InputError, Method, Outcome, benchmark, evaluate, frontier, solve
from rap_exp.methods.exact.network import branch_and_bound, module_reduction, portfolio, solver
from rap_exp.methods.exact.network.depth_first import DepthFirstSearch
from tests.support.in_process import sweep
from tests.support.mixed_problems import check, mixed_problem
from tests.support.random_problems import random_problem
from tests.support.systems import FORMS, System, expression


def plain(seed, form, subsystems=(2, 6), most=3):
    return mixed_problem(random.Random(seed), form, ["fixed"], subsystems, most)


def in_series(rng, n):
    """Two systems and a last subsystem."""
    a, b = expression(rng, 3), expression(rng, n - 4)
    shifted = b.options["structure"]
    for i in reversed(range(n - 4)):
        shifted = shifted.replace(f"s{i}", f"s{i + 3}")
    text = f"{a.options['structure']} & {shifted} & s{n - 1}"
    return System(
        {"structure": text}, [None] * n, lambda up: a.works(up) and b.works(up[3:]) and up[-1]
    )


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.slow
def test_dp_agrees_with_enumeration(form, monkeypatch):
    """Problems this small would all fold into menus, so every other one is kept from folding."""
    seen = []
    for seed in range(2000):
        monkeypatch.setattr(module_reduction, "MAX_SUMS", 4000 * (seed % 2))
        case = plain(seed, FORMS[form], (2, 5))
        seen.append(check(case, solve(case.problem)))
    assert min(seen.count("optimal"), seen.count("infeasible")) > 100


@pytest.mark.parametrize("search", ["boxes", "descent", "prices", "rounds"])
def test_each_search_finds_the_optimum_by_itself(search, monkeypatch):
    """With no good design to start from, so that a bound that cut off too much would show."""
    monkeypatch.setattr(module_reduction, "MAX_SUMS", 0)
    monkeypatch.setattr(portfolio.NetworkPortfolio, "_anneal", lambda self, sweeps: None)
    if search == "descent":
        monkeypatch.setattr(
            portfolio,
            "BoxSearch",
            lambda net: DepthFirstSearch(net, 1 / net.scales, len(net.works) % 2, 1e9),
        )
    if search == "prices":
        monkeypatch.setattr(
            portfolio.NetworkPortfolio, "try_quick_proof", lambda self, turns=0: None
        )
    if search == "rounds":
        monkeypatch.setattr(portfolio, "STEPS_PER_TURN", 200)
        monkeypatch.setattr(
            portfolio.NetworkPortfolio, "try_quick_proof", lambda self, turns=0: None
        )
        monkeypatch.setattr(solver, "_run_column_generation", lambda *arguments: None)
    monkeypatch.setattr(branch_and_bound, "SMALL_BOX", 3.0)
    for seed in range(150):
        form = in_series if search == "prices" else [*FORMS.values()][seed % 3]
        case = plain(seed, form, (6, 7))
        check(case, solve(case.problem))


@pytest.mark.parametrize("form", FORMS)
def test_least_cost_and_the_frontier_agree_with_enumeration(form, monkeypatch):
    for seed in range(60):
        monkeypatch.setattr(module_reduction, "MAX_SUMS", 4000 * (seed % 2))
        case = plain(seed, FORMS[form], (3, 5))
        costs = sorted(set(case.usage["cost"][case.fitting()].tolist()))
        best = [case.optimum(case.problem.budget | {"cost": cost}) for cost in costs]
        steps = [n for n, x in enumerate(best) if n == 0 or x > best[n - 1] * (1 - 1e-10)]
        ties = [n for n, x in enumerate(best) if n == 0 or x > best[n - 1] * (1 - 1e-14)]
        found = set(frontier(case.problem, "cost").cost)
        assert {costs[n] for n in steps} <= found <= {costs[n] for n in ties}
        if len(steps) > 1 and -(goal := best[steps[1]]) > 1e-9 and best[0] < goal * 1.001:
            least = solve(case.problem.replace(minimize="cost", target=math.exp(goal * 1.0005)))
            assert (least.status, least.objective) == ("optimal", costs[steps[1]])


@pytest.mark.parametrize("method", ["ga", "tabu", "tabu_published", "matrix_ga"])
def test_the_metaheuristics_serve_any_structure(method):
    hits = []
    for seed in range(90):
        case = plain(seed, [*FORMS.values()][seed % 3], (3, 5))
        if case.optimum() is not None and min(case.problem.budget.values()) > 0:
            result = solve(case.problem, method, seed, max_evaluations=8000)
            hits.append(result.design and math.isclose(result.log_reliability, case.optimum()))
            # The trace has the kernel's own figures, and then the model's.
            assert all(step.value <= result.objective + 1e-9 for step in result.trace)
    assert sum(map(bool, hits)) > (0.6 if method == "matrix_ga" else 0.9) * len(hits)


def test_a_retrofit_keeps_its_forbidden_combinations_in_a_structure():
    for seed in range(30):
        problem = random_problem(random.Random(seed), "retrofit").replace(
            structure="s0 & s1 | s2 & s3"
        )
        every = [
            evaluate(problem, {f"s{i}": {"units": {f"c{n // 3**i % 3}": 1}} for i in range(4)})
            for n in range(81)
        ]
        best = max((each.reliability for each in every if not each.faults), default=None)
        assert solve(problem).reliability == (best and pytest.approx(best, rel=1e-12))


def test_the_life_percentile_of_two_in_parallel():
    problem = benchmark("shahriari", {"cost": 60}, repair_rate=0, alpha=0.1, max_units=2)
    problem = problem.replace(
        structure="1 & 2 & 3 & 4 & 5 & 6 & 7 | 8 & 9 & 10 & 11 & 12 & 13 & 14"
    )
    result = solve(problem)
    at_that_time = solve(problem.replace(alpha=None, mission_time=result.objective))
    assert (result.status, at_that_time.status) == ("optimal", "optimal")
    assert at_that_time.objective == pytest.approx(0.9, abs=1e-10)


@pytest.mark.parametrize("family", ["nested", "bridge", "ladder", "grid"])
def test_at_a_limit_the_optimum_lies_between_design_and_bound(family):
    size = 40 if family in ("nested", "bridge") else 17
    problem = benchmark("generated", structure=family, subsystems=size, allowance=7)
    stopped, optimum = solve(problem, max_evaluations=1), solve(problem)
    assert optimum.status == "optimal"
    assert (
        1.2 * optimum.log_reliability
        < stopped.log_reliability
        <= optimum.log_reliability * (1 - 1e-12)
    )
    assert stopped.bound >= optimum.objective
    assert solve(problem, "tabu").objective <= optimum.objective * (1 + 1e-12)


class Sums(Method):
    def search(self, model, search):
        return Outcome(None, proven=True)


def test_a_method_that_assumes_a_series_is_skipped_with_its_reason(tmp_path):
    problem = benchmark("bricker", structure="1 & (2 | 3) & 4")
    for method in (Sums(), "ip", "greedy", "mwo1", "mwo2", "max_min"):
        with pytest.raises(InputError, match="assumes that the subsystems are in series"):
            solve(problem, method)
    assert solve(problem.replace(structure="4 & 3 & (2 & 1)"), "ip").objective == pytest.approx(
        0.770616
    )
    grid = (
        "problem=generated",
        "problem.subsystems=6",
        "problem.structure=bridge,nested",
        "method=dp,ip",
    )
    printed = sweep(tmp_path / "sweep", *grid)
    assert "2 done" in printed
    assert "in series" in printed
    with pytest.raises(InputError, match="risk bound is defined for subsystems in series"):
        benchmark("coit_smith_risk", structure="1 | 2 & 3")
