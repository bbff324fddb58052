"""A genetic algorithm with an adaptive penalty, after Coit and Smith (1996)."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from pydantic import Field

from rap_exp.methods.compiling import copy, inlined, kernel, random_index, uniform
from rap_exp.methods.landscape.arrays import EMPTY, Landscape
from rap_exp.methods.landscape.metaheuristic import Advance, Memory, Metaheuristic
from rap_exp.methods.landscape.population import Population, assess, initialise
from rap_exp.methods.landscape.steps import (
    BEST_FEASIBLE,
    look_up,
    mend,
    merit,
    severity,
    violation,
)
from rap_exp.models.model import Model


class Ga(Metaheuristic):
    population: int = Field(default=40, ge=2, le=10_000)
    generations: int | None = Field(default=1500, ge=0)
    children: int = Field(default=22, ge=1, le=10_000)
    mutants: int = Field(default=18, ge=0)  # at most all but the best
    mutation_rate: float = Field(default=0.05, ge=0, le=1)  # of each slot of a mutant
    threshold: float = Field(default=50.0, gt=0)  # the first tolerated excess, in typical units
    threshold_decay: float = Field(default=0.04, ge=0)

    @property
    def steps(self) -> int | None:
        return self.generations

    def begin(self, model: Model, landscape: Landscape, memory: Memory) -> Advance:
        mutants = min(self.mutants, self.population - 1)
        rates = self.mutation_rate, self.threshold, self.threshold_decay
        costly = bool((landscape.part_usage >= 0).all())
        population = Population.empty(self.population + self.children, landscape, memory)
        return partial(
            _evolve,
            landscape,
            population,
            _Settings(self.population, mutants, *rates, costly),
            memory,
        )


class _Settings(NamedTuple):
    population: int
    mutants: int
    mutation_rate: float
    threshold: float
    threshold_decay: float
    units_only_cost: bool  # no usage is negative


@kernel
def _evolve(
    landscape: Landscape,
    population: Population,
    settings: _Settings,
    memory: Memory,
    generation: int,
    until: int,
    allowed: int,
) -> tuple[int, int]:
    """`population.order` starts with the living, fittest first; children take the other places."""
    order, size = population.order, settings.population
    spent, best = 0, memory.record[BEST_FEASIBLE]
    while generation < until and spent < allowed and memory.record[BEST_FEASIBLE] == best:
        threshold = settings.threshold / (1 + settings.threshold_decay * generation)
        if generation == 0:
            for member in range(min(size, allowed)):
                initialise(landscape, population, member, memory)
                spent += 1
        else:
            for place in range(size, min(len(order), size + allowed - spent)):
                mother, father = order[_rank(size, memory)], order[_rank(size, memory)]
                _cross(landscape, population, mother, father, order[place], memory)
                spent += 1
            _sort(landscape, population, len(order), threshold, memory)
            for place in range(1, 1 + min(settings.mutants, allowed - spent)):
                other = place + random_index(memory.rng, size - place)
                order[place], order[other] = order[other], order[place]
                _mutate(landscape, population, order[place], settings, memory)
                spent += 1
        _sort(landscape, population, size, threshold, memory)
        generation += 1
    return generation, spent


@inlined
def _rank(size: int, memory: Memory) -> int:
    """The rank nearest to U^2, with U uniform on [1, sqrt(size)], counted from 0."""
    return int((1 + uniform(memory.rng) * (math.sqrt(size) - 1)) ** 2 - 0.5)


@inlined
def _cross(
    landscape: Landscape,
    population: Population,
    mother: int,
    father: int,
    child: int,
    memory: Memory,
) -> None:
    """Uniform crossover. A subsystem that comes whole from the mother keeps her terms."""
    genes = population.genes
    copy(genes[mother], genes[child])
    copy(population.terms[mother], population.terms[child])
    for i in range(len(landscape.types)):
        changed = False
        for slot in range(genes.shape[2]):
            if genes[father, i, slot] != genes[child, i, slot] and uniform(memory.rng) < 0.5:
                genes[child, i, slot], changed = genes[father, i, slot], True
        if changed:
            mend(landscape, i, genes[child, i], memory.rng)
            look_up(landscape, i, genes[child, i], population.terms[child, i])
    assess(landscape, population, child, memory)


@inlined
def _mutate(
    landscape: Landscape, population: Population, member: int, settings: _Settings, memory: Memory
) -> None:
    """A mutating slot becomes empty or a random part, equally often.

    Until a design is feasible, empty slots stay empty: under tight budgets the units that they
    would gain spoil nearly every mutant. The gaps between mutations are geometric, so drawing
    those saves a draw for every slot.
    """
    genes, rng = population.genes[member], memory.rng
    per_slot = math.log1p(-settings.mutation_rate)
    may_grow = memory.record[BEST_FEASIBLE] > -np.inf or not settings.units_only_cost
    slot = _gap(per_slot, rng)
    for i in range(len(landscape.types)):
        slots = landscape.most_units[i] + (landscape.options[i] > 1)
        changed = slot < slots
        while slot < slots:
            if slot == landscape.most_units[i]:
                genes[i, -1] = landscape.first_option[i] + random_index(rng, landscape.options[i])
            elif may_grow or genes[i, slot] != EMPTY:
                genes[i, slot] = (
                    EMPTY if uniform(rng) < 0.5 else random_index(rng, landscape.types[i])
                )
            slot += 1 + _gap(per_slot, rng)
        slot -= slots
        if changed:
            mend(landscape, i, genes[i], rng)
            look_up(landscape, i, genes[i], population.terms[member, i])
    assess(landscape, population, member, memory)


@inlined
def _gap(log_unchanged: float, rng: np.ndarray) -> int:
    return int(min(math.log1p(-uniform(rng)) / min(log_unchanged, -1e-300), 1e15))


@inlined
def _sort(
    landscape: Landscape, population: Population, count: int, threshold: float, memory: Memory
) -> None:
    """Order the first `count` by merit less `severity * sum((excess / threshold)^2)`."""
    order, fitness = population.order, population.fitness
    weight = severity(memory.record) / threshold**2
    for place in range(count):
        member = order[place]
        totals = population.totals[member]
        fitness[member] = merit(landscape, totals) - weight * violation(landscape, totals)
        while place > 0 and fitness[order[place - 1]] < fitness[member]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = member
