"""Building the review page. Each slow section has a time limit, and says what it left out."""

import hashlib
import math
from contextlib import suppress
from datetime import date
from typing import NamedTuple

import numpy as np

from rap_exp import __version__
from rap_exp.api import advice, what_if
from rap_exp.api.answer import Answer
from rap_exp.api.importance import subsystem_importance
from rap_exp.api.result import Result, Status
from rap_exp.errors import LimitError
from rap_exp.problem.problem import Problem
from rap_exp.runtime import clock
from rap_exp.runtime.number_formats import (
    format_amount,
    format_duration,
    format_probability,
    format_rounded,
)
from rap_exp.runtime.phrases import count, joined
from rap_exp.views.design import description as words
from rap_exp.views.design.advice_text import budget_table, describe_gain, describe_own_design
from rap_exp.views.design.bill import bill_of_materials
from rap_exp.views.design.diagram import design_svg
from rap_exp.views.design.review import what_if_tables
from rap_exp.views.design.review.assumptions import describe_assumptions
from rap_exp.views.design.review.charts import frontier_chart, survival_chart
from rap_exp.views.design.review.what_if_tables import MAX_ROWS
from rap_exp.views.design.trade_off import compute_trade_off, main_resource
from rap_exp.views.pages import render
from rap_exp.views.table import Table

_MAX_BILL_LINES = 120
_FRONTIER_POINTS = 40
_SECONDS = 2.0  # the time for each slow section; it is raised if one solve takes long
_UNPROVEN = "compare proven optima, and this problem's was not proven in the time allowed"
_NO_PARTS = "are for a choice among parts, not for reliabilities that are chosen"


class ReviewOrigin(NamedTuple):
    """Where a review's answer came from, so that a reader can reproduce it.

    Attributes:
        name: The name of the input, for the title.
        files: The contents of each input file by name, whose hashes the review lists.
        command: The command line that repeats the review.
        read: Sentences that say how the input was read.
    """

    name: str
    files: dict[str, bytes]
    command: str
    read: list[str]


def review_html(
    answer: Answer, optimum: Result | None, present: Result | None, origin: ReviewOrigin
) -> str:
    """Return the HTML of a design review.

    Args:
        answer: The design under review, whose result is either `optimum` or `present`.
        optimum: The result of solving the problem, if it was solved.
        present: The score of the user's present design, if there is one.
        origin: Where the answer came from.
    """
    problem, result = answer.problem, answer.result
    assert result.design is not None
    optimum = optimum if optimum and optimum.design else None
    proven = optimum if optimum and optimum.status is Status.OPTIMAL else None
    other, other_name = (present, "present design")
    if result is present:
        other, other_name = optimum, "optimum" if proven else "best design found"
    solve_seconds = optimum.seconds + optimum.setup_seconds if optimum else 0
    seconds = min(max(_SECONDS, 8 * solve_seconds), 5 * _SECONDS)
    shares = subsystem_importance(problem, result).criticality
    order = np.argsort(-shares, kind="stable").tolist()
    margins = advice.margins(problem, result, seconds) if result.status is Status.OPTIMAL else {}
    compared = None if problem.continuous else proven
    designs = {"this design": result} | ({other_name: other} if other else {})
    return render(
        "review.html",
        title=origin.name,
        finding=_describe_finding(answer, optimum, present),
        cautions=answer.cautions,
        notes=words.design_notes(problem, result) if result is optimum else [],
        diagram=design_svg(problem, result.design),
        bill=_bill_table(problem, result),
        budgets=budget_table(problem, result, margins),
        beside=other and _comparison_table(problem, result, other, other_name),
        other=other_name,
        importance=_importance_table(problem, result, shares, order),
        over_time=_reliability_chart(answer, designs),
        frontier=compared and problem.resources and _frontier_section(problem, designs, seconds),
        what_if=compared and _what_if_sections(problem, result, compared, present, order, seconds),
        left_out=optimum and not compared and (_NO_PARTS if proven else _UNPROVEN),
        read=origin.read,
        assumptions=describe_assumptions(problem),
        hashes={
            name: hashlib.sha256(content).hexdigest() for name, content in origin.files.items()
        },
        command=origin.command,
        made=f"rap-exp {__version__}, {date.today()}",
    )


def _describe_finding(answer: Answer, optimum: Result | None, present: Result | None) -> list[str]:
    """Return the review's opening sentences, of which the first is its headline."""
    problem, result = answer.problem, answer.result
    context = words.describe_mttf(answer)
    context += [f"The target is {problem.target:.16g}."] if problem.target else []
    if result is present:
        lines = [
            f"Your design: {words.describe_figures(problem, result)}.",
            *context,
            *describe_own_design(problem, result, optimum),
        ]
    else:
        lines = [words.describe_result(problem, result), *context]
        if result.status is Status.OPTIMAL:
            better = f"reaches it with less {problem.minimize}" if problem.target else "is better"
            lines.append(f"No design within the budgets and the caps on units {better}.")
        if present:
            better = describe_gain(problem, result, present)
            lines.append(
                f"The present design has {words.describe_figures(problem, present, brief=True)}."
            )
            lines += [f"Against that, this is {better}."] * bool(better)
            lines += [f"In the present design, {fault}." for fault in present.faults[:3]]
    if (weakest := words.weakest_subsystems(problem, result)) and len(weakest) < 4:
        lines.append(f"{joined(weakest)} contribute{'s' * (len(weakest) == 1)} most to failure.")
    return lines


