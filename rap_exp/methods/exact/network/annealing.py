"""Simulated annealing with heat-bath moves, which finds the designs that the exact searches prove.

A sweep goes down the diagram. At each level the system's probabilities are linear in that member's,
so all its entries are scored at once, and one is drawn. The energy is the log-odds of failure, and
the budgets are enforced by an augmented Lagrangian whose dual prices adapt. Temperatures and
penalties are multiples of those prices, so one schedule suits a mesh of poor links as well as a
backbone in which one link changes the unreliability a thousandfold.

After the first run, each run reheats a window of levels in the best design. Neighbouring levels are
neighbours in the network, and a sweep of a window costs only that window's share of the diagram.
"""

import math
from typing import NamedTuple

import numpy as np

from rap_exp.methods.exact.network.block_arrays import (
    BEST,
    TINY,
    Network,
    SearchRecord,
    negative_log_reliability,
    propagate_reach,
    record_design,
)
from rap_exp.methods.exact.network.work import STEPS_PER_TURN, charge
from rap_exp.methods.harness.search import Search
from rap_exp.runtime.compiling import inlined, kernel
from rap_exp.runtime.kernel_steps import uniform
from rap_exp.structure.decision_diagram import START

# Temperatures and penalty coefficients are multiples of the dual price of a typical unit.
_FIRST_HOT, _FIRST_PENALTY = 0.2, 0.2
_HOT_RANGE, _COLD = (0.1, 1.0), 0.02
_PENALTY_RANGE = (0.03, 0.8)
_SWEEPS_RANGE = (20, 200)
_UPGRADED_RUNS = 0.25  # the share of runs that start far over the budgets
_SMALLEST_WINDOW = 12  # levels
_FINAL_SWEEPS = 6  # of all levels, which pass on what a window has saved or overspent
_LEARNING_RATE = 0.1  # how far a sweep moves the dual prices, as a share of the penalty coefficient
_MAX_PRICE = 30.0  # in log-odds, far below what it costs to cut the network in two
_STEPS_PER_ENTRY = 10  # scoring an entry takes as long as visiting this many nodes


class Target(NamedTuple):
    """A request for the least of one resource, among the designs whose -ln R is below `cost`."""

    resource: int
    cost: float


_NO_TARGET = Target(-1, math.inf)


class _AnnealingState(NamedTuple):
    """The annealer's current design, its dual prices, and its working arrays."""

    picks: np.ndarray
    used: np.ndarray
    aims: np.ndarray  # by resource: the usage that the penalty steers towards
    prices: np.ndarray  # the dual price of a typical unit's usage of each resource, in log-odds
    mean_prices: np.ndarray
    rng: np.ndarray
    ahead: np.ndarray
    reach: np.ndarray
    energy: np.ndarray


