"""Advice in words. What a search did not prove is worded as unproven."""

import math

from rap_exp.api import advice
from rap_exp.api.result import Result, Status
from rap_exp.problem.problem import Problem
from rap_exp.views.design.description import achieved, figures, headline, notes, with_unit
from rap_exp.views.number_formats import amount, less, times
from rap_exp.views.table import Table


def gain(problem: Problem, result: Result, on: Result) -> str:
    """How much better a result is; empty if it is not."""
    if not advice.improves(problem, result, on):
        return ""
    assert result.objective is not None and on.objective is not None
    if problem.objective != result.measure:
        return f"{result.objective - on.objective:+.4g} in {problem.objective}"
    before, after = (-math.expm1(each.log_reliability or 0) for each in (on, result))
    better = before - after if before < 0.5 else result.objective - on.objective
    fewer = "fewer failures" if result.measure == "reliability" else "less downtime"
    share = times(before / after) if 0 < 100 * after < before else f"{100 * better / before:.3g}%"
    return f"{better:+.3g} in {result.measure}, {share} {fewer}"


def budget_table(problem: Problem, result: Result, margins: dict[str, advice.Margin]) -> Table:
    rows = []
    for name, budget in problem.budget.items():
        used = (result.usage or {})[name]
        rows.append(
            [with_unit(problem, name), amount(budget), amount(used), amount(less(budget, used))]
        )
        if margins:
            margin = margins.get(name)
            rows[-1].append(what_more_buys(problem, result, name, margin) if margin else "")
    header = ["Resource", "Budget", "Used", "Left", *(["Raising it by 1 buys"] * bool(margins))]
    return Table(header, rows, text_columns=(0, 4))


def what_more_buys(problem: Problem, result: Result, resource: str, margin: advice.Margin) -> str:
    one_more, step = margin
    proven = one_more.status is Status.OPTIMAL
    if bought := gain(problem, one_more, result):
        return bought if proven else f"at least {bought}"
    first = "nothing" if proven else "not known in the time allowed"
    if step is None or step.status is Status.INFEASIBLE:
        return first if step is None else "nothing; no amount more does"
    if step.design is None:
        return f"{first}; what more would is not known" if proven else first
    more = amount(less(step.objective or 0, problem.budget[resource]), up=True)
    doubt = "" if step.status is Status.OPTIMAL else " (not proven the least)"
    told = (
        brief
        for brief in (True, False)
        if achieved(problem, step, brief) != achieved(problem, result, brief)
    )
    gives = next((achieved(problem, step, brief) for brief in told), "a gain too small to show")
    return f"{first}; {more} more gives {gives}{doubt}"


def verdict(problem: Problem, yours: Result, optimum: Result | None) -> list[str]:
    """How a user's own design stands to the rules and to the optimum."""
    lines = [f"It breaks a rule: {fault}." for fault in yours.faults]
    if optimum is None:
        needed = "--budget" if problem.aim.searchable else "--mission-time"
        return [*lines, f"Give a {needed} to compare it with the optimum."]
    if optimum.design is None:
        return [*lines, *why_nothing(problem, optimum)]
    if not yours.faults and not advice.improves(problem, optimum, yours):
        proven = optimum.status is Status.OPTIMAL
        return ["It is optimal within these budgets." if proven else "No better design was found."]
    lines.append(f"Within these budgets: {headline(problem, optimum)}")
    if better := gain(problem, yours, optimum):
        return (
            [*lines, f"Yours is {better}, but only by breaking a rule."] if yours.faults else lines
        )
    better = gain(problem, optimum, yours)
    return lines + [f"Against yours, that is {better}."] * bool(better)


def why_nothing(problem: Problem, result: Result, seconds: float = advice.SECONDS) -> list[str]:
    if result.status is Status.NO_SOLUTION:
        return ["No design was found, but one may exist. Try dp, or a longer time limit."]
    if problem.target is None:
        return why_infeasible(problem, seconds)
    best, plain = (
        advice.best_within_reach(problem, seconds / 2),
        problem.replace(minimize=None, target=None),
    )
    if best.status is Status.INFEASIBLE:
        return why_infeasible(plain, seconds / 2)
    lines = [f"No design reaches the target of {problem.target:.16g}."]
    if best.design:
        which = (
            "best within reach"
            if best.status is Status.OPTIMAL
            else "best found, not proven the best,"
        )
        lines += [f"The {which} has {figures(plain, best)}.", *notes(problem, best)]
    return lines


def why_infeasible(problem: Problem, seconds: float = advice.SECONDS) -> list[str]:
    demanding = any(rules.demand for rules in problem.rules)
    found = advice.shortfalls(problem, seconds / (1 + demanding))
    lines = ["No design fits the budgets.", *shortfall_lines(problem, found)]
    for short in found if demanding else ():
        working = advice.meeting_the_demand(problem, short.resource, seconds / 2 / len(found))
        if short.needed is not None and (working.objective or 0) > short.needed:
            most = "" if working.status is Status.OPTIMAL else "at most "
            needed = amount(working.objective or 0, up=True)
            lines.append(f"To meet the demand as well, {short.resource} must be {most}{needed}.")
    return lines


def shortfall_lines(problem: Problem, found: list[advice.Shortfall]) -> list[str]:
    lines = []
    for resource, needed, alone, proven in found:
        if needed is None:
            lines.append(
                f"Whether more {resource} alone would do is not known in the time allowed."
            )
            continue
        budget, most = problem.budget[resource], "" if proven else "at most "
        rest = "with the other budgets as they are" if alone else "whatever the other budgets"
        lines.append(
            f"{resource} is short by {most}{amount(less(needed, budget), up=True)}: it takes {most}"
            f"{amount(needed, up=True)}, not {amount(budget)}"
            f"{f', {rest}' * (len(problem.budget) > 1)}."
        )
    if not found or not found[0].alone:
        lines.append("Raising a single budget is not enough.")
    elif len(found) > 1 and all(each.needed is not None for each in found):
        lines.append("Raising any one of these is enough.")
    return lines
