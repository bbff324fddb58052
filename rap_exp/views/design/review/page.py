"""Building the review page. No part of it depends on a clock, so one input gives one document."""

import hashlib
import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from rap_exp import __version__
from rap_exp.api import advice, what_if
from rap_exp.api.answer import Answer
from rap_exp.api.counted_solver import EVALUATIONS_PER_SOLVE
from rap_exp.api.importance import subsystem_importance
from rap_exp.api.result import Result, Status
from rap_exp.errors import LimitError
from rap_exp.problem.problem import Problem
from rap_exp.runtime.phrases import count, joined
from rap_exp.views.design import description, key_figures
from rap_exp.views.design.bill import bill_table
from rap_exp.views.design.diagram import design_svg
from rap_exp.views.design.review import design_tables, what_if_tables
from rap_exp.views.design.review.assumptions import describe_assumptions
from rap_exp.views.design.review.charts import frontier_chart, survival_chart
from rap_exp.views.design.review.failure_data import demand_table, failure_data_table
from rap_exp.views.design.review.option_names import without_option_names
from rap_exp.views.design.trade_off import compute_trade_off, main_resource
from rap_exp.views.pages import render
from rap_exp.views.table import Table

_FRONTIER_POINTS = 40


class ReviewOrigin(NamedTuple):
    """Where a review's answer came from, so that a reader can reproduce it.

    Attributes:
        name: The name of the input, for the title.
        files: The contents of each input file by name, whose hashes the review lists.
        command: The command line that repeats the review.
        read: Sentences that say how the input was read.
        problem_file: The text of the problem file that `command` reads, if the user may lack it.
    """

    name: str
    files: dict[str, bytes]
    command: str
    read: list[str]
    problem_file: str = ""


class _Section(NamedTuple):
    """One section of a review: its title, a sentence that explains it, and a table or a chart."""

    title: str
    explanation: str
    table: Table | None = None
    chart: str = ""  # as SVG
    has_total: bool = False  # whether the table's last row is a total


def review_html(
    answer: Answer,
    optimum: Result | None,
    present: Result | None,
    origin: ReviewOrigin,
    unlimited: bool = False,
) -> str:
    """Return the HTML of a design review.

    Args:
        answer: The design under review, whose result is either `optimum` or `present`.
        optimum: The result of solving the problem, if it was solved.
        present: The score of the user's present design, if there is one.
        origin: Where the answer came from.
        unlimited: Whether to solve every what-if case, and not only those within a count of work.
    """
    problem, result = answer.problem, answer.result
    assert result.design is not None
    optimum = optimum if optimum and optimum.design else None
    is_users = result is present
    other, other_name = present, "present design"
    if is_users:
        is_proven = optimum and optimum.status is Status.OPTIMAL
        other, other_name = optimum, "optimum" if is_proven else "best design found"
    answers = {"This design": Answer.of(problem, result) if answer.cut_short else answer}
    answers |= {other_name.capitalize(): Answer.of(problem, other)} if other else {}
    shares = subsystem_importance(problem, result).criticality
    order = np.argsort(-shares, kind="stable").tolist()
    notes = [] if is_users else description.design_notes(problem, result)
    notes += _describe_weakest(problem, result)
    sections = [
        *_design_sections(problem, result, shares, order, unlimited),
        *_survival_section(answers),
        *_analysis_sections(answers, optimum, present, order, unlimited),
    ]
    return render(
        "review.html",
        title=origin.name,
        headline=key_figures.headline(problem, result, is_users),
        bound=[] if is_users else key_figures.describe_bound(problem, result),
        figures=key_figures.key_figures(answers),
        cautions=[without_option_names(caution) for caution in answer.cautions],
        notes=[*design_tables.describe_faults(answers), *map(without_option_names, notes)],
        other=other_name,
        is_users=is_users,
        difference=other
        and key_figures.describe_difference(problem, result, other, f"the {other_name}"),
        changes=other and design_tables.changes_table(problem, result, other, other_name),
        diagram=design_svg(problem, result.design),
        sections=sections,
        assumptions=[
            *describe_assumptions(problem, description.is_repair_unlimited(problem, result)),
            *map(without_option_names, result.assumptions),
        ],
        read=origin.read,
        full_cautions=[text for text in answer.cautions if without_option_names(text) != text],
        is_abridged=any(s.table and what_if_tables.UNSOLVED in s.table.note for s in sections),
        hashes={name: hashlib.sha256(data).hexdigest() for name, data in origin.files.items()},
        command=origin.command,
        problem_file=origin.problem_file,
        version=__version__,
    )


def _describe_weakest(problem: Problem, result: Result) -> list[str]:
    """Return a sentence on which subsystems contribute most to failure, if only a few do."""
    weakest = description.weakest_subsystems(problem, result)
    loss = "the downtime" if problem.long_run else "failure"
    verb = "contributes" if len(weakest) == 1 else "contribute"
    return [f"{joined(weakest)} {verb} most to {loss}."] if 0 < len(weakest) < 4 else []


