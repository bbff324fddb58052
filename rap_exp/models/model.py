"""The interface between problems and methods: menus, limits, and a score for any design."""

import copy
from collections.abc import Hashable, Iterator
from typing import ClassVar, Self

import numpy as np

from rap_exp.laws.law import MIX, REPAIRMEN, STANDBY
from rap_exp.models.budget_check import BudgetCheck
from rap_exp.models.charges import Charge, itemised_usage
from rap_exp.models.evaluator import Evaluator
from rap_exp.models.menu_builder import MenuBuilder
from rap_exp.models.menus import Menus, Terms
from rap_exp.models.resource_usage import ResourceUsage
from rap_exp.models.scoring import Score, score_design
from rap_exp.parts.parts_table import ONE_PART
from rap_exp.problem.design import Choice, Design
from rap_exp.problem.problem import Problem


class Model:
    """A problem in the form that methods search.

    Each subsystem has a menu of configurations, and a design takes one entry of each menu. In a
    series, a design's merit is the sum of its entries' values. In general it is
    `structure.total(value) - z * sqrt(sum(spread))`. The exception is a demand curve that
    several subsystems share, for which `evaluator.levels` has the values and the merit.

    Args:
        problem: The problem to model.

    Attributes:
        problem: The problem.
        structure: How the subsystems make the system.
        size: The number of subsystems.
        types: The number of parts in each subsystem.
        parts: All parts, subsystem after subsystem.
        limits: The budgets in ticks, in the order of `problem.resources`.
        ticks: For each resource, the conversion between ticks and the table's units.
        traded: The indices of the resources that a front is traded against. Otherwise it is empty.

    Raises:
        InputError: If a resource's amounts span too many digits to be added exactly.

    Example:
        >>> from rap_exp import benchmark
        >>> model = Model(benchmark("bricker"))
        >>> menus = model.menus()
        >>> first_entries = menus.start[:-1]
        >>> round(model.score(model.design(menus, first_entries)).objective, 4)
        0.3696
    """

    has_menus: ClassVar[bool] = True  # false where a design is not a choice among listed entries
    proof_tolerance: ClassVar[float] = 0.0  # relative, of the unreliability of a proven optimum

    def __init__(self, problem: Problem) -> None:
        self.problem, self.structure, self.z = problem, problem.system, problem.objective_function.z
        self.size = len(problem.subsystems)
        self.types = [len(subsystem.parts) for subsystem in problem.subsystems]
        self.parts = [part for subsystem in problem.subsystems for part in subsystem.parts]
        self.ledger = ledger = ResourceUsage(problem)
        self.first_part, self.ticks, self.part_ticks = (
            ledger.first_part,
            ledger.ticks,
            ledger.part_ticks,
        )
        self.own = ledger.part_slice
        self.limits = self.widest_limits = ledger.limits(problem.budget)
        self.traded: list[int] = []
        self._move_to(problem.objective_function.initial_time(problem.laws))

    def _move_to(self, time: float | None) -> None:
        """Set the time at which the menus and their terms are computed."""
        self.time, self.evaluator = time, Evaluator(self.ledger, time)
        self.listing = MenuBuilder(self.evaluator)

    def at(self, time: float) -> Self:
        """Return a copy of the model whose menus are at another time.

        Args:
            time: The time at which reliabilities are computed.
        """
        moved = copy.copy(self)
        moved._move_to(time)
        return moved

    def with_limit(self, resource: int, ticks: float) -> Self:
        """Return a copy of the model with another limit on one resource.

        Args:
            resource: The resource's index in `limits`.
            ticks: The new limit.
        """
        moved = copy.copy(self)
        moved.limits = self.limits.copy()
        moved.limits[resource] = ticks
        moved.widest_limits = np.maximum(self.widest_limits, moved.limits)
        return moved

    @property
    def key(self) -> Hashable:
        """A key that is equal for models with the same menus."""
        return self.listing.key

    @property
    def estimated(self) -> bool:
        """Whether the menus hold simulated terms, from which nothing can be proven."""
        return self.evaluator.estimated

    @property
    def budgets(self) -> np.ndarray:
        """The budgets in the table's own units. A resource with no budget has infinity."""
        given = map(self.problem.budget.get, self.problem.resources)
        amounts = [
            amount if limit == tick.limit(amount) else tick.amount(limit)
            for amount, limit, tick in zip(given, self.limits, self.ticks, strict=True)
        ]
        return np.array([np.inf if amount is None else amount for amount in amounts], float)

    def objective(self, merit: float) -> float:
        """Convert a merit to the value of the problem's objective.

        Args:
            merit: The figure that designs are ranked by, which is usually a log-reliability.
        """
        return self.problem.objective_function.value_of(merit)

    def terms(self, subsystem: int, rows: np.ndarray) -> Terms:
        """Return the exact log-reliability, spread and usage of some configurations.

        Args:
            subsystem: The subsystem's index.
            rows: A row for each configuration: the units of each part, the repairmen, and 1 for
                standby.
        """
        return self.evaluator.terms(subsystem, rows)

    def table(self) -> Menus:
        """Return menus of every configuration, dominated or not.

        A subsystem with too many configurations to list has only its undominated ones.

        Raises:
            InputError: If there are too many configurations in all.
        """
        return self.listing.table()

    def menus(self) -> Menus:
        """Return menus of the configurations that no other beats in both value and usage.

        Raises:
            InputError: If there are too many configurations in all.
        """
        return self.listing.menus()

    def affordable(self) -> Menus:
        """Return `table()` without what is plainly over the limits, where that saves work."""
        return self.listing.affordable(self.widest_limits)

    def choice(self, row: np.ndarray) -> Choice:
        """Convert a configuration to a `Choice`.

        For availability, repairmen beyond one for each unit would be idle, and are dropped.

        Args:
            row: The units of each part, the repairmen, and 1 for standby.
        """
        units, repairmen = row[MIX].tolist(), int(row[REPAIRMEN])
        if self.problem.long_run:
            repairmen = min(repairmen, sum(units))
        standby = int(row[STANDBY])
        return Choice(tuple(units), repairmen, standby if standby > 1 else bool(standby))

    def design(self, menus: Menus, picks: np.ndarray) -> Design:
        """Return the design that takes one entry of each menu.

        Args:
            menus: The menus, from `menus()` or `table()`.
            picks: For each subsystem, the index of its entry among all entries.
        """
        fixed, entries = self.problem.fixed_choices, enumerate(picks.tolist())
        return tuple(fixed.get(i) or self.choice(menus.row(i, entry)) for i, entry in entries)

    def score(self, design: Design) -> Score:
        """Score a design from scratch. This is slow, and does not count as an evaluation.

        Args:
            design: A `Choice` for each subsystem.

        Returns:
            The design's objective, merit and usage, and each budget or rule that it breaks.

        Raises:
            InputError: If the design lacks a whole number of units for some part.
        """
        return score_design(self.evaluator, self.budget_check, design)

    @property
    def budget_check(self) -> BudgetCheck:
        """The check of a design's usage against `limits`."""
        ticks, limits = self.ticks, self.limits
        return BudgetCheck(limits, lambda r: ticks[r].amount(limits[r] - ticks[r].tolerance))

    def charges(self, design: Design) -> Iterator[Charge]:
        """List what a design uses, line by line, as a bill of materials does.

        Args:
            design: A `Choice` for each subsystem.
        """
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
