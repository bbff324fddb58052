"""Adding imported runs to a sweep's folder, all of them or none."""

import json
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pyarrow as pa

from rap_exp.errors import InputError
from rap_exp.results.dataset import Dataset
from rap_exp.results.provenance import record_provenance
from rap_exp.sweep.importing.rescoring import ImportedRun
from rap_exp.sweep.importing.run_table import naming_row

_CONTENT = ("design", "objective", "evaluations", "seconds")
# What the provenance says of an imported method. Reports take it as the user's own.
_DESCRIPTION = {
    "target": "imported",
    "revision": 1,
    "exact": False,
    "evaluation": "whatever its author counted, since its runs were imported",
    "code": None,
}


def store_runs(runs: list[ImportedRun], source: Path, folder: Path, command: str) -> int:
    """Store the runs that a sweep does not have yet, and return how many those were.

    The results are written as one file, after their traces and fronts. So a crash leaves all of
    the runs stored or none.

    Args:
        runs: The scored runs.
        source: The table that they came from, for messages.
        folder: The sweep's folder, which need not exist.
        command: The command line, for the provenance.

    Raises:
        InputError: If a run is at odds with what the sweep holds. Nothing is written then.
    """
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, but a sweep needs a folder.")
    new = _new_runs(runs, source, folder)
    if new:
        methods = [{"name": name} | _DESCRIPTION for name in sorted({r["method"] for r in new})]
        record_provenance(folder, command=command, config={}, methods=methods, skipped=[])
        _append(folder, "traces", [{"run_id": r["run_id"]} | r["trace"] for r in new])
        _append(folder, "fronts", [{"run_id": r["run_id"]} | r["front"] for r in new if r["front"]])
        finished = datetime.now(UTC)
        _append(folder, "results", [run | {"finished": finished} for run in new])
    planned = set(Dataset(folder, "planned").read(["run_id"])["run_id"].to_pylist())
    _append(folder, "planned", [r.columns for r in runs if r.columns["run_id"] not in planned])
    return len(new)


def _new_runs(runs: list[ImportedRun], source: Path, folder: Path) -> list[dict[str, Any]]:
    """Return the columns of the runs not yet stored. Refuse any that contradict the sweep."""
    results = Dataset(folder, "results").read(["run_id", "details", *_CONTENT])
    stored = {row["run_id"]: row for row in results.to_pylist()}
    variants = Dataset(folder, "planned").read(["method", "params"]).to_pandas()
    run_here = set(variants.method[~variants.params.str.contains('"imported": true')])
    for number, columns, _ in runs:
        with naming_row(source, number):
            if columns["method"] in run_here:
                raise InputError(
                    f"{folder} has runs of {columns['method']} that were not imported. Give the "
                    "imported method another name."
                )
            before, now = _content(stored.get(columns["run_id"], columns)), _content(columns)
            if changed := [name for name in _CONTENT if before[name] != now[name]]:
                raise InputError(
                    f"{folder} has this problem, method and seed already, with another value of "
                    f"{changed[0]!r}. Import into another folder, or give the method another name."
                )
    return [run.columns for run in runs if run.columns["run_id"] not in stored]


def _content(run: dict[str, Any]) -> dict[str, Any]:
    """Return what must be equal in two imports of one run, its infeasible designs included."""
    rejected = json.loads(run["details"]).get("rejected")
    return {name: run[name] for name in _CONTENT} | {"design": (run["design"], rejected)}


def _append(folder: Path, name: str, rows: list[dict[str, Any]]) -> None:
    """Write any rows as one file of the named dataset."""
    if rows:
        dataset = Dataset(folder, name)
        dataset.append(pa.Table.from_pylist(rows, dataset.schema))
