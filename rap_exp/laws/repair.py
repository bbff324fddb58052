"""Repair, of units that run, stand by or share a load, with a choice of repairmen.

Units are repaired first come, first served. Over a mission, as in Shahriari (2015), a subsystem
that has failed stays failed. In the long run its units go on failing and being repaired. Each
repairman costs a hire, and each hour of repair work a wage.
"""

from functools import cached_property

import numpy as np

from rap_exp.laws.active import Active
from rap_exp.laws.independent import Independent
from rap_exp.laws.law import MIX, REPAIRMEN, Figures, Law, Option, Spec, Work, law_for
from rap_exp.laws.markov.solver import chain_outage_frequency, max_chain_states, solve_chains
from rap_exp.laws.standby import Standby
from rap_exp.parts.lifetime import has_life
from rap_exp.parts.log_probability import log_reliability

MAX_MENU_STATES = 100_000_000  # configurations times the largest chain, summed over subsystems
MAX_SIMULATED_EVENTS = 5e9


class Repair(Law):
    """A law that adds repair, and the cost of a repair crew, to an inner law."""

    name = "repair"
    rank = 20

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.inner = law_for(spec._replace(repaired=True))
        self.repair_rates = np.array([part.repair_rate or 0.0 for part in self.parts])
        # A unit that never waits for a repairman has a closed-form availability, so the inner law
        # can evaluate such configurations without a Markov chain.
        self.closed_form_law = None
        if spec.long_run and isinstance(self.inner, Independent) and not spec.has("common_cause"):
            self.closed_form_law = self.inner
        constant = not (spec.has("weibull_scale") or spec.has("erlang_shape"))
        self.can_queue = not self.closed_form_law or (constant and not spec.has_any("availability"))
        if self.can_queue:
            self.inner.dynamics(1)
            if not self.repair_rates.all():
                spec.refuse(
                    "it has parts with and without a repair rate. Give all of them one, or none."
                )
        if spec.long_run and isinstance(self.inner, Standby) and self.rules.switch_reliability < 1:
            spec.refuse("availability is defined for a switch_reliability of 1.")

    @classmethod
    def asked(cls, spec: Spec) -> bool:
        return not spec.repaired and (spec.long_run or spec.has("repair_rate"))

    @classmethod
    def of(cls, spec: Spec) -> Law:
        """Build the repair law, or only the inner law if every part's availability is given.

        In that case there are no repairmen to choose.
        """
        without_availability = [
            part for part in spec.parts if spec.long_run and part.availability is None
        ]
        for part in without_availability:
            if not (part.repair_rate and has_life(part)):
                spec.refuse(
                    "availability needs repair data: an mtbf and an mttr, or an availability. If "
                    "a column has the repair times, name it with --column 'HEADER=mttr'.",
                    part,
                )
        if without_availability or not spec.long_run:
            return cls(spec)
        law = law_for(spec._replace(repaired=True))
        if not isinstance(law, Independent):
            spec.refuse(f"{law.name} needs an mtbf and an mttr in place of an availability.")
        return law

    @property
    def within(self) -> tuple[Law, ...]:
        return (self.inner,)

    @property
    def charges(self) -> bool:
        return bool(self.rules.hire_cost or self.rules.hourly_cost)

    @cached_property
    def options(self) -> tuple[Option, ...]:
        """The crew sizes from which a design may choose.

        Over a mission, more repairmen than spare units would have nothing to do. In the long run,
        if repairmen are free or units cannot queue, the only option is the largest crew, which
        `figures` cuts down to one repairman per unit.
        """
        max_units = self.rules.max_units
        crews = range(max_units - self.rules.k + 1)
        if self.spec.long_run:
            crews = range(1 if self.charges and self.can_queue else max_units, max_units + 1)
        if self.rules.repairmen is not None:
            crews = range(min(self.rules.repairmen, max_units), max_units + 1)[:1]
        return tuple(self.inner.options[0]._replace(repairmen=crew) for crew in crews)

    @property
    def cautions(self) -> tuple[str, ...]:
        if self.can_queue or not self.charges or self.rules.repairmen is not None:
            return ()
        return (
            "In {}, only designs with a repairman for each unit were considered, and the proof "
            "covers only those. A smaller crew may allow a better design, but it can be evaluated "
            "only if every part has a constant failure rate and a repair time.",
        )

    def outage_frequency(self, row: np.ndarray) -> float | None:
        if self.closed_form_law and row[REPAIRMEN] >= row[MIX].sum():
            return self.closed_form_law.outage_frequency(row)
        return chain_outage_frequency(self.inner, row, self.repair_rates)

    def computed(self, column: str, money: bool, time: float | None) -> float:
        if money and self.rules.hourly_cost and time is None:
            self.spec.refuse("repair work is charged over the mission time. Give one.")
        wages = self.rules.hire_cost + self.rules.hourly_cost * (time or 0)
        return self.rules.max_units * wages * money

    def figures(self, rows: np.ndarray, time: float | None) -> Figures:
        if isinstance(self.inner, Standby):
            self.inner.check_unmixed(rows)
        units = rows[MIX].sum(axis=1)
        value, busy = np.empty((2, len(rows)))
        waits = np.full(len(rows), True)
        if self.closed_form_law:
            waits = rows[REPAIRMEN] < units
            works, fails = self.closed_form_law.unit_probabilities(None)
            value[~waits] = self.closed_form_law.evaluate_mixes(rows[~waits][MIX], works, fails)
            busy[~waits] = rows[~waits][MIX] @ fails
        if waits.any():
            if not self.can_queue:
                self.spec.refuse("fewer repairmen than units needs an mtbf and an mttr throughout.")
            horizon = None if self.spec.long_run else time
            solved = solve_chains(self.inner, rows[waits], self.repair_rates, horizon)
            value[waits], busy[waits] = log_reliability(*solved[:2]), solved[2]
        if not self.spec.long_run:
            return self._with_crew_costs(rows[REPAIRMEN], value, busy)
        fixed = len(self.options) == 1  # a fixed crew is cut down to the number of units
        crews = np.minimum(rows[REPAIRMEN], units) if fixed else rows[REPAIRMEN] * (units > 0)
        return self._with_crew_costs(crews, value, busy * time if time else None)

    def _with_crew_costs(
        self, crews: np.ndarray, value: np.ndarray, hours: np.ndarray | None
    ) -> Figures:
        """Return the figures with the cost of hiring the `crews` and of their `hours` of work."""
        wages = 0.0 if hours is None else self.rules.hourly_cost * hours
        return Figures(value, self.rules.hire_cost * crews + wages, hours)

    def estimates(self, rows: np.ndarray, time: float, trials: int, seed: list[int]) -> Figures:
        from rap_exp.laws.markov.simulation import simulate

        if type(self.inner) is not Active:
            self.spec.refuse(f"evaluator=simulation does not support {self.inner.name}.")
        rates = self.need_constant_rates(self.name), self.repair_rates
        simulated = simulate(rows[:, :-1], *rates, self.rules.k, time, trials, seed)
        value = log_reliability(simulated.reliability, 1 - simulated.reliability)
        # Charge the upper confidence limit of the hours, so that the design still fits its budget
        # when it is scored exactly.
        return self._with_crew_costs(rows[REPAIRMEN], value, simulated.hours_high)

    def work(self, rows: np.ndarray, time: float, trials: int) -> list[Work]:
        if self.closed_form_law and self.options[0].repairmen == self.rules.max_units:
            return []
        units, types = int(rows[MIX].sum(axis=1).max()), int((rows[MIX] > 0).sum(axis=1).max())
        queue = not self.spec.long_run or self.options[0].repairmen < self.rules.max_units
        states = max_chain_states(self.inner, units, types, queue, self.spec.long_run)
        if trials:
            failures = units * self.need_constant_rates(self.name).mean() * time
            events = len(rows) * trials * (1 + failures)
            return [Work(events, MAX_SIMULATED_EVENTS, "simulated events")]
        return [Work(states * len(rows) / len(self.options), MAX_MENU_STATES, "Markov states")]
