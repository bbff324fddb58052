import random
import re

import numpy as np
import pandas as pd
import pytest

from rap_exp import InputError, Problem, benchmark, frontier, solve
from rap_exp.methods.exact.dp import Dp
from rap_exp.methods.exact.fronts import epsilon_constraint, solver, thinning
from rap_exp.problem.plausibility import CautionWarning
from tests.support import oracle
from tests.support.random_problems import random_problem


def test_fyffe_cost_frontier():
    points = frontier(benchmark("fyffe"), "cost")
    assert (len(points), points.cost.iloc[0]) == (97, 34)
    assert points.reliability.is_monotonic_increasing


@pytest.mark.parametrize("seed", range(40))
def test_the_frontier_is_the_undominated_designs(seed):
    problem = random_problem(random.Random(seed), types=2)
    names = list(problem.resources[: 1 + seed % 2])
    every = {
        (*(float(usage[name]) for name in names), float(f"{-oracle.log(reliability):.11e}"))
        for usage, reliability in oracle.designs(problem)
    }
    best = [a for a in every if not any(b != a and np.all(np.less_equal(b, a)) for b in every)]
    found = frontier(problem, names)[names].itertuples(index=False, name=None)
    assert list(found) == sorted(point[:-1] for point in best)


@pytest.mark.slow
def test_a_step_thins_the_frontier_to_true_optima():
    whole, thinned = (frontier(benchmark("fyffe"), "cost", step) for step in (None, {"cost": 10}))
    assert thinned.cost.diff().min() >= 10
    assert len(thinned.merge(whole)) == len(thinned) > 5


@pytest.mark.parametrize("name", ["objective", "design"])
def test_a_resource_that_is_named_like_another_column_hides_nothing(name):
    parts = pd.DataFrame({"subsystem": ["Pump"], "reliability": [0.9], name: [5]})
    points = frontier(Problem(parts, {name: 10}), name)
    assert points[f"{name} (resource)"].tolist() == [5, 10]
    assert points.objective.tolist() == pytest.approx([0.9, 0.99])
    columns = solve(Problem(parts, {name: 10}, front=name)).front.columns()
    assert columns[f"{name} (resource)"].tolist() == [5, 10]
    assert columns["log_reliability"] == pytest.approx(np.log([0.9, 0.99]))


@pytest.mark.parametrize(("names", "step"), [(["cost"], None), (["cost", "weight"], {"cost": 9})])
def test_a_frontier_past_its_limits_is_thinned_to_proven_points(names, step, monkeypatch):
    problem = benchmark("fyffe")
    whole = frontier(problem, names)
    monkeypatch.setattr(solver, "_mergeable_menus", lambda model, search: None)
    for module in (epsilon_constraint, thinning):
        monkeypatch.setattr(module, "MAX_SOLVES", 12)
    with pytest.warns(CautionWarning, match=r"thinned to a step of at most \d+ in cost"):
        points = frontier(problem, names, step)
    assert not whole.attrs
    assert 5 < len(points) == len(points[names].merge(whole[names])) <= 24
    found = points.merge(whole, on=names)
    assert found.objective_x.tolist() == pytest.approx(found.objective_y.tolist(), rel=1e-12)
    if names == ["cost"]:  # every point that was left out lies within the step of one that was not
        stated = int(re.search(r"at most (\d+)", points.attrs["cautions"][0])[1])
        assert np.diff([whole.cost.min(), *points.cost, whole.cost.max()]).max() <= stated <= 25


def test_a_proof_may_be_claimed_with_a_numpy_boolean(monkeypatch):
    search = Dp.search

    def with_numpy_boolean(self, model, limits):
        found = search(self, model, limits)
        return found._replace(proven=np.bool(found.proven))

    expected = frontier(benchmark("bricker"), "weight", {"weight": 1})
    monkeypatch.setattr(Dp, "search", with_numpy_boolean)
    assert frontier(benchmark("bricker"), "weight", {"weight": 1}).equals(expected)


def test_a_time_limit_must_be_positive():
    with pytest.raises(InputError, match="time limit"):
        frontier(benchmark("bricker"), "weight", time_limit=0)
