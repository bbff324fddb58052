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

MOST_PAIRS = 2_000_000_000
MOST_SURVIVORS = 4_000_000
_MOST_CELLS = 4_000_000
_PAIRS_A_CALL = 4_000_000  # between looks at the clock


class TooLarge(LimitError):
    """Merging would take too long. The front may yet be small enough to find point by point."""


class Points(NamedTuple):
    gain: np.ndarray
    usage: np.ndarray  # whole numbers


class _Grid(NamedTuple):
    low: np.ndarray  # by resource: less than this counts as this
    high: np.ndarray  # and more than this does not fit
    density: np.ndarray  # cells to a tick; 1 where each amount has a cell to itself
    strides: np.ndarray
    bar: np.ndarray  # by cell: the best gain, and then the least that a pair needs to survive


def best_sums(a: Points, b: Points, low: np.ndarray, high: np.ndarray) -> tuple[Points, np.ndarray]:
    """The sums, with each one's place in a and in b. Usage below `low` is no better than `low`."""
    pairs = len(a.gain) * len(b.gain)
    if pairs > MOST_PAIRS:
        raise TooLarge
    low = np.maximum(low, a.usage.min(axis=0) + b.usage.min(axis=0))
    if (high < low).any():
        return Points(a.gain[:0], a.usage[:0]), np.zeros((2, 0), np.int32)
    high = np.minimum(high, np.maximum(a.usage.max(axis=0) + b.usage.max(axis=0), low))
    shape = _shape(high - low + 1, min(max(pairs // 2, 4096), _MOST_CELLS))
    bar = np.full(shape, -np.inf)
    density = np.where(shape == high - low + 1, 1, (shape - 0.5) / (high - low + 1))
    grid = _Grid(low, high, density, np.array(bar.strides) // bar.itemsize, bar.reshape(-1))
    places, count = np.empty((min(pairs, MOST_SURVIVORS), 2), np.int32), 0
    rows = max(_PAIRS_A_CALL // len(b.gain), 1)
    for keeping in (False, True):
        for first in range(0, len(a.gain), rows):
            checkpoint()
            count = _sift(a, b, grid, first, first + rows, keeping, places, count)
            if count < 0:
                raise TooLarge
        if not keeping:
            _raise_bar(bar, density < 1)
    left, right = places[:count].T
    gain, usage = a.gain[left] + b.gain[right], np.maximum(a.usage[left] + b.usage[right], low)
    kept = best_points(np.column_stack([-gain, usage]))
    return Points(gain[kept], usage[kept]), places[kept].T


def compile_kernels() -> None:
    points = Points(np.array([0.0, 1.0]), np.array([[0.0], [1.0]]))
    best_sums(points, points, np.zeros(1), np.ones(1))


def _shape(spans: np.ndarray, cells: float) -> np.ndarray:
    """A resource with few amounts gets a cell for each, and leaves more to the others."""
    shape = np.ones(len(spans), np.int64)
    for done, r in enumerate(np.argsort(spans)):
        fair = max(math.floor(cells ** (1 / (len(spans) - done))), 1)
        shape[r] = spans[r] if spans[r] <= min(2 * fair, cells) else fair
        cells /= shape[r]
    return shape


def _raise_bar(bar: np.ndarray, coarse: np.ndarray) -> None:
    """From each cell's best gain to the gain that no surely cheaper pair has reached."""

    def one_further(table: np.ndarray, axis: int) -> np.ndarray:
        moved = np.roll(table, 1, axis)
        np.moveaxis(moved, axis, 0)[0] = -np.inf
        return moved

    for axis in range(bar.ndim):
        np.maximum.accumulate(bar, axis=axis, out=bar)
    for axis in np.flatnonzero(coarse).tolist():
        bar[...] = one_further(bar, axis)
    if not coarse.any():  # only a tie with a strictly cheaper cell is a defeat
        cheaper = np.max([one_further(bar, axis) for axis in range(bar.ndim)], axis=0)
        bar[bar == cheaper] = np.nextafter(bar[bar == cheaper], np.inf)


@kernel
def _sift(
    a: Points,
    b: Points,
    grid: _Grid,
    first: int,
    last: int,
    keeping: bool,
    places: np.ndarray,
    count: int,
) -> int:
    """One pass over some of a's points. Returns how many pairs are kept, or -1 for too many."""
    for left in range(first, min(last, len(a.gain))):
        for right in range(len(b.gain)):
            cell, fits = 0, True
            for r in range(len(grid.low)):
                used = a.usage[left, r] + b.usage[right, r]
                fits &= used <= grid.high[r]
                cell += int(max(used - grid.low[r], 0.0) * grid.density[r]) * grid.strides[r]
            gain = a.gain[left] + b.gain[right]
            if not fits or gain < grid.bar[np.uint64(cell)]:
                continue
            if not keeping:
                grid.bar[cell] = gain
            elif count == len(places):
                return -1
            else:
                places[count, 0], places[count, 1] = left, right
                count += 1
    return count
