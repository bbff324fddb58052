"""NSGA-II, after Deb, Pratap, Agarwal and Meyarivan (2002), on the operators of `ga`."""

import math
from typing import ClassVar, NamedTuple

import numpy as np
from pydantic import Field

from rap_exp.methods.harness.front_archive import FrontArchive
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
from rap_exp.methods.heuristics.kernels.population import Population, evaluate_member
from rap_exp.methods.heuristics.kernels.steps import fill, look_up_terms, parallel_value, violation
from rap_exp.methods.heuristics.metaheuristic import CompiledMethod, KernelMemory, run_kernel
from rap_exp.models.front_scale import MOST_NINES
from rap_exp.models.model import Model
from rap_exp.problem.problem import Problem
from rap_exp.runtime.compiling import inlined, kernel, not_inlined
from rap_exp.runtime.kernel_steps import copy, random_index, uniform

# Column indices: two of `_SortArrays.criteria`, where the traded resources come next, and the only
# one of `_SortArrays.sort_key`. They are NumPy integers because Numba would compile the sort anew
# for each plain integer.
_VIOLATION, _LOG_UNRELIABILITY, _SORT_KEY = np.array([0, 1, 0])
_MUTATION_ATTEMPTS = 10  # attempts to mutate a child until it is a copy of neither parent
_MAX_CANDIDATES = 4096  # new designs that one call can hand back, beyond one generation's


