"""Scoring the designs of imported runs again. Nothing but the effort is taken from the table."""

import json
from collections import defaultdict
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from rap_exp.api.result import Result, Status
from rap_exp.api.solve import evaluate
from rap_exp.errors import InputError
from rap_exp.models import model_for
from rap_exp.models.design_batch import DesignBatch
from rap_exp.models.front import score_front
from rap_exp.problem.design import parse_design
from rap_exp.problem.paper_notation import parse_printed_design, with_reliabilities
from rap_exp.problem.problem import Problem
from rap_exp.runtime.hashing import content_hash
from rap_exp.sweep.composer import Composer
from rap_exp.sweep.engines.execution import result_columns
from rap_exp.sweep.importing.run_table import RunRow, naming_row, read_run_table
from rap_exp.sweep.plan import Instance, run_id_of
from rap_exp.sweep.sweeper import Sweeper

_ARITHMETIC_TOLERANCE = 1e-12  # relative; two correct programs may differ by this much


class ImportedRun(NamedTuple):
    """An imported run, scored and ready to be stored.

    Attributes:
        row_number: The run's first row in the table.
        columns: Its columns of the dataset `results`, with its `trace` and `front`.
        findings: A sentence for each design that is not feasible, and each claim that is wrong.
    """

    row_number: int
    columns: dict[str, Any]
    findings: list[str]


def score_table(path: Path, composer: Composer, encoding: str | None = None) -> list[ImportedRun]:
    """Read a table of runs and score every design, or raise InputError at the first bad row.

    Where the problem asks for a front, the rows of one method and seed are the points of one run.
    """

    @cache
    def instance_of(overrides: tuple[str, ...]) -> Instance:
        """Return the problem instance that a row's Hydra overrides select."""
        subgrid = next(Sweeper(composer, overrides).subgrids())
        return Instance.of(subgrid.problems[0], subgrid.problem)

    scored: dict[str, list[tuple[RunRow, Result]]] = defaultdict(list)
    for row in read_run_table(path, encoding):
        with naming_row(path, row.number):
            instance = instance_of(row.problem)
            earlier = scored[_identity(row, instance)["run_id"]]
            if earlier and not instance.problem.front:
                raise InputError(
                    f"It has the same problem, method and seed as row {earlier[0][0].number}."
                )
            earlier.append((row, _score_design(instance.problem, row)))
    return [_imported_run(instance_of(rows[0][0].problem), rows) for rows in scored.values()]


def _identity(row: RunRow, instance: Instance) -> dict[str, Any]:
    """Return the columns that describe a row's run, as in the dataset `planned`."""
    params = json.dumps(row.parameters | {"imported": True}, sort_keys=True)
    method = {"method": row.method, "revision": 1, "params": params}
    run_id = run_id_of(instance, content_hash(["imported", method]), row.seed)
    run = {"run_id": run_id, "seed": row.seed, "overrides": instance.overrides}
    return run | instance.columns | method


def _score_design(problem: Problem, row: RunRow) -> Result:
    """Score a row's design, which is written as for `evaluate --units`, or as JSON."""
    if not row.design:
        return Result(Status.NO_SOLUTION)
    try:
        is_json = row.design.startswith("{")
        named = (
            json.loads(row.design) if is_json else parse_printed_design(problem.table, row.design)
        )
        if row.reliabilities:
            named = with_reliabilities(problem, named, row.reliabilities)
        elif problem.continuous and not is_json:
            raise InputError("This problem's designs need a column 'reliabilities' too.")
        return evaluate(problem, named)
    except json.JSONDecodeError as error:
        raise InputError(f"The design is not valid JSON: {error}.") from None
    except InputError as error:  # the parsers name the flags of `evaluate`, but these are columns
        message = str(error).replace("--units", "The design")
        raise InputError(message.replace("--reliabilities", "The column reliabilities")) from None


def _imported_run(instance: Instance, scored: list[tuple[RunRow, Result]]) -> ImportedRun:
    """Make the stored form of one run from its rows, each with its scored design.

    A run without a feasible design has the status `no_solution`, since `infeasible` would claim
    that no design exists.
    """
    rows = [row for row, _ in scored]
    feasible = [result for _, result in scored if result.status == Status.FEASIBLE]
    result = _combined(instance.problem, feasible) if feasible else Result(Status.NO_SOLUTION)
    notes: dict[str, Any] = {"imported": True}
    findings = []
    for row, own in scored:
        if own.faults:
            findings.append(f"Row {row.number} is not feasible: {'; '.join(own.faults)}.")
            notes.setdefault("rejected", []).append({"design": own.design, "faults": own.faults})
        if row.objective is not None and not _agrees(row.objective, own.objective):
            ours = "it has no design"
            if own.objective is not None:
                ours = f"its design scores {own.objective:.12g}"
            findings.append(f"Row {row.number} claims {row.objective}, but {ours}.")
            notes.setdefault("wrong_claims", []).append(str(row.objective))
    columns = result_columns(result)
    columns["details"] = json.dumps(result.details | notes, ensure_ascii=False)
    for effort in ("evaluations", "seconds"):
        stated = [getattr(row, effort) for row in rows if getattr(row, effort) is not None]
        columns[effort] = max(stated, default=None)
    columns |= {"setup_seconds": None, "host": None}
    return ImportedRun(rows[0].number, _identity(rows[0], instance) | columns, findings)


def _combined(problem: Problem, feasible: list[Result]) -> Result:
    """Return a run's result: its one design, or its most reliable with the front of them all."""
    best = max(feasible, key=lambda result: result.log_reliability or 0.0)
    if not problem.front:
        return best
    designs = [parse_design(problem, result.design or {}) for result in feasible]
    front, _ = score_front(model_for(problem), DesignBatch.of(problem, designs), problem.traded)
    return best.with_front(front)


def _agrees(claimed: Decimal, ours: float | None) -> bool:
    """Return whether a claimed objective is ours, rounded to the digits that were written."""
    if ours is None:
        return claimed == 0
    rounding = float(Decimal("0.5").scaleb(int(claimed.as_tuple().exponent)))
    return abs(float(claimed) - ours) <= rounding + _ARITHMETIC_TOLERANCE * abs(float(claimed))
