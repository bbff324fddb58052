"""The questions that follow an answer: what would more budget buy, and why does nothing fit?

These must not hold up the answer, so each search has a time limit. Each result's status says
whether its search finished.
"""

import math
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from rap_exp.api.result import Result, Status
from rap_exp.api.solve import evaluate, run_method
from rap_exp.errors import LimitError
from rap_exp.laws.chosen_reliability import Continuous
from rap_exp.methods.exact.dp import Dp
from rap_exp.objectives.ties import beats, just_above
from rap_exp.problem.problem import Problem
from rap_exp.runtime import clock

SECONDS = 20.0  # for all the searches behind one piece of advice


class Margin(NamedTuple):
    """What more of one budget would buy."""

    one_more: Result  # the best design found with the budget raised by 1
    next_gain: Result | None  # if that is no better, the cheapest design that is


class Shortfall(NamedTuple):
    """A budget that is too small for any design, and the amount that would be enough."""

    resource: str
    needed: float | None  # a budget that a design fits; None if the search stopped early
    alone: bool  # whether raising just this budget to `needed` makes a design fit
    proven: bool = True  # whether no less will do


def _time_sharing_solver(
    seconds: float, searches: int, effort: int | None
) -> Callable[..., Result]:
    """Return a function that solves problems, and shares `seconds` among so many searches.

    Each search may take twice its share of the time that is left.
    """
    deadline = clock.now() + seconds

    def ask(
        problem: Problem, floor: float | None = None, infeasible_amount: float | None = None
    ) -> Result:
        """Solve a problem in its share of the time left, or return no solution."""
        nonlocal searches
        allowed, searches = (deadline - clock.now()) * min(2 / max(searches, 1), 1), searches - 1
        if allowed > 0:
            try:
                with clock.limited(allowed):
                    return run_method(
                        problem,
                        Dp(time_limit=None, max_evaluations=effort),
                        0,
                        floor,
                        infeasible_amount,
                    )
            except LimitError:  # more budget may bring more configurations than can be listed
                pass
        return Result(Status.NO_SOLUTION)

    return ask


def margins(
    problem: Problem, optimum: Result, seconds: float = SECONDS, effort: int | None = None
) -> dict[str, Margin]:
    """Find what raising each budget would buy. `effort` limits each search's evaluations."""
    budgets = {name: x for name, x in problem.budget.items() if name != problem.minimize}
    ask, found = _time_sharing_solver(seconds, len(budgets), effort), {}
    for resource, budget in budgets.items():
        more, next_gain = float(Decimal(repr(budget)) + 1), None
        if not (problem.minimize or problem.continuous) and optimum.merit is not None:
            floor = math.nextafter(just_above(optimum.merit), math.inf)
            next_gain = ask(_minimising(problem, resource, keep_others=True), floor, budget)
            if next_gain.status is Status.INFEASIBLE or (next_gain.bound or -math.inf) > more:
                found[resource] = Margin(optimum, next_gain)
                continue
        one_more = ask(problem.with_budget({resource: more}))
        found[resource] = Margin(
            one_more, None if improves(problem, one_more, optimum) else next_gain
        )
    return found


def improves(problem: Problem, result: Result, on: Result) -> bool:
    """Return whether `result` is better than `on` by more than rounding."""
    if result.merit is None or on.merit is None:
        return False
    if problem.minimize:
        return beats(-(result.objective or 0), -(on.objective or 0))
    return beats(result.merit, on.merit)


def distance(problem: Problem, result: Result, optimum: Result) -> float | None:
    """Return how much better the optimum's objective is. A probability near 1 keeps its digits."""
    if result.objective is None or optimum.objective is None:
        return None
    if problem.objective == result.measure and result.objective > 0.5:
        return math.expm1(optimum.log_reliability or 0) - math.expm1(result.log_reliability or 0)
    better = (optimum.objective - result.objective) * (-1 if problem.minimised else 1)
    return better if math.isfinite(better) else None


def best_within_reach(problem: Problem, seconds: float = SECONDS) -> Result:
    """Find the best design within the budgets, for a problem whose target is out of reach."""
    return _time_sharing_solver(seconds, 1, None)(problem.replace(minimize=None, target=None))


def shortfalls(
    problem: Problem, seconds: float = SECONDS, effort: int | None = None
) -> list[Shortfall]:
    """Find each budget whose raising would make a design fit, or else each that is short alone."""
    if problem.continuous:
        return _continuous_shortfalls(problem)
    ask = _time_sharing_solver(seconds, len(problem.budget) + 1, effort)
    for alone in (True, False):
        found = []
        for resource, budget in problem.budget.items():
            least = ask(_minimising(problem, resource, alone), -math.inf, budget if alone else None)
            settled = least.objective is not None and least.bound == least.objective
            if alone and least.status is not Status.INFEASIBLE:
                found.append(Shortfall(resource, least.objective, alone, settled))
            elif settled and (least.objective or 0) > budget:
                found.append(Shortfall(resource, least.objective, alone))
        if found:
            return found
    return []


def meeting_the_demand(problem: Problem, resource: str, seconds: float = SECONDS) -> Result:
    """Find the least of a resource with which a design meets its demand, and so can work."""
    return _time_sharing_solver(seconds, 1, None)(
        _minimising(problem, resource, keep_others=True), -1e300
    )


def _continuous_shortfalls(problem: Problem) -> list[Shortfall]:
    """Return the shortfalls of a continuous problem, where one design uses least of everything."""
    laws = [law for law in problem.laws if isinstance(law, Continuous)]
    least = {law.spec.name: {"units": 1, "reliability": law.min_reliability} for law in laws}
    usage = evaluate(problem, least).usage or {}
    short = [name for name, budget in problem.budget.items() if usage[name] > budget]
    return [Shortfall(name, usage[name], alone=len(short) == 1) for name in short]


def _minimising(problem: Problem, resource: str, keep_others: bool) -> Problem:
    """Return the problem of minimising a resource, with or without the other budgets.

    Its target is a formality, since `run_method` is given a merit in its place.
    """
    others = {name: x for name, x in problem.budget.items() if keep_others and name != resource}
    money = (
        problem.paying_columns[0] if problem.paying_columns and not keep_others else problem.money
    )
    return problem.replace(budget=others, minimize=resource, target=1.0, money=money)
