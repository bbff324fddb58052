"""The linear relaxation, by Dantzig-Wolfe decomposition.

At any prices p >= 0, no design is worth more than `p . limits + sum_i max (value - p . usage)`.
The best prices are the duals of a small linear program that mixes whole designs and has one row
per resource. Its rounding can weaken a bound but never make one wrong, because the bound is worked
out afresh from the prices.
"""

from typing import NamedTuple

import numpy as np

from rap_exp.methods.exact.knapsack.knapsack import Knapsack
from rap_exp.runtime.compiling import compiled, compiled_inline

_ROUNDING = 1e-14  # of the magnitudes that a bound is summed from


class Relaxation(NamedTuple):
    prices: np.ndarray
    top: float  # the bound
    error: float  # how far rounding may have moved it, or any sum of losses
    floor: float  # no design is worth less
    base: np.ndarray  # the best entry of each menu at these prices
    loss: np.ndarray  # by entry: what taking it costs the bound, its reduced cost
    mixed: np.ndarray  # the designs that the optimum mixes, one in each row
    shares: np.ndarray  # of each of those
    feasible: np.ndarray | None  # the best design within the limits met on the way


def relax(knapsack: Knapsack) -> Relaxation:
    start, value, usage, limits, _ = knapsack
    prices, mixed, shares, feasible, floor = _generate_columns(start, value, usage, limits)
    base, loss = np.empty(len(start) - 1, np.int64), np.empty(len(value))
    top, magnitude = _losses(start, value, usage, limits, prices, base, loss)
    best = feasible if feasible[0] >= 0 else None
    error = _ROUNDING * magnitude
    return Relaxation(prices, top, error, floor, base, loss, mixed, shares, best)


