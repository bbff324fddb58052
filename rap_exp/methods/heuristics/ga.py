"""A genetic algorithm with an adaptive penalty, after Coit and Smith (1996)."""

from functools import partial
from typing import ClassVar, NamedTuple

from pydantic import Field

from rap_exp.methods.harness.method import Outcome
from rap_exp.methods.harness.search import Search
from rap_exp.methods.heuristics.kernels.generations import generation_loop
from rap_exp.methods.heuristics.kernels.landscape import Landscape
from rap_exp.methods.heuristics.kernels.operators import Mutation, cross, mutate
from rap_exp.methods.heuristics.kernels.population import (
    Population,
    draw_rank,
    evaluate_member,
    initialise,
    insert_by_fitness,
)
from rap_exp.methods.heuristics.kernels.steps import (
    BEST_FEASIBLE,
    merit,
    severity,
    violation,
)
from rap_exp.methods.heuristics.metaheuristic import Advance, KernelMemory, Metaheuristic
from rap_exp.models import model_for
from rap_exp.models.continuous_model import ContinuousModel
from rap_exp.models.model import Model
from rap_exp.problem.problem import Problem
from rap_exp.runtime.compiling import inlined, kernel


class Ga(Metaheuristic):
    """Coit and Smith's genetic algorithm, which penalises excess more as the generations pass.

    Where the units' reliabilities are chosen it runs `rrap_ga`, which does not use the thresholds.

    Attributes:
        population: The number of designs that survive each generation.
        generations: The number of generations, or None for as many as the limits allow.
        children: The number of children bred in each generation.
        mutants: The number of survivors mutated in each generation. The fittest is never mutated,
            so at most `population - 1` are.
        mutation_rate: The probability that each slot of a mutant's genes mutates.
        threshold: The excess over a budget that is tolerated at first, in multiples of what a
            typical unit uses.
        threshold_decay: How fast the tolerance shrinks. In generation g it is `threshold / (1 +
            threshold_decay * g)`.
    """

    serves_continuous: ClassVar[bool] = True
    keeps_part_caps: ClassVar[bool] = True

    population: int = Field(default=40, ge=2, le=10_000)
    generations: int | None = Field(default=1500, ge=0)
    children: int = Field(default=22, ge=1, le=10_000)
    mutants: int = Field(default=18, ge=0)
    mutation_rate: float = Field(default=0.05, ge=0, le=1)
    threshold: float = Field(default=50.0, gt=0)
    threshold_decay: float = Field(default=0.04, ge=0)

    @property
    def steps(self) -> int | None:
        return self.generations

    def compile_for(self, problem: Problem) -> None:
        self.search(model_for(problem).for_compiling(), Search(max_evaluations=1))

    def search(self, model: Model, search: Search) -> Outcome:
        """Run the genetic algorithm, in the form that suits a discrete or a continuous model."""
        if not isinstance(model, ContinuousModel):
            return super().search(model, search)
        from rap_exp.methods.heuristics.rrap_ga import RrapGaSettings, evolve

        mutants = min(self.mutants, self.population - 1)
        settings = RrapGaSettings(self.population, self.children, mutants, self.mutation_rate)
        return evolve(model, settings, self.generations, search)

    def begin(self, model: Model, landscape: Landscape, memory: KernelMemory) -> Advance:
        mutants = min(self.mutants, self.population - 1)
        parameters = (
            Mutation.of(self.mutation_rate, landscape),
            self.threshold,
            self.threshold_decay,
        )
        population = Population.empty(self.population + self.children, landscape, memory)
        return partial(
            _evolve,
            landscape,
            population,
            _GaSettings(self.population, mutants, *parameters),
            memory,
        )


class _GaSettings(NamedTuple):
    """The parameters of `Ga` that its kernel reads."""

    population: int
    mutants: int
    mutation: Mutation
    threshold: float
    threshold_decay: float


_State = tuple[Landscape, Population, _GaSettings, KernelMemory]


@inlined
def _best_merit(state: _State) -> float:
    """Return the merit of the best feasible design so far."""
    return float(state[3].record[BEST_FEASIBLE])


@inlined
def _is_first(state: _State, generation: int) -> bool:
    """Return whether this is generation 0, the only one that is drawn at random."""
    return generation == 0


@inlined
def _initialise(state: _State, member: int) -> None:
    """Make a member a random design, and evaluate it."""
    landscape, population, _, memory = state
    initialise(landscape, population, member, memory)


@inlined
def _breed(state: _State, child: int) -> None:
    """Cross two parents, each drawn by its rank, and evaluate the child."""
    landscape, population, settings, memory = state
    mother = population.order[draw_rank(settings.population, memory.rng)]
    father = population.order[draw_rank(settings.population, memory.rng)]
    cross(landscape, population, mother, father, child, memory)
    evaluate_member(landscape, population, child, memory)


@inlined
def _mutate(state: _State, member: int) -> None:
    """Mutate a member, and evaluate it."""
    landscape, population, settings, memory = state
    mutate(landscape, population, member, settings.mutation, memory)
    evaluate_member(landscape, population, member, memory)


@inlined
def _sort(state: _State, count: int, generation: int) -> None:
    """Order the first `count` members by merit less `severity * sum((excess / threshold)^2)`."""
    landscape, population, settings, memory = state
    order, fitness = population.order, population.fitness
    threshold = settings.threshold / (1 + settings.threshold_decay * generation)
    weight = severity(memory.record) / threshold**2
    for place in range(count):
        member = order[place]
        totals = population.totals[member]
        fitness[member] = merit(landscape, totals) - weight * violation(landscape, totals)
        insert_by_fitness(order, fitness, place)


@inlined
def _finish(state: _State, generation: int) -> None:
    """Do nothing: this encoding keeps no record of its generations."""


_generations = generation_loop(_best_merit, _is_first, _initialise, _breed, _mutate, _sort, _finish)


@kernel
def _evolve(
    landscape: Landscape,
    population: Population,
    settings: _GaSettings,
    memory: KernelMemory,
    generation: int,
    until: int,
    allowed: int,
) -> tuple[int, int]:
    """Run generations, and return the next generation and the evaluations spent.

    It starts at `generation`, and stops at generation `until`, after `allowed` evaluations, or on
    finding a better feasible design.
    """
    state, size = (landscape, population, settings, memory), settings.population
    return _generations(
        state, population.order, size, settings.mutants, memory.rng, generation, until, allowed
    )
