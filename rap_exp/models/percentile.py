"""Life percentile: the time that the system survives with probability 1 - alpha.

The menus hold reliabilities at one time. The harness moves that time; see `methods/aims.py`.
"""

import dataclasses
import math

from scipy.optimize import brentq

from rap_exp.errors import InputError
from rap_exp.models.model import Model, Score
from rap_exp.models.standby import Standby
from rap_exp.problem.design import Design
from rap_exp.problem.problem import Problem


class Percentile(Standby):
    def __init__(self, problem: Problem, time: float | None = None) -> None:
        super().__init__(problem, time or _first_guess(problem))
        assert problem.alpha is not None
        self.log_survival = math.log1p(-problem.alpha)

    def at(self, time: float) -> "Percentile":
        moved = Percentile(self.problem, time)
        moved.limits = self.limits
        return moved

    def score(self, design: Design) -> Score:
        """The design at its own percentile life, which is also its objective."""
        life = self._life(design)
        score = Model.score(self.at(life or 1e-300), design)
        return dataclasses.replace(score, objective=life, merit=life)

    def _life(self, design: Design) -> float:
        def surplus(log_time: float) -> float:
            score = Model.score(self.at(math.exp(log_time)), design)
            return max(score.log_reliability, -1e3) - self.log_survival

        low = high = math.log(_first_guess(self.problem))
        step = 1.0
        while surplus(high) > 0:
            low, high, step = high, high + step, 2 * step
            if high > 600:
                raise InputError(
                    "A design outlives any time, since its parts have a failure rate of 0. "
                    "It has no life percentile."
                )
        while surplus(low) < 0:
            low, high, step = low - step, low, 2 * step
            if low < -600:  # fewer than k units
                return 0.0
        return math.exp(brentq(surplus, low, high, xtol=1e-14) if low < high else low)


def _first_guess(problem: Problem) -> float:
    """A time of the right order: a tenth of the parts' median characteristic life."""
    parts = [part for subsystem in problem.subsystems for part in subsystem.parts]
    lives = [1 / p.failure_rate for p in parts if p.failure_rate]
    lives = sorted(lives + [p.weibull_scale for p in parts if p.weibull_scale]) or [10.0]
    return lives[len(lives) // 2] / 10
