"""The knapsack's linear relaxation, solved by Dantzig-Wolfe decomposition.

At any dual prices p >= 0, no design is worth more than `p . limits + sum_i max (value - p .
usage)`. The best prices are the duals of a small linear program that mixes whole designs and has
one row per resource. Rounding errors in that program can weaken a bound but never make one wrong,
because the bound is computed afresh from the prices.
"""

from typing import NamedTuple

import numpy as np

from rap_exp.methods.exact.knapsack.knapsack import Knapsack
from rap_exp.runtime.compiling import compiled, compiled_inline

_ROUNDING = 1e-14  # the rounding error, relative to the magnitudes that a bound is summed from


class Relaxation(NamedTuple):
    """The solution of a knapsack's linear relaxation, with one dual price per resource."""

    dual_prices: np.ndarray
    upper_bound: float  # no design is worth more
    error: float  # how far rounding may have moved the bound, or any sum of reduced costs
    lower_bound: float  # no design is worth less
    base: np.ndarray  # the base design: each menu's best entry at these dual prices
    reduced_costs: np.ndarray  # by entry: how far taking it lowers the bound
    mixed: np.ndarray  # the designs that the optimum mixes, one in each row
    shares: np.ndarray  # the weight of each mixed design
    feasible: np.ndarray | None  # the best design within the limits met on the way


def relax(knapsack: Knapsack) -> Relaxation:
    """Solve the knapsack's linear relaxation."""
    start, value, usage, limits, _ = knapsack
    dual_prices, mixed, shares, feasible, lower_bound = _generate_columns(
        start, value, usage, limits
    )
    base, reduced_costs = np.empty(len(start) - 1, np.int64), np.empty(len(value))
    upper_bound, magnitude = _fill_reduced_costs(
        start, value, usage, limits, dual_prices, base, reduced_costs
    )
    best = feasible if feasible[0] >= 0 else None
    error = _ROUNDING * magnitude
    return Relaxation(
        dual_prices, upper_bound, error, lower_bound, base, reduced_costs, mixed, shares, best
    )


@compiled
def fitting_entries(start: np.ndarray, usage: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """Return a mask of the entries that fit when every other menu uses the least it can."""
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
    start: np.ndarray,
    value: np.ndarray,
    usage: np.ndarray,
    dual_prices: np.ndarray,
    picks: np.ndarray,
) -> None:
    """Fill `picks` with each menu's entry of highest `value - dual_prices . usage`."""
    for i in range(len(picks)):
        best = -np.inf
        for entry in range(start[i], start[i + 1]):
            net = value[entry]
            for r in range(len(dual_prices)):
                net -= dual_prices[r] * usage[entry, r]
            if net > best:
                best, picks[i] = net, entry


@compiled
def _fill_reduced_costs(
    start: np.ndarray,
    value: np.ndarray,
    usage: np.ndarray,
    limits: np.ndarray,
    dual_prices: np.ndarray,
    base: np.ndarray,
    reduced_costs: np.ndarray,
) -> tuple[float, float]:
    """Fill `base` and `reduced_costs` for the given dual prices.

    Return the upper bound, and the total magnitude of the terms that it was summed from.
    """
    _best_entries(start, value, usage, dual_prices, base)
    upper_bound = magnitude = 0.0
    for i in range(len(base)):
        upper_bound += value[base[i]]
        magnitude += abs(value[base[i]])
        for entry in range(start[i], start[i + 1]):
            reduced_cost = value[base[i]] - value[entry]
            for r in range(len(dual_prices)):
                reduced_cost += dual_prices[r] * (usage[entry, r] - usage[base[i], r])
            reduced_costs[entry] = max(reduced_cost, 0.0)
    for r in range(len(dual_prices)):
        room = limits[r]
        for entry in base:
            room -= usage[entry, r]
            magnitude += dual_prices[r] * abs(usage[entry, r])
        upper_bound += dual_prices[r] * room
    return upper_bound, magnitude


