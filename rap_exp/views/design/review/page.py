"""The review, section by section. Each slow one has a time, and says what it left out."""

import hashlib
import math
from contextlib import suppress
from datetime import date
from typing import NamedTuple

import numpy as np

from rap_exp import __version__
from rap_exp.api import advice, what_if
from rap_exp.api.answer import Answer
from rap_exp.api.result import Result, Status
from rap_exp.errors import LimitError
from rap_exp.problem.problem import Problem
from rap_exp.runtime import clock
from rap_exp.runtime.phrases import count, joined
from rap_exp.views.design import description as words
from rap_exp.views.design.advice_text import budget_table, gain, verdict
from rap_exp.views.design.bill import bill_of_materials
from rap_exp.views.design.diagram import diagram
from rap_exp.views.design.review import what_if_tables
from rap_exp.views.design.review.assumptions import assumptions
from rap_exp.views.design.review.charts import frontier_chart, survival_chart
from rap_exp.views.design.review.what_if_tables import MOST_ROWS
from rap_exp.views.design.trade_off import main_resource, trade_off
from rap_exp.views.number_formats import amount, chance, duration, rounded
from rap_exp.views.pages import render
from rap_exp.views.table import Table

_MOST_BILL_LINES = 120
_FRONTIER_POINTS = 40
_SECONDS = 2.0  # for each slow section; more where one solve takes long
_UNPROVEN = "compare proven optima, and this problem's was not proven in the time allowed"
_NO_PARTS = "are for a choice among parts, not for reliabilities that are chosen"


class Origin(NamedTuple):
    """How the answer can be had again."""

    name: str
    files: dict[str, bytes]
    command: str
    read: list[str]


def review(answer: Answer, optimum: Result | None, present: Result | None, origin: Origin) -> str:
    """The answer's design is under review: it is the optimum, or else the present design."""
    problem, result = answer.problem, answer.result
    assert result.design is not None
    optimum = optimum if optimum and optimum.design else None
    proven = optimum if optimum and optimum.status is Status.OPTIMAL else None
    other, other_name = (present, "present design")
    if result is present:
        other, other_name = optimum, "optimum" if proven else "best design found"
    effort = optimum.seconds + optimum.setup_seconds if optimum else 0
    seconds = min(max(_SECONDS, 8 * effort), 5 * _SECONDS)
    values = np.array(list(result.subsystems.values()))
    shares = problem.system.criticality(values)
    order = np.argsort(-shares, kind="stable").tolist()
    margins = advice.margins(problem, result, seconds) if result.status is Status.OPTIMAL else {}
    compared = None if problem.continuous else proven
    designs = {"this design": result} | ({other_name: other} if other else {})
    return render(
        "review.html",
        title=origin.name,
        finding=_finding(answer, optimum, present),
        cautions=answer.cautions,
        notes=words.notes(problem, result) if result is optimum else [],
        diagram=diagram(problem, result.design),
        bill=_bill(problem, result),
        budgets=budget_table(problem, result, margins),
        beside=other and _beside(problem, result, other, other_name),
        other=other_name,
        importance=_importance(problem, result, shares, order),
        over_time=_over_time(answer, designs),
        frontier=compared and problem.resources and _frontier(problem, designs, seconds),
        what_if=compared and _what_ifs(problem, result, compared, present, order, seconds),
        left_out=optimum and not compared and (_NO_PARTS if proven else _UNPROVEN),
        read=origin.read,
        assumptions=assumptions(problem),
        hashes={
            name: hashlib.sha256(content).hexdigest() for name, content in origin.files.items()
        },
        command=origin.command,
        made=f"rap-exp {__version__}, {date.today()}",
    )


def _finding(answer: Answer, optimum: Result | None, present: Result | None) -> list[str]:
    problem, result = answer.problem, answer.result
    asked = words.life(answer)
    asked += [f"The target is {problem.target:.16g}."] if problem.target else []
    if result is present:
        lines = [
            f"Your design: {words.figures(problem, result)}.",
            *asked,
            *verdict(problem, result, optimum),
        ]
    else:
        lines = [words.headline(problem, result), *asked]
        if result.status is Status.OPTIMAL:
            better = f"reaches it with less {problem.minimize}" if problem.target else "is better"
            lines.append(f"No design within the budgets and the caps on units {better}.")
        if present:
            better = gain(problem, result, present)
            lines.append(f"The present design has {words.figures(problem, present, brief=True)}.")
            lines += [f"Against that, this is {better}."] * bool(better)
            lines += [f"In the present design, {fault}." for fault in present.faults[:3]]
    if (weakest := words.weakest(problem, result)) and len(weakest) < 4:
        lines.append(f"{joined(weakest)} contribute{'s' * (len(weakest) == 1)} most to failure.")
    return lines


