"""Computing the log-reliability, spread and usage of subsystems' configurations at one time."""

import hashlib
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property

import numpy as np

from rap_exp.laws.active import Active, is_plain_parallel, log_failure_probability
from rap_exp.laws.law import MIX, REPAIRMEN, Figures
from rap_exp.laws.user_defined import check_figures
from rap_exp.models.demand_levels import DemandLevels
from rap_exp.models.menus import Terms
from rap_exp.models.resource_usage import ResourceUsage
from rap_exp.parts.lifetime import survival, unit_availability
from rap_exp.parts.log_probability import log_parallel
from rap_exp.problem.choice import law_of

_shared_figures: ContextVar[dict[Hashable, Figures] | None] = ContextVar("figures", default=None)


@contextmanager
def sharing_figures() -> Iterator[None]:
    """Let the problems solved in the block share the figures of subsystems that they all have."""
    token = _shared_figures.set({})
    try:
        yield
    finally:
        _shared_figures.reset(token)


class Evaluator:
    """Computes the terms of configurations from the laws, the objective and the resource usage."""

    def __init__(self, ledger: ResourceUsage, time: float | None) -> None:
        self.ledger, self.time, self.problem = ledger, time, ledger.problem
        self.laws, self.aim = list(self.problem.laws), self.problem.objective_function
        for i, choice in self.problem.fixed_choices.items():
            self.laws[i] = law_of(self.laws[i], choice)
        self.estimated = self.problem.evaluator == "simulation"

    @cached_property
    def is_plain(self) -> bool:
        """Whether every value is `log(1 - prod(q))`, and all usage is linear.

        The subsystems can then be computed together.
        """
        is_linear = not self.aim.has_spread and self.problem.has_linear_usage
        return is_linear and all(map(is_plain_parallel, self.laws))

    @cached_property
    def levels(self) -> DemandLevels | None:
        """The levels of a demand that several subsystems share, or None if values simply add up."""
        return DemandLevels(self.problem, self.time) if self.problem.shares_demand else None

    @cached_property
    def log_fails(self) -> np.ndarray:
        """The logarithm of the probability that one unit fails, by part. It needs `is_plain`."""
        parts = [part for law in self.laws for part in law.parts]
        long_run = self.laws[0].spec.long_run
        probabilities = [
            unit_availability(part) if long_run else survival(part, self.time) for part in parts
        ]
        return log_failure_probability(*np.array(probabilities).T)

    def terms(self, subsystem: int, rows: np.ndarray) -> Terms:
        """Return the exact terms of configurations, with any idle repairmen dropped."""
        if self.laws[subsystem].spec.long_run and subsystem not in self.problem.fixed_choices:
            rows = rows.copy()
            rows[REPAIRMEN] = np.minimum(rows[REPAIRMEN], rows[MIX].sum(axis=1))
        return self.terms_of(subsystem, rows, self._figures(subsystem, rows))

    def _figures(self, subsystem: int, rows: np.ndarray) -> Figures:
        """Return some configurations' log-reliabilities, cached while what-ifs are solved."""
        law, shared = self.laws[subsystem], _shared_figures.get()
        if shared is None:
            return law.figures(rows, self.time)
        key = type(law), repr(law.spec), self.time, hashlib.sha256(rows.tobytes()).digest()
        if key not in shared:
            shared[key] = law.figures(rows, self.time)
        return shared[key]

    def menu_terms(self, subsystem: int, rows: np.ndarray) -> Terms:
        """Return the terms of configurations for a menu, simulated if the problem asks."""
        if not self.estimated:
            return self.terms(subsystem, rows)
        assert self.time is not None
        trials, seed = self.problem.replications, [self.problem.simulation_seed, subsystem]
        figures = self.laws[subsystem].estimates(rows, self.time, trials, seed)
        return self.terms_of(subsystem, rows, figures)

    def terms_of(self, subsystem: int, rows: np.ndarray, figures: Figures) -> Terms:
        """Turn a law's figures for some configurations into their terms."""
        if self.problem.law:
            check_figures(self.laws[subsystem], rows, figures)
        spread = self.aim.spread(self.laws[subsystem], rows[MIX])
        usage = self.ledger.usage(subsystem, rows[MIX], figures)
        return Terms(figures.value - spread / 2, spread, usage)

    def plain_terms(self, subsystems: list[int], rows: np.ndarray) -> list[Terms]:
        """Return the terms of the same configurations in each of several plain subsystems.

        They are computed together, because each call to NumPy is slow to start.
        """
        mixes = rows[MIX].astype(float)
        parts = self.ledger.first_part[subsystems, None] + np.arange(mixes.shape[1])
        values = log_parallel(self.log_fails[parts] @ mixes.T)
        usage, certain = mixes @ self.ledger.part_ticks[parts], np.zeros(len(mixes))
        return [Terms(value, certain, used) for value, used in zip(values, usage, strict=True)]

    def growable_law(self, subsystem: int) -> Active | None:
        """Return a subsystem's law if its mixes can be grown unit by unit, or else None."""
        law = self.laws[subsystem].mixing
        return law if type(law) is Active and self.problem.has_linear_usage else None

    def dominance_keys(self, subsystem: int, mixes: np.ndarray) -> np.ndarray:
        """Return a row of keys for each mix, by which dominance is judged. Lower is better.

        A mix that dominates another still does when both gain the same units.
        """
        law, ticks = (
            self.growable_law(subsystem),
            self.ledger.part_ticks[self.ledger.part_slice(subsystem)],
        )
        assert law is not None
        unreliability = (
            self.aim.weaknesses(law, mixes)
            if self.aim.has_spread
            else law.dominance_criteria(mixes, self.time)
        )
        return np.column_stack([unreliability, mixes @ ticks])
