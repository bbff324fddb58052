"""Advice on budgets and designs, in words. Whatever a search did not prove is called unproven."""

import math

from rap_exp.api import advice
from rap_exp.api.result import Result, Status
from rap_exp.problem.problem import Problem
from rap_exp.runtime.number_formats import (
    decimal_difference,
    format_amount,
    format_probability,
    format_ratio,
)
from rap_exp.views.design.description import (
    describe_figures,
    describe_result,
    design_notes,
    format_achieved,
    format_resource,
)
from rap_exp.views.table import Table


def describe_gain(problem: Problem, result: Result, baseline: Result) -> str:
    """Describe how much better a result is than a baseline, or return "" if it is not better."""
    if not advice.improves(problem, result, baseline):
        return ""
    assert result.objective is not None and baseline.objective is not None
    if problem.objective != result.measure:
        return f"{result.objective - baseline.objective:+.4g} in {problem.objective}"
    before, after = (-math.expm1(compared.log_reliability or 0) for compared in (baseline, result))
    better = before - after if before < 0.5 else result.objective - baseline.objective
    fewer = "fewer failures" if result.measure == "reliability" else "less downtime"
    share = (
        format_ratio(before / after)
        if 0 < 100 * after < before
        else f"{100 * better / before:.3g}%"
    )
    return f"{better:+.3g} in {result.measure}, {share} {fewer}"


def budget_table(problem: Problem, result: Result, margins: dict[str, advice.Margin]) -> Table:
    """Return a table of each budget, how much of it a design uses, and how much is left.

    If there are `margins`, a last column says what raising each budget by 1 would buy.
    """
    rows = []
    for name, budget in problem.budget.items():
        used = (result.usage or {})[name]
        rows.append(
            [
                format_resource(problem, name),
                format_amount(budget),
                format_amount(used),
                format_amount(decimal_difference(budget, used)),
            ]
        )
        if margins:
            margin = margins.get(name)
            rows[-1].append(describe_margin(problem, result, name, margin) if margin else "")
    header = ["Resource", "Budget", "Used", "Left", *(["Raising it by 1 buys"] * bool(margins))]
    return Table(header, rows, text_columns=(0, 4))


def describe_margin(problem: Problem, result: Result, resource: str, margin: advice.Margin) -> str:
    """Describe what raising a budget by 1 buys, or else how much more buys the next gain."""
    one_more, next_gain = margin
    proven = one_more.status is Status.OPTIMAL
    if improvement := describe_gain(problem, one_more, result):
        return improvement if proven else f"at least {improvement}"
    first = "nothing" if proven else "not known in the time allowed"
    if next_gain is None or next_gain.status is Status.INFEASIBLE:
        return first if next_gain is None else "nothing, and no larger amount helps"
    if next_gain.design is None:
        return f"{first}; whether more would help is not known" if proven else first
    more = format_amount(
        decimal_difference(next_gain.objective or 0, problem.budget[resource]), up=True
    )
    caveat = "" if next_gain.status is Status.OPTIMAL else " (not proven the least)"
    distinguishing = (
        brief
        for brief in (True, False)
        if format_achieved(problem, next_gain, brief) != format_achieved(problem, result, brief)
    )
    gives = next(
        (format_achieved(problem, next_gain, brief) for brief in distinguishing),
        "a gain too small to show",
    )
    return f"{first}; {more} more gives {gives}{caveat}"


def describe_own_design(problem: Problem, yours: Result, optimum: Result | None) -> list[str]:
    """Return sentences that compare a user's design with the rules and with the optimum."""
    lines = [f"It breaks a rule: {fault}." for fault in yours.faults]
    if optimum is None:
        needed = "--budget" if problem.objective_function.searchable else "--mission-time"
        needed += ", or --measure availability," * (problem.has_repair and needed != "--budget")
        return [*lines, f"Give a {needed} to compare it with the optimum."]
    if optimum.design is None:
        return [*lines, *explain_no_design(problem, optimum)]
    if not yours.faults and not advice.improves(problem, optimum, yours):
        proven = optimum.status is Status.OPTIMAL
        return ["It is optimal within these budgets." if proven else "No better design was found."]
    lines.append(f"Within these budgets: {describe_result(problem, optimum)}")
    if better := describe_gain(problem, yours, optimum):
        return (
            [*lines, f"Yours is {better}, but only by breaking a rule."] if yours.faults else lines
        )
    better = describe_gain(problem, optimum, yours)
    return lines + [f"Against yours, that is {better}."] * bool(better)


