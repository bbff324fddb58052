"""A good design to start from, by annealing with a heat bath.

A sweep goes down the diagram. At each level the system's chances are linear in that member's, so
all its entries are scored at once, and one is drawn. The energy is the log-odds of failure, and
the budgets are held by an augmented Lagrangian whose prices adapt.
"""

import math
from typing import NamedTuple

import numpy as np

from rap_exp.methods.exact.network.block_arrays import (
    BEST,
    TINY,
    Network,
    Record,
    carry,
    cost_of,
    look_ahead,
    submit,
)
from rap_exp.methods.harness.search import Search
from rap_exp.runtime.compiling import inlined, kernel
from rap_exp.runtime.kernel_steps import uniform
from rap_exp.structure.decision_diagram import START

_HOT, _COLD = 0.6, 0.03  # temperatures, times the number of levels
_STIFFNESS = 0.6  # of the penalty, likewise
_LEARNING = 0.1  # how far a sweep moves the prices, as a share of the stiffness
_STEPS_A_CALL = 2_000_000


class _Walk(NamedTuple):
    picks: np.ndarray
    used: np.ndarray
    prices: np.ndarray  # of a typical unit of each resource, in log-odds
    mean_prices: np.ndarray
    rng: np.ndarray
    ahead: np.ndarray
    reach: np.ndarray
    energy: np.ndarray


class Annealing:
    def __init__(self, network: Network) -> None:
        self.network, nodes, resources = network, network.first[-1], len(network.limits)
        picks = network.start[1:] - 1
        reach = np.zeros(nodes)
        reach[START] = 1
        self.walk = _Walk(
            picks,
            network.usage[picks].sum(axis=0),
            np.zeros(resources),
            np.zeros(resources),
            np.zeros(1, np.uint64),
            np.empty((nodes, 2)),
            reach,
            np.empty(len(network.works)),
        )
        self.steps_a_sweep = 3 * len(network.works) + nodes

    @property
    def prices(self) -> np.ndarray:
        """Of a tick of each resource, in log-odds."""
        return np.asarray(self.walk.mean_prices / self.network.scales)

    def cool(self, sweeps: int, record: Record, search: Search) -> None:
        """From hot to cold once."""
        temperatures = np.geomspace(_HOT, _COLD, sweeps) / self.network.levels
        for first in range(0, sweeps, stride := _STEPS_A_CALL // self.steps_a_sweep + 1):
            _sweep(self.network, self.walk, record, temperatures[first : first + stride])
            if search.seconds_left <= 0:
                return


@kernel
def _sweep(network: Network, walk: _Walk, record: Record, temperatures: np.ndarray) -> None:
    levels = len(walk.picks)
    stiffness = _STIFFNESS / levels
    for temperature in temperatures:
        look_ahead(network, walk.picks, walk.ahead)
        for level in range(levels):
            _score_entries(network, walk, record, level, stiffness)
            entry = _draw(walk, network.start[level], network.start[level + 1], temperature)
            for r in range(len(walk.used)):
                walk.used[r] += network.usage[entry, r] - network.usage[walk.picks[level], r]
            walk.picks[level] = entry
            carry(network, level, network.works[entry], network.fails[entry], walk.reach)
        for r in range(len(walk.used)):
            excess = min(max((walk.used[r] - network.limits[r]) / network.scales[r], -3.0), 3.0)
            walk.prices[r] = max(walk.prices[r] + _LEARNING * stiffness * excess, 0.0)
            walk.mean_prices[r] += (walk.prices[r] - walk.mean_prices[r]) / 20


@inlined
def _score_entries(
    network: Network, walk: _Walk, record: Record, level: int, stiffness: float
) -> None:
    """Each entry's energy. Any design on the way that is the best to fit is taken note of."""
    works_if_failed = works_if_works = fails_if_failed = fails_if_works = 0.0
    for node in range(np.uint64(network.first[level]), np.uint64(network.first[level + 1])):
        low, high, chance = network.moves[node, 0], network.moves[node, 1], walk.reach[node]
        works_if_failed += chance * walk.ahead[low, 0]
        fails_if_failed += chance * walk.ahead[low, 1]
        works_if_works += chance * walk.ahead[high, 0]
        fails_if_works += chance * walk.ahead[high, 1]
    present, untried = walk.picks[level], True
    for entry in range(network.start[level], network.start[level + 1]):
        works = network.fails[entry] * works_if_failed + network.works[entry] * works_if_works
        fails = network.fails[entry] * fails_if_failed + network.works[entry] * fails_if_works
        energy, fits = math.log((fails + TINY) / (works + TINY)), True
        for r in range(len(walk.used)):
            added = network.usage[entry, r] - network.usage[present, r]
            excess = (walk.used[r] + added - network.limits[r]) / network.scales[r]
            energy += max(walk.prices[r] + stiffness * excess, 0.0) ** 2 / (2 * stiffness)
            fits &= excess <= 0
        walk.energy[entry] = energy
        if fits and untried:  # the first to fit is the most reliable
            untried, cost = False, cost_of(works, fails)
            if cost < record.costs[BEST] or record.best[0] < 0:
                walk.picks[level] = entry
                submit(record, walk.picks, cost)
                walk.picks[level] = present


@inlined
def _draw(walk: _Walk, first: int, last: int, temperature: float) -> int:
    least, total, drawn = np.inf, 0.0, first
    for entry in range(first, last):
        least = min(least, walk.energy[entry])
    for entry in range(first, last):
        if walk.energy[entry] < least + 10 * temperature:
            weight = math.exp((least - walk.energy[entry]) / temperature)
            total += weight
            drawn = entry if uniform(walk.rng) * total < weight else drawn
    return drawn
