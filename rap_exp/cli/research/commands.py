"""The researcher's commands."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Exit, Option

Sweep = Annotated[Path, Argument(help="A sweep's folder, such as runs/demo.")]
Settings = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="KEY=VALUE",
        help="A setting of the sweep, such as engine=inline or reference.time_limit=60.",
    ),
]


def run(context: Context) -> None:
    """Run a sweep of problems, methods and seeds, as Hydra does."""
    from rap_exp.cli.research.sweeps import run_command

    raise Exit(run_command(context.args))


def tune(context: Context) -> None:
    """Tune a method's parameters by response surfaces."""
    from rap_exp.cli.research.tuning import tune_command

    raise Exit(tune_command(context.args))


def status(
    sweep: Annotated[
        Path, Argument(help="A sweep's folder, or a folder that holds several sweeps.")
    ] = Path("runs"),
    tracebacks: Annotated[
        bool, Option("--tracebacks", help="Also print the traceback of each distinct failure.")
    ] = False,
) -> None:
    """Show a sweep's done, failed and missing runs."""
    from rap_exp.cli.research.status import show_status

    raise Exit(max(show_status(folder, tracebacks) for folder in _sweep_folders(sweep)))


def references(sweep: Sweep, overrides: Settings = None) -> None:
    """Solve a stored sweep's instances exactly, for true gaps."""
    from rap_exp.cli.research.references import references_command

    raise Exit(references_command(sweep, overrides or []))


def problems(
    name: Annotated[
        str | None, Argument(help="A problem or an experiment. By default all are listed.")
    ] = None,
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            metavar="DIR",
            help="The folder in which to write the problem, as tables and problem files.",
        ),
    ] = None,
    experiment: Annotated[
        bool,
        Option("--experiment", help="Take the experiment, where a problem has the same name."),
    ] = False,
    overrides: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="KEY=VALUE",
            help="A key of the problem, as in a sweep: problem.budget.weight=170,180.",
        ),
    ] = None,
    force: Annotated[bool, Option("--force", help="Replace files that differ.")] = False,
) -> None:
    """List the built-in problems and experiments, or write one out."""
    from rap_exp.cli.research.problems import problems_command

    problems_command(name, output, experiment, overrides or [], force)


def import_runs(
    table: Annotated[
        Path,
        Argument(
            help="A table with the columns problem, method, seed and design. It may also have "
            "problem.* keys, method.* parameters, objective, evaluations and seconds."
        ),
    ],
    into: Annotated[
        Path, Option(metavar="FOLDER", help="The sweep to make or add to, such as runs/theirs.")
    ],
    config_dir: Annotated[
        str | None, Option(metavar="DIR", help="A folder with problem configs of your own.")
    ] = None,
    encoding: Annotated[
        str | None, Option(help="The encoding of a text table. By default it is detected.")
    ] = None,
    solve: Annotated[
        bool,
        Option("--references/--no-references", help="Solve the instances exactly, for true gaps."),
    ] = True,
) -> None:
    """Store runs that were made elsewhere, and score them again."""
    from rap_exp.cli.research.importing import import_command

    import_command(table, into, config_dir, encoding, solve)


def sync(
    sweep: Annotated[
        Path, Argument(help="A sweep's folder, or a folder that holds several sweeps.")
    ] = Path("runs"),
    uri: Annotated[
        str | None,
        Option(
            help=(
                "MLflow's tracking URI. [default: MLFLOW_TRACKING_URI, or else where the sweep "
                "was last tracked]"
            )
        ),
    ] = None,
    per_seed: Annotated[
        bool,
        Option(
            "--per-seed", help="Also write an MLflow run for each seed, with its convergence trace."
        ),
    ] = False,
    experiment: Annotated[
        str | None,
        Option(
            help=(
                "The name of the MLflow experiment. [default: the one last used, or else the "
                "sweep's name]"
            )
        ),
    ] = None,
) -> None:
    """Bring MLflow up to date from a sweep's Parquet files."""
    from rap_exp.cli.research.syncing import sync_command

    raise Exit(sync_command(_sweep_folders(sweep), uri, per_seed, experiment))


def report(
    sweeps: Annotated[
        list[Path], Argument(help="A sweep's folder, such as runs/demo, or several to compare.")
    ],
    output: Annotated[
        Path | None,
        Option(
            "--output", "-o", help="The file to write. [default: report.html in the first sweep]"
        ),
    ] = None,
    focus: Annotated[
        str | None,
        Option(
            metavar="METHOD",
            help="The method that the headline and the tests are about. [default: your own "
            "method, if there is exactly one]",
        ),
    ] = None,
    label: Annotated[
        list[str] | None,
        Option(metavar="METHOD=NAME", help="A method's name in figures and tables, as in ga=GA."),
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
        float | None,
        Option(
            help=(
                "The number of evaluations at which methods are compared. [default: the least "
                "that any heuristic spent]"
            )
        ),
    ] = None,
    at_seconds: Annotated[
        float | None,
        Option(
            help=(
                "The number of seconds at which methods are compared. [default: the least that any "
                "heuristic spent]"
            )
        ),
    ] = None,
) -> None:
    """Write a sweep's findings as one HTML file that works offline."""
    from rap_exp.cli.research.reporting import report_command
    from rap_exp.views.sweep.sweep_analysis import FigureSettings

    settings = FigureSettings.parse(target, at_evaluations, at_seconds)
    output = output or sweeps[0] / "report.html"
    report_command(sweeps, output, tables, figures, settings, focus, label or [])


def dashboard(
    runs_dir: Annotated[Path, Argument(help="The folder that holds the sweeps.")] = Path("runs"),
    port: Annotated[
        int, Option(min=1, max=65535, help="The port of 127.0.0.1 on which to listen.")
    ] = 8501,
) -> None:
    """Serve the dashboard on this machine."""
    from rap_exp.views.dashboard.server import serve

    serve(runs_dir, port)


def reproduce(
    paper: Annotated[
        str | None,
        Argument(
            help="The paper: coit_konak, coit_smith, shahriari, wu or bricker. [default: all five]"
        ),
    ] = None,
    full: Annotated[
        bool, Option("--full", help="Also run the slowest cases, which takes several minutes more.")
    ] = False,
    overrides: Settings = None,
) -> None:
    """Repeat the source papers' experiments, and compare results."""
    from rap_exp.cli.research.reproduction import reproduce_command

    raise Exit(reproduce_command(paper, full, overrides or []))


def node(
    ip: Annotated[str, Option(help="This machine's address in the cluster.")] = "127.0.0.1",
    join: Annotated[
        str | None,
        Option(
            metavar="HOST:PORT",
            help="The address of the head node to join. Without it, this node is the head.",
        ),
    ] = None,
    cpus: Annotated[
        int | None, Option(min=0, help="The number of cores to offer. [default: all]")
    ] = None,
    port: Annotated[
        int,
        Option(
            min=0,
            max=65535,
            help="The port on which the head node listens. With 0, it takes a free port.",
        ),
    ] = 0,
    jobs_port: Annotated[
        int | None,
        Option(min=1, max=65535, help="Accept Ray Jobs submissions on this port of 127.0.0.1."),
    ] = None,
    address_file: Annotated[
        Path | None,
        Option(help="A file in which the head node writes its address once it is ready."),
    ] = None,
) -> None:
    """Run a node of a Ray cluster, until it is stopped."""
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
