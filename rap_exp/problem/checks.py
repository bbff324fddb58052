"""Validation of a problem's options, alone and against its parts."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from rap_exp.errors import InputError, LimitError
from rap_exp.parts.life import survival
from rap_exp.parts.ranges import (
    ANY,
    COUNT,
    NOT_NEGATIVE,
    POSITIVE,
    PROBABILITY,
    SEED,
    Range,
    variance_fault,
)
from rap_exp.parts.table import REDUNDANCIES, Part, Subsystem

if TYPE_CHECKING:
    from rap_exp.problem.problem import Problem

MAX_RESOURCES = 20

_REQUIRED = {
    "max_units": COUNT,
    "k": COUNT,
    "switch_reliability": PROBABILITY,
    "hire_cost": NOT_NEGATIVE,
    "hourly_cost": NOT_NEGATIVE,
    "replications": Range("a whole number from 2 to 10^7", lambda x: 2 <= x <= 1e7, whole=True),
    "simulation_seed": SEED,
}
_OPTIONAL = {
    "mission_time": POSITIVE,
    "alpha": Range("above 0 and below 1", lambda x: 0 < x < 1),
    "variance_fraction": PROBABILITY,
    "repair_rate": NOT_NEGATIVE,
    "target": POSITIVE,
}
_WORDS: dict[str, tuple[Any, ...]] = {
    "mixing": (True, False),
    "redundancy": REDUNDANCIES,
    "evaluator": ("exact", "simulation"),
}


def clean_budget(budget: Any) -> dict[str, float]:
    if not isinstance(budget, Mapping):
        raise InputError(f"budget is {budget!r}, but it must map resources to amounts.")
    if len(budget) > MAX_RESOURCES:
        raise LimitError(f"There are {len(budget)} budgets; the limit is {MAX_RESOURCES}.")
    return {str(name): ANY.clean(amount, f"The budget {name!r}") for name, amount in budget.items()}


def clean_options(problem: "Problem") -> dict[str, Any]:
    """The options in canonical types, so that 100 and 100.0 hash alike."""
    clean: dict[str, Any] = {"budget": clean_budget(problem.budget)}
    for name, allowed in (_REQUIRED | _OPTIONAL).items():
        value = getattr(problem, name)
        if value is not None or name in _REQUIRED:
            clean[name] = allowed.clean(value, name)
    for name, words in _WORDS.items():
        if (value := getattr(problem, name)) not in words:
            listed = " or ".join(str(word).lower() for word in words)
            raise InputError(f"{name} is {value!r}, but it must be {listed}.")
        clean[name] = words[words.index(value)]
    if (problem.minimize is None) != (problem.target is None):
        raise InputError("minimize and target go together: the least of a resource for a target.")
    if problem.minimize is not None:
        column = problem.table.column(str(problem.minimize))
        same = [name for name in clean["budget"] if problem.table.column(name) == column]
        clean["minimize"] = same[0] if same else str(problem.minimize)
    return clean


def repair_rate(problem: "Problem", part: Part) -> float:
    return (problem.repair_rate or 0.0) if part.repair_rate is None else part.repair_rate


def infer_model(problem: "Problem") -> str:
    parts = [part for subsystem in problem.subsystems for part in subsystem.parts]
    standby = any(rules.redundancy != "active" for rules in problem.rules)
    repaired = any(repair_rate(problem, part) for part in parts)
    if parts[0].chain is not None:
        if standby or repaired or problem.alpha is not None or problem.k != 1:
            raise InputError("A retrofit takes no alpha, k, redundancy or repair_rate.")
        return "retrofit"
    if repaired:
        if standby or problem.alpha is not None:
            other = "cold standby" if standby else "alpha"
            raise InputError(f"Repair does not combine with {other}. Set repair_rate to 0.")
        return "repairable"
    if problem.alpha is None:
        return "standby" if standby else "active"
    if problem.variance_fraction is not None or any(p.variance is not None for p in parts):
        return "risk"
    return "percentile"


def check_against_parts(problem: "Problem") -> None:
    if len(set(problem.columns)) < len(problem.columns):
        raise InputError(f"Two of the budgets {', '.join(problem.resources)} name one column.")
    model = problem.model
    if model == "risk" and (problem.alpha or 0) > 0.5:
        raise InputError(f"alpha is {problem.alpha}, but a lower bound needs 0 < alpha <= 0.5.")
    if model != "percentile" and (problem.target or 0) > 1:
        raise InputError(f"target is {problem.target:g}, but a reliability is at most 1.")
    if model != "repairable" and problem.evaluator != "exact":
        raise InputError("evaluator=simulation is for repairable parts. Give a repair_rate.")
    for subsystem, rules in zip(problem.subsystems, problem.rules, strict=True):
        if rules.k > rules.max_units:
            fault = f"k is {rules.k}, above the cap of {rules.max_units} units. Raise max_units."
        elif model == "risk" and (rules.k > 1 or rules.redundancy != "active"):
            fault = "uncertain reliabilities need active redundancy with k = 1."
        else:
            _check_parts(problem, subsystem, cold=rules.redundancy != "active")
            continue
        raise InputError(f"{problem.table.source}, subsystem {subsystem.name!r}: {fault}")


def _check_parts(problem: "Problem", subsystem: Subsystem, cold: bool) -> None:
    for part in subsystem.parts:
        if fault := _fault(problem, part, cold):
            raise InputError(
                f"{problem.table.source}, subsystem {subsystem.name!r}, part {part.name!r}: {fault}"
            )


def _fault(problem: "Problem", part: Part, cold: bool) -> str | None:
    fixed, model = part.reliability is not None, problem.model
    if model == "percentile" and fixed:
        return "alpha needs a variance column (a risk bound) or lives (a life percentile)."
    if not fixed and model != "percentile" and problem.mission_time is None:
        return "its reliability depends on time. Give a mission time."
    if cold and fixed:
        return "cold standby needs a failure rate or a Weibull life, not a fixed reliability."
    if model == "repairable" and (part.failure_rate is None or (part.erlang_shape or 1) > 1):
        return "repair needs a constant failure_rate."
    if model == "risk" and part.variance is None and problem.variance_fraction is None:
        return "it has no variance. Write 0 if its reliability is certain."
    if model == "risk" and part.variance is not None:
        return variance_fault(part.variance, math.prod(survival(part, problem.mission_time)))
    return None
