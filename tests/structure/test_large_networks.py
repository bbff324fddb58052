"""Designs and bounds on networks that `dp` cannot finish, and the parts that give them."""

import math
import random
from itertools import product

import numpy as np
import pytest

from benchmarks.generated_networks import network
from rap_exp import Outcome, benchmark, solve
from rap_exp.methods.exact.dp import Dp
from rap_exp.methods.exact.knapsack.knapsack import Knapsack
from rap_exp.methods.exact.network import cheapest_design, cut_bound, module_reduction
from rap_exp.methods.exact.network.cut_bound import CutBound
from rap_exp.methods.exact.network.minimal_cuts import pack_cuts
from rap_exp.methods.exact.network.solver import ReducedSystem
from rap_exp.methods.harness.search import Search
from rap_exp.models import model_for
from rap_exp.structure import arrow_syntax
from rap_exp.structure.structure import _from_text
from tests.support.mixed_problems import mixed_problem
from tests.support.systems import FORMS


def small_networks(count, monkeypatch):
    """Yield unreduced networks, with the -ln R and the usage of every one of their designs."""
    monkeypatch.setattr(module_reduction, "MAX_SUMS", 0)
    for seed in range(count):
        case = mixed_problem(random.Random(seed), [*FORMS.values()][seed % 3], [], (4, 6), 2)
        model = model_for(case.problem)
        reducer = module_reduction.ModuleReducer(Knapsack.of(model.table(), model.limits), Search())
        if reducer.feasible:
            net = ReducedSystem(model.structure, reducer).network
            designs = np.array(list(product(*map(range, net.start, net.start[1:]))))
            yield net, designs, -net.values(designs), net.usage[designs].sum(axis=1)


@pytest.mark.parametrize("count", [4, pytest.param(70, marks=pytest.mark.slow)])
def test_the_cut_bounds_never_pass_the_optimum(count, monkeypatch):
    rng, closeness = np.random.default_rng(0), []
    monkeypatch.setattr(cut_bound, "_LATER_ROUNDS", 5)
    for net, designs, costs, usage in small_networks(count, monkeypatch):
        monkeypatch.setattr(cut_bound, "_MAX_POINTS", rng.choice([2, 200, 200]))
        fits = (usage <= net.limits).all(axis=1) & np.isfinite(costs)
        if not fits.any():
            continue
        prices, guide = rng.uniform(0.1, 1, len(net.limits)) / net.scales, rng.choice(designs)
        ceiling, optimum = rng.choice(costs[fits]), costs[fits].min()
        bound = CutBound(net, prices, guide, 2 * ceiling).least_cost(Search())
        assert bound <= optimum
        needed = CutBound(net, prices, guide, ceiling).least_usage(0, Search())
        assert (
            needed <= usage[(usage <= net.limits)[:, 1:].all(axis=1) & (costs <= ceiling), 0].min()
        )
        closeness.append(bound / optimum if optimum else 1)
    assert np.median(closeness) > 0.3


def test_packed_cuts_are_minimal_and_overlap_no_more_than_asked():
    model = model_for(network("backbone", 31, False))
    reducer = module_reduction.ModuleReducer(Knapsack.of(model.table(), model.limits), Search())
    net = ReducedSystem(model.structure, reducer).network

    def works_without(levels):
        picks = np.where(np.isin(np.arange(net.levels), levels), net.start[1:] - 1, net.start[:-1])
        return net.values(picks[None])[0] > -math.inf

    for overlap in (1, 2):
        cuts = pack_cuts(net, np.ones(net.levels), overlap, 100)
        assert np.bincount(np.concatenate(cuts)).max() == overlap < len(cuts)
        for cut in cuts:
            assert not works_without(cut)
            assert all(works_without(np.delete(cut, n)) for n in range(len(cut)))


