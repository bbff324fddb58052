"""The max-min heuristic, after Ramirez-Marquez, Coit and Konak (2004)."""

import math
from typing import ClassVar

import numpy as np

from rap_exp.methods.exact.integer_programs.unit_counts import UnitProgram
from rap_exp.methods.harness.method import Method, Outcome, needs_plain_redundancy
from rap_exp.methods.harness.search import Search
from rap_exp.models.model import Model
from rap_exp.problem.problem import Problem


class MaxMin(Method):
    """A method that makes the weakest subsystem as strong as possible, fixes it, and repeats.

    Each round is one integer program over the subsystems that are still free.

    Attributes:
        time_limit: The most seconds that one run may search.
        max_evaluations: The most integer programs that one run may solve.
    """

    stochastic: ClassVar[bool] = False
    one_evaluation: ClassVar[str] = "one integer program solved"

    def unsupported(self, problem: Problem) -> str | None:
        return needs_plain_redundancy(problem)

    def search(self, model: Model, search: Search) -> Outcome:
        """Maximise the weakest free subsystem's reliability, fix its units, and repeat.

        Returns the most reliable design that any round found.
        """
        program = UnitProgram(model, np.zeros(model.size))
        highs, rows = program.highs, np.array(program.floor_rows, np.int32)
        # The variable to maximise: a strength that every free subsystem must reach.
        min_strength = highs.getNumCol()
        highs.addCol(1.0, 0.0, math.inf, len(rows), rows, -np.ones(len(rows)))
        free, best = list(range(model.size)), None
        while free and (counts := program.allocate(search)):
            if best is None or counts.merit > best.merit:
                best = counts
                search.improved(best.merit)
            weakest = min(free, key=counts.strengths.__getitem__)
            free.remove(weakest)
            highs.changeCoeff(int(rows[weakest]), min_strength, 0.0)
            for part in range(len(counts.units))[model.own(weakest)]:
                highs.changeColBounds(part, counts.units[part], counts.units[part])
        return Outcome(best.design(model)) if best else Outcome(None, proven=program.infeasible)
