"""A population of designs, for the genetic algorithms."""

from typing import NamedTuple

import numpy as np

from rap_exp.errors import LimitError
from rap_exp.methods.compiling import inlined
from rap_exp.methods.landscape.arrays import USAGE, Landscape
from rap_exp.methods.landscape.metaheuristic import Memory
from rap_exp.methods.landscape.steps import add_up, look_up, randomise, record_best

MAX_BYTES = 2_000_000_000


class Population(NamedTuple):
    """By member. Each subsystem's terms are kept, so that only a changed one is looked up."""

    genes: np.ndarray
    terms: np.ndarray
    totals: np.ndarray
    fitness: np.ndarray
    order: np.ndarray  # the members, in an order that the method keeps

    @classmethod
    def empty(cls, size: int, landscape: Landscape, memory: Memory) -> "Population":
        subsystems, width = len(landscape.types), USAGE + len(landscape.limits)
        if size * (memory.best.nbytes + 8 * subsystems * width) > MAX_BYTES:
            raise LimitError(f"{size:,} designs are past the limit of {MAX_BYTES // 10**9} GB.")
        genes = np.zeros((size, *memory.best.shape), np.int16)
        terms, totals = np.zeros((size, subsystems, width)), np.zeros((size, width))
        return cls(genes, terms, totals, np.zeros(size), np.arange(size))


@inlined
def initialise(landscape: Landscape, population: Population, member: int, memory: Memory) -> None:
    """Make a random member."""
    for i in range(len(landscape.types)):
        randomise(landscape, i, population.genes[member, i], memory.rng)
        look_up(landscape, i, population.genes[member, i], population.terms[member, i])
    assess(landscape, population, member, memory)


@inlined
def assess(landscape: Landscape, population: Population, member: int, memory: Memory) -> None:
    """One evaluation."""
    add_up(landscape, population.terms[member], population.totals[member])
    record_best(
        landscape, population.genes[member], population.totals[member], memory.record, memory.best
    )
