"""NSGA-II, after Deb, Pratap, Agarwal and Meyarivan (2002), on the operators of `ga`."""

import math
from typing import ClassVar, NamedTuple

import numpy as np
from pydantic import Field

from rap_exp.methods.compiling import called, copy, inlined, kernel, random_index, uniform
from rap_exp.methods.fronts.archive import Archive
from rap_exp.methods.landscape.arrays import USAGE, VALUE, Landscape, designs_of, landscape_of
from rap_exp.methods.landscape.metaheuristic import Compiled, Memory, calls
from rap_exp.methods.landscape.operators import Mutation, cross, mutate
from rap_exp.methods.landscape.population import Population, assess, initialise
from rap_exp.methods.landscape.steps import parallel_value, violation
from rap_exp.methods.method import FrontOutcome
from rap_exp.methods.search import Search
from rap_exp.models.front_scale import MOST_NINES
from rap_exp.models.model import Model
from rap_exp.problem.problem import Problem

_EXCESS, _LOSS = 0, 1  # the columns of the figures; the traded resources follow
_RANK, _CLOSENESS = 0, 1  # the columns of the standing
_GAPS = (1750, 701, 301, 132, 57, 23, 10, 4, 1)  # Ciura's, for Shell's sort
_FINDS = 4096  # that the kernel can hold between calls, beyond one generation's


