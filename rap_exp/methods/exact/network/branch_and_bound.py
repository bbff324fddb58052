"""Branch and bound on boxes: a range of reliabilities for each member, less hopeless entries.

A box is split where the convex relaxation loses most, and searched entry by entry once it is small.
"""

import math
from typing import NamedTuple

import numpy as np

from rap_exp.methods.exact.network.block_arrays import (
    KEPT,
    Network,
    Record,
    cost_of,
    cutoff,
    look_ahead,
)
from rap_exp.methods.exact.network.convex_bound import (
    LEAK,
    LOG_FAILS,
    Box,
    Scratch,
    average,
    improve,
    tangent,
)
from rap_exp.methods.exact.network.depth_first import Path, Tables, descend, set_out
from rap_exp.runtime.compiling import inlined, kernel, not_inlined
from rap_exp.structure.decision_diagram import START

_SWEEPS = 3  # between tangents
_TANGENTS = 6  # of a box, unless they show sooner that it must be split
SMALL = 1e5  # designs: a box of fewer is first tried entry by entry
_TRIAL = 4000  # steps of that
_MOST_PLACES = 20_000_000


class Stack(NamedTuple):
    """The boxes still to search. All share `alive` and `weight`."""

    depth: np.ndarray  # one number: how many there are
    ends: np.ndarray
    alive: np.ndarray
    weight: np.ndarray
    prices: np.ndarray
    bounds: np.ndarray
    picks: np.ndarray
    ahead: np.ndarray


