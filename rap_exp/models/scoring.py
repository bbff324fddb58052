"""Scoring any design from scratch, trusting no menu and no method."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from rap_exp.errors import InputError
from rap_exp.models.budget_check import BudgetCheck
from rap_exp.models.evaluator import Evaluator
from rap_exp.models.menus import Terms
from rap_exp.objectives.objective import Curve
from rap_exp.parts.log_probability import log_parallel
from rap_exp.problem.choice import law_of
from rap_exp.problem.design import Choice, Design
from rap_exp.problem.problem import Problem
from rap_exp.runtime.clock import checkpoint
from rap_exp.runtime.phrases import count


@dataclass(frozen=True)
class Score:
    """A design's figures. If the objective is availability, "reliability" here means that."""

    objective: float
    merit: float  # higher is better, and it ranks designs whose objectives round alike
    log_reliability: float
    subsystems: tuple[float, ...]  # the log-reliability of each
    ticks: np.ndarray
    usage: dict[str, float]
    faults: tuple[str, ...]  # each budget or rule that the design breaks
    details: dict[str, float] = field(default_factory=dict)

    @property
    def reliability(self) -> float:
        """The system's reliability."""
        return math.exp(self.log_reliability)


def row_of(choice: Choice) -> np.ndarray:
    """Convert a choice to a configuration: the units of each part, the repairmen and standby."""
    return np.array([*choice.units, choice.repairmen, choice.cold], int)


def check_counts(problem: Problem, design: Design) -> None:
    """Raise InputError unless a design has a whole number of units for every part."""
    if [len(choice.units) for choice in design] != [len(law.parts) for law in problem.laws]:
        raise InputError("A design needs a count for each part of each subsystem.")
    counts = np.array([n for c in design for n in (*c.units, c.repairmen)])
    if counts.dtype.kind not in "iu" or counts.min() < 0:
        raise InputError("A design's counts must be whole numbers that are not negative.")


def score_design(evaluator: Evaluator, budgets: BudgetCheck, design: Design) -> Score:
    """Compute a design's figures from the laws, and list the budgets and rules that it breaks."""
    problem, ledger = evaluator.problem, evaluator.ledger
    aim = problem.objective_function
    check_counts(problem, design)
    if aim.is_life:
        life = aim.life_of(
            reliability_curve(problem, design), aim.initial_time(problem.laws) or 1.0
        )
        evaluator = Evaluator(ledger, min(life, 1e300) or 1e-300)
    (value, spread, usage), hours = _terms(evaluator, design)
    spread_in_all, subsystems = math.fsum(spread), value + spread / 2
    total = problem.system.total(subsystems)
    if levels := evaluator.levels:
        total = float(levels.merit(levels.of_menus([row_of(c)[None] for c in design]).sum(axis=0)))
    merit = math.fsum(value) - aim.z * math.sqrt(spread_in_all) if aim.has_spread else total
    merit = life if aim.is_life else merit
    ticks = usage.sum(axis=0)
    by_resource = zip(problem.resources, ledger.ticks, ticks, strict=True)
    used = {name: tick.amount(n) for name, tick, n in by_resource}
    details = aim.details(problem.laws, [choice.units for choice in design], total, spread_in_all)
    if hours and not aim.is_life:
        details["repair_hours"] = math.fsum(hours)
    faults = (*budgets.faults(ticks, used), *_rules_broken_by(problem, design))
    values = tuple(subsystems.tolist())
    return Score(aim.value_of(merit), merit, total, values, ticks, used, faults, details)


def reliability_curve(problem: Problem, design: Design) -> Curve:
    """Return a function that gives the design's log-reliability at any times."""
    laws = [law_of(law, choice) for law, choice in zip(problem.laws, design, strict=True)]
    rows = list(map(row_of, design))

    def curve(times: np.ndarray) -> np.ndarray:
        """Return the logarithm of the system's reliability at each time."""
        values = np.empty((len(times), len(laws)))
        for i, (law, row) in enumerate(zip(laws, rows, strict=True)):
            checkpoint()
            values[:, i] = law.curve(row, times)
        return problem.system.totals(values)

    return curve


def _terms(evaluator: Evaluator, design: Design) -> tuple[Terms, list[float]]:
    """Return each subsystem's terms, and the hours of repair work of those that have any."""
    if evaluator.is_plain and not any(choice.cold for choice in design):
        units, ledger = np.array([n for c in design for n in c.units]), evaluator.ledger
        value = log_parallel(np.add.reduceat(units * evaluator.log_fails, ledger.first_part[:-1]))
        usage = np.add.reduceat(units[:, None] * ledger.part_ticks, ledger.first_part[:-1])
        return Terms(value, np.zeros(len(design)), usage), []
    terms, hours = [], []
    for i, (law, choice) in enumerate(zip(evaluator.laws, design, strict=True)):
        rows = row_of(choice)[None]
        figures = law_of(law, choice).figures(rows, evaluator.time)
        terms.append(evaluator.terms_of(i, rows, figures))
        hours += [] if figures.repair_hours is None else [float(figures.repair_hours[0])]
    return Terms(*map(np.concatenate, zip(*terms, strict=True))), hours


def broken_rules(problem: Problem, subsystem: int, choice: Choice) -> Iterator[str]:
    """Describe each rule that one subsystem's choice breaks, such as its cap on units."""
    law = problem.laws[subsystem]
    rules, units, where = law.rules, sum(choice.units), f"subsystem {law.spec.name}"
    if subsystem in problem.fixed_choices:  # a fixed subsystem is exempt from the other rules
        yield from [f"{where} is not as it was fixed"] * (
            choice != problem.fixed_choices[subsystem]
        )
        return
    if not rules.k <= units <= rules.max_units and (units or not rules.optional):
        yield f"{where} has {units} units, where it takes {rules.k} to {rules.max_units}"
    for part, n in zip(law.parts, choice.units, strict=True):
        if part.max_per_part is not None and n > part.max_per_part:
            had = f"{count(n, 'unit')} of {part.name}"
            yield f"{where} has {had}, above its cap of {part.max_per_part}"
    if rules.repairmen is not None and choice.repairmen > rules.repairmen:
        yield f"{where} has {choice.repairmen} repairmen, where the table gives {rules.repairmen}"
    options = [option for option in law.options if option.standby == choice.cold]
    if max(choice.units) < units and not (problem.mixing and (options or law.options)[0].mixes):
        yield f"{where} mixes parts"
    if not (options or rules.redundancy == "mixed") or (
        choice.repairmen and not problem.has_repair
    ):
        yield f"{where} has repairmen or a redundancy not on offer"


def _rules_broken_by(problem: Problem, design: Design) -> Iterator[str]:
    """Describe each rule other than a budget that a design breaks."""
    for i, choice in enumerate(design):
        yield from broken_rules(problem, i, choice)
    for combination in problem.table.forbidden:
        if all(design[i].units[part] for i, part in combination):
            members = ", ".join(problem.subsystems[i].name for i, _ in combination)
            yield f"the combination in subsystems {members} is forbidden"
