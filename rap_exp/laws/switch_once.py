"""A switch whose reliability counts once: it works for the whole mission, or not at all.

The reliability is then `rho * R(perfect switch) + (1 - rho) * R(failed switch)`, whatever the kind
of standby. This is how the literature's benchmark results count the switch.
"""

import numpy as np

from rap_exp.laws.law import Figures, Law, Option, Spec, law_for
from rap_exp.parts.demand_curve import log_mean


class SwitchOnce(Law):
    """A law that averages a standby law over a perfect switch and a failed one."""

    name = "standby"
    rank = 35

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.cases = tuple(
            law_for(spec.with_rules(switch="each", switch_reliability=case)) for case in (1.0, 0.0)
        )
        self.chances = np.array([self.rules.switch_reliability, 1 - self.rules.switch_reliability])
        self.name = self.cases[0].name  # type: ignore[misc]  # it is still that kind of standby

    @classmethod
    def asked(cls, spec: Spec) -> bool:
        rules = spec.rules
        return (
            rules.switch == "once" and rules.switch_reliability < 1 and rules.redundancy != "active"
        )

    @property
    def within(self) -> tuple[Law, ...]:
        return self.cases

    @property
    def options(self) -> tuple[Option, ...]:
        return self.cases[0].options

    @property
    def mixing(self) -> Law:
        return self.cases[0].mixing

    def figures(self, rows: np.ndarray, time: float | None) -> Figures:
        perfect, failed = (law.figures(rows, time) for law in self.cases)
        costs = (
            None if one is None else self.chances[0] * one + self.chances[1] * other
            for one, other in zip(perfect[1:], failed[1:], strict=True)
        )
        return Figures(self._mean(perfect.value, failed.value), *costs)

    def estimates(self, rows: np.ndarray, time: float, trials: int, seed: list[int]) -> Figures:
        if self.spec.has("repair_rate"):
            self.spec.refuse("evaluator=simulation does not serve standby.")
        return self.figures(rows, time)

    def curve(self, row: np.ndarray, times: np.ndarray) -> np.ndarray:
        return self._mean(*(law.curve(row, times) for law in self.cases))

    def _mean(self, perfect: np.ndarray, failed: np.ndarray) -> np.ndarray:
        """Average two log-reliabilities. Where the switch plays no part, no digit changes."""
        mean = log_mean(np.column_stack([perfect, failed]), self.chances)
        return np.where(perfect == failed, perfect, mean)
