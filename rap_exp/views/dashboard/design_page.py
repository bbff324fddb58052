"""The engineer's page: from a parts table to the best design, its frontier and its review."""

import streamlit as st

from rap_exp.api import advice
from rap_exp.api.answer import Answer
from rap_exp.api.result import Result, Status
from rap_exp.api.solve import evaluate, solve
from rap_exp.errors import InputError, LimitError
from rap_exp.parts.ambiguity import Ambiguity, OpenQuestions, OptionSetting
from rap_exp.problem.problem import Problem
from rap_exp.runtime.output_files import csv_text
from rap_exp.views.dashboard import design_form, upload
from rap_exp.views.dashboard.widgets import (
    reporting_errors,
    show_caution,
    show_figure,
    show_svg,
    show_table,
    show_text,
)
from rap_exp.views.design import description as words
from rap_exp.views.design.advice_text import budget_table, describe_gain, explain_no_design
from rap_exp.views.design.bill import bill_of_materials
from rap_exp.views.design.diagram import MAX_IN_A_FILE, design_svg
from rap_exp.views.design.frontier_figures import trade_off_figure
from rap_exp.views.design.review.page import ReviewOrigin, review_html
from rap_exp.views.design.trade_off import compute_trade_off, main_resource
from rap_exp.views.table import Table

_SECONDS = 10  # the time allowed for each of the solve, the advice and the frontier
_FRONTIER_POINTS = 150


def designer_page() -> None:
    """Show the page that designs a system, with buttons for any open questions about the table."""
    if (file := upload.ask_parts_file()) is None:
        return
    questions: list[Ambiguity] = []
    with reporting_errors():
        try:
            _solve_and_show(file, upload.ask_read_options(file))
        except OpenQuestions as error:
            questions = error.ambiguities
            raise
    if questions:
        upload.offer_answers(file, questions)


def _solve_and_show(file: upload.Upload, read_settings: list[OptionSetting]) -> None:
    """Read the table, show the form, solve the problem, and show the result."""
    definition = upload.read_definition(file.file, tuple(read_settings))
    budget, options = design_form.ask_problem(definition.table, file)
    definition = definition._replace(budget=budget, options=options)
    problem = definition.problem()
    stated, design_file = design_form.ask_present_design(file, definition)
    try:
        present = evaluate(problem, stated.design) if stated else None
    except InputError:
        if design_file:
            raise
        present = None
    problem = (
        design_form.ask_fixed_subsystems(problem, stated.design) if stated and present else problem
    )
    with st.spinner("Solving. The first time, this compiles the solver."):
        answer = Answer.of(problem, solve(problem, time_limit=_SECONDS), _SECONDS)
    result = answer.result
    headline = (
        [words.describe_result(problem, result)]
        if result.design
        else explain_no_design(problem, result, _SECONDS)
    )
    show_text(" ".join(headline), "h3" if result.design else "h4")
    for line in (*words.describe_mttf(answer), *problem.read_in_words):
        show_text(line)
    for text in (*answer.cautions, *(stated.cautions(problem) if stated and present else ())):
        show_caution(text)
    upload.offer_answers(file, problem.ambiguities)
    if result.design:
        files = dict(source.file for source in (file, design_file) if source)
        command = design_form.equivalent_command(
            file, read_settings, budget, options, design_file, list(problem.fix or ())
        )
        _show_design(
            answer, present, ReviewOrigin(file.file.name, files, command, problem.read_in_words)
        )


def _show_design(answer: Answer, present: Result | None, origin: ReviewOrigin) -> None:
    """Show a design's diagram, downloads, tables and frontier, and compare the present design."""
    problem, result = answer.problem, answer.result
    design = result.design or {}
    show_svg(design_svg(problem, design))
    downloads = {
        "the review": ("review.html", lambda: review_html(answer, result, present, origin)),
        "the bill of materials": (
            "design.csv",
            lambda: csv_text(bill_of_materials(problem, result)).encode("utf-8-sig"),
        ),
        "the diagram": ("diagram.svg", lambda: design_svg(problem, design, MAX_IN_A_FILE)),
    }
    with st.container(horizontal=True):
        for what, (name, make) in downloads.items():
            st.download_button(f"Download {what}", make, name, on_click="ignore")
    for note in words.design_notes(problem, result):
        show_text(note)
    margins = advice.margins(problem, result, _SECONDS) if result.status is Status.OPTIMAL else {}
    tables = [budget_table(problem, result, margins), words.design_table(problem, result)]
    for table in tables:
        if table.rows:
            show_table(table)
    if present:
        st.subheader("Beside the present design", anchor=False)
        better = describe_gain(problem, result, present)
        show_text(
            f"It has {words.describe_figures(problem, present, brief=True)}."
            + f" Against that, this is {better}." * bool(better)
        )
        for fault in present.faults:
            show_text(f"It breaks a rule: {fault}.")
        differences = words.difference_rows(problem, present, result)
        show_table(Table.of_text(["Subsystem", "Present", "Best"], differences))
    if problem.resources and result.status is Status.OPTIMAL and not problem.continuous:
        _show_frontier(problem, {"this design": result} | ({"present": present} if present else {}))


def _show_frontier(problem: Problem, designs: dict[str, Result]) -> None:
    """Show the frontier of a resource that the user picks, with the given designs marked."""
    st.subheader("Frontier", anchor=False)
    resource = st.selectbox(
        "Against", list(dict.fromkeys([main_resource(problem), *problem.resources]))
    )
    try:
        curve = compute_trade_off(problem, designs, resource, _FRONTIER_POINTS, _SECONDS)
    except LimitError:
        show_text("This problem is too large to trace here. Use rap-exp frontier.")
        return
    st.caption("Proven optima, with the other budgets as set.")
    show_figure(trade_off_figure(curve))
