"""`max_per_part` limits the units of one part. Each method keeps to it, or refuses."""

import math
import random
from itertools import product

import numpy as np
import pandas as pd
import pytest

from rap_exp import Choice, InputError, Problem, Scorer, Search, evaluate, frontier, solve
from rap_exp.models import model_for
from tests.support.oracle import at_least

COLUMNS = ["subsystem", "component", "reliability", "cost", "max_per_part", "k"]


def random_case(seed):
    rng = random.Random(seed)
    rows = [
        [
            name,
            f"p{j}",
            rng.randint(50, 97) / 100,
            rng.randint(1, 6),
            rng.choice([0, 1, 1, 2, None]),
            k,
        ]
        for name in "ABC"
        for k in [rng.choice([1, 1, 2])]
        for j in range(rng.randint(2, 3))
    ]
    options = {"max_units": 4, "mixing": rng.random() < 0.7, "optional": rng.random() < 0.3}
    return rows, rng.randint(10, 32), options | {"structure": rng.choice([None, "A & (B | C)"])}


def enumerated(rows, budget, options):
    """The best reliability, or None if no design fits."""
    menus = []
    for name in "ABC":
        own = [row for row in rows if row[0] == name]
        menus.append([])
        for mix in product(*(range((4 if row[4] is None else row[4]) + 1) for row in own)):
            sized = own[0][5] <= sum(mix) <= 4 and (options["mixing"] or max(mix) == sum(mix))
            if sized or (options["optional"] and not any(mix)):
                units = [row for row, n in zip(own, mix, strict=True) for _ in range(n)]
                works = at_least(own[0][5], [row[2] for row in units])
                menus[-1].append((works, sum(row[3] for row in units)))
    fitting = (d for d in product(*menus) if sum(cost for _, cost in d) <= budget)
    bypassed = options["structure"] is not None
    values = (a * (b + c - b * c if bypassed else b * c) for (a, _), (b, _), (c, _) in fitting)
    return max(values, default=None)


def problems(seeds):
    for seed in seeds:
        rows, budget, options = random_case(seed)
        try:
            problem = Problem(pd.DataFrame(rows, columns=COLUMNS), {"cost": budget}, **options)
            model_for(problem).table()
        except InputError as error:
            assert "max_per_part" in str(error)
            assert options["optional"] or enumerated(rows, math.inf, options) is None
            continue
        yield problem, enumerated(rows, budget, options)


@pytest.mark.parametrize("method", ["dp", "ip", "ga", "tabu"])
@pytest.mark.slow
def test_a_method_finds_the_enumerated_optimum_within_the_caps(method):
    parameters = {"iterations": 1500} if method == "tabu" else {}
    solved = hits = 0
    for problem, best in problems(range(120)):
        if method != "ip" or problem.system.is_series:
            result, solved = solve(problem, method, **parameters), solved + 1
            hits += result.reliability == (best if best is None else pytest.approx(best))
            assert result.design is None or evaluate(problem, result.design).faults == ()
    assert solved > 30 and hits >= solved * (0.9 if method == "ga" else 1)


def test_the_scorer_counts_a_broken_cap_and_mends_it():
    for problem, _ in problems(range(60)):
        model = model_for(problem.replace(budget={"cost": 1000}))
        scorer = Scorer(model, Search(max_evaluations=10_000))
        rows = np.random.default_rng(0).integers(0, 3, (40, len(scorer.names))).astype(float)
        designs = (
            tuple(Choice(tuple(row[model.own(i)].astype(int))) for i in range(3)) for row in rows
        )
        broken = [bool(model.score(design).faults) for design in designs]
        assert (scorer(rows).violation > 0).tolist() == broken
        assert not scorer(scorer.mend(rows)).violation.any()


def test_a_wide_catalogue_with_caps_gives_the_optimum_of_its_listed_form():
    rng = random.Random(1)
    rows = [["A", j, rng.randint(30, 90) / 100, rng.randint(3, 30), 1, 1] for j in range(26)]
    problem = Problem(pd.DataFrame(rows, columns=COLUMNS), {"cost": 90}, max_units=8)
    assert model_for(problem).listing.wide
    least = {(0, 0): 1.0}  # a 0-1 knapsack on the failure probability, by cost and units
    for _, _, r, cost, _, _ in rows:
        for (spent, units), q in list(least.items()):
            if spent + cost <= 90 and units < 8:
                key = spent + cost, units + 1
                least[key] = min(least.get(key, 1.0), q * (1 - r))
    best = 1 - min(least.values())
    for method in ("dp", "ip", "tabu"):
        assert solve(problem, method).reliability == pytest.approx(best, abs=1e-12)


def test_the_frontier_keeps_to_the_caps_and_other_methods_refuse():
    rows = [["A", "a", 0.9, 1, 1, 1], ["A", "b", 0.8, 2, 2, 1]]
    problem = Problem(pd.DataFrame(rows, columns=COLUMNS), {"cost": 99})
    assert frontier(problem, "cost").objective.tolist() == pytest.approx([0.9, 0.98, 0.996])
    assert "above its cap of 1" in evaluate(problem, {"A": {"units": {"a": 2}}}).faults[0]
    for method in ("greedy", "mwo2", "matrix_ga"):
        with pytest.raises(InputError, match="max_per_part"):
            solve(problem, method)
