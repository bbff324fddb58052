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
    """Make the weakest subsystem as strong as possible, fix it, and repeat on the rest."""

    stochastic: ClassVar[bool] = False
    one_evaluation: ClassVar[str] = "one integer program solved"

    def unsupported(self, problem: Problem) -> str | None:
        return needs_plain_redundancy(problem)

    def search(self, model: Model, search: Search) -> Outcome:
        program = UnitProgram(model, np.zeros(model.size))
        highs, rows = program.highs, np.array(program.floor_rows, np.int32)
        least = highs.getNumCol()  # a column that every free subsystem's strength must reach
        highs.addCol(1.0, 0.0, math.inf, len(rows), rows, -np.ones(len(rows)))
        free, best = list(range(model.size)), None
        while free and (found := program.allocate(search)):
            if best is None or found.merit > best.merit:
                best = found
                search.improved(best.merit)
            weakest = min(free, key=found.strengths.__getitem__)
            free.remove(weakest)
            highs.changeCoeff(int(rows[weakest]), least, 0.0)
            for part in range(len(found.units))[model.own(weakest)]:
                highs.changeColBounds(part, found.units[part], found.units[part])
        return Outcome(best.design(model)) if best else Outcome(None, proven=program.infeasible)