@compiled
def fitting(start: np.ndarray, usage: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """Which entries fit when every other menu takes its least of each resource."""
    fits = np.ones(len(usage), np.bool_)
    least = np.empty(len(start) - 1)
    for r in range(len(limits)):
        room = limits[r]
        for i in range(len(least)):
            least[i] = np.inf
            for entry in range(start[i], start[i + 1]):
                least[i] = min(least[i], usage[entry, r])
            room -= least[i]
        for i in range(len(least)):
            for entry in range(start[i], start[i + 1]):
                fits[entry] &= usage[entry, r] - least[i] <= room
    return fits


@compiled
def _best_entries(
    start: np.ndarray, value: np.ndarray, usage: np.ndarray, prices: np.ndarray, picks: np.ndarray
) -> None:
    for i in range(len(picks)):
        best = -np.inf
        for entry in range(start[i], start[i + 1]):
            net = value[entry]
            for r in range(len(prices)):
                net -= prices[r] * usage[entry, r]
            if net > best:
                best, picks[i] = net, entry


@compiled
def _losses(
    start: np.ndarray,
    value: np.ndarray,
    usage: np.ndarray,
    limits: np.ndarray,
    prices: np.ndarray,
    base: np.ndarray,
    loss: np.ndarray,
) -> tuple[float, float]:
    """Fill `base` and `loss`. Returns the bound, and the magnitude of what it was summed from."""
    _best_entries(start, value, usage, prices, base)
    top = magnitude = 0.0
    for i in range(len(base)):
        top += value[base[i]]
        magnitude += abs(value[base[i]])
        for entry in range(start[i], start[i + 1]):
            lost = value[base[i]] - value[entry]
            for r in range(len(prices)):
                lost += prices[r] * (usage[entry, r] - usage[base[i], r])
            loss[entry] = max(lost, 0.0)
    for r in range(len(prices)):
        room = limits[r]
        for entry in base:
            room -= usage[entry, r]
            magnitude += prices[r] * abs(usage[entry, r])
        top += prices[r] * room
    return top, magnitude


@compiled
def _generate_columns(
    start: np.ndarray, value: np.ndarray, usage: np.ndarray, limits: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, float]:
    """Revised simplex over designs, each priced out of the menus when no known one improves.

    A column is a design's excess over each limit, a 1, and its value. The first columns are a slack
    for each resource and a way to overspend it at a prohibitive price, so a basis always exists.
    Returns what `Relaxation` calls prices, mixed, shares, feasible (or -1s) and floor.
    """
    menus, resources, rows = len(start) - 1, len(limits), len(limits) + 1
    prices, feasible = np.zeros(resources), np.empty(menus, np.int64)
    feasible[:] = -1
    floor, scale = _extremes(start, value, usage)
    columns = np.zeros((2 * resources + 100 * rows, rows + 1))
    priced_at = np.zeros((len(columns), resources))
    basis, duals = np.empty(rows, np.int64), np.empty(rows)
    inverse, picks = np.empty((rows, 2 * rows)), np.empty(menus, np.int64)
    known, best_feasible = 2 * resources, -np.inf
    for step in range(20 * len(columns)):
        entering = -1
        if step > 0:
            if not _invert(columns, basis, inverse, duals):
                break
            for r in range(resources):
                prices[r] = max(duals[r], 0.0) / scale[r]
            entering = _most_improving(columns, duals, 0, known)
        if entering < 0 and known < len(columns):
            _best_entries(start, value, usage, prices, picks)
            fits = _write_column(value, usage, limits, scale, picks, columns[known])
            if fits and columns[known, rows] > best_feasible:
                best_feasible = columns[known, rows]
                for i in range(len(picks)):
                    feasible[i] = picks[i]
            for r in range(resources):
                priced_at[known, r] = prices[r]
            known += 1
            if step == 0:
                _first_basis(columns, basis, 1e6 * (columns[known - 1, rows] - floor) or 1.0)
                continue
            entering = _most_improving(columns, duals, known - 1, known)
        if entering < 0 or not _pivot(columns, basis, inverse, entering):
            break
    mixed, shares, count = np.empty((rows, menus), np.int64), np.empty(rows), 0
    for row in range(rows):
        if basis[row] >= 2 * resources:
            _best_entries(start, value, usage, priced_at[basis[row]], mixed[count])
            shares[count] = inverse[row, -1]
            count += 1
    return prices, mixed[:count], shares[:count], feasible, floor


@compiled_inline
def _extremes(start: np.ndarray, value: np.ndarray, usage: np.ndarray) -> tuple[float, np.ndarray]:
    """The least total value, and a scale for each resource."""
    floor, scale = 0.0, np.zeros(usage.shape[1])
    for i in range(len(start) - 1):
        least = np.inf
        for entry in range(start[i], start[i + 1]):
            least = min(least, value[entry])
        floor += least
    for r in range(len(scale)):
        for entry in range(len(value)):
            scale[r] = max(scale[r], abs(usage[entry, r]), 1.0)
    return floor, scale


@compiled_inline
def _write_column(
    value: np.ndarray,
    usage: np.ndarray,
    limits: np.ndarray,
    scale: np.ndarray,
    picks: np.ndarray,
    column: np.ndarray,
) -> bool:
    """Returns whether the design is within the limits."""
    fits = True
    for r in range(len(limits)):
        excess = -min(limits[r], scale[r] * len(picks))
        for entry in picks:
            excess += usage[entry, r]
        column[r] = excess / scale[r]
        fits &= excess <= 0
    column[-2] = 1.0
    for entry in picks:
        column[-1] += value[entry]
    return fits


@compiled_inline
def _first_basis(columns: np.ndarray, basis: np.ndarray, prohibitive: float) -> None:
    resources = len(basis) - 1
    basis[resources] = 2 * resources
    for r in range(resources):
        columns[r, r] = 1.0
        columns[resources + r, r], columns[resources + r, -1] = -1.0, -prohibitive
        basis[r] = r if columns[2 * resources, r] <= 0 else resources + r


@compiled
def _invert(columns: np.ndarray, basis: np.ndarray, inverse: np.ndarray, duals: np.ndarray) -> bool:
    """Gauss-Jordan from scratch, so no rounding carries over. The right half is the inverse."""
    rows = len(basis)
    for i in range(rows):
        for j in range(rows):
            inverse[i, j], inverse[i, rows + j] = columns[basis[j], i], i == j
    for j in range(rows):
        pivot = j
        for i in range(j, rows):
            if abs(inverse[i, j]) > abs(inverse[pivot, j]):
                pivot = i
        lead = inverse[pivot, j]
        if lead == 0:
            return False
        for c in range(2 * rows):
            inverse[pivot, c], inverse[j, c] = inverse[j, c], inverse[pivot, c] / lead
        for i in range(rows):
            factor = inverse[i, j] if i != j else 0.0
            for c in range(2 * rows):
                inverse[i, c] -= factor * inverse[j, c]
    for j in range(rows):
        duals[j] = 0.0
        for i in range(rows):
            duals[j] += columns[basis[i], rows] * inverse[i, rows + j]
    for column in basis:
        if column < rows - 1:  # a resource with slack costs exactly nothing
            duals[column] = 0.0
    return True


@compiled
def _most_improving(columns: np.ndarray, duals: np.ndarray, first: int, last: int) -> int:
    entering, most = -1, 0.0
    for column in range(first, last):
        gain, size = columns[column, -1], abs(columns[column, -1])
        for row in range(len(duals)):
            gain -= duals[row] * columns[column, row]
            size += abs(duals[row] * columns[column, row])
        if gain > max(most, 1e-11 * size):
            entering, most = column, gain
    return entering


@compiled_inline
def _pivot(columns: np.ndarray, basis: np.ndarray, inverse: np.ndarray, entering: int) -> bool:
    rows = len(basis)
    leaving, least = -1, np.inf
    for i in range(rows):
        direction = 0.0
        for j in range(rows):
            direction += inverse[i, rows + j] * columns[entering, j]
        if direction > 1e-10 and max(inverse[i, -1], 0.0) / direction < least:
            leaving, least = i, max(inverse[i, -1], 0.0) / direction
    if leaving < 0 or basis[leaving] == entering:
        return False
    basis[leaving] = entering
    return True
