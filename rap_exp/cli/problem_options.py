"""The arguments that describe a problem, shared by solve, evaluate, frontier and export."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from typer import Argument, Option

from rap_exp.cli.compiling import compiling_as_needed, load_numba_without_blas
from rap_exp.cli.signs_of_life import showing_progress
from rap_exp.errors import InputError
from rap_exp.installation import config_names

if TYPE_CHECKING:
    from rap_exp.parts.table import Parts
    from rap_exp.problem.problem import Problem


class Given(NamedTuple):
    """What describes a problem, and where and how its file was read."""

    table: "Parts"
    budget: dict[str, float]
    options: dict[str, Any]
    path: Path
    reading: dict[str, Any]

    def problem(self, **changes: Any) -> "Problem":
        from rap_exp.problem.problem import Problem

        return Problem(self.table, self.budget, warn=False, **(self.options | changes))


def amounts(
    pairs: list[str] | None, flag: str, table: "Parts", counts: bool = False
) -> dict[str, float]:
    """Amounts of the table's resources by name, or else plain `counts`."""
    from rap_exp.problem.options import read_amount
    from rap_exp.reading.typed import number

    found: dict[str, float] = {}
    for pair in pairs or []:
        name, _, text = (piece.strip() for piece in pair.rpartition("="))
        if not name:
            raise InputError(f"{flag} {pair!r} must be RESOURCE=AMOUNT, as in {flag} cost=130.")
        if name in found:
            raise InputError(f"{flag} names {name!r} twice.")
        where = f"{flag} {name}"
        found[name] = (
            number(text, where, table.account) if counts else read_amount(text, name, table, where)
        )
    return found


def _number(help_text: str, metavar: str = "NUMBER") -> Any:
    """An option that is read as a table's cells are, and so is text until the table is read."""
    return Option(metavar=metavar, help=help_text)


def _read(
    parts: Annotated[
        Path,
        Argument(help="A parts table (text or a workbook), a retrofit (YAML) or a built-in name."),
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
        str | None, _number("For parts with lives or rates: 8760, 5y or 18months.", "TIME")
    ] = None,
    alpha: Annotated[
        str | None,
        _number(
            "With variances, the risk of the lower bound. "
            "With lives, maximise the time by which this share has failed."
        ),
    ] = None,
    redundancy: Annotated[str | None, Option(help="active, cold, warm or choose.")] = None,
    switch_reliability: Annotated[str | None, _number("Of each switch to a spare.")] = None,
    standby_failure_rate: Annotated[str | None, _number("Of a warm spare.", "RATE")] = None,
    load_exponent: Annotated[
        str | None, _number("With j working, a unit fails (k/j)^this times as often.")
    ] = None,
    common_cause: Annotated[
        str | None, _number("The share of a part's failures that take all its units.")
    ] = None,
    capacity: Annotated[str | None, _number("Of a unit, against --demand.")] = None,
    demand: Annotated[str | None, _number("What working units must add up to.")] = None,
    duty: Annotated[str | None, _number("The share of the time that parts age.")] = None,
    interconnection: Annotated[
        str | None, _number("n units cost their price times n + exp(this x n).")
    ] = None,
    availability: Annotated[str | None, _number("Of a unit, in place of its MTTR.")] = None,
    min_reliability: Annotated[
        str | None, _number("Of a unit whose reliability is chosen.  [default: 0.5]")
    ] = None,
    max_reliability: Annotated[str | None, _number("Likewise.  [default: 0.999999]")] = None,
    repair_rate: Annotated[
        str | None, _number("Makes the parts repairable: 0.1 or 2/day.", "RATE")
    ] = None,
    hire_cost: Annotated[str | None, _number("Of each repairman.")] = None,
    hourly_cost: Annotated[str | None, _number("Of repair work.")] = None,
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
) -> Given:
    arguments = dict(locals())
    from rap_exp.problem.catalogue import benchmark
    from rap_exp.problem.options import read_texts
    from rap_exp.problem.problem import OPTION_DEFAULTS
    from rap_exp.reading import read_parts

    reading = {name: arguments[name] for name in ("sheet", "encoding", "decimal", "column")}
    limits, options = {}, {}
    if not parts.exists() and str(parts) in config_names("problem"):
        built_in = benchmark(str(parts), front=None)
        table = replace(built_in.table, source=f"the built-in problem {parts}")
        limits, options = dict(built_in.budget), built_in.options()
    else:
        table = read_parts(parts, **reading)
    given = {name: x for name, x in arguments.items() if name in OPTION_DEFAULTS and x is not None}
    options |= given | read_texts(given, table, lambda name: f"--{name.replace('_', '-')}")
    typed = amounts(budget, "--budget", table)
    replaced = {table.column(name) for name in (*typed, *filter(None, [minimize]))}
    kept = {name: x for name, x in limits.items() if table.column(name) not in replaced}
    return Given(table, kept | typed, options, parts, reading)


def takes_problem(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command these arguments. Its first parameter receives what they describe."""
    shared = inspect.signature(_read).parameters
    own = list(inspect.signature(command).parameters.values())[1:]

    @wraps(command)
    def wrapper(**arguments: Any) -> None:
        given = _read(**{name: arguments.pop(name) for name in shared})
        load_numba_without_blas()
        with compiling_as_needed(), showing_progress():
            command(given, **arguments)

    first, *rest = shared.values()
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (first, rest[0], *own, *rest[1:])]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
    return wrapper
