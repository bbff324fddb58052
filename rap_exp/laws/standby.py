"""What cold and warm standby share: k units of one part run, and spares wait their turn."""

import numpy as np

from rap_exp.errors import InputError
from rap_exp.laws.law import MIX, Dynamics, Law, Option


class Standby(Law):
    @property
    def options(self) -> tuple[Option, ...]:
        return (Option(standby=True, mixes=False),)

    def check_unmixed(self, rows: np.ndarray) -> None:
        if ((rows[MIX] > 0).sum(axis=1) > 1).any():
            raise InputError(
                f"Subsystem {self.spec.name!r} is in {self.name}, which takes one type of part."
            )

    def waiting(self, units: int, rates: np.ndarray, spare_rates: np.ndarray) -> Dynamics:
        """The subsystem's rates, shared out among its units. A failed switch-over is fatal."""
        k, switch, working = self.rules.k, self.rules.switch_reliability, np.arange(units + 1)
        spares, each = np.maximum(working - k, 0), 1 / np.maximum(working, 1)
        running = rates[:, None] * np.minimum(working, k)
        fatal = running * (1 - switch) * (spares > 0)
        wear = running * np.where(spares > 0, switch, 1) + spare_rates[:, None] * spares
        return Dynamics(wear * each, fatal * each, np.ones(len(rates)), k)
