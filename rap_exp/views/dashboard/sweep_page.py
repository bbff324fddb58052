"""The researcher's page: pick and compare sweeps, filter, watch, open a run, download a table."""

import json
import os
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from rap_exp.results.dataset import Dataset
from rap_exp.results.load import find_sweeps, is_sweep, load_failures
from rap_exp.runtime.phrases import count
from rap_exp.tuning.edges import edge_advice
from rap_exp.views.dashboard.server import RUNS_DIR_VARIABLE
from rap_exp.views.dashboard.widgets import (
    loading_plotly,
    reporting_errors,
    show_caution,
    show_figure,
    show_statements,
    show_svg,
    show_table,
    show_text,
)
from rap_exp.views.design.diagram import stored_design_svg
from rap_exp.views.pages import MAX_ROWS, table_html
from rap_exp.views.plots.plot import Plot
from rap_exp.views.plots.screen import plotly_figure
from rap_exp.views.sweep.cautions import quick_cautions, slower_cautions
from rap_exp.views.sweep.effect_views import describe_study
from rap_exp.views.sweep.headline import describe_finding
from rap_exp.views.sweep.panels import PANELS, STUDY_PANELS, TABLE_FORMATS, TABLE_RECIPES, Panel
from rap_exp.views.sweep.run_description import describe_run, repeat_command
from rap_exp.views.sweep.scored_runs import load_scored_runs
from rap_exp.views.sweep.sweep_analysis import FigureSettings, SweepAnalysis
from rap_exp.views.sweep.tuning_views import round_views
from rap_exp.views.table import Table

_POLL_SECONDS = 2
_MAX_OPTIONS = 2000
# A sweep's files never change, so their names show whether it has grown.
Fingerprint = tuple[str, ...]


def sweeps_page() -> None:
    """Show the page on which sweeps are picked, filtered and compared."""
    runs_dir = Path(os.environ[RUNS_DIR_VARIABLE])
    sweeps = _sweep_folders(runs_dir)
    chosen = []
    if sweeps:
        st.session_state.setdefault("sweeps", list(sweeps)[:1])
        names = st.sidebar.multiselect("Sweeps", sorted(sweeps), key="sweeps")
        chosen = [sweeps[name] for name in names if name in sweeps]
    seen = sorted(sweeps), _fingerprint(chosen)
    if not sweeps:
        st.subheader("No sweeps yet")
        show_text(f"They will appear here once they are in {runs_dir}. Start one with:")
        st.code("rap-exp run -m experiment=fyffe", language=None)
    elif not chosen:
        st.info("Choose a sweep in the sidebar, or choose several to compare them.")
    else:
        with reporting_errors():
            with loading_plotly():
                sweep = _ask_filters(tuple(chosen), seen[1])
            _show_sweep(sweep)
    if st.sidebar.toggle("Follow running sweeps", value=True):
        _rerun_on_change(runs_dir, chosen, seen)


def _sweep_folders(runs_dir: Path) -> dict[str, Path]:
    """Return the folder of each sweep by name. `runs_dir` may itself be a sweep."""
    return {
        path.name: path for path in ([runs_dir] if is_sweep(runs_dir) else find_sweeps(runs_dir))
    }


def _fingerprint(folders: list[Path]) -> Fingerprint:
    """Return a fingerprint of some sweeps: their data files' names and their tunings' times."""
    watched = ("results", "references", "failures", "planned")
    datasets = (Dataset(folder, name) for folder in folders for name in watched)
    tunings = [path for folder in folders for path in folder.glob("tuning.json")]
    names = [path.name for dataset in datasets for path in dataset.files()]
    return (*names, *(str(path.stat().st_mtime_ns) for path in tunings))


@st.fragment(run_every=_POLL_SECONDS)
def _rerun_on_change(
    runs_dir: Path, chosen: list[Path], seen: tuple[list[str], Fingerprint]
) -> None:
    """Poll the sweeps and their files, and redraw the page if they differ from those `seen`."""
    if (sorted(_sweep_folders(runs_dir)), _fingerprint(chosen)) != seen:
        st.rerun()


@st.cache_resource(max_entries=2, show_spinner="Reading the runs")
def _cached_runs(folders: tuple[Path, ...], files: Fingerprint) -> pd.DataFrame:
    """Load and score the sweeps' runs. `files` serves only as a key of the cache."""
    return load_scored_runs(list(folders))


