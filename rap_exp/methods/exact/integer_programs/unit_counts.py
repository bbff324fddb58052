"""Coit and Konak's linear program in the units of each part, their P5.

With g = -ln(1 - r), a subsystem's strength sum(g x) is -ln(1 - R), which is linear in the units x.
"""

import math
from typing import NamedTuple

import numpy as np

from rap_exp.methods.exact.integer_programs.highs import IntegerProgram
from rap_exp.methods.harness.search import Search
from rap_exp.models.model import Model
from rap_exp.parts.log_probability import log_parallel
from rap_exp.problem.design import Choice, Design

STRICT_MARGIN = 1e-5  # added to make a floor strict; above HiGHS's feasibility tolerance, 1e-6
_MAX_STRENGTH = 50.0  # stands in for a perfect part's infinite strength
# These programs are small and solved many times over, so that HiGHS's restarts and sub-searches
# take longer than the branching that they would save.
_FAST_OPTIONS = {
    "mip_allow_restart": False,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_improving_solution_save": True,
}


class UnitCounts(NamedTuple):
    """The number of units of each part, with the subsystems' strengths and the merit."""

    units: np.ndarray  # by part
    strengths: np.ndarray  # by subsystem
    merit: float

    @classmethod
    def of(cls, model: Model, units: np.ndarray) -> "UnitCounts":
        """Compute each subsystem's -ln(1 - R), and the system's ln R, from numbers of units."""
        strengths = np.add.reduceat(units * part_strengths(model), model.first_part[:-1])
        return cls(units, strengths, math.fsum(log_parallel(-strengths)))

    def design(self, model: Model) -> Design:
        """Return the unit counts as a design of the model."""
        return tuple(Choice(tuple(self.units[model.own(i)].tolist())) for i in range(model.size))


def part_strengths(model: Model) -> np.ndarray:
    """Return each part's strength, -ln(1 - r), capped so that a perfect part's is finite."""
    return np.asarray(np.minimum(-model.evaluator.log_fails, _MAX_STRENGTH))


class UnitProgram(IntegerProgram):
    """The program that maximises the weighted strengths, within budgets and above floors.

    One model is kept for all solves: only the floors' bounds change. Raising a floor rules out the
    last optimum, so each solve is warm-started from the best solution that HiGHS met in earlier
    ones and that still clears every floor.
    """

    def __init__(self, model: Model, weights: np.ndarray) -> None:
        self.model, parts = model, len(model.parts)
        self.gains = part_strengths(model) * weights.repeat(model.types)
        caps = np.repeat([rules.max_units for rules in model.problem.rules], model.types)
        switches = 0 if model.problem.mixing else parts  # binaries for the one part in use
        upper = np.concatenate([caps, np.ones(switches)])
        super().__init__(np.concatenate([self.gains, np.zeros(switches)]), upper, **_FAST_OPTIONS)
        self.floor_rows, strengths = [], part_strengths(model)
        for i in range(model.size):
            columns = np.arange(parts)[model.own(i)]
            self.floor_rows.append(self.add_row(columns, strengths[columns], 0, math.inf))
            self.add_row(columns, 1, 1, caps[columns[0]])
            if switches:
                self.add_row(columns + parts, 1, 1, 1)
        for part in range(switches):
            self.add_row(np.array([part, parts + part]), np.array([1, -caps[part]]), -math.inf, 0)
        self.limits = model.limits.copy()
        self.budgets = [
            self.add_budget(model.part_ticks[:, r], limit) for r, limit in enumerate(self.limits)
        ]
        self.infeasible = False  # whether the last solve proved the program infeasible
        # Each warm start has the values of all the columns.
        self._warm_starts: list[tuple[np.ndarray, UnitCounts]] = []

    def set_floor(self, subsystem: int, strength: float) -> None:
        """Require a subsystem's -ln(1 - R) to reach `strength`, and drop warm starts below it."""
        self.highs.changeRowBounds(self.floor_rows[subsystem], strength, math.inf)
        self._warm_starts = [
            met for met in self._warm_starts if met[1].strengths[subsystem] >= strength
        ]

    def _unit_counts(self, values: np.ndarray) -> UnitCounts:
        """Return the unit counts in a HiGHS solution, rounded to integers."""
        return UnitCounts.of(self.model, np.rint(values[: len(self.gains)]).astype(int))

    def allocate(self, search: Search) -> UnitCounts | None:
        """Return the best unit counts found in the time left, or None if there are none.

        The result is exactly within the budgets, and not merely within HiGHS's tolerance.
        """
        while True:
            if self._warm_starts and self.gains.any():
                start, _ = max(self._warm_starts, key=lambda met: met[1].units @ self.gains)
                self.start_from(start)
            result = self.solve(search)
            if result.values is None:
                self.infeasible = result.finished and (self.limits == self.model.limits).all()
                return None
            counts = self._unit_counts(result.values)
            excess = counts.units @ self.model.part_ticks - self.model.limits
            if (excess <= 0).all():
                met = [np.rint(saved.col_value) for saved in self.highs.getSavedMipSolutions()]
                self._warm_starts += [(values, self._unit_counts(values)) for values in met]
                return counts
            self._warm_starts = []
            for r in np.flatnonzero(excess > 0):  # over, within tolerance: tighten the limit
                row, scale = self.budgets[r]
                self.limits[r] -= excess[r] + 2 * (self.model.limits[r] - self.limits[r])
                self.highs.changeRowBounds(row, -math.inf, self.limits[r] * scale)