def _design_sections(
    problem: Problem, result: Result, shares: np.ndarray, order: list[int], unlimited: bool
) -> Iterator[_Section]:
    """Yield the sections that describe the design itself."""
    yield _Section(
        "Bill of materials",
        "This table lists what the design is built of.",
        bill_table(problem, result),
        has_total=bool(problem.resources),
    )
    if problem.budget:
        effort = None if unlimited else EVALUATIONS_PER_SOLVE
        is_proven = result.status is Status.OPTIMAL
        margins = advice.margins(problem, result, math.inf, effort) if is_proven else {}
        more = ", and what a larger budget would buy" * bool(margins)
        yield _Section(
            "Budgets",
            f"This table shows how much of each budget the design uses{more}.",
            design_tables.budgets_table(problem, result, margins),
        )
    yield _Section(
        "Failure and repair data",
        "Every figure in this review rests on this data, which includes the parts that were not "
        "chosen.",
        failure_data_table(problem, result),
    )
    for curve in {rules.demand_curve: None for rules in problem.rules if rules.demand_curve}:
        yield _Section(
            "Demand",
            "This table gives each level of the demand, and how much of the time it lasts.",
            demand_table(problem, curve),
        )
    loss = "downtime" if problem.long_run else "failures"
    yield _Section(
        "Where failure comes from",
        f"This table ranks the subsystems by the share of the system's {loss} that would go if the "
        "subsystem never failed.",
        design_tables.importance_table(problem, result, shares, order),
    )


def _survival_section(answers: dict[str, Answer]) -> Iterator[_Section]:
    """Yield the chart of the designs' reliability over time, if they have a finite MTTF."""
    answer = next(iter(answers.values()))
    problem = answer.problem
    if not answer.mttf or answer.mttf == math.inf or problem.long_run:
        return
    times = np.linspace(0, max(2.5 * answer.mttf, 1.2 * (problem.mission_time or 0)), 81)
    with suppress(LimitError):
        curves = {n.lower(): a.survival(times) for n, a in answers.items() if a.mttf is not None}
        yield _Section(
            "Reliability over time",
            "This chart shows the probability that the system has not yet failed.",
            chart=survival_chart(
                times, curves, problem.mission_time, "hours" if problem.in_hours else "time"
            ),
        )


def _analysis_sections(
    answers: dict[str, Answer],
    optimum: Result | None,
    present: Result | None,
    order: list[int],
    unlimited: bool,
) -> Iterator[_Section]:
    """Yield the trade-off and the what-if analyses, or one section on why there are none.

    `order` lists the subsystems in the order in which to try them.
    """
    problem, result, *_ = next(iter(answers.values()))
    if optimum is None:
        return
    if problem.continuous or optimum.status is not Status.OPTIMAL:
        why = "compare proven optima, and the optimum of this problem was not proven"
        why = "need a choice among listed parts" if problem.continuous else why
        yield _Section("Left out", f"There is no trade-off and no what-if, since they {why}.")
        return
    assert result.design and optimum.design
    if problem.resources:
        yield _frontier_section(
            problem, {n.lower(): a.result for n, a in answers.items()}, unlimited
        )
    cases = what_if.doing_without(
        problem, result.design, order, optimum=optimum, unlimited=unlimited
    )
    if cases.questions:
        yield _Section(
            "Doing without a part",
            "Each row gives the best design of the whole system if one chosen part cannot be had.",
            what_if_tables.cost_table(problem, optimum, cases, ["Without", "It then has"]),
        )
    if present and present.design:
        names = [problem.subsystems[i].name for i in order if i not in problem.fixed_choices]
        differing = [name for name in names if present.design[name] != optimum.design[name]]
        cases = what_if.holding(problem, present.design, differing, unlimited=unlimited)
        if cases.questions:
            yield _Section(
                "Holding a subsystem as it is",
                "Each row gives the best design of the whole system if one subsystem stays as it "
                "is at present.",
                what_if_tables.cost_table(problem, optimum, cases, ["Held at"], present.design),
            )
    if not result.faults:
        cases = what_if.regrets(problem, result.design, order, optimum=optimum, unlimited=unlimited)
        if cases.questions:
            yield _Section(
                "How much rests on the data",
                "This table lists the cases in which another design would be better if one chosen "
                "part failed twice as often as stated, or any one part half as often.",
                what_if_tables.regret_table(problem, result, optimum, cases),
            )


def _frontier_section(problem: Problem, designs: dict[str, Result], unlimited: bool) -> _Section:
    """Return the chart of the best that can be had for each amount of the main resource."""
    title, resource = "Trade-off", main_resource(problem)
    try:
        curve = compute_trade_off(problem, designs, resource, _FRONTIER_POINTS, unlimited=unlimited)
    except LimitError:
        return _Section(title, "It is left out, since larger budgets allow too many designs.")
    others = ", with the other budgets as they are" * (len(problem.resources) > 1)
    return _Section(
        title,
        f"This chart shows {count(len(curve.points), 'design')}, each proven the best for what it "
        f"uses{others}. There may be more between them.",
        chart=frontier_chart(curve),
    )
