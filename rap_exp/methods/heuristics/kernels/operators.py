"""Coit and Smith's crossover and mutation. They update a member's terms, but not its totals."""

import math
from typing import NamedTuple

import numpy as np

from rap_exp.methods.heuristics.kernels.landscape import EMPTY, Landscape
from rap_exp.methods.heuristics.kernels.population import Population
from rap_exp.methods.heuristics.kernels.steps import BEST_FEASIBLE, look_up_terms, repair
from rap_exp.methods.heuristics.metaheuristic import KernelMemory
from rap_exp.runtime.compiling import inlined
from rap_exp.runtime.kernel_steps import random_index, toss_if, uniform


class Mutation(NamedTuple):
    """The settings of the mutation operator."""

    rate: float  # the probability that each slot mutates
    usage_is_nonnegative: bool  # whether no part's usage of any resource is negative

    @classmethod
    def of(cls, rate: float, landscape: Landscape) -> "Mutation":
        """Return the settings for mutating a landscape's designs at a given rate."""
        return cls(rate, bool((landscape.part_usage >= 0).all()))


@inlined
def cross(
    landscape: Landscape,
    population: Population,
    mother: int,
    father: int,
    child: int,
    memory: KernelMemory,
) -> None:
    """Make `child` by uniform crossover: each gene comes from either parent equally often.

    A subsystem that comes unchanged from the mother reuses her terms, with no look-up.
    """
    genes, terms = population.genes, population.terms
    for i in range(len(landscape.types)):
        mother_genes, father_genes, child_genes = (
            genes[mother, i],
            genes[father, i],
            genes[child, i],
        )
        changed, state = False, memory.rng[0]
        for slot in range(len(child_genes)):
            from_father, state = toss_if(mother_genes[slot] != father_genes[slot], state)
            child_genes[slot] = father_genes[slot] if from_father else mother_genes[slot]
            changed |= from_father
        memory.rng[0] = state
        if changed:
            repair(landscape, i, child_genes, memory.rng)
            look_up_terms(landscape, i, child_genes, terms[child, i])
        else:
            for column in range(terms.shape[2]):
                terms[child, i, column] = terms[mother, i, column]


@inlined
def mutate(
    landscape: Landscape,
    population: Population,
    member: int,
    mutation: Mutation,
    memory: KernelMemory,
) -> None:
    """Mutate a member in place. A mutating slot becomes empty or a random part, equally often.

    Until a design is feasible, empty slots stay empty: under tight budgets the units that they
    would gain spoil nearly every mutant. The gaps between mutations are geometric, so drawing
    those saves a draw for every slot.
    """
    genes, rng = population.genes[member], memory.rng
    log_unchanged = math.log1p(-mutation.rate)
    may_grow = memory.record[BEST_FEASIBLE] > -np.inf or not mutation.usage_is_nonnegative
    slot = _draw_gap(log_unchanged, rng)
    for i in range(len(landscape.types)):
        slots = landscape.max_units[i] + (landscape.options[i] > 1)
        changed = slot < slots
        while slot < slots:
            if slot == landscape.max_units[i]:
                genes[i, -1] = landscape.first_option[i] + random_index(rng, landscape.options[i])
            elif may_grow or genes[i, slot] != EMPTY:
                genes[i, slot] = (
                    EMPTY if uniform(rng) < 0.5 else random_index(rng, landscape.types[i])
                )
            slot += 1 + _draw_gap(log_unchanged, rng)
        slot -= slots
        if changed:
            repair(landscape, i, genes[i], rng)
            look_up_terms(landscape, i, genes[i], population.terms[member, i])


@inlined
def _draw_gap(log_unchanged: float, rng: np.ndarray) -> int:
    """Draw how many slots to skip before the next mutation, given log(1 - mutation rate)."""
    return int(min(math.log1p(-uniform(rng)) / min(log_unchanged, -1e-300), 1e15))
