"""The exact absorbing Markov chain of a repairable subsystem.

A state lists the types of the units that are down: those in repair first, sorted, since their
order does not matter, and then the queue in order of arrival.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit


class Workspace(NamedTuple):
    """Room for one chain, reused by the next. State s has the moves first[s] up to first[s + 1]."""

    down: np.ndarray  # by state: how many units are down, then their types
    slots: np.ndarray  # an open-addressed hash table of states
    first: np.ndarray
    target: np.ndarray
    rate: np.ndarray
    fatal: np.ndarray  # by state: the rate at which the subsystem fails


def solve_chains(
    rows: np.ndarray,
    failure_rates: np.ndarray,
    repair_rates: np.ndarray,
    k: int,
    time: float,
    states: int,
) -> np.ndarray:
    """Reliability, failure probability and repair hours of chains of at most `states` states."""
    units = int(rows[:, :-1].sum(axis=1).max())
    moves = states * (rows.shape[1] + units)
    space = Workspace(
        np.zeros((states + 1, units + 2), np.int16),
        np.empty(2 ** (2 * states).bit_length(), np.int32),
        np.empty(states + 1, np.int64),
        np.empty(moves, np.int32),
        np.empty(moves),
        np.empty(states),
    )
    found = np.empty((len(rows), 3))
    _solve_all(rows, failure_rates, repair_rates, k, time, space, found)
    return found


@njit(cache=True, nogil=True)
def _solve_all(
    rows: np.ndarray,
    failure_rates: np.ndarray,
    repair_rates: np.ndarray,
    k: int,
    time: float,
    space: Workspace,
    found: np.ndarray,
) -> None:
    for n in range(len(rows)):
        spares, repairmen = -k, rows[n, -1]
        for part in range(len(failure_rates)):
            spares += rows[n, part]
        works, fails, hours = 0.0, 1.0, 0.0
        if spares >= 0:
            states = _explore(rows[n], spares, failure_rates, repair_rates, space)
            works, fails, hours = _uniformise(space, states, repairmen, time)
        found[n, 0], found[n, 1], found[n, 2] = works, fails, hours


@njit(cache=True)
def _explore(
    row: np.ndarray,
    spares: int,
    failure_rates: np.ndarray,
    repair_rates: np.ndarray,
    space: Workspace,
) -> int:
    """List the states that can be reached, with their moves. Returns how many there are."""
    down, slots, first, target, rate, fatal = space
    types, repairmen = len(failure_rates), row[-1]
    slots[:] = -1
    down[0, 0] = 0
    states = 1 + _number(down, slots, 0, 0)
    state = moves = 0
    while state < states:
        first[state], fatal[state] = moves, 0.0
        length = down[state, 0]
        for event in range(types + min(length, repairmen)):
            for place in range(length + 1):  # the next state is drafted in the first free row
                down[states, place] = down[state, place]
            if event < types:  # a unit of this type fails
                working = row[event]
                for place in range(1, length + 1):
                    working -= down[state, place] == event
                speed = working * failure_rates[event]
                if length == spares:
                    fatal[state] += speed
                    continue
                down[states, 0], down[states, length + 1] = length + 1, event
            else:  # this repair ends, and the queue moves up
                speed = repair_rates[down[state, 1 + event - types]]
                down[states, 0] = length - 1
                for place in range(1 + event - types, length):
                    down[states, place] = down[state, place + 1]
            if speed > 0:
                ordered = min(down[states, 0], repairmen) if repairmen else down[states, 0]
                target[moves], rate[moves] = _number(down, slots, states, ordered), speed
                states += target[moves] == states
                moves += 1
        state += 1
    first[states] = moves
    return states


@njit(cache=True)
def _number(down: np.ndarray, slots: np.ndarray, draft: int, ordered: int) -> int:
    """The number of the drafted state, which is `draft` if it is new. Sorts its head first."""
    for place in range(2, ordered + 1):
        while place > 1 and down[draft, place] < down[draft, place - 1]:
            down[draft, place], down[draft, place - 1] = down[draft, place - 1], down[draft, place]
            place -= 1
    code = 0
    for place in range(down[draft, 0] + 1):
        code = (code + down[draft, place] + 1) * 0x5851F42D4C957F2D
    slot = (code >> 32) & (len(slots) - 1)
    while slots[slot] >= 0:
        same = True
        for place in range(down[draft, 0] + 1):
            same &= down[slots[slot], place] == down[draft, place]
        if same:
            return int(slots[slot])
        slot = (slot + 1) & (len(slots) - 1)
    slots[slot] = draft
    return draft


@njit(cache=True)
def _uniformise(
    space: Workspace, states: int, repairmen: int, time: float
) -> tuple[float, float, float]:
    """Jensen's method: the chain jumps at the ticks of a Poisson clock faster than any state.

    Every sum is of positive terms, so a tiny failure probability keeps its digits. Once the
    surviving mass has settled into a fixed shape, it only decays, and the rest is a closed form.
    That keeps long missions with quick repairs cheap.
    """
    down, _, first, target, rate, fatal = space
    leaving, now, after = np.empty(states), np.zeros(states), np.empty(states)
    speed = 1e-300
    for state in range(states):
        leaving[state] = fatal[state]
        for move in range(first[state], first[state + 1]):
            leaving[state] += rate[move]
        speed = max(speed, 1.05 * leaving[state])
    mean = max(speed * time, 1e-300)
    now[0] = 1.0
    works = fails = hours = absorbed = worked = 0.0
    for jumps in range(int(mean + 10 * math.sqrt(mean)) + 40 + down.shape[1]):
        alive = busy = dying = 0.0
        for state in range(states):
            alive += now[state]
            busy += now[state] * min(down[state, 0], repairmen)
            dying += now[state] * fatal[state] / speed
            after[state] = now[state] * (1 - leaving[state] / speed)
        weight = math.exp(jumps * math.log(mean) - mean - math.lgamma(jumps + 1))
        works += weight * alive
        fails += weight * absorbed
        hours += weight * worked / speed
        for state in range(states):
            share = now[state] / speed
            for move in range(first[state], first[state + 1]):
                after[target[move]] += share * rate[move]
        if alive < 1e-300:
            return works, 1 - works, worked / speed
        decay = dying / alive
        early = jumps < mean * (1 - decay) - 10 * math.sqrt(mean)
        if early and jumps % 8 == 0 and _has_settled(now, after, decay):
            exponent = -mean * decay - jumps * math.log1p(-decay)
            lost = -math.expm1(exponent)
            further = lost / decay if decay > 0 else mean - jumps
            hours = (worked + busy * further) / speed
            return alive * math.exp(exponent), absorbed + alive * lost, hours
        absorbed, worked = absorbed + dying, worked + busy
        now, after = after, now
    return works / (works + fails), fails / (works + fails), hours / (works + fails)


@njit(cache=True)
def _has_settled(now: np.ndarray, after: np.ndarray, decay: float) -> bool:
    for state in range(len(now)):
        if abs(after[state] - now[state] * (1 - decay)) > 1e-14 * now[state]:
            return False
    return True
