"""The engineer's commands: solve, evaluate, frontier and export."""

import json
import math
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from rap_exp.cli.design import outputs
from rap_exp.cli.design.outputs import AllWhatIfs, AsJson, Outputs, check_output
from rap_exp.cli.design.present_options import (
    DesignColumns,
    DesignFile,
    Fix,
    Reliabilities,
    Units,
    present_design,
    with_fixed_subsystems,
)
from rap_exp.cli.design.problem_options import parse_named_values, takes_problem
from rap_exp.cli.terminal import print_stderr
from rap_exp.errors import InputError, LimitError, NoTimeError
from rap_exp.runtime.clock import EXACT_TIME_LIMIT

if TYPE_CHECKING:
    from rap_exp.problem.definition import ProblemDefinition, ProblemRequest
    from rap_exp.problem.problem import Problem


_TIME_LIMIT_HELP = "The most seconds to search for, of which start-up takes up to one."


@contextmanager
def _with_cautions(definition: "ProblemDefinition") -> Iterator[None]:
    """Append the table reader's cautions to any `InputError` raised within the block.

    The error may follow from how the table was read. Open questions and a missing mission time are
    left as they are.
    """
    from rap_exp.parts.ambiguity import OpenQuestions

    try:
        yield
    except InputError as error:
        if not isinstance(error, OpenQuestions | NoTimeError):
            cautions = (a.text for a in definition.table.account.ambiguities if not a.is_question)
            error.args = ("\nCaution: ".join([str(error), *cautions]),)
        raise


def _without_a_mission(definition: "ProblemDefinition") -> "Problem":
    """Return the problem of a design's MTTF, or of its availability if the MTTF is a bound."""
    from rap_exp.problem.plausibility import restorable

    problem = definition.problem(measure="mttf")
    if restorable(problem.specs, problem.system):
        with suppress(InputError):  # availability needs repair data for every part
            return definition.problem(measure="availability")
    return problem


@takes_problem
def solve(
    request: "ProblemRequest",
    as_json: AsJson = False,
    output: Outputs = None,
    fix: Fix = None,
    design: DesignFile = None,
    design_column: DesignColumns = None,
    method: Annotated[
        str,
        Option(help=("The search method, such as dp, tabu or ga. Only dp and ip give proofs.")),
    ] = "dp",
    seed: Annotated[
        int, Option(help="The random seed of a stochastic method, such as tabu or ga.")
    ] = 0,
    time_limit: Annotated[
        float | None,
        Option(help=f"{_TIME_LIMIT_HELP}  [default: {EXACT_TIME_LIMIT:g} for dp]"),
    ] = None,
    all_what_ifs: AllWhatIfs = False,
) -> None:
    """Find the best design for a parts table."""
    from rap_exp.api import advice
    from rap_exp.api import solve as asking
    from rap_exp.api.answer import MTTF_SECONDS, Answer
    from rap_exp.cli.design import printing
    from rap_exp.methods.harness.registry import make_method
    from rap_exp.reading.summary import summary_lines
    from rap_exp.views.design.advice_text import explain_no_design
    from rap_exp.views.design.description import design_notes

    sources = [*request.files, *filter(None, [design])]
    for path in output or ():
        check_output(path, sources, *outputs.SUFFIXES)
    definition, user_design, present = request.define(), None, None
    with _with_cautions(definition):
        problem = definition.problem()
    if fix or design or any(path.suffix.lower() == ".html" for path in output or ()):
        try:
            user_design = present_design(definition, design, design_column, None)
            present = user_design and asking.evaluate(problem, user_design.design)
        except InputError:  # a bad design in the table's units column must not stop a solve
            if design:
                raise
    problem, summary = with_fixed_subsystems(problem, fix, user_design), problem.read
    cautions = user_design.cautions(problem) if user_design and present else ()
    summary["notes"] += user_design.account(problem) if user_design and present else []
    if not as_json:
        printing.show_reading(summary)
    limit = {} if time_limit is None else {"time_limit": _after_start_up(time_limit)}
    solver = make_method(method, limit)
    result = asking.solve(problem, solver, seed)
    result = replace(result, cautions=(*result.cautions, *cautions))
    # The analysis after the search gets what is left of the time limit.
    seconds_left = max((solver.time_limit or math.inf) - result.seconds - result.setup_seconds, 0.1)
    answer = Answer.of(problem, result, min(seconds_left + 0.5, MTTF_SECONDS))
    seconds = min(seconds_left - answer.seconds, advice.SECONDS)
    if as_json:
        note_lines = (
            design_notes(problem, result)
            if result.design
            else explain_no_design(problem, result, seconds)
        )
        print(
            json.dumps({"read": summary} | printing.answer_as_dict(answer) | {"notes": note_lines})
        )
    else:
        printing.show_solution(answer, seconds)
    if result.design is None:
        raise Exit(1)
    for path in output or ():
        outputs.write_output(
            path, answer, result, present, sources, summary_lines(summary), all_what_ifs
        )


