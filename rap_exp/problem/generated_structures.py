"""Families of structure for a generated problem, each for any number of subsystems."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from rap_exp.parts.parts_table import Parts

FAMILIES = ("nested", "bridge", "ladder", "grid")
_LARGEST_BLOCK = 8
Link = tuple[str, str]


def arrange(table: Parts, family: str, seed: int) -> tuple[Parts, dict[str, Any]]:
    """Return a generated table, and the options that give it a structure of this family."""
    names = [subsystem.name for subsystem in table.subsystems]
    if family == "nested":
        rng = np.random.RandomState(np.random.MT19937(seed))
        blocks = []
        while names:
            size = rng.randint(2, _LARGEST_BLOCK + 1)
            blocks.append(_nested(names[:size], rng, parallel=True))
            names = names[size:]
        return table, {"structure": " & ".join(blocks)}
    links = _bridges(len(names)) if family == "bridge" else _grid(len(names), family == "ladder")
    last = links[-1][1] if links else "0"
    while len(links) < len(names):  # those left over stand in series at the end
        links.append((last, last := f"tail {len(links)}"))
    subsystems = (replace(s, ends=ends) for s, ends in zip(table.subsystems, links, strict=True))
    return replace(table, subsystems=tuple(subsystems)), {"terminals": (links[0][0], last)}


def _nested(names: list[str], rng: np.random.RandomState, parallel: bool) -> str:
    """Write a random expression of parallel and series blocks in turn.

    Half of the parallel blocks with three members need two of them.
    """
    if len(names) == 1:
        return names[0]
    count = min(rng.randint(2, 4), len(names))
    cuts = [0, *sorted(rng.choice(len(names) - 1, count - 1, replace=False) + 1), len(names)]
    members = [_nested(names[a:b], rng, not parallel) for a, b in pairwise(cuts)]
    if parallel and count == 3 and rng.randint(2):
        return f"2 of ({', '.join(members)})"
    return f"({(' | ' if parallel else ' & ').join(members)})"


def _bridges(subsystems: int) -> list[Link]:
    """Return the links of a chain of bridges, with five subsystems in each."""
    links = []
    for n in range(subsystems // 5):
        first, upper, lower, last = str(n), f"{n} upper", f"{n} lower", str(n + 1)
        links += [(first, upper), (first, lower), (upper, lower), (upper, last), (lower, last)]
    return links


def _grid(subsystems: int, ladder: bool) -> list[Link]:
    """Return the links of the largest grid that fits: a ladder, or else about square."""
    width = 2 if ladder else max(int((1 + math.sqrt(1 + 2 * subsystems)) / 2), 2)
    length = (subsystems + width) // (2 * width - 1)
    return [
        (f"{row} {column}", f"{row + down} {column + 1 - down}")
        for row in range(length)
        for column in range(width)
        for down in (1, 0)
        if row + down < length and column + 1 - down < width
    ]
