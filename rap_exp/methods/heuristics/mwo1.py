"""Coit and Konak's (2006) first multiple weighted objectives heuristic."""

import math
from typing import ClassVar

import numpy as np

from rap_exp.methods.exact.integer_programs.unit_counts import STRICT_MARGIN, UnitCounts
from rap_exp.methods.harness.method import Outcome
from rap_exp.methods.harness.search import Search
from rap_exp.methods.heuristics.greedy import Greedy
from rap_exp.methods.heuristics.mwo2 import WeightedObjectives
from rap_exp.models.model import Model


class Mwo1(WeightedObjectives):
    """A method that starts from the greedy design, and keeps raising a floor on every subsystem.

    The floor starts at the greedy design's system reliability, and then moves just above the
    weakest subsystem of each solution. The search ends when no solution is left, or the solution
    gets worse.

    Attributes:
        weights: The weight of each subsystem's strength in the objective. The default is equal
            weights.
    """

    one_evaluation: ClassVar[str] = "one unit considered by greedy, or one integer program solved"

    def compile(self) -> None:
        Greedy().compile()

    def search(self, model: Model, search: Search) -> Outcome:
        """Start from the greedy design, and improve it by a series of weighted integer programs."""
        with search.part() as inner:
            start = Greedy().search(model, inner)
        if start.design is None:
            return start
        best = UnitCounts.of(model, np.concatenate([choice.units for choice in start.design]))
        search.improved(best.merit)
        program = self.build_program(model)
        floor = -math.log(max(-math.expm1(best.merit), 1e-300))  # the system's strength, -ln(1 - R)
        while True:
            for i in range(model.size):
                program.set_floor(i, floor + STRICT_MARGIN)
            counts = program.allocate(search)
            if counts is None or counts.merit < best.merit:
                return Outcome(best.design(model))
            best, floor = counts, max(counts.strengths.min(), floor + STRICT_MARGIN)
            search.improved(best.merit)
