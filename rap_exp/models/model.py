"""What a method is given: menus of configurations, limits, and a score for any design."""

import copy
from collections.abc import Hashable, Iterator
from typing import ClassVar, Self

import numpy as np

from rap_exp.laws.law import MIX, REPAIRMEN, STANDBY
from rap_exp.models.budget_check import BudgetCheck
from rap_exp.models.charges import Charge, itemised_usage
from rap_exp.models.evaluator import Evaluator
from rap_exp.models.menu_builder import Listing
from rap_exp.models.menus import Menus, Terms
from rap_exp.models.resource_usage import Ledger
from rap_exp.models.scoring import Score, score_design
from rap_exp.parts.parts_table import ONE_PART
from rap_exp.problem.design import Choice, Design
from rap_exp.problem.problem import Problem


class Model:
    """A design takes one entry of each menu. In a series, its merit is the sum of their values.

    In general it is `structure.total(value) - z * sqrt(sum(spread))`.
    """

    has_menus: ClassVar[bool] = True  # false where a design is not a choice among listed entries
    proof_tolerance: ClassVar[float] = 0.0  # relative, of the unreliability of a proven optimum

    def __init__(self, problem: Problem) -> None:
        self.problem, self.structure, self.z = problem, problem.system, problem.aim.z
        self.size = len(problem.subsystems)
        self.types = [len(subsystem.parts) for subsystem in problem.subsystems]
        self.parts = [part for subsystem in problem.subsystems for part in subsystem.parts]
        self.ledger = ledger = Ledger(problem)
        self.first_part, self.ticks, self.part_ticks = (
            ledger.first_part,
            ledger.ticks,
            ledger.part_ticks,
        )
        self.own = ledger.own
        self.limits = self.widest_limits = ledger.limits(problem.budget)
        self.traded: list[int] = []
        self._move_to(problem.aim.first_time(problem.laws))

    def _move_to(self, time: float | None) -> None:
        self.time, self.evaluator = time, Evaluator(self.ledger, time)
        self.listing = Listing(self.evaluator)

    def at(self, time: float) -> Self:
        """The same model with its menus at another time."""
        moved = copy.copy(self)
        moved._move_to(time)
        return moved

    def with_limit(self, resource: int, ticks: float) -> Self:
        """The same model with another limit on one resource. It asks for one design."""
        moved = copy.copy(self)
        moved.limits = self.limits.copy()
        moved.limits[resource] = ticks
        moved.widest_limits = np.maximum(self.widest_limits, moved.limits)
        return moved

    @property
    def key(self) -> Hashable:
        """Equal for models with the same menus."""
        return self.listing.key

    @property
    def estimated(self) -> bool:
        """Whether menus hold simulated terms, which prove nothing."""
        return self.evaluator.estimated

    @property
    def budgets(self) -> np.ndarray:
        """`limits` in the table's own units, not in ticks. Where there is none, infinity."""
        given = map(self.problem.budget.get, self.problem.resources)
        amounts = [
            amount if limit == tick.limit(amount) else tick.amount(limit)
            for amount, limit, tick in zip(given, self.limits, self.ticks, strict=True)
        ]
        return np.array([np.inf if amount is None else amount for amount in amounts], float)

    def objective(self, merit: float) -> float:
        return self.problem.aim.objective(merit)

    def terms(self, subsystem: int, rows: np.ndarray) -> Terms:
        """The exact terms of some configurations of one subsystem."""
        return self.evaluator.terms(subsystem, rows)

    def table(self) -> Menus:
        """Every configuration; of a wide subsystem, every undominated one."""
        return self.listing.table()

    def menus(self) -> Menus:
        """The configurations that no other beats in every term."""
        return self.listing.menus()

    def affordable(self) -> Menus:
        """The table, less what is plainly over the limits where that saves work."""
        return self.listing.affordable(self.widest_limits)

    def choice(self, row: np.ndarray) -> Choice:
        """In the long run a crew is cut down to one for each unit."""
        units, repairmen = row[MIX].tolist(), int(row[REPAIRMEN])
        if self.problem.long_run:
            repairmen = min(repairmen, sum(units))
        return Choice(tuple(units), repairmen, bool(row[STANDBY]))

    def design(self, menus: Menus, picks: np.ndarray) -> Design:
        """The design that takes these entries, one of each menu."""
        held, entries = self.problem.held, enumerate(picks.tolist())
        return tuple(held.get(i) or self.choice(menus.row(i, entry)) for i, entry in entries)

    def score(self, design: Design) -> Score:
        return score_design(self.evaluator, self.budget_check, design)

    @property
    def budget_check(self) -> BudgetCheck:
        """The check of a design's usage against `limits`."""
        ticks, limits = self.ticks, self.limits
        return BudgetCheck(limits, lambda r: ticks[r].amount(limits[r] - ticks[r].give))

    def charges(self, design: Design) -> Iterator[Charge]:
        return itemised_usage(self.problem, design)

    def warm_up(self) -> None:
        """Compile the kernels that menus and scores need, so that no run is timed compiling."""
        for i in {type(law): i for i, law in enumerate(self.problem.laws)}.values():
            shape = self.listing.shapes[i]
            most = min(shape.least + 1, shape.most)
            rows = shape._replace(types=1, most=most, only=None, caps=None).rows()
            rows = np.insert(rows[-2:], [1] * (shape.types - 1), 0, axis=1)
            self.terms(i, rows)
            self.evaluator.menu_terms(i, rows)
        self.structure.total(np.zeros(self.size))

    def for_compiling(self) -> "Model":
        """Return the smallest model on which a heuristic runs the same kernels as on this one."""
        return Model(Problem(ONE_PART))
