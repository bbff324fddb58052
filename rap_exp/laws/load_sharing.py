"""Load sharing: with j units working, each fails at its rate times (k / j)^load_exponent.

An exponent of 0 is independence, and one of 1 gives what cold standby does.
"""

import numpy as np

from rap_exp.laws.law import Dynamics, Figures, Law, Spec
from rap_exp.laws.markov.solver import figures_without_repair


class LoadSharing(Law):
    """The law of active units that share a load, so that each failure stresses the rest."""

    name = "load sharing"

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.rates = self.need_constant_rates(self.name)

    @classmethod
    def asked(cls, spec: Spec) -> bool:
        """Return whether active units share a load. On standby only k run, each at full load."""
        return bool(spec.rules.load_exponent) and spec.rules.redundancy == "active"

    def dynamics(self, units: int) -> Dynamics:
        assert self.rules.load_exponent is not None
        load = (self.rules.k / np.maximum(np.arange(units + 1), 1)) ** self.rules.load_exponent
        failure_rates = self.rates[:, None] * load
        return Dynamics(
            failure_rates, np.zeros_like(failure_rates), np.ones(len(self.parts)), self.rules.k
        )

    def figures(self, rows: np.ndarray, time: float | None) -> Figures:
        return figures_without_repair(self, rows, time)