class Boxes:
    def __init__(self, network: Network, priced: bool = False) -> None:
        self.network, self.tables, self.priced = network, Tables.none(network), priced
        entries, deepest = len(network.works), len(network.works) + 2
        places = max(min(entries * deepest, _MOST_PLACES), 3 * entries)
        deepest = min(deepest, _MOST_PLACES // network.levels)
        self.stack = Stack(
            np.zeros(1, np.int64),
            np.empty((deepest, network.levels + 1), np.int64),
            np.empty(places, np.int64),
            np.empty(places),
            np.empty((deepest, len(network.limits))),
            np.empty(deepest),
            np.empty(network.levels, np.int64),
            np.empty((network.first[-1], 2)),
        )
        self.scratch, self.path = Scratch.empty(network), Path.empty(network, self.tables)

    def begin(self, prices: np.ndarray, around: np.ndarray) -> None:
        """With one box of everything, and its point at this design."""
        stack, entries = self.stack, len(self.network.works)
        stack.depth[0], stack.ends[0], stack.prices[0] = 1, self.network.start, prices
        stack.alive[:entries], stack.weight[:entries], stack.bounds[0] = (
            np.arange(entries),
            0,
            -np.inf,
        )
        stack.weight[around[around >= 0]] = 1

    @property
    def bound(self) -> float:
        """On the cost of the designs that are not yet ruled out, which is infinite if none is."""
        if self.stack.depth[0] == 0:
            return math.inf
        least = self.stack.bounds[: self.stack.depth[0]].min()
        return -math.log1p(-math.exp(least)) if least < -1e-9 and not self.priced else 0.0

    def advance(self, record: Record, steps: int) -> int:
        """Returns the boxes that were dealt with: none if there is no room for more."""
        parts = self.network, self.tables, self.stack, self.scratch, self.path
        return _advance(*parts, record, self.priced, SMALL, steps)


@kernel
def _advance(
    network: Network,
    tables: Tables,
    stack: Stack,
    scratch: Scratch,
    path: Path,
    record: Record,
    priced: bool,
    small: float,
    steps: int,
) -> int:
    boxes = 0
    while stack.depth[0] > 0 and steps > 0 and record.costs[KEPT] <= len(record.kept):
        top = stack.depth[0] - 1
        ends = stack.ends[top]
        if top + 1 == len(stack.bounds) or 2 * ends[-1] - ends[0] > len(stack.alive):
            break
        box = Box(ends, stack.alive, stack.weight, stack.prices[top], priced)
        boxes, steps = boxes + 1, steps - 10 * (ends[-1] - ends[0] + len(stack.ahead))
        margin = _narrow(network, box, stack, scratch, record, path, tables)
        designs = 1.0
        for level in range(len(ends) - 1):
            designs *= ends[level + 1] - ends[level]
        if margin >= 0 and designs < small:
            set_out(network, tables, path, ends, box.alive, margin)
            allowed = _TRIAL + 2 * len(stack.ahead) + 3 * len(ends)
            kept = record.costs[KEPT]
            steps -= allowed - descend(
                network, tables, path, ends, box.alive, scratch.loss, record, allowed
            )
            if path.level[0] >= 0:  # the halves will meet these designs again
                record.costs[KEPT] = kept
        if margin < 0 or (designs < small and path.level[0] < 0):
            stack.depth[0] -= 1
        else:
            _split(network, stack, scratch)
    return boxes


@not_inlined
def _narrow(
    network: Network,
    box: Box,
    stack: Stack,
    scratch: Scratch,
    record: Record,
    path: Path,
    tables: Tables,
) -> float:
    """Strike out what is of no use. Returns the margin from the bound to the cutoff, or -1."""
    top, worst = stack.depth[0] - 1, cutoff(record)
    if not _keep_fitting(network, box, path, tables):
        return -1.0
    for level in range(len(stack.picks)):
        stack.picks[level] = box.alive[box.ends[level]]
    look_ahead(network, stack.picks, stack.ahead)
    ideal = cost_of(stack.ahead[START, 0], stack.ahead[START, 1])
    for r in range(len(box.prices)):
        ideal += record.prices[r] * (network.limits[r] - path.room[0, r]) if box.priced else 0.0
    if ideal >= worst:
        return -1.0
    if not box.priced:
        worst = math.log(-math.expm1(-worst))
    margin = np.inf
    first = stack.bounds[top] == -np.inf
    for _ in range(min(_TANGENTS * (10 if first else 1), 10_000_000 // len(stack.ahead) + 1)):
        average(network, box, scratch)
        for _ in range(_SWEEPS):
            improve(network, box, scratch)
        bound, doubt = tangent(network, box, scratch)
        stack.bounds[top], margin = max(stack.bounds[top], bound), worst - bound
        if margin <= 0:
            return -1.0
        _keep(box, scratch.loss, margin)
        if doubt < 0.3 * margin and (not first or doubt < 0.01 * margin):
            break
    return margin


@not_inlined
def _keep_fitting(network: Network, box: Box, path: Path, tables: Tables) -> bool:
    """Only the entries that fit beside the least of the other levels; False if a level has none."""
    set_out(network, tables, path, box.ends, box.alive, 0.0)
    kept = first = box.ends[0]
    for level in range(len(box.ends) - 1):
        for place in range(first, box.ends[level + 1]):
            fits = True
            for r in range(len(network.limits)):
                fits &= network.usage[box.alive[place], r] - path.least[level, r] <= path.room[0, r]
            box.alive[kept], box.weight[kept] = box.alive[place], box.weight[place]
            kept += fits
        first, box.ends[level + 1] = box.ends[level + 1], kept
        if kept == box.ends[level]:
            return False
    return True


@inlined
def _keep(box: Box, loss: np.ndarray, margin: float) -> None:
    kept = first = box.ends[0]
    for level in range(len(box.ends) - 1):
        for place in range(first, box.ends[level + 1]):
            box.alive[kept], box.weight[kept] = box.alive[place], box.weight[place]
            kept += loss[box.alive[place]] <= margin
        first, box.ends[level + 1] = box.ends[level + 1], kept


@not_inlined
def _split(network: Network, stack: Stack, scratch: Scratch) -> None:
    """Cut the top box in two at the point, with the side that has more of its weight on top."""
    top = stack.depth[0] - 1
    ends, alive, weight = stack.ends[top], stack.alive, stack.weight
    chosen, most = 0, -1.0
    for level in range(len(ends) - 1):
        entries = ends[level + 1] - ends[level]
        promise = max(scratch.point[level, LEAK], 0.0) + 1e-6 * entries
        if entries > 1 and promise > most:
            chosen, most = level, promise
    first, last = ends[chosen], ends[chosen + 1]
    cut, above = first + 1, weight[first]
    while cut < last - 1 and network.log_fails[alive[cut]] <= scratch.point[chosen, LOG_FAILS]:
        cut, above = cut + 1, above + weight[cut]
    if scratch.point[chosen, LEAK] < 1e-9:
        cut = (first + last) // 2
    # The old box keeps its places but for one side; the new one is a copy without the other.
    moved = (first, cut) if above > 0.5 else (cut, last)
    copy = stack.ends[top + 1]
    free = copy[0] = ends[-1]
    kept = first = ends[0]
    for level in range(len(ends) - 1):
        for place in range(first, ends[level + 1]):
            leaving = moved[0] <= place < moved[1]
            if level != chosen or leaving:
                alive[free], weight[free], free = alive[place], weight[place], free + 1
            if not leaving:
                alive[kept], weight[kept], kept = alive[place], weight[place], kept + 1
        first, ends[level + 1], copy[level + 1] = ends[level + 1], kept, free
    for r in range(len(network.limits)):
        stack.prices[top + 1, r] = stack.prices[top, r]
    stack.bounds[top + 1] = stack.bounds[top]
    stack.depth[0] += 1
