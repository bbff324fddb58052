"""Seeded networks of 30 to 100 links, in four families that are hard in different ways."""

from collections.abc import Callable
from itertools import combinations

import numpy as np
import pandas as pd

from rap_exp import Problem

Link = tuple[int, int]


def _grid_links(links: int) -> list[Link]:
    """Return the links of the largest grid, 4 to 6 sites wide, that has at most so many."""
    width = 4 if links < 40 else 5 if links < 60 else 6
    sites = (links + width) // (2 * width - 1) * width
    across = [(a, a + 1) for a in range(sites) if (a + 1) % width]
    return across + [(a, a + width) for a in range(sites - width)]


def _nearby_links(rng: np.random.Generator, links: int) -> tuple[list[Link], np.ndarray]:
    """Scatter sites over a strip, and return links between near sites, with their lengths.

    Each site is linked to the two nearest sites to its west. The shortest other pairs follow.
    """
    sites = links * 9 // 20
    places = np.column_stack([np.sort(rng.random(sites)) * sites / 12, rng.random(sites)])
    distance = np.linalg.norm(places[:, None] - places, axis=2)
    chosen = {(int(a), b) for b in range(sites) for a in np.argsort(distance[b, :b])[:2]}
    others = sorted(set(combinations(range(sites), 2)) - chosen, key=distance.__getitem__)
    pairs = sorted([*chosen, *others[: links - len(chosen)]])
    return pairs, np.array([distance[pair] for pair in pairs]) + 0.1


def _table(links: list[Link], parts: int, **columns: np.ndarray) -> pd.DataFrame:
    """Return a parts table from columns that are given by link and part."""
    rows = [
        (f"L{n}", f"p{p}", f"n{a}", f"n{b}") for n, (a, b) in enumerate(links) for p in range(parts)
    ]
    table = pd.DataFrame(rows, columns=["subsystem", "component", "from", "to"])
    return table.assign(**{name: column.ravel() for name, column in columns.items()})


def _with_budgets(table: pd.DataFrame, units: float, **options: object) -> Problem:
    """Return the problem whose budgets buy so many average units for each link."""
    names = [name for name in ("cost", "weight") if name in table]
    budget = {name: round(units * table[name].mean() * table.subsystem.nunique()) for name in names}
    return Problem(table, budget, **options)


def mesh(rng: np.random.Generator, links: int, loose: bool) -> Problem:
    """A grid from corner to corner, with poor parts, two budgets and up to four units a link."""
    pairs = _grid_links(links)
    grade = np.sort(rng.uniform(0.6, 0.85, (len(pairs), 3)))
    cost, weight = (np.round(grade * rng.uniform(3, 6, grade.shape), 2) for _ in range(2))
    table = _table(pairs, 3, reliability=grade.round(3), cost=cost, weight=weight)
    return _with_budgets(table, 2.2 if loose else 1.4, terminals=f"n0,n{pairs[-1][1]}", max_units=4)


def backbone(rng: np.random.Generator, links: int, loose: bool) -> Problem:
    """Optional links of high availability that must join all sites."""
    pairs, length = _nearby_links(rng, links)
    down, cost = np.outer(length, [4e-4, 1.5e-3]), np.outer(length, [1500, 900]).round()
    table = _table(pairs, 2, unavailability=down, cost=cost)
    options = {"terminals": "all", "optional": True, "max_units": 2, "measure": "availability"}
    return _with_budgets(table, 0.75 if loose else 0.45, **options)


def pipeline(rng: np.random.Generator, links: int, loose: bool) -> Problem:
    """Optional links of middling reliability that must join four sites, under two budgets."""
    pairs, length = _nearby_links(rng, links)
    works = np.exp(-np.outer(length, [0.03, 0.08, 0.2]) * rng.uniform(0.7, 1.3, (links, 3)))
    cost = (np.outer(length, [90, 60, 35]) * rng.uniform(0.8, 1.2, works.shape)).round()
    weight = rng.integers(5, 15, works.shape)
    table = _table(pairs, 3, reliability=works.round(4), cost=cost, weight=weight)
    last = max(b for _, b in pairs)
    terminals = ",".join(f"n{last * n // 3}" for n in range(4))
    return _with_budgets(
        table, 0.8 if loose else 0.35, terminals=terminals, optional=True, max_units=3
    )


def stages(rng: np.random.Generator, links: int, loose: bool) -> Problem:
    """Stages of five optional blocks, each of which feeds its neighbours in the next stage."""
    count = links // 5
    arrows = [f"in -> L{n}; L{5 * (count - 1) + n} -> out" for n in range(5)]
    arrows += [
        f"L{5 * stage + a} -> L{5 * stage + 5 + b}"
        for stage in range(count - 1)
        for a in range(5)
        for b in range(max(a - 1, 0), min(a + 2, 5))
    ]
    fails = 10 ** rng.uniform(-1.7, -0.6, (5 * count, 2))
    cost = (-np.log(fails) * rng.uniform(25, 45, fails.shape)).round()
    table = _table([(0, 0)] * len(fails), 2, reliability=(1 - fails).round(4), cost=cost)
    options = {"structure": "\n".join(arrows), "optional": True, "max_units": 3}
    return _with_budgets(table.drop(columns=["from", "to"]), 0.9 if loose else 0.4, **options)


FAMILIES: dict[str, Callable[[np.random.Generator, int, bool], Problem]] = {
    family.__name__: family for family in (mesh, backbone, pipeline, stages)
}


def network(family: str, links: int, loose: bool, seed: int = 0) -> Problem:
    """Return a network of one of the `FAMILIES`, with about so many links."""
    return FAMILIES[family](np.random.default_rng([seed, links, loose]), links, loose)
