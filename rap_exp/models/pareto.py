"""Dominance in any number of dimensions, by a k-d tree. Lower is better in every column."""

from typing import NamedTuple

import numpy as np

from rap_exp.runtime.clock import checkpoint
from rap_exp.runtime.compiling import compiled, compiled_inline
from rap_exp.runtime.finite_points import finite_points

LEAF = 16


class KdTree(NamedTuple):
    """A k-d tree. Node n has children 2n + 1 and 2n + 2, and the points first[n] up to last[n]."""

    points: np.ndarray  # in the tree's order
    origin: np.ndarray  # each point's original row
    first: np.ndarray
    last: np.ndarray
    low: np.ndarray  # the corners of each node's bounding box
    high: np.ndarray


def build_tree(points: np.ndarray) -> KdTree:
    """Build a k-d tree over a copy of the points, of which there must be at least one."""
    count, columns = points.shape
    nodes = 2 ** (((count - 1) // LEAF).bit_length() + 1) - 1
    first, last = np.empty((2, nodes), np.int64)
    low, high = np.empty((2, nodes, columns))
    tree = KdTree(np.array(points, np.float64, order="C"), np.arange(count), first, last, low, high)
    _split(*tree)
    return tree


def undominated(points: np.ndarray) -> np.ndarray:
    """Return the indices of the rows that no other row dominates. Of equal rows, keep the first."""
    if len(points) == 0:
        return np.zeros(0, np.int64)
    tree = build_tree(points)
    keep = np.empty(len(points), np.bool_)
    boxes, stride = (tree.first, tree.last, tree.low), 2_000_000 // points.shape[1] ** 3 + 64
    for done in range(0, len(points), stride):
        checkpoint()
        _mark_undominated(
            tree.points, tree.origin, *boxes, done, min(done + stride, len(points)), keep
        )
    return np.flatnonzero(keep)


def best_points(points: np.ndarray) -> np.ndarray:
    """Return the indices of the undominated rows, with any one of each set of equal rows.

    Up to three columns, moocore's sweep is quicker than the tree.
    """
    if points.shape[1] > 3 or len(points) < 2:
        return undominated(points)
    from moocore import is_nondominated

    checkpoint()
    return np.flatnonzero(is_nondominated(finite_points(points)))


@compiled
def _split(
    points: np.ndarray,
    origin: np.ndarray,
    first: np.ndarray,
    last: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
) -> None:
    """Build the tree in place, by halving each node along the column that it spans most of."""
    first[0], last[0] = 0, len(points)
    for node in range(len(first)):
        widest, span = 0, -1.0
        for column in range(points.shape[1]):
            least, most = np.inf, -np.inf
            for row in range(first[node], last[node]):
                least, most = min(least, points[row, column]), max(most, points[row, column])
            low[node, column], high[node, column] = least, most
            if most > least and (most - least) / (high[0, column] - low[0, column]) > span:
                widest, span = column, (most - least) / (high[0, column] - low[0, column])
        if 2 * node + 2 < len(first):
            middle = (first[node] + last[node]) // 2
            _select(points, origin, widest, first[node], last[node] - 1, middle)
            first[2 * node + 1], last[2 * node + 1] = first[node], middle
            first[2 * node + 2], last[2 * node + 2] = middle, last[node]


@compiled_inline
def _select(
    points: np.ndarray, origin: np.ndarray, column: int, left: int, right: int, middle: int
) -> None:
    """Reorder rows so that those lower in `column` come before `middle`, by Hoare's selection."""
    while left < right:
        pivot = points[(left + right) // 2, column]
        i, j = left, right
        while i <= j:
            while points[i, column] < pivot:
                i += 1
            while points[j, column] > pivot:
                j -= 1
            if i <= j:
                for c in range(points.shape[1]):
                    points[i, c], points[j, c] = points[j, c], points[i, c]
                origin[i], origin[j] = origin[j], origin[i]
                i, j = i + 1, j - 1
        if j < middle:
            left = i
        if middle < i:
            right = j


@compiled
def _mark_undominated(
    points: np.ndarray,
    origin: np.ndarray,
    first: np.ndarray,
    last: np.ndarray,
    low: np.ndarray,
    begin: int,
    end: int,
    keep: np.ndarray,
) -> None:
    """Set `keep` for the points from `begin` up to `end`: true if no other point dominates."""
    stack = np.empty(128, np.int64)
    for row in range(begin, end):
        beaten, depth = False, 1
        stack[0] = 0
        while depth > 0 and not beaten:
            depth -= 1
            node = stack[depth]
            reachable = True
            for c in range(points.shape[1]):
                reachable &= low[node, c] <= points[row, c]
            if reachable and 2 * node + 2 < len(first):
                stack[depth], stack[depth + 1] = 2 * node + 2, 2 * node + 1
                depth += 2
            elif reachable:
                for other in range(first[node], last[node]):
                    nowhere_worse, somewhere_better = True, origin[other] < origin[row]
                    for c in range(points.shape[1]):
                        nowhere_worse &= points[other, c] <= points[row, c]
                        somewhere_better |= points[other, c] < points[row, c]
                    beaten |= nowhere_worse and somewhere_better
        keep[origin[row]] = not beaten
