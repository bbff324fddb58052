"""The options that give a present design, and those that hold subsystems at it."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from rap_exp.cli.design.problem_options import parse_named_values
from rap_exp.errors import InputError, suggest

if TYPE_CHECKING:
    from rap_exp.parts.parts_table import Parts
    from rap_exp.problem.definition import ProblemDefinition
    from rap_exp.problem.present_design import PresentDesign
    from rap_exp.problem.problem import Problem

DesignFile = Annotated[
    Path | None,
    Option(
        help=(
            "A file with your design: a table with a units column, a bill of materials, or the "
            "JSON that solve prints."
        )
    ),
]
DesignColumns = Annotated[
    list[str] | None,
    Option(
        metavar="HEADER=MEANING",
        help="Say what a column of the --design table holds, as in 'Qty=units'.",
    ),
]
Units = Annotated[
    list[str] | None,
    Option(
        metavar="SUBSYSTEM[/PART]=N",
        help=(
            "Give your design here. Repeat the option for each part, or write the whole "
            "design as papers do, as in 3,2,2 or '113 22 4'. The word each means one unit of "
            "every row."
        ),
    ),
]
Reliabilities = Annotated[
    str | None,
    Option(
        metavar="R1,R2,...",
        help="The unit reliability of each subsystem in your design, for a table with cost curves.",
    ),
]
Fix = Annotated[
    list[str] | None,
    Option(
        metavar="SUBSYSTEM",
        help=(
            "Keep a subsystem as your present design has it, or at the units given as "
            "SUBSYSTEM/PART=N."
        ),
    ),
]


def present_design(
    definition: "ProblemDefinition",
    design: Path | None,
    column: list[str] | None,
    units: list[str] | None,
) -> "PresentDesign | None":
    """Return the user's design from `--design` or `--units`, or else from the parts table.

    `column` holds the values of `--design-column`. The result is None if there is no design.
    """
    from rap_exp.problem.paper_notation import parse_printed_design
    from rap_exp.problem.present_design import (
        PresentDesign,
        design_in_file,
        design_in_table,
        with_table_repairmen,
    )
    from rap_exp.reading.formats.decoding import InputFile
    from rap_exp.reading.reader_options import parse_pairs

    if design and units:
        raise InputError("Give your design with --design or with --units, not both.")
    if column and not design:
        raise InputError("--design-column is for the table of --design.")
    if units == ["each"]:
        subsystems = definition.table.subsystems
        present = PresentDesign(
            {s.name: {"units": {p.name: 1 for p in s.parts}} for s in subsystems}
        )
    elif units and len(units) == 1 and "=" not in units[0]:
        present = PresentDesign(parse_printed_design(definition.table, units[0]))
    elif units:
        present = PresentDesign(_parse_unit_counts(definition.table, units, "--units"))
    elif design:
        present = design_in_file(
            definition, InputFile.at(design), tuple(parse_pairs(column).items())
        )
    else:
        return design_in_table(definition)
    return with_table_repairmen(definition, present)


def _parse_unit_counts(table: "Parts", pairs: list[str], flag: str) -> dict[str, Any]:
    """Parse an option's `SUBSYSTEM/PART=N` values into a design."""
    from rap_exp.problem.design import design_from_counts
    from rap_exp.reading.cells.option_values import parse_number_option

    texts = parse_named_values(pairs, flag, "SUBSYSTEM/PART=N").items()
    counts = {
        name: parse_number_option(text, f"{flag} {name}", table.account) for name, text in texts
    }
    return design_from_counts(table, counts)


def with_fixed_subsystems(
    problem: "Problem", fix: list[str] | None, present: "PresentDesign | None"
) -> "Problem":
    """Return the problem with the subsystems of `--fix` held, beside any already held.

    A subsystem that is named without its units is held at the `present` design.
    """
    from rap_exp.parts.parts_table import normalise_name

    if not fix:
        return problem
    names = {normalise_name(subsystem.name): subsystem.name for subsystem in problem.subsystems}
    with_units = [entry for entry in fix if "=" in entry and normalise_name(entry) not in names]
    held = {**(problem.fix or {}), **_parse_unit_counts(problem.table, with_units, "--fix")}
    for entry in (entry for entry in fix if entry not in with_units):
        if (name := names.get(normalise_name(entry))) is None:
            raise InputError(
                f"--fix names no subsystem {entry!r}. {suggest(entry, names.values())}"
            )
        if present is None or name not in present.design:
            raise InputError(
                f"--fix needs the present design of {name!r}. Give it with --design, in a "
                f"'units' column, or as --fix '{name}/PART=N'."
            )
        held[name] = present.design[name]
    return problem.replace(fix=held)
