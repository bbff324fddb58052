"""NSGA-II, after Deb, Pratap, Agarwal and Meyarivan (2002), on the operators of `ga`."""

import math
from typing import ClassVar, NamedTuple

import numpy as np
from pydantic import Field

from rap_exp.methods.harness.front_archive import Archive
from rap_exp.methods.harness.method import FrontOutcome
from rap_exp.methods.harness.search import Search
from rap_exp.methods.heuristics.kernels.landscape import (
    EMPTY,
    USAGE,
    VALUE,
    Landscape,
    designs_of,
    landscape_of,
)
from rap_exp.methods.heuristics.kernels.operators import Mutation, cross, mutate
from rap_exp.methods.heuristics.kernels.population import Population, assess
from rap_exp.methods.heuristics.kernels.steps import fill, look_up, parallel_value, violation
from rap_exp.methods.heuristics.metaheuristic import Compiled, Memory, calls
from rap_exp.models.front_scale import MOST_NINES
from rap_exp.models.model import Model
from rap_exp.problem.problem import Problem
from rap_exp.runtime.compiling import inlined, kernel, not_inlined
from rap_exp.runtime.kernel_steps import copy, random_index, uniform

# The columns of the figures, which the traded resources follow, and that of the standing. As plain
# numbers they would each have the sort compiled anew.
_EXCESS, _LOSS, _STANDING = np.array([0, 1, 0])
_TRIES = 10  # at mutating a child until it is no copy of a parent
_FINDS = 4096  # that the kernel can hold between calls, beyond one generation's


class Nsga2(Compiled):
    """Its front is that of all the designs that it has met, not of the last population alone.

    `suitors` is our addition: of so many tournaments' winners, the father is the one nearest to
    the mother in reliability. Designs from far ends of a front seldom have a good child. The
    published method has 1.
    """

    serves_fronts: ClassVar[bool] = True

    population: int = Field(default=100, ge=2, le=10_000)
    generations: int | None = Field(default=500, ge=0)
    crossover_rate: float = Field(default=0.9, ge=0, le=1)
    mutation_rate: float = Field(default=0.02, ge=0, le=1)  # of each slot of a child
    suitors: int = Field(default=4, ge=1, le=100)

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
        rates = _Rates(
            self.crossover_rate, self.suitors, Mutation.of(self.mutation_rate, landscape)
        )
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
    suitors: int
    mutation: Mutation


class _Sorting(NamedTuple):
    axes: np.ndarray
    # By member
    figures: np.ndarray  # lower is better
    standing: np.ndarray  # likewise
    rank: np.ndarray
    earlier: np.ndarray  # the member before it in its rank, or -1
    least: np.ndarray  # of the first resource, among it and those
    # By rank
    latest: np.ndarray
    # Room to sort in
    counts: np.ndarray
    dealt: np.ndarray

    @classmethod
    def empty(cls, size: int, axes: np.ndarray) -> "_Sorting":
        figures, standing = np.zeros((size, 2 + len(axes))), np.zeros((size, 1))
        rank, earlier, latest, dealt = np.zeros((4, size), np.int64)
        counts = np.zeros(2 * size + 2, np.int64)
        return cls(axes, figures, standing, rank, earlier, np.zeros(size), latest, counts, dealt)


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
                _initialise(landscape, population, order[place], (place / (size - 1)) ** 2, memory)
            else:
                _breed(landscape, population, sorting, order[place], rates, memory)
            _note_figures(landscape, population.totals[order[place]], sorting, order[place])
            population.fitness[order[place]] = generation  # here, the date of its birth
        feasible = order[: _feasible_first(order[: first + born], sorting)]
        if len(feasible) > 0:
            _rank(feasible, sorting)
            _crowd(feasible, sorting)
            _note_standing(feasible, sorting)
            _sort(feasible, sorting.standing, _STANDING, sorting)
        for member in feasible:
            if population.fitness[member] == generation and sorting.rank[member] == 0:
                copy(population.genes[member], finds.genes[finds.held[0]])
                copy(population.totals[member], finds.totals[finds.held[0]])
                finds.held[0] += 1
        generation, spent = generation + 1, spent + born
    return generation, spent


@inlined
def _initialise(
    landscape: Landscape, population: Population, member: int, fullness: float, memory: Memory
) -> None:
    """A front runs from the fewest units to the most, so the first designs do, unlike `ga`'s.

    They mix no parts: crossover soon does, whereas it seldom sorts a random mix out again.
    """
    for i in range(len(landscape.types)):
        least = landscape.least_units[i] * (not landscape.optional[i])
        units = int(least + fullness * (landscape.most_units[i] - least) + uniform(memory.rng))
        genes = population.genes[member, i]
        fill(landscape, i, genes, units, memory.rng)
        part = random_index(memory.rng, landscape.types[i])
        for slot in range(len(genes) - 1):
            genes[slot] = EMPTY if genes[slot] == EMPTY else part
        look_up(landscape, i, population.genes[member, i], population.terms[member, i])
    assess(landscape, population, member, memory)