class Nsga2(CompiledMethod):
    """NSGA-II with constrained domination, for problems that ask for a Pareto front.

    It returns the front of all the designs that it has met, and not only of the last population.

    Attributes:
        population: The number of survivors, and of children, in each generation.
        generations: The number of generations, or None for as many as the limits allow.
        crossover_rate: The probability that a child has two parents and not one.
        mutation_rate: The probability that each slot of a child's genes mutates.
        suitors: The number of tournaments held for the father. Of their winners, he is the one
            nearest to the mother in reliability, because designs from far ends of a front seldom
            have a good child. This is our addition: the published method has 1.
    """

    serves_fronts: ClassVar[bool] = True

    population: int = Field(default=100, ge=2, le=10_000)
    generations: int | None = Field(default=500, ge=0)
    crossover_rate: float = Field(default=0.9, ge=0, le=1)
    mutation_rate: float = Field(default=0.02, ge=0, le=1)
    suitors: int = Field(default=4, ge=1, le=100)

    @property
    def steps(self) -> int | None:
        return self.generations

    def unsupported(self, problem: Problem) -> str | None:
        if not problem.front:
            return "it looks for a front. Name the resources, as in front=cost"
        return super().unsupported(problem)

    def search(self, model: Model, search: Search) -> FrontOutcome:
        """Run NSGA-II, and return the undominated designs that it found."""
        landscape, archive = landscape_of(model), FrontArchive(model, search)
        memory = KernelMemory.empty(landscape, search)
        population = Population.empty(2 * self.population, landscape, memory)
        axes = np.array(model.traded)
        sorting = _SortArrays.empty(2 * self.population, axes)
        capacity = self.population + min(_MAX_CANDIDATES, 10**7 // memory.best.size)
        candidates = _FrontCandidates(
            np.empty((capacity, *memory.best.shape), np.int16),
            np.empty((capacity, population.totals.shape[1])),
            np.zeros(1, np.int64),
        )
        settings = _Nsga2Settings(
            self.crossover_rate, self.suitors, Mutation.of(self.mutation_rate, landscape)
        )
        arrays = landscape, population, sorting, candidates, settings, memory

        def advance(generation: int, until: int, allowed: int) -> tuple[int, int]:
            """Run the kernel, but stop at the generation when the trace is due a step."""
            due = generation + math.ceil((archive.due - search.evaluations) / self.population)
            return _evolve(*arrays, generation, min(until, due), allowed)

        for _ in run_kernel(advance, self.steps, search):
            count = candidates.filled[0]
            totals = candidates.totals[:count]
            usage = [model.ticks[r].amounts(totals[:, USAGE + r]) for r in axes]
            archive.add(totals[:, VALUE], np.column_stack(usage), candidates.genes[:count].copy())
        genes = archive.codes()
        return FrontOutcome([] if genes is None else designs_of(model, genes))


class _Nsga2Settings(NamedTuple):
    """The parameters of `Nsga2` that its kernel reads."""

    crossover: float
    suitors: int
    mutation: Mutation


class _SortArrays(NamedTuple):
    """The arrays for non-dominated sorting and crowding distances.

    `axes` holds the indices of the resources that the front trades against reliability.
    """

    axes: np.ndarray
    # By member
    criteria: np.ndarray  # the violation, the log-unreliability and each traded usage
    sort_key: np.ndarray  # the crowding distance at first, and then the key of the final order
    rank: np.ndarray
    earlier: np.ndarray  # the previous member of the same rank, or -1
    min_usage: np.ndarray  # the least usage of the first resource by it and those previous members
    # By rank: the member that joined it last
    latest: np.ndarray
    # Scratch space for the bucket sort
    counts: np.ndarray
    bucketed: np.ndarray

    @classmethod
    def empty(cls, size: int, axes: np.ndarray) -> "_SortArrays":
        """Allocate the arrays for `size` members and the given traded resources."""
        criteria, sort_key = np.zeros((size, 2 + len(axes))), np.zeros((size, 1))
        rank, earlier, latest, bucketed = np.zeros((4, size), np.int64)
        counts = np.zeros(2 * size + 2, np.int64)
        return cls(
            axes, criteria, sort_key, rank, earlier, np.zeros(size), latest, counts, bucketed
        )


class _FrontCandidates(NamedTuple):
    """The feasible designs born in one call that no member of their generation dominated."""

    genes: np.ndarray
    totals: np.ndarray
    filled: np.ndarray  # one number: how many rows are filled


@kernel
def _evolve(
    landscape: Landscape,
    population: Population,
    sorting: _SortArrays,
    candidates: _FrontCandidates,
    settings: _Nsga2Settings,
    memory: KernelMemory,
    generation: int,
    until: int,
    allowed: int,
) -> tuple[int, int]:
    """Run generations, and return the next generation and the evaluations spent.

    `population.order` starts with the survivors, best first, and the children take the other
    places. Candidates for the front are written to `candidates`.
    """
    order, size = population.order, len(population.order) // 2
    spent = candidates.filled[0] = 0
    while (
        generation < until
        and spent < allowed
        and candidates.filled[0] + size <= len(candidates.genes)
    ):
        first, born = size * (generation > 0), min(size, allowed - spent)
        for place in range(first, first + born):
            if generation == 0:
                _initialise(landscape, population, order[place], (place / (size - 1)) ** 2, memory)
            else:
                _breed(landscape, population, sorting, order[place], settings, memory)
            _store_criteria(landscape, population.totals[order[place]], sorting, order[place])
            # This method uses `fitness` to hold the generation in which a member was born.
            population.fitness[order[place]] = generation
        feasible = order[: _feasible_first(order[: first + born], sorting)]
        if len(feasible) > 0:
            _rank(feasible, sorting)
            _crowding_distances(feasible, sorting)
            _store_sort_keys(feasible, sorting)
            _sort(feasible, sorting.sort_key, _SORT_KEY, sorting)
        for member in feasible:
            if population.fitness[member] == generation and sorting.rank[member] == 0:
                copy(population.genes[member], candidates.genes[candidates.filled[0]])
                copy(population.totals[member], candidates.totals[candidates.filled[0]])
                candidates.filled[0] += 1
        generation, spent = generation + 1, spent + born
    return generation, spent


@inlined
def _initialise(
    landscape: Landscape, population: Population, member: int, fullness: float, memory: KernelMemory
) -> None:
    """Make a member a random unmixed design, and evaluate it.

    `fullness` runs from 0 for the fewest units to 1 for the most. Unlike those of `ga`, the first
    designs cover that whole range, because a front does. They mix no parts: crossover soon makes
    mixes, whereas it seldom sorts a random mix out again.
    """
    for i in range(len(landscape.types)):
        min_units = landscape.min_units[i] * (not landscape.optional[i])
        units = int(
            min_units + fullness * (landscape.max_units[i] - min_units) + uniform(memory.rng)
        )
        genes = population.genes[member, i]
        fill(landscape, i, genes, units, memory.rng)
        part = random_index(memory.rng, landscape.types[i])
        for slot in range(len(genes) - 1):
            genes[slot] = EMPTY if genes[slot] == EMPTY else part
        look_up_terms(landscape, i, population.genes[member, i], population.terms[member, i])
    evaluate_member(landscape, population, member, memory)


@inlined
def _breed(
    landscape: Landscape,
    population: Population,
    sorting: _SortArrays,
    child: int,
    settings: _Nsga2Settings,
    memory: KernelMemory,
) -> None:
    """Make `child` from parents chosen by tournament, mutate it, and evaluate it."""
    mother = _tournament(population.order, memory.rng)
    crossing = uniform(memory.rng) < settings.crossover
    father, nearest = mother, np.inf
    for _ in range(settings.suitors if crossing else 0):
        suitor = _tournament(population.order, memory.rng)
        distance = abs(
            sorting.criteria[suitor, _LOG_UNRELIABILITY]
            - sorting.criteria[mother, _LOG_UNRELIABILITY]
        )
        if distance < nearest and suitor != mother:
            father, nearest = suitor, distance
    cross(landscape, population, mother, father, child, memory)
    for _ in range(_MUTATION_ATTEMPTS):
        mutate(landscape, population, child, settings.mutation, memory)
        if not (
            _same_reliabilities(population, child, mother)
            or _same_reliabilities(population, child, father)
        ):
            break
    evaluate_member(landscape, population, child, memory)


@inlined
def _same_reliabilities(population: Population, member: int, other: int) -> bool:
    """Return whether two members have the same reliability in every subsystem."""
    for i in range(population.terms.shape[1]):
        if population.terms[member, i, VALUE] != population.terms[other, i, VALUE]:
            return False
    return True


@inlined
def _tournament(order: np.ndarray, rng: np.ndarray) -> int:
    """Return the better of two survivors drawn at random."""
    size = len(order) // 2
    return int(order[min(random_index(rng, size), random_index(rng, size))])


@inlined
def _store_criteria(
    landscape: Landscape, totals: np.ndarray, sorting: _SortArrays, member: int
) -> None:
    """Store the criteria by which a member is sorted, computed from its totals.

    Reliability is stored as the log of the unreliability. Crowding is thus judged in nines, as the
    hypervolume is.
    """
    criteria, value = sorting.criteria[member], totals[VALUE]
    criteria[_VIOLATION] = violation(landscape, totals)
    criteria[_LOG_UNRELIABILITY] = max(parallel_value(value), -MOST_NINES * math.log(10))
    for n in range(len(sorting.axes)):
        criteria[_LOG_UNRELIABILITY + 1 + n] = totals[USAGE + sorting.axes[n]]


@inlined
def _feasible_first(members: np.ndarray, sorting: _SortArrays) -> int:
    """Move the feasible members to the front, and return how many there are.

    The others follow in order of violation, as constrained domination requires.
    """
    feasible = 0
    for place in range(len(members)):
        if sorting.criteria[members[place], _VIOLATION] == 0:
            members[place], members[feasible] = members[feasible], members[place]
            feasible += 1
    if feasible < len(members):
        _sort(members[feasible:], sorting.criteria, _VIOLATION, sorting)
    return feasible


@inlined
def _rank(members: np.ndarray, sorting: _SortArrays) -> None:
    """Give each member its non-domination rank, and leave `members` sorted by their criteria.

    In that order only an earlier member can dominate a later one, so each member takes the first
    rank in which none dominates it. A copy counts as dominated, so that copies crowd out no other
    design.
    """
    criteria, ranks = sorting.criteria, 0
    _sort(members, criteria, _LOG_UNRELIABILITY, sorting)
    for member in members:
        low, high, first_usage, last_usage = (
            0,
            ranks,
            criteria[member, _LOG_UNRELIABILITY + 1],
            criteria[member, -1],
        )
        while low < high:
            rank = (low + high) // 2
            other = sorting.latest[rank]
            while other >= 0 and (criteria[other, _LOG_UNRELIABILITY + 1] > first_usage) | (
                criteria[other, -1] > last_usage
            ):
                # Stop early if all the previous members of this rank use more of the first
                # resource.
                other = sorting.earlier[other] if sorting.min_usage[other] <= first_usage else -1
            low, high = (rank + 1, high) if other >= 0 else (low, rank)
        before = sorting.earlier[member] = sorting.latest[low] if low < ranks else -1
        sorting.min_usage[member] = (
            min(first_usage, sorting.min_usage[before]) if before >= 0 else first_usage
        )
        sorting.latest[low], sorting.rank[member], ranks = member, low, max(ranks, low + 1)
        sorting.sort_key[member, _SORT_KEY] = 0.0


@inlined
def _crowding_distances(members: np.ndarray, sorting: _SortArrays) -> None:
    """Compute each member's crowding distance within its rank, into `sorting.sort_key`."""
    criteria, distance = sorting.criteria, sorting.sort_key
    for column in range(_LOG_UNRELIABILITY, criteria.shape[1]):
        if column > _LOG_UNRELIABILITY:  # `_rank` left the members sorted by the first column
            _sort(members, criteria, column, sorting)
        scale = 1 / max(criteria[members[-1], column] - criteria[members[0], column], 1e-300)
        for rank in range(len(members)):
            sorting.latest[rank] = -1
        for member in members:
            rank = sorting.rank[member]
            before, sorting.latest[rank] = sorting.latest[rank], member
            if before < 0:
                distance[member, _SORT_KEY] = np.inf
            else:
                gap = (criteria[member, column] - criteria[before, column]) * scale
                distance[member, _SORT_KEY] += gap
                distance[before, _SORT_KEY] += gap
        for rank in range(len(members)):
            if sorting.latest[rank] >= 0:
                distance[sorting.latest[rank], _SORT_KEY] = np.inf


@inlined
def _store_sort_keys(members: np.ndarray, sorting: _SortArrays) -> None:
    """Replace each crowding distance by one key that orders by rank and then by crowding.

    Lower is better. The keys are spread about evenly, which suits the bucket sort.
    """
    starts, keys = sorting.counts, sorting.sort_key
    for rank in range(len(members) + 1):
        starts[rank] = 0
    for member in members:
        starts[sorting.rank[member] + 1] += 1
    for rank in range(len(members)):
        starts[rank + 1] += starts[rank]
    for member in members:
        first, peers = starts[sorting.rank[member]], starts[sorting.rank[member] + 1]
        peers -= first
        keys[member, _SORT_KEY] = first + (peers - 0.5) / (1 + keys[member, _SORT_KEY] * peers / 4)


@not_inlined
def _sort(members: np.ndarray, table: np.ndarray, first: int, sorting: _SortArrays) -> None:
    """Sort `members` in place by column `first` of `table`, with later columns breaking ties.

    A bucket sort comes first, and leaves little for the insertion sort, whose branches cost the
    most.
    """
    low, high, counts, bucketed = np.inf, -np.inf, sorting.counts, sorting.bucketed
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
        member_bucket = np.uint64((table[member, first] - low) * density)
        bucketed[counts[member_bucket]] = member
        counts[member_bucket] += 1
    for place in range(len(members)):
        member = bucketed[place]
        while place > 0 and table[members[place - 1], first] >= table[member, first]:
            other, column = members[place - 1], first
            while column < table.shape[1] - 1 and table[other, column] == table[member, column]:
                column += 1
            if table[other, column] <= table[member, column]:
                break
            members[place], place = other, place - 1
        members[place] = member