def explain_no_design(
    problem: Problem, result: Result, seconds: float = advice.SECONDS
) -> list[str]:
    """Return sentences on why a result has no design, searching up to `seconds` for the cause."""
    if result.status is Status.NO_SOLUTION:
        return ["No design was found, but one may exist. Try dp, or a longer time limit."]
    if problem.target is None:
        return explain_infeasibility(problem, seconds)
    best, plain = (
        advice.best_within_reach(problem, seconds / 2),
        problem.replace(minimize=None, target=None),
    )
    if best.status is Status.INFEASIBLE:
        return explain_infeasibility(plain, seconds / 2)
    lines = [f"No design reaches the target of {problem.target:.12g}."]
    if best.design:
        which = (
            "best within reach"
            if best.status is Status.OPTIMAL
            else "best found, not proven the best,"
        )
        lines.append(f"The {which} has {describe_figures(plain, best)}.")
        lines += _fixed_below_target(problem, best) or design_notes(problem, best)
    return lines


def _fixed_below_target(problem: Problem, best: Result) -> list[str]:
    """Return a sentence for each fixed subsystem that rules out the target by itself."""
    if problem.objective_function.name != best.measure:
        return []
    pairs = zip(best.subsystems.items(), problem.system.essential, strict=True)
    return [
        f"{name} is held as it is (--fix), and its own {best.measure} of "
        f"{format_probability(value, brief=True)} is below the target. No change elsewhere can "
        "make up for that."
        for (name, value), essential in pairs
        if essential and name in (problem.fix or {}) and math.exp(value) < (problem.target or 0)
    ]


def explain_infeasibility(problem: Problem, seconds: float = advice.SECONDS) -> list[str]:
    """Return sentences on which budgets are too small for any design, and by how much.

    The searches that find this out share `seconds`.
    """
    demanding = any(rules.demand for rules in problem.rules)
    shortfalls = advice.shortfalls(problem, seconds / (1 + demanding))
    lines = ["No design fits the budgets.", *describe_shortfalls(problem, shortfalls)]
    for shortfall in shortfalls if demanding else ():
        working = advice.meeting_the_demand(
            problem, shortfall.resource, seconds / 2 / len(shortfalls)
        )
        if shortfall.needed is not None and (working.objective or 0) > shortfall.needed:
            at_most = "" if working.status is Status.OPTIMAL else "at most "
            needed = format_amount(working.objective or 0, up=True)
            lines.append(
                f"To meet the demand as well, {shortfall.resource} must be {at_most}{needed}."
            )
    return lines


def describe_shortfalls(problem: Problem, shortfalls: list[advice.Shortfall]) -> list[str]:
    """Return a sentence for each budget that is short, and say whether raising one is enough."""
    lines = []
    for resource, needed, alone, proven in shortfalls:
        if needed is None:
            lines.append(
                f"The time ran out before it was known whether more {resource} alone would be "
                "enough."
            )
            continue
        budget, at_most = problem.budget[resource], "" if proven else "at most "
        rest = "with the other budgets as they are" if alone else "whatever the other budgets"
        lines.append(
            f"{resource} is short by {at_most}"
            f"{format_amount(decimal_difference(needed, budget), up=True)}: "
            f"it takes {at_most}{format_amount(needed, up=True)}, not {format_amount(budget)}"
            f"{f', {rest}' * (len(problem.budget) > 1)}."
        )
    if not shortfalls or not shortfalls[0].alone:
        lines.append("Raising a single budget is not enough.")
    elif len(shortfalls) > 1 and all(shortfall.needed is not None for shortfall in shortfalls):
        lines.append("Raising any one of these is enough.")
    return lines
