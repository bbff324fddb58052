"""The review's what-if tables, each of which solves changed versions of the problem."""

import math

from rap_exp.api import advice
from rap_exp.api.result import Result, Status
from rap_exp.api.what_if import WhatIf, WhatIfResults
from rap_exp.problem.design import NamedDesign
from rap_exp.problem.problem import Problem
from rap_exp.runtime.number_formats import decimal_difference, format_amount, format_estimate
from rap_exp.runtime.phrases import count
from rap_exp.views.design.description import describe_configuration, format_part
from rap_exp.views.design.key_figures import format_achievement, meets_target, objective_label
from rap_exp.views.design.resource_names import resource_name
from rap_exp.views.table import Table

MAX_ROWS = 40
UNSOLVED = "were not solved, to limit the work"


def format_objective(problem: Problem, result: Result) -> str:
    """Format a result's objective for a table's cell, or say why it has no design."""
    if result.design is None:
        if result.status is Status.INFEASIBLE:
            return "no design meets the target" if problem.target else "no design fits"
        return "not known"
    if result.log_reliability == -math.inf:
        return "no design works"
    shown = format_achievement(problem, result)
    shown = format_amount(result.objective or 0) if problem.minimize else shown
    return shown if result.status is Status.OPTIMAL else f"{shown} (not proven)"


def _objective_heading(problem: Problem) -> str:
    """Return the heading of a column of best objectives."""
    if problem.minimize:
        return resource_name(problem, problem.minimize).total
    return f"Best {objective_label(problem)}"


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
        return "This case cannot be solved." * bool(result.cautions)
    if result.faults:
        for resource, budget in problem.budget.items():
            if (over := decimal_difference((result.usage or {})[resource], budget)) > 0:
                name = resource_name(problem, resource)
                return f"{name.amount(over, up=True)} over the budget for {name.noun}"
        is_rule = meets_target(problem, result)
        return f"it breaks a rule: {result.faults[0]}" if is_rule else "it misses the target"
    if (share := _relative_loss(problem, result, baseline)) == 0:
        return "nothing"
    if problem.minimize:
        more = decimal_difference(result.objective or 0, baseline.objective or 0)
        return f"{resource_name(problem, problem.minimize).amount(more)} more"
    if problem.objective != result.measure:
        return f"{format_estimate(100 * share)}% of the {objective_label(problem)}"
    failures = "failures" if result.measure == "reliability" else "downtime"
    if share == math.inf:
        return f"{failures} where there were none"
    if share < 1:
        return f"{format_estimate(100 * share)}% more {failures}"
    return f"{format_estimate(1 + share)} times the {failures}"


def _describe_omitted(cases: WhatIfResults, listed: int, unlisted: str) -> str:
    """Return a note on the cases that a table omits, whether they were solved or not.

    `listed` is how many solved cases are accounted for, and `unlisted` ends "3 more ..." for the
    rest.
    """
    sentences = []
    if (more := len(cases.answers) - listed) > 0:
        sentences.append(f"{more:,} more {unlisted}.")
    if (unsolved := cases.questions - len(cases.answers)) > 0:
        sentences.append(
            f"{unsolved:,} of the {cases.questions:,} cases {UNSOLVED}. Those of the subsystems "
            "that contribute most to failure came first."
        )
    return " ".join(sentences)


def cost_table(
    problem: Problem,
    optimum: Result,
    cases: WhatIfResults,
    change_headers: list[str],
    held: NamedDesign | None = None,
) -> Table:
    """Return a table of what each what-if case loses against the optimum, the largest first.

    `change_headers` are the headings of the columns that describe the change. `held` is the design
    at which the cases hold their subsystems, if they do.
    """

    specs = {spec.name: spec for spec in problem.specs}

    def row(case: WhatIf) -> list[str]:
        """Return the cells of one case."""
        design, spec = held or case.best.design, specs[case.subsystem]
        instead = describe_configuration(design[spec.name], spec.rules) if design else ""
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
    header = ["Subsystem", *change_headers, _objective_heading(problem), "Loss"]
    text_columns = (*range(1 + len(change_headers)), len(header) - 1)
    note = _describe_omitted(cases, len(costliest), "cases lose less")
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
            format_achievement(problem, same),
            format_objective(problem, what_if.best),
            describe_loss(problem, same, what_if.best),
        ]
        for _, what_if, same in worst[:MAX_ROWS]
    ]
    proven = sum(
        share == 0 and what_if.best.status is Status.OPTIMAL for share, what_if, _ in scored
    )
    note = f"This design stays the proven optimum in {proven:,} of {count(len(scored), 'case')}. "
    if _relative_loss(problem, result, optimum):
        note += f"With the data as stated, its loss is {describe_loss(problem, result, optimum)}. "
    note += _describe_omitted(cases, len(scored) - len(worst[MAX_ROWS:]), "cases lose less")
    header = ["Subsystem", "Part", "If it fails", f"This design's {objective_label(problem)}"]
    best = (
        f"{_objective_heading(problem)} of the best design" if problem.minimize else "Best design"
    )
    return Table([*header, best, "Loss with this design"], rows, (0, 1, 2, 5), note.strip())
