"""Repairable k-out-of-n subsystems with repairmen (Shahriari, 2015).

Units fail at constant rates and are repaired first come, first served. A subsystem has failed for
good once fewer than k units work. Each repairman costs a hire, and each hour of repair work a
wage; both are charged to the resource `cost`.
"""

from math import comb

import numpy as np

from rap_exp.errors import InputError, LimitError
from rap_exp.models.menus import Menus, Terms
from rap_exp.models.model import Model
from rap_exp.models.repair_chain import solve_chains
from rap_exp.models.repair_simulation import simulate
from rap_exp.models.series import log_reliability
from rap_exp.models.ticks import Tick, finest_tick
from rap_exp.parts.table import bare
from rap_exp.problem.checks import repair_rate
from rap_exp.problem.design import Choice, Design
from rap_exp.problem.problem import Problem

MAX_STATES = 200_000  # in one chain
MAX_MENU_STATES = 100_000_000  # configurations times the largest chain, summed over subsystems
MAX_EVENTS = 10_000_000  # the fastest rate times the mission time
MAX_SIMULATED_EVENTS = 5e9


class Repairable(Model):
    def __init__(self, problem: Problem) -> None:
        assert problem.mission_time is not None
        self.horizon = problem.mission_time
        super().__init__(problem)
        self.estimated = problem.evaluator == "simulation"
        self.failure_rates = np.array([part.failure_rate for part in self.parts], float)
        self.repair_rates = np.array([repair_rate(problem, part) for part in self.parts], float)
        fastest = max(self.failure_rates.max(), self.repair_rates.max())
        if fastest * self.horizon > MAX_EVENTS:
            raise LimitError(
                f"The rate {fastest:g} over the mission time {self.horizon:g} is past the limit "
                f"of {MAX_EVENTS:,} events. Are both in the same unit of time?"
            )
        for i, subsystem in enumerate(problem.subsystems):
            if self.repair_rates[self.own(i)].any() != self.repair_rates[self.own(i)].all():
                raise InputError(
                    f"Subsystem {subsystem.name!r} has parts with and without a repair rate. "
                    "Give all of its parts one, or none."
                )

    def options(self, subsystem: int) -> range:
        """More repairmen than spare units would have nothing to do."""
        rules = self.problem.rules[subsystem]
        repaired = self.repair_rates[self.own(subsystem)].any()
        return range(rules.max_units - rules.k + 1 if repaired else 1)

    def choice(self, row: np.ndarray) -> Choice:
        return Choice(tuple(row[:-1].tolist()), repairmen=int(row[-1]))

    def _tick(self, resource: int, amounts: np.ndarray) -> Tick:
        wages = sum(
            rules.max_units * (rules.hire_cost + rules.hourly_cost * self.horizon)
            for rules in self.problem.rules
        )
        if wages == 0 or bare(self.problem.columns[resource]) != "cost":
            return super()._tick(resource, amounts)
        units = sum(rules.max_units + 1 for rules in self.problem.rules)
        return finest_tick(10 * (self._reach(amounts) + wages), units)

    def terms(self, subsystem: int, rows: np.ndarray) -> Terms:
        return self._terms(subsystem, rows, *self.solve(subsystem, rows))

    def solve(self, subsystem: int, rows: np.ndarray) -> np.ndarray:
        """Each configuration's reliability, failure probability and expected repair hours."""
        own, k = self.own(subsystem), self.problem.rules[subsystem].k
        units, types = rows[:, :-1].sum(axis=1).max(), (rows[:, :-1] > 0).sum(axis=1).max()
        largest = self._largest_chain(subsystem, int(units), int(types))
        staffed = rows.astype(np.int64)
        idle_beyond = np.maximum(staffed[:, :-1].sum(axis=1) - k, 0)
        staffed[:, -1] = np.minimum(staffed[:, -1], idle_beyond) * self.repair_rates[own].all()
        distinct, position = np.unique(staffed, axis=0, return_inverse=True)
        rates = self.failure_rates[own], self.repair_rates[own]
        return np.asarray(solve_chains(distinct, *rates, k, self.horizon, largest)[position].T)

    def menu_terms(self, subsystem: int, rows: np.ndarray) -> Terms:
        if not self.estimated:
            return self.terms(subsystem, rows)
        own, problem = self.own(subsystem), self.problem
        rates = self.failure_rates[own], self.repair_rates[own]
        k, seed = problem.rules[subsystem].k, [problem.simulation_seed, subsystem]
        found = simulate(rows, *rates, k, self.horizon, problem.replications, seed)
        # The upper limit of the hours, so that the design still fits when it is scored exactly.
        return self._terms(
            subsystem, rows, found.reliability, 1 - found.reliability, found.hours_high
        )

    def _terms(
        self,
        subsystem: int,
        rows: np.ndarray,
        works: np.ndarray,
        fails: np.ndarray,
        hours: np.ndarray,
    ) -> Terms:
        rules = self.problem.rules[subsystem]
        usage = rows[:, :-1] @ self.part_ticks[self.own(subsystem)]
        for r, column in enumerate(self.problem.columns):
            if bare(column) == "cost":
                wages = rules.hire_cost * rows[:, -1] + rules.hourly_cost * hours
                usage[:, r] += self.ticks[r].count(wages)
        return Terms(log_reliability(works, fails), np.zeros(len(rows)), usage)

    def _build_table(self) -> Menus:
        states = events = 0.0
        for i, rules in enumerate(self.problem.rules):
            types = min(self.types[i], rules.max_units) if self.problem.mixing else 1
            largest = self._largest_chain(i, rules.max_units, types)
            states += largest * self.shapes[i].size / len(self.options(i))
            failures = rules.max_units * self.failure_rates[self.own(i)].mean() * self.horizon
            events += self.shapes[i].size * self.problem.replications * (1 + failures)
        work, limit, what = (
            (events, MAX_SIMULATED_EVENTS, "simulated events")
            if self.estimated
            else (states, MAX_MENU_STATES, "Markov states")
        )
        if work > limit:
            raise LimitError(
                f"The menus need about {work:,.0f} {what}; the limit is {limit:,.0f}. "
                "Lower max_units, or turn mixing off."
            )
        return super()._build_table()

    def _largest_chain(self, subsystem: int, units: int, types: int) -> int:
        """The states of the worst case: one repairman, and units spread evenly over the types."""
        queues = [1]  # how many there are of each length, from the types so far
        for j in range(types):
            count = (units + j) // types
            queues = [
                sum(
                    comb(n, c) * queues[n - c] for c in range(count + 1) if 0 <= n - c < len(queues)
                )
                for n in range(len(queues) + count)
            ]
        states = sum(queues[: max(units - self.problem.rules[subsystem].k, 0) + 1])
        if states > MAX_STATES:
            raise LimitError(
                f"Subsystem {self.problem.subsystems[subsystem].name!r}: {units} units of {types} "
                f"types make a state space of {states:,} states; the limit is {MAX_STATES:,}. "
                "Lower max_units, or turn mixing off."
            )
        return states

    def _details(self, design: Design, reliability: float, spread: float) -> dict[str, float]:
        rows = (np.array([[*choice.units, choice.repairmen]]) for choice in design)
        return {"repair_hours": float(sum(self.solve(i, row)[2, 0] for i, row in enumerate(rows)))}
