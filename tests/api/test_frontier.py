import random

import numpy as np
import pandas as pd
import pytest

from rap_exp import Problem, benchmark, frontier, solve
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
