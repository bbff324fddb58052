"""The frame around a metaheuristic's kernel: its stopping rules, its trace and its result."""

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
    unlisted,
)
from rap_exp.methods.heuristics.kernels.steps import BEST_FEASIBLE
from rap_exp.models import model_for
from rap_exp.models.model import Model
from rap_exp.parts.parts_table import ONE_PART, UNITS
from rap_exp.problem.problem import Problem

_SECONDS_A_CALL = 0.01  # a kernel cannot read the clock or hear Ctrl-C, so it returns this often


class Memory(NamedTuple):
    """What every kernel keeps between calls."""

    rng: np.ndarray
    record: np.ndarray
    best: np.ndarray  # the genes of the best feasible design

    @classmethod
    def empty(cls, landscape: Landscape, search: Search) -> "Memory":
        best = np.zeros((len(landscape.types), landscape.most_units.max() + 1), np.int16)
        return cls(search.rng.integers(2**64, size=1, dtype=np.uint64), np.full(2, -np.inf), best)


# Takes the first step and the last, and the evaluations allowed. Returns the next step and the
# evaluations spent. It returns when it improves; how it is cut into calls changes nothing.
Advance = Callable[[int, int, int], tuple[int, int]]


def calls(advance: Advance, steps: int | None, search: Search) -> Iterator[None]:
    """Call a kernel until its steps or the search's limits are spent, and pause after each call."""
    step, stride, last = 0, 1, math.inf if steps is None or search.spending else steps + 1
    while step < last and not search.over:
        began, until = search.seconds, int(min(step + stride, last))
        step, spent = advance(step, until, int(min(search.evaluations_left, 2**62)))
        search.evaluations += spent
        took, aim = search.seconds - began, min(_SECONDS_A_CALL, search.seconds_left / 2)
        if took > aim:
            stride = max(int(stride * aim / (2 * took)), 1)
        elif step == until and took < aim / 2:
            stride *= 2
        yield
        if spent == 0 and not search.spending:  # there is nowhere to move to
            break
        step = step if spent else 0


class Compiled(Method):
    """A method whose kernel reads a landscape."""

    any_structure: ClassVar[bool] = True
    one_evaluation: ClassVar[str] = "one design scored"

    @property
    @abstractmethod
    def steps(self) -> int | None:
        """The generations or iterations after step 0; None for as many as the limits allow."""

    def model_post_init(self, context: object) -> None:
        if self.steps is None and self.time_limit is None and self.max_evaluations is None:
            raise ValueError(
                "it would never stop: give it a time_limit or max_evaluations. An effort needs "
                "no such null, as it lifts the method's own limits"
            )

    def unsupported(self, problem: Problem) -> str | None:
        return unlisted(problem)

    def prepare(self, model: Model) -> None:
        if model.has_menus:
            landscape_of(model)

    def compile(self) -> None:
        problem = Problem(ONE_PART, front=UNITS if self.serves_fronts else None)
        self.search(model_for(problem), Search(max_evaluations=1))


class Metaheuristic(Compiled):
    """One that looks for the best design."""

    @abstractmethod
    def begin(self, model: Model, landscape: Landscape, memory: Memory) -> Advance:
        """Allocate the kernel's arrays. Step 0 makes the first designs."""

    def search(self, model: Model, search: Search) -> Outcome:
        landscape = landscape_of(model)
        memory = Memory.empty(landscape, search)
        for _ in calls(self.begin(model, landscape, memory), self.steps, search):
            if memory.record[BEST_FEASIBLE] > -math.inf:
                search.improved(memory.record[BEST_FEASIBLE])
        found = memory.record[BEST_FEASIBLE] > -math.inf
        return Outcome(design_of(model, memory.best) if found else None)
