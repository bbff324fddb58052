"""The engineer's page: upload a parts table, move the budgets, see the optimum and the frontier."""

import math
import re
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from rap_exp.errors import InputError, LimitError
from rap_exp.files import csv_text
from rap_exp.parts.table import MAX_UNITS, Parts
from rap_exp.problem.problem import OPTION_DEFAULTS, Problem
from rap_exp.questions import advice
from rap_exp.questions.frontier import frontier
from rap_exp.questions.result import Result, Status
from rap_exp.questions.solve import solve
from rap_exp.reading import read_parts
from rap_exp.views import design as words
from rap_exp.views.advice import budget_table, why_nothing
from rap_exp.views.bill import bill_of_materials
from rap_exp.views.curves import frontier_figure
from rap_exp.views.dashboard.widgets import plot, reporting_errors, table, write
from rap_exp.views.diagram import block_diagram

_SUFFIXES = ["csv", "tsv", "txt", "md", "xlsx", "xlsm", "xlsb", "xls", "ods", "yaml", "yml"]
_SECONDS_TO_SOLVE = 10
_FRONTIER_POINTS = 300


def designer_page() -> None:
    upload = st.sidebar.file_uploader("Parts table", _SUFFIXES)
    if upload is None:
        st.subheader("Upload a parts table to find its best design", anchor=False)
        write("Give one row to each part, as CSV or xlsx. Any column of numbers can have a budget.")
        st.code(
            "subsystem,component,reliability,cost\npump,standard,0.90,30\npump,premium,0.97,55\nvalve,ball,0.80,15",
            language=None,
        )
        return
    with st.sidebar.expander("If the file is misread"):
        how: dict[str, Any] = {
            key: st.text_input(label) or None
            for key, label in (
                ("sheet", "Sheet"),
                ("encoding", "Encoding"),
                ("decimal", "Decimal mark"),
            )
        }
        meanings = st.text_area("Columns, as HEADER=meaning on each line (--column)")
        how["column"] = tuple(map(_as_typed, filter(str.strip, meanings.splitlines())))
    with reporting_errors():
        parts = _read(upload.name, upload.getvalue(), how)
        problem = _ask(parts, upload.file_id)
        for line in problem.read_in_words:
            write(line)
        with st.spinner("Solving. The first time, this compiles the solver."):
            result = solve(problem, time_limit=_SECONDS_TO_SOLVE)
        if result.design is None:
            write(" ".join(why_nothing(problem, result, _SECONDS_TO_SOLVE)), "h4")
            for caution in result.cautions:
                write(f"Caution: {caution}")
        else:
            _show(problem, result)


def _as_typed(line: str) -> str:
    """A line may be the option as a question gave it, quotes and all."""
    return line.strip().removeprefix("--column ").strip("'")


@st.cache_resource(max_entries=4, show_spinner=False)
def _read(name: str, content: bytes, how: dict[str, Any]) -> Parts:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"upload{Path(name).suffix.lower()}"
        path.write_bytes(content)
        try:
            parts = read_parts(path, **how)
        except InputError as error:
            raise InputError(str(error).replace(str(path), name)) from None
    notes = tuple(note.replace(str(path), name) for note in parts.notes)
    doubts = (d._replace(text=d.text.replace(str(path), name)) for d in parts.account.doubts)
    return replace(
        parts,
        account=replace(parts.account, doubts=tuple(doubts)),
        source=parts.source.replace(str(path), name),
        notes=notes,
        faults={k: v.replace(str(path), name) for k, v in parts.faults.items()},
    )


def _ask(parts: Parts, upload: str) -> Problem:
    every = [part for subsystem in parts.subsystems for part in subsystem.parts]
    side, options = st.sidebar, dict[str, Any]()
    # To budget a column would settle what it means, so none that is in doubt is chosen unasked.
    meant = {c.key for c in parts.account.columns if c.meaning}
    meant |= {doubt.column for doubt in parts.account.doubts}
    usual = [column for column in parts.columns if column not in meant][:2]
    resources = side.multiselect(
        "Budgets", [*parts.columns, *parts.faults], usual, key=f"resources {upload}"
    )
    budget = {}
    for name in resources:
        least, label = _cheapest(parts, parts.column(name)), re.sub(r"([^\w\s]|_)", r"\\\1", name)
        step = 10.0 ** min(math.floor(math.log10(least)) - 1, 3 if least > 1e4 else 0)
        top = math.ceil(6 * least / step) * step
        budget[name] = round(
            side.slider(
                label,
                0.0,
                top,
                math.ceil(2.5 * least / step) * step,
                step,
                "%.10g",
                key=f"{name} {upload}",
            ),
            12,
        )
    if any(part.reliability is None for part in every):
        time = side.text_input("Mission time", placeholder="Such as 8760h or 5y")
        options["mission_time"] = time.strip() or None
    if any(part.variance is not None for part in every):
        options["alpha"] = side.selectbox(
            "Risk of the lower bound (alpha)", [None, 0.5, 0.1, 0.05, 0.01, 0.001]
        )
    options["max_units"] = side.number_input(
        "Most units in a subsystem", 1, MAX_UNITS, OPTION_DEFAULTS["max_units"]
    )
    options["mixing"] = side.checkbox("A subsystem may mix parts", OPTION_DEFAULTS["mixing"])
    return Problem(parts, budget, warn=False, **options)


def _cheapest(parts: Parts, column: str) -> float:
    """What the least design uses, as a scale for the budget's slider."""
    total = 0.0
    for subsystem in parts.subsystems:
        amounts = [
            abs(p.chain.acquisition_cost if p.chain else p.usage[column]) for p in subsystem.parts
        ]
        total += (subsystem.k or 1) * min(filter(None, amounts), default=0.0)
    return total or 1.0


def _show(problem: Problem, result: Result) -> None:
    assert result.design is not None
    write(words.headline(problem, result), "h3")
    st.html(block_diagram(result.design))
    for remark in (*(f"Caution: {c}" for c in result.cautions), *words.notes(problem, result)):
        write(remark)
    margins = (
        advice.margins(problem, result, _SECONDS_TO_SOLVE)
        if result.status is Status.OPTIMAL
        else {}
    )
    for header, rows in (
        budget_table(problem, result, margins),
        words.design_table(problem, result),
    ):
        if rows:
            table(pd.DataFrame(rows, columns=header))
    bill = csv_text(bill_of_materials(problem, result)).encode("utf-8-sig")
    st.download_button("Download the bill of materials", bill, "design.csv", on_click="ignore")
    if problem.budget and result.status is Status.OPTIMAL:
        st.subheader("Frontier", anchor=False)
        _show_frontier(problem, result, st.selectbox("Against", list(problem.budget)))


def _show_frontier(problem: Problem, result: Result, resource: str) -> None:
    if result.seconds > 0.25 and result.evaluations > 100_000:
        raise LimitError("This problem is too large to trace here. Use rap-exp frontier.")
    top = 1.5 * abs(problem.budget[resource]) or 1.0
    points = frontier(
        problem.with_budget({resource: top}), resource, {resource: top / _FRONTIER_POINTS}
    )
    figure = frontier_figure(points, 1, problem.objective)
    star = {"symbol": "star", "size": 16, "color": "#D55E00"}
    figure.add_scatter(
        x=[(result.usage or {})[resource]], y=[result.objective], marker=star, name="yours"
    )
    st.caption(
        f"Up to {_FRONTIER_POINTS} proven optima, with the other budgets as set. The star is the "
        f"design above."
    )
    plot(figure)