class Annealing:
    """An annealer for one network, which keeps its dual prices between runs.

    With a `target` it records ever cheaper designs that meet the target, and lowers that resource's
    limit in `network.limits` to one tick below each of them.
    """

    def __init__(self, network: Network, target: Target = _NO_TARGET) -> None:
        self.network, self.target, self.rng = network, target, np.random.default_rng(0)
        nodes, resources = network.first[-1], len(network.limits)
        reach, ahead = np.zeros(nodes), np.zeros((nodes, 2))
        reach[START] = ahead[-2, 1] = ahead[-1, 0] = 1
        prices = np.full(resources, 4 / network.levels / max(resources, 1))
        self.state = _AnnealingState(
            network.start[:-1].copy(),  # the most reliable design, which works if any does
            np.zeros(resources),
            network.limits.copy(),
            prices,
            prices.copy(),
            np.zeros(1, np.uint64),
            ahead,
            reach,
            np.empty(len(network.works)),
        )
        self.steps = 0  # spent so far

    @property
    def dual_prices(self) -> np.ndarray:
        """The smoothed Lagrange multiplier of each budget, in log-odds per step of usage."""
        return np.asarray(self.state.mean_prices / self.network.scales)

    def cool(self, sweeps: int, record: SearchRecord, search: Search) -> None:
        """Anneal the whole network once in so many sweeps, and put the best design in `record`."""
        temperatures = np.geomspace(_FIRST_HOT, _COLD / 2, sweeps)
        self._run(range(self.network.levels), temperatures, _FIRST_PENALTY, record, search)

    def reheat(self, record: SearchRecord, search: Search) -> None:
        """Anneal a random window of the best design's levels, under a random schedule."""
        levels = self.network.levels
        width = min(
            round(self._draw(_SMALLEST_WINDOW, max(1.5 * levels, _SMALLEST_WINDOW))), levels
        )
        first = min(
            max(int(self.rng.integers(-width // 2, levels - width // 2)), 0), levels - width
        )
        if record.costs[BEST] < math.inf:
            self.state.picks[:] = record.best
        if self.rng.random() < _UPGRADED_RUNS:
            self._upgrade(slice(first, first + width))
        hot, penalty = self._draw(*_HOT_RANGE), self._draw(*_PENALTY_RANGE)
        temperatures = np.geomspace(hot, _COLD, round(self._draw(*_SWEEPS_RANGE)))
        self._run(range(first, first + width), temperatures, penalty, record, search)
        self._run(range(levels), np.full(_FINAL_SWEEPS, _COLD), penalty, record, search)

    def _upgrade(self, window: slice) -> None:
        """Give random levels of a window a more reliable entry, whatever that uses.

        This opens whole new paths through the network, which no series of single moves would.
        """
        picks, firsts = self.state.picks[window], self.network.start[window]
        chosen = self.rng.random(len(picks)) < self.rng.uniform(0.3, 1)
        picks[chosen] = self.rng.integers(firsts, np.maximum(picks, firsts + 1))[chosen]

    def _draw(self, low: float, high: float) -> float:
        """Draw a number whose logarithm is uniform between those of `low` and `high`."""
        return float(low * (high / low) ** self.rng.random())

    def _run(
        self,
        window: range,
        temperatures: np.ndarray,
        penalty: float,
        record: SearchRecord,
        search: Search,
    ) -> None:
        """Sweep a window of levels once at each temperature, or until the time is up."""
        network, state, ends = self.network, self.state, (int(window.start), int(window.stop))
        state.used[:] = network.usage[state.picks].sum(axis=0)
        nodes, entries = (int(x[ends[1]] - x[ends[0]]) for x in (network.first, network.start))
        steps_per_sweep = 3 * nodes + _STEPS_PER_ENTRY * entries
        stride = max(STEPS_PER_TURN // steps_per_sweep, 4)
        for first in range(0, len(temperatures), stride):
            batch = temperatures[first : first + stride]
            _sweep(network, state, record, self.target, ends, batch, penalty)
            steps = len(batch) * steps_per_sweep + int(network.first[-1]) - nodes
            self.steps += charge(search, steps)
            if search.seconds_left <= 0:
                return


@kernel
def _sweep(
    network: Network,
    state: _AnnealingState,
    record: SearchRecord,
    target: Target,
    window: tuple[int, int],
    temperatures: np.ndarray,
    stiffness: float,
) -> None:
    """At each temperature, redraw the entry of each level in the window, and update the prices."""
    levels, (first, last) = len(state.picks), window
    _look_ahead(network, state, last, levels)
    for level in range(first):
        entry = state.picks[level]
        propagate_reach(network, level, network.works[entry], network.fails[entry], state.reach)
    for temperature in temperatures:
        unit_price, cost = 0.1 / levels, np.inf
        for price in state.mean_prices:
            unit_price += price
        penalty = stiffness * unit_price
        _look_ahead(network, state, first + 1, last)
        for level in range(first, last):
            outcomes = _outcomes(network, state, level)
            _score_entries(network, state, record, target, level, outcomes, penalty)
            entries = network.start[level], network.start[level + 1]
            entry = _draw_entry(state, entries[0], entries[1], temperature * unit_price)
            for r in range(len(state.used)):
                state.used[r] += network.usage[entry, r] - network.usage[state.picks[level], r]
            state.picks[level] = entry
            propagate_reach(network, level, network.works[entry], network.fails[entry], state.reach)
            if level == last - 1:
                works, fails = _probabilities(network, entry, outcomes)
                cost = negative_log_reliability(works, fails)
        _update_prices(network, state, penalty)
        if target.resource >= 0:
            _update_aim(network, state, target, cost, unit_price)


@inlined
def _look_ahead(network: Network, state: _AnnealingState, first: int, last: int) -> None:
    """Set the probabilities of working and failing from each node of the levels `first:last`."""
    ahead = state.ahead
    for level in range(last - 1, first - 1, -1):
        works, fails = network.works[state.picks[level]], network.fails[state.picks[level]]
        for node in range(np.uint64(network.first[level]), np.uint64(network.first[level + 1])):
            low, high = network.moves[node, 0], network.moves[node, 1]
            ahead[node, 0] = fails * ahead[low, 0] + works * ahead[high, 0]
            ahead[node, 1] = fails * ahead[low, 1] + works * ahead[high, 1]


@inlined
def _update_prices(network: Network, state: _AnnealingState, penalty: float) -> None:
    """Raise the dual price of each resource that is used beyond its aim, and lower the others."""
    for r in range(len(state.used)):
        excess = min(max((state.used[r] - state.aims[r]) / network.scales[r], -3.0), 3.0)
        price = state.prices[r] + _LEARNING_RATE * penalty * excess
        state.prices[r] = min(max(price, 0.0), _MAX_PRICE)
        state.mean_prices[r] += (state.prices[r] - state.mean_prices[r]) / 10


@inlined
def _update_aim(
    network: Network, state: _AnnealingState, target: Target, cost: float, unit_price: float
) -> None:
    """Aim to use less of the minimised resource if the design meets the target, or else more."""
    r = target.resource
    units_short = math.log((cost + TINY) / (target.cost + TINY)) / unit_price
    aim = min(state.aims[r], state.used[r] + 3 * network.scales[r])
    aim += 0.3 * min(max(units_short, -10.0), 3.0) * network.scales[r]
    state.aims[r] = min(max(aim, state.used[r] - 5 * network.scales[r]), network.limits[r])


@inlined
def _outcomes(
    network: Network, state: _AnnealingState, level: int
) -> tuple[float, float, float, float]:
    """Return the system's chances to work and to fail if a member has failed, and if it works."""
    works_if_failed = works_if_works = fails_if_failed = fails_if_works = 0.0
    for node in range(np.uint64(network.first[level]), np.uint64(network.first[level + 1])):
        low, high, probability = network.moves[node, 0], network.moves[node, 1], state.reach[node]
        works_if_failed += probability * state.ahead[low, 0]
        fails_if_failed += probability * state.ahead[low, 1]
        works_if_works += probability * state.ahead[high, 0]
        fails_if_works += probability * state.ahead[high, 1]
    return works_if_failed, fails_if_failed, works_if_works, fails_if_works


@inlined
def _probabilities(
    network: Network, entry: int, outcomes: tuple[float, float, float, float]
) -> tuple[float, float]:
    """Return the system's chances to work and to fail if a member takes this entry."""
    fails, works = network.fails[entry], network.works[entry]
    return fails * outcomes[0] + works * outcomes[2], fails * outcomes[1] + works * outcomes[3]


@inlined
def _score_entries(
    network: Network,
    state: _AnnealingState,
    record: SearchRecord,
    target: Target,
    level: int,
    outcomes: tuple[float, float, float, float],
    penalty: float,
) -> None:
    """Compute the annealing energy of each configuration of one subsystem, with the others fixed.

    If one of these designs is feasible and the best so far, it is recorded.
    """
    current, untried = state.picks[level], True
    for entry in range(network.start[level], network.start[level + 1]):
        works, fails = _probabilities(network, entry, outcomes)
        energy, fits = math.log((fails + TINY) / (works + TINY)), True
        for r in range(len(state.used)):
            used = state.used[r] + network.usage[entry, r] - network.usage[current, r]
            excess = (used - state.aims[r]) / network.scales[r]
            energy += max(state.prices[r] + penalty * excess, 0.0) ** 2 / (2 * penalty)
            fits &= used <= network.limits[r]
        state.energy[entry] = energy
        if fits and untried:  # the first to fit is the most reliable
            cost, r = negative_log_reliability(works, fails), target.resource
            untried = r >= 0 and cost < target.cost
            if untried:
                added = network.usage[entry, r] - network.usage[current, r]
                network.limits[r], record.costs[BEST] = state.used[r] + added - 1, np.inf
            if untried or (r < 0 and (cost < record.costs[BEST] or record.best[0] < 0)):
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
