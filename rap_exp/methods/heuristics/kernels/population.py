"""A population of designs, for the genetic algorithms."""

import math
from typing import NamedTuple

import numpy as np

from rap_exp.errors import LimitError
from rap_exp.methods.heuristics.kernels.landscape import Landscape
from rap_exp.methods.heuristics.kernels.steps import add_up, look_up_terms, randomise, record_best
from rap_exp.methods.heuristics.metaheuristic import KernelMemory
from rap_exp.runtime.compiling import inlined
from rap_exp.runtime.kernel_steps import uniform

MAX_BYTES = 2_000_000_000


class Population(NamedTuple):
    """The designs of a genetic algorithm, in arrays indexed by member.

    Each subsystem's terms are stored, so that only a changed subsystem needs a look-up.
    """

    genes: np.ndarray
    terms: np.ndarray
    totals: np.ndarray
    fitness: np.ndarray
    order: np.ndarray  # the members' indices, in whatever order the method maintains

    @classmethod
    def empty(cls, size: int, landscape: Landscape, memory: KernelMemory) -> "Population":
        """Allocate a population of `size` members, none of which has a design yet."""
        subsystems, width = len(landscape.types), landscape.terms.shape[1]
        check_size(size, memory.best.nbytes + 8 * subsystems * width)
        genes = np.zeros((size, *memory.best.shape), np.int16)
        terms, totals = np.zeros((size, subsystems, width)), np.zeros((size, width))
        return cls(genes, terms, totals, np.zeros(size), np.arange(size))


def check_size(designs: int, bytes_each: int) -> None:
    """Raise LimitError if so many designs would take more than `MAX_BYTES` of memory."""
    if designs * bytes_each > MAX_BYTES:
        raise LimitError(f"{designs:,} designs are past the limit of {MAX_BYTES // 10**9} GB.")


@inlined
def draw_rank(size: int, rng: np.ndarray) -> int:
    """Draw a parent's rank in a population of `size`, favouring the fittest, whose rank is 0.

    Counted from 1, it is the rank nearest to U^2, with U uniform on [1, sqrt(size)].
    """
    return int((1 + uniform(rng) * (math.sqrt(size) - 1)) ** 2 - 0.5)


@inlined
def insert_by_fitness(order: np.ndarray, fitness: np.ndarray, place: int) -> None:
    """Move the member at `place` ahead of the less fit ones, as one step of an insertion sort."""
    member = order[place]
    while place > 0 and fitness[order[place - 1]] < fitness[member]:
        order[place] = order[place - 1]
        place -= 1
    order[place] = member


@inlined
def initialise(
    landscape: Landscape, population: Population, member: int, memory: KernelMemory
) -> None:
    """Make a member a random design, and evaluate it."""
    for i in range(len(landscape.types)):
        randomise(landscape, i, population.genes[member, i], memory.rng)
        look_up_terms(landscape, i, population.genes[member, i], population.terms[member, i])
    evaluate_member(landscape, population, member, memory)


@inlined
def evaluate_member(
    landscape: Landscape, population: Population, member: int, memory: KernelMemory
) -> None:
    """Evaluate a member: total its terms, and record it if it is the best design so far.

    A subsystem's terms are its log-reliability and its usage of each resource.
    """
    add_up(landscape, population.terms[member], population.totals[member])
    record_best(
        landscape, population.genes[member], population.totals[member], memory.record, memory.best
    )
