"""The engineer's page: upload, check the table, say what is wanted, and see the answer."""

import shlex
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import streamlit as st

from rap_exp.api import advice
from rap_exp.api.answer import Answer
from rap_exp.api.result import Result, Status
from rap_exp.api.solve import evaluate, solve
from rap_exp.errors import InputError, LimitError
from rap_exp.parts.ambiguity import OpenQuestions
from rap_exp.problem.definition import ProblemDefinition
from rap_exp.problem.present_design import design_in_file, design_in_table, with_table_repairmen
from rap_exp.problem.problem import Problem
from rap_exp.problem.problem_file_text import problem_file_text
from rap_exp.runtime.output_files import csv_text, xlsx_bytes
from rap_exp.runtime.phrases import joined
from rap_exp.views.dashboard.design_form import Question, ask_fixed_subsystems, ask_question
from rap_exp.views.dashboard.design_work import DesignWork
from rap_exp.views.dashboard.table_check import check_table, offer_readings
from rap_exp.views.dashboard.upload import ask_files
from rap_exp.views.dashboard.widgets import (
    reporting_errors,
    show_caution,
    show_figure,
    show_hint,
    show_statements,
    show_svg,
    show_table,
    show_text,
)
from rap_exp.views.design import bill, key_figures
from rap_exp.views.design.advice_text import explain_no_design
from rap_exp.views.design.description import design_notes
from rap_exp.views.design.diagram import MAX_IN_A_FILE, design_svg
from rap_exp.views.design.frontier_figures import trade_off_figure
from rap_exp.views.design.inspection import Inspection
from rap_exp.views.design.resource_names import resource_name
from rap_exp.views.design.review import design_tables
from rap_exp.views.design.review.option_names import without_option_names
from rap_exp.views.design.review.page import ReviewOrigin, review_html
from rap_exp.views.design.trade_off import compute_trade_off, main_resource

_SECONDS = 10  # the time allowed for each of the solve, the advice and the trade-off
_FRONTIER_POINTS = 100


class _Posed(NamedTuple):
    """A complete question: its problem and problem file, and the user's present design if any."""

    problem: Problem
    problem_file: str
    present: Result | None
    present_cautions: tuple[str, ...]


def designer_page() -> None:
    """Show the steps of designing a system, each once the one before it is done."""
    work = DesignWork.current()
    st.subheader("1. Upload your parts", anchor=False)
    ask_files(work)
    if work.table is None or work.awaited:
        return
    st.subheader("2. Check the table", anchor=False)
    if not ((inspection := check_table(work)) and inspection.table):
        return
    st.subheader("3. Say what you want", anchor=False)
    with reporting_errors():
        question = ask_question(work, inspection.table)
        st.subheader("4. See the answer", anchor=False)
        if question.missing:
            show_text(f"The answer needs {joined(question.missing)}.")
            return
        try:
            _answer(work, question, inspection)
        except OpenQuestions as error:
            offer_readings(work, error.ambiguities, "question")


def _answer(work: DesignWork, question: Question, inspection: Inspection) -> None:
    """Solve the question, and show the design or why there is none."""
    inputs = question, work.present
    posed = work.remembered("problem", inputs, lambda: _pose(work, question))
    problem = posed.problem
    if posed.present or problem.fix:
        ask_fixed_subsystems(work, posed.present.design or {} if posed.present else {})
    with st.spinner("Solving. The first time, this compiles the solver."):
        answer = work.remembered(
            "answer",
            inputs,
            lambda: Answer.of(problem, solve(problem, time_limit=_SECONDS), _SECONDS),
        )
    if answer.result.design:
        _show_figures(answer, posed.present)
    else:
        why = work.remembered(
            "why", inputs, lambda: explain_no_design(problem, answer.result, _SECONDS)
        )
        show_text(why[0], "h4")
        show_statements(list(map(without_option_names, why[1:])))
    offer_readings(
        work, [a for a in problem.ambiguities if a not in inspection.ambiguities], "answer"
    )
    texts = {ambiguity.text for ambiguity in problem.ambiguities}
    for caution in (*answer.cautions, *posed.present_cautions):
        if caution not in texts:
            show_caution(without_option_names(caution))
    if any(ambiguity in inspection.ambiguities for ambiguity in problem.ambiguities):
        show_caution("This answer rests on a reading of the table that step 2 asks you to check.")
    _offer_downloads(work, posed, answer)
    if answer.result.design:
        _show_design(work, inputs, answer, posed.present)


def _pose(work: DesignWork, question: Question) -> _Posed:
    """Make the problem of a complete question, and score the present design in it."""
    request = work.request(question.budget, question.options)
    definition = request.define()
    problem = definition.problem()
    text = problem_file_text(request, definition, problem.ambiguities, _problem_file_path(work))
    return _Posed(problem, text, *_score_present(work, definition))


