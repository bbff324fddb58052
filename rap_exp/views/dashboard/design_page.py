"""The engineer's page: from a parts table to the best design, its frontier and its review."""

import streamlit as st

from rap_exp.api import advice
from rap_exp.api.answer import Answer
from rap_exp.api.result import Result, Status
from rap_exp.api.solve import evaluate, solve
from rap_exp.errors import InputError, LimitError
from rap_exp.parts.ambiguity import Ambiguity, OpenQuestions, Setting
from rap_exp.problem.problem import Problem
from rap_exp.runtime.output_files import csv_text
from rap_exp.views.dashboard import design_form, upload
from rap_exp.views.dashboard.widgets import (
    caution,
    drawing,
    plot,
    reporting_errors,
    show_table,
    write,
)
from rap_exp.views.design import description as words
from rap_exp.views.design.advice_text import budget_table, gain, why_nothing
from rap_exp.views.design.bill import bill_of_materials
from rap_exp.views.design.diagram import MOST_IN_A_FILE, diagram
from rap_exp.views.design.frontier_figures import trade_off_figure
from rap_exp.views.design.review.page import Origin, review
from rap_exp.views.design.trade_off import main_resource, trade_off
from rap_exp.views.table import Table

_SECONDS = 10  # the time allowed for each of the solve, the advice and the frontier
_FRONTIER_POINTS = 150


def designer_page() -> None:
    """Show the page that designs a system, with buttons for any open questions about the table."""
    if (file := upload.parts_file()) is None:
        return
    questions: list[Ambiguity] = []
    with reporting_errors():
        try:
            _answer(file, upload.how_to_read(file))
        except OpenQuestions as error:
            questions = error.ambiguities
            raise
    if questions:
        upload.offer_answers(file, questions)


def _answer(file: upload.Upload, read_settings: list[Setting]) -> None:
    """Read the table, show the form, solve the problem, and show the result."""
    definition = upload.definition_of(file.file, tuple(read_settings))
    budget, options = design_form.ask(definition.table, file)
    definition = definition._replace(budget=budget, options=options)
    problem = definition.problem()
    stated, design_file = design_form.present_design(file, definition)
    try:
        present = evaluate(problem, stated.design) if stated else None
    except InputError:
        if design_file:
            raise
        present = None
    problem = design_form.held(problem, stated.design) if stated and present else problem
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
    for text in (*answer.cautions, *(stated.cautions(problem) if stated and present else ())):
        caution(text)
    upload.offer_answers(file, problem.ambiguities)
    if result.design:
        files = dict(source.file for source in (file, design_file) if source)
        command = design_form.command(
            file, read_settings, budget, options, design_file, list(problem.fix or ())
        )
        _show(answer, present, Origin(file.file.name, files, command, problem.read_in_words))


def _show(answer: Answer, present: Result | None, origin: Origin) -> None:
    """Show a design's diagram, downloads, tables and frontier, and compare the present design."""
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
    for table in tables:
        if table.rows:
            show_table(table)
    if present:
        st.subheader("Beside the present design", anchor=False)
        better = gain(problem, result, present)
        write(
            f"It has {words.figures(problem, present, brief=True)}."
            + f" Against that, this is {better}." * bool(better)
        )
        for fault in present.faults:
            write(f"It breaks a rule: {fault}.")
        differences = words.differences(problem, present, result)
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
        curve = trade_off(problem, designs, resource, _FRONTIER_POINTS, _SECONDS)
    except LimitError:
        write("This problem is too large to trace here. Use rap-exp frontier.")
        return
    st.caption("Proven optima, with the other budgets as set.")
    plot(trade_off_figure(curve))