@inlined
def _breed(
    landscape: Landscape,
    population: Population,
    sorting: _Sorting,
    child: int,
    rates: _Rates,
    memory: Memory,
) -> None:
    mother = _tournament(population.order, memory.rng)
    crossing = uniform(memory.rng) < rates.crossover
    father, nearest = mother, np.inf
    for _ in range(rates.suitors if crossing else 0):
        suitor = _tournament(population.order, memory.rng)
        apart = abs(sorting.figures[suitor, _LOSS] - sorting.figures[mother, _LOSS])
        if apart < nearest and suitor != mother:
            father, nearest = suitor, apart
    cross(landscape, population, mother, father, child, memory)
    for _ in range(_TRIES):
        mutate(landscape, population, child, rates.mutation, memory)
        if not (_alike(population, child, mother) or _alike(population, child, father)):
            break
    assess(landscape, population, child, memory)


@inlined
def _alike(population: Population, member: int, other: int) -> bool:
    for i in range(population.terms.shape[1]):
        if population.terms[member, i, VALUE] != population.terms[other, i, VALUE]:
            return False
    return True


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
def _feasible_first(members: np.ndarray, sorting: _Sorting) -> int:
    """Constrained domination: the others follow, by their excess. Returns how many are feasible."""
    feasible = 0
    for place in range(len(members)):
        if sorting.figures[members[place], _EXCESS] == 0:
            members[place], members[feasible] = members[feasible], members[place]
            feasible += 1
    if feasible < len(members):
        _sort(members[feasible:], sorting.figures, _EXCESS, sorting)
    return feasible


@inlined
def _rank(members: np.ndarray, sorting: _Sorting) -> None:
    """In the order of their figures, a member takes the first rank in which none beats it.

    Only an earlier one can. A copy counts as beaten, so that copies crowd out no one.
    """
    figures, ranks = sorting.figures, 0
    _sort(members, figures, _LOSS, sorting)
    for member in members:
        low, high, second, third = 0, ranks, figures[member, _LOSS + 1], figures[member, -1]
        while low < high:
            rank = (low + high) // 2
            other = sorting.latest[rank]
            while other >= 0 and (figures[other, _LOSS + 1] > second) | (
                figures[other, -1] > third
            ):
                # The earlier ones use no less than the least that they have noted.
                other = sorting.earlier[other] if sorting.least[other] <= second else -1
            low, high = (rank + 1, high) if other >= 0 else (low, rank)
        before = sorting.earlier[member] = sorting.latest[low] if low < ranks else -1
        sorting.least[member] = min(second, sorting.least[before]) if before >= 0 else second
        sorting.latest[low], sorting.rank[member], ranks = member, low, max(ranks, low + 1)
        sorting.standing[member, _STANDING] = 0.0


@inlined
def _crowd(members: np.ndarray, sorting: _Sorting) -> None:
    """Add up, in `standing`, the distances between each member's neighbours in its rank."""
    figures, distance = sorting.figures, sorting.standing
    for column in range(_LOSS, figures.shape[1]):
        if column > _LOSS:  # ranking left them in the order of the first
            _sort(members, figures, column, sorting)
        scale = 1 / max(figures[members[-1], column] - figures[members[0], column], 1e-300)
        for rank in range(len(members)):
            sorting.latest[rank] = -1
        for member in members:
            rank = sorting.rank[member]
            before, sorting.latest[rank] = sorting.latest[rank], member
            if before < 0:
                distance[member, _STANDING] = np.inf
            else:
                gap = (figures[member, column] - figures[before, column]) * scale
                distance[member, _STANDING] += gap
                distance[before, _STANDING] += gap
        for rank in range(len(members)):
            if sorting.latest[rank] >= 0:
                distance[sorting.latest[rank], _STANDING] = np.inf


@inlined
def _note_standing(members: np.ndarray, sorting: _Sorting) -> None:
    """One number for rank and crowding, which spreads the members about evenly."""
    starts, standing = sorting.counts, sorting.standing
    for rank in range(len(members) + 1):
        starts[rank] = 0
    for member in members:
        starts[sorting.rank[member] + 1] += 1
    for rank in range(len(members)):
        starts[rank + 1] += starts[rank]
    for member in members:
        first, peers = starts[sorting.rank[member]], starts[sorting.rank[member] + 1]
        peers -= first
        standing[member, _STANDING] = first + (peers - 0.5) / (
            1 + standing[member, _STANDING] * peers / 4
        )


@not_inlined
def _sort(members: np.ndarray, table: np.ndarray, first: int, sorting: _Sorting) -> None:
    """By this column of the table, and where that ties, by those after it.

    Dealing them into buckets leaves little for an insertion sort, whose branches cost the most.
    """
    low, high, counts, dealt = np.inf, -np.inf, sorting.counts, sorting.dealt
    for member in members:
        low, high = min(low, table[member, first]), max(high, table[member, first])
    density = (len(counts) - 2) / max(high - low, 1e-300)
    for bucket in range(len(counts)):
        counts[bucket] = 0
    for member in members:
        counts[np.uint64((table[member, first] - low) * density) + np.uint64(1)] += 1
    for bucket in range(np.uint64(1), np.uint64(len(counts))):
        counts[bucket] += counts[bucket - np.uint64(1)]
    for member in members:
        own = np.uint64((table[member, first] - low) * density)
        dealt[counts[own]] = member
        counts[own] += 1
    for place in range(len(members)):
        member = dealt[place]
        while place > 0 and table[members[place - 1], first] >= table[member, first]:
            other, column = members[place - 1], first
            while column < table.shape[1] - 1 and table[other, column] == table[member, column]:
                column += 1
            if table[other, column] <= table[member, column]:
                break
            members[place], place = other, place - 1
        members[place] = member
