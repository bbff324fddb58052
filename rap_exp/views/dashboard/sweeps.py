"""The researcher's page: pick and compare sweeps, filter, watch, open a run, download a table."""

import json
import os
from pathlib import Path

import pandas as pd
import streamlit as st

from rap_exp.results.dataset import Dataset
from rap_exp.results.load import find_sweeps, is_sweep, load_failures
from rap_exp.views.contours import contours
from rap_exp.views.dashboard.server import RUNS_DIR
from rap_exp.views.dashboard.widgets import (
    drawing,
    loading_plotly,
    plot,
    reporting_errors,
    table,
    write,
)
from rap_exp.views.diagram import block_diagram
from rap_exp.views.digest import Digest, scored_runs
from rap_exp.views.figures import PANELS, Panel
from rap_exp.views.report import FORMATS
from rap_exp.views.run import repeat_command, run_summary

_SECONDS_BETWEEN_LOOKS = 2
_MOST_OPTIONS = 2000
_FORMAT_NAMES = {"csv": "CSV", "tex": "LaTeX", "md": "Markdown"}
Files = tuple[str, ...]  # files never change, so their names say whether a sweep has


def sweeps_page() -> None:
    runs_dir = Path(os.environ[RUNS_DIR])
    sweeps = _sweeps(runs_dir)
    chosen = []
    if sweeps:
        st.session_state.setdefault("sweeps", list(sweeps)[:1])
        names = st.sidebar.multiselect("Sweeps", sorted(sweeps), key="sweeps")
        chosen = [sweeps[name] for name in names if name in sweeps]
    seen = sorted(sweeps), _files(chosen)
    if not sweeps:
        st.subheader("No sweeps yet")
        write(f"They will appear here once they are in {runs_dir}. Start one with:")
        st.code("rap-exp run -m experiment=fyffe", language=None)
    elif not chosen:
        st.info("Pick a sweep on the left, or several to compare them.")
    else:
        with reporting_errors():
            with loading_plotly():
                digest = _filtered(tuple(chosen), seen[1])
            _show(digest)
    if st.sidebar.toggle("Follow running sweeps", value=True):
        _follow(runs_dir, chosen, seen)


def _sweeps(runs_dir: Path) -> dict[str, Path]:
    return {
        path.name: path for path in ([runs_dir] if is_sweep(runs_dir) else find_sweeps(runs_dir))
    }


def _files(folders: list[Path]) -> Files:
    datasets = (
        Dataset(folder, name) for folder in folders for name in ("results", "failures", "planned")
    )
    tunings = [path for folder in folders for path in folder.glob("tuning.json")]
    names = [path.name for dataset in datasets for path in dataset.files()]
    return (*names, *(str(path.stat().st_mtime_ns) for path in tunings))


@st.fragment(run_every=_SECONDS_BETWEEN_LOOKS)
def _follow(runs_dir: Path, chosen: list[Path], seen: tuple[list[str], Files]) -> None:
    if (sorted(_sweeps(runs_dir)), _files(chosen)) != seen:
        st.rerun()


@st.cache_resource(max_entries=2, show_spinner="Reading the runs")
def _scored(folders: tuple[Path, ...], files: Files) -> pd.DataFrame:
    return scored_runs(list(folders))


@st.cache_resource(max_entries=2, show_spinner=False)
def _digest(
    folders: tuple[Path, ...], files: Files, problems: list[str], methods: list[str], word: str
) -> Digest:
    runs = _scored(folders, files)
    if problems:
        runs = runs[runs.problem.isin(problems)]
    if methods:
        runs = runs[runs.variant.isin(methods)]
    if word:
        runs = runs[
            runs.instance.isin([name for name in runs.instance.cat.categories if word in name])
        ]
    return Digest(runs, list(folders))


