"""The implementation of `rap-exp reproduce`."""

from importlib import import_module

from rap_exp.analysis.table_formats import cell_text, to_csv
from rap_exp.cli.research.sweeps import run_sweep
from rap_exp.cli.terminal import print_line, print_table
from rap_exp.errors import InputError, suggest
from rap_exp.papers import LEFT_OUT, PAPERS
from rap_exp.results.load import load_results
from rap_exp.runtime.output_files import save
from rap_exp.sweep.composer import Composer
from rap_exp.sweep.sweeper import Sweeper
from rap_exp.views.design.frontier_figures import line_figure
from rap_exp.views.sweep.report import figure_page
from rap_exp.views.table import Table


def reproduce_command(paper: str | None, full: bool, overrides: list[str]) -> int:
    """Reproduce one paper's results, or every paper's, and return the exit status."""
    if paper is not None and paper not in PAPERS:
        raise InputError(f"There is no paper {paper!r}. {suggest(paper, PAPERS)}")
    composer = Composer()
    for key in composer.axes(overrides):
        if key.partition(".")[0] in ("problem", "method", "seed", "experiment", "sweep", "shard"):
            raise InputError(
                f"{key} would change the paper's experiment. Use rap-exp run for that."
            )
    return max(
        _reproduce_paper(composer, name, full, overrides) for name in ([paper] if paper else PAPERS)
    )


def _reproduce_paper(composer: Composer, paper: str, full: bool, overrides: list[str]) -> int:
    """Run a paper's sweep, print and save its tables, and return 1 if a run failed or else 0."""
    quick = paper in LEFT_OUT and not full
    print_line(f"\n== {PAPERS[paper]} ==")
    sweeper = Sweeper(composer, [f"experiment={paper}{'_quick' * quick}", *overrides])
    plan, tally = run_sweep(sweeper)
    folder = sweeper.settings.folder
    if tally.failed:
        print_line(
            f"{tally.failed:,} runs failed, so there are no tables. See rap-exp status {folder}."
        )
    if tally.failed or sweeper.settings.dry_run:
        return 1 if tally.failed else 0
    (folder / "tables").mkdir(exist_ok=True)
    for result in import_module(f"rap_exp.papers.{paper}").tables(
        load_results(folder, list(plan.runs))
    ):
        rows = result.rows.dropna(axis=1, how="all")
        print_line(f"\n{result.title}\n")
        print_table(Table.of_frame(rows.map(cell_text), (0,)))
        if result.note:
            print_line(result.note)
        save(folder / "tables" / f"{paper}_{result.name}.csv", to_csv(rows))
        if result.plotted:
            page = figure_page(result.title, line_figure(rows, result.plotted))
            save(folder / "tables" / f"{paper}_{result.name}.html", page)
    if quick:
        print_line(f"Left out: {LEFT_OUT[paper]}. --full runs it.")
    print_line(f"The tables and plots are in {folder / 'tables'}.")
    return 0
