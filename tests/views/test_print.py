"""Figures and tables for a paper, held to real LaTeX."""

import re
import shutil
import subprocess
from itertools import pairwise
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rap_exp import analysis
from rap_exp.results.labels import short_labels, shortest_labels
from rap_exp.tuning.factors import Factor
from rap_exp.views.plots.axes import log_axis, log_axis_with_zero
from rap_exp.views.plots.paper import _STYLE, _build_figure
from rap_exp.views.plots.plot import Contours, Plot
from rap_exp.views.sweep.contours import _factor_axis
from tests.support import machine
from tests.support.in_process import cli, sweep


def compiled(folder, body):
    machine.need(shutil.which("pdflatex"), "pdflatex on the PATH")
    preamble = r"\documentclass[11pt]{article}\usepackage[a4paper,margin=25mm]{geometry}"
    preamble += r"\usepackage{booktabs,graphicx}\begin{document}"
    (folder / "paper.tex").write_text(f"{preamble}\n{body}\n\\end{{document}}\n")
    command = [
        "pdflatex",
        "-interaction=nonstopmode",
        "-halt-on-error",
        "-no-shell-escape",
        "paper",
    ]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    assert not re.findall(r"Overfull.*", (folder / "paper.log").read_text(errors="replace"))


@pytest.mark.system
def test_every_table_and_figure_goes_into_a_paper(tmp_path):
    parts = tmp_path / "$a_50%^.csv"  # Matplotlib would read this as mathematics
    parts.write_text("subsystem,reliability,cost\nA,.9,3\nB,.8,2\nC,.7,1\n")
    grid = "problem=table", f"problem.parts='{parts}'", "problem.budget.cost=12,15", "seed=0,1,2"
    sweep(tmp_path / "s", *grid, "method=dp,ga,tabu", "effort.evaluations=50")
    folders = "--tables", tmp_path / "t", "--figures", tmp_path / "f"
    cli("report", tmp_path / "s", *folders, "--target", "0.5%")
    figures = sorted((tmp_path / "f").glob("*.pdf"))
    kinds = ("convergence_by", "time_to_target_by", "performance_profile_by", "fixed")
    expected = {f"{kind}_{effort}" for kind in kinds for effort in ("evaluations", "seconds")}
    expected |= {"gap_by_instance", "critical_difference", "gap_by_cost", "seconds_by_cost"}
    assert {each.stem for each in figures} == expected
    for figure in figures:
        assert ElementTree.parse(figure.with_suffix(".svg")).getroot().get("width") == "252pt"
        assert re.search(rb"/MediaBox \[ 0 0 252 ", figure.read_bytes())
        assert b"/Type3" not in figure.read_bytes()
    assert "within 0.5% of" in (tmp_path / "f" / "time_to_target_by_seconds.svg").read_text()
    assert r"\textbf{0." in (tmp_path / "t" / "means.tex").read_text()
    lines = [rf"\input{{t/{table.name}}}" for table in (tmp_path / "t").glob("*.tex")]
    lines += [rf"\includegraphics{{f/{figure.name}}}" for figure in figures]
    compiled(tmp_path, "\n\n".join(lines))


@pytest.mark.system
@pytest.mark.parametrize(
    "grid",
    [
        ["method=ga,tabu,tabu_published,matrix_ga,greedy,mwo1,pymoo,dp", "problem=fyffe,bricker"],
        [
            *("method=ga", "method.population=20,40", "method.mutation_rate=0.0125,0.05"),
            *("method.threshold_decay=0.001,0.04", "problem.budget.weight=range(160,190,4)"),
        ],
    ],
    ids=["eight methods", "eight variants"],
)
def test_every_table_fits_an_a4_page(grid, tmp_path):
    sweep(tmp_path / "s", *grid, "effort.evaluations=200", "seed=0,1,2")
    cli("report", tmp_path / "s", "--tables", tmp_path / "t")
    tables = list((tmp_path / "t").glob("*.tex"))
    assert len(tables) >= 7
    compiled(tmp_path, "\n\n".join(rf"\input{{t/{table.name}}}" for table in tables))


@pytest.mark.parametrize(
    "factor",
    [
        Factor("x", 0.00123, 0.00567, log=True),
        Factor("x", 1, 3, log=True, whole=True),
        Factor("x", 1, 6, log=True, whole=True),
        Factor("x", 12_345, 987_654),
    ],
)
def test_the_labels_of_a_contour_plot_do_not_touch(factor):
    axis, ends = _factor_axis(factor), [factor.low, factor.high]
    plot = Plot("", axis, axis, [Contours(ends, ends, np.eye(2) * 1e-4, "gap")])
    with matplotlib.rc_context(_STYLE):
        figure = _build_figure(plot)
        figure.draw_without_rendering()
        boxes = [label.get_window_extent() for label in figure.axes[0].get_xticklabels()]
    assert len(boxes) >= 2 and all(a.x1 < b.x0 for a, b in pairwise(boxes))


@pytest.mark.system
def test_a_name_in_any_script_compiles(tmp_path):
    letters = "".join(map(chr, range(1, 0x250))) + "λ泵≤–—…😀"
    compiled(
        tmp_path, analysis.to_latex(pd.DataFrame({"name": re.findall("(?s).{1,20}", letters)}))
    )


@given(st.floats(1e-12, 1e9), st.floats(0, 12))
def test_a_logarithmic_axis_of_any_length_has_ticks(low, decades):
    axis = log_axis("", [low, low * 10**decades, np.inf, 0])
    assert 2 <= len(set(axis.ticks.values())) <= 6
    assert all(axis.ends[0] <= x <= axis.ends[1] for x in (low, low * 10**decades, *axis.ticks))


@pytest.mark.parametrize("values", [[0.0], [0, 1e-9, 0.1]])
def test_zero_has_a_place_below_every_gap(values):
    axis, zero = log_axis_with_zero("", values)
    assert axis.ticks[zero] == "0" and axis.ends[0] < zero < min([1, *values[1:]])


def test_labels_keep_what_tells_instances_apart():
    labels = [f'my parts#1a cost={cost} front=["cost", "weight"]' for cost in (1, 2)]
    assert short_labels(labels) == (
        ["my parts#1a cost=1", "my parts#1a cost=2"],
        'front=["cost", "weight"]',
    )
    assert shortest_labels([*labels, "fyffe cost=1"])[1:] == ["my parts#1a cost=2", "fyffe"]
