"""Branch and bound on boxes, each of which holds a range of every menu's entries.

Entries are removed from a box by reduced-cost fixing. A box is split where the convex relaxation is
loosest, and is enumerated depth first once it is small.
"""

import math
from typing import NamedTuple

import numpy as np

from rap_exp.methods.exact.network.block_arrays import (
    KEPT,
    Network,
    SearchRecord,
    backward_pass,
    cutoff,
    negative_log_reliability,
)
from rap_exp.methods.exact.network.convex_bound import (
    LOG_FAILS,
    LOOSENESS,
    Box,
    Scratch,
    frank_wolfe_sweep,
    set_point_from_weights,
    tangent_bound,
)
from rap_exp.methods.exact.network.depth_first import (
    BoundTables,
    SearchPath,
    descend,
    start_descent,
)
from rap_exp.runtime.compiling import inlined, kernel, not_inlined
from rap_exp.structure.decision_diagram import START

_SWEEPS = 5  # Frank-Wolfe sweeps between one tangent bound and the next
_TANGENTS = 6  # tangent bounds per box, unless they show sooner that it must be split
_PASSES_PER_TANGENT = 20  # the steps that a tangent and its sweeps take for each node
SMALL_BOX = 1e5  # designs: on a box with fewer, enumeration is tried first
_ENUMERATION_STEPS = 4000  # the steps allowed for that enumeration
_MAX_STACK_ENTRIES = 20_000_000


class BoxStack(NamedTuple):
    """The boxes still to search. Each box's `ends` index the shared `alive` and `weight`."""

    depth: np.ndarray  # one number: how many boxes there are
    ends: np.ndarray
    alive: np.ndarray
    weight: np.ndarray
    prices: np.ndarray
    bounds: np.ndarray
    picks: np.ndarray
    ahead: np.ndarray


