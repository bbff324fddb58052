"""The implementation of `rap-exp report`."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from rap_exp.cli.terminal import print_line
from rap_exp.errors import InputError
from rap_exp.runtime.output_files import make_folder, save
from rap_exp.runtime.phrases import count
from rap_exp.views.sweep.report import Report
from rap_exp.views.sweep.scored_runs import load_scored_runs, parse_labels
from rap_exp.views.sweep.sweep_analysis import FigureSettings, SweepAnalysis


def report_command(
    sweeps: list[Path],
    output: Path,
    tables: Path | None,
    figures: Path | None,
    settings: FigureSettings,
    focus: str | None = None,
    labels: Sequence[str] = (),
) -> None:
    """Write the HTML report of one or more sweeps, and print its findings and cautions.

    `tables` and `figures` are folders to write those to as separate files, if they are given.
    `focus` names the method that the findings are about, and each label is METHOD=NAME.
    """
    if output.suffix.lower() not in (".html", ".htm", ""):
        raise InputError(
            f"The report is HTML, so {output} must end in .html. For print, --figures DIR writes "
            "PDF and SVG, and --tables DIR writes LaTeX."
        )
    folders = list({sweep.resolve(): sweep for sweep in sweeps}.values())
    names = parse_labels(labels)
    scored = load_scored_runs(folders, names)
    report = Report(SweepAnalysis(scored, folders, focus=focus, labels=names), settings)
    save(output, report.page())
    for line in [report.headline] if report.sweep.tuning else report.finding:
        print_line(line)
    for line in (*report.advice, *report.cautions):
        print_line(f"Caution: {line}")
    if tables:
        print_line(f"Tables: {_save_in(tables, report.table_files())}")
    if figures:
        print_line(f"Figures: {_save_in(figures, report.figure_files())}")
    print_line(f"Report: {output}")


def _save_in(folder: Path, files: Iterable[tuple[str, str | bytes]]) -> str:
    """Save (name, content) pairs in a folder, and return a phrase like `3 files in out`."""
    make_folder(folder)
    written = 0
    for name, content in files:
        save(folder / name, content)
        written += 1
    return f"{count(written, 'file')} in {folder}"
