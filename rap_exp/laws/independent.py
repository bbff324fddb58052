"""The base of the laws under which every unit runs, and works or fails independently."""

from abc import abstractmethod

import numpy as np

from rap_exp.laws.law import MIX, Dynamics, Figures, Law
from rap_exp.parts.lifetime import mean_failure_rate, survival, unit_availability
from rap_exp.parts.log_probability import to_probabilities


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

    def outage_frequency(self, row: np.ndarray) -> float | None:
        """Compute the outages per hour, if no unit ever waits for a repairman.

        A unit causes an outage if it fails while the subsystem depends on it. The probability of
        that state is the availability that the subsystem would lose without the unit.
        """
        used = np.flatnonzero(mix := row[MIX])
        rates = [mean_failure_rate(self.parts[j]) for j in used]
        if None in rates:
            return None
        mixes = np.vstack([mix, mix - np.eye(len(mix), dtype=mix.dtype)[used]])
        works, fails = to_probabilities(self.evaluate_mixes(mixes, *self.unit_probabilities(None)))
        lost = fails[1:] - fails[0] if fails[0] < 0.5 else works[0] - works[1:]
        return float(np.maximum(lost, 0) @ (mix[used] * rates))

    def constant_dynamics(self, units: int, weights: np.ndarray, needed: float) -> Dynamics:
        """Return dynamics in which a unit's failure rate does not depend on how many units work."""
        failure_rates = self.need_constant_rates("repair")[:, None].repeat(units + 1, axis=1)
        return Dynamics(failure_rates, np.zeros_like(failure_rates), weights, needed)
