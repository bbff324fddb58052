"""A HiGHS model set up for exact, repeatable answers on one core."""

import math
from typing import NamedTuple

import highspy
import numpy as np

from rap_exp.methods.harness.search import Search

_STATUS = highspy.HighsModelStatus
_OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}


class Answer(NamedTuple):
    values: np.ndarray | None  # of the columns; None if no solution is known
    finished: bool  # the solution is optimal, or there is none
    bound: float


class Program:
    """Maximise over whole-numbered columns from 0 to `upper`."""

    def __init__(self, gains: np.ndarray, upper: np.ndarray, **options: object) -> None:
        self.highs = highspy.Highs()
        for name, value in (_OPTIONS | options).items():
            self.highs.setOptionValue(name, value)
        columns = np.arange(len(gains), dtype=np.int32)
        self.highs.addVars(len(gains), np.zeros(len(gains)), upper.astype(float))
        self.highs.changeColsCost(len(gains), columns, gains)
        self.highs.changeColsIntegrality(len(gains), columns, np.ones(len(gains), np.uint8))
        self.highs.setMaximize()

    def add_row(
        self, columns: np.ndarray, weights: np.ndarray | float, low: float, high: float
    ) -> int:
        weights = np.broadcast_to(weights, columns.shape).astype(float)
        self.highs.addRow(low, high, len(columns), columns.astype(np.int32), weights)
        return int(self.highs.getNumRow()) - 1

    def add_budget(self, ticks: np.ndarray, limit: float) -> tuple[int, float]:
        """A row over the first columns, scaled to suit HiGHS. Returns it and its scale."""
        scale = min(1.0, 1e6 / max(np.abs(ticks).max(), 1))
        columns = np.flatnonzero(ticks)
        return self.add_row(columns, ticks[columns] * scale, -math.inf, limit * scale), scale

    def start_from(self, values: np.ndarray) -> None:
        self.highs.setSolution(
            len(values), np.arange(len(values), dtype=np.int32), values.astype(float)
        )

    def solve(self, search: Search) -> Answer:
        """One evaluation. The solution is within HiGHS's tolerances: round it and check it."""
        if search.over:
            return Answer(None, False, math.inf)
        self.highs.setOptionValue("time_limit", max(search.seconds_left, 1e-3))
        if self.highs.run() == highspy.HighsStatus.kError:
            # A process has one pool of threads, which the user's own use of HiGHS may have sized.
            self.highs.setOptionValue("threads", 0)
            self.highs.run()
        search.evaluations += 1
        status, info = self.highs.getModelStatus(), self.highs.getInfo()
        if status == _STATUS.kInfeasible:
            return Answer(None, True, -math.inf)
        if status not in (_STATUS.kOptimal, _STATUS.kTimeLimit):
            raise RuntimeError(f"HiGHS stopped with: {self.highs.modelStatusToString(status)}.")
        found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        values = np.array(self.highs.getSolution().col_value) if found else None
        return Answer(values, status == _STATUS.kOptimal, info.mip_dual_bound)
