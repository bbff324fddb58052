"""The review's tables of other problems, in words."""

import math

from rap_exp.api import advice
from rap_exp.api.result import Result, Status
from rap_exp.api.what_if import Asked, WhatIf
from rap_exp.problem.problem import Problem
from rap_exp.runtime.phrases import count
from rap_exp.views.design.description import achieved, make_up, part_name
from rap_exp.views.number_formats import amount, less, times
from rap_exp.views.table import Table

MOST_ROWS = 25
_MOST_REGRETS = 12


def objective(problem: Problem, result: Result) -> str:
    if result.design is None:
        return "no design fits" if result.status is Status.INFEASIBLE else "none found in time"
    shown = (
        amount(result.objective or 0) if problem.minimize else achieved(problem, result, brief=True)
    )
    return (
        shown if result.status is Status.OPTIMAL or result.bound is None else f"{shown} (unproven)"
    )


def _worse(problem: Problem, result: Result, than: Result) -> float:
    """By what share a result is worse: in the objective, or where that is a chance, in failures."""
    if result.objective is None or result.faults:
        return math.inf
    if not advice.improves(problem, than, result):
        return 0.0
    ours, theirs = result.objective, than.objective or 0
    if problem.objective == result.measure:
        ours, theirs = (-math.expm1(each.log_reliability or 0) for each in (result, than))
    return abs(ours / theirs - 1) if theirs else math.inf


def loss(problem: Problem, result: Result, than: Result) -> str:
    if result.design is None:
        return ""
    if result.faults:
        for name, budget in problem.budget.items():
            if (over := less((result.usage or {})[name], budget)) > 0:
                return f"{amount(over, up=True)} over the budget for {name}"
        return f"it then breaks a rule: {result.faults[0]}"
    if (share := _worse(problem, result, than)) == 0:
        return "nothing"
    if problem.minimize:
        return f"{amount(less(result.objective or 0, than.objective or 0))} more {problem.minimize}"
    if problem.objective != result.measure:
        return f"{100 * share:.3g}% of the {problem.objective}"
    failures = "failures" if result.measure == "reliability" else "downtime"
    if share == math.inf:
        return f"{failures} where there were none"
    return (
        f"{100 * share:.3g}% more {failures}" if share < 1 else f"{times(1 + share)} the {failures}"
    )


def _left_out(asked: Asked, listed: int, unlisted: str) -> str:
    remarks = []
    if (more := len(asked.answers) - listed) > 0:
        remarks.append(f"{more:,} more {unlisted}.")
    if (unasked := asked.questions - len(asked.answers)) > 0:
        remarks.append(
            f"{unasked:,} of the {asked.questions:,} cases were left out for want of time; those "
            "of the subsystems that contribute most to failure came first."
        )
    return " ".join(remarks)


def costs(problem: Problem, optimum: Result, asked: Asked, what: list[str]) -> Table:
    def row(each: WhatIf) -> list[str]:
        instead = make_up(each.best.design[each.subsystem]) if each.best.design else ""
        changed = [part_name(each.part), instead] if each.part else [instead]
        return [
            each.subsystem,
            *changed,
            objective(problem, each.best),
            loss(problem, each.best, optimum),
        ]

    dearest = sorted(asked.answers, key=lambda each: -_worse(problem, each.best, optimum))[
        :MOST_ROWS
    ]
    header = ["Subsystem", *what, f"Best {problem.objective}", "That costs"]
    text_columns = (*range(1 + len(what)), len(header) - 1)
    note = _left_out(asked, len(dearest), "cost less")
    return Table(header, list(map(row, dearest)), text_columns, note)


def regrets(problem: Problem, result: Result, optimum: Result, asked: Asked) -> Table:
    scored = [
        (_worse(problem, each.same, each.best), each, each.same)
        for each in asked.answers
        if each.same
    ]
    worst = sorted((case for case in scored if case[0] > 0), key=lambda case: -case[0])
    rows = [
        [
            each.subsystem,
            part_name(each.part or ""),
            "twice as often" if (each.factor or 0) > 1 else "half as often",
            objective(problem, same),
            objective(problem, each.best),
            loss(problem, same, each.best),
        ]
        for _, each, same in worst[:_MOST_REGRETS]
    ]
    proven = sum(share == 0 and each.best.status is Status.OPTIMAL for share, each, _ in scored)
    remark = f"It is the proven optimum in {proven:,} of {count(len(scored), 'case')} solved. "
    if _worse(problem, result, optimum):
        remark += f"With the data as stated its regret is {loss(problem, result, optimum)}. "
    remark += _left_out(asked, len(scored) - len(worst[_MOST_REGRETS:]), "have a smaller regret")
    header = ["Subsystem", "Part", "If it fails", "This design", "Best design", "Regret"]
    return Table(header, rows, (0, 1, 2, 5), remark)
