"""Reproduces Bricker's stage tables and integer program."""

import json
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from rap_exp.api.solve import solve
from rap_exp.models import model_for
from rap_exp.papers import PaperTable
from rap_exp.papers.best_runs import best_runs
from rap_exp.problem.from_config import benchmark
from rap_exp.problem.problem import Problem

PUBLISHED_OPTIMA = {7: 0.3696, 8: 0.48048, 9: 0.6006, 10: 0.64218, 11: 0.72072, 12: 0.770616}


def tables(results: pd.DataFrame) -> Iterator[PaperTable]:
    """Yield the optima by weight, the stage tables and the integer program's coefficients."""
    best = best_runs(results)
    objectives = best.pivot(index="weight", columns="method", values="objective")
    chosen = best[best.method == "ip"].set_index("weight").design.map(_unit_counts)
    rows = {
        "slides": pd.Series(PUBLISHED_OPTIMA),
        "ip": objectives.ip,
        "dp": objectives.dp,
        "units": chosen.map(str),
    }
    note = "The slides give part 2 as both 0.85 and 0.80. Their answers need 0.80."
    yield PaperTable(
        "optima",
        "Reliability by weight",
        pd.DataFrame(rows).rename_axis("weight").reset_index(),
        note,
    )
    problem = benchmark("bricker")
    note = (
        "Each cell gives the best reliability of the stages so far, and the number of units in "
        "the last of those stages."
    )
    yield PaperTable("stages", "The stage tables", _stage_table(problem), note)
    note = (
        "Each cell is a binary variable. The program picks one cell in each row, within the "
        "weight limit. * marks the optimum."
    )
    yield PaperTable(
        "program", "The integer program: ln R (weight)", _program_table(problem, chosen[12]), note
    )


def _unit_counts(design: str) -> tuple[int, ...]:
    """Return the number of units in each subsystem of a JSON design."""
    return tuple(sum(choice["units"].values()) for choice in json.loads(design).values())


def _stage_table(problem: Problem) -> pd.DataFrame:
    """Return the dynamic program's table, with a row per weight and a column per stage.

    A cell has the best reliability of the subsystems up to that stage, and the last one's units.
    """
    weights = range(1, int(problem.budget["weight"]) + 1)
    columns: dict[str, list[object]] = {"weight": list(weights)}
    for stage, subsystem in enumerate(problem.subsystems, start=1):
        first = replace(problem.table, subsystems=problem.subsystems[:stage])
        results = (solve(Problem(first, {"weight": w}, **problem.options())) for w in weights)
        columns[f"stage {stage}"] = [
            f"{r.objective:.6g} ({r.design[subsystem.name]['units']['1']})" if r.design else ""
            for r in results
        ]
    return pd.DataFrame(columns)


def _program_table(problem: Problem, chosen: tuple[int, ...]) -> pd.DataFrame:
    """Return ln R and the weight for each subsystem and number of units, starring `chosen`."""
    menus = model_for(problem).menus()
    rows = []
    for i, subsystem in enumerate(problem.subsystems):
        value, _, usage = menus.terms(i)
        cells = zip(menus.rows[i][:, 0], value, usage[:, 0], strict=True)
        rows.append(
            {"subsystem": subsystem.name}
            | {f"x = {n}": f"{'* ' * int(n == chosen[i])}{v:.5f} ({w:g})" for n, v, w in cells}
        )
    return pd.DataFrame(rows)