class Nsga2(Compiled):
    """Its front is that of all the designs that it has met, not of the last population alone."""

    serves_fronts: ClassVar[bool] = True

    population: int = Field(default=100, ge=2, le=10_000)
    generations: int | None = Field(default=500, ge=0)
    crossover_rate: float = Field(default=0.9, ge=0, le=1)
    mutation_rate: float = Field(default=0.02, ge=0, le=1)  # of each slot of a child

    @property
    def steps(self) -> int | None:
        return self.generations

    def unsupported(self, problem: Problem) -> str | None:
        if not problem.front:
            return "it looks for a front. Name the resources, as in front=cost"
        return super().unsupported(problem)

    def search(self, model: Model, search: Search) -> FrontOutcome:
        landscape, archive = landscape_of(model), Archive(model, search)
        memory = Memory.empty(landscape, search)
        population = Population.empty(2 * self.population, landscape, memory)
        axes = np.array(model.traded)
        sorting = _Sorting.empty(2 * self.population, axes)
        room = self.population + min(_FINDS, 10**7 // memory.best.size)
        finds = _Finds(
            np.empty((room, *memory.best.shape), np.int16),
            np.empty((room, population.totals.shape[1])),
            np.zeros(1, np.int64),
        )
        rates = _Rates(self.crossover_rate, Mutation.of(self.mutation_rate, landscape))
        arrays = landscape, population, sorting, finds, rates, memory

        def advance(generation: int, until: int, allowed: int) -> tuple[int, int]:
            due = generation + math.ceil((archive.due - search.evaluations) / self.population)
            return _evolve(*arrays, generation, min(until, due), allowed)

        for _ in calls(advance, self.steps, search):
            count = finds.held[0]
            totals = finds.totals[:count]
            usage = [model.ticks[r].amounts(totals[:, USAGE + r]) for r in axes]
            archive.add(totals[:, VALUE], np.column_stack(usage), finds.genes[:count].copy())
        genes = archive.codes()
        return FrontOutcome([] if genes is None else designs_of(model, genes))


class _Rates(NamedTuple):
    crossover: float
    mutation: Mutation


class _Sorting(NamedTuple):
    axes: np.ndarray
    # By member
    figures: np.ndarray  # lower is better
    standing: np.ndarray  # likewise
    earlier: np.ndarray  # the member before it in its rank, or -1
    # By rank
    latest: np.ndarray

    @classmethod
    def empty(cls, size: int, axes: np.ndarray) -> "_Sorting":
        earlier, latest = np.zeros((2, size), np.int64)
        return cls(axes, np.zeros((size, 2 + len(axes))), np.zeros((size, 2)), earlier, latest)


class _Finds(NamedTuple):
    """The feasible newcomers of one call that no member of their generation beat."""

    genes: np.ndarray
    totals: np.ndarray
    held: np.ndarray  # how many


@kernel
def _evolve(
    landscape: Landscape,
    population: Population,
    sorting: _Sorting,
    finds: _Finds,
    rates: _Rates,
    memory: Memory,
    generation: int,
    until: int,
    allowed: int,
) -> tuple[int, int]:
    """`population.order` starts with the living, best first; children take the other places."""
    order, size = population.order, len(population.order) // 2
    spent = finds.held[0] = 0
    while generation < until and spent < allowed and finds.held[0] + size <= len(finds.genes):
        first, born = size * (generation > 0), min(size, allowed - spent)
        for place in range(first, first + born):
            if generation == 0:
                initialise(landscape, population, order[place], memory)
            else:
                _breed(landscape, population, order[place], rates, memory)
            _note_figures(landscape, population.totals[order[place]], sorting, order[place])
            population.fitness[order[place]] = generation  # here, the date of its birth
        everyone = order[: first + born]
        feasible = _rank(everyone, sorting)
        for member in everyone[:feasible]:
            if population.fitness[member] == generation and sorting.standing[member, _RANK] == 0:
                copy(population.genes[member], finds.genes[finds.held[0]])
                copy(population.totals[member], finds.totals[finds.held[0]])
                finds.held[0] += 1
        _crowd(everyone[:feasible], sorting)
        _sort(everyone[:feasible], sorting.standing, _RANK)
        generation, spent = generation + 1, spent + born
    return generation, spent


@inlined
def _breed(
    landscape: Landscape, population: Population, child: int, rates: _Rates, memory: Memory
) -> None:
    mother = _tournament(population.order, memory.rng)
    crossing = uniform(memory.rng) < rates.crossover
    father = _tournament(population.order, memory.rng) if crossing else mother
    cross(landscape, population, mother, father, child, memory)
    mutate(landscape, population, child, rates.mutation, memory)
    assess(landscape, population, child, memory)


@inlined
def _tournament(order: np.ndarray, rng: np.ndarray) -> int:
    size = len(order) // 2
    return int(order[min(random_index(rng, size), random_index(rng, size))])


@inlined
def _note_figures(landscape: Landscape, totals: np.ndarray, sorting: _Sorting, member: int) -> None:
    """Reliability is in nines, as the hypervolume has it, so that crowding is judged there."""
    figures, value = sorting.figures[member], totals[VALUE]
    figures[_EXCESS] = violation(landscape, totals)
    figures[_LOSS] = max(parallel_value(value), -MOST_NINES * math.log(10))
    for n in range(len(sorting.axes)):
        figures[_LOSS + 1 + n] = totals[USAGE + sorting.axes[n]]


@inlined
def _rank(members: np.ndarray, sorting: _Sorting) -> int:
    """Sort by constrained domination, and return how many are feasible. The rest follow by excess.

    In the order of their figures, a member can be beaten only by an earlier one, and takes the
    first rank in which none does. A copy counts as beaten, so that copies crowd out no one.
    """
    figures, ranks, feasible = sorting.figures, 0, 0
    _sort(members, figures, _EXCESS)
    while feasible < len(members) and figures[members[feasible], _EXCESS] == 0:
        member, low, high = members[feasible], 0, ranks
        while low < high:
            rank = (low + high) // 2
            other = sorting.latest[rank]
            while other >= 0 and (
                figures[other, 2] > figures[member, 2] or figures[other, -1] > figures[member, -1]
            ):
                other = sorting.earlier[other] if len(sorting.axes) > 1 else -1
            low, high = (rank + 1, high) if other >= 0 else (low, rank)
        sorting.earlier[member] = sorting.latest[low] if low < ranks else -1
        sorting.latest[low], ranks = member, max(ranks, low + 1)
        sorting.standing[member, _RANK], sorting.standing[member, _CLOSENESS] = low, 0.0
        feasible += 1
    return feasible


@inlined
def _crowd(members: np.ndarray, sorting: _Sorting) -> None:
    """A member's closeness is less the distance between its neighbours in its rank, summed."""
    figures, standing = sorting.figures, sorting.standing
    for column in range(_LOSS, figures.shape[1] if len(members) else 0):
        if column > _LOSS:  # ranking left them in the order of the first
            _sort(members, figures, column)
        span = max(figures[members[-1], column] - figures[members[0], column], 1e-300)
        for rank in range(len(members)):
            sorting.latest[rank] = -1
        for member in members:
            rank = int(standing[member, _RANK])
            before, sorting.latest[rank] = sorting.latest[rank], member
            if before < 0:
                standing[member, _CLOSENESS] = -np.inf
            else:
                gap = (figures[member, column] - figures[before, column]) / span
                standing[member, _CLOSENESS] -= gap
                standing[before, _CLOSENESS] -= gap
        for rank in range(len(members)):
            if sorting.latest[rank] >= 0:
                standing[sorting.latest[rank], _CLOSENESS] = -np.inf


@called
def _sort(members: np.ndarray, table: np.ndarray, first: int) -> None:
    """By this column of the table, and where that ties, by those after it."""
    for gap in _GAPS:
        for place in range(gap, len(members)):
            member = members[place]
            while place >= gap:
                other, column = members[place - gap], first
                while column < table.shape[1] - 1 and table[other, column] == table[member, column]:
                    column += 1
                if table[other, column] <= table[member, column]:
                    break
                members[place], place = other, place - gap
            members[place] = member
