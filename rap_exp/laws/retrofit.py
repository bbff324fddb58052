"""Retrofit under a budget (Wu, Wang, Sampath and Kott).

Each configuration is a Markov chain. With p_e the probability of being in exit (failed state) e at
the mission time, its reliability is 1 - sum(p_e) and its life-cycle cost is A + sum(F_e p_e), where
A is the acquisition cost and F_e the cost of failing into e. The budget limits the cost above that
of the first configuration, the one in service.
"""

from functools import lru_cache

import numpy as np

from rap_exp.laws.law import MIX, Figures, Law, Option, Spec
from rap_exp.laws.markov.dense_solver import transient
from rap_exp.parts.log_probability import log_reliability
from rap_exp.parts.parts_table import UNITS, Chain


class Retrofit(Law):
    """The law of a subsystem whose alternatives are each given as a Markov chain."""

    name = "a retrofit"
    rank = 100

    @classmethod
    def asked(cls, spec: Spec) -> bool:
        return spec.parts[0].chain is not None

    @property
    def options(self) -> tuple[Option, ...]:
        return (Option(mixes=False),)

    def outcomes(self, time: float | None) -> np.ndarray:
        """Return three rows, by part: reliability, failure probability and life-cycle cost."""
        return np.array([_evaluate_chain(part.chain, time) for part in self.parts]).T

    def figures(self, rows: np.ndarray, time: float | None) -> Figures:
        values = log_reliability(*self.outcomes(time)[:2])
        return Figures(np.where(rows[MIX].any(axis=1), values[rows[MIX].argmax(axis=1)], -np.inf))

    def amounts(self, column: str, time: float | None) -> list[float]:
        costs = self.outcomes(time)[2]
        return super().amounts(column, time) if column == UNITS else list(costs - costs[0])

    def computed(self, column: str, money: bool, time: float | None) -> float:
        # Increments are differences, so they are only as precise as the costs themselves.
        return 0.0 if column == UNITS else float(np.abs(self.outcomes(time)[2]).max())


@lru_cache(maxsize=4096)
def _evaluate_chain(chain: Chain, time: float) -> tuple[float, float, float]:
    """Return a chain's reliability, failure probability and life-cycle cost at `time`."""
    rates = np.zeros((chain.states, chain.states))
    for source, destination, rate in chain.transitions:
        rates[source, destination] += rate
    probabilities, _ = transient(rates, time)
    exits = [state for state, _ in chain.exits]
    cost = chain.acquisition_cost + sum(
        probabilities[state] * failure_cost for state, failure_cost in chain.exits
    )
    return np.delete(probabilities, exits).sum(), probabilities[exits].sum(), cost
