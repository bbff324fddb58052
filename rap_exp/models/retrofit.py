"""Retrofit under a budget (Wu, Wang, Sampath and Kott).

Each configuration is a Markov chain. With p_e the chance of being in exit e at the mission time,
its reliability is 1 - sum(p_e) and its life-cycle cost is A + sum(F_e p_e). The budget limits the
cost above that of the first configuration, the one in service. The objective, to be least, is the
equivalent hazard rate -ln(R) / t.
"""

import math

import numpy as np

from rap_exp.models.menus import Menus, Terms
from rap_exp.models.model import Model
from rap_exp.models.series import log_reliability
from rap_exp.models.ticks import Tick, finest_tick
from rap_exp.parts.table import Chain
from rap_exp.problem.design import Design
from rap_exp.problem.problem import Problem


class Retrofit(Model):
    def __init__(self, problem: Problem) -> None:
        time = problem.mission_time
        assert time is not None
        chains = [p.chain for subsystem in problem.subsystems for p in subsystem.parts if p.chain]
        outcomes = {chain: _outcome(chain, time) for chain in set(chains)}
        works, fails, self.life_cycle_costs = np.array([outcomes[chain] for chain in chains]).T
        self.values = log_reliability(works, fails)
        super().__init__(problem)

    def _amounts(self) -> np.ndarray:
        in_service = np.repeat(self.life_cycle_costs[self.first_part[:-1]], self.types)
        increments = (self.life_cycle_costs - in_service)[:, None]
        return np.repeat(increments, len(self.problem.resources), axis=1)

    def _tick(self, resource: int, amounts: np.ndarray) -> Tick:
        # Increments are differences, so they are only as precise as the costs themselves.
        return finest_tick(10 * self._reach(self.life_cycle_costs), self.size)

    def terms(self, subsystem: int, rows: np.ndarray) -> Terms:
        own, chosen = self.own(subsystem), rows[:, :-1].argmax(axis=1)
        value = np.where(rows[:, :-1].any(axis=1), self.values[own][chosen], -np.inf)
        return Terms(value, np.zeros(len(rows)), rows[:, :-1] @ self.part_ticks[own])

    def may_mix(self, subsystem: int, option: int) -> bool:
        return False

    def menus(self) -> Menus:
        return self.table()  # a dominated configuration may be the only one that is allowed

    def objective(self, merit: float) -> float:
        assert self.time is not None
        return abs(merit) / self.time

    def _details(self, design: Design, reliability: float, spread: float) -> dict[str, float]:
        chosen = np.concatenate([choice.units for choice in design])
        return {"life_cycle_cost": float(chosen @ self.life_cycle_costs)}


def _outcome(chain: Chain, time: float) -> tuple[float, float, float]:
    """A chain's reliability, failure probability and life-cycle cost."""
    chances = _transient(chain, time)
    exits = [state for state, _ in chain.exits]
    cost = chain.acquisition_cost + sum(chances[state] * price for state, price in chain.exits)
    return np.delete(chances, exits).sum(), chances[exits].sum(), cost


def _transient(chain: Chain, time: float) -> np.ndarray:
    """The chance of each state at `time`, by uniformising a short step and squaring it.

    Nothing is subtracted, so a chance of 1e-20 keeps its digits, as it would not in `expm`.
    """
    rates = np.zeros((chain.states, chain.states))
    for source, destination, rate in chain.transitions:
        rates[source, destination] += rate * time
    leaving = rates.sum(axis=1)
    squarings = math.ceil(math.log2(max(leaving.max(), 1))) + 6
    jump = (rates + np.diag(leaving.max() - leaving)) / 2.0**squarings
    step = term = np.eye(chain.states)
    for order in range(1, 16):
        term = term @ jump / order
        step = step + term
    for _ in range(squarings):
        step = step / step.sum(axis=1, keepdims=True)
        step = step @ step
    return np.asarray(step[0])
