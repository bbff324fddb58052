"""Prints the answers of the design commands, as text or as data for JSON."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from rap_exp.api import advice
from rap_exp.api.answer import MTTF_SECONDS, Answer
from rap_exp.api.result import Result, Status, plain_amounts
from rap_exp.cli.terminal import print_line, print_stderr, print_table
from rap_exp.problem.problem import Problem
from rap_exp.reading import summary
from rap_exp.runtime.number_formats import (
    decimal_difference,
    format_amount,
    format_number,
    format_probability,
)
from rap_exp.runtime.phrases import count
from rap_exp.views.design import description as words
from rap_exp.views.design.advice_text import budget_table, describe_own_design, explain_no_design
from rap_exp.views.table import Table

if TYPE_CHECKING:
    from pandas import DataFrame

_MAX_ROWS = 200


def answer_as_dict(answer: Answer) -> dict[str, Any]:
    """Return an answer as the dict that `--json` prints."""
    problem, result = answer.problem, answer.result
    data = result.to_dict() | {"weakest": words.weakest_subsystems(problem, result)}
    data["cautions"] = list(answer.cautions)
    if problem.target:
        data["target"] = problem.target
    if answer.mttf is not None:
        data["mttf"] = answer.mttf if math.isfinite(answer.mttf) else None
    elif answer.cut_short:
        print_stderr(*words.describe_mttf(answer))
    # There is no mission time at which to give reliabilities.
    if not problem.objective_function.searchable:
        data |= {"reliability": None, "subsystem_reliability": {}}
    return data


def comparison_as_dict(yours: Answer, optimum: Result | None) -> dict[str, Any]:
    """Return the user's design and the optimum as the dict that `evaluate --json` prints.

    Its `distance` is how much better the optimum's objective is. If that is below 0, the user's
    design breaks a rule.
    """
    problem, result = yours.problem, yours.result
    slack = {
        name: decimal_difference(x, (result.usage or {})[name])
        for name, x in problem.budget.items()
    }
    return answer_as_dict(yours) | {
        "faults": result.faults,
        "slack": plain_amounts(slack),
        "optimum": optimum and answer_as_dict(Answer.of(problem, optimum, MTTF_SECONDS)),
        "distance": optimum and advice.distance(problem, result, optimum),
    }


def show_solution(answer: Answer, seconds: float) -> None:
    """Print the design that `solve` found with its budgets, or why there is none.

    Working out the advice may take up to `seconds`.
    """
    problem, result = answer.problem, answer.result
    _show_target(problem)
    if result.design is None:
        print_line("\n".join(explain_no_design(problem, result, seconds)))
        show_cautions(result.cautions)
        return
    print_line(words.describe_result(problem, result))
    _show_design(answer)
    if problem.budget:
        proven = result.status is Status.OPTIMAL
        margins = advice.margins(problem, result, seconds) if proven else {}
        print_table(budget_table(problem, result, margins))
    for note in (*words.design_notes(problem, result), *result.assumptions):
        print_line(note)


def _show_target(problem: Problem) -> None:
    """Print the target as it was understood, if there is one."""
    if problem.target:
        print_line(f"The target is {words.describe_target(problem)}.")


def _show_design(answer: Answer) -> None:
    """Print a design's outages or its MTTF, its cautions and its table of subsystems."""
    problem, result = answer.problem, answer.result
    for line in words.describe_outages(result) or words.describe_mttf(answer):
        print_line(line)
    show_cautions(answer.cautions)
    print_line()
    print_table(words.design_table(problem, result))


def show_reading(read: dict[str, Any]) -> None:
    """Print the summary of what was read from the table."""
    print_line("\n".join(summary.summary_lines(read)) + "\n")


def show_cautions(cautions: Iterable[str]) -> None:
    """Print each caution on a line of its own."""
    for caution in cautions:
        print_line(f"Caution: {caution}")


def show_comparison(answer: Answer, optimum: Result | None) -> None:
    """Print the user's design, the verdict on it, and where the optimum differs."""
    problem, yours = answer.problem, answer.result
    _show_target(problem)
    print_line(f"Your design: {words.describe_figures(problem, yours)}.")
    _show_design(answer)
    if problem.budget:
        print_table(budget_table(problem, yours, {}))
    lines = describe_own_design(problem, yours, optimum)
    print_line("\n".join(lines))
    if optimum and optimum.design and (yours.faults or advice.improves(problem, optimum, yours)):
        print_line()
        differences = words.difference_rows(problem, yours, optimum)
        print_table(Table.of_text(["Subsystem", "Yours", "Optimum"], differences))


def show_frontier(problem: Problem, points: "DataFrame") -> None:
    """Print a frontier's points as a table, thinned evenly if there are too many."""
    resources = list(points.columns[:-3])
    stride = -(-len(points) // _MAX_ROWS)
    rows = [
        [
            *(format_amount(row[name]) for name in resources),
            _format_objective(problem, row["objective"]),
        ]
        for row in points.iloc[::-stride].iloc[::-1].to_dict("records")
    ]
    print_table(Table([*resources, problem.objective], rows, text_columns=()))
    shown = f" One in {stride} is shown." if stride > 1 else ""
    designs = count(len(points), "design")
    print_line(f"{designs}. Each is proven the best possible without using more resources.{shown}")
    show_cautions((*problem.cautions, *points.attrs.get("cautions", ())))


def _format_objective(problem: Problem, value: float) -> str:
    """Format an objective's value, as a probability if it is one."""
    is_probability = problem.objective == problem.objective_function.measure and 0 < value < 1
    return format_probability(math.log(value)) if is_probability else format_number(value)
