"""The arguments that describe a problem, shared by the commands that take one."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from rap_exp.cli.design.progress_messages import showing_progress
from rap_exp.cli.terminal import print_stderr
from rap_exp.errors import InputError

if TYPE_CHECKING:
    from rap_exp.problem.definition import ProblemRequest


def parse_named_values(
    pairs: list[str] | None, flag: str, form: str = "RESOURCE=AMOUNT"
) -> dict[str, str]:
    """Parse the values of an option that is repeated as `NAME=VALUE` into a dict.

    `flag` and `form` give the option's name and its expected form in error messages.
    """
    texts: dict[str, str] = {}
    for pair in pairs or []:
        name, _, text = (piece.strip() for piece in pair.rpartition("="))
        if not name:
            raise InputError(f"{flag} {pair!r} must be {form}.")
        if name in texts:
            raise InputError(f"{flag} names {name!r} twice.")
        texts[name] = text
    return texts


def _numeric_option(help_text: str, metavar: str = "NUMBER") -> Any:
    """Declare a numeric option, which stays text until the table's decimal mark is known."""
    return Option(metavar=metavar, help=help_text)


def _build_request(
    parts: Annotated[
        Path,
        Argument(help="A parts table, a problem file, a retrofit or a built-in problem."),
    ],
    budget: Annotated[
        list[str] | None,
        Option(
            metavar="RESOURCE=AMOUNT", help="A limit on the total of a column. Repeat for more."
        ),
    ] = None,
    structure: Annotated[
        str | None,
        Option(
            metavar="TEXT_OR_FILE",
            help="'A & (B | C) & 2 of (D, E, F)', or arrows: in -> A -> out.  [default: a series]",
        ),
    ] = None,
    terminals: Annotated[
        str | None,
        Option(metavar="SITES", help="For links (columns from and to): in,out or all stay joined."),
    ] = None,
    optional: Annotated[
        bool | None, Option("--optional", help="Let a subsystem have no units, and so never work.")
    ] = None,
    measure: Annotated[str | None, Option(help="reliability or availability.")] = None,
    max_units: Annotated[
        int | None, Option(help="The most units in a subsystem.  [default: 8]")
    ] = None,
    mixing: Annotated[
        bool | None, Option(help="Whether a subsystem may mix parts.  [default: mixing]")
    ] = None,
    k: Annotated[int | None, Option("--k", help="The units that must work.  [default: 1]")] = None,
    mission_time: Annotated[
        str | None, _numeric_option("For parts with lives or rates: 8760, 5y or 18months.", "TIME")
    ] = None,
    alpha: Annotated[
        str | None,
        _numeric_option(
            "With variances, the risk of the lower bound. "
            "With lives, maximise the time by which this share has failed."
        ),
    ] = None,
    redundancy: Annotated[str | None, Option(help="active, cold, warm or choose.")] = None,
    switch_reliability: Annotated[str | None, _numeric_option("Of each switch to a spare.")] = None,
    standby_failure_rate: Annotated[str | None, _numeric_option("Of a warm spare.", "RATE")] = None,
    load_exponent: Annotated[
        str | None, _numeric_option("With j working, a unit fails (k/j)^this times as often.")
    ] = None,
    common_cause: Annotated[
        str | None, _numeric_option("The share of a part's failures that take all its units.")
    ] = None,
    capacity: Annotated[str | None, _numeric_option("Of a unit, against --demand.")] = None,
    demand: Annotated[str | None, _numeric_option("What working units must add up to.")] = None,
    duty: Annotated[str | None, _numeric_option("The share of the time that parts age.")] = None,
    interconnection: Annotated[
        str | None, _numeric_option("n units cost their price times n + exp(this x n).")
    ] = None,
    availability: Annotated[str | None, _numeric_option("Of a unit, in place of its MTTR.")] = None,
    min_reliability: Annotated[
        str | None, _numeric_option("Of a unit whose reliability is chosen.  [default: 0.5]")
    ] = None,
    max_reliability: Annotated[
        str | None, _numeric_option("Likewise.  [default: 0.999999]")
    ] = None,
    repair_rate: Annotated[
        str | None, _numeric_option("Makes the parts repairable: 0.1 or 2/day.", "RATE")
    ] = None,
    hire_cost: Annotated[str | None, _numeric_option("Of each repairman.")] = None,
    hourly_cost: Annotated[str | None, _numeric_option("Of repair work.")] = None,
    money: Annotated[
        str | None, Option(metavar="RESOURCE", help="What pays for those, if it is not plain.")
    ] = None,
    minimize: Annotated[
        str | None, Option(metavar="RESOURCE", help="Use least of this, for --target.")
    ] = None,
    target: Annotated[
        str | None,
        Option(metavar="NUMBER", help="The reliability or availability to reach: 0.98 or 98%."),
    ] = None,
    column: Annotated[
        list[str] | None,
        Option(
            metavar="HEADER=MEANING",
            help="What a column holds: 'Ausfallrate=failure_rate (FIT)', or HEADER=note.",
        ),
    ] = None,
    sheet: Annotated[
        str | None, Option(help="Of a workbook with several tables. A,B joins two.")
    ] = None,
    encoding: Annotated[str | None, Option(help="Of a text file, if it is misread.")] = None,
    decimal: Annotated[
        str | None, Option(metavar="MARK", help="'.' or ',', in the table and in these options.")
    ] = None,
    header_row: Annotated[
        int | None, Option(metavar="ROW", help="The header's row, counted from 1, or 0 for none.")
    ] = None,
    skip_rows: Annotated[
        list[str] | None, Option(metavar="ROWS", help="Rows that are not parts, such as 5,9-11.")
    ] = None,
    keep_rows: Annotated[
        list[str] | None,
        Option(metavar="ROWS", help="Rows that are parts, whatever they look like."),
    ] = None,
    subsystem: Annotated[
        str | None,
        Option(metavar="NAME", help="Make all rows the parts of one subsystem, such as a fleet."),
    ] = None,
    headings: Annotated[
        str | None,
        Option(metavar="KIND", help="Whether section headings are subsystems or mere titles."),
    ] = None,
    rename: Annotated[
        list[str] | None,
        Option(metavar="NAME=NEW", help="Rename a subsystem, or merge two, as in PUMP=Pump."),
    ] = None,
    arrangement: Annotated[
        str | None,
        Option(
            metavar="KIND",
            help="Whether the parts stand in rows, in columns, or in repeated groups of columns.",
        ),
    ] = None,
    delimiter: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="What separates the cells: comma, semicolon, tab, bar, space or spaces.",
        ),
    ] = None,
    system: Annotated[
        int | None,
        Option(metavar="N", help="For a network instance file, the published system's number."),
    ] = None,
) -> "ProblemRequest":
    """Collect the shared command-line arguments into a `ProblemRequest`.

    `takes_problem` copies this signature into each command, so it also declares the options.
    """
    given = {name: value for name, value in locals().items() if value is not None}
    from rap_exp.problem.definition import ProblemRequest

    return ProblemRequest.of(
        given.pop("parts"), parse_named_values(given.pop("budget", None), "--budget"), given
    )


def takes_problem(command: Callable[..., None]) -> Callable[..., None]:
    """Decorate a command so that it takes all the arguments that describe a problem.

    The command's first parameter receives them as one `ProblemRequest`. It runs with progress
    messages, and with kernels compiled as they are needed.
    """
    shared = inspect.signature(_build_request).parameters
    command_parameters = list(inspect.signature(command).parameters.values())[1:]

    @wraps(command)
    def wrapper(**arguments: Any) -> None:
        """Gather the problem's arguments into one request, and call the command with it."""
        request = _build_request(**{name: arguments.pop(name) for name in shared})
        from rap_exp.runtime.compiling import compiling_as_needed, load_numba_without_blas

        load_numba_without_blas()
        with compiling_as_needed(print_stderr), showing_progress():
            command(request, **arguments)

    first, *rest = shared.values()
    parameters = [
        p.replace(kind=p.KEYWORD_ONLY) for p in (first, rest[0], *command_parameters, *rest[1:])
    ]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
    return wrapper
