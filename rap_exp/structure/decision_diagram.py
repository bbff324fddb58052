"""Binary decision diagrams, level by level.

Level l asks whether member l works. Each of its rows is a node, and holds the node of the next
level that follows if the member has failed, and if it works. At every level node 0 is "the whole
has failed" and node 1 "the whole works". The diagram starts at node 2 of level 0.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from rap_exp.errors import LimitError

Diagram = Sequence[np.ndarray]
FAILED, WORKS, START = 0, 1, 2
TERMINAL_NODES = np.array([[FAILED, FAILED], [WORKS, WORKS]], np.int32)
MAX_NODES = 5_000_000


def size(diagram: Diagram) -> int:
    """Return the number of nodes in a diagram, not counting the terminal nodes."""
    return sum(len(level) - START for level in diagram)


def too_large_error(what: str, limit: int) -> LimitError:
    """Return the error for a decision diagram of `what` that has more than `limit` nodes."""
    return LimitError(
        f"The decision diagram of {what} is past the limit of {limit:,} nodes. "
        "Simplify it there, or solve it piece by piece."
    )


def vote(needed: int, members: int) -> Diagram:
    """Return the diagram of "at least `needed` of the members work".

    A node stands for the number of members that have worked so far.
    """
    levels = []
    for level in range(members):
        spares = members - needed
        worked = np.arange(max(level - spares, 0), min(level, needed - 1) + 1)
        after = worked[:, None] + np.array([0, 1])
        node = START + after - max(level + 1 - spares, 0)
        node = np.where(after >= needed, WORKS, np.where(level + 1 - after > spares, FAILED, node))
        levels.append(np.concatenate([TERMINAL_NODES, node], dtype=np.int32))
    return levels


def reduce(diagram: Diagram) -> list[np.ndarray]:
    """Return an equivalent diagram with equivalent nodes merged and unreachable nodes removed."""
    merged, renamed = [], np.array([FAILED, WORKS])
    for level in reversed(diagram):
        moves = renamed[level]
        keys = moves[:, 0] << 32 | moves[:, 1]
        keys[keys == (WORKS << 32 | WORKS)] = -1
        keys[keys == 0] = -2
        distinct, renamed = np.unique(keys, return_inverse=True)
        merged.append(
            np.concatenate([TERMINAL_NODES, np.column_stack(np.divmod(distinct[2:], 2**32))])
        )
    kept, levels = np.array([FAILED, WORKS, renamed[START]]), []
    for level in reversed(merged):
        moves = level[kept]
        reached = np.bincount(moves.ravel()) > 0
        levels.append((reached.cumsum(dtype=np.int32) - 1)[moves])
        kept = np.flatnonzero(reached)
    return levels


def restrict(diagram: Diagram, fixed: Mapping[int, int]) -> list[np.ndarray]:
    """Return the reduced diagram in which some members are fixed as FAILED or WORKS.

    `fixed` maps levels to those states. These levels are removed, and at least one other must
    remain.
    """
    levels: list[np.ndarray] = []
    entry = np.array([FAILED, WORKS, START])
    for n, level in enumerate(diagram):
        if n not in fixed:
            levels.append(level if levels else level[entry])
        elif levels:
            levels[-1] = level[levels[-1], fixed[n]]
        else:
            entry = level[entry, fixed[n]]
    return reduce(levels)


def substitute(outer: Diagram, inner: Sequence[Diagram]) -> list[np.ndarray]:
    """Return the composed diagram, in which each level of `outer` becomes its `inner` diagram."""
    levels = []
    for moves, diagram in zip(outer, inner, strict=True):
        # A node is a non-terminal node of the outer diagram, paired with a node of the inner one.
        outer_nodes = np.arange(len(moves) - START)[:, None, None]
        for n, level in enumerate(diagram):
            pairs = level[START:] if n == 0 else level
            if n + 1 < len(diagram):
                following = START + outer_nodes * len(diagram[n + 1]) + pairs
            else:
                following = moves[START:][:, pairs]
            levels.append(np.concatenate([TERMINAL_NODES, following.reshape(-1, 2)]))
    return reduce(levels)
