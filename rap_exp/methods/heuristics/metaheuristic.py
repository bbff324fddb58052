"""The base classes of compiled metaheuristics: their stopping rules, trace and result."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator
from typing import ClassVar, NamedTuple

import numpy as np

from rap_exp.methods.harness.method import Method, Outcome
from rap_exp.methods.harness.search import Search
from rap_exp.methods.heuristics.kernels.landscape import (
    Landscape,
    design_of,
    landscape_of,
    landscape_refusal,
)
from rap_exp.methods.heuristics.kernels.steps import BEST_FEASIBLE
from rap_exp.models import model_for
from rap_exp.models.model import Model
from rap_exp.parts.parts_table import ONE_PART, UNITS
from rap_exp.problem.problem import Problem

# A kernel can neither read the clock nor notice Ctrl-C, so it must return this often.
_SECONDS_PER_CALL = 0.01


class KernelMemory(NamedTuple):
    """The state that every kernel keeps between calls.

    Attributes:
        rng: The state of the kernel's random generator.
        record: The best merits so far, at `BEST_FEASIBLE` and `BEST_SEEN`.
        best: The genes of the best feasible design.
    """

    rng: np.ndarray
    record: np.ndarray
    best: np.ndarray

    @classmethod
    def empty(cls, landscape: Landscape, search: Search) -> "KernelMemory":
        """Return the memory of a new run, with its generator seeded from the search's."""
        best = np.zeros((len(landscape.types), landscape.max_units.max() + 1), np.int16)
        return cls(search.rng.integers(2**64, size=1, dtype=np.uint64), np.full(2, -np.inf), best)


# A kernel bound to its arrays. It takes the first step, the step to stop before, and the
# evaluations allowed, and returns the next step and the evaluations spent. It returns early when it
# improves on the best design. How a run is cut into calls does not change the result.
Advance = Callable[[int, int, int], tuple[int, int]]


def run_kernel(advance: Advance, steps: int | None, search: Search) -> Iterator[None]:
    """Call a kernel until its steps or the search's limits are spent, and yield after each call.

    The number of steps per call adapts, so that a call takes about `_SECONDS_PER_CALL`. If the
    search must spend an effort, `steps` is ignored, and a kernel that is stuck restarts from step
    0.
    """
    step, stride, last = 0, 1, math.inf if steps is None or search.spending else steps + 1
    while step < last and not search.over:
        started, until = search.seconds, int(min(step + stride, last))
        step, spent = advance(step, until, int(min(search.evaluations_left, 2**62)))
        search.evaluations += spent
        elapsed, target_seconds = (
            search.seconds - started,
            min(_SECONDS_PER_CALL, search.seconds_left / 2),
        )
        if elapsed > target_seconds:
            stride = max(int(stride * target_seconds / (2 * elapsed)), 1)
        elif step == until and elapsed < target_seconds / 2:
            stride *= 2
        yield
        if spent == 0 and not search.spending:  # the kernel has no move left to make
            break
        step = step if spent else 0


class CompiledMethod(Method):
    """The base class of methods whose compiled kernel searches a `Landscape`."""

    any_structure: ClassVar[bool] = True
    serves_demand_curves: ClassVar[bool] = True
    one_evaluation: ClassVar[str] = "one design scored"

    @property
    @abstractmethod
    def steps(self) -> int | None:
        """The number of generations or iterations after step 0, or None for no limit."""

    def model_post_init(self, context: object) -> None:
        """Raise ValueError if neither the steps, the time nor the evaluations are limited."""
        if self.steps is None and self.time_limit is None and self.max_evaluations is None:
            raise ValueError(
                "it would never stop: give it a time_limit or max_evaluations. Under an effort "
                "there is no need to set its limits to null, because the effort replaces them"
            )

    def unsupported(self, problem: Problem) -> str | None:
        return landscape_refusal(problem)

    def prepare(self, model: Model) -> None:
        if model.has_menus:
            landscape_of(model)

    def compile(self) -> None:
        problem = Problem(ONE_PART, front=UNITS if self.serves_fronts else None)
        self.search(model_for(problem), Search(max_evaluations=1))


class Metaheuristic(CompiledMethod):
    """The base class of compiled methods that look for one best design, and not for a front."""

    @abstractmethod
    def begin(self, model: Model, landscape: Landscape, memory: KernelMemory) -> Advance:
        """Allocate the kernel's arrays for one run, and return the kernel bound to them.

        The kernel's step 0 makes the first designs.
        """

    def search(self, model: Model, search: Search) -> Outcome:
        """Run the compiled kernel until its limits are spent, and return the best design."""
        landscape = landscape_of(model)
        memory = KernelMemory.empty(landscape, search)
        for _ in run_kernel(self.begin(model, landscape, memory), self.steps, search):
            if memory.record[BEST_FEASIBLE] > -math.inf:
                search.improved(memory.record[BEST_FEASIBLE])
        has_design = memory.record[BEST_FEASIBLE] > -math.inf
        return Outcome(design_of(model, memory.best) if has_design else None)
