"""Solving each configuration's Markov chain: iteratively, or densely if the chain is stiff."""

import math
from functools import cache
from math import comb
from typing import TYPE_CHECKING, Any

import numpy as np

from rap_exp.errors import LimitError
from rap_exp.laws.law import MIX, REPAIRMEN, Dynamics, Figures, Law
from rap_exp.laws.markov import dense_solver
from rap_exp.parts.log_probability import log_reliability
from rap_exp.runtime.clock import checkpoint

if TYPE_CHECKING:
    from rap_exp.laws.markov.chain import Workspace

MAX_STATES = 200_000  # in one chain
_STATES_PER_BATCH = 20_000  # states solved between checks of the time limit


def figures_without_repair(law: Law, rows: np.ndarray, time: float | None) -> Figures:
    """Return the figures that follow from a law's dynamics when nothing is repaired."""
    works, fails, _ = solve_chains(law, rows, np.zeros(len(law.parts)), time)
    return Figures(log_reliability(works, fails))


def solve_chains(
    law: Law, rows: np.ndarray, repair_rates: np.ndarray, time: float | None
) -> np.ndarray:
    """Return three rows, by configuration: P(works), P(fails) and the hours of repair work.

    If `time` is None they are long-run figures, and the repair hours are per hour.
    """
    from rap_exp.laws.markov import chain

    staffed, units = rows[:, :-1].astype(np.int64), rows[MIX].sum(axis=1)
    useful_crew = units if time is None else np.maximum(units - law.fewest_units, 0)
    staffed[:, -1] = np.minimum(rows[REPAIRMEN], useful_crew) * repair_rates.all()
    distinct, position = np.unique(staffed, axis=0, return_inverse=True)
    max_units, types = int(units.max()), int((rows[MIX] > 0).sum(axis=1).max())
    queues = (staffed[:, -1] > 0) & (staffed[:, -1] < units)
    states = max_chain_states(law, max_units, types, bool(queues.any()), time is None)
    space = chain.Workspace.empty(states, max_units, len(law.parts))
    dynamics = _typed_dynamics(law, max_units)
    results, done = np.empty((len(distinct), 3)), 0
    while done < len(distinct):
        checkpoint()
        until = min(done + _STATES_PER_BATCH // states + 1, len(distinct))
        arguments = dynamics, repair_rates, time or math.inf, space
        solved, stiff_states = chain.solve(distinct[done:until], *arguments, results[done:until])
        done += solved
        if stiff_states:
            results[done] = _solve_stiff(law, space, stiff_states, distinct[done, -1], time)
            done += 1
    return np.asarray(results[position].T)


def chain_outage_frequency(law: Law, row: np.ndarray, repair_rates: np.ndarray) -> float:
    """Return one configuration's long-run flow from its working states to its failed ones."""
    from rap_exp.laws.markov import chain

    units, types = int(row[MIX].sum()), int(np.count_nonzero(row[MIX]))
    if (crew := min(int(row[REPAIRMEN]), units)) == 0:  # it fails once, and stays failed
        return 0.0
    most_states = max_chain_states(law, units, types, crew < units, long_run=True)
    space = chain.Workspace.empty(most_states, units, len(law.parts))
    dynamics, staffed = _typed_dynamics(law, units), np.append(row[MIX], crew).astype(np.int64)
    surplus = float(row[MIX] @ dynamics.weights - dynamics.needed)
    states = chain.enumerate_states(staffed, surplus, True, dynamics, repair_rates, space)
    if chain.solve_steady_state(space, states, crew)[0] < 0:
        _solve_stiff(law, space, states, crew, None)
    sources, moves = _sources(space, states), slice(space.first[states])
    begins_outage = space.works[sources] & ~space.works[space.target[moves]]
    flows = space.share[sources] * space.rate[moves]
    return float(flows[begins_outage].sum() / space.share[:states].sum())


def _typed_dynamics(law: Law, units: int) -> Dynamics:
    """Return a law's dynamics in the one form that the kernels are compiled for."""
    dynamics = law.dynamics(units)
    shocks = np.zeros(len(law.parts)) if dynamics.shocks is None else dynamics.shocks
    return dynamics._replace(needed=float(dynamics.needed), shocks=shocks)


def _sources(space: "Workspace", states: int) -> np.ndarray:
    """Return the state that each transition of the chain in `space` leaves."""
    return np.arange(states).repeat(np.diff(space.first[: states + 1]))


def _solve_stiff(
    law: Law, space: "Workspace", states: int, repairmen: int, time: float | None
) -> tuple[float, float, float]:
    """Solve the chain in `space` densely, and return P(works), P(fails) and the repair hours."""
    from rap_exp.laws.markov.chain import MAX_DENSE_STATES

    if states > MAX_DENSE_STATES:
        raise LimitError(
            f"Subsystem {law.spec.name!r}: with rates so far apart, its chain of {states:,} states "
            f"is past the limit of {MAX_DENSE_STATES:,}. Lower max_units, or turn mixing off."
        )
    rates, moves = np.zeros((states + 1, states + 1)), slice(space.first[states])
    np.add.at(rates, (_sources(space, states), space.target[moves]), space.rate[moves])
    rates[:-1, -1] = space.fatal[:states]
    busy = np.minimum(space.down[:states, 0], repairmen).astype(float)
    if time is None:
        shares, up = dense_solver.stationary(rates[:-1, :-1]), space.works[:states]
        space.share[:states] = shares
        return shares[up].sum(), shares[~up].sum(), shares @ busy
    # Use one thread, since on a busy machine threads that wait for each other are very slow.
    with _thread_controller().limit(limits=1):
        probabilities, hours = dense_solver.transient(rates, time, np.append(busy, 0))
    return probabilities[:-1].sum(), probabilities[-1], hours


@cache
def _thread_controller() -> Any:
    """Return the shared controller of the numerical libraries' thread pools."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def max_chain_states(law: Law, units: int, types: int, queue: bool, long_run: bool) -> int:
    """Return an upper bound on a chain's number of states, or raise if it is past the limit.

    The worst case has one repairman, and the units spread evenly over the types. `queue` says
    whether the order of the failed units matters.
    """
    lists = [1]  # by length: how many different lists of failed units there are
    for j in range(types):
        count = (units + j) // types
        lists = [
            sum(
                (comb(n, c) if queue else 1) * lists[n - c]
                for c in range(count + 1)
                if 0 <= n - c < len(lists)
            )
            for n in range(len(lists) + count)
        ]
    states = sum(lists if long_run else lists[: max(units - law.fewest_units, 0) + 1])
    if states > MAX_STATES:
        raise LimitError(
            f"Subsystem {law.spec.name!r}: {units} units of {types} types make a state space of "
            f"{states:,} states; the limit is {MAX_STATES:,}. Lower max_units, or turn mixing off."
        )
    return states