@st.cache_resource(max_entries=2, show_spinner=False)
def _cached_analysis(
    folders: tuple[Path, ...],
    files: Fingerprint,
    problems: list[str],
    methods: list[str],
    instance_text: str,
    focus: str | None,
) -> SweepAnalysis:
    """Return the analysis of the runs that pass the filters. An empty filter passes every run.

    `instance_text` must occur in an instance's label. `files` serves only as a key of the cache.
    """
    runs = unfiltered = _cached_runs(folders, files)
    if problems:
        runs = runs[runs.problem.isin(problems)]
    if methods:
        runs = runs[runs.variant.isin(methods)]
    if instance_text:
        runs = runs[
            runs.instance.isin(
                [name for name in runs.instance.cat.categories if instance_text in name]
            )
        ]
    shown_focus = focus if focus and (runs.method == focus).any() else None
    return SweepAnalysis(runs, list(folders), unfiltered, shown_focus)


def _ask_filters(folders: tuple[Path, ...], files: Fingerprint) -> SweepAnalysis:
    """Show the filters in the sidebar, and return the analysis of the runs that pass them.

    Gaps are scored before filtering, so that hiding `dp` does not hide the optima.
    """
    runs = _cached_runs(folders, files)
    problems = st.sidebar.multiselect(
        "Problems", sorted(runs.problem.unique()), key="problems", placeholder="All"
    )
    variants = list(runs.variant.cat.categories[:_MAX_OPTIONS])
    methods = st.sidebar.multiselect("Methods", variants, key="methods", placeholder="All")
    instance_text = st.sidebar.text_input("Instances that contain", placeholder="weight=17")
    focus = st.sidebar.selectbox(
        "Focus",
        sorted(runs.method.unique()),
        index=None,
        key="focus",
        placeholder="Your own method, if any",
        help="The method that the headline and the tests are about.",
    )
    return _cached_analysis(folders, files, problems, methods, instance_text, focus)


def _show_sweep(sweep: SweepAnalysis) -> None:
    """Show a sweep's finding, its cautions, the chosen view, and its progress if unfinished."""
    progress = st.empty()
    if sweep.scored.empty:
        st.subheader("No finished runs to show")
    else:
        headline, *details = describe_finding(sweep)
        views = {
            "Methods": _show_methods,
            "Figures": _show_figures,
            "Runs": _show_runs,
            "Tables": _show_tables,
        }
        if sweep.studies:  # the view comes first if the headline is about it
            leads = any(headline == describe_study(sweep, study)[0] for study in sweep.studies)
            studies = {"Parameters": _show_studies}
            views = studies | views if leads else views | studies
        if sweep.tuning:
            headline, details = sweep.tuning["verdict"], [sweep.tuning["scope"]]
            views = {"Tuning": _show_tuning} | views
        show_text(headline, "h3")
        show_statements(details)
        _show_cautions(quick_cautions(sweep))
        views[st.radio("View", views, horizontal=True, key="view", label_visibility="collapsed")](
            sweep
        )
    if missing := len(sweep.missing):  # last, so that the page does not wait for it
        ended = len(sweep.scored)
        progress.progress(
            ended / (ended + missing), f"{count(ended, 'run')} shown, {missing:,} still to come"
        )


def _show_cautions(lines: list[str]) -> None:
    """Show each line as a highlighted caution."""
    for line in lines:
        show_caution(line)


def _show_methods(sweep: SweepAnalysis) -> None:
    """Show the Methods view: the summary table, the gaps, and what one evaluation is."""
    show_table(TABLE_RECIPES["methods"].table(sweep, FigureSettings()))
    _show_panels(sweep, FigureSettings(), (*STUDY_PANELS[2:], PANELS[0]))
    show_table(TABLE_RECIPES["evaluations"].table(sweep, FigureSettings()))


def _show_studies(sweep: SweepAnalysis) -> None:
    """Show the Parameters view: what each swept parameter does, in words, a table and plots."""
    finding, recipe = describe_finding(sweep), TABLE_RECIPES["effects"]
    for study in sweep.studies:
        show_statements([line for line in describe_study(sweep, study) if line not in finding])
    st.caption(recipe.caption.replace(":", r"\:"))
    show_table(recipe.table(sweep, FigureSettings()))
    _show_panels(sweep, FigureSettings(), STUDY_PANELS[:2])