def _bill_table(problem: Problem, result: Result) -> Table:
    """Return the bill of materials as a table for the page, cut to a readable length."""
    header, *lines, total = bill_of_materials(problem, result)
    columns = (
        len(header) - problem.objective_function.searchable
    )  # the reliabilities have a table of their own
    rows = [
        [format_amount(x) if isinstance(x, int | float) else x or "" for x in line[:columns]]
        for line in (*lines[:_MAX_BILL_LINES], total)
    ]
    header = [words.format_resource(problem, t) if t in problem.resources else t for t in header]
    more = len(lines) - _MAX_BILL_LINES
    note = f"The total counts {more:,} more lines. -o bill.xlsx writes them all." * (more > 0)
    return Table(
        [t if t == "k" else t[:1].upper() + t[1:] for t in header[:columns]], rows, (0, 1), note
    )


def _comparison_table(problem: Problem, result: Result, other: Result, name: str) -> Table:
    """Return a table that compares the design with another, which is called `name`."""
    changed = words.difference_rows(problem, result, other)
    rows = [
        [
            words.format_resource(problem, r),
            *(format_amount((design.usage or {})[r]) for design in (result, other)),
        ]
        for r in problem.resources
    ]
    rows.append(
        [
            problem.objective_function.name,
            *(words.format_achieved(problem, design, brief=True) for design in (result, other)),
        ]
    )
    more = len(changed) - 2 * MAX_ROWS
    note = (
        f"{more:,} more subsystems differ."
        if more > 0
        else "Subsystems that are alike in both are not listed."
    )
    header = ["", "This design", f"The {name}"]
    return Table(header, [*changed[: 2 * MAX_ROWS], *rows], range(3), note)


def _importance_table(
    problem: Problem, result: Result, shares: np.ndarray, order: list[int]
) -> Table:
    """Return a table of the subsystems' shares of failure and Birnbaum importances, in `order`."""
    names, values = list(result.subsystems), np.array(list(result.subsystems.values()))
    birnbaum = subsystem_importance(problem, result).birnbaum
    fails = -math.expm1(result.log_reliability or 0)
    down = ["Downtime a year"] * (result.measure == "availability")
    rows = [
        [
            names[i],
            format_probability(values[i], brief=True),
            f"{100 * shares[i]:.3g}%",
            f"{birnbaum[i]:.4g}",
        ]
        + [format_duration(8760 * fails * shares[i])] * len(down)
        for i in order[: 2 * MAX_ROWS]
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


def _reliability_chart(answer: Answer, designs: dict[str, Result]) -> str | None:
    """Return an SVG chart of the designs' reliability over time.

    Return None if there is no finite MTTF, if the measure is long-run availability, or if the
    curves take too long.
    """
    problem = answer.problem
    if not answer.mttf or answer.mttf == math.inf or problem.long_run:
        return None
    times = np.linspace(0, max(2.5 * answer.mttf, 1.2 * (problem.mission_time or 0)), 81)
    with suppress(LimitError), clock.limited(2 * _SECONDS):
        curves = {
            name: answer._replace(result=result).survival(times) for name, result in designs.items()
        }
        unit = "hours" if problem.in_hours else "time"
        return survival_chart(
            times,
            curves,
            problem.mission_time,
            f"{unit} (the MTTF is {format_rounded(answer.mttf)})",
        )
    return None


def _frontier_section(
    problem: Problem, designs: dict[str, Result], seconds: float
) -> dict[str, str]:
    """Return the frontier section's "remark", and its "chart" if that took under `seconds`."""
    try:
        curve = compute_trade_off(
            problem, designs, main_resource(problem), _FRONTIER_POINTS, seconds
        )
    except LimitError:
        return {"remark": f"Left out, as it takes over {seconds:.0f} s. rap-exp frontier gives it."}
    others = " The other budgets stay as they are." * (len(problem.resources) > 1)
    return {
        "chart": frontier_chart(curve),
        "remark": f"{count(len(curve.points), 'design')}, each proven the best for what it uses. "
        "There may be more between them." + others,
    }


def _what_if_sections(
    problem: Problem,
    result: Result,
    optimum: Result,
    present: Result | None,
    order: list[int],
    seconds: float,
) -> dict[str, Table]:
    """Return the what-if tables that apply, under the keys "without", "holding" and "regrets".

    `order` lists the subsystems in the order in which to try them, and each table may take
    `seconds`.
    """
    assert result.design and optimum.design
    tables = {}
    if (cases := what_if.doing_without(problem, result.design, order, seconds)).questions:
        tables["without"] = what_if_tables.cost_table(
            problem, optimum, cases, ["Without", "Instead"]
        )
    if present and present.design:
        names = [problem.subsystems[i].name for i in order if i not in problem.fixed_choices]
        differing = [name for name in names if present.design[name] != optimum.design[name]]
        if (cases := what_if.holding(problem, present.design, differing, seconds)).questions:
            tables["holding"] = what_if_tables.cost_table(problem, optimum, cases, ["Held at"])
    if not result.faults:
        cases = what_if.regrets(problem, result.design, order, seconds)
        if cases.questions:
            tables["regrets"] = what_if_tables.regret_table(problem, result, optimum, cases)
    return tables
