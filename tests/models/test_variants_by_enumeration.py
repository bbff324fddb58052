"""Demand curves, the mixed strategy and growth agree with enumeration on seeded small problems."""

import math

import numpy as np
import pytest

from rap_exp import Problem, frontier, solve
from rap_exp.methods.exact.multi_state import solver
from rap_exp.parts.parts_table import Part, Parts, Subsystem
from tests.support import variant_oracle as oracle

pytestmark = pytest.mark.slow
FORMULAS = {
    "n^2": lambda n: n * n,
    "exp(n/2)": lambda n: math.exp(n / 2),
    "sqrt(n)": math.sqrt,
    "n + 2": lambda n: n + 2,
    "1 + (n - 2)^2/4": lambda n: 1 + (n - 2) ** 2 / 4,
    "n": lambda n: n,
}


def draw_table(rng, fields, most_subsystems=3, most_parts=3):
    def part(j):
        usage = {"cost": int(rng.integers(1, 40)) / 10, "weight": float(rng.integers(1, 9))}
        return Part(f"P{j}", usage, **fields())

    sizes = rng.integers(1, most_parts + 1, rng.integers(2, most_subsystems + 1))
    subsystems = (Subsystem(f"S{i}", tuple(map(part, range(n)))) for i, n in enumerate(sizes))
    return Parts(tuple(subsystems), ("cost", "weight"))


def usage_of(subsystem, mix, growth=None):
    formulas = {r: FORMULAS[(growth or {}).get(r, "n")] for r in ("cost", "weight")}
    pairs = [(part, n) for part, n in zip(subsystem.parts, mix, strict=True) if n]
    return [sum(part.usage[r] * g(n) for part, n in pairs) for r, g in formulas.items()]


def multi_state(rng):
    worst, share = rng.choice([0.2, 0.8, 0.99]), rng.choice([0.0] * 9 + [0.2])
    table = draw_table(
        rng,
        lambda: {"reliability": rng.uniform(worst, 1), "capacity": 5.0 * int(rng.integers(4, 20))},
        4,
    )
    levels = [20, *rng.integers(0, 200, rng.integers(1, 7)).tolist()]
    curve = [(level, int(rng.integers(1, 50))) for level in levels]
    mixing = bool(rng.random() < 0.7)

    def distribution(subsystem, mix):
        parts = [(part.reliability, part.capacity, share) for part in subsystem.parts]
        return oracle.capacity_distribution(parts, mix)

    menus = [
        [
            ([oracle.meets(d, level) for level in levels], usage_of(s, mix))
            for mix in oracle.mixes(len(s.parts), 3, mixing)
            for d in [distribution(s, mix)]
        ]
        for s in table.subsystems
    ]
    chances, usage = oracle.all_designs(menus)
    hours = np.array([hours for _, hours in curve])
    options = {"demand": curve, "mixing": mixing, "max_units": 3, "common_cause": share or None}

    def check(result):
        used = (
            distribution(s, [result.design[s.name]["units"].get(p.name, 0) for p in s.parts])
            for s in table.subsystems
        )
        expected = oracle.unserved(list(used), curve)
        assert result.expected_unserved_demand == pytest.approx(expected, rel=1e-7, abs=1e-12)

    return table, options, chances @ hours / hours.sum(), usage, check


def mixed_strategy(rng):
    table = draw_table(rng, lambda: {"failure_rate": int(rng.integers(1, 30)) / 1000}, 2, 2)
    switch, once = float(rng.choice([0.5, 0.9, 0.99, 1])), bool(rng.random() < 0.5)
    menus = [
        [
            ([oracle.mixed_reliability(rate, a, sum(mix) - a, switch, once)], usage_of(s, mix))
            for mix in oracle.mixes(len(s.parts), 4, False)
            for rate in [s.parts[np.argmax(mix)].failure_rate]
            for a in range(1, sum(mix) + 1)
        ]
        for s in table.subsystems
    ]
    chances, usage = oracle.all_designs(menus)
    options = {"redundancy": "mixed", "switch_reliability": switch, "mission_time": 100}
    options |= {"switch": "once" if once else "each", "mixing": False, "max_units": 4}
    return table, options, chances[:, 0], usage, None


def nonlinear_usage(rng):
    table = draw_table(rng, lambda: {"reliability": rng.uniform(0.5, 0.99)})
    growth = {name: str(rng.choice(list(FORMULAS))) for name in ("cost", "weight")}
    menus = [
        [
            (
                [
                    1
                    - math.prod((1 - p.reliability) ** n for p, n in zip(s.parts, mix, strict=True))
                ],
                usage_of(s, mix, growth),
            )
            for mix in oracle.mixes(len(s.parts), 4, True)
        ]
        for s in table.subsystems
    ]
    chances, usage = oracle.all_designs(menus)
    return table, {"growth": growth, "max_units": 4}, chances[:, 0], usage, None


def compare(variant, seed, method="dp", **parameters):
    """Check one problem's result, and return whether it is at the optimum."""
    rng = np.random.default_rng(seed)
    table, options, values, usage, check = variant(rng)
    limits = np.round(np.quantile(usage, rng.uniform(0, 0.7), axis=0), 1)
    budget = {"cost": float(limits[0]), "weight": float(limits[1])}
    fits = (usage <= limits + 1e-9).all(axis=1)
    if seed % 8 == 0 and method == "dp" and values.max() > 0:
        target = float(values.max() * rng.uniform(0.5, 1))
        options |= {"minimize": "cost", "target": target}
        del budget["cost"]
        fits = (usage[:, 1] <= limits[1] + 1e-9) & (values >= target)
    result = solve(Problem(table, budget, warn=False, **options), method, **parameters)
    if not fits.any():
        assert result.status == ("infeasible" if method == "dp" else "no_solution"), seed
        return True
    best = usage[fits, 0].min() if "target" in options else values[fits].max()
    assert result.status == ("optimal" if method == "dp" else "feasible"), seed
    is_optimal = result.objective == pytest.approx(best, rel=1e-10)
    assert is_optimal or (method != "dp" and result.objective < best), seed
    assert not result.refuted, seed
    if check and seed % 4 == 1:
        check(result)
    return is_optimal


VARIANTS = [multi_state, mixed_strategy, nonlinear_usage]


@pytest.mark.parametrize("variant", VARIANTS)
def test_dp_agrees_with_enumeration(variant):
    for seed in range(1000):
        compare(variant, seed)


def test_splitting_boxes_alone_agrees_with_enumeration(monkeypatch):
    monkeypatch.setattr(solver, "promising_designs", lambda *arguments: None)
    for seed in range(1000, 1200):
        compare(multi_state, seed)


@pytest.mark.parametrize("method", ["tabu", "ga"])
@pytest.mark.parametrize("variant", VARIANTS)
def test_heuristics_mostly_find_the_optimum_of_small_problems(variant, method):
    steps = {"iterations": 3000} if method == "tabu" else {"generations": 500, "mutation_rate": 0.2}
    assert sum(compare(variant, seed, method, **steps) for seed in range(12)) >= 10


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_frontier_has_the_best_design_at_every_cost(variant):
    for seed in range(4):
        table, options, values, usage, _ = variant(np.random.default_rng(seed))
        points = frontier(Problem(table, warn=False, **options), "cost")
        for cost in np.unique(usage[:, 0]) + 1e-9:
            best = points.objective[points.cost <= cost].max()
            assert best == pytest.approx(values[usage[:, 0] <= cost].max(), rel=1e-9)
