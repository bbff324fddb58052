"""The arguments that describe a problem, shared by solve, evaluate, frontier and export."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from typer import Argument, Option

from rap_exp.cli.compiling import announcing_compilation, load_numba_without_blas
from rap_exp.cli.signs_of_life import showing_progress
from rap_exp.cli.terminal import remark
from rap_exp.errors import InputError

if TYPE_CHECKING:
    from rap_exp.parts.table import Parts
    from rap_exp.problem.problem import Problem


class Given(NamedTuple):
    """What describes a problem, and where and how its file was read."""

    table: "Parts"
    budget: dict[str, float]
    options: dict[str, Any]
    path: Path
    reading: dict[str, str | None]

    def problem(self, **changes: Any) -> "Problem":
        from rap_exp.problem.problem import Problem

        return Problem(self.table, self.budget, **(self.options | changes))


def number(text: str, where: str, decimal: str | None = None) -> float:
    from rap_exp.reading.numbers import resolve, scan

    if (written := scan(text.replace("_", ""))) is None:
        raise InputError(f"{where}: {text!r} is not a number.")
    return float(resolve(written, decimal if "," in text else ".", f"{where}: {text!r}"))


def amounts(pairs: list[str] | None, flag: str, decimal: str | None = None) -> dict[str, float]:
    found = {}
    for pair in pairs or []:
        name, _, amount = (piece.strip() for piece in pair.rpartition("="))
        if not name:
            raise InputError(f"{flag} {pair!r} must be RESOURCE=AMOUNT, as in {flag} cost=130.")
        if name in found:
            raise InputError(f"{flag} names {name!r} twice.")
        found[name] = number(amount, f"{flag} {name}", decimal)
    return found


def _read(
    parts: Annotated[Path, Argument(help="A parts table (CSV, TSV, xlsx) or a retrofit (YAML).")],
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
        bool, Option("--optional", help="Let a subsystem have no units, and so never work.")
    ] = False,
    measure: Annotated[str | None, Option(help="reliability or availability.")] = None,
    max_units: Annotated[
        int | None, Option(help="The most units in a subsystem.  [default: 8]")
    ] = None,
    mixing: Annotated[bool, Option(help="Whether a subsystem may mix parts.")] = True,
    k: Annotated[int | None, Option("--k", help="The units that must work.  [default: 1]")] = None,
    mission_time: Annotated[float | None, Option(help="For parts with lives or rates.")] = None,
    alpha: Annotated[
        float | None,
        Option(
            help="With variances, the risk of the lower bound. "
            "With lives, maximise the time by which this share has failed."
        ),
    ] = None,
    redundancy: Annotated[str | None, Option(help="active, cold, warm or choose.")] = None,
    switch_reliability: Annotated[float | None, Option(help="Of each switch to a spare.")] = None,
    standby_failure_rate: Annotated[float | None, Option(help="Of a warm spare.")] = None,
    load_exponent: Annotated[
        float | None, Option(help="With j working, a unit fails (k/j)^this times as often.")
    ] = None,
    common_cause: Annotated[
        float | None, Option(help="The share of a part's failures that take all its units.")
    ] = None,
    capacity: Annotated[float | None, Option(help="Of a unit, against --demand.")] = None,
    demand: Annotated[float | None, Option(help="What working units must add up to.")] = None,
    duty: Annotated[float | None, Option(help="The share of the time that parts age.")] = None,
    interconnection: Annotated[
        float | None, Option(help="n units cost their price times n + exp(this x n).")
    ] = None,
    availability: Annotated[float | None, Option(help="Of a unit, in place of its MTTR.")] = None,
    repair_rate: Annotated[float | None, Option(help="Makes the parts repairable.")] = None,
    hire_cost: Annotated[float | None, Option(help="Of each repairman.")] = None,
    hourly_cost: Annotated[float | None, Option(help="Of repair work.")] = None,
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
    sheet: Annotated[str | None, Option(help="Of a workbook with several tables.")] = None,
    encoding: Annotated[str | None, Option(help="Of a text file, if it is misread.")] = None,
    decimal: Annotated[
        str | None, Option(metavar="MARK", help="'.' or ',', if it is ambiguous.")
    ] = None,
) -> Given:
    from rap_exp.reading import read_parts

    reading = {"sheet": sheet, "encoding": encoding, "decimal": decimal}
    table = read_parts(parts, **reading)
    for note in table.notes:
        remark(f"Note: {note}")
    options: dict[str, Any] = {
        "max_units": max_units,
        "mixing": mixing,
        "k": k,
        "mission_time": mission_time,
        "alpha": alpha,
        "redundancy": redundancy,
        "switch_reliability": switch_reliability,
        "repair_rate": repair_rate,
        "hire_cost": hire_cost,
        "hourly_cost": hourly_cost,
        "minimize": minimize,
        "structure": structure,
        "terminals": terminals,
        "optional": optional,
        "measure": measure,
        "standby_failure_rate": standby_failure_rate,
        "load_exponent": load_exponent,
        "common_cause": common_cause,
        "capacity": capacity,
        "demand": demand,
        "duty": duty,
        "interconnection": interconnection,
        "availability": availability,
        "money": money,
        "target": None if target is None else number(target, "--target", decimal),
    }
    given = {name: value for name, value in options.items() if value is not None}
    return Given(table, amounts(budget, "--budget", decimal), given, parts, reading)


def takes_problem(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command these arguments. Its first parameter receives what they describe."""
    shared = inspect.signature(_read).parameters
    own = list(inspect.signature(command).parameters.values())[1:]

    @wraps(command)
    def wrapper(**arguments: Any) -> None:
        given = _read(**{name: arguments.pop(name) for name in shared})
        load_numba_without_blas()
        with announcing_compilation(), showing_progress():
            command(given, **arguments)

    first, *rest = shared.values()
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (first, rest[0], *own, *rest[1:])]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
    return wrapper
