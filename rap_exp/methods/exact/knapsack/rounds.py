"""One round of the solver, which searches every design within a margin of the LP bound.

A design's value is the bound, less its entries' reduced costs, less the dual price of the budget
that it leaves unused. So only entries whose reduced cost is within the margin can take part, and
most menus have just one such entry. The other menus are divided into two halves, each half's
combinations are built by dynamic programming, and the halves are joined. That takes about the
square root of the work of one list.
"""

from typing import NamedTuple

import numpy as np

from rap_exp.methods.exact.knapsack.dynamic_program import REDUCED_COST, USAGE, VALUE_DROP, States
from rap_exp.methods.exact.knapsack.knapsack import Knapsack
from rap_exp.methods.exact.knapsack.lp_relaxation import Relaxation
from rap_exp.methods.exact.knapsack.meet_in_the_middle import best_pair
from rap_exp.methods.harness.search import Search


class RoundResult(NamedTuple):
    """A round's result: any better design, whether it finished, and its larger half's states."""

    picks: np.ndarray | None  # a design that beats the incumbent, perhaps from beyond the margin
    complete: bool
    states: int


def search_margin(
    knapsack: Knapsack,
    relaxed: Relaxation,
    watched: np.ndarray,
    margin: float,
    incumbent: float,
    cap: int,
    search: Search,
) -> RoundResult:
    """Search the designs within `margin` of the bound for the best that beats `incumbent`.

    Only the limits of the `watched` resources are enforced, so the design may break others. The
    round is incomplete if a half needs more than `cap` states, or if time runs out.
    """
    margin += 2 * relaxed.error
    entries, menus, swaps = _candidate_swaps(knapsack, relaxed, watched, margin)
    room = (knapsack.limits - knapsack.usage[relaxed.base].sum(axis=0))[watched]
    edges = [0, *(np.flatnonzero(menus[1:] != menus[:-1]) + 1).tolist()] if len(menus) else []
    savings = (
        np.minimum(np.minimum.reduceat(swaps[:, USAGE:], edges), 0) if edges else swaps[:, USAGE:]
    )
    halves = [States(room - savings.sum(axis=0), search) for _ in range(2)]
    # Menus whose swaps have the highest reduced costs come first: they add few states, so the lists
    # stay short for longest.
    ends = [*edges[1:], len(menus)]
    for stage in np.argsort(-swaps[edges, REDUCED_COST], kind="stable").tolist():
        half = halves[len(halves[1].rows) < len(halves[0].rows)]
        half.ceiling += savings[stage]
        fitted = half.extend(swaps, edges[stage], ends[stage], margin, cap)
        search.evaluations += len(half.rows)
        if not fitted or half.total_created > 8 * cap or (len(half.rows) > 1000 and search.over):
            return RoundResult(None, False, cap)
    right, left = sorted(halves, key=lambda half: len(half.rows))
    to_beat = knapsack.value[relaxed.base].sum() - incumbent
    dual_prices = relaxed.dual_prices[watched]
    pair, complete = best_pair(
        left.rows, right.rows, room, dual_prices, relaxed.error, to_beat, search
    )
    if pair is None:
        return RoundResult(None, complete, len(left.rows))
    taken = left.swaps_of(pair[0]) + right.swaps_of(pair[1])
    picks = relaxed.base.copy()
    picks[menus[taken]] = entries[taken]
    return RoundResult(picks, complete, len(left.rows))


def _candidate_swaps(
    knapsack: Knapsack, relaxed: Relaxation, watched: np.ndarray, margin: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the entries of reduced cost within `margin`, as changes to the relaxation's design.

    The three arrays are the entries (sorted by menu, then by reduced cost), their menus, and each
    swap as a row with the columns of a state.
    """
    within = relaxed.reduced_costs <= margin
    within[relaxed.base] = False
    entries = np.flatnonzero(within)
    menus = np.searchsorted(knapsack.start, entries, side="right") - 1
    entries = entries[np.lexsort((relaxed.reduced_costs[entries], menus))]
    replaced = relaxed.base[menus]
    swaps = np.empty((len(entries), USAGE + int(watched.sum())))
    swaps[:, REDUCED_COST] = relaxed.reduced_costs[entries]
    swaps[:, VALUE_DROP] = knapsack.value[replaced] - knapsack.value[entries]
    swaps[:, USAGE:] = (knapsack.usage[entries] - knapsack.usage[replaced])[:, watched]
    return entries, menus, swaps
