"""The implementation of `rap-exp report`."""

from collections.abc import Iterable
from pathlib import Path

from rap_exp.cli.terminal import print_line
from rap_exp.errors import InputError
from rap_exp.runtime.output_files import save
from rap_exp.runtime.phrases import count
from rap_exp.views.sweep.report import Report
from rap_exp.views.sweep.sweep_analysis import FigureSettings, SweepAnalysis


def report_command(
    sweep: Path, output: Path, tables: Path | None, figures: Path | None, focus: FigureSettings
) -> None:
    """Write a sweep's HTML report, and print its headline and cautions.

    `tables` and `figures` are folders to write those to as separate files, if they are given.
    """
    if output.suffix.lower() not in (".html", ".htm", ""):
        raise InputError(
            f"The report is HTML, so {output} must end in .html. For print, --figures DIR writes "
            "PDF and SVG, and --tables DIR writes LaTeX."
        )
    report = Report(SweepAnalysis.of_folder(sweep), focus)
    save(output, report.page())
    print_line(report.headline)
    for line in (*report.advice, *report.cautions):
        print_line(f"Caution: {line}")
    if tables:
        print_line(f"Tables: {_save_in(tables, report.table_files())}")
    if figures:
        print_line(f"Figures: {_save_in(figures, report.figure_files())}")
    print_line(f"Report: {output}")


def _save_in(folder: Path, files: Iterable[tuple[str, str | bytes]]) -> str:
    """Save (name, content) pairs in a folder, and return a phrase like `3 files in out`."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from None
    written = 0
    for name, content in files:
        save(folder / name, content)
        written += 1
    return f"{count(written, 'file')} in {folder}"
