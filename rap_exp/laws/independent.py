"""What the laws share under which every unit runs, and works or fails by itself."""

from abc import abstractmethod

import numpy as np

from rap_exp.laws.law import MIX, Dynamics, Figures, Law
from rap_exp.parts.lifetime import survival, uptime


class Independent(Law):
    @abstractmethod
    def given(self, mixes: np.ndarray, works: np.ndarray, fails: np.ndarray) -> np.ndarray:
        """Each mix's value, from a unit's chances: by part, or by mix and part."""

    def chances(self, time: float | None) -> np.ndarray:
        """By part: that a unit works, and that it does not."""
        long_run = self.spec.long_run
        return np.array([uptime(p) if long_run else survival(p, time) for p in self.parts]).T

    def figures(self, rows: np.ndarray, time: float | None) -> Figures:
        return Figures(self.given(rows[MIX], *self.chances(time)))

    def curve(self, row: np.ndarray, times: np.ndarray) -> np.ndarray:
        if type(self).figures is not Independent.figures:  # a subclass has the last word
            return super().curve(row, times)
        chances = np.full((len(self.parts), len(times), 2), 0.5)
        for j in np.flatnonzero(row[MIX]):
            chances[j] = [survival(self.parts[j], time) for time in times.tolist()]
        return self.given(np.tile(row[MIX], (len(times), 1)), *chances.T)

    def steady(self, units: int, weights: np.ndarray, needed: float) -> Dynamics:
        wear = self.need_constant_rates("repair")[:, None].repeat(units + 1, axis=1)
        return Dynamics(wear, np.zeros_like(wear), weights, needed)
