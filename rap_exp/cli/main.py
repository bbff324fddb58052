"""The `rap-exp` command.

The exit status is 0 for success, 1 for a failed run or no design, and 2 for bad input.
"""

import gc
import logging
import sys
from typing import Annotated, Any

import typer

from rap_exp import __version__
from rap_exp.cli import invocation
from rap_exp.cli.design import commands as design
from rap_exp.cli.design import table_commands
from rap_exp.cli.research import commands as research
from rap_exp.cli.strict_command import StrictCommand
from rap_exp.cli.terminal import print_stderr, printable
from rap_exp.errors import InputError, ServiceError

app = typer.Typer(
    help="Redundancy allocation: the most reliable design within your budgets, proven.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
_HYDRA_COMMAND_SETTINGS: dict[str, Any] = {
    "context_settings": {"allow_extra_args": True, "ignore_unknown_options": True},
    "add_help_option": False,
}
for command in (
    table_commands.inspect,
    table_commands.init,
    design.solve,
    design.evaluate,
    design.frontier,
    design.export,
):
    app.command(cls=StrictCommand)(command)
app.command(**_HYDRA_COMMAND_SETTINGS)(research.run)
app.command(**_HYDRA_COMMAND_SETTINGS)(research.tune)
for command in (
    research.status,
    research.references,
    research.sync,
    research.report,
    research.dashboard,
    research.reproduce,
    research.node,
):
    app.command(cls=StrictCommand)(command)
app.command(cls=StrictCommand)(research.problems)
app.command("import", cls=StrictCommand)(research.import_runs)


def _show_version(asked: bool) -> None:
    """Print the version and exit, if --version was given."""
    if asked:
        print(f"rap-exp {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    pass


class _WarningHandler(logging.Handler):
    """A log handler that prints each record to standard error as a warning."""

    def emit(self, record: logging.LogRecord) -> None:
        print(f"Warning: {printable(record.getMessage())}", file=sys.stderr)


def main(arguments: list[str] | None = None) -> None:
    """Run the command line, turning expected errors into a message and an exit status.

    `arguments` defaults to those of the process.
    """
    # The libraries create a million objects as they load, and none is garbage. Scanning them for
    # cycles, while loading and again at exit, would take a third of a short command's time.
    gc.set_threshold(200_000)
    log = logging.getLogger("rap_exp")
    log.handlers, log.propagate = [_WarningHandler()], False
    for stream in (sys.stdout, sys.stderr):  # escape characters that the terminal cannot show
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    invocation.arguments.set(tuple(sys.argv[1:] if arguments is None else arguments))
    try:
        app(arguments, prog_name="rap-exp")
    except (InputError, ServiceError, OSError) as error:
        print(f"Error: {printable(str(error))}", file=sys.stderr)
        if ambiguities := getattr(error, "ambiguities", None):
            from rap_exp.cli.design.suggestions import command_with_answers

            if suggestion := command_with_answers(ambiguities):
                print_stderr(f"With the first answer to each question:\n  {suggestion}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        gc.freeze()
