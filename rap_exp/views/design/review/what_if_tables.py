"""The review's what-if tables, each of which solves changed versions of the problem."""

import math

from rap_exp.api import advice
from rap_exp.api.result import Result, Status
from rap_exp.api.what_if import WhatIf, WhatIfResults
from rap_exp.problem.problem import Problem
from rap_exp.runtime.number_formats import decimal_difference, format_amount, format_ratio
from rap_exp.runtime.phrases import count
from rap_exp.views.design.description import describe_configuration, format_achieved, format_part
from rap_exp.views.table import Table

MAX_ROWS = 25
_MAX_REGRETS = 12


def format_objective(problem: Problem, result: Result) -> str:
    """Format a result's objective for a table's cell, or say why it has no design."""
    if result.design is None:
        return "no design fits" if result.status is Status.INFEASIBLE else "none found in time"
    shown = (
        format_amount(result.objective or 0)
        if problem.minimize
        else format_achieved(problem, result, brief=True)
    )
    return (
        shown if result.status is Status.OPTIMAL or result.bound is None else f"{shown} (unproven)"
    )


def _relative_loss(problem: Problem, result: Result, baseline: Result) -> float:
    """Return by what share a result is worse than a baseline, or 0 if it is no worse.

    The share is of the objective, or of the failures if the objective is a probability. It is
    infinite for a result that has no design or breaks a rule.
    """
    if result.objective is None or result.faults:
        return math.inf
    if not advice.improves(problem, baseline, result):
        return 0.0
    ours, theirs = result.objective, baseline.objective or 0
    if problem.objective == result.measure:
        ours, theirs = (
            -math.expm1(compared.log_reliability or 0) for compared in (result, baseline)
        )
    return abs(ours / theirs - 1) if theirs else math.inf


def describe_loss(problem: Problem, result: Result, baseline: Result) -> str:
    """Describe what a result loses against a baseline, or which budget or rule it breaks."""
    if result.design is None:
        return ""
    if result.faults:
        for name, budget in problem.budget.items():
            if (over := decimal_difference((result.usage or {})[name], budget)) > 0:
                return f"{format_amount(over, up=True)} over the budget for {name}"
        return f"it then breaks a rule: {result.faults[0]}"
    if (share := _relative_loss(problem, result, baseline)) == 0:
        return "nothing"
    if problem.minimize:
        return (
            f"{format_amount(decimal_difference(result.objective or 0, baseline.objective or 0))} "
            f"more {problem.minimize}"
        )
    if problem.objective != result.measure:
        return f"{100 * share:.3g}% of the {problem.objective}"
    failures = "failures" if result.measure == "reliability" else "downtime"
    if share == math.inf:
        return f"{failures} where there were none"
    return (
        f"{100 * share:.3g}% more {failures}"
        if share < 1
        else f"{format_ratio(1 + share)} the {failures}"
    )


def _describe_omitted(cases: WhatIfResults, listed: int, unlisted: str) -> str:
    """Return a note on the cases that a table omits, whether solved or skipped for lack of time.

    `listed` is how many solved cases are accounted for, and `unlisted` ends "3 more ..." for the
    rest.
    """
    sentences = []
    if (more := len(cases.answers) - listed) > 0:
        sentences.append(f"{more:,} more {unlisted}.")
    if (unsolved := cases.questions - len(cases.answers)) > 0:
        sentences.append(
            f"{unsolved:,} of the {cases.questions:,} cases were left out for want of time; those "
            "of the subsystems that contribute most to failure came first."
        )
    return " ".join(sentences)


def cost_table(
    problem: Problem, optimum: Result, cases: WhatIfResults, change_headers: list[str]
) -> Table:
    """Return a table of what each what-if case loses against the optimum, the largest first.

    `change_headers` are the headings of the columns that describe the change.
    """

    def row(case: WhatIf) -> list[str]:
        """Return the cells of one case."""
        instead = (
            describe_configuration(case.best.design[case.subsystem]) if case.best.design else ""
        )
        changed = [format_part(case.part), instead] if case.part else [instead]
        return [
            case.subsystem,
            *changed,
            format_objective(problem, case.best),
            describe_loss(problem, case.best, optimum),
        ]

    costliest = sorted(
        cases.answers, key=lambda case: -_relative_loss(problem, case.best, optimum)
    )[:MAX_ROWS]
    header = ["Subsystem", *change_headers, f"Best {problem.objective}", "That costs"]
    text_columns = (*range(1 + len(change_headers)), len(header) - 1)
    note = _describe_omitted(cases, len(costliest), "cost less")
    return Table(header, list(map(row, costliest)), text_columns, note)


def regret_table(problem: Problem, result: Result, optimum: Result, cases: WhatIfResults) -> Table:
    """Return a table of the cases of changed failure data in which the design has most regret.

    The regret is how much worse the design under review is than the best design for that data.
    """
    scored = [
        (_relative_loss(problem, what_if.same, what_if.best), what_if, what_if.same)
        for what_if in cases.answers
        if what_if.same
    ]
    worst = sorted((case for case in scored if case[0] > 0), key=lambda case: -case[0])
    rows = [
        [
            what_if.subsystem,
            format_part(what_if.part or ""),
            "twice as often" if (what_if.factor or 0) > 1 else "half as often",
            format_objective(problem, same),
            format_objective(problem, what_if.best),
            describe_loss(problem, same, what_if.best),
        ]
        for _, what_if, same in worst[:_MAX_REGRETS]
    ]
    proven = sum(
        share == 0 and what_if.best.status is Status.OPTIMAL for share, what_if, _ in scored
    )
    note = f"It is the proven optimum in {proven:,} of {count(len(scored), 'case')} solved. "
    if _relative_loss(problem, result, optimum):
        note += f"With the data as stated its regret is {describe_loss(problem, result, optimum)}. "
    note += _describe_omitted(
        cases, len(scored) - len(worst[_MAX_REGRETS:]), "have a smaller regret"
    )
    header = ["Subsystem", "Part", "If it fails", "This design", "Best design", "Regret"]
    return Table(header, rows, (0, 1, 2, 5), note)