@takes_problem
def evaluate(
    request: "ProblemRequest",
    design: DesignFile = None,
    design_column: DesignColumns = None,
    units: Units = None,
    reliabilities: Reliabilities = None,
    fix: Fix = None,
    as_json: AsJson = False,
    output: Outputs = None,
    all_what_ifs: AllWhatIfs = False,
) -> None:
    """Score your present design against the optimum.

    With no --budget, the optimum may use as much cost, weight, volume and power as your design.
    With no design, each subsystem has k units; with no --mission-time, you get the MTTF.
    """
    from rap_exp.api import solve as asking
    from rap_exp.api.answer import MTTF_SECONDS, Answer
    from rap_exp.cli.design import printing
    from rap_exp.parts.parts_table import USUAL_RESOURCES, strip_unit
    from rap_exp.problem.paper_notation import with_reliabilities
    from rap_exp.problem.present_design import with_caps_raised_for
    from rap_exp.reading.summary import summary_lines

    sources = [*request.files, *filter(None, [design])]
    for path in output or ():
        check_output(path, sources, *outputs.SUFFIXES)
    definition = request.define(chooses_parts=bool(design or units or fix))
    with _with_cautions(definition):
        user_design = present_design(definition, design, design_column, units)
        definition = with_caps_raised_for(definition, user_design.design if user_design else {})
        try:
            problem = definition.problem()
        except NoTimeError:
            problem = _without_a_mission(definition)
    problem, present = (
        with_fixed_subsystems(problem, fix, user_design),
        user_design.design if user_design else None,
    )
    cautions = (*problem.cautions, *(user_design.cautions(problem) if user_design else ()))
    # The budgets added below are not the user's, so they must not change how the table is read.
    problem.table.set_rereader(None)
    if reliabilities:
        present = with_reliabilities(problem, present, reliabilities)
    if not problem.budget and problem.objective_function.searchable:
        usual = [c for c in problem.table.columns if strip_unit(c) in USUAL_RESOURCES]
        used = asking.evaluate(problem.with_budget(dict.fromkeys(usual, 0)), present).usage or {}
        problem = problem.with_budget({c: used[c] for c in usual if c != problem.minimize})
    summary = problem.account(with_design=not (design or units))
    result = asking.evaluate(problem, present)
    result = replace(result, cautions=(*cautions, *result.cautions[len(problem.cautions) :]))
    summary["notes"] += [
        *(user_design.account(problem) if user_design else ()),
        *result.assumptions,
    ]
    optimum = None
    if problem.resources and problem.objective_function.searchable:
        try:
            optimum = asking.solve(problem)
        except LimitError as error:  # a fleet can be far too large to search, and still be scored
            if not any(rules.demand for rules in problem.rules):
                raise
            caution = f"No optimum was found to compare this design with. {error}"
            result = replace(result, cautions=(*result.cautions, caution))
    answer = Answer.of(problem, result, MTTF_SECONDS)
    if as_json:
        print(json.dumps({"read": summary} | printing.comparison_as_dict(answer, optimum)))
    else:
        printing.show_reading(summary)
        printing.show_comparison(answer, optimum)
    for path in output or ():
        outputs.write_output(
            path, answer, optimum, result, sources, summary_lines(summary), all_what_ifs
        )


