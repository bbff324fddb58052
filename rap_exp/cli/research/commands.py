"""The researcher's commands."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Exit, Option

Sweep = Annotated[Path, Argument(help="A sweep's folder, such as runs/demo.")]


def run(context: Context) -> None:
    """Run a sweep, with Hydra's arguments: run -m method=dp,ga."""
    from rap_exp.cli.research.sweeps import run_command

    raise Exit(run_command(context.args))


def tune(context: Context) -> None:
    """Tune a method: tune name=t problem=fyffe method=ga."""
    from rap_exp.cli.research.tuning import tune_command

    raise Exit(tune_command(context.args))


def status(
    sweep: Annotated[Path, Argument(help="A sweep's folder, or a folder of them.")] = Path("runs"),
) -> None:
    """Show a sweep's done, failed and missing runs."""
    from rap_exp.cli.research.status import show_status

    raise Exit(max(map(show_status, _sweep_folders(sweep))))


def sync(
    sweep: Annotated[Path, Argument(help="A sweep's folder, or a folder of them.")] = Path("runs"),
    uri: Annotated[
        str | None,
        Option(help="By default MLFLOW_TRACKING_URI, or else where the sweep was last tracked."),
    ] = None,
    per_seed: Annotated[
        bool, Option("--per-seed", help="Also a run for each seed, with its trace.")
    ] = False,
    experiment: Annotated[
        str | None,
        Option(help="MLflow's experiment. By default the last used, or the sweep's name."),
    ] = None,
) -> None:
    """Bring MLflow up to date from a sweep's Parquet files."""
    from rap_exp.cli.research.syncing import sync_command

    raise Exit(sync_command(_sweep_folders(sweep), uri, per_seed, experiment))


def report(
    sweep: Sweep,
    output: Annotated[
        Path | None, Option("--output", "-o", help="By default report.html in the sweep's folder.")
    ] = None,
    tables: Annotated[
        Path | None,
        Option(help="Also write the tables to this folder, as LaTeX, Markdown and CSV."),
    ] = None,
    figures: Annotated[
        Path | None,
        Option(help="Also write each figure to this folder, as PDF and SVG, one column wide."),
    ] = None,
    target: Annotated[
        str,
        Option(metavar="GAP", help="The relative gap that counts as a hit: 0.001, or 0.1%."),
    ] = "0",
    at_evaluations: Annotated[
        float | None, Option(help="The fixed effort. By default the least that a search had.")
    ] = None,
    at_seconds: Annotated[float | None, Option(help="The same, in seconds.")] = None,
) -> None:
    """Write a sweep's findings as one HTML file that works offline."""
    from rap_exp.cli.research.reporting import report_command
    from rap_exp.views.sweep.sweep_analysis import FigureSettings

    focus = FigureSettings.parse(target, at_evaluations, at_seconds)
    report_command(sweep, output or sweep / "report.html", tables, figures, focus)


def dashboard(
    runs_dir: Annotated[Path, Argument(help="The folder of sweeps.")] = Path("runs"),
    port: Annotated[int, Option(min=1, max=65535, help="On 127.0.0.1.")] = 8501,
) -> None:
    """Serve the dashboard on this machine."""
    from rap_exp.views.dashboard.server import serve

    serve(runs_dir, port)


def reproduce(
    paper: Annotated[
        str | None,
        Argument(help="coit_konak, coit_smith, shahriari, wu or bricker. By default all."),
    ] = None,
    full: Annotated[
        bool, Option("--full", help="Leave nothing out. This takes much longer.")
    ] = False,
    overrides: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="KEY=VALUE",
            help="A setting of the sweep, such as runs_dir=DIR or engine=inline.",
        ),
    ] = None,
) -> None:
    """Set the papers' results beside ours and the proven optima."""
    from rap_exp.cli.research.reproduction import reproduce_command

    raise Exit(reproduce_command(paper, full, overrides or []))


def node(
    ip: Annotated[str, Option(help="This machine's address in the cluster.")] = "127.0.0.1",
    join: Annotated[
        str | None, Option(metavar="HOST:PORT", help="The head's address. Without it, be the head.")
    ] = None,
    cpus: Annotated[int | None, Option(min=0, help="By default, all.")] = None,
    port: Annotated[
        int, Option(min=0, max=65535, help="A head's port. By default a free one.")
    ] = 0,
    jobs_port: Annotated[
        int | None, Option(min=1, max=65535, help="Take Ray Jobs on this port of 127.0.0.1.")
    ] = None,
    address_file: Annotated[
        Path | None, Option(help="Where a head writes its address once it is up.")
    ] = None,
) -> None:
    """Be a node of a Ray cluster, until stopped."""
    from rap_exp.sweep.engines.ray_node import run_node

    raise Exit(run_node(ip, join, cpus, port, jobs_port, address_file))


def _sweep_folders(folder: Path) -> list[Path]:
    """Return the folder if it is a sweep, or else the sweeps in it. None at all is an error."""
    from rap_exp.errors import InputError
    from rap_exp.results.load import find_sweeps, is_sweep

    if sweeps := [folder] if is_sweep(folder) else find_sweeps(folder):
        return sweeps
    raise InputError(
        f"There is no sweep in {folder}." if folder.is_dir() else f"There is no folder {folder}."
    )
