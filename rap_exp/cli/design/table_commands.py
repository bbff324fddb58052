"""The commands that show and save how a table is read: inspect and init."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from rap_exp.cli.design.outputs import AsJson, check_output
from rap_exp.cli.design.problem_options import takes_problem
from rap_exp.cli.terminal import print_line, print_stderr, print_table
from rap_exp.errors import InputError

if TYPE_CHECKING:
    from rap_exp.problem.definition import ProblemRequest


@takes_problem
def inspect(request: "ProblemRequest", as_json: AsJson = False) -> None:
    """Show how a table is understood, without solving.

    It lists each column's meaning and unit, each part with its subsystem, each row that was left
    out with the reason, and whatever is unclear.
    """
    from rap_exp.cli.design.suggestions import command_with_answers
    from rap_exp.views.design.inspection import Inspection

    inspection = Inspection.of(request)
    if inspection.is_stopped_by_questions:
        inspection.command = command_with_answers(inspection.ambiguities)
    if as_json:
        print(json.dumps(inspection.as_dict()))
        return
    for section in inspection.sections():
        if isinstance(section, str):
            print_line(section)
        else:
            print_table(section)


@takes_problem
def init(
    request: "ProblemRequest",
    output: Annotated[
        Path | None,
        Option("--output", "-o", help="The file to write.  [default: the table's name, .yaml]"),
    ] = None,
    force: Annotated[bool, Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Save your options, and how the table is read, as a problem file.

    Give the problem file to any other command, in place of the table and its options.
    """
    from rap_exp.cli.design import printing
    from rap_exp.problem.problem_file_text import problem_file_text
    from rap_exp.runtime.output_files import save
    from rap_exp.views.design.inspection import provisional_problem

    output = output or request.path.with_suffix(".yaml")
    check_output(output, request.files[:1], ".yaml", ".yml")
    if output.exists() and not force:
        raise InputError(f"{output} exists, and was left as it is. Name another, or add --force")
    definition = request.define()
    problem = provisional_problem(definition)
    design_ambiguities = [a for a in definition.table.account.ambiguities if a.topic == "design"]
    ambiguities = [*problem.ambiguities, *design_ambiguities]
    save(output, problem_file_text(request, definition, ambiguities, output))
    timed = "mission_time" in definition.options
    printing.show_reading(problem.read if timed else problem.read | {"mission_time": None})
    printing.show_cautions(ambiguity.text for ambiguity in ambiguities)
    confirmed = " It confirms the readings above, so check them." * bool(ambiguities)
    print_stderr(f"Wrote {output}.{confirmed}")
