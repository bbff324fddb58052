"""An engineer's answers, in the terminal."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from rap_exp import clock
from rap_exp.cli.terminal import remark, say, table
from rap_exp.errors import LimitError
from rap_exp.problem.problem import Problem
from rap_exp.questions import advice
from rap_exp.questions.result import Result, Status
from rap_exp.questions.solve import mttf
from rap_exp.reading import summary
from rap_exp.views import design as words
from rap_exp.views.advice import budget_table, gain, why_nothing
from rap_exp.views.numbers import amount, figure, rounded

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_ROWS = 200


class Answer(NamedTuple):
    """A result, with what is worked out only for people: a sweep would not wait for it."""

    problem: Problem
    result: Result
    mttf: float | None
    seconds: float  # that this took

    @classmethod
    def of(cls, problem: Problem, result: Result, seconds: float = math.inf) -> "Answer":
        began, life = clock.now(), None
        try:
            with clock.limited(seconds):
                life = mttf(problem, result.design) if result.design else None
        except LimitError:
            remark("The MTTF could not be worked out within the limits.")
        return cls(problem, result, life, clock.now() - began)

    def to_dict(self) -> dict[str, Any]:
        found = self.result.to_dict() | {"weakest": words.weakest(self.problem, self.result)}
        if self.mttf is not None:
            found["mttf"] = self.mttf if math.isfinite(self.mttf) else None
        if not self.problem.aim.searchable:  # there is no mission for these to be over
            found |= {"reliability": None, "subsystem_reliability": {}}
        return found


def show_solution(answer: Answer, seconds: float) -> None:
    """Advice may take so many seconds."""
    problem, result = answer.problem, answer.result
    if result.design is None:
        say("\n".join(why_nothing(problem, result, seconds)))
        show_cautions(result.cautions)
        return
    say(words.headline(problem, result))
    _show_design(answer)
    if problem.budget:
        proven = result.status is Status.OPTIMAL
        margins = advice.margins(problem, result, seconds) if proven else {}
        table(*budget_table(problem, result, margins), left=(0, 4))
    for note in words.notes(problem, result):
        say(note)


def _show_design(answer: Answer) -> None:
    problem, result = answer.problem, answer.result
    if answer.mttf is not None and problem.aim.searchable:
        unit = " hours" if problem.in_hours else ", in the unit of the mission time and the rates"
        say(f"Its MTTF is {rounded(answer.mttf)}{unit}.")
    show_cautions(result.cautions)
    say()
    table(*words.design_table(problem, result), left=(0, 1, 3))


def show_reading(read: dict[str, Any]) -> None:
    say("\n".join(summary.as_lines(read)) + "\n")


def show_cautions(cautions: Iterable[str]) -> None:
    for caution in cautions:
        say(f"Caution: {caution}")


def show_comparison(answer: Answer, optimum: Result | None) -> None:
    problem, yours = answer.problem, answer.result
    say(f"Your design: {words.figures(problem, yours)}.")
    _show_design(answer)
    if problem.budget:
        table(*budget_table(problem, yours, {}))
    for fault in yours.faults:
        say(f"It breaks a rule: {fault}.")
    if optimum is None:
        needed = "--budget" if problem.aim.searchable else "--mission-time"
        say(f"Give a {needed} to compare it with the optimum.")
    elif optimum.design is None:
        say("\n".join(why_nothing(problem, optimum)))
    elif not yours.faults and not advice.improves(problem, optimum, yours):
        proven = optimum.status is Status.OPTIMAL
        say("It is optimal within these budgets." if proven else "No better design was found.")
    else:
        say(f"Within these budgets: {words.headline(problem, optimum)}")
        if better := gain(problem, optimum, yours):
            say(f"Against yours, that is {better}.")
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
    show_cautions(problem.cautions)
