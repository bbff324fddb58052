"""What cold and warm standby share: k units of one part run, and spares wait their turn."""

import numpy as np

from rap_exp.errors import InputError
from rap_exp.laws.law import MIX, Dynamics, Law, Option


class Standby(Law):
    """The base of the standby laws, which allow one type of part in a configuration."""

    @property
    def options(self) -> tuple[Option, ...]:
        return (Option(standby=True, mixes=False),)

    def check_unmixed(self, rows: np.ndarray) -> None:
        """Raise an `InputError` if any configuration mixes different parts."""
        if ((rows[MIX] > 0).sum(axis=1) > 1).any():
            raise InputError(
                f"Subsystem {self.spec.name!r} is in {self.name}, which takes one type of part."
            )

    def standby_dynamics(self, units: int, rates: np.ndarray, spare_rates: np.ndarray) -> Dynamics:
        """Return the dynamics of k running units whose spares fail at `spare_rates`.

        The subsystem's total rates are divided evenly among its working units. A failed switch-over
        brings the subsystem down.
        """
        k, switch, working = self.rules.k, self.rules.switch_reliability, np.arange(units + 1)
        spares, per_unit = np.maximum(working - k, 0), 1 / np.maximum(working, 1)
        running = rates[:, None] * np.minimum(working, k)
        fatal = running * (1 - switch) * (spares > 0)
        nonfatal = running * np.where(spares > 0, switch, 1) + spare_rates[:, None] * spares
        return Dynamics(nonfatal * per_unit, fatal * per_unit, np.ones(len(rates)), k)
