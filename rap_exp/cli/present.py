"""A user's present design, from flags or files, and the subsystems that are to stay as they are."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from rap_exp.cli.problem_options import Given, amounts
from rap_exp.errors import InputError, suggest

if TYPE_CHECKING:
    from rap_exp.problem.problem import Problem
    from rap_exp.reading.design import Present

DesignFile = Annotated[
    Path | None,
    Option(help="Your design: JSON, or a table with a units column, as the parts table may be."),
]
DesignColumns = Annotated[
    list[str] | None,
    Option(metavar="HEADER=MEANING", help="As --column, for the table of --design."),
]
Units = Annotated[
    list[str] | None,
    Option(
        metavar="SUBSYSTEM[/PART]=N",
        help="Or give your design part by part; or whole, as papers print it: 3,2,2 or '113 22 4'.",
    ),
]
Reliabilities = Annotated[
    str | None,
    Option(metavar="R1,R2,...", help="Of each subsystem's units, where those are chosen too."),
]
Fix = Annotated[
    list[str] | None,
    Option(
        metavar="SUBSYSTEM", help="Hold it at your design. Or give its units: SUBSYSTEM[/PART]=N."
    ),
]


def present_design(
    given: Given,
    problem: "Problem",
    design: Path | None,
    column: list[str] | None,
    units: list[str] | None,
) -> "Present | None":
    """From these flags, or else from the parts table, if it has one."""
    from rap_exp.cli.printed import printed_design
    from rap_exp.problem.design import design_from_counts
    from rap_exp.reading.design import NoUnitsError, Present, read_present
    from rap_exp.reading.headers import pairs

    continuous = problem.continuous
    if design and units:
        raise InputError("Give your design with --design or with --units, not both.")
    if units and len(units) == 1 and "=" not in units[0]:
        return Present(printed_design(problem, units[0]))
    if units:
        return Present(
            design_from_counts(problem, amounts(units, "--units", given.table, counts=True))
        )
    if design:
        meanings = pairs(given.reading["column"]) | pairs(column)
        return read_present(
            design, None, given.reading["encoding"], None, meanings, continuous=continuous
        )
    try:
        return (
            read_present(given.path, alone=False, continuous=continuous, **given.reading)
            if given.path.is_file()
            else None
        )
    except NoUnitsError:
        return None


def holding(
    given: Given, problem: "Problem", fix: list[str] | None, present: "Present | None"
) -> "Problem":
    from rap_exp.parts.table import loosely
    from rap_exp.problem.design import design_from_counts

    if not fix:
        return problem
    names = {loosely(subsystem.name): subsystem.name for subsystem in problem.subsystems}
    counted = [each for each in fix if "=" in each and loosely(each) not in names]
    held: dict[str, Any] = design_from_counts(
        problem, amounts(counted, "--fix", given.table, counts=True)
    )
    for each in (each for each in fix if each not in counted):
        if (name := names.get(loosely(each))) is None:
            raise InputError(f"--fix names no subsystem {each!r}. {suggest(each, names.values())}")
        if present is None or name not in present.design:
            raise InputError(
                f"--fix needs the present design of {name!r}. Give it with --design, in a "
                f"'units' column, or as --fix '{name}/PART=N'."
            )
        held[name] = present.design[name]
    return problem.replace(fix=held)
