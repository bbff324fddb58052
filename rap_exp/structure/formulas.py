"""Compiling a Boolean formula into a decision diagram with the OxiDD library."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from rap_exp.structure.blocks import Member
from rap_exp.structure.decision_diagram import TERMINAL_NODES, size, too_large_error
from rap_exp.structure.decomposition import decompose

MAX_NODES = 300_000
MAX_MEMBERS = 5_000
_WORKING_NODES = 700_000  # OxiDD's capacity, which includes the nodes of intermediate formulas
# OxiDD's default stack of 1 GiB for each manager aborts the process under `ulimit -v`. Its
# recursion is only as deep as there are members.
_STACK_BYTES = 16 * 2**20

# A formula is called with each member's variable, and the constants false and true.
Formula = Callable[[dict[Member, Any], Any, Any], Any]


def compile_formula(formula: Formula, orders: Sequence[Sequence[Member]], what: str) -> Member:
    """Return the tree of modules of a formula, using the variable order with the fewest nodes.

    `orders` are the candidate orders of the members, and `what` names the formula in errors.
    """
    from oxidd.bdd import BDDManager
    from oxidd.util import DDMemoryError

    if len(orders[0]) > MAX_MEMBERS:
        raise too_large_error(what, MAX_NODES)
    os.environ.setdefault("OXIDD_STACK_SIZE", str(_STACK_BYTES))
    built = []
    for order in dict.fromkeys(map(tuple, orders)):
        manager = BDDManager(_WORKING_NODES, 2**16, 1)
        manager.add_vars(len(order))
        variables = {member: manager.var(n) for n, member in enumerate(order)}
        with suppress(DDMemoryError):
            root = formula(variables, manager.false(), manager.true())
            built.append((root.node_count(), order, root))
    if not built or min(count for count, _, _ in built) > MAX_NODES:
        raise too_large_error(what, MAX_NODES)
    _, order, root = min(built, key=lambda candidate: candidate[0])
    return decompose(order, _to_levels(root, len(order), what))


def _to_levels(root: Any, count: int, what: str) -> list[np.ndarray]:
    """Convert an OxiDD function of `count` variables into a level-by-level diagram.

    Where an edge of OxiDD's skips a level, its target is repeated in that level.
    """
    false, true = root.manager.false(), root.manager.true()
    nodes, levels, total = [root], [], 0
    for level in range(count):
        following = {false: 0, true: 1}
        moves = [
            [following.setdefault(child, len(following)) for child in children]
            for node in nodes
            for children in [node.cofactors()[::-1] if node.node_level() == level else [node] * 2]
        ]
        levels.append(np.concatenate([TERMINAL_NODES, np.reshape(moves, (-1, 2))]).astype(np.int32))
        nodes = list(following)[2:]
        if (total := total + size(levels[-1:])) > 2 * MAX_NODES:
            raise too_large_error(what, MAX_NODES)
    return levels
