"""Shahriari's (2015) genetic algorithm on a matrix with one column per subsystem."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from pydantic import Field

from rap_exp.methods.heuristics.kernels.landscape import USAGE, Landscape
from rap_exp.methods.heuristics.kernels.population import Population, evaluate_member, initialise
from rap_exp.methods.heuristics.kernels.steps import (
    BEST_FEASIBLE,
    look_up_terms,
    merit,
    repair,
)
from rap_exp.methods.heuristics.metaheuristic import Advance, KernelMemory, Metaheuristic
from rap_exp.models.model import Model
from rap_exp.problem.problem import Problem
from rap_exp.runtime.compiling import inlined, kernel
from rap_exp.runtime.kernel_steps import copy, random_index, uniform


class MatrixGa(Metaheuristic):
    """Shahriari's genetic algorithm, with roulette-wheel selection and one elite member.

    The defaults are the paper's tuned values.

    Attributes:
        population: The number of designs in each generation.
        crossover_rate: The probability that a child takes the subsystems after a random cut from a
            second parent.
        mutation_rate: The probability that a child's subsystems on the two sides of a random cut
            change places.
        iterations: The number of generations, or None for as many as the limits allow.
    """

    population: int = Field(default=100, ge=2, le=10_000)
    crossover_rate: float = Field(default=0.63, ge=0, le=1)
    mutation_rate: float = Field(default=0.1, ge=0, le=1)
    iterations: int | None = Field(default=200, ge=0)

    @property
    def steps(self) -> int | None:
        return self.iterations

    def unsupported(self, problem: Problem) -> str | None:
        if problem.objective_function.minimised or any(
            budget <= 0 for budget in problem.budget.values()
        ):
            return "its fitness divides by the budgets, which must be totals above 0"
        return super().unsupported(problem)

    def begin(self, model: Model, landscape: Landscape, memory: KernelMemory) -> Advance:
        population = Population.empty(2 * self.population, landscape, memory)
        return partial(
            _evolve,
            landscape,
            population,
            _MatrixGaRates(self.crossover_rate, self.mutation_rate),
            memory,
        )


class _MatrixGaRates(NamedTuple):
    """The probabilities of crossover and of mutation, for each child."""

    crossover: float
    mutation: float


@kernel
def _evolve(
    landscape: Landscape,
    population: Population,
    rates: _MatrixGaRates,
    memory: KernelMemory,
    iteration: int,
    until: int,
    allowed: int,
) -> tuple[int, int]:
    """Run the genetic algorithm; return the next generation's number and the evaluations spent.

    It starts at generation `iteration`, and stops at generation `until`, after `allowed`
    evaluations, or on finding a better feasible design. One half of `population` holds the parents
    and the other their children, in turn. The fittest parent always survives.
    """
    size, subsystems, rng = len(population.order) // 2, len(landscape.types), memory.rng
    spent, best = 0, memory.record[BEST_FEASIBLE]
    while iteration < until and spent < allowed and memory.record[BEST_FEASIBLE] == best:
        children, parents = size * (iteration % 2), size * (1 - iteration % 2)
        fittest = _build_wheel(landscape, population, parents, size) if iteration > 0 else 0
        for child in range(children, children + min(size, allowed - spent)):
            spent += 1
            if iteration == 0:
                initialise(landscape, population, child, memory)
                continue
            elite = child == children
            mother = fittest if elite else _spin_wheel(population, parents, size, rng)
            _inherit(population, mother, child, 0)
            if not elite and uniform(rng) < rates.crossover:
                father = _spin_wheel(population, parents, size, rng)
                _inherit(population, father, child, 1 + random_index(rng, subsystems - 1))
            if not elite and uniform(rng) < rates.mutation:
                _rotate_columns(
                    landscape, population, child, 1 + random_index(rng, subsystems - 1), rng
                )
            evaluate_member(landscape, population, child, memory)
        iteration += 1
    return iteration, spent


@inlined
def _build_wheel(landscape: Landscape, population: Population, first: int, size: int) -> int:
    """Build the roulette wheel of `size` members from `first` on, and return the fittest.

    The fitness is `R / prod(max(usage / budget, 1))`. Its running sum, relative to the fittest
    member's, is left in `population.fitness`.
    """
    fitness, fittest = population.fitness, first
    for member in range(first, first + size):
        fitness[member] = merit(landscape, population.totals[member])
        for r in range(len(landscape.limits)):
            used = population.totals[member, USAGE + r]
            fitness[member] -= math.log(max(used / max(landscape.limits[r], 1.0), 1.0))
        if fitness[member] > fitness[fittest]:
            fittest = member
    best_fitness, total = fitness[fittest], 0.0
    for member in range(first, first + size):
        total += math.exp(fitness[member] - best_fitness)
        fitness[member] = total
    return fittest


@inlined
def _spin_wheel(population: Population, first: int, size: int, rng: np.ndarray) -> int:
    """Return one of `size` members from `first` on, drawn in proportion to its fitness."""
    low, high = first, first + size - 1
    drawn = uniform(rng) * population.fitness[high]
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if population.fitness[middle] <= drawn else (low, middle)
    return low


@inlined
def _inherit(population: Population, parent: int, child: int, cut: int) -> None:
    """Copy the parent's genes and terms to the child, for the subsystems from `cut` on.

    The terms are each subsystem's log-reliability and usage, which so need not be looked up again.
    """
    for i in range(cut, population.genes.shape[1]):
        copy(population.genes[parent, i], population.genes[child, i])
        copy(population.terms[parent, i], population.terms[child, i])


@inlined
def _rotate_columns(
    landscape: Landscape, population: Population, member: int, cut: int, rng: np.ndarray
) -> None:
    """Move a member's columns from `cut` on to the front, and repair each for its new place.

    A column of this algorithm's matrix encoding is one subsystem's units.
    """
    genes, subsystems = population.genes[member], len(landscape.types)
    # Three reversals make a rotation.
    for first, last in ((0, cut), (cut, subsystems), (0, subsystems)):
        for step in range((last - first) // 2):
            a, b = genes[first + step], genes[last - 1 - step]
            for slot in range(len(a)):
                a[slot], b[slot] = b[slot], a[slot]
    for i in range(subsystems):
        option = max(genes[i, -1] - landscape.first_option[i], 0)
        genes[i, -1] = landscape.first_option[i] + min(option, landscape.options[i] - 1)
        repair(landscape, i, genes[i], rng)
        look_up_terms(landscape, i, genes[i], population.terms[member, i])
