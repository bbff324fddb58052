"""A block and its members' menus as the arrays that the compiled searches read."""

import math
from typing import NamedTuple

import numpy as np

from rap_exp.methods.exact.knapsack.single_menu import SingleMenu, knapsack_of
from rap_exp.objectives.ties import PROOF
from rap_exp.parts.log_probability import to_probabilities
from rap_exp.runtime.compiling import inlined, kernel, not_inlined
from rap_exp.structure import decision_diagram
from rap_exp.structure.blocks import Block, Member, leaves

TINY = 1e-300
BEST, CEILING, MARGIN, KEPT = range(4)  # the indices of `Record.costs`


class Network(NamedTuple):
    """A block's decision diagram and menus, with one level for each menu.

    Level l has the entries `start[l]:start[l + 1]` and the nodes `first[l]:first[l + 1]`. A menu
    runs from its most reliable entry down. The last two nodes are "failed" and "works".
    """

    start: np.ndarray
    works: np.ndarray
    fails: np.ndarray
    log_works: np.ndarray
    log_fails: np.ndarray
    usage: np.ndarray
    limits: np.ndarray
    scales: np.ndarray  # by resource: roughly what one unit uses
    first: np.ndarray
    moves: np.ndarray  # by node: the next if its member has failed, and if it works

    @classmethod
    def of(cls, block: Member, menu_list: list[SingleMenu], limits: np.ndarray) -> "Network":
        """Build the arrays of a block whose leaves are indices into `menu_list`."""
        levels = _flat_diagram(block)
        menus = knapsack_of([menu_list[menu_index] for menu_index in leaves(block)], limits)
        first = np.cumsum([0, *map(len, levels), 2])
        moves = np.concatenate([level + first[n + 1] for n, level in enumerate(levels)])
        works, fails = to_probabilities(menus.value)
        scales = np.abs(menus.usage).sum(axis=0) / max(menus.units.sum(), 1)
        return cls(
            menus.start,
            works,
            fails,
            np.log(np.maximum(works, TINY)),
            np.log(np.maximum(fails, TINY)),
            menus.usage,
            limits,
            np.maximum(scales, 1),
            first,
            moves.astype(np.uint32),
        )

    @property
    def levels(self) -> int:
        """The number of levels, which is the number of menus."""
        return len(self.start) - 1

    def values(self, designs: np.ndarray) -> np.ndarray:
        """Return the log-reliability of each design, given as a row with an entry per level."""
        values = np.empty(len(designs))
        _evaluate_designs(
            self, np.ascontiguousarray(designs), np.empty((self.first[-1], 2)), values
        )
        return values


def _flat_diagram(member: Member) -> decision_diagram.Diagram:
    """Return a member's decision diagram over its leaves, with nested blocks expanded."""
    if not isinstance(member, Block):
        return decision_diagram.vote(1, 1)
    if not any(isinstance(child, Block) for child in member.members):
        return member.diagram
    return decision_diagram.substitute(
        member.diagram, [_flat_diagram(child) for child in member.members]
    )


class SearchRecord(NamedTuple):
    """What the searches have found, and which designs they should still look for.

    A design's cost is -ln R, plus its usage at `prices` if those are set. `costs` holds the best
    cost so far (BEST), the highest cost of interest (CEILING), how far above the best a design is
    still kept (MARGIN), and the number of designs kept (KEPT).
    """

    costs: np.ndarray
    best: np.ndarray  # the best design's entries, or -1s if there is none yet
    kept: np.ndarray  # the designs within the margin, in its first `costs[KEPT]` rows
    prices: np.ndarray

    @classmethod
    def empty(cls, network: Network, room: int = 0) -> "SearchRecord":
        """Return a record with no design yet, and with `room` rows for kept designs."""
        costs, levels = np.array([math.inf, math.inf, 0.0, 0.0]), network.levels
        kept = np.empty((room, levels), np.int64)
        return cls(costs, np.full(levels, -1), kept, np.zeros(len(network.limits)))


@inlined
def cutoff(record: SearchRecord) -> float:
    """Return the value of -ln R at or above which the search discards a design."""
    best, margin = record.costs[BEST], record.costs[MARGIN]
    threshold = best + margin if margin > 0 or best == np.inf else best - PROOF * abs(best)
    return float(min(threshold, record.costs[CEILING]))


@inlined
def negative_log_reliability(works: float, fails: float) -> float:
    """Return -ln R, from the more precise of the probabilities of working and of failing."""
    return -math.log1p(-fails) if fails < 0.5 else -math.log(works)


@not_inlined
def record_design(record: SearchRecord, picks: np.ndarray, cost: float) -> None:
    """Store a feasible design if it is near enough to the best, and note it if it is the best."""
    if record.costs[MARGIN] > 0 and cost < cutoff(record):
        row = int(record.costs[KEPT])
        for level in range(len(picks) if row < len(record.kept) else 0):
            record.kept[row, level] = picks[level]
        record.costs[KEPT] += 1
    if cost < record.costs[BEST] or record.best[0] < 0:
        record.costs[BEST] = cost
        for level in range(len(picks)):
            record.best[level] = picks[level]


@not_inlined
def backward_pass(network: Network, picks: np.ndarray, ahead: np.ndarray) -> None:
    """Evaluate one design on the structure's decision diagram, from the terminals to the root.

    `picks` has the menu entry that each level of the diagram takes. `ahead[node]` gets the
    probabilities that the system works and that it fails, given that this node is reached.
    """
    ahead[-2, 0], ahead[-2, 1], ahead[-1, 0], ahead[-1, 1] = 0.0, 1.0, 1.0, 0.0
    for level in range(len(picks) - 1, -1, -1):
        works, fails = network.works[picks[level]], network.fails[picks[level]]
        for node in range(np.uint64(network.first[level]), np.uint64(network.first[level + 1])):
            low, high = network.moves[node, 0], network.moves[node, 1]
            ahead[node, 0] = fails * ahead[low, 0] + works * ahead[high, 0]
            ahead[node, 1] = fails * ahead[low, 1] + works * ahead[high, 1]


@inlined
def propagate_reach(
    network: Network, level: int, works: float, fails: float, reach: np.ndarray
) -> None:
    """Propagate `reach`, the probability of being at each node, from one level to the next.

    `works` and `fails` are the probabilities of that level's member.
    """
    first = network.first
    for node in range(np.uint64(first[level + 1]), np.uint64(first[level + 2])):
        reach[node] = 0.0
    for node in range(np.uint64(first[level]), np.uint64(first[level + 1])):
        low, high = network.moves[node, 0], network.moves[node, 1]
        if low == high:
            reach[low] += reach[node]
        else:
            reach[low] += reach[node] * fails
            reach[high] += reach[node] * works


@kernel
def _evaluate_designs(
    network: Network, designs: np.ndarray, ahead: np.ndarray, values: np.ndarray
) -> None:
    """Fill `values` with each design's log-reliability, using `ahead` as scratch space.

    A row of `designs` has the menu entry that each level of the decision diagram takes.
    """
    for n in range(len(designs)):
        backward_pass(network, designs[n], ahead)
        values[n] = -negative_log_reliability(
            ahead[decision_diagram.START, 0], ahead[decision_diagram.START, 1]
        )
