"""What an aim is. The plain one is the system's reliability at the mission time."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal

import numpy as np

from rap_exp.errors import InputError, NoTimeError
from rap_exp.laws.law import Law
from rap_exp.objectives.ties import just_below
from rap_exp.parts.lifetime import has_life

MAX_EVENTS = 1e12  # the fastest rate of repair times the mission time
Curve = Callable[[np.ndarray], np.ndarray]  # a design's log-reliability at each time


class Aim:
    """A design's merit is `total(value) - z * sqrt(sum(spread))`; its objective follows from it."""

    objective_name = "reliability"
    measure = "reliability"  # what a subsystem's value is the logarithm of
    label: str | None = None  # as `Problem.model` gives it
    minimised = False
    moves_time = False  # whether a design is judged at a time of its own, not the mission's
    is_merit = True  # whether the merit is the logarithm of the measure, and no more
    searchable = True
    has_spread = False
    z = 0.0

    def __init__(self, time: float | None) -> None:
        self.time = time

    def check(self, laws: Sequence[Law], series: bool) -> None:
        """Refuse what this aim does not combine with."""
        for law in laws:
            for part in law.parts:
                if part.reliability is None and part.chain is None and not has_life(part):
                    fault = "it has only an availability. Ask for that (--measure availability)."
                    law.spec.refuse(fault, part)
                if part.reliability is None and self.time is None:
                    fault = "its reliability depends on time. Give a mission time."
                    law.spec.refuse(fault, part, NoTimeError)
                if (part.repair_rate or 0) * (self.time or 0) > MAX_EVENTS:
                    law.spec.refuse(
                        f"its repair rate over the mission is past the limit of {MAX_EVENTS:g} "
                        "events. Are both in the same unit of time?",
                        part,
                    )

    def check_target(self, target: float) -> None:
        if target > 1:
            raise InputError(f"target is {target:g}, but {self.measure} is at most 1.")

    def first_time(self, laws: Sequence[Law]) -> float | None:
        """The time at which menus are built."""
        return self.time

    def spread(self, law: Law, mixes: np.ndarray) -> np.ndarray:
        return np.zeros(len(mixes))

    def weaknesses(self, law: Law, mixes: np.ndarray) -> np.ndarray:
        """For an aim with a spread: columns in place of the law's own of that name."""
        raise NotImplementedError

    def own_time(self, curve: Curve, guess: float) -> float:
        """For an aim that moves time: that of a design, which is also its merit."""
        raise NotImplementedError

    def objective(self, merit: float) -> float:
        return math.exp(merit)

    def least_merit(self, target: float) -> float:
        """What reaches a target. A design's own figure, rounded to a float, is one that it does."""
        shortfall = float(1 - Decimal(repr(target)))  # 1 - 0.999999999999 in floats is far off
        if shortfall >= 0.5:
            return just_below(math.log(target))
        rounding = 1 - target + 0.51 * math.ulp(target) if shortfall else 0.0
        return min(just_below(math.log1p(-shortfall)), math.log1p(-rounding))

    def details(
        self, laws: Sequence[Law], mixes: Sequence[Sequence[int]], value: float, spread: float
    ) -> dict[str, float]:
        """A design's other figures."""
        return {}
