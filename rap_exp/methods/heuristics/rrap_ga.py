"""The variant of `ga` for problems in which the units' reliabilities are chosen.

A subsystem's genes are its number of units and its share of the cost. The shares are scaled to the
budget, so that every design spends all of it, as the best design does.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from rap_exp.methods.exact.rrap.cost_curves import (
    Circuit,
    budget_violation,
    scale_to_budget,
    unreliability,
)
from rap_exp.methods.harness.method import Outcome
from rap_exp.methods.harness.search import Search
from rap_exp.methods.heuristics.kernels.generations import generation_loop
from rap_exp.methods.heuristics.kernels.population import check_size, draw_rank, insert_by_fitness
from rap_exp.methods.heuristics.kernels.steps import log_reliability_of
from rap_exp.methods.heuristics.metaheuristic import run_kernel
from rap_exp.models.continuous_model import ContinuousModel, Curves
from rap_exp.runtime.compiling import inlined, kernel, not_inlined
from rap_exp.runtime.kernel_steps import copy, random_index, uniform
from rap_exp.structure.circuit import WORKING

# The entries of a population's record: the best merit, the fitness at the last significant gain,
# and the generation of that gain.
_BEST, _AT_LAST_GAIN, _LAST_GAIN = range(3)
_MIN_GAIN = 1e-4  # the smallest relative gain in fitness that is significant
_PATIENCE = 8  # generations per subsystem without such a gain, before a restart
_UNFIT = -1e6  # a fitness below the merit of any feasible design


class RrapGaSettings(NamedTuple):
    """The parameters of `Ga` that this variant reads."""

    population: int
    children: int
    mutants: int
    mutation_rate: float  # the probability that each subsystem's number of units mutates


class _RrapPopulation(NamedTuple):
    """The designs, in arrays indexed by member, with the run's record and random generator.

    `units`, `costs` and `hazards` have one extra row, in which the best design's units and hazards
    are kept.
    """

    units: np.ndarray
    costs: np.ndarray
    hazards: np.ndarray
    fitness: np.ndarray
    order: np.ndarray  # the survivors, fittest first, and then the children
    record: np.ndarray
    rng: np.ndarray


def evolve(
    model: ContinuousModel, settings: RrapGaSettings, generations: int | None, search: Search
) -> Outcome:
    """Run the genetic algorithm, and return the best feasible design that it finds."""
    size = settings.population + settings.children
    check_size(size, 24 * model.size)
    costs, hazards = np.ones((2, size + 1, model.size))
    population = _RrapPopulation(
        np.ones(costs.shape, np.int64),
        costs,
        hazards,
        np.zeros(size),
        np.arange(size),
        np.array([-np.inf, -np.inf, -np.inf]),
        search.rng.integers(2**64, size=1, dtype=np.uint64),
    )
    advance = partial(_evolve, model.curves, Circuit.of(model), population, settings)
    for _ in run_kernel(advance, generations, search):
        if population.record[_BEST] > -math.inf:
            search.improved(population.record[_BEST])
    has_design = population.record[_BEST] > -math.inf
    return Outcome(model.fitting_design(population.units[-1], hazards[-1]) if has_design else None)


_State = tuple[Curves, Circuit, _RrapPopulation, RrapGaSettings]


@inlined
def _best_merit(state: _State) -> float:
    """Return the merit of the best feasible design so far."""
    return float(state[2].record[_BEST])


@inlined
def _starts_afresh(state: _State, generation: int) -> bool:
    """Return whether the population has stalled, and if so reset the record of its gains."""
    curves, _, population, _ = state
    record = population.record
    stalled = generation - record[_LAST_GAIN] > _PATIENCE * len(curves.exponent)
    if stalled:
        record[_AT_LAST_GAIN], record[_LAST_GAIN] = -np.inf, generation
    return bool(stalled)


@inlined
def _initialise(state: _State, member: int) -> None:
    """Give a member's subsystems 1 to 4 units and random shares of the budget, and evaluate it."""
    curves, circuit, population, _ = state
    for i in range(len(curves.exponent)):
        population.units[member, i] = 1 + random_index(population.rng, min(curves.most_units[i], 4))
        population.costs[member, i] = 0.1 + uniform(population.rng)
    _evaluate_member(curves, circuit, population, member)