def _score_present(
    work: DesignWork, definition: ProblemDefinition
) -> tuple[Result | None, tuple[str, ...]]:
    """Return the score of the design in the user's file or table, and the cautions about it."""
    try:
        stated = design_in_table(definition) if work.present is None else None
        if work.present:
            stated = with_table_repairmen(definition, design_in_file(definition, work.present))
        problem = definition.problem(fix=None)
        return (
            (evaluate(problem, stated.design), stated.cautions(problem)) if stated else (None, ())
        )
    except InputError as error:
        if work.present:
            raise InputError(str(error)) from None  # its questions are not about the parts table
        return None, ()  # the parts are still usable if the units column is no valid design


def _problem_file_path(work: DesignWork) -> Path:
    """Return the name under which the problem file is offered, which is never the table's own."""
    assert work.table is not None
    table = Path(work.table.name)
    return Path(f"{table.stem}{'_problem' * (work.table.suffix in ('.yaml', '.yml'))}.yaml")


def _show_figures(answer: Answer, present: Result | None) -> None:
    """Show the headline and the key figures, beside those of the present design."""
    problem, result = answer.problem, answer.result
    answers = {"This design": answer}
    answers |= {"Present design": Answer.of(problem, present, _SECONDS)} if present else {}
    show_text(key_figures.headline(problem, result), "h4")
    show_table(key_figures.key_figures(answers))
    notes = [*key_figures.describe_bound(problem, result), *design_tables.describe_faults(answers)]
    show_statements([*notes, *map(without_option_names, design_notes(problem, result))])


def _offer_downloads(work: DesignWork, posed: _Posed, answer: Answer) -> None:
    """Show a button for each file that can be made of the question and its answer."""
    problem, result, name = answer.problem, answer.result, _problem_file_path(work).name
    downloads: dict[str, tuple[str, Callable[[], str | bytes]]] = {}
    if design := result.design:
        command = [
            "rap-exp",
            "solve",
            name,
            *(["--design", work.present.name] if work.present else []),
        ]
        origin = ReviewOrigin(
            problem.table.source,
            dict(file for file in (work.table, work.present) if file),
            shlex.join([*command, "-o", "review.html"]),
            problem.read_in_words,
            "".join(line for line in posed.problem_file.splitlines(True) if line[0] not in "#\n"),
        )
        downloads = {
            "the review": (
                "review.html",
                lambda: review_html(answer, result, posed.present, origin),
            ),
            "the bill as a workbook": (
                "bill.xlsx",
                lambda: xlsx_bytes(bill.bill_for_a_workbook(problem, result), "Design"),
            ),
            "the bill as CSV": (
                "design.csv",
                lambda: csv_text(bill.bill_of_materials(problem, result)).encode("utf-8-sig"),
            ),
            "the diagram": ("diagram.svg", lambda: design_svg(problem, design, MAX_IN_A_FILE)),
        }
    downloads["the problem file"] = name, lambda: posed.problem_file
    with st.container(horizontal=True):
        for what, (file_name, make) in downloads.items():
            st.download_button(f"Download {what}", make, file_name, on_click="ignore")
    show_hint(
        "The problem file saves your work. Keep it beside the table, and upload both to go on."
    )


def _show_design(work: DesignWork, inputs: object, answer: Answer, present: Result | None) -> None:
    """Show what changes from the present design, the diagram, the bill and the trade-off."""
    problem, result = answer.problem, answer.result
    if present:
        show_text("What changes from the present design", "h4")
        lines = key_figures.describe_difference(problem, result, present, "the present design")
        show_text(" ".join(lines))
        show_table(design_tables.changes_table(problem, result, present, "present design"))
    show_text("Block diagram", "h4")
    show_svg(design_svg(problem, result.design or {}))
    show_text("Bill of materials", "h4")
    show_table(bill.bill_table(problem, result))
    is_proven = result.status is Status.OPTIMAL
    if problem.budget:
        margins = work.remembered(
            "margins",
            inputs,
            lambda: advice.margins(problem, result, _SECONDS) if is_proven else {},
        )
        show_text("Budgets", "h4")
        show_table(design_tables.budgets_table(problem, result, margins))
    if problem.resources and is_proven and not problem.continuous:
        designs = {"this design": result} | ({"present design": present} if present else {})
        _show_trade_off(work, inputs, problem, designs)


def _show_trade_off(
    work: DesignWork, inputs: object, problem: Problem, designs: dict[str, Result]
) -> None:
    """Show the best that can be had for each amount of a resource, with some designs marked."""
    show_text("Trade-off", "h4")
    resource, *others = dict.fromkeys([main_resource(problem), *problem.resources])
    if others:
        resource = st.selectbox(
            "Against", [resource, *others], format_func=lambda r: resource_name(problem, r).total
        )
    try:
        curve = work.remembered(
            "trade-off",
            (inputs, resource),
            lambda: compute_trade_off(problem, designs, resource, _FRONTIER_POINTS, _SECONDS),
        )
    except LimitError:
        show_text("This problem is too large for a trade-off here.")
        return
    show_hint(
        "Each point is proven the best possible without using more of this resource, with any "
        "other budgets as they are."
    )
    show_figure(trade_off_figure(curve))
