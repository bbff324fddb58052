"""Coit and Konak's (2006) second multiple weighted objectives heuristic."""

import math
from typing import ClassVar

import numpy as np
from pydantic import Field

from rap_exp.methods.exact.integer_programs.unit_counts import STRICT_MARGIN, UnitProgram
from rap_exp.methods.harness.method import Method, Outcome, needs_plain_redundancy
from rap_exp.methods.harness.search import Search
from rap_exp.models.model import Model
from rap_exp.problem.problem import Problem


class WeightedObjectives(Method):
    """The base class of `Mwo1` and `Mwo2`, which maximise a weighted sum of strengths.

    A subsystem's strength is -ln(1 - R), which is linear in its numbers of units.

    Attributes:
        weights: The weight of each subsystem's strength. The default is equal weights.
    """

    stochastic: ClassVar[bool] = False
    one_evaluation: ClassVar[str] = "one integer program solved"

    weights: tuple[float, ...] | None = None

    def unsupported(self, problem: Problem) -> str | None:
        if self.weights is not None and len(self.weights) != len(problem.subsystems):
            return f"it has {len(self.weights)} weights for {len(problem.subsystems)} subsystems"
        return needs_plain_redundancy(problem)

    def build_program(self, model: Model) -> UnitProgram:
        """Return the integer program that maximises the weighted strengths, with no floors yet."""
        return UnitProgram(model, np.array(self.weights or [1 / model.size] * model.size))


class Mwo2(WeightedObjectives):
    """A method that raises the weakest subsystem's floor and solves again, until infeasible.

    Attributes:
        weights: The weight of each subsystem's strength in the objective. The default is equal
            weights.
        delta: How far above the weakest subsystem's reliability its new floor is set.
    """

    delta: float = Field(default=1e-5, gt=0, lt=1)

    def search(self, model: Model, search: Search) -> Outcome:
        """Solve the integer program again and again, raising the weakest subsystem's floor."""
        program = self.build_program(model)
        best = None
        while counts := program.allocate(search):
            if best is None or counts.merit > best.merit:
                best = counts
                search.improved(best.merit)
            weakest = int(counts.strengths.argmin())
            unreliability = math.exp(-counts.strengths[weakest]) - self.delta
            if unreliability <= 0:
                break
            program.set_floor(weakest, STRICT_MARGIN - math.log(unreliability))
        return Outcome(best.design(model)) if best else Outcome(None, proven=program.infeasible)
