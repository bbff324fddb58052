"""The undominated sums of two sets of points, without ever holding all their pairs.

A first pass over the pairs notes the best gain in each cell of a grid over the usage. A second
keeps only the pairs that no surely cheaper cell matches, and those few are compared exactly.
"""

import math
from typing import NamedTuple

import numpy as np

from rap_exp.errors import LimitError
from rap_exp.models.pareto import best_points
from rap_exp.runtime.clock import checkpoint
from rap_exp.runtime.compiling import kernel

MAX_PAIRS = 2_000_000_000
MAX_SURVIVORS = 4_000_000
_MAX_CELLS = 4_000_000
_PAIRS_PER_CALL = 4_000_000  # pairs between checks of the time limit


class MergeTooLarge(LimitError):
    """Raised when merging would take too long. The front may still be found point by point."""


class GainPoints(NamedTuple):
    """Points that each have a gain, to be maximised, and a usage of each resource."""

    gain: np.ndarray
    usage: np.ndarray  # whole numbers


class _UsageGrid(NamedTuple):
    """A grid over the usage of the resources, with a threshold on the gain in each cell."""

    low: np.ndarray  # by resource: any lower usage counts as this
    high: np.ndarray  # by resource: any higher usage does not fit
    density: np.ndarray  # cells to a tick; 1 where each amount has a cell to itself
    strides: np.ndarray
    # By cell: first the best gain, and then the least that a pair needs to survive.
    thresholds: np.ndarray


def best_sums(
    a: GainPoints, b: GainPoints, low: np.ndarray, high: np.ndarray
) -> tuple[GainPoints, np.ndarray]:
    """Return the undominated sums of a point of `a` and a point of `b`, and their indices.

    The indices are a row for `a` and a row for `b`. Usage below `low` is no better than `low`, and
    usage above `high` does not fit. Raise `MergeTooLarge` if there are too many pairs.
    """
    pairs = len(a.gain) * len(b.gain)
    if pairs > MAX_PAIRS:
        raise MergeTooLarge
    low = np.maximum(low, a.usage.min(axis=0) + b.usage.min(axis=0))
    if (high < low).any():
        return GainPoints(a.gain[:0], a.usage[:0]), np.zeros((2, 0), np.int32)
    high = np.minimum(high, np.maximum(a.usage.max(axis=0) + b.usage.max(axis=0), low))
    shape = _grid_shape(high - low + 1, min(max(pairs // 2, 4096), _MAX_CELLS))
    thresholds = np.full(shape, -np.inf)
    density = np.where(shape == high - low + 1, 1, (shape - 0.5) / (high - low + 1))
    grid = _UsageGrid(
        low,
        high,
        density,
        np.array(thresholds.strides) // thresholds.itemsize,
        thresholds.reshape(-1),
    )
    indices, count = np.empty((min(pairs, MAX_SURVIVORS), 2), np.int32), 0
    rows = max(_PAIRS_PER_CALL // len(b.gain), 1)
    for keeping in (False, True):
        for first in range(0, len(a.gain), rows):
            checkpoint()
            count = _scan_pairs(a, b, grid, first, first + rows, keeping, indices, count)
            if count < 0:
                raise MergeTooLarge
        if not keeping:
            _set_thresholds(thresholds, density < 1)
    left, right = indices[:count].T
    gain, usage = a.gain[left] + b.gain[right], np.maximum(a.usage[left] + b.usage[right], low)
    kept = best_points(np.column_stack([-gain, usage]))
    return GainPoints(gain[kept], usage[kept]), indices[kept].T


def compile_kernels() -> None:
    """Compile the kernel by summing two tiny sets of points."""
    points = GainPoints(np.array([0.0, 1.0]), np.array([[0.0], [1.0]]))
    best_sums(points, points, np.zeros(1), np.ones(1))


def _grid_shape(spans: np.ndarray, cells: float) -> np.ndarray:
    """Return the number of cells along each resource, for about `cells` cells in all.

    A resource with few possible amounts gets a cell for each, and leaves more to the others.
    """
    shape = np.ones(len(spans), np.int64)
    for done, r in enumerate(np.argsort(spans)):
        fair = max(math.floor(cells ** (1 / (len(spans) - done))), 1)
        shape[r] = spans[r] if spans[r] <= min(2 * fair, cells) else fair
        cells /= shape[r]
    return shape


def _set_thresholds(thresholds: np.ndarray, coarse: np.ndarray) -> None:
    """Turn each cell's best gain, in place, into the least gain that a pair needs to survive.

    That is the best gain in the cells that are surely no more costly. `coarse` marks the axes on
    which a cell covers several amounts.
    """

    def shifted(table: np.ndarray, axis: int) -> np.ndarray:
        """Return the table shifted up by one cell along an axis, padded with -inf."""
        moved = np.roll(table, 1, axis)
        np.moveaxis(moved, axis, 0)[0] = -np.inf
        return moved

    for axis in range(thresholds.ndim):
        np.maximum.accumulate(thresholds, axis=axis, out=thresholds)
    for axis in np.flatnonzero(coarse).tolist():
        thresholds[...] = shifted(thresholds, axis)
    if not coarse.any():  # a tie loses only to a strictly cheaper cell
        cheaper = np.max([shifted(thresholds, axis) for axis in range(thresholds.ndim)], axis=0)
        thresholds[thresholds == cheaper] = np.nextafter(thresholds[thresholds == cheaper], np.inf)


@kernel
def _scan_pairs(
    a: GainPoints,
    b: GainPoints,
    grid: _UsageGrid,
    first: int,
    last: int,
    keeping: bool,
    indices: np.ndarray,
    count: int,
) -> int:
    """Make one pass over the pairs of `a[first:last]` with all of `b`.

    The first pass notes each cell's best gain. The second, with `keeping`, appends the surviving
    pairs to `indices` after the first `count`. Return the new count, or -1 if there are too many.
    """
    for left in range(first, min(last, len(a.gain))):
        for right in range(len(b.gain)):
            cell, fits = 0, True
            for r in range(len(grid.low)):
                used = a.usage[left, r] + b.usage[right, r]
                fits &= used <= grid.high[r]
                cell += int(max(used - grid.low[r], 0.0) * grid.density[r]) * grid.strides[r]
            gain = a.gain[left] + b.gain[right]
            if not fits or gain < grid.thresholds[np.uint64(cell)]:
                continue
            if not keeping:
                grid.thresholds[cell] = gain
            elif count == len(indices):
                return -1
            else:
                indices[count, 0], indices[count, 1] = left, right
                count += 1
    return count
