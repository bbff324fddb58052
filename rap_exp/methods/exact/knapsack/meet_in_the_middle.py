"""Meeting in the middle: the best pair of states, one from each half, that fits the limits."""

import numpy as np

from rap_exp.methods.exact.knapsack.dynamic_program import REDUCED_COST, USAGE, VALUE_DROP
from rap_exp.methods.harness.search import Search
from rap_exp.models.pareto import build_tree
from rap_exp.runtime.compiling import compiled

_BETWEEN_CLOCK_CHECKS = 4000


def best_pair(
    left: np.ndarray,
    right: np.ndarray,
    room: np.ndarray,
    dual_prices: np.ndarray,
    error: float,
    to_beat: float,
    search: Search,
) -> tuple[tuple[int, int] | None, bool]:
    """Join two half designs: find the pair that fits in `room` and loses least, below `to_beat`.

    Return its (left, right) indices, or None, and whether all pairs were considered in time.
    """
    if len(left) == 0 or len(right) == 0:
        return None, True
    tree = build_tree(right[:, [REDUCED_COST, *range(USAGE, right.shape[1])]])
    drops, pair = right[tree.origin, VALUE_DROP], None
    for first in range(0, len(left), _BETWEEN_CLOCK_CHECKS):
        if first and search.seconds_left <= 0:
            return pair, False
        batch = left[first : first + _BETWEEN_CLOCK_CHECKS]
        boxes = tree.first, tree.last, tree.low, tree.high
        a, b, to_beat = _search_tree(
            batch, tree.points, drops, *boxes, room, dual_prices, error, to_beat
        )
        if a >= 0:
            pair = first + a, int(tree.origin[b])
    return pair, True


@compiled
def _search_tree(
    left: np.ndarray,
    points: np.ndarray,
    drops: np.ndarray,
    first: np.ndarray,
    last: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    room: np.ndarray,
    dual_prices: np.ndarray,
    error: float,
    to_beat: float,
) -> tuple[int, int, float]:
    """Search the k-d tree of right states for the best partner of any left state.

    Return the best pair's indices (-1 if none drops less than `to_beat`) and the new value to beat.
    A point is a reduced cost and a usage, and it drops `reduced cost - dual_prices . usage`. So the
    points of a box that fit drop at least the box's least reduced cost, less the price of the most
    usage that is both in the box and within the room.
    """
    best_left = best_right = -1
    stack, spare = np.empty(128, np.int64), np.empty(len(room))
    for a in range(len(left)):
        for r in range(len(room)):
            spare[r] = room[r] - left[a, USAGE + r]
        stack[0], depth = 0, 1
        while depth > 0:
            depth -= 1
            node = stack[depth]
            min_drop, fits = left[a, VALUE_DROP] + low[node, 0] - error, True
            for r in range(len(room)):
                fits &= low[node, 1 + r] <= spare[r]
                min_drop -= dual_prices[r] * min(spare[r], high[node, 1 + r])
            if not fits or min_drop >= to_beat:
                continue
            if 2 * node + 2 < len(first):
                stack[depth], stack[depth + 1] = 2 * node + 2, 2 * node + 1
                depth += 2
                continue
            for b in range(first[node], last[node]):
                better = left[a, VALUE_DROP] + drops[b] < to_beat
                for r in range(len(room)):
                    better &= points[b, 1 + r] <= spare[r]
                if better:
                    best_left, best_right, to_beat = a, b, left[a, VALUE_DROP] + drops[b]
    return best_left, best_right, to_beat
