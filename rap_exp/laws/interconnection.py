"""The interconnection cost: n units of a part cost its price times n + exp(theta n), and none 0."""

import numpy as np

from rap_exp.laws.law import MIX, Figures, Law, Option, Spec, law_for


class Interconnection(Law):
    name = "an interconnection cost"
    rank = 40

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.inner = law_for(spec.with_parts(interconnection=None))
        self.growth = np.array([part.interconnection or 0.0 for part in self.parts])
        self.wired = np.array([part.interconnection is not None for part in self.parts])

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
        found = self.inner.estimates(rows, time, trials, seed)
        return found._replace(surcharge=self._surcharge(rows[MIX]))

    def curve(self, row: np.ndarray, times: np.ndarray) -> np.ndarray:
        return self.inner.curve(row, times)

    def _surcharge(self, mixes: np.ndarray) -> np.ndarray:
        return np.asarray(np.exp(self.growth * mixes) * (self.wired & (mixes > 0)))

    def computed(self, column: str, money: bool, time: float | None) -> float:
        own = 0.0
        if money:
            prices = np.array(self.amounts(column, time))
            if (prices < 0)[self.wired].any():
                self.spec.refuse("an interconnection cost needs prices that are not negative.")
            own = self._surcharge(np.array(self.rules.max_units)) @ prices
        return own + super().computed(column, money, time)
