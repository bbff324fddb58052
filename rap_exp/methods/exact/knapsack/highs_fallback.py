"""Solving a knapsack with HiGHS, whose variables count the menus of a group that take an entry.

HiGHS's cuts and branching on counts succeed where dynamic programming cannot: where menus repeat,
or budgets are many. It is given only the entries that survive reduced-cost fixing.
"""

import math

import numpy as np

from rap_exp.methods.exact.integer_programs.highs import IntegerProgram
from rap_exp.methods.exact.knapsack.identical_menus import MenuGroups
from rap_exp.methods.exact.knapsack.knapsack import Knapsack, Solution
from rap_exp.methods.exact.knapsack.lp_relaxation import Relaxation
from rap_exp.methods.harness.search import Search
from rap_exp.models.pareto import undominated

_TOLERANCE = 1e-6  # HiGHS's tolerance, which is absolute
_RESOLUTION = 1e-10  # scaling makes the tolerance at most this share of the optimum
_SCALED_GAP, _LARGEST_GAIN = 1e4, 1e9  # once scaled: the least gap, and the largest coefficient


def solve_with_highs(
    groups: MenuGroups, relaxed: Relaxation, known: Solution, search: Search
) -> Solution:
    """Improve on a known solution with HiGHS, and try to prove the result optimal.

    An improvement that is not yet proven is solved again, at the finer scale that it allows.
    """
    while True:
        solution = _solve_once(groups, relaxed, known, search)
        if solution.proven or solution.value <= known.value or search.over:
            return solution
        known = solution


def _solve_once(
    groups: MenuGroups, relaxed: Relaxation, known: Solution, search: Search
) -> Solution:
    """Run HiGHS once, scaled to the gap above `known`, and return the best solution and bound.

    `known` is the best solution so far. The objective is scaled so that the gap between it and the
    LP bound is large beside HiGHS's tolerances.
    """
    upper_bound, distinct, sizes = (
        relaxed.upper_bound + relaxed.error,
        groups.distinct,
        groups.sizes,
    )
    to_beat = max(known.value, search.floor, relaxed.lower_bound * (1 + 1e-9))
    entries, menus = _candidate_entries(distinct, relaxed, upper_bound - to_beat)
    # Everything is counted from the relaxation's base design, which keeps the numbers small.
    base = relaxed.base[menus]
    gains, added = (
        distinct.value[entries] - distinct.value[base],
        distinct.usage[entries] - distinct.usage[base],
    )
    at_base = math.fsum(distinct.value[relaxed.base] * sizes[relaxed.base])
    room = distinct.limits - sizes[relaxed.base] @ distinct.usage[relaxed.base]
    wanted_scale = max(
        _SCALED_GAP / max(upper_bound - to_beat, 1e-290),
        10 * _TOLERANCE / _RESOLUTION / max(-to_beat, 1e-290),
    )
    scale = min(wanted_scale, _LARGEST_GAIN / max(np.abs(gains).max(), 1e-290))
    program = IntegerProgram(gains * scale, sizes[entries])
    for menu, members in enumerate(groups.members):
        program.add_row(
            np.arange(*np.searchsorted(menus, [menu, menu + 1])), 1, len(members), len(members)
        )
    for r, limit in enumerate(room):
        program.add_budget(added[:, r], limit)
    if (
        known.picks is not None
        and (start := groups.counts(known.picks))[entries].sum() == start.sum()
    ):
        program.start_from(start[entries])
    else:
        program.add_row(
            np.arange(len(entries)),
            gains * scale,
            (to_beat - at_base) * scale - _TOLERANCE,
            math.inf,
        )
    result = program.solve(search)
    best, trustworthy = known, result.finished
    if result.values is not None:
        counts = np.zeros(len(distinct.value), np.int64)
        counts[entries] = np.rint(result.values)
        picks = groups.picks(counts)
        if not groups.whole.fits(picks):  # over by less than the tolerance
            trustworthy = False
        elif (value := math.fsum(groups.whole.value[picks])) > best.value:
            best = known._replace(picks=picks, value=value)
            search.improved(value)
    reached = max(best.value, to_beat)
    if trustworthy and (reached == 0 or _TOLERANCE / scale <= -reached * _RESOLUTION):
        return best._replace(bound=best.value)
    bound = max(at_base + result.bound / scale, reached) + 10 * _TOLERANCE / scale
    return best._replace(bound=min(known.bound, bound))


def _candidate_entries(
    distinct: Knapsack, relaxed: Relaxation, margin: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the undominated entries whose reduced cost is within the margin, and their menus."""
    entries = np.flatnonzero(relaxed.reduced_costs <= max(margin, 0) + 2 * relaxed.error)
    menus = np.searchsorted(distinct.start, entries, side="right") - 1
    kept = undominated(
        np.column_stack([menus, -menus, -distinct.value[entries], distinct.usage[entries]])
    )
    return entries[kept], menus[kept]