@compiled
def _generate_columns(
    start: np.ndarray, value: np.ndarray, usage: np.ndarray, limits: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, float]:
    """Solve the master program by revised simplex, generating designs as its columns.

    A new design is priced out of the menus whenever no known column improves. A column holds a
    design's excess over each limit, a 1, and its value. The first columns are a slack for each
    resource and a way to overspend it at a prohibitive cost, so a basis always exists.

    Return the dual prices, the mixed designs, their weights, the best feasible design met (or -1s),
    and the lowest value of any design.
    """
    menus, resources, rows = len(start) - 1, len(limits), len(limits) + 1
    dual_prices, feasible = np.zeros(resources), np.empty(menus, np.int64)
    feasible[:] = -1
    lower_bound, scale = _lower_bound_and_scales(start, value, usage)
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
                dual_prices[r] = max(duals[r], 0.0) / scale[r]
            entering = _entering_column(columns, duals, 0, known)
        if entering < 0 and known < len(columns):
            _best_entries(start, value, usage, dual_prices, picks)
            fits = _write_column(value, usage, limits, scale, picks, columns[known])
            if fits and columns[known, rows] > best_feasible:
                best_feasible = columns[known, rows]
                for i in range(len(picks)):
                    feasible[i] = picks[i]
            for r in range(resources):
                priced_at[known, r] = dual_prices[r]
            known += 1
            if step == 0:
                _first_basis(columns, basis, 1e6 * (columns[known - 1, rows] - lower_bound) or 1.0)
                continue
            entering = _entering_column(columns, duals, known - 1, known)
        if entering < 0 or not _pivot(columns, basis, inverse, entering):
            break
    mixed, shares, count = np.empty((rows, menus), np.int64), np.empty(rows), 0
    for row in range(rows):
        if basis[row] >= 2 * resources:
            _best_entries(start, value, usage, priced_at[basis[row]], mixed[count])
            shares[count] = inverse[row, -1]
            count += 1
    return dual_prices, mixed[:count], shares[:count], feasible, lower_bound


@compiled_inline
def _lower_bound_and_scales(
    start: np.ndarray, value: np.ndarray, usage: np.ndarray
) -> tuple[float, np.ndarray]:
    """Return the lowest value of any design, and a scale factor for each resource."""
    lower_bound, scale = 0.0, np.zeros(usage.shape[1])
    for i in range(len(start) - 1):
        least = np.inf
        for entry in range(start[i], start[i + 1]):
            least = min(least, value[entry])
        lower_bound += least
    for r in range(len(scale)):
        for entry in range(len(value)):
            scale[r] = max(scale[r], abs(usage[entry, r]), 1.0)
    return lower_bound, scale


@compiled_inline
def _write_column(
    value: np.ndarray,
    usage: np.ndarray,
    limits: np.ndarray,
    scale: np.ndarray,
    picks: np.ndarray,
    column: np.ndarray,
) -> bool:
    """Write a design's column of the master program, and return whether the design fits.

    The LP is solved by column generation, over mixtures of whole designs. A column holds the scaled
    excess of the design `picks` over each limit, then a 1, and then its log-reliability.
    """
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
    """Write the slack and overspending columns, and form a basis with the first design.

    `prohibitive` is the cost of overspending.
    """
    resources = len(basis) - 1
    basis[resources] = 2 * resources
    for r in range(resources):
        columns[r, r] = 1.0
        columns[resources + r, r], columns[resources + r, -1] = -1.0, -prohibitive
        basis[r] = r if columns[2 * resources, r] <= 0 else resources + r


@compiled
def _invert(columns: np.ndarray, basis: np.ndarray, inverse: np.ndarray, duals: np.ndarray) -> bool:
    """Invert the basis and fill `duals`. Return False if the basis is singular.

    Gauss-Jordan elimination starts from scratch, so no rounding error carries over. The inverse is
    left in the right half of `inverse`.
    """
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
def _entering_column(columns: np.ndarray, duals: np.ndarray, first: int, last: int) -> int:
    """Return the column in `first:last` that improves the objective fastest, or -1 if none."""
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
    """Bring a column into the basis by the ratio test, and return whether the basis changed."""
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
