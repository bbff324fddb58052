"""Finding the series and parallel modules within a network, whatever form it was given in."""

import random
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from rap_exp.structure.blocks import MAX_DEPTH, Block, Member, gate
from rap_exp.structure.decision_diagram import FAILED, START, WORKS, Diagram, reduce, restrict, size

_PRIME = 2**127 - 1
_MAX_NODES_TO_DECOMPOSE = (
    50_000  # a larger diagram is left whole: no search would gain much from its modules
)


def decompose(members: Sequence[Member], diagram: Diagram, depth: int = 0) -> Member:
    """Return the tree of modules of a reduced diagram, without members that cannot affect it."""
    irrelevant = {
        n: FAILED for n, level in enumerate(diagram) if (level[:, 0] == level[:, 1]).all()
    }
    if irrelevant:
        members, diagram = _without(members, irrelevant), restrict(diagram, irrelevant)
    if len(members) == 1:
        return members[0]
    for decisive in (FAILED, WORKS) if depth < MAX_DEPTH else ():
        if cuts := _cut_levels(diagram, decisive):
            pieces = [
                decompose(members[a:b], _subdiagram(diagram, a, b, decisive), depth + 1)
                for a, b in pairwise([0, *cuts, len(members)])
            ]
            return _series_or_parallel(pieces, decisive)
    if (
        depth < MAX_DEPTH
        and size(diagram) <= _MAX_NODES_TO_DECOMPOSE
        and (groups := _series_parallel_groups(diagram))
    ):
        merged, absorbed = list(members), dict[int, int]()
        for decisive, (first, *others) in groups:
            merged[first] = _series_or_parallel([members[n] for n in (first, *others)], decisive)
            absorbed |= dict.fromkeys(others, 1 - decisive)
        return decompose(_without(merged, absorbed), restrict(diagram, absorbed), depth + 1)
    return Block(tuple(members), network=diagram)


def _series_or_parallel(members: list[Member], decisive: int) -> Member:
    """Decompose a diagram into members in series if `decisive` is FAILED, or else in parallel.

    `decisive` is the state of one member that decides the state of the whole block.
    """
    return gate(len(members) if decisive == FAILED else 1, members)


def _without(members: Sequence[Member], removed: dict[int, int]) -> list[Member]:
    """Return the members whose positions are not in `removed`."""
    return [member for n, member in enumerate(members) if n not in removed]


def _cut_levels(diagram: Diagram, decisive: int) -> list[int]:
    """Return the levels at which the diagram splits into series or parallel pieces.

    At such a level, every path has either ended in the `decisive` terminal or reached one common
    node.
    """
    cuts = []
    for n, level in enumerate(diagram):
        if n and len(level) == START + 1:
            cuts.append(n)
        if (level[START:] == 1 - decisive).any():
            break
    return cuts


def _subdiagram(diagram: Diagram, first: int, last: int, decisive: int) -> Diagram:
    """Return the diagram of the levels from `first` up to `last`, which lie between two cuts."""
    ending = np.where(diagram[last - 1] == START, 1 - decisive, diagram[last - 1])
    return reduce([*diagram[first : last - 1], ending])


def _series_parallel_groups(diagram: Diagram) -> list[tuple[int, list[int]]]:
    """Return the groups of members that are in series, or in parallel, with one another.

    Each group comes as its decisive state (FAILED for series, WORKS for parallel) and its levels.
    Two members are in series exactly if either's failure leaves the same function of the others.
    Those functions are compared by their values at a random point modulo a prime, which two
    different polynomials share with a probability below 1e-34 (Schwartz and Zippel).
    """
    rng = random.Random(0)
    levels = [(level.tolist(), rng.randrange(_PRIME)) for level in diagram]
    values = [[0, 1]]
    for moves, p in reversed(levels):
        below = values[-1]
        values.append([((1 - p) * below[low] + p * below[high]) % _PRIME for low, high in moves])
    by_signature: dict[tuple[int, int], list[int]] = defaultdict(list)
    reach = [0, 0, 1]
    for n, ((moves, p), below) in enumerate(zip(levels, values[-2::-1], strict=True)):
        after = [0] * len(below)
        for state, weight in ((FAILED, 1 - p), (WORKS, p)):
            total = 0
            for probability, move in zip(reach, moves, strict=True):
                total += probability * below[move[state]]
                after[move[state]] += probability * weight
            by_signature[state, total % _PRIME].append(n)
        reach = [probability % _PRIME for probability in after]
    return [(state, group) for (state, _), group in by_signature.items() if len(group) > 1]
