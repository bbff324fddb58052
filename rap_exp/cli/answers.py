"""An engineer's answers, in the terminal."""

from typing import TYPE_CHECKING

from rap_exp.cli.terminal import say, table
from rap_exp.problem.problem import Problem
from rap_exp.questions import advice
from rap_exp.questions.result import Result, Status
from rap_exp.views import design as words
from rap_exp.views.design import amount, figure, why_nothing

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_ROWS = 200


def show_solution(problem: Problem, result: Result) -> None:
    if result.design is None:
        say("\n".join(why_nothing(problem, result)))
        return
    say(words.headline(problem, result) + "\n")
    _show_design(result)
    if problem.budget:
        margins = advice.margins(problem, result) if result.status is Status.OPTIMAL else {}
        table(*words.budget_table(problem, result, margins), left=(0, 4))
    for caution in words.cautions(problem, result):
        say(caution)


def _show_design(result: Result) -> None:
    table(*words.design_table(result), left=(0, 1, 3))


def show_comparison(problem: Problem, yours: Result, optimum: Result | None) -> None:
    say(f"Your design: {words.figures(problem, yours)}.\n")
    _show_design(yours)
    if problem.budget:
        table(*words.budget_table(problem, yours, {}))
    for fault in yours.faults:
        say(f"It breaks a rule: {fault}.")
    if optimum is None:
        say("Give a --budget to compare it with the optimum.")
    elif optimum.design is None:
        say("\n".join(why_nothing(problem, optimum)))
    elif not yours.faults and not advice.improves(problem, optimum, yours):
        proven = optimum.status is Status.OPTIMAL
        say("It is optimal within these budgets." if proven else "No better design was found.")
    else:
        say(f"Within these budgets: {words.headline(problem, optimum)}")
        if gain := words.gain(problem, optimum, yours):
            say(f"Against yours, that is {gain}.")
        say()
        changed = [
            name for name in optimum.design if optimum.design[name] != (yours.design or {})[name]
        ]
        rows = [
            [name, *(words.make_up((r.design or {})[name]) for r in (yours, optimum))]
            for name in changed
        ]
        table(["Subsystem", "Yours", "Optimum"], rows, left=(0, 1, 2))


def show_frontier(problem: Problem, points: "DataFrame") -> None:
    resources = list(points.columns[:-3])
    stride = -(-len(points) // _MOST_ROWS)
    rows = [
        [*(amount(row[name]) for name in resources), figure(row["objective"])]
        for row in points.iloc[::-stride].iloc[::-1].to_dict("records")
    ]
    table([*resources, problem.objective], rows, left=())
    shown = f" One in {stride} is shown." if stride > 1 else ""
    say(f"{len(points):,} designs, each proven the best for what it uses.{shown}")