class BoxSearch:
    """A resumable branch and bound over the boxes of a network.

    If `priced`, it minimises -ln R plus the usage at fixed prices, as column generation needs.
    """

    def __init__(self, network: Network, priced: bool = False) -> None:
        self.network, self.tables, self.priced = network, BoundTables.none(network), priced
        entries, deepest = len(network.works), len(network.works) + 2
        places = max(min(entries * deepest, _MAX_STACK_ENTRIES), 3 * entries)
        deepest = min(deepest, _MAX_STACK_ENTRIES // network.levels)
        self.stack = BoxStack(
            np.zeros(1, np.int64),
            np.empty((deepest, network.levels + 1), np.int64),
            np.empty(places, np.int64),
            np.empty(places),
            np.empty((deepest, len(network.limits))),
            np.empty(deepest),
            np.empty(network.levels, np.int64),
            np.empty((network.first[-1], 2)),
        )
        self.scratch, self.path = Scratch.empty(network), SearchPath.empty(network, self.tables)

    def begin(self, dual_prices: np.ndarray, around: np.ndarray) -> None:
        """Restart the branch and bound at its root, with the relaxation at the design `around`."""
        stack, entries = self.stack, len(self.network.works)
        stack.depth[0], stack.ends[0], stack.prices[0] = 1, self.network.start, dual_prices
        stack.alive[:entries], stack.weight[:entries], stack.bounds[0] = (
            np.arange(entries),
            0,
            -np.inf,
        )
        stack.weight[around[around >= 0]] = 1

    @property
    def bound(self) -> float:
        """A lower bound on the cost of the designs not yet ruled out, or inf if none is left."""
        if self.stack.depth[0] == 0:
            return math.inf
        lowest = self.stack.bounds[: self.stack.depth[0]].min()
        return -math.log1p(-math.exp(lowest)) if lowest < -1e-9 and not self.priced else 0.0

    def advance(self, record: SearchRecord, steps: int) -> int:
        """Search for about so many steps, and return the steps taken.

        No step is taken if the stack has no room for more boxes.
        """
        parts = self.network, self.tables, self.stack, self.scratch, self.path
        return _advance(*parts, record, self.priced, SMALL_BOX, steps)


@kernel
def _advance(
    network: Network,
    tables: BoundTables,
    stack: BoxStack,
    scratch: Scratch,
    path: SearchPath,
    record: SearchRecord,
    priced: bool,
    small: float,
    steps: int,
) -> int:
    """Bound, then discard, enumerate or split boxes for about `steps`. Return the steps taken."""
    granted = steps
    while stack.depth[0] > 0 and steps > 0 and record.costs[KEPT] <= len(record.kept):
        top = stack.depth[0] - 1
        ends = stack.ends[top]
        if top + 1 == len(stack.bounds) or 2 * ends[-1] - ends[0] > len(stack.alive):
            break
        box = Box(ends, stack.alive, stack.weight, stack.prices[top], priced)
        size = ends[-1] - ends[0] + len(stack.ahead)
        margin, tangents = _tighten_box(network, box, stack, scratch, record, path, tables)
        steps -= size * (2 + tangents * _PASSES_PER_TANGENT)
        designs = 1.0
        for level in range(len(ends) - 1):
            designs *= ends[level + 1] - ends[level]
        if margin >= 0 and designs < small:
            start_descent(network, tables, path, ends, box.alive, margin)
            allowed = _ENUMERATION_STEPS + 2 * len(stack.ahead) + 3 * len(ends)
            kept = record.costs[KEPT]
            steps -= allowed - descend(
                network, tables, path, ends, box.alive, scratch.reduced_costs, record, allowed
            )
            if path.level[0] >= 0:  # unfinished: the halves will find these designs again
                record.costs[KEPT] = kept
        if margin < 0 or (designs < small and path.level[0] < 0):
            stack.depth[0] -= 1
        else:
            _split_box(network, stack, scratch)
    return granted - steps


@not_inlined
def _tighten_box(
    network: Network,
    box: Box,
    stack: BoxStack,
    scratch: Scratch,
    record: SearchRecord,
    path: SearchPath,
    tables: BoundTables,
) -> tuple[float, int]:
    """Bound the top box, and remove its entries that cannot be in a design below the cutoff.

    Return the margin from the bound to the cutoff, or -1 if the whole box can be discarded, and the
    number of tangents that were taken.
    """
    top, threshold = stack.depth[0] - 1, cutoff(record)
    if not _keep_fitting(network, box, path, tables):
        return -1.0, 0
    for level in range(len(stack.picks)):
        stack.picks[level] = box.alive[box.ends[level]]
    backward_pass(network, stack.picks, stack.ahead)
    ideal = negative_log_reliability(stack.ahead[START, 0], stack.ahead[START, 1])
    for r in range(len(box.prices)):
        ideal += record.prices[r] * (network.limits[r] - path.room[0, r]) if box.priced else 0.0
    if ideal >= threshold:
        return -1.0, 0
    if not box.priced:
        threshold = math.log(-math.expm1(-threshold))
    margin, tangents = np.inf, 0
    is_root = stack.bounds[top] == -np.inf
    for _ in range(min(_TANGENTS * (10 if is_root else 1), 3_000_000 // len(stack.ahead) + 1)):
        tangents += 1
        set_point_from_weights(network, box, scratch)
        for _ in range(_SWEEPS):
            frank_wolfe_sweep(network, box, scratch)
        bound, duality_gap = tangent_bound(network, box, scratch)
        stack.bounds[top], margin = max(stack.bounds[top], bound), threshold - bound
        if margin <= 0:
            return -1.0, tangents
        _keep_within_margin(box, scratch.reduced_costs, margin)
        if duality_gap < 0.7 * margin and (not is_root or duality_gap < 0.01 * margin):
            break
    return margin, tangents


@not_inlined
def _keep_fitting(network: Network, box: Box, path: SearchPath, tables: BoundTables) -> bool:
    """Keep only the box's entries that fit when every other level uses the least it can.

    Return False if a level has no entry left.
    """
    start_descent(network, tables, path, box.ends, box.alive, 0.0)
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
def _keep_within_margin(box: Box, reduced_costs: np.ndarray, margin: float) -> None:
    """Keep only the box's entries whose reduced cost is within the margin."""
    kept = first = box.ends[0]
    for level in range(len(box.ends) - 1):
        for place in range(first, box.ends[level + 1]):
            box.alive[kept], box.weight[kept] = box.alive[place], box.weight[place]
            kept += reduced_costs[box.alive[place]] <= margin
        first, box.ends[level + 1] = box.ends[level + 1], kept


@not_inlined
def _split_box(network: Network, stack: BoxStack, scratch: Scratch) -> None:
    """Branch: split the top node's entries for the subsystem whose relaxation is loosest.

    The half that has more of the point's weight goes on top of the stack.
    """
    top = stack.depth[0] - 1
    ends, alive, weight = stack.ends[top], stack.alive, stack.weight
    chosen, best_score = 0, -1.0
    for level in range(len(ends) - 1):
        entries = ends[level + 1] - ends[level]
        score = max(scratch.point[level, LOOSENESS], 0.0) + 1e-6 * entries
        if entries > 1 and score > best_score:
            chosen, best_score = level, score
    first, last = ends[chosen], ends[chosen + 1]
    cut, above = first + 1, weight[first]
    while cut < last - 1 and network.log_fails[alive[cut]] <= scratch.point[chosen, LOG_FAILS]:
        cut, above = cut + 1, above + weight[cut]
    if scratch.point[chosen, LOOSENESS] < 1e-9:
        cut = (first + last) // 2
    # The old box loses the `moved` entries. The new box is a copy with only those on this level.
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
