"""Seeded problems of the shapes that trouble a knapsack solver."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from rap_exp import Problem
from rap_exp.parts.parts_table import Part, Parts, Subsystem


def _problem(
    seed: int,
    subsystems: int,
    budgets: int,
    kinds: int | None = None,
    types: int = 4,
    correlated: bool = False,
    **options: int,
) -> Problem:
    rng = np.random.default_rng([seed, subsystems, budgets, types])
    shape = (kinds or subsystems, types)
    fails = rng.uniform(0.03, 0.2, shape).round(3)
    usage = rng.uniform(1, 10, (*shape, budgets))
    if correlated:  # a part costs what it is worth, so that nearly every swap ties
        usage = -2 * np.log(fails)[..., None] + 1 + (usage - 5.5) / 50
    usage, columns = usage.round(2), tuple(f"r{n}" for n in range(budgets))
    parts = [
        tuple(
            Part(str(j), dict(zip(columns, used.tolist(), strict=True)), 1 - q, q)
            for j, (q, used) in enumerate(zip(own.tolist(), amounts, strict=True))
        )
        for own, amounts in zip(fails, usage, strict=True)
    ]
    order = np.arange(subsystems) % len(parts)
    table = tuple(Subsystem(str(i), parts[kind]) for i, kind in enumerate(order))
    units = options.get("k", 1) + rng.uniform(1, 2.5) * options.get("k", 1) ** 0.5
    limits = (units * usage[order].mean(axis=1).sum(axis=0)).round(1).tolist()
    return Problem(Parts(table, columns), dict(zip(columns, limits, strict=True)), **options)


def awkward_problems() -> Iterator[tuple[str, str, Problem]]:
    """Each with its shape and a description."""
    for n, budgets, seed in product((50, 200, 1000), (1, 3, 5), (0, 1)):
        yield "repeated", f"{n} alike, {budgets} budgets", _problem(seed, n, budgets, kinds=1)
    for (n, kinds), budgets, seed in product(((60, 3), (200, 5), (500, 20)), (2, 3, 4), (0, 1)):
        yield (
            "few kinds",
            f"{n} of {kinds} kinds, {budgets} budgets",
            _problem(seed, n, budgets, kinds),
        )
    for n, budgets, seed in product((20, 100, 300), (1, 2, 3), (0, 1)):
        yield "correlated", f"{n}, {budgets} budgets", _problem(seed, n, budgets, correlated=True)
    for n, budgets, seed in product((10, 25, 50), (4, 6, 8, 10), (0, 1)):
        yield "many budgets", f"{n}, {budgets} budgets", _problem(seed, n, budgets, max_units=5)
    for (n, k), budgets, seed in product(((10, 4), (40, 8), (10, 20)), (1, 3), (0, 1)):
        problem = _problem(seed, n, budgets, types=3, k=k, max_units=2 * k)
        yield "high k", f"{n} with k = {k}, {budgets} budgets", problem
    for (n, types), budgets, seed in product(((10, 12), (30, 20), (10, 30)), (2, 3), (0, 1)):
        problem = _problem(seed, n, budgets, types=types, max_units=5)
        yield "wide", f"{n} of {types} parts, {budgets} budgets", problem
