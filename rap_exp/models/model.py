"""What every model offers: terms for configurations, menus of them, and a design's score."""

import copy
import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import Self

import numpy as np

from rap_exp.errors import InputError, LimitError
from rap_exp.models.menus import Menus, Terms, cached
from rap_exp.models.mixes import Shape, all_mixes, with_option
from rap_exp.models.pareto import undominated
from rap_exp.models.series import system_total
from rap_exp.models.ticks import Tick, tick_for
from rap_exp.problem.design import Choice, Design
from rap_exp.problem.problem import Problem

MAX_ENTRIES = 12_000_000


@dataclass(frozen=True)
class Score:
    """A design as the model sees it."""

    objective: float
    merit: float  # higher is better, and it ranks designs whose objectives round alike
    reliability: float
    subsystems: tuple[float, ...]  # the log-reliability of each
    ticks: np.ndarray
    usage: dict[str, float]
    faults: tuple[str, ...]  # each budget or rule that the design breaks
    details: dict[str, float] = field(default_factory=dict)

    @property
    def log_reliability(self) -> float:
        return system_total(self.subsystems)


class Model(ABC):
    """A design's merit is `sum(value) - z * sqrt(sum(spread))` over one entry of each menu."""

    z = 0.0
    estimated = False  # whether menus hold simulated terms, which prove nothing

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.time = problem.mission_time
        self.size = len(problem.subsystems)
        self.types = [len(subsystem.parts) for subsystem in problem.subsystems]
        self.first_part = np.array([0, *accumulate(self.types)])
        self.parts = [part for subsystem in problem.subsystems for part in subsystem.parts]
        amounts = self._amounts()
        self.ticks = [self._tick(r, amounts[:, r]) for r in range(len(problem.resources))]
        self.part_ticks = np.empty(amounts.shape)
        for r, tick in enumerate(self.ticks):
            self.part_ticks[:, r] = tick.count(amounts[:, r])
        budgets = zip(self.ticks, map(problem.budget.get, problem.resources), strict=True)
        self.limits = np.array([tick.limit(budget) for tick, budget in budgets], float)

    @abstractmethod
    def terms(self, subsystem: int, rows: np.ndarray) -> Terms:
        """The exact terms of some configurations of one subsystem."""

    def options(self, subsystem: int) -> range:
        """The values that the last column of a configuration may take."""
        return range(1)

    def may_mix(self, subsystem: int, option: int) -> bool:
        return self.problem.mixing

    def objective(self, merit: float) -> float:
        return math.exp(merit)

    def own(self, subsystem: int) -> slice:
        """A subsystem's place in the arrays that go by part."""
        return slice(self.first_part[subsystem], self.first_part[subsystem + 1])

    def with_limit(self, resource: int, ticks: float) -> Self:
        """The same model with another limit on one resource."""
        moved = copy.copy(self)
        moved.limits = self.limits.copy()
        moved.limits[resource] = ticks
        return moved

    def least_ticks(self) -> np.ndarray:
        """By resource, an amount that no design goes below."""
        least = np.minimum.reduceat(self.part_ticks, self.first_part[:-1])
        units = np.array([(rules.k, rules.max_units) for rules in self.problem.rules])
        return np.asarray(np.minimum(least * units[:, :1], least * units[:, 1:]).sum(axis=0))

    def most_ticks(self) -> np.ndarray:
        """By resource, an amount that no design's parts go above."""
        return np.array([self._reach(column) for column in self.part_ticks.T])

    def _amounts(self) -> np.ndarray:
        columns = self.problem.columns
        return np.array([[part.usage[c] for c in columns] for part in self.parts], float)

    def _reach(self, amounts: np.ndarray) -> float:
        """The most of a resource that any design's parts can use."""
        largest = np.maximum.reduceat(np.abs(amounts), self.first_part[:-1])
        return float(largest @ [rules.max_units for rules in self.problem.rules])

    def _tick(self, resource: int, amounts: np.ndarray) -> Tick:
        units = sum(rules.max_units for rules in self.problem.rules)
        return tick_for(amounts, units, self._reach(amounts), self.problem.resources[resource])

    # Menus

    @property
    def key(self) -> Hashable:
        return self.problem.menu_key, self.time

    @cached_property
    def shapes(self) -> list[Shape]:
        shapes = []
        for i, rules in enumerate(self.problem.rules):
            options = tuple([(option, self.may_mix(i, option)) for option in self.options(i)])
            shapes.append(Shape(self.types[i], rules.k, rules.max_units, options))
        return shapes

    @cached_property
    def wide(self) -> frozenset[int]:
        """The subsystems that have too many configurations to list them all."""
        too_many = {shape for shape in set(self.shapes) if self.is_wide(shape)}
        return frozenset(i for i, shape in enumerate(self.shapes) if shape in too_many)

    def is_wide(self, shape: Shape) -> bool:
        return False

    def grown(self, subsystem: int) -> np.ndarray:
        """A wide subsystem's undominated configurations."""
        raise NotImplementedError

    def table(self) -> Menus:
        """Every configuration; of a wide subsystem, every undominated one."""
        return cached(("table", self.key), self._build_table)

    def menus(self) -> Menus:
        """The configurations that no other beats in every term."""
        return cached(("menus", self.key), lambda: prune(self.table()))

    def unmixed(self) -> Menus:
        """The configurations of a single type of part and option 0: few, in any catalogue."""
        return self.menus_of([all_mixes(*shape[:3], mixing=False) for shape in self.shapes])

    def menus_of(self, mixes: list[np.ndarray]) -> Menus:
        """Menus of these mixes, by subsystem, with option 0."""
        rows = [with_option(each, 0) for each in mixes]
        return Menus.join(rows, [self.terms(i, each) for i, each in enumerate(rows)])

    def _build_table(self) -> Menus:
        listed = Counter(shape for i, shape in enumerate(self.shapes) if i not in self.wide)
        entries = sum(shape.size * subsystems for shape, subsystems in listed.items())
        if entries > MAX_ENTRIES:
            raise LimitError(
                f"The subsystems have {entries:,} configurations in all; the limit is "
                f"{MAX_ENTRIES:,}. Lower max_units, or turn mixing off."
            )
        shared = {shape: shape.rows() for shape in listed}
        rows = [self.grown(i) if i in self.wide else shared[s] for i, s in enumerate(self.shapes)]
        return Menus.join(rows, self._terms_of_menus(rows))

    def _terms_of_menus(self, rows: list[np.ndarray]) -> list[Terms]:
        return [self.menu_terms(i, each) for i, each in enumerate(rows)]

    def menu_terms(self, subsystem: int, rows: np.ndarray) -> Terms:
        return self.terms(subsystem, rows)

    # Designs

    def choice(self, row: np.ndarray) -> Choice:
        return Choice(tuple(row[:-1].tolist()))

    def design(self, menus: Menus, picks: np.ndarray) -> Design:
        """The design that takes these entries, one of each menu."""
        return tuple(self.choice(menus.row(i, entry)) for i, entry in enumerate(picks.tolist()))

    def score(self, design: Design) -> Score:
        """Score any design from scratch, trusting no menu and no method."""
        if [len(choice.units) for choice in design] != self.types:
            raise InputError("A design needs a count for each part of each subsystem.")
        counts = np.array([n for c in design for n in (*c.units, c.repairmen + c.cold)])
        if counts.dtype.kind not in "iu" or counts.min() < 0:
            raise InputError("A design's counts must be whole numbers that are not negative.")
        value, spread, usage = self._terms_of_design(design)
        merit = system_total(value) - self.z * math.sqrt(system_total(spread))
        subsystems = tuple((value + spread / 2).tolist())
        ticks = usage.sum(axis=0)
        named = zip(self.problem.resources, self.ticks, ticks, strict=True)
        used = {name: tick.amount(count) for name, tick, count in named}
        over = [
            f"{name} is {used[name]:.12g}, over its budget of {tick.amount(limit):.12g}"
            for name, tick, count, limit in zip(used, self.ticks, ticks, self.limits, strict=True)
            if count > limit
        ]
        reliability = math.exp(system_total(subsystems))
        faults = (*over, *self._broken_rules(design))
        details = self._details(design, reliability, system_total(spread))
        return Score(
            self.objective(merit), merit, reliability, subsystems, ticks, used, faults, details
        )

    def _terms_of_design(self, design: Design) -> Terms:
        rows = (np.array([[*c.units, c.repairmen + c.cold]]) for c in design)
        terms = [self.terms(i, row) for i, row in enumerate(rows)]
        return Terms(*(np.concatenate(column) for column in zip(*terms, strict=True)))

    def _details(self, design: Design, reliability: float, spread: float) -> dict[str, float]:
        return {}

    def _broken_rules(self, design: Design) -> list[str]:
        faults = []
        names = [subsystem.name for subsystem in self.problem.subsystems]
        for i, (choice, rules) in enumerate(zip(design, self.problem.rules, strict=True)):
            option, units = choice.repairmen + choice.cold, sum(choice.units)
            same = not option or self.choice(np.array([*choice.units, option]))[1:] == choice[1:]
            if not rules.k <= units <= rules.max_units:
                allowed = f"{rules.k} to {rules.max_units}"
                faults.append(f"subsystem {names[i]} has {units} units, where it takes {allowed}")
            if max(choice.units) < units and not self.may_mix(i, option):
                faults.append(f"subsystem {names[i]} mixes parts")
            if not same or (option not in self.options(i) and not choice.repairmen):
                faults.append(f"subsystem {names[i]} has repairmen or a redundancy not on offer")
        for combination in self.problem.table.forbidden:
            if all(design[i].units[part] for i, part in combination):
                members = ", ".join(names[i] for i, _ in combination)
                faults.append(f"the combination in subsystems {members} is forbidden")
        return faults


def prune(menus: Menus) -> Menus:
    """Menus without their dominated entries."""
    rows, kept = [], []
    for i, offered in enumerate(menus.rows):
        terms = menus.terms(i)
        loss = np.minimum(-terms.value, 1e300)
        keep = undominated(np.column_stack([loss, terms.spread, terms.usage]))
        rows.append(offered[keep])
        kept.append(Terms(*(column[keep] for column in terms)))
    return Menus.join(rows, kept)
