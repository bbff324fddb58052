"""Simulated annealing with heat-bath moves, which gives the exact searches a first design.

A sweep goes down the diagram. At each level the system's probabilities are linear in that member's,
so all its entries are scored at once, and one is drawn. The energy is the log-odds of failure, and
the budgets are enforced by an augmented Lagrangian whose dual prices adapt.
"""

import math
from typing import NamedTuple

import numpy as np

from rap_exp.methods.exact.network.block_arrays import (
    BEST,
    TINY,
    Network,
    SearchRecord,
    backward_pass,
    negative_log_reliability,
    propagate_reach,
    record_design,
)
from rap_exp.methods.harness.search import Search
from rap_exp.runtime.compiling import inlined, kernel
from rap_exp.runtime.kernel_steps import uniform
from rap_exp.structure.decision_diagram import START

_HOT, _COLD = 0.6, 0.03  # temperatures, times the number of levels
_PENALTY = 0.6  # the penalty coefficient, times the number of levels
_LEARNING_RATE = 0.1  # how far a sweep moves the dual prices, as a share of the penalty coefficient
_STEPS_PER_CALL = 2_000_000


class _AnnealingState(NamedTuple):
    """The annealer's current design, its dual prices, and its working arrays."""

    picks: np.ndarray
    used: np.ndarray
    prices: np.ndarray  # the dual price of a typical unit's usage of each resource, in log-odds
    mean_prices: np.ndarray
    rng: np.ndarray
    ahead: np.ndarray
    reach: np.ndarray
    energy: np.ndarray


class Annealing:
    """An annealer for one network, which keeps its design and dual prices between runs."""

    def __init__(self, network: Network) -> None:
        self.network, nodes, resources = network, network.first[-1], len(network.limits)
        picks = network.start[1:] - 1
        reach = np.zeros(nodes)
        reach[START] = 1
        self.state = _AnnealingState(
            picks,
            network.usage[picks].sum(axis=0),
            np.zeros(resources),
            np.zeros(resources),
            np.zeros(1, np.uint64),
            np.empty((nodes, 2)),
            reach,
            np.empty(len(network.works)),
        )
        self.steps_per_sweep = 3 * len(network.works) + nodes

    @property
    def dual_prices(self) -> np.ndarray:
        """The smoothed Lagrange multiplier of each budget, in log-odds per step of usage."""
        return np.asarray(self.state.mean_prices / self.network.scales)

    def cool(self, sweeps: int, record: SearchRecord, search: Search) -> None:
        """Anneal once from hot to cold in so many sweeps, and put the best design in `record`."""
        temperatures = np.geomspace(_HOT, _COLD, sweeps) / self.network.levels
        for first in range(0, sweeps, stride := _STEPS_PER_CALL // self.steps_per_sweep + 1):
            _sweep(self.network, self.state, record, temperatures[first : first + stride])
            if search.seconds_left <= 0:
                return


@kernel
def _sweep(
    network: Network, state: _AnnealingState, record: SearchRecord, temperatures: np.ndarray
) -> None:
    """At each temperature, redraw every subsystem's configuration and update the dual prices."""
    levels = len(state.picks)
    penalty = _PENALTY / levels
    for temperature in temperatures:
        backward_pass(network, state.picks, state.ahead)
        for level in range(levels):
            _score_entries(network, state, record, level, penalty)
            entry = _draw_entry(state, network.start[level], network.start[level + 1], temperature)
            for r in range(len(state.used)):
                state.used[r] += network.usage[entry, r] - network.usage[state.picks[level], r]
            state.picks[level] = entry
            propagate_reach(network, level, network.works[entry], network.fails[entry], state.reach)
        for r in range(len(state.used)):
            excess = min(max((state.used[r] - network.limits[r]) / network.scales[r], -3.0), 3.0)
            state.prices[r] = max(state.prices[r] + _LEARNING_RATE * penalty * excess, 0.0)
            state.mean_prices[r] += (state.prices[r] - state.mean_prices[r]) / 20


@inlined
def _score_entries(
    network: Network, state: _AnnealingState, record: SearchRecord, level: int, penalty: float
) -> None:
    """Compute the annealing energy of each configuration of one subsystem, with the others fixed.

    If one of these designs is feasible and the best so far, it is recorded.
    """
    works_if_failed = works_if_works = fails_if_failed = fails_if_works = 0.0
    for node in range(np.uint64(network.first[level]), np.uint64(network.first[level + 1])):
        low, high, probability = network.moves[node, 0], network.moves[node, 1], state.reach[node]
        works_if_failed += probability * state.ahead[low, 0]
        fails_if_failed += probability * state.ahead[low, 1]
        works_if_works += probability * state.ahead[high, 0]
        fails_if_works += probability * state.ahead[high, 1]
    current, untried = state.picks[level], True
    for entry in range(network.start[level], network.start[level + 1]):
        works = network.fails[entry] * works_if_failed + network.works[entry] * works_if_works
        fails = network.fails[entry] * fails_if_failed + network.works[entry] * fails_if_works
        energy, fits = math.log((fails + TINY) / (works + TINY)), True
        for r in range(len(state.used)):
            added = network.usage[entry, r] - network.usage[current, r]
            excess = (state.used[r] + added - network.limits[r]) / network.scales[r]
            energy += max(state.prices[r] + penalty * excess, 0.0) ** 2 / (2 * penalty)
            fits &= excess <= 0
        state.energy[entry] = energy
        if fits and untried:  # the first to fit is the most reliable
            untried, cost = False, negative_log_reliability(works, fails)
            if cost < record.costs[BEST] or record.best[0] < 0:
                state.picks[level] = entry
                record_design(record, state.picks, cost)
                state.picks[level] = current


@inlined
def _draw_entry(state: _AnnealingState, first: int, last: int, temperature: float) -> int:
    """Draw one of the entries `first:last` from the Boltzmann distribution of their energies."""
    min_energy, total, drawn = np.inf, 0.0, first
    for entry in range(first, last):
        min_energy = min(min_energy, state.energy[entry])
    for entry in range(first, last):
        if state.energy[entry] < min_energy + 10 * temperature:
            weight = math.exp((min_energy - state.energy[entry]) / temperature)
            total += weight
            drawn = entry if uniform(state.rng) * total < weight else drawn
    return drawn
