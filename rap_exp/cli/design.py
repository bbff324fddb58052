"""The engineer's commands: solve, evaluate, frontier and export."""

import json
import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from rap_exp.cli.problem_options import Given, amounts, takes_problem
from rap_exp.cli.terminal import remark
from rap_exp.errors import InputError, NoTimeError

if TYPE_CHECKING:
    from rap_exp.reading.design import Present

AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
_USUAL_RESOURCES = ("cost", "price", "weight", "mass", "volume", "power")


def _check_output(given: Given, path: Path | None, *suffixes: str) -> None:
    """Before any work is done, and so that the user's own files are never written over."""
    from rap_exp.files import check_output

    if path is None:
        return
    if path.exists() and path.samefile(given.path):
        raise InputError(f"{path} is the parts table itself. Name another file.")
    check_output(path, *suffixes)


@takes_problem
def solve(
    given: Given,
    as_json: AsJson = False,
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            "--bom",
            "--csv",
            "--xlsx",
            help="Write the bill of materials, as .csv or .xlsx.",
        ),
    ] = None,
    method: Annotated[
        str, Option(help="dp proves the optimum; docs/methods.md has the rest.")
    ] = "dp",
    seed: Annotated[int, Option(help="For a stochastic method.")] = 0,
    time_limit: Annotated[float | None, Option(help="Seconds to search.  [dp: 60]")] = None,
) -> None:
    """Find the best design for a parts table."""
    from rap_exp.cli import answers
    from rap_exp.files import csv_text, save, xlsx_bytes
    from rap_exp.methods.registry import make_method
    from rap_exp.questions import advice
    from rap_exp.questions import solve as asking
    from rap_exp.views.advice import why_nothing
    from rap_exp.views.bill import bill_of_materials
    from rap_exp.views.design import notes

    _check_output(given, output, ".csv", ".xlsx")
    problem = given.problem()
    if not as_json:
        answers.show_reading(problem.read)
    solver = make_method(method, {} if time_limit is None else {"time_limit": time_limit})
    result = asking.solve(problem, solver, seed)
    # What follows the search shares its time limit.
    left = max((solver.time_limit or math.inf) - result.seconds - result.setup_seconds, 0.1)
    answer = answers.Answer.of(problem, result, left + 0.5)
    seconds = min(left - answer.seconds, advice.SECONDS)
    if as_json:
        remarks = notes(problem, result) if result.design else why_nothing(problem, result, seconds)
        print(json.dumps({"read": problem.read} | answer.to_dict() | {"notes": remarks}))
    else:
        answers.show_solution(answer, seconds)
    if result.design is None:
        raise Exit(1)
    if output is not None:
        rows = bill_of_materials(problem, result)
        save(
            output,
            csv_text(rows) if output.suffix.lower() == ".csv" else xlsx_bytes(rows, "Design"),
        )
        remark(f"Wrote {output}.")


@takes_problem
def evaluate(
    given: Given,
    design: Annotated[
        Path | None,
        Option(
            help="Your design: JSON, or a table with a units column, as the parts table may be."
        ),
    ] = None,
    design_column: Annotated[
        list[str] | None,
        Option(metavar="HEADER=MEANING", help="As --column, for the table of --design."),
    ] = None,
    units: Annotated[
        list[str] | None,
        Option(metavar="SUBSYSTEM[/PART]=N", help="Or give your design part by part."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Score your present design against the optimum.

    With no --budget, the optimum may use as much cost, weight, volume and power as your design.
    With no design, each subsystem has k units; with no --mission-time, you get the MTTF.
    """
    from rap_exp.cli import answers
    from rap_exp.parts.table import bare
    from rap_exp.problem.design import design_from_counts
    from rap_exp.questions import solve as asking
    from rap_exp.reading.design import Present

    if design and units:
        raise InputError("Give your design with --design or with --units, not both.")
    try:
        problem = given.problem()
    except NoTimeError:
        problem = given.problem(measure="mttf")
    if units:
        counts = amounts(units, "--units", given.table, counts=True)
        own: Present | None = Present(design_from_counts(problem, counts))
    else:
        own = _present(given, design, design_column)
    present = own.design if own else None
    if not problem.budget and problem.aim.searchable:
        usual = [c for c in problem.table.columns if bare(c) in _USUAL_RESOURCES]
        used = asking.evaluate(problem.with_budget(dict.fromkeys(usual, 0)), present).usage or {}
        problem = problem.with_budget({c: used[c] for c in usual if c != problem.minimize})
    read = problem.account(with_design=not (design or units))
    result = asking.evaluate(problem, present)
    result = replace(result, cautions=(*(own.cautions if own else ()), *result.cautions))
    yours = answers.Answer.of(problem, result)
    optimum = asking.solve(problem) if problem.resources and problem.aim.searchable else None
    if as_json:
        best = optimum and answers.Answer.of(problem, optimum).to_dict()
        print(
            json.dumps(
                {"read": read} | yours.to_dict() | {"faults": yours.result.faults, "optimum": best}
            )
        )
    else:
        answers.show_reading(read)
        answers.show_comparison(yours, optimum)


def _present(given: Given, design: Path | None, column: list[str] | None) -> "Present | None":
    """The design in that file, or else in the parts table, if it has one."""
    from rap_exp.reading.design import NoUnitsError, read_present
    from rap_exp.reading.headers import pairs

    if design:
        meanings = pairs(given.reading["column"]) | pairs(column)
        return read_present(design, None, given.reading["encoding"], None, meanings)
    try:
        return read_present(given.path, alone=False, **given.reading)
    except NoUnitsError:
        return None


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

    _check_output(given, csv, ".csv", ".txt", "")
    _check_output(given, plot, ".html")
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

    _check_output(given, output)
    write_program(problem := given.problem(), output)
    answers.show_reading(problem.read)
    answers.show_cautions(problem.cautions)
    remark(f"Wrote {output}.")
