"""A genetic algorithm with an adaptive penalty, after Coit and Smith (1996)."""

from functools import partial
from typing import ClassVar, NamedTuple

from pydantic import Field

from rap_exp.methods.harness.method import Outcome
from rap_exp.methods.harness.search import Search
from rap_exp.methods.heuristics.kernels.landscape import Landscape
from rap_exp.methods.heuristics.kernels.operators import Mutation, cross, mutate
from rap_exp.methods.heuristics.kernels.population import (
    Population,
    assess,
    draw_rank,
    initialise,
    move_up,
)
from rap_exp.methods.heuristics.kernels.steps import (
    BEST_FEASIBLE,
    merit,
    severity,
    violation,
)
from rap_exp.methods.heuristics.metaheuristic import Advance, Memory, Metaheuristic
from rap_exp.models import model_for
from rap_exp.models.continuous_model import ContinuousModel
from rap_exp.models.model import Model
from rap_exp.problem.problem import Problem
from rap_exp.runtime.compiling import inlined, kernel
from rap_exp.runtime.kernel_steps import random_index


class Ga(Metaheuristic):
    serves_continuous: ClassVar[bool] = True
    keeps_part_caps: ClassVar[bool] = True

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

    def prepare(self, model: Model) -> None:
        if not model.problem.continuous:
            super().prepare(model)

    def compile_for(self, problem: Problem) -> None:
        if problem.continuous:
            self.search(model_for(problem), Search(max_evaluations=1))
        else:
            self.compile()

    def search(self, model: Model, search: Search) -> Outcome:
        if not isinstance(model, ContinuousModel):
            return super().search(model, search)
        from rap_exp.methods.heuristics.rrap_ga import Settings, evolve

        mutants = min(self.mutants, self.population - 1)
        settings = Settings(self.population, self.children, mutants, self.mutation_rate)
        return evolve(model, settings, self.generations, search)

    def begin(self, model: Model, landscape: Landscape, memory: Memory) -> Advance:
        mutants = min(self.mutants, self.population - 1)
        rates = Mutation.of(self.mutation_rate, landscape), self.threshold, self.threshold_decay
        population = Population.empty(self.population + self.children, landscape, memory)
        return partial(
            _evolve,
            landscape,
            population,
            _Settings(self.population, mutants, *rates),
            memory,
        )


class _Settings(NamedTuple):
    population: int
    mutants: int
    mutation: Mutation
    threshold: float
    threshold_decay: float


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
                mother, father = (
                    order[draw_rank(size, memory.rng)],
                    order[draw_rank(size, memory.rng)],
                )
                cross(landscape, population, mother, father, order[place], memory)
                assess(landscape, population, order[place], memory)
                spent += 1
            _sort(landscape, population, len(order), threshold, memory)
            for place in range(1, 1 + min(settings.mutants, allowed - spent)):
                other = place + random_index(memory.rng, size - place)
                order[place], order[other] = order[other], order[place]
                mutate(landscape, population, order[place], settings.mutation, memory)
                assess(landscape, population, order[place], memory)
                spent += 1
        _sort(landscape, population, size, threshold, memory)
        generation += 1
    return generation, spent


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
        move_up(order, fitness, place)
