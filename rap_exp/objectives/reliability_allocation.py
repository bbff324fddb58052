"""Reliability, where each subsystem's unit reliability is chosen as well as its units."""

from collections.abc import Sequence

from rap_exp.errors import InputError
from rap_exp.laws.chosen_reliability import Continuous
from rap_exp.laws.law import Law
from rap_exp.objectives.objective import Objective

_MAX_MISSION_TIME = 1e12


class ReliabilityAllocation(Objective):
    """The objective of the reliability-redundancy allocation problem (RRAP)."""

    label = "continuous"

    def check(self, laws: Sequence[Law], series: bool) -> None:
        for law in laws:
            if not isinstance(law, Continuous):
                law.spec.refuse("it has no cost_factor, though other subsystems have. Give it one.")
        if self.time is None or self.time > _MAX_MISSION_TIME:
            raise InputError(
                f"The cost of a reliability depends on the mission time. Give one, of at most "
                f"{_MAX_MISSION_TIME:g}: the literature's problems have 1000."
            )
