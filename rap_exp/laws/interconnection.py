"""Interconnection costs: n > 0 units of a part cost its price times n + exp(theta n)."""

import numpy as np

from rap_exp.laws.law import MIX, Figures, Law, Option, Spec, law_for


class Interconnection(Law):
    """A law that adds the cost of interconnecting units to the figures of an inner law."""

    name = "an interconnection cost"
    rank = 40

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.inner = law_for(spec.with_parts(interconnection=None))
        self.growth = np.array([part.interconnection or 0.0 for part in self.parts])
        self.has_interconnection = np.array(
            [part.interconnection is not None for part in self.parts]
        )

    @classmethod
    def asked(cls, spec: Spec) -> bool:
        return spec.has_any("interconnection")

    @property
    def within(self) -> tuple[Law, ...]:
        return (self.inner,)

    @property
    def options(self) -> tuple[Option, ...]:
        return self.inner.options

    @property
    def charges(self) -> bool:
        return True

    def figures(self, rows: np.ndarray, time: float | None) -> Figures:
        return self.inner.figures(rows, time)._replace(surcharge=self._surcharge(rows[MIX]))

    def estimates(self, rows: np.ndarray, time: float, trials: int, seed: list[int]) -> Figures:
        figures = self.inner.estimates(rows, time, trials, seed)
        return figures._replace(surcharge=self._surcharge(rows[MIX]))

    def curve(self, row: np.ndarray, times: np.ndarray) -> np.ndarray:
        return self.inner.curve(row, times)

    def _surcharge(self, mixes: np.ndarray) -> np.ndarray:
        """Return exp(theta n) by mix and part, or 0 where a part is unused or has no theta."""
        return np.asarray(np.exp(self.growth * mixes) * (self.has_interconnection & (mixes > 0)))

    def computed(self, column: str, money: bool, time: float | None) -> float:
        largest_surcharge = 0.0
        if money:
            prices = np.array(self.amounts(column, time))
            if (prices < 0)[self.has_interconnection].any():
                self.spec.refuse("an interconnection cost needs prices that are not negative.")
            largest_surcharge = self._surcharge(np.array(self.rules.max_units)) @ prices
        return largest_surcharge + super().computed(column, money, time)
