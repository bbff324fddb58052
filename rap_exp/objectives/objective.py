"""The base class of objectives, which is itself the system's reliability at the mission time."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal

import numpy as np

from rap_exp.errors import InputError, NoTimeError
from rap_exp.laws.law import Law
from rap_exp.objectives.ties import just_below
from rap_exp.parts.lifetime import has_life

MAX_EVENTS = 1e12  # the limit on the fastest repair rate times the mission time
Curve = Callable[[np.ndarray], np.ndarray]  # a design's log-reliability at each time


class Objective:
    """An objective function. Subclasses override what differs from reliability at the mission time.

    Methods rank designs by merit, which is `total(value) - z * sqrt(sum(spread))` over the
    subsystems. The objective's value, which users see, follows from the merit.
    """

    name = "reliability"
    measure = "reliability"  # the probability whose logarithm is a subsystem's value
    label: str | None = None  # the word for it in `Problem.model`
    minimised = False
    is_life = False  # whether the merit is a time, such as a life
    is_log_probability = True  # whether the merit is exactly the logarithm of the measure
    searchable = True
    has_spread = False
    z = 0.0

    def __init__(self, time: float | None) -> None:
        self.time = time

    def check(self, laws: Sequence[Law], series: bool) -> None:
        """Raise InputError if the objective does not suit these laws or this structure."""
        for law in laws:
            for part in law.parts:
                if part.reliability is None and part.chain is None and not has_life(part):
                    fault = "it has only an availability. Ask for that (--measure availability)."
                    law.spec.refuse(fault, part)
                if part.reliability is None and self.time is None:
                    fault = "its reliability depends on time. Give a mission time."
                    if part.repair_rate:
                        fault += " Or, since it is repaired, ask for --measure availability."
                    law.spec.refuse(fault, part, NoTimeError)
                if (part.repair_rate or 0) * (self.time or 0) > MAX_EVENTS:
                    law.spec.refuse(
                        f"its repair rate over the mission is past the limit of {MAX_EVENTS:g} "
                        "events. Are both in the same unit of time?",
                        part,
                    )

    def check_target(self, target: float) -> None:
        """Raise InputError if the objective can never take the target's value."""
        if target > 1:
            hint = f" For a percentage, write {target:.12g}%." if target < 100 else ""
            raise InputError(f"target is {target:.12g}, but {self.measure} is at most 1.{hint}")

    def initial_time(self, laws: Sequence[Law]) -> float | None:
        """Return the time at which the menus are first built."""
        return self.time

    def spread(self, law: Law, mixes: np.ndarray) -> np.ndarray:
        """Return the variance of each mix's log-reliability, which only a risk bound has."""
        return np.zeros(len(mixes))

    def weaknesses(self, law: Law, mixes: np.ndarray) -> np.ndarray:
        """Return columns by which mixes dominate one another, for an objective with a spread.

        A mix that is no higher in every column is at least as good, whatever units are added to
        both.
        """
        raise NotImplementedError

    def life_of(self, curve: Curve, guess: float) -> float:
        """Return a design's life from its log-reliability curve, if the objective is a life."""
        raise NotImplementedError

    def value_of(self, merit: float) -> float:
        """Convert a merit to the objective's value."""
        return math.exp(merit)

    def least_merit(self, target: float) -> float:
        """Return the lowest merit that reaches a target.

        A design reaches a target that is its own objective, rounded to a float.
        """
        shortfall = float(1 - Decimal(repr(target)))  # in floats, 1 - 0.999999999999 is far off
        if shortfall >= 0.5:
            return just_below(math.log(target))
        rounding = 1 - target + 0.51 * math.ulp(target) if shortfall else 0.0
        return min(just_below(math.log1p(-shortfall)), math.log1p(-rounding))

    def details(
        self, laws: Sequence[Law], mixes: Sequence[Sequence[int]], value: float, spread: float
    ) -> dict[str, float]:
        """Return a result's `details`, from the sums of its subsystems' logarithmic figures."""
        return {}
