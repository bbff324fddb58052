"""A tree of modules flattened into one list of steps, which compiled code can evaluate.

Slots hold the probabilities of working and of failing: first for the subsystems, then for the
constants "never works" and "always works", then for each step. A step is one node of a decision
diagram. Nothing is subtracted, so a tiny probability keeps its digits.
"""

import numpy as np

from rap_exp.runtime.compiling import compiled, inlined
from rap_exp.structure.blocks import Block, Member
from rap_exp.structure.decision_diagram import START

WORKING, FAILING = 0, 1  # the columns of the slots
# A step's columns: the slot it tests, and its two outcomes' slots.
TESTED, IF_FAILED, IF_WORKS = 0, 1, 2


def build_circuit(root: Member, subsystems: int) -> np.ndarray:
    """Return the steps that evaluate a tree of modules. The last step's slot is the system's."""
    steps, constants = [], np.array([subsystems, subsystems + 1])
    slots = subsystems + 2

    def slot_of(member: Member) -> int:
        """Append the steps that evaluate a member, and return the slot of its result."""
        nonlocal slots
        if not isinstance(member, Block):
            return member
        below = constants
        for tested, level in zip(
            map(slot_of, member.members[::-1]), member.diagram[::-1], strict=True
        ):
            moves = below[level]
            below = moves[:, 0].copy()
            deciding = np.flatnonzero(moves[:, 0] != moves[:, 1])
            below[deciding] = slots + np.arange(len(deciding))
            steps.append(np.column_stack([np.full(len(deciding), tested), moves[deciding]]))
            slots += len(deciding)
        return int(below[START])

    last = np.array([[slot_of(root), *constants]])
    return np.concatenate([*steps, last], dtype=np.int32)


@inlined
def evaluate_circuit(steps: np.ndarray, slots: np.ndarray) -> None:
    """Fill in all the other slots from the subsystems' slots."""
    first = len(slots) - len(steps)
    slots[first - 2, WORKING], slots[first - 2, FAILING] = 0.0, 1.0
    slots[first - 1, WORKING], slots[first - 1, FAILING] = 1.0, 0.0
    for n in range(len(steps)):
        tested, low, high = steps[n, TESTED], steps[n, IF_FAILED], steps[n, IF_WORKS]
        works, fails = slots[tested, WORKING], slots[tested, FAILING]
        slots[first + n, WORKING] = works * slots[high, WORKING] + fails * slots[low, WORKING]
        slots[first + n, FAILING] = works * slots[high, FAILING] + fails * slots[low, FAILING]


@inlined
def propagate_importance(steps: np.ndarray, slots: np.ndarray, importance: np.ndarray) -> None:
    """Fill `importance` with each slot's Birnbaum importance, once all the slots are filled.

    That is the derivative of the system's reliability with respect to the slot's.
    """
    first = len(slots) - len(steps)
    for slot in range(len(importance)):
        importance[slot] = 0.0
    importance[-1] = 1.0
    for n in range(len(steps) - 1, -1, -1):
        tested, low, high = steps[n, TESTED], steps[n, IF_FAILED], steps[n, IF_WORKS]
        weight = importance[first + n]
        if slots[low, FAILING] < slots[high, WORKING]:  # the smaller pair has the more digits
            importance[tested] += weight * (slots[low, FAILING] - slots[high, FAILING])
        else:
            importance[tested] += weight * (slots[high, WORKING] - slots[low, WORKING])
        importance[low] += weight * slots[tested, FAILING]
        importance[high] += weight * slots[tested, WORKING]


@compiled
def system_probabilities(
    steps: np.ndarray, cases: np.ndarray, slots: np.ndarray, results: np.ndarray
) -> None:
    """Write the system's probabilities of working and failing to `results`, for each case.

    `cases` holds the subsystems' two probabilities, by case and subsystem. `slots` is scratch
    space.
    """
    for case in range(len(cases)):
        for i in range(cases.shape[1]):
            slots[i, WORKING], slots[i, FAILING] = cases[case, i, WORKING], cases[case, i, FAILING]
        evaluate_circuit(steps, slots)
        results[case, WORKING], results[case, FAILING] = slots[-1, WORKING], slots[-1, FAILING]


@compiled
def birnbaum(steps: np.ndarray, slots: np.ndarray, importance: np.ndarray) -> None:
    """Evaluate the circuit from the subsystems' slots, and fill in each Birnbaum importance."""
    evaluate_circuit(steps, slots)
    propagate_importance(steps, slots, importance)
