"""The engineer's page: from a parts table to the best design, its frontier and its review."""

import math

import pandas as pd
import streamlit as st

from rap_exp import clock
from rap_exp.errors import InputError, LimitError
from rap_exp.files import csv_text
from rap_exp.problem.problem import Problem
from rap_exp.questions import advice
from rap_exp.questions.answer import Answer
from rap_exp.questions.frontier import frontier
from rap_exp.questions.result import Result, Status
from rap_exp.questions.solve import evaluate, solve
from rap_exp.views import design as words
from rap_exp.views.advice import budget_table, gain, why_nothing
from rap_exp.views.bill import bill_of_materials
from rap_exp.views.curves import frontier_figure
from rap_exp.views.dashboard import asking, upload
from rap_exp.views.dashboard.widgets import drawing, plot, reporting_errors, table, write
from rap_exp.views.diagram import MOST_IN_A_FILE, diagram
from rap_exp.views.review.page import Origin, review

_SECONDS = 10  # for each of the solve, the advice and the frontier
_FRONTIER_POINTS = 150


def designer_page() -> None:
    if (file := upload.parts_file()) is None:
        return
    how, question = upload.how_to_read(file), ""
    with reporting_errors():
        try:
            _answer(file, how)
        except InputError as error:
            question = str(error)
            raise
    if question:
        upload.offer_answers(file, [question])


def _answer(file: upload.File, how: dict) -> None:
    parts = upload.parts_in(file, how)
    budget, options = asking.ask(parts, file)
    design, design_file = asking.present_design(file, how)
    problem = Problem(parts, budget, warn=False, **options)  # type: ignore[arg-type]
    try:
        present = evaluate(problem, design) if design else None
    except InputError:
        if design_file:
            raise
        present = None
    problem = asking.held(problem, design) if design and present else problem
    with st.spinner("Solving. The first time, this compiles the solver."):
        answer = Answer.of(problem, solve(problem, time_limit=_SECONDS), _SECONDS)
    result = answer.result
    headline = (
        [words.headline(problem, result)]
        if result.design
        else why_nothing(problem, result, _SECONDS)
    )
    write(" ".join(headline), "h3" if result.design else "h4")
    for line in (*words.life(answer), *problem.read_in_words):
        write(line)
    for caution in answer.cautions:
        write(f"Caution: {caution}")
    upload.offer_answers(file, answer.cautions)
    if result.design:
        files = {each.name: each.content for each in (file, design_file) if each}
        command = asking.command(file, how, budget, options, design_file, list(problem.fix or ()))
        _show(answer, present, Origin(file.name, files, command, problem.read_in_words))


def _show(answer: Answer, present: Result | None, origin: Origin) -> None:
    problem, result = answer.problem, answer.result
    design = result.design or {}
    drawing(diagram(problem, design))
    downloads = {
        "the review": ("review.html", lambda: review(answer, result, present, origin)),
        "the bill of materials": (
            "design.csv",
            lambda: csv_text(bill_of_materials(problem, result)).encode("utf-8-sig"),
        ),
        "the diagram": ("diagram.svg", lambda: diagram(problem, design, MOST_IN_A_FILE)),
    }
    with st.container(horizontal=True):
        for what, (name, make) in downloads.items():
            st.download_button(f"Download {what}", make, name, on_click="ignore")
    for note in words.notes(problem, result):
        write(note)
    margins = advice.margins(problem, result, _SECONDS) if result.status is Status.OPTIMAL else {}
    tables = [budget_table(problem, result, margins), words.design_table(problem, result)]
    for header, rows in tables:
        if rows:
            table(pd.DataFrame(rows, columns=header))
    if present:
        st.subheader("Beside the present design", anchor=False)
        better = gain(problem, result, present)
        write(
            f"It has {words.figures(problem, present)}."
            + f" Against that, this is {better}." * bool(better)
        )
        for fault in present.faults:
            write(f"It breaks a rule: {fault}.")
        table(
            pd.DataFrame(
                words.differences(problem, present, result),
                columns=["Subsystem", "Present", "Best"],
            )
        )
    if problem.resources and result.status is Status.OPTIMAL:
        st.subheader("Frontier", anchor=False)
        first = [problem.minimize] if problem.minimize else []
        _show_frontier(
            problem, result, st.selectbox("Against", list(dict.fromkeys([*first, *problem.budget])))
        )


def _show_frontier(problem: Problem, result: Result, resource: str) -> None:
    used, name = (result.usage or {})[resource], problem.aim.objective_name
    top = 1.5 * abs(problem.budget.get(resource, used)) or 1.0
    try:
        with clock.limited(_SECONDS):
            points = frontier(
                problem.with_budget({resource: top}), resource, {resource: top / _FRONTIER_POINTS}
            )
    except LimitError:
        write("This problem is too large to trace here. Use rap-exp frontier.")
        return
    figure, star = (
        frontier_figure(points, 1, name),
        {"symbol": "star", "size": 16, "color": "#D55E00"},
    )
    height = result.details.get("achieved", result.objective)
    height = -math.expm1(result.log_reliability or 0) if name == result.measure else height
    figure.add_scatter(x=[used], y=[height], marker=star, name="this design")
    st.caption(
        f"Up to {_FRONTIER_POINTS} proven optima, with the other budgets as set. "
        "The star is the design above."
    )
    plot(figure)