def _show_figures(sweep: SweepAnalysis) -> None:
    """Show the Figures view: inputs for the target and fixed efforts, and the plots."""
    left, middle, right = st.columns(3)
    optional = {"value": None, "placeholder": "The least that any heuristic spent"}
    settings = FigureSettings.parse(
        _ask_target(left),
        middle.number_input("Fixed effort, in evaluations", min_value=1, step=1000, **optional),
        right.number_input("Fixed effort, in seconds", min_value=1e-6, format="%g", **optional),
    )
    _show_cautions(slower_cautions(sweep))
    _show_panels(sweep, settings, PANELS[1:])


def _ask_target(container: Any) -> str:
    """Show the input for the target gap in a Streamlit container, and return its text."""
    label = "Target, as a relative gap"
    return str(container.text_input(label, key="target", placeholder="0, or 0.1%") or "0")


def _show_panels(sweep: SweepAnalysis, settings: FigureSettings, panels: tuple[Panel, ...]) -> None:
    """Show each panel that has plots, or say that there is nothing to draw."""
    drawn = [(panel, plots) for panel in panels if (plots := list(panel.draw(sweep, settings)))]
    for panel, plots in drawn:
        st.subheader(panel.title, anchor=False)
        st.caption(panel.format_caption(sweep, settings))
        _show_plots(plots)
    if not drawn:
        st.info("These runs leave nothing to draw here.")


def _show_plots(plots: list[Plot]) -> None:
    """Show plots two to a row, or one to a row if they are of full width."""
    per_row = 1 if plots[0].width == "full" else 2
    for first in range(0, len(plots), per_row):
        for column, tile in zip(st.columns(per_row), plots[first:], strict=False):
            with column:
                show_figure(plotly_figure(tile))


def _show_runs(sweep: SweepAnalysis) -> None:
    """Show the Runs view: one chosen run's design or failure, and how to repeat it."""
    left, middle, right = st.columns([3, 2, 1])
    runs = sweep.scored
    instance = left.selectbox("Instance", sweep.cells.instance.unique()[:_MAX_OPTIONS].tolist())
    runs = runs[runs.instance == instance]
    runs = runs[runs.variant == middle.selectbox("Method", sorted(runs.variant.unique()))]
    runs = runs.sort_values("seed").head(_MAX_OPTIONS)
    seeds = ["none" if pd.isna(seed) else str(seed) for seed in runs.seed]
    chosen = runs.iloc[seeds.index(right.selectbox("Seed", seeds))]
    if (run := sweep.run(chosen)) is None:
        failures = load_failures(sweep.folders[chosen.sweep])
        run = failures[failures.run_id == chosen.run_id].iloc[0]
        show_text(f"This run failed ({run.kind}): {run.error}")
        st.code(run.traceback, language=None)
    else:
        show_text(describe_run(run))
        if isinstance(run.design, str):
            show_svg(stored_design_svg(json.loads(run.design), run.options))
    st.caption("To repeat it:")
    st.code(repeat_command(run), language=None, wrap_lines=True)
    columns = ["seed", "status", "objective", "gap", "evaluations", "seconds"]
    show_table(Table.of_frame(runs[columns]))


def _show_tables(sweep: SweepAnalysis) -> None:
    """Show the Tables view: one chosen table, with buttons to download it."""
    names = [
        name
        for name, recipe in TABLE_RECIPES.items()
        if name not in ("effects", "anova", "equation", "fronts")
        or len(recipe.make(sweep, FigureSettings(), 1))
    ]
    name = st.selectbox("Table", names, format_func=lambda name: TABLE_RECIPES[name].title)
    recipe, settings = (
        TABLE_RECIPES[name],
        FigureSettings.parse(_ask_target(st) if name == "expected" else "0", None, None),
    )
    with st.container(horizontal=True):
        for suffix, label in TABLE_FORMATS.items():
            st.download_button(
                f"Download {label}",
                lambda s=suffix: recipe.file_text(recipe.make(sweep, settings, None), s),
                f"{name}.{suffix}",
                on_click="ignore",
            )
    st.caption(recipe.caption)
    table = recipe.table(sweep, settings, MAX_ROWS + 1)
    if recipe.methods_as_headings:  # Streamlit's grid cannot show bold
        st.html(table_html(table))
    else:
        show_table(table._replace(rows=table.rows[: 10 * _MAX_OPTIONS]))


def _show_tuning(sweep: SweepAnalysis) -> None:
    """Show the Tuning view: each round's summary, contour plots and analysis of variance."""
    assert sweep.tuning is not None
    _show_cautions(edge_advice(sweep.tuning))
    for view in round_views(sweep.tuning):
        st.subheader(view.title, anchor=False)
        show_statements(view.statements)
        _show_plots(view.plots)
        show_table(view.anova)
        show_text(view.equation)
