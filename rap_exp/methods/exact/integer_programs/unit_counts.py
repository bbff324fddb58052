"""Coit and Konak's linear program in the units of each part, their P5.

With g = -ln(1 - r), a subsystem's strength sum(g x) is -ln(1 - R), which is linear in the units x.
"""

import math
from typing import NamedTuple

import numpy as np

from rap_exp.methods.exact.integer_programs.highs import Program
from rap_exp.methods.harness.search import Search
from rap_exp.models.model import Model
from rap_exp.parts.log_probability import log_parallel
from rap_exp.problem.design import Choice, Design

STRICTLY = 1e-5  # makes a floor strict; above HiGHS's feasibility tolerance of 1e-6
_STRONGEST = 50.0  # stands in for a perfect part's infinite strength
# These programs are small and solved many times over, so that HiGHS's restarts and sub-searches
# take longer than the branching that they would save.
_QUICK = {
    "mip_allow_restart": False,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_improving_solution_save": True,
}


class Allocation(NamedTuple):
    units: np.ndarray  # by part
    strengths: np.ndarray  # by subsystem
    merit: float

    @classmethod
    def of(cls, model: Model, units: np.ndarray) -> "Allocation":
        strengths = np.add.reduceat(units * part_strengths(model), model.first_part[:-1])
        return cls(units, strengths, math.fsum(log_parallel(-strengths)))

    def design(self, model: Model) -> Design:
        return tuple(Choice(tuple(self.units[model.own(i)].tolist())) for i in range(model.size))


def part_strengths(model: Model) -> np.ndarray:
    return np.asarray(np.minimum(-model.evaluator.log_fails, _STRONGEST))


class UnitProgram(Program):
    """Maximise the weighted strengths within the budgets, each above its floor.

    One model is kept for all solves: only the floors' bounds change. Raising a floor rules out the
    last optimum, so each solve is warm-started from the best solution that HiGHS met in earlier
    ones and that still clears every floor.
    """

    def __init__(self, model: Model, weights: np.ndarray) -> None:
        self.model, parts = model, len(model.parts)
        self.gains = part_strengths(model) * weights.repeat(model.types)
        caps = np.repeat([rules.max_units for rules in model.problem.rules], model.types)
        switches = 0 if model.problem.mixing else parts  # whether each part is the one in use
        upper = np.concatenate([caps, np.ones(switches)])
        super().__init__(np.concatenate([self.gains, np.zeros(switches)]), upper, **_QUICK)
        self.floor_rows, strengths = [], part_strengths(model)
        for i in range(model.size):
            own = np.arange(parts)[model.own(i)]
            self.floor_rows.append(self.add_row(own, strengths[own], 0, math.inf))
            self.add_row(own, 1, 1, caps[own[0]])
            if switches:
                self.add_row(own + parts, 1, 1, 1)
        for part in range(switches):
            self.add_row(np.array([part, parts + part]), np.array([1, -caps[part]]), -math.inf, 0)
        self.limits = model.limits.copy()
        self.budgets = [
            self.add_budget(model.part_ticks[:, r], limit) for r, limit in enumerate(self.limits)
        ]
        self.infeasible = False  # whether the last solve proved that
        self._met: list[tuple[np.ndarray, Allocation]] = []  # with the values of all columns

    def set_floor(self, subsystem: int, strength: float) -> None:
        self.highs.changeRowBounds(self.floor_rows[subsystem], strength, math.inf)
        self._met = [met for met in self._met if met[1].strengths[subsystem] >= strength]

    def _allocation(self, values: np.ndarray) -> Allocation:
        return Allocation.of(self.model, np.rint(values[: len(self.gains)]).astype(int))

    def allocate(self, search: Search) -> Allocation | None:
        """The best allocation, or the best in the time left, exactly within the budgets."""
        while True:
            if self._met and self.gains.any():
                start, _ = max(self._met, key=lambda met: met[1].units @ self.gains)
                self.start_from(start)
            answer = self.solve(search)
            if answer.values is None:
                self.infeasible = answer.finished and (self.limits == self.model.limits).all()
                return None
            found = self._allocation(answer.values)
            excess = found.units @ self.model.part_ticks - self.model.limits
            if (excess <= 0).all():
                met = [np.rint(each.col_value) for each in self.highs.getSavedMipSolutions()]
                self._met += [(values, self._allocation(values)) for values in met]
                return found
            self._met = []
            for r in np.flatnonzero(excess > 0):  # over by less than the tolerance: step back
                row, scale = self.budgets[r]
                self.limits[r] -= excess[r] + 2 * (self.model.limits[r] - self.limits[r])
                self.highs.changeRowBounds(row, -math.inf, self.limits[r] * scale)
