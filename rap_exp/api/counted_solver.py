"""Solving many related problems within a count of work, so that the outcome never varies.

A time limit would make a review depend on how busy the machine is.
"""

import math

from rap_exp.api.result import Result
from rap_exp.api.solve import run_method
from rap_exp.methods.exact.dp import Dp
from rap_exp.problem.problem import Problem

# Work is counted in the evaluations of `dp`, of which it does some millions each second.
WORK_PER_SECTION = 30_000_000
EVALUATIONS_PER_SOLVE = 10_000_000
_WORK_PER_PART = 2_000  # for building a problem and its menus


class CountedSolver:
    """Solves problems exactly until a count of work is spent.

    Args:
        unlimited: Whether to solve every problem to its proof, however long that takes.
    """

    def __init__(self, unlimited: bool = False) -> None:
        self._work_left = math.inf if unlimited else WORK_PER_SECTION
        self._dp = Dp(time_limit=None, max_evaluations=None if unlimited else EVALUATIONS_PER_SOLVE)

    @property
    def is_spent(self) -> bool:
        """Whether the work is used up, so that no further problem should be started."""
        return self._work_left <= 0

    def solve(self, problem: Problem, too_little: float | None = None) -> Result:
        """Solve a problem. `too_little` of a minimised resource is known to miss the target."""
        result = run_method(problem, self._dp, 0, known_infeasible_amount=too_little)
        parts = sum(len(subsystem.parts) for subsystem in problem.subsystems)
        self._work_left -= result.evaluations + _WORK_PER_PART * parts
        return result
