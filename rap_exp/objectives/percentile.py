"""Life percentile: the time that the system survives with probability 1 - alpha.

The menus hold reliabilities at one time. `methods/harness/runner.py` moves that time.
"""

import math
from collections.abc import Sequence

import numpy as np

from rap_exp.errors import InputError
from rap_exp.laws.law import Law
from rap_exp.objectives.objective import Curve, Objective
from rap_exp.objectives.ties import just_below
from rap_exp.parts.lifetime import has_life


class LifeObjective(Objective):
    """The base class of objectives whose value is a time."""

    is_life = True
    is_log_probability = False

    def check_target(self, target: float) -> None:
        """Accept any target, since a time has no upper limit."""

    def initial_time(self, laws: Sequence[Law]) -> float:
        """Return a time of the right order: a tenth of the parts' median characteristic life."""
        parts = [part for law in laws for part in law.parts]
        lives = [1 / p.failure_rate for p in parts if p.failure_rate]
        lives = sorted(lives + [p.weibull_scale for p in parts if p.weibull_scale]) or [10.0]
        return lives[len(lives) // 2] / 10

    def value_of(self, merit: float) -> float:
        return merit

    def least_merit(self, target: float) -> float:
        return just_below(target)


class Percentile(LifeObjective):
    """The time by which the system has failed with probability alpha."""

    name = "life"
    label = "percentile"

    def __init__(self, alpha: float) -> None:
        super().__init__(None)
        self.log_survival = math.log1p(-alpha)

    def check(self, laws: Sequence[Law], series: bool) -> None:
        for law in laws:
            for part in law.parts:
                if not has_life(part):
                    fault = (
                        "alpha needs a variance column (a risk bound) or lives (a life percentile)."
                    )
                    law.spec.refuse(fault, part)

    def life_of(self, curve: Curve, guess: float) -> float:
        from scipy.optimize import brentq

        def surplus(log_time: float) -> float:
            """Return how far the log-reliability at a log-time is above the percentile's."""
            return float(max(curve(np.exp([log_time]))[0], -1e3) - self.log_survival)

        low = high = math.log(guess)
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
            if low < -600:  # the design has fewer than k units
                return 0.0
        return math.exp(brentq(surplus, low, high, xtol=1e-14) if low < high else low)
