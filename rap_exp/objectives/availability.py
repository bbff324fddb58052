"""Availability: the long-run share of the time that the system works."""

import math
from collections.abc import Sequence

from rap_exp.laws.law import Law
from rap_exp.objectives.objective import Objective

HOURS_A_YEAR = 8760


class Availability(Objective):
    """The steady-state availability of the system."""

    name = measure = label = "availability"

    def check(self, laws: Sequence[Law], series: bool) -> None:
        """Accept any laws, since each has already refused what has no availability."""

    def details(
        self, laws: Sequence[Law], mixes: Sequence[Sequence[int]], value: float, spread: float
    ) -> dict[str, float]:
        down = abs(math.expm1(value))
        return {
            "availability": math.exp(value),
            "unavailability": down,
            **({"nines": abs(math.log10(down))} if down else {}),
            "downtime_hours_a_year": down * HOURS_A_YEAR,
        }
