"""Random structures in each form, each with a plain test of whether it works.

A system is the options that give it, each subsystem's ends, and that test of a tuple of states.
"""

from collections.abc import Callable
from functools import reduce
from itertools import product
from typing import NamedTuple

import networkx as nx
import numpy as np


class System(NamedTuple):
    options: dict
    ends: list
    works: Callable

    def chances(self, menus):
        """Of working and of failing, for every design: an axis for each menu of (r, q) pairs."""
        table = np.reshape(
            [self.works(up) for up in product((1, 0), repeat=len(menus))], [2] * len(menus)
        )
        return [
            reduce(
                lambda t, menu: np.tensordot(t, np.array(menu, float), ([0], [1])),
                menus,
                outcome * 1.0,
            )
            for outcome in (table, 1 - table)
        ]


def series(rng, n):
    return System({}, [None] * n, all)


def expression(rng, n):
    def grow(names):
        if len(names) == 1:
            return f"s{names[0]}", lambda up: up[names[0]]
        cuts = sorted(rng.sample(range(1, len(names)), rng.randint(1, min(3, len(names) - 1))))
        parts = [grow(names[a:b]) for a, b in zip([0, *cuts], [*cuts, None], strict=True)]
        texts, tests = zip(*parts, strict=True)
        k = rng.choice([1, len(parts), rng.randint(1, len(parts))])
        sign = {1: " | ", len(parts): " & "}.get(k)
        text = f"({sign.join(texts)})" if sign else f"{k} of ({', '.join(texts)})"
        return text, lambda up: sum(bool(test(up)) for test in tests) >= k

    names = [*range(n), *rng.choices(range(n), k=rng.choice([0, 0, 1, 3, 5]))]
    text, works = grow(rng.sample(names, len(names)))
    return System({"structure": text}, [None] * n, works)


def arrows(rng, n):
    lines = [
        ["in", *rng.sample(range(n), rng.randint(1, min(n, 3))), "out"]
        for _ in range(rng.randint(1, 3))
    ]
    for i in [*range(n), *rng.choices(range(n), k=2)]:
        if rng.random() < 0.5 or not any(i in line for line in lines):
            lines.append([rng.choice(["in", *range(n)]), i, rng.choice(["out", *range(n)])])
    graph = nx.DiGraph()
    for line in lines:
        nx.add_path(graph, line)
    text = "\n".join(
        " -> ".join(x if isinstance(x, str) else f"s{x}" for x in line) for line in lines
    )

    def works(up):
        reached = ["in"]
        for block in reached:
            reached += [b for b in graph[block] if b not in reached and (b == "out" or up[b])]
        return "out" in reached

    return System({"structure": text}, [None] * n, works)


def links(rng, n):
    sites = [f"n{i}" for i in range(rng.randint(2, max(2, min(n, 5))))]
    ends = [(site, rng.choice(sites[:i])) for i, site in enumerate(sites) if i]
    ends += [(rng.choice(sites), rng.choice(sites)) for _ in range(n - len(ends))]
    rng.shuffle(ends)
    terminals = rng.sample(sites, rng.choice([2, 2, rng.randint(2, len(sites)), len(sites)]))

    def works(up):
        groups = nx.utils.UnionFind()
        for (a, b), working in zip(ends, up, strict=True):
            groups.union(a, b if working else a)
        return len({groups[site] for site in terminals}) == 1

    return System({"terminals": "all" if len(terminals) == len(sites) else terminals}, ends, works)


FORMS = {"expression": expression, "arrows": arrows, "links": links}
