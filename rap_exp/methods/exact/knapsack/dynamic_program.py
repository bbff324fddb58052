"""Dynamic programming over partial designs.

A swap replaces one entry of the relaxation's base design, and a state is a set of swaps. A state's
columns are the sum of its swaps' reduced costs, the value that they drop, and the usage that they
add.
"""

import numpy as np

from rap_exp.methods.harness.search import Search
from rap_exp.models.pareto import undominated
from rap_exp.runtime.compiling import compiled, compiled_inline

REDUCED_COST, VALUE_DROP, USAGE = 0, 1, 2
# The slowest rate; pruning is optional, and must not overrun the time limit.
_PRUNED_PER_SECOND = 100_000


class States:
    """The undominated sets of swaps in the menus added so far, within a margin of reduced cost."""

    def __init__(self, ceiling: np.ndarray, search: Search) -> None:
        self.search = search
        self.rows = np.zeros((1, USAGE + len(ceiling)))
        self.ceiling = ceiling  # the most usage that swaps in the other menus could make up for
        self.total_created = 0  # the number of states ever made: each leaves a link behind
        self._history: list[np.ndarray] = []  # by menu and state: its parent and its swap, or -1
        self._prune_at = 300

    def extend(self, swaps: np.ndarray, first: int, last: int, margin: float, cap: int) -> bool:
        """Do one stage of the dynamic program: let every state swap one menu's entry for another.

        Return False if that needs more than `cap` states.
        """
        rows, links, count = extend_states(
            self.rows, swaps, first, last, margin, self.ceiling, cap, 10 * cap
        )
        if count < 0:
            return False
        self.total_created += count
        self.rows, links = rows[:count], links[:count]
        if self._prune_at <= count < self.search.seconds_left * _PRUNED_PER_SECOND:
            keep = undominated(self.rows[:, VALUE_DROP:])
            self.rows, links = self.rows[keep], links[keep]
            # With several resources in fine ticks few states are dominated; then look less often.
            self._prune_at = int(len(keep) * (1.5 if len(keep) < 0.8 * count else 30))
        self._history.append(links)
        return True

    def swaps_of(self, state: int) -> list[int]:
        """Return the indices of the changes to the base design that lead to a state."""
        swaps = []
        for links in reversed(self._history):
            state, swap = links[state].tolist()
            if swap >= 0:
                swaps.append(swap)
        return swaps


@compiled
def extend_states(
    states: np.ndarray,
    swaps: np.ndarray,
    first: int,
    last: int,
    margin: float,
    ceiling: np.ndarray,
    cap: int,
    max_pairs: int,
) -> tuple[np.ndarray, np.ndarray, int]:
    """Extend each state by no swap and by each of `swaps[first:last]`.

    Of the new states with equal usage the best is kept, and those beyond `margin` or `ceiling` are
    dropped. Return the states, their (parent, swap) links, and their count. The count is -1 if
    there are more than `cap` states, or more than `max_pairs` pairs to try.
    """
    width, children = states.shape[1], len(states)
    for state in range(len(states)):
        swap = first
        while swap < last and states[state, REDUCED_COST] + swaps[swap, REDUCED_COST] <= margin:
            swap += 1
        children += swap - first
    room = min(children, cap) if children <= max_pairs else 0
    rows, links = np.empty((room + 1, width)), np.empty((room, 2), np.int32)
    bits = 4
    while 1 << bits < 2 * room:
        bits += 1
    slots = np.zeros(1 << bits, np.int32)  # a state's number plus one
    count = 0
    for state in range(len(states)):
        for swap in range(first - 1, last):
            for c in range(width):  # drafted in the first free row
                rows[count, c] = states[state, c] + (swaps[swap, c] if swap >= first else 0.0)
            if rows[count, REDUCED_COST] > margin:
                break
            code, fits = 0, True
            for c in range(USAGE, width):
                fits &= rows[count, c] <= ceiling[c - USAGE]
                code = (code + int(rows[count, c])) * 0x5851F42D4C957F2D
                code ^= code >> 29
            if not fits:
                continue
            slot = _find_slot(rows, count, slots, (code >> 24) & (len(slots) - 1))
            place = slots[slot] - 1
            if place < 0:
                if count == room:
                    return rows, links, -1
                place, slots[slot], count = count, count + 1, count + 1
            elif rows[count, VALUE_DROP] < rows[place, VALUE_DROP]:
                rows[place, REDUCED_COST], rows[place, VALUE_DROP] = (
                    rows[count, REDUCED_COST],
                    rows[count, VALUE_DROP],
                )
            else:
                continue
            links[place, 0], links[place, 1] = state, swap if swap >= first else -1
    return rows, links, count


@compiled_inline
def _find_slot(rows: np.ndarray, draft: int, slots: np.ndarray, slot: int) -> int:
    """Return the hash slot of the state with row `draft`'s usage, or the empty slot for it.

    `rows` are the dynamic program's states, and `slots` is a hash table of them by usage. The
    probing starts at `slot`.
    """
    while slots[slot] > 0:
        same = True
        for c in range(USAGE, rows.shape[1]):
            same &= rows[slots[slot] - 1, c] == rows[draft, c]
        if same:
            break
        slot = (slot + 1) & (len(slots) - 1)
    return slot