@pytest.mark.parametrize("count", [6, pytest.param(60, marks=pytest.mark.slow)])
def test_the_least_cost_lies_between_bound_and_design_whenever_it_stops(count, monkeypatch):
    """The probes start with too little work, so that the cuts and the annealing have their turn."""
    monkeypatch.setattr(module_reduction, "MAX_SUMS", 0)
    monkeypatch.setattr(cheapest_design, "_FIRST_PROBE", 1)
    monkeypatch.setattr(cut_bound, "_LATER_ROUNDS", 2)
    seen = 0
    for seed in range(count):
        case = mixed_problem(random.Random(seed), [*FORMS.values()][seed % 3], [], (4, 6), 2)
        if (best := case.optimum()) is None or not -50 < best < -1e-9:
            continue
        amounts = sorted(set(case.usage["cost"][case.fitting()].tolist()))
        least = next(
            x for x in amounts if case.optimum(case.problem.budget | {"cost": x}) >= 1.371 * best
        )
        problem = case.problem.replace(minimize="cost", target=math.exp(1.371 * best))
        whole, stopped = solve(problem), solve(problem, max_evaluations=3000)
        assert (whole.status, whole.objective) == ("optimal", pytest.approx(least))
        assert stopped.bound - 1e-9 <= least <= (stopped.objective or math.inf) + 1e-9
        seen += 1
    assert seen > count / 4


@pytest.mark.slow
@pytest.mark.parametrize("family", ["backbone", "pipeline", "stages"])
def test_a_stopped_search_is_as_good_as_tabu_and_has_a_bound(family):
    problem, work = network(family, 60, False, 7), {"time_limit": None, "max_evaluations": 10**6}
    ours, tabu = solve(problem, **work), solve(problem, "tabu")
    assert ours.log_reliability > 1.05 * tabu.log_reliability
    assert ours.objective <= ours.bound < 1 - 1e-12
    assert ours.evaluations < 1.2 * 10**6
    assert solve(problem, **work).design == ours.design
    cheapest = solve(problem.replace(budget={}, minimize="cost", target=tabu.objective), **work)
    assert 0.4 * cheapest.objective < cheapest.bound
    assert cheapest.objective < 1.05 * tabu.usage["cost"]


def test_long_chains_of_arrows_take_work_in_proportion(monkeypatch):
    """The work is counted as the operations on decision diagrams, and the orders compiled."""
    compile_formula, operations = arrow_syntax.compile_formula, []

    class Counted:
        def __init__(self, function):
            self.function = function

        def __or__(self, other):
            operations.append(1)
            return Counted(self.function | other.function)

        def __and__(self, other):
            return Counted(self.function & other.function)

        def __eq__(self, other):
            return self.function == other.function

    def counting(formula, orders, what):
        def counted(works, false, true):
            variables = {block: Counted(variable) for block, variable in works.items()}
            return formula(variables, Counted(false), Counted(true)).function

        assert len(orders) == expected_orders
        return compile_formula(counted, orders, what)

    monkeypatch.setattr(arrow_syntax, "compile_formula", counting)
    for steps, expected_orders in (((1, 2), 2), ((2, 3), 1)):  # noqa: B007
        arrows = [(i, i + step) for i in range(400) for step in steps[: 2 - i % 2 * (steps[0] - 1)]]
        lines = [f"s{a} -> {f's{b}' if b < 400 else 'out'}" for a, b in arrows]
        operations.clear()
        _from_text(";".join(["in -> s0; in -> s1", *lines]), "", tuple(f"s{i}" for i in range(400)))
        assert len(operations) <= 4 * (len(arrows) + 2)


class StuckBelow100(Dp):
    """An exact method with no short cut, which never settles a limit on the cost below 100."""

    def least(self, model, resource, search):
        return None

    def search(self, model, search):
        if model.limits[0] < 100:
            search.evaluations += int(search.evaluations_left)
            return Outcome(None)
        return super().search(model, search)


def test_one_hard_probe_does_not_take_all_of_a_least_cost_search():
    problem = benchmark("fyffe", minimize="cost", target=0.982)
    stuck = solve(problem, StuckBelow100(max_evaluations=10**9))
    assert 100 < stuck.objective == solve(problem).objective < 120
