"""The questions that follow an answer: what would more budget buy, and why does nothing fit?"""

import math
from decimal import Decimal
from typing import NamedTuple

from rap_exp.problem.problem import Problem
from rap_exp.questions.result import Result, Status
from rap_exp.questions.solve import solve

_SECONDS_EACH = 2.0  # these are side questions: they must not hold up the answer
_ANY = 1e-300  # a target that every design that can work at all reaches


class Margin(NamedTuple):
    """What more of one budget would buy."""

    one_more: Result  # the optimum with the budget raised by 1
    next_gain: Result | None  # if that buys nothing, the cheapest design that is better


class Shortfall(NamedTuple):
    resource: str
    needed: float
    alone: bool  # whether raising just this budget to `needed` makes a design fit


def margins(problem: Problem, optimum: Result) -> dict[str, Margin]:
    found = {}
    for resource, budget in problem.budget.items():
        if resource == problem.minimize:
            continue
        more = problem.with_budget({resource: float(Decimal(repr(budget)) + 1)})
        one_more = solve(more, time_limit=_SECONDS_EACH)
        next_gain = None
        if not improves(problem, one_more, optimum) and (target := _just_above(problem, optimum)):
            next_gain = _least(problem, resource, target, keep_others=True)
        found[resource] = Margin(one_more, next_gain if next_gain and next_gain.design else None)
    return found


def improves(problem: Problem, result: Result, on: Result) -> bool:
    if result.objective is None or on.objective is None:
        return False
    if problem.objective == "reliability":
        return (result.log_reliability or 0) > (on.log_reliability or 0) * (1 - 1e-10)
    gain = result.objective - on.objective
    return (-gain if problem.minimised else gain) > 1e-10 * abs(on.objective)


def best_within_reach(problem: Problem) -> Result:
    """The optimum within the budgets, for a problem whose target is out of reach."""
    return solve(problem.replace(minimize=None, target=None))


def shortfalls(problem: Problem) -> list[Shortfall]:
    """Each budget whose raising would make a design fit, or else each that is short by itself."""
    for alone in (True, False):
        found = []
        for resource, budget in problem.budget.items():
            least = _least(problem, resource, _ANY, keep_others=alone)
            if (
                least.objective is not None
                and least.objective > budget
                and (alone or least.status is Status.OPTIMAL)
            ):
                found.append(Shortfall(resource, least.objective, alone))
        if found:
            return found
    return []


def _least(problem: Problem, resource: str, target: float, keep_others: bool) -> Result:
    others = {name: x for name, x in problem.budget.items() if keep_others and name != resource}
    least = problem.replace(budget=others, minimize=resource, target=target)
    return solve(least, time_limit=_SECONDS_EACH)


def _just_above(problem: Problem, optimum: Result) -> float | None:
    """A target that only a better design reaches, if floats can say it."""
    reached = optimum.reliability if problem.model == "retrofit" else optimum.objective
    if problem.minimize or not reached:
        return None
    if problem.model == "percentile":
        return reached * (1 + 1e-8)
    target = math.exp(math.log(reached) * (1 - 1e-8)) * (1 + 1e-15)
    return target if target < 1 else None
