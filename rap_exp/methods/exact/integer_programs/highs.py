"""A HiGHS model set up for exact, repeatable answers on one core."""

import math
from typing import NamedTuple

import highspy
import numpy as np

from rap_exp.methods.harness.search import Search

_STATUS = highspy.HighsModelStatus
_OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}


class HighsResult(NamedTuple):
    """The result of one HiGHS solve, with an upper bound on the objective."""

    values: np.ndarray | None  # the columns' values; None if no solution is known
    finished: bool  # whether the solution is optimal, or the program is infeasible
    bound: float


class IntegerProgram:
    """An integer program that maximises `gains . x` over integers x from 0 to `upper`."""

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
        """Add the constraint `low <= weights . x[columns] <= high`, and return its row index."""
        weights = np.broadcast_to(weights, columns.shape).astype(float)
        self.highs.addRow(low, high, len(columns), columns.astype(np.int32), weights)
        return int(self.highs.getNumRow()) - 1

    def add_budget(self, ticks: np.ndarray, limit: float) -> tuple[int, float]:
        """Add `ticks . x <= limit` on the first columns, scaled to suit HiGHS.

        Return the row's index and the scale factor.
        """
        scale = min(1.0, 1e6 / max(np.abs(ticks).max(), 1))
        columns = np.flatnonzero(ticks)
        return self.add_row(columns, ticks[columns] * scale, -math.inf, limit * scale), scale

    def start_from(self, values: np.ndarray) -> None:
        """Give HiGHS a value for every column, as a warm start."""
        self.highs.setSolution(
            len(values), np.arange(len(values), dtype=np.int32), values.astype(float)
        )

    def solve(self, search: Search) -> HighsResult:
        """Run HiGHS within the search's remaining time, which counts as one evaluation.

        The solution is feasible only within HiGHS's tolerances, so the caller must round it and
        check it.
        """
        if search.over:
            return HighsResult(None, False, math.inf)
        self.highs.setOptionValue("time_limit", max(search.seconds_left, 1e-3))
        if self.highs.run() == highspy.HighsStatus.kError:
            # A process has one pool of threads, which the user's own use of HiGHS may have sized.
            self.highs.setOptionValue("threads", 0)
            self.highs.run()
        search.evaluations += 1
        status, info = self.highs.getModelStatus(), self.highs.getInfo()
        if status == _STATUS.kInfeasible:
            return HighsResult(None, True, -math.inf)
        if status not in (_STATUS.kOptimal, _STATUS.kTimeLimit):
            raise RuntimeError(f"HiGHS stopped with: {self.highs.modelStatusToString(status)}.")
        has_solution = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        values = np.array(self.highs.getSolution().col_value) if has_solution else None
        return HighsResult(values, status == _STATUS.kOptimal, info.mip_dual_bound)
