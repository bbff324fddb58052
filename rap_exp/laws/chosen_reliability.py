"""Active redundancy of a part whose reliability is to be chosen, at a price that rises with it.

After Tillman, Hwang and Kuo (1977), n units of reliability r over a mission T take

    cost    cost_factor (-T / ln r)^cost_exponent (n + exp(n / 4))
    volume  volume n^2
    weight  weight n exp(n / 4)

and n times their amount of any other resource. The option `growth` replaces all but the cost.
"""

import numpy as np

from rap_exp.laws.active import is_plain_parallel
from rap_exp.laws.law import Figures, Law, Spec, law_for
from rap_exp.parts.growth import Growth
from rap_exp.parts.parts_table import strip_unit

MIN_RELIABILITY, MAX_RELIABILITY = 0.5, 0.999999  # the literature's range of a unit's reliability


class Continuous(Law):
    """The law of a subsystem whose unit reliability is a continuous decision variable."""

    name = "a reliability that is chosen"
    rank = 100

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.part = part = spec.parts[0]
        if len(spec.parts) > 1:
            spec.refuse("where the reliability is chosen, a subsystem has one row.")
        if part.cost_factor is None or part.cost_exponent is None:
            spec.refuse("the cost of reliability needs both cost_factor and cost_exponent.")
        plain = spec.with_parts(cost_factor=None, cost_exponent=None, reliability=0.5)
        rules = spec.rules
        if (rules.redundancy, rules.optional, spec.long_run) != ("active", False, False) or (
            rules.load_exponent or spec.has("repair_rate") or not is_plain_parallel(law_for(plain))
        ):
            spec.refuse(f"{self.name} is defined for plain active redundancy, with k = 1.")
        self.min_reliability, self.max_reliability = (
            part.min_reliability or MIN_RELIABILITY,
            part.max_reliability or MAX_RELIABILITY,
        )
        if self.min_reliability > self.max_reliability:
            spec.refuse(
                f"min_reliability is {self.min_reliability:g}, above max_reliability, "
                f"{self.max_reliability:g}."
            )

    @classmethod
    def asked(cls, spec: Spec) -> bool:
        return spec.has_any("cost_factor") or spec.has_any("cost_exponent")

    def figures(self, rows: np.ndarray, time: float | None) -> Figures:
        self.spec.refuse("its reliability is a real number to be chosen, so it has no menu.")

    def usage(self, column: str, units: np.ndarray, stated: Growth | None = None) -> np.ndarray:
        """Return how much of a resource other than cost each number of `units` uses."""
        if (amount := self.part.uses(column)) < 0:
            self.spec.refuse(f"{self.name} takes no negative {column}.")
        if stated is not None:
            if (np.diff(factors := stated.factors(units)) < 0).any():
                self.spec.refuse(f"with {self.name}, more units must not use less {column}.")
            return amount * factors
        growth = {"volume": units, "weight": np.exp(units / 4)}.get(strip_unit(column), 1)
        return np.asarray(amount * units * growth)

    def cost_coefficient(self, units: np.ndarray, time: float) -> np.ndarray:
        """Return c, for each number of units, in `cost = c / (-ln r)^cost_exponent`."""
        assert self.part.cost_factor and self.part.cost_exponent
        factor = self.part.cost_factor * time**self.part.cost_exponent
        return np.asarray(factor * (units + np.exp(units / 4)) * (units > 0))