def _bill(problem: Problem, result: Result) -> Table:
    header, *lines, total = bill_of_materials(problem, result)
    columns = len(header) - problem.aim.searchable  # the reliabilities have a table of their own
    rows = [
        [amount(x) if isinstance(x, int | float) else x or "" for x in line[:columns]]
        for line in (*lines[:_MOST_BILL_LINES], total)
    ]
    header = [words.with_unit(problem, t) if t in problem.resources else t for t in header]
    more = len(lines) - _MOST_BILL_LINES
    remark = f"The total counts {more:,} more lines. -o bill.xlsx writes them all." * (more > 0)
    return Table(
        [t if t == "k" else t[:1].upper() + t[1:] for t in header[:columns]], rows, (0, 1), remark
    )


def _beside(problem: Problem, result: Result, other: Result, name: str) -> Table:
    changed = words.differences(problem, result, other)
    rows = [
        [words.with_unit(problem, r), *(amount((each.usage or {})[r]) for each in (result, other))]
        for r in problem.resources
    ]
    rows.append(
        [
            problem.aim.objective_name,
            *(words.achieved(problem, each, brief=True) for each in (result, other)),
        ]
    )
    more = len(changed) - 2 * MOST_ROWS
    remark = (
        f"{more:,} more subsystems differ."
        if more > 0
        else "Subsystems that are alike in both are not listed."
    )
    header = ["", "This design", f"The {name}"]
    return Table(header, [*changed[: 2 * MOST_ROWS], *rows], range(3), remark)


def _importance(problem: Problem, result: Result, shares: np.ndarray, order: list[int]) -> Table:
    names, values = list(result.subsystems), np.array(list(result.subsystems.values()))
    birnbaum, fails = problem.system.importance(values), -math.expm1(result.log_reliability or 0)
    down = ["Downtime a year"] * (result.measure == "availability")
    rows = [
        [names[i], chance(values[i], brief=True), f"{100 * shares[i]:.3g}%", f"{birnbaum[i]:.4g}"]
        + [duration(8760 * fails * shares[i])] * len(down)
        for i in order[: 2 * MOST_ROWS]
    ]
    more = len(order) - len(rows)
    header = [
        "Subsystem",
        words.measure_title(problem),
        "Share of failure",
        "Birnbaum importance",
        *down,
    ]
    return Table(
        header, rows, (0,), f"{more:,} subsystems with smaller shares are not listed." * (more > 0)
    )


def _over_time(answer: Answer, designs: dict[str, Result]) -> str | None:
    problem = answer.problem
    if not answer.mttf or answer.mttf == math.inf or problem.long_run:
        return None
    times = np.linspace(0, max(2.5 * answer.mttf, 1.2 * (problem.mission_time or 0)), 81)
    with suppress(LimitError), clock.limited(2 * _SECONDS):
        curves = {
            name: answer._replace(result=each).survival(times) for name, each in designs.items()
        }
        unit = "hours" if problem.in_hours else "time"
        return survival_chart(
            times, curves, problem.mission_time, f"{unit} (the MTTF is {rounded(answer.mttf)})"
        )
    return None


def _frontier(problem: Problem, designs: dict[str, Result], seconds: float) -> dict[str, str]:
    try:
        found = trade_off(problem, designs, main_resource(problem), _FRONTIER_POINTS, seconds)
    except LimitError:
        return {"remark": f"Left out, as it takes over {seconds:.0f} s. rap-exp frontier gives it."}
    others = " The other budgets stay as they are." * (len(problem.resources) > 1)
    return {
        "chart": frontier_chart(found),
        "remark": f"{count(len(found.points), 'design')}, each proven the best for what it uses. "
        "There may be more between them." + others,
    }


def _what_ifs(
    problem: Problem,
    result: Result,
    optimum: Result,
    present: Result | None,
    order: list[int],
    seconds: float,
) -> dict[str, Table]:
    assert result.design and optimum.design
    found = {}
    if (asked := what_if.doing_without(problem, result.design, order, seconds)).questions:
        found["without"] = what_if_tables.costs(problem, optimum, asked, ["Without", "Instead"])
    if present and present.design:
        names = [problem.subsystems[i].name for i in order if i not in problem.held]
        differing = [name for name in names if present.design[name] != optimum.design[name]]
        if (asked := what_if.holding(problem, present.design, differing, seconds)).questions:
            found["holding"] = what_if_tables.costs(problem, optimum, asked, ["Held at"])
    if not result.faults:
        asked = what_if.regrets(problem, result.design, order, seconds)
        if asked.questions:
            found["regrets"] = what_if_tables.regrets(problem, result, optimum, asked)
    return found