def _filtered(folders: tuple[Path, ...], files: Files) -> Digest:
    """Gaps are scored before filtering, so that hiding `dp` does not hide the optima."""
    runs = _scored(folders, files)
    problems = st.sidebar.multiselect(
        "Problems", sorted(runs.problem.unique()), key="problems", placeholder="All"
    )
    variants = list(runs.variant.cat.categories[:_MOST_OPTIONS])
    methods = st.sidebar.multiselect("Methods", variants, key="methods", placeholder="All")
    word = st.sidebar.text_input("Instances that contain", placeholder="weight=17")
    return _digest(folders, files, problems, methods, word)


def _show(digest: Digest) -> None:
    progress = st.empty()
    if digest.scored.empty:
        st.subheader("No finished runs to show")
    else:
        headline, *details = digest.finding
        write(headline, "h3")
        write(" ".join(details))
        views = ["Methods", "Figures", "Runs", "Tables", *(["Tuning"] if digest.tuning else [])]
        view = st.radio("View", views, horizontal=True, key="view", label_visibility="collapsed")
        {
            "Methods": _methods,
            "Figures": _figures,
            "Runs": _runs,
            "Tables": _tables,
            "Tuning": _tuning,
        }[view](digest)
    if digest.missing:  # last, so that the page does not wait for it
        ended = len(digest.scored)
        progress.progress(
            ended / (ended + digest.missing),
            f"{ended:,} runs shown, {digest.missing:,} still to come",
        )


def _methods(digest: Digest) -> None:
    table(digest.tables()["methods"])
    _figures(digest, PANELS[:1])


def _figures(digest: Digest, panels: tuple[Panel, ...] = PANELS[1:]) -> None:
    drawn = [(panel, figure) for panel in panels if (figure := panel.draw(digest))]
    for panel, figure in drawn:
        st.subheader(panel.title, anchor=False)
        st.caption(panel.caption)
        plot(figure)
    if not drawn:
        st.info("There is nothing to draw: no run found a design.")


def _runs(digest: Digest) -> None:
    left, middle, right = st.columns([3, 2, 1])
    runs = digest.scored
    instance = left.selectbox("Instance", digest.cells.instance.unique()[:_MOST_OPTIONS].tolist())
    runs = runs[runs.instance == instance]
    runs = runs[runs.variant == middle.selectbox("Method", sorted(runs.variant.unique()))]
    runs = runs.sort_values("seed").head(_MOST_OPTIONS)
    seeds = {
        "none" if pd.isna(seed) else str(seed): run_id
        for seed, run_id in zip(runs.seed, runs.run_id, strict=True)
    }
    run_id = seeds[right.selectbox("Seed", list(seeds))]
    if (run := digest.run(run_id)) is None:
        failures = pd.concat(map(load_failures, digest.folders))
        run = failures[failures.run_id == run_id].iloc[0]
        write(f"This run failed ({run.kind}): {run.error}")
        st.code(run.traceback, language=None)
    else:
        write(run_summary(run))
        if isinstance(run.design, str):
            drawing(block_diagram(json.loads(run.design), run.options))
    st.caption("To repeat it:")
    st.code(repeat_command(run), language=None, wrap_lines=True)
    table(runs[["seed", "status", "objective", "gap", "evaluations", "seconds"]])


def _tables(digest: Digest) -> None:
    tables = digest.tables()
    name = st.selectbox("Table", list(tables))
    with st.container(horizontal=True):
        for suffix, label in _FORMAT_NAMES.items():
            st.download_button(
                f"Download {label}",
                lambda s=suffix: FORMATS[s](tables[name]),
                f"{name}.{suffix}",
                on_click="ignore",
            )
    table(tables[name].head(10 * _MOST_OPTIONS))


def _tuning(digest: Digest) -> None:
    assert digest.tuning is not None
    write(f"{digest.tuning['verdict']} {digest.tuning['scope']}")
    for number, done in enumerate(digest.tuning["rounds"], start=1):
        st.subheader(f"Round {number}", anchor=False)
        write(done["summary"])
        columns = st.columns(2)
        for n, figure in enumerate(contours(done, digest.tuning["response"])):
            with columns[n % 2]:
                plot(figure)
        table(pd.DataFrame(done["anova"]))
