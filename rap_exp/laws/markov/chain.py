"""Compiled kernels that enumerate the states of a subsystem's Markov chain and solve it.

A state lists the types of the units that are down: those in repair first, sorted, since their
order does not matter, and then the queue in order of arrival.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from rap_exp.laws.law import Dynamics
from rap_exp.runtime.compiling import compiled

MAX_DENSE_STATES = 2_000  # the most states for the dense solver, which takes the stiff chains
_TOO_STIFF = (-1.0, -1.0, -1.0)


class Workspace(NamedTuple):
    """Preallocated arrays that hold one chain at a time.

    The transitions out of state s are the elements `first[s]:first[s + 1]` of `target` and `rate`.
    """

    down: np.ndarray  # by state: how many units are down, then their types
    slots: np.ndarray  # an open-addressed hash table of states
    first: np.ndarray
    target: np.ndarray
    rate: np.ndarray
    fatal: np.ndarray  # by state: the rate at which the subsystem fails
    works: np.ndarray  # by state: whether the subsystem works
    share: np.ndarray  # by state: its long-run share of the time, up to a common factor

    @classmethod
    def empty(cls, states: int, units: int, types: int) -> "Workspace":
        """Allocate a workspace for chains of up to so many states, units and types of part."""
        moves = states * (2 * types + units)
        return cls(
            np.zeros((states + 1, units + 2), np.int16),
            np.empty(2 ** (2 * states).bit_length(), np.int32),
            np.empty(states + 1, np.int64),
            np.empty(moves, np.int32),
            np.empty(moves),
            np.empty(states),
            np.empty(states, np.bool_),
            np.ones(states),
        )


@compiled
def solve(
    rows: np.ndarray,
    dynamics: Dynamics,
    repair_rates: np.ndarray,
    time: float,
    space: Workspace,
    results: np.ndarray,
) -> tuple[int, int]:
    """Solve each row's chain into `results`, stopping at the first chain that is too stiff.

    A row holds the units of each type, then the repairmen. A result holds the probabilities of
    working and of failing, then the hours of repair work. An infinite time means the long run.

    Return the number of rows solved, and the number of states of the stiff chain (0 if there is
    none). The stiff chain is left in `space` for the dense solver.
    """
    for n in range(len(rows)):
        surplus, repairmen = -dynamics.needed, rows[n, -1]
        for part in range(len(repair_rates)):
            surplus += rows[n, part] * dynamics.weights[part]
        works, fails, hours = 0.0, 1.0, 0.0
        if time == np.inf and repairmen > 0:
            states = enumerate_states(rows[n], surplus, True, dynamics, repair_rates, space)
            works, fails, hours = solve_steady_state(space, states, repairmen)
        elif time < np.inf and surplus >= 0:
            states = enumerate_states(rows[n], surplus, False, dynamics, repair_rates, space)
            works, fails, hours = _uniformise(space, states, repairmen, time)
        if works < 0:
            return n, states
        results[n, 0], results[n, 1], results[n, 2] = works, fails, hours
    return len(rows), 0


@compiled
def enumerate_states(
    row: np.ndarray,
    surplus: float,
    long_run: bool,
    dynamics: Dynamics,
    repair_rates: np.ndarray,
    space: Workspace,
) -> int:
    """Write one row's reachable states and transitions to `space`, and return the state count.

    `surplus` is the weight by which the units exceed what the subsystem needs when all of them
    work.
    """
    down, slots, first, target, rate, fatal, works, _ = space
    shocks: Any = dynamics.shocks
    types, repairmen, units = len(repair_rates), row[-1], 0
    for part in range(types):
        units += row[part]
    slots[:] = -1
    down[0, 0] = 0
    states = 1 + _state_index(down, slots, 0, 0)
    state = moves = 0
    while state < states:
        first[state], fatal[state] = moves, 0.0
        length, surplus_left = down[state, 0], surplus
        for place in range(1, length + 1):
            surplus_left -= dynamics.weights[down[state, place]]
        works[state] = surplus_left >= 0
        first_shock = types + min(length, repairmen)
        for event in range(first_shock + types):
            if event >= first_shock and shocks[event - first_shock] == 0:
                continue
            for place in range(length + 1):  # the next state is drafted in the first free row
                down[states, place] = down[state, place]
            if event < types:  # a unit of this type fails
                working = row[event] - _units_down(down[state], event)
                event_rate = working * dynamics.wear[event, units - length]
                fatal[state] += working * dynamics.fatal[event, units - length]
                if surplus_left < dynamics.weights[event] and not long_run:
                    fatal[state] += event_rate
                    continue
                down[states, 0], down[states, length + 1] = length + 1, event
            elif event >= first_shock:  # a common cause fails all working units of this type
                part = event - first_shock
                working = row[part] - _units_down(down[state], part)
                event_rate = shocks[part] * (working > 0)
                if surplus_left < working * dynamics.weights[part] and not long_run:
                    fatal[state] += event_rate
                    continue
                down[states, 0] = length + working
                down[states, length + 1 : length + 1 + working] = part
            else:  # this repair ends, and the queue moves up
                event_rate = repair_rates[down[state, 1 + event - types]]
                down[states, 0] = length - 1
                for place in range(1 + event - types, length):
                    down[states, place] = down[state, place + 1]
            if event_rate > 0:
                ordered = min(down[states, 0], repairmen) if repairmen else down[states, 0]
                target[moves], rate[moves] = _state_index(down, slots, states, ordered), event_rate
                states += target[moves] == states
                moves += 1
        state += 1
    first[states] = moves
    return states


@compiled
def _units_down(state: np.ndarray, part: int) -> int:
    """Count the failed units of one type in a state."""
    count = 0
    for place in range(1, state[0] + 1):
        count += state[place] == part
    return count


@compiled
def _iteration_limit(states: int) -> int:
    """Return how many iterations to try before declaring a chain too stiff.

    They take about as long as the dense solver would, or a few seconds if the chain is too large
    for it.
    """
    return 3000 + states**2 // 5 if states <= MAX_DENSE_STATES else 300_000_000 // states


@compiled
def solve_steady_state(space: Workspace, states: int, repairmen: int) -> tuple[float, float, float]:
    """Return the long-run availability, unavailability and mean number of busy repairmen.

    The method is Gauss-Seidel on the flow through each state, which adds positive terms only. The
    result is `_TOO_STIFF` if it does not converge.
    """
    down, _, first, target, rate, _, up, shares = space
    if states == 1:
        return 1.0 * up[0], 1.0 - up[0], 0.0
    exit_rate, flow, inflow = np.zeros(states), np.zeros(states), np.zeros(states)
    for state in range(states):
        for move in range(first[state], first[state + 1]):
            exit_rate[state] += rate[move]
    inflow[0] = 1.0
    for _ in range(min(_iteration_limit(states), 3000)):
        converged, works, fails, busy = True, 0.0, 0.0, 0.0
        for state in range(states):
            converged &= abs(inflow[state] - flow[state]) <= 1e-14 * flow[state] + 1e-300
            flow[state], inflow[state] = inflow[state], 0.0
            share = shares[state] = flow[state] / exit_rate[state]
            for move in range(first[state], first[state + 1]):
                inflow[target[move]] += share * rate[move]
            works, fails = works + share * up[state], fails + share * (not up[state])
            busy += share * min(down[state, 0], repairmen)
        if converged:
            return works / (works + fails), fails / (works + fails), busy / (works + fails)
    return _TOO_STIFF


@compiled
def _state_index(down: np.ndarray, slots: np.ndarray, draft: int, ordered: int) -> int:
    """Return the index of the state drafted in row `draft`, adding it to the hash table if new.

    A new state's index is `draft`. The first `ordered` units of the state are sorted beforehand.
    """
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


@compiled
def _uniformise(
    space: Workspace, states: int, repairmen: int, time: float
) -> tuple[float, float, float]:
    """Return the reliability, failure probability and repair hours at `time`, or `_TOO_STIFF`.

    This is uniformisation (Jensen's method): the chain jumps at the events of a Poisson process
    that is faster than any state. Every sum is of positive terms, so a tiny failure probability
    keeps its digits. Once the surviving mass has settled into a fixed shape, it only decays, and
    the rest is a closed form. That keeps long missions with quick repairs cheap.
    """
    down, _, first, target, rate, fatal, _, _ = space
    exit_rate, now, after = np.empty(states), np.zeros(states), np.empty(states)
    uniform_rate, slowest = 1e-300, np.inf
    for state in range(states):
        exit_rate[state] = fatal[state]
        for move in range(first[state], first[state + 1]):
            exit_rate[state] += rate[move]
        uniform_rate = max(uniform_rate, 1.05 * exit_rate[state])
        slowest = min(slowest, exit_rate[state] if state else np.inf)
    mean = max(uniform_rate * time, 1e-300)
    if states <= MAX_DENSE_STATES and min(
        mean, 20 * uniform_rate / slowest if slowest else mean
    ) > _iteration_limit(states):
        return _TOO_STIFF  # it would not settle in time
    now[0] = 1.0
    works = fails = hours = absorbed = worked = 0.0
    for jumps in range(int(min(mean + 10 * math.sqrt(mean), 1e18)) + 40 + down.shape[1]):
        if jumps > _iteration_limit(states):
            return _TOO_STIFF
        alive = busy = dying = 0.0
        for state in range(states):
            alive += now[state]
            busy += now[state] * min(down[state, 0], repairmen)
            dying += now[state] * fatal[state] / uniform_rate
            after[state] = now[state] * (1 - exit_rate[state] / uniform_rate)
        weight = math.exp(jumps * math.log(mean) - mean - math.lgamma(jumps + 1))
        works += weight * alive
        fails += weight * absorbed
        hours += weight * worked / uniform_rate
        for state in range(states):
            share = now[state] / uniform_rate
            for move in range(first[state], first[state + 1]):
                after[target[move]] += share * rate[move]
        if alive < 1e-300:
            return works, 1 - works, worked / uniform_rate
        decay = dying / alive
        early = jumps < mean * (1 - decay) - 10 * math.sqrt(mean)
        if early and jumps % 8 == 0 and _has_settled(now, after, decay):
            exponent = -mean * decay - jumps * math.log1p(-decay)
            lost = -math.expm1(exponent)
            further = lost / decay if decay > 0 else mean - jumps
            hours = (worked + busy * further) / uniform_rate
            return alive * math.exp(exponent), absorbed + alive * lost, hours
        absorbed, worked = absorbed + dying, worked + busy
        now, after = after, now
    return works / (works + fails), fails / (works + fails), hours / (works + fails)


@compiled
def _has_settled(now: np.ndarray, after: np.ndarray, decay: float) -> bool:
    """Return whether one jump only scaled every state's probability by `1 - decay`."""
    for state in range(len(now)):
        if abs(after[state] - now[state] * (1 - decay)) > 1e-14 * now[state]:
            return False
    return True
