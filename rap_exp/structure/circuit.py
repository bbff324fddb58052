"""A whole tree of modules as one list of steps, which compiled code can follow.

Slots hold chances of working and of failing: first the subsystems', then those of "never" and
"always", then one for each step. Nothing is subtracted, so a tiny chance keeps its digits.
"""

import numpy as np

from rap_exp.runtime.compiling import compiled, inlined
from rap_exp.structure.blocks import Block, Member
from rap_exp.structure.decision_diagram import START

WORKING, FAILING = 0, 1  # the columns of the slots
ASKS, IF_FAILED, IF_WORKS = 0, 1, 2  # the columns of the steps, each a slot


def wire(root: Member, subsystems: int) -> np.ndarray:
    """The steps. The last slot is the system's."""
    steps, settled = [], np.array([subsystems, subsystems + 1])
    slots = subsystems + 2

    def slot_of(member: Member) -> int:
        nonlocal slots
        if not isinstance(member, Block):
            return member
        below = settled
        for asked, level in zip(
            map(slot_of, member.members[::-1]), member.diagram[::-1], strict=True
        ):
            moves = below[level]
            below = moves[:, 0].copy()
            deciding = np.flatnonzero(moves[:, 0] != moves[:, 1])
            below[deciding] = slots + np.arange(len(deciding))
            steps.append(np.column_stack([np.full(len(deciding), asked), moves[deciding]]))
            slots += len(deciding)
        return int(below[START])

    last = np.array([[slot_of(root), *settled]])
    return np.concatenate([*steps, last], dtype=np.int32)


@inlined
def follow(steps: np.ndarray, slots: np.ndarray) -> None:
    """Fill the slots from the subsystems'."""
    first = len(slots) - len(steps)
    slots[first - 2, WORKING], slots[first - 2, FAILING] = 0.0, 1.0
    slots[first - 1, WORKING], slots[first - 1, FAILING] = 1.0, 0.0
    for n in range(len(steps)):
        asked, low, high = steps[n, ASKS], steps[n, IF_FAILED], steps[n, IF_WORKS]
        works, fails = slots[asked, WORKING], slots[asked, FAILING]
        slots[first + n, WORKING] = works * slots[high, WORKING] + fails * slots[low, WORKING]
        slots[first + n, FAILING] = works * slots[high, FAILING] + fails * slots[low, FAILING]


@inlined
def weigh(steps: np.ndarray, slots: np.ndarray, importance: np.ndarray) -> None:
    """After `follow`: what the system's reliability gains with each slot's, Birnbaum's measure."""
    first = len(slots) - len(steps)
    for slot in range(len(importance)):
        importance[slot] = 0.0
    importance[-1] = 1.0
    for n in range(len(steps) - 1, -1, -1):
        asked, low, high = steps[n, ASKS], steps[n, IF_FAILED], steps[n, IF_WORKS]
        weight = importance[first + n]
        if slots[low, FAILING] < slots[high, WORKING]:  # the smaller pair has the more digits
            importance[asked] += weight * (slots[low, FAILING] - slots[high, FAILING])
        else:
            importance[asked] += weight * (slots[high, WORKING] - slots[low, WORKING])
        importance[low] += weight * slots[asked, FAILING]
        importance[high] += weight * slots[asked, WORKING]


@compiled
def system_chances(
    steps: np.ndarray, cases: np.ndarray, slots: np.ndarray, found: np.ndarray
) -> None:
    """For each case of the subsystems' chances, the system's."""
    for case in range(len(cases)):
        for i in range(cases.shape[1]):
            slots[i, WORKING], slots[i, FAILING] = cases[case, i, WORKING], cases[case, i, FAILING]
        follow(steps, slots)
        found[case, WORKING], found[case, FAILING] = slots[-1, WORKING], slots[-1, FAILING]


@compiled
def birnbaum(steps: np.ndarray, slots: np.ndarray, importance: np.ndarray) -> None:
    follow(steps, slots)
    weigh(steps, slots, importance)