@takes_problem
def frontier(
    request: "ProblemRequest",
    resource: Annotated[
        list[str],
        Option(
            help="The resource to trade against, such as cost. Repeat it for a second resource."
        ),
    ],
    step: Annotated[
        list[str] | None,
        Option(
            metavar="RESOURCE=AMOUNT",
            help="Keep the points at least this far apart, as in cost=500.",
        ),
    ] = None,
    csv: Annotated[
        Path | None, Option(help="Write every point with its design to this CSV file.")
    ] = None,
    plot: Annotated[Path | None, Option(help="Write the plot to this HTML file.")] = None,
    time_limit: Annotated[
        float, Option(help=f"{_TIME_LIMIT_HELP} A frontier that would take longer is thinned.")
    ] = EXACT_TIME_LIMIT,
) -> None:
    """Give the exact trade-off against one or two resources."""
    from rap_exp.analysis.table_formats import to_csv
    from rap_exp.api.frontier import frontier as find_frontier
    from rap_exp.cli.design import printing
    from rap_exp.problem.options import read_amount
    from rap_exp.problem.plausibility import CautionWarning
    from rap_exp.runtime.output_files import save
    from rap_exp.views.design.advice_text import explain_infeasibility

    check_output(csv, request.files, ".csv", ".txt", "")
    check_output(plot, request.files, ".html")
    definition = request.define(resources=resource)
    table, traded = definition.table, tuple(map(definition.table.column, resource))
    with _with_cautions(definition):
        problem = definition.problem(minimize=None, target=None)
    steps = parse_named_values(step, "--step").items()
    amounts = {name: read_amount(x, name, table, f"--step {name}") for name, x in steps}
    with warnings.catch_warnings():  # the cautions are printed below the points
        warnings.simplefilter("ignore", CautionWarning)
        points = find_frontier(problem, resource, amounts, _after_start_up(time_limit))
    printing.show_reading(problem.account(resources=traded))
    if points.empty:
        printing.show_cautions(problem.cautions)
        print_stderr("\n".join(explain_infeasibility(problem)))
        raise Exit(1)
    printing.show_frontier(problem, points)
    if csv:
        save(csv, to_csv(points))
    if plot:
        from rap_exp.views.design.frontier_figures import frontier_figure
        from rap_exp.views.sweep.report import figure_page

        title = f"The best {problem.objective} for the {' and '.join(resource)}"
        save(plot, figure_page(title, frontier_figure(points, len(resource), problem.objective)))
    print_stderr(
        "; ".join(f"Wrote {path}" for path in (csv, plot) if path) + "."
        if csv or plot
        else "Add --plot FILE.html for the plot, or --csv FILE for the designs."
    )


@takes_problem
def export(
    request: "ProblemRequest",
    output: Annotated[Path, Option("--output", "-o", help="The file to write: .lp or .mps.")],
    unscaled: Annotated[
        bool,
        Option(
            "--unscaled",
            help="Maximise ln R, with the variable names of the first release. A solver's "
            "tolerances may then hide the best design.",
        ),
    ] = False,
) -> None:
    """Write the integer program for another solver."""
    from rap_exp.api.export import export as write_program
    from rap_exp.cli.design import printing

    check_output(output, request.files)
    write_program(problem := request.define().problem(), output, unscaled=unscaled)
    printing.show_reading(problem.read)
    printing.show_cautions(problem.cautions)
    print_stderr(f"Wrote {output}.")


def _after_start_up(time_limit: float) -> float:
    """Return what is left of a time limit after the command's start-up, which takes up to 1 s.

    Start-up is charged at most a quarter of the limit, so a short limit leaves time to search.
    """
    return time_limit - min(time.process_time(), 1.0, max(time_limit, 0) / 4)
