"""The base of the laws under which every unit runs, and works or fails independently."""

from abc import abstractmethod

import numpy as np

from rap_exp.laws.law import MIX, Dynamics, Figures, Law
from rap_exp.parts.lifetime import survival, unit_availability


class Independent(Law):
    """A law that depends only on each unit's probabilities of working and of failing."""

    @abstractmethod
    def evaluate_mixes(self, mixes: np.ndarray, works: np.ndarray, fails: np.ndarray) -> np.ndarray:
        """Return each mix's log-reliability, given the probabilities that a unit works and fails.

        `works` and `fails` are indexed by part, or by mix and part.
        """

    def unit_probabilities(self, time: float | None) -> np.ndarray:
        """Return two rows, by part: the probabilities that a unit works, and that it fails."""
        long_run = self.spec.long_run
        return np.array(
            [unit_availability(p) if long_run else survival(p, time) for p in self.parts]
        ).T

    def figures(self, rows: np.ndarray, time: float | None) -> Figures:
        return Figures(self.evaluate_mixes(rows[MIX], *self.unit_probabilities(time)))

    def curve(self, row: np.ndarray, times: np.ndarray) -> np.ndarray:
        if type(self).figures is not Independent.figures:  # respect a subclass's own `figures`
            return super().curve(row, times)
        probabilities = np.full((len(self.parts), len(times), 2), 0.5)
        for j in np.flatnonzero(row[MIX]):
            probabilities[j] = [survival(self.parts[j], time) for time in times.tolist()]
        return self.evaluate_mixes(np.tile(row[MIX], (len(times), 1)), *probabilities.T)

    def constant_dynamics(self, units: int, weights: np.ndarray, needed: float) -> Dynamics:
        """Return dynamics in which a unit's failure rate does not depend on how many units work."""
        failure_rates = self.need_constant_rates("repair")[:, None].repeat(units + 1, axis=1)
        return Dynamics(failure_rates, np.zeros_like(failure_rates), weights, needed)
