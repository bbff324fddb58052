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
        Argument(
            help="A parts table, a problem file, a retrofit in YAML, or a built-in problem's name."
        ),
    ],
    budget: Annotated[
        list[str] | None,
        Option(
            metavar="RESOURCE=AMOUNT",
            help=(
                "The most that a design may use of a column, as in cost=25k. Repeat it for "
                "each budget."
            ),
        ),
    ] = None,
    structure: Annotated[
        str | None,
        Option(
            metavar="TEXT_OR_FILE",
            help=(
                "The block diagram, as 'A & (B | C) & 2 of (D, E, F)', as paths such as 'in "
                "-> A -> out', or as a file of either.  [default: every subsystem is needed]"
            ),
        ),
    ] = None,
    terminals: Annotated[
        str | None,
        Option(
            metavar="SITES",
            help=(
                "For a table of links, which has the columns from and to: the sites that must "
                "stay connected, as in A,B or all."
            ),
        ),
    ] = None,
    optional: Annotated[
        bool | None,
        Option("--optional", help="Allow a design to leave a subsystem out altogether."),
    ] = None,
    measure: Annotated[
        str | None,
        Option(
            help=(
                "What designs are judged by: reliability over a mission, or availability.  "
                "[default: reliability]"
            )
        ),
    ] = None,
    max_units: Annotated[
        int | None, Option(help="The most units that one subsystem may have.  [default: 8]")
    ] = None,
    mixing: Annotated[
        bool | None,
        Option(help="Whether a subsystem may mix different parts.  [default: mixing]"),
    ] = None,
    k: Annotated[
        int | None,
        Option("--k", help="The number of units that must work in each subsystem.  [default: 1]"),
    ] = None,
    mission_time: Annotated[
        str | None,
        _numeric_option(
            (
                "The time that the system must survive, as in 8760h or 5y. Parts with an MTBF, a "
                "failure rate or a life distribution need it."
            ),
            "TIME",
        ),
    ] = None,
    alpha: Annotated[
        str | None,
        _numeric_option(
            "If the table has variances, maximise the lower confidence bound on reliability at "
            "this risk level. If it has lives, maximise the time at which the probability of "
            "failure reaches this value."
        ),
    ] = None,
    redundancy: Annotated[
        str | None,
        Option(
            help=(
                "How spare units wait: active, cold or warm. With choose, each subsystem gets "
                "the better of active and cold. With mixed, it may have both.  [default: active]"
            )
        ),
    ] = None,
    switch_reliability: Annotated[
        str | None,
        _numeric_option("The probability that switching to a spare succeeds.  [default: 1]"),
    ] = None,
    switch: Annotated[
        str | None,
        Option(
            help=(
                "Whether the switch can fail at each switch-over, or once for the whole mission. "
                " [default: each]"
            )
        ),
    ] = None,
    standby_failure_rate: Annotated[
        str | None,
        _numeric_option("The failure rate of a warm spare while it waits, as in 0.01/yr.", "RATE"),
    ] = None,
    load_exponent: Annotated[
        str | None,
        _numeric_option(
            "Make the units share a load. With j units working, each one's failure rate is "
            "multiplied by k/j to this power."
        ),
    ] = None,
    common_cause: Annotated[
        str | None,
        _numeric_option(
            "The share of a part's failures that strike all its units at once, which is the "
            "beta factor."
        ),
    ] = None,
    capacity: Annotated[
        str | None, _numeric_option("The capacity of one unit, where the table gives none.")
    ] = None,
    demand: Annotated[
        str | None,
        _numeric_option(
            "The capacity that each subsystem's working units must supply. A demand curve is "
            "level:duration pairs, as in '100:20,80:30,40:50', or a file with those two columns.",
            "NUMBER_OR_CURVE",
        ),
    ] = None,
    duty: Annotated[
        str | None,
        _numeric_option(
            "The duty cycle: the share of the time during which the parts run and age."
        ),
    ] = None,
    interconnection: Annotated[
        str | None,
        _numeric_option(
            "The coefficient t of the cost of joining units: n units cost their price times "
            "n + exp(t n)."
        ),
    ] = None,
    growth: Annotated[
        list[str] | None,
        Option(
            metavar="RESOURCE=FORMULA",
            help=(
                "How a resource grows with the number n of a part's units, as in "
                "'volume=n^2'. Repeat it for each resource.  [default: n]"
            ),
        ),
    ] = None,
    availability: Annotated[
        str | None,
        _numeric_option("The availability of one unit, where the table gives no repair data."),
    ] = None,
    min_reliability: Annotated[
        str | None,
        _numeric_option(
            "The lowest unit reliability that may be chosen, for a table with cost curves.  "
            "[default: 0.5]"
        ),
    ] = None,
    max_reliability: Annotated[
        str | None,
        _numeric_option(
            "The highest unit reliability that may be chosen, for a table with cost curves.  "
            "[default: 0.999999]"
        ),
    ] = None,
    repair_rate: Annotated[
        str | None,
        _numeric_option(
            (
                "The rate at which one repairman repairs units, as in 2/day. It makes the parts "
                "repairable."
            ),
            "RATE",
        ),
    ] = None,
    hire_cost: Annotated[
        str | None, _numeric_option("The cost of hiring one repairman.  [default: 0]")
    ] = None,
    hourly_cost: Annotated[
        str | None, _numeric_option("The cost of one hour of repair work.  [default: 0]")
    ] = None,
    money: Annotated[
        str | None,
        Option(
            metavar="RESOURCE",
            help=(
                "The budget that repair and interconnection costs are charged to.  [default: cost]"
            ),
        ),
    ] = None,
    minimize: Annotated[
        str | None,
        Option(
            metavar="RESOURCE",
            help=(
                "Find the design that meets --target with the least of this resource, such as cost."
            ),
        ),
    ] = None,
    target: Annotated[
        str | None,
        Option(
            metavar="NUMBER",
            help=(
                "The reliability or availability that the design must reach, as in 0.98, 98% or "
                "'4 nines', or the most downtime, as in '53 min/yr'."
            ),
        ),
    ] = None,
    column: Annotated[
        list[str] | None,
        Option(
            metavar="HEADER=MEANING",
            help=(
                "Say what a column holds, as in 'Ausfallrate=failure_rate (FIT)'. "
                "HEADER=note leaves the column out. Repeat it for each column."
            ),
        ),
    ] = None,
    sheet: Annotated[
        str | None, Option(help="The sheet of a workbook to read. Write A,B to join two sheets.")
    ] = None,
    encoding: Annotated[
        str | None, Option(help="The encoding of a text file, such as cp1252.  [default: detected]")
    ] = None,
    decimal: Annotated[
        str | None,
        Option(
            metavar="MARK",
            help=(
                "The decimal mark of the table and of these options: '.' or ','.  [default: "
                "detected]"
            ),
        ),
    ] = None,
    header_row: Annotated[
        int | None, Option(metavar="ROW", help="The header's row, counted from 1, or 0 for none.")
    ] = None,
    skip_rows: Annotated[
        list[str] | None, Option(metavar="ROWS", help="Leave these rows out, as in 5,9-11.")
    ] = None,
    keep_rows: Annotated[
        list[str] | None,
        Option(
            metavar="ROWS", help="Read these rows as parts, even if they look like totals or notes."
        ),
    ] = None,
    subsystem: Annotated[
        str | None,
        Option(metavar="NAME", help="Make all rows the parts of one subsystem, such as a fleet."),
    ] = None,
    headings: Annotated[
        str | None,
        Option(metavar="KIND", help="What the table's section headings are: subsystems or titles."),
    ] = None,
    rename: Annotated[
        list[str] | None,
        Option(metavar="NAME=NEW", help="Rename a subsystem, or merge two, as in PUMP=Pump."),
    ] = None,
    arrangement: Annotated[
        str | None,
        Option(
            metavar="KIND",
            help=(
                "How the parts are laid out: rows, columns, or repeated (in groups of "
                "columns side by side)."
            ),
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
        Option(
            metavar="N",
            help="The number of the published structure to use with a network instance file.",
        ),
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
