"""The generation loop of Coit and Smith's (1996) genetic algorithm, for any encoding of designs."""

from collections.abc import Callable
from typing import Any

import numpy as np

from rap_exp.runtime.compiling import inlined
from rap_exp.runtime.kernel_steps import random_index


def generation_loop(
    best_merit: Callable[[Any], float],
    starts_afresh: Callable[[Any, int], bool],
    initialise: Callable[[Any, int], None],
    breed: Callable[[Any, int], None],
    mutate: Callable[[Any, int], None],
    sort: Callable[[Any, int, int], None],
    finish: Callable[[Any, int], None],
) -> Callable[..., tuple[int, int]]:
    """Build the loop from compiled steps. Each step is first given the state of the run.

    Args:
        best_merit: Returns the merit of the best feasible design so far.
        starts_afresh: Given the generation, returns whether to replace the whole population.
        initialise: Makes a member a random design, and evaluates it.
        breed: Makes a member the child of two parents, and evaluates it.
        mutate: Mutates a member, and evaluates it.
        sort: Given a count and the generation, sorts that many members, the fittest first.
        finish: Is told of each generation that has ended.

    Returns:
        A compiled step that runs generations until `until`, until `allowed` evaluations are spent
        or until the best design improves. It returns the next generation and the evaluations spent.
    """

    @inlined
    def evolve(
        state: Any,
        order: np.ndarray,  # the `size` survivors, fittest first, and then the children
        size: int,
        mutants: int,
        rng: np.ndarray,
        generation: int,
        until: int,
        allowed: int,
    ) -> tuple[int, int]:
        """Run generations, and return the next generation and the evaluations spent.

        `order` ranks the members, of which the first `size` survive and `mutants` mutate. It stops
        at generation `until`, after `allowed` evaluations, or on a better design.
        """
        spent, best = 0, best_merit(state)
        while generation < until and spent < allowed and best_merit(state) == best:
            if starts_afresh(state, generation):
                for place in range(min(size, allowed - spent)):
                    initialise(state, order[place])
                    spent += 1
            else:
                for place in range(size, min(len(order), size + allowed - spent)):
                    breed(state, order[place])
                    spent += 1
                sort(state, len(order), generation)
                for place in range(1, 1 + min(mutants, allowed - spent)):  # the fittest is spared
                    other = place + random_index(rng, size - place)
                    order[place], order[other] = order[other], order[place]
                    mutate(state, order[place])
                    spent += 1
            sort(state, size, generation)
            finish(state, generation)
            generation += 1
        return generation, spent

    return evolve
