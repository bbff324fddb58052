"""The objective of a retrofit: the least equivalent hazard rate, -ln(R) / t."""

from collections.abc import Sequence

import numpy as np

from rap_exp.laws.law import Law
from rap_exp.laws.retrofit import Retrofit
from rap_exp.objectives.objective import Objective


class HazardRate(Objective):
    """The constant hazard rate that would give the design's reliability at the mission time."""

    name = "hazard rate"
    label = "retrofit"
    minimised = True

    def value_of(self, merit: float) -> float:
        assert self.time is not None
        return abs(merit) / self.time

    def details(
        self, laws: Sequence[Law], mixes: Sequence[Sequence[int]], value: float, spread: float
    ) -> dict[str, float]:
        costs = [law.outcomes(self.time)[2] for law in laws if isinstance(law, Retrofit)]
        return {"life_cycle_cost": float(np.concatenate(mixes) @ np.concatenate(costs))}