@inlined
def _breed(state: _State, child: int) -> None:
    """Cross two parents: take units from either, and blend their shares of the cost budget."""
    curves, circuit, population, settings = state
    rng, order, costs = population.rng, population.order, population.costs
    mother = order[draw_rank(settings.population, rng)]
    father = order[draw_rank(settings.population, rng)]
    for i in range(costs.shape[1]):
        population.units[child, i] = population.units[mother if uniform(rng) < 0.5 else father, i]
        ratio = costs[father, i] / costs[mother, i]
        costs[child, i] = costs[mother, i] * ratio ** (1.5 * uniform(rng) - 0.25)
    _evaluate_member(curves, circuit, population, child)


@inlined
def _mutate(state: _State, member: int) -> None:
    """Add, remove or move some units, change one share by a step of any size, and evaluate."""
    curves, circuit, population, settings = state
    rng, units = population.rng, population.units[member]
    for i in range(len(units)):
        if uniform(rng) < settings.mutation_rate:
            step, other = 2 * random_index(rng, 2) - 1, random_index(rng, 2 * len(units))
            units[i] = min(max(units[i] + step, 1), curves.most_units[i])
            if other < len(units):
                units[other] = min(max(units[other] - step, 1), curves.most_units[other])
    step_size = (2 * uniform(rng) - 1) * 10 ** (-4 * uniform(rng))
    population.costs[member, random_index(rng, len(units))] *= math.exp(step_size)
    _evaluate_member(curves, circuit, population, member)


@not_inlined
def _evaluate_member(
    curves: Curves, circuit: Circuit, population: _RrapPopulation, member: int
) -> None:
    """Set a member's hazards and fitness, and keep it if it is the best design so far.

    Of two infeasible designs, the one with less excess is fitter.
    """
    units, hazards = population.units[member], population.hazards[member]
    violation = budget_violation(
        curves, units, scale_to_budget(curves, units, hazards, population.costs[member])
    )
    fails = unreliability(circuit, units, hazards)
    merit = log_reliability_of(circuit.slots[-1, WORKING], fails)
    population.fitness[member] = _UNFIT * (1 + violation) if violation > 0 else merit
    if violation == 0 and merit > population.record[_BEST]:
        population.record[_BEST] = merit
        copy(units, population.units[-1])
        copy(hazards, population.hazards[-1])


@inlined
def _sort(state: _State, count: int, generation: int) -> None:
    """Order the first `count` members, the fittest first."""
    for place in range(count):
        insert_by_fitness(state[2].order, state[2].fitness, place)


@inlined
def _record_gain(state: _State, generation: int) -> None:
    """Record the generation if its fittest member is a significant gain on the last recorded."""
    population = state[2]
    record, fittest = population.record, population.fitness[population.order[0]]
    if fittest > record[_AT_LAST_GAIN] + _MIN_GAIN * abs(fittest):
        record[_AT_LAST_GAIN], record[_LAST_GAIN] = fittest, generation


_generations = generation_loop(
    _best_merit, _starts_afresh, _initialise, _breed, _mutate, _sort, _record_gain
)


@kernel
def _evolve(
    curves: Curves,
    circuit: Circuit,
    population: _RrapPopulation,
    settings: RrapGaSettings,
    generation: int,
    until: int,
    allowed: int,
) -> tuple[int, int]:
    """Run generations, and return the next generation and the evaluations spent.

    It starts at `generation`, and stops at generation `until`, after `allowed` evaluations, or on
    finding a better feasible design.
    """
    state, size = (curves, circuit, population, settings), settings.population
    return _generations(
        state, population.order, size, settings.mutants, population.rng, generation, until, allowed
    )
