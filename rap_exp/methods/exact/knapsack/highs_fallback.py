"""A knapsack handed to HiGHS, as how many of each group's menus take each entry.

HiGHS's cuts and branching on counts do what states cannot where menus repeat, or budgets are many.
It is given only the entries whose loss at the relaxation's prices leaves them a chance.
"""

import math

import numpy as np

from rap_exp.methods.exact.integer_programs.highs import Program
from rap_exp.methods.exact.knapsack.identical_menus import Groups
from rap_exp.methods.exact.knapsack.knapsack import Knapsack, Solution
from rap_exp.methods.exact.knapsack.lp_relaxation import Relaxation
from rap_exp.methods.harness.search import Search
from rap_exp.models.pareto import undominated

_TOLERANCE = 1e-6  # HiGHS's, which is absolute
_RESOLUTION = 1e-10  # the objective is scaled so that that is at most this share of the optimum
_MARGIN, _LARGEST_GAIN = 1e4, 1e9  # what these are scaled to, at least and at most


def solve_counts(groups: Groups, relaxed: Relaxation, known: Solution, search: Search) -> Solution:
    """Improve on a solution, and prove it. A far better one is tried again at a finer scale."""
    while True:
        found = _solve_once(groups, relaxed, known, search)
        if found.proven or found.value <= known.value or search.over:
            return found
        known = found


def _solve_once(groups: Groups, relaxed: Relaxation, known: Solution, search: Search) -> Solution:
    top, kinds, sizes = relaxed.top + relaxed.error, groups.kinds, groups.sizes
    to_beat = max(known.value, search.floor, relaxed.floor * (1 + 1e-9))
    entries, menus = _hopeful(kinds, relaxed, top - to_beat)
    # Everything is counted from the relaxation's base design, which keeps the numbers small.
    base = relaxed.base[menus]
    gains, added = (
        kinds.value[entries] - kinds.value[base],
        kinds.usage[entries] - kinds.usage[base],
    )
    at_base = math.fsum(kinds.value[relaxed.base] * sizes[relaxed.base])
    room = kinds.limits - sizes[relaxed.base] @ kinds.usage[relaxed.base]
    wanted = max(
        _MARGIN / max(top - to_beat, 1e-290), 10 * _TOLERANCE / _RESOLUTION / max(-to_beat, 1e-290)
    )
    scale = min(wanted, _LARGEST_GAIN / max(np.abs(gains).max(), 1e-290))
    program = Program(gains * scale, sizes[entries])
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
    answer = program.solve(search)
    best, sound = known, answer.finished
    if answer.values is not None:
        counts = np.zeros(len(kinds.value), np.int64)
        counts[entries] = np.rint(answer.values)
        picks = groups.picks(counts)
        if not groups.whole.fits(picks):  # over by less than the tolerance
            sound = False
        elif (value := math.fsum(groups.whole.value[picks])) > best.value:
            best = known._replace(picks=picks, value=value)
            search.improved(value)
    reached = max(best.value, to_beat)
    if sound and (reached == 0 or _TOLERANCE / scale <= -reached * _RESOLUTION):
        return best._replace(bound=best.value)
    bound = max(at_base + answer.bound / scale, reached) + 10 * _TOLERANCE / scale
    return best._replace(bound=min(known.bound, bound))


def _hopeful(kinds: Knapsack, relaxed: Relaxation, margin: float) -> tuple[np.ndarray, np.ndarray]:
    """The undominated entries whose loss is within the margin, and their menus."""
    entries = np.flatnonzero(relaxed.loss <= max(margin, 0) + 2 * relaxed.error)
    menus = np.searchsorted(kinds.start, entries, side="right") - 1
    kept = undominated(
        np.column_stack([menus, -menus, -kinds.value[entries], kinds.usage[entries]])
    )
    return entries[kept], menus[kept]
