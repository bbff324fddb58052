"""The engineer's commands: solve, evaluate, frontier and export."""

import json
import math
import os
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from rap_exp.cli import outputs
from rap_exp.cli.outputs import Outputs, check_output
from rap_exp.cli.present import (
    DesignColumns,
    DesignFile,
    Fix,
    Reliabilities,
    Units,
    holding,
    present_design,
)
from rap_exp.cli.problem_options import Given, amounts, takes_problem
from rap_exp.cli.terminal import remark
from rap_exp.errors import InputError, NoTimeError

AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]


def _sources(given: Given, design: Path | None = None) -> list[Path]:
    """The files that the command reads."""
    layout = given.options.get("structure", "")
    others = [Path(layout)] * os.path.isfile(layout) + ([design] if design else [])
    return [given.path, *others]


@takes_problem
def solve(
    given: Given,
    as_json: AsJson = False,
    output: Outputs = None,
    fix: Fix = None,
    design: DesignFile = None,
    design_column: DesignColumns = None,
    method: Annotated[
        str, Option(help="dp proves the optimum; docs/methods.md has the rest.")
    ] = "dp",
    seed: Annotated[int, Option(help="For a stochastic method.")] = 0,
    time_limit: Annotated[float | None, Option(help="Seconds to search.  [dp: 60]")] = None,
) -> None:
    """Find the best design for a parts table."""
    from rap_exp.cli import answers
    from rap_exp.methods.registry import make_method
    from rap_exp.questions import advice
    from rap_exp.questions import solve as asking
    from rap_exp.questions.answer import Answer
    from rap_exp.views.advice import why_nothing
    from rap_exp.views.design import notes

    sources = _sources(given, design)
    for path in output or ():
        check_output(path, sources, *outputs.SUFFIXES)
    problem, own, present = given.problem(), None, None
    if fix or design or any(path.suffix.lower() == ".html" for path in output or ()):
        try:
            own = present_design(given, problem, design, design_column, None)
            present = own and asking.evaluate(problem, own.design)
        except InputError:  # a units column that is no whole design is no fault of a solve's
            if design:
                raise
    problem = holding(given, problem, fix, own)
    if not as_json:
        answers.show_reading(problem.read)
    solver = make_method(method, {} if time_limit is None else {"time_limit": time_limit})
    result = asking.solve(problem, solver, seed)
    # What follows the search shares its time limit.
    left = max((solver.time_limit or math.inf) - result.seconds - result.setup_seconds, 0.1)
    answer = Answer.of(problem, result, left + 0.5)
    seconds = min(left - answer.seconds, advice.SECONDS)
    if as_json:
        remarks = notes(problem, result) if result.design else why_nothing(problem, result, seconds)
        print(json.dumps({"read": problem.read} | answers.as_dict(answer) | {"notes": remarks}))
    else:
        answers.show_solution(answer, seconds)
    if result.design is None:
        raise Exit(1)
    for path in output or ():
        outputs.write(path, answer, result, present, sources, problem.read_in_words)


@takes_problem
def evaluate(
    given: Given,
    design: DesignFile = None,
    design_column: DesignColumns = None,
    units: Units = None,
    reliabilities: Reliabilities = None,
    fix: Fix = None,
    as_json: AsJson = False,
    output: Outputs = None,
) -> None:
    """Score your present design against the optimum.

    With no --budget, the optimum may use as much cost, weight, volume and power as your design.
    With no design, each subsystem has k units; with no --mission-time, you get the MTTF.
    """
    from rap_exp.cli import answers
    from rap_exp.cli.printed import with_reliabilities
    from rap_exp.parts.table import USUAL_RESOURCES, bare
    from rap_exp.questions import solve as asking
    from rap_exp.questions.answer import Answer
    from rap_exp.reading.summary import as_lines

    sources = _sources(given, design)
    for path in output or ():
        check_output(path, sources, *outputs.SUFFIXES)
    try:
        problem = given.problem()
    except NoTimeError:
        problem = given.problem(measure="mttf")
    own = present_design(given, problem, design, design_column, units)
    problem, present = holding(given, problem, fix, own), own.design if own else None
    if reliabilities:
        present = with_reliabilities(problem, present, reliabilities)
    if not problem.budget and problem.aim.searchable:
        usual = [c for c in problem.table.columns if bare(c) in USUAL_RESOURCES]
        used = asking.evaluate(problem.with_budget(dict.fromkeys(usual, 0)), present).usage or {}
        problem = problem.with_budget({c: used[c] for c in usual if c != problem.minimize})
    read = problem.account(with_design=not (design or units))
    result = asking.evaluate(problem, present)
    result = replace(result, cautions=(*(own.cautions if own else ()), *result.cautions))
    yours = Answer.of(problem, result)
    optimum = asking.solve(problem) if problem.resources and problem.aim.searchable else None
    if as_json:
        print(json.dumps({"read": read} | answers.comparison_as_dict(yours, optimum)))
    else:
        answers.show_reading(read)
        answers.show_comparison(yours, optimum)
    for path in output or ():
        outputs.write(path, yours, optimum, result, sources, as_lines(read))


@takes_problem
def frontier(
    given: Given,
    resource: Annotated[list[str], Option(help="What to trade against. Give one or two.")],
    step: Annotated[
        list[str] | None,
        Option(metavar="RESOURCE=AMOUNT", help="Thin the points to at least this far apart."),
    ] = None,
    csv: Annotated[Path | None, Option(help="Write every point, with its design.")] = None,
    plot: Annotated[Path | None, Option(help="Write the plot, as an HTML page.")] = None,
) -> None:
    """Give the exact trade-off against one or two resources."""
    from rap_exp.analysis.tables import to_csv
    from rap_exp.cli import answers
    from rap_exp.files import save
    from rap_exp.questions.frontier import frontier as find_frontier
    from rap_exp.views.advice import why_infeasible

    check_output(csv, _sources(given), ".csv", ".txt", "")
    check_output(plot, _sources(given), ".html")
    traded = tuple(map(given.table.column, resource))
    problem = given._replace(table=given.table.with_resources(traded)).problem(
        minimize=None, target=None
    )
    points = find_frontier(problem, resource, amounts(step, "--step", given.table))
    answers.show_reading(problem.account(resources=traded))
    if points.empty:
        answers.show_cautions(problem.cautions)
        remark("\n".join(why_infeasible(problem)))
        raise Exit(1)
    answers.show_frontier(problem, points)
    if csv:
        save(csv, to_csv(points))
    if plot:
        from rap_exp.views.curves import frontier_figure
        from rap_exp.views.report import figure_page

        title = f"The best {problem.objective} for the {' and '.join(resource)}"
        save(plot, figure_page(title, frontier_figure(points, len(resource), problem.objective)))
    remark(
        "; ".join(f"Wrote {path}" for path in (csv, plot) if path) + "."
        if csv or plot
        else "Add --plot FILE.html for the plot, or --csv FILE for the designs."
    )


@takes_problem
def export(
    given: Given,
    output: Annotated[Path, Option("--output", "-o", help="The file to write: .lp or .mps.")],
) -> None:
    """Write the integer program for another solver."""
    from rap_exp.cli import answers
    from rap_exp.questions.export import export as write_program

    check_output(output, _sources(given))
    write_program(problem := given.problem(), output)
    answers.show_reading(problem.read)
    answers.show_cautions(problem.cautions)
    remark(f"Wrote {output}.")
