"""Warm standby: k units run, and the spares fail at a rate of their own while they wait."""

import numpy as np

from rap_exp.laws.law import Dynamics, Figures, Spec
from rap_exp.laws.markov.solver import figures_without_repair
from rap_exp.laws.standby import Standby


class WarmStandby(Standby):
    """The law of warm standby with constant failure rates, solved as a Markov chain."""

    name = "warm standby"

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.rates = self.need_constant_rates(self.name)
        for part in self.parts:
            if part.standby_failure_rate is None:
                spec.refuse("warm standby needs a standby_failure_rate.", part)

    @classmethod
    def asked(cls, spec: Spec) -> bool:
        return spec.rules.redundancy == "warm"

    def dynamics(self, units: int) -> Dynamics:
        spare_rates = np.array([part.standby_failure_rate for part in self.parts])
        return self.standby_dynamics(units, self.rates, spare_rates)

    def figures(self, rows: np.ndarray, time: float | None) -> Figures:
        self.check_unmixed(rows)
        return figures_without_repair(self, rows, time)
