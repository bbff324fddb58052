"""The implementation of `rap-exp status`."""

import re
import shlex
from contextlib import suppress
from pathlib import Path
from typing import Literal

import pandas as pd

from rap_exp.cli.terminal import print_line, print_table
from rap_exp.errors import InputError, ServiceError
from rap_exp.results.load import (
    load_failures,
    load_missing,
    load_provenance,
    load_references,
    load_runs,
    settled_instances,
)
from rap_exp.results.refutations import refuted_claims
from rap_exp.runtime.phrases import count
from rap_exp.sweep.slurm.slurm_commands import describe_tasks
from rap_exp.sweep.slurm.submission import Submission, tasks_of
from rap_exp.views.table import Table

_MAX_REASONS = 10
_NOT_FOREIGN = re.compile(r"[/\\]rap_exp[/\\]|^<frozen|/python3[.\d]*/(?!(site|dist)-packages)")


def show_status(folder: Path, tracebacks: bool = False) -> int:
    """Print a sweep's done, failed and missing runs. Return 1 if any failed, or else 0.

    With `tracebacks`, also print the traceback of each distinct failure.
    """
    runs, failures, missing = load_runs(folder), load_failures(folder), load_missing(folder)
    states = {"Done": runs[runs.status != "failed"], "Failed": failures, "Missing": missing}
    print_line(
        f"{folder}: "
        + ", ".join(f"{len(rows):,} {state.lower()}" for state, rows in states.items())
    )
    counts = {state: rows.method.astype(str).value_counts() for state, rows in states.items()}
    by_method = pd.DataFrame(counts).fillna(0).astype(int).sort_index()
    print_line()
    print_table(Table(["Method", *states], list(by_method.itertuples())))
    if len(failures):
        show_failures(failures, folder, "all" if tracebacks else "none")
    if len(solves := load_references(folder)):
        proven = len(settled_instances(solves))
        print_line(
            f"Reference solves: {count(solves.instance_id.nunique(), 'instance')}, "
            f"{proven:,} proven."
        )
    for method, number in (
        runs.method[refuted_claims(runs).notna()].astype(str).value_counts().items()
    ):
        print_line(
            f"A claim of {method} is refuted in {count(number, 'run')}. The report says which."
        )
    records = load_provenance(folder)
    skipped = {tuple(skip[:3]) for record in records for skip in record.get("skipped", [])}
    for problem, method, reason in sorted(skipped):
        print_line(f"Skipped {method} on {problem}: {reason}.")
    if damaged := list(folder.glob("damaged/*/*")):
        print_line(f"Damaged files set aside in {folder / 'damaged'}: {len(damaged)}.")
    if len(missing) and (queue := _slurm_queue(folder)):
        print_line(queue)
    elif len(missing):
        print_line(
            "The missing runs have not finished. The sweep is still running, was stopped, or has "
            "shards that have not run yet."
        )
    if records and (len(missing) or len(failures)):
        print_line(f"It was last started as: {records[-1]['command']}")
    return 1 if len(failures) else 0


def _slurm_queue(folder: Path) -> str | None:
    """Return a line about the sweep's tasks in Slurm's queue, or None if none can be found."""
    with suppress(InputError, ServiceError):  # the folder may be a copy, far from its cluster
        if tasks := [task for task in tasks_of(Submission.open_in(folder)) if not task.has_ended]:
            jobs = ", ".join(sorted({task.job.id for task in tasks}))
            return f"Slurm job {jobs}, {describe_tasks(tasks)}."
    return None


def show_failures(
    failures: pd.DataFrame, folder: Path, tracebacks: Literal["none", "first", "all"]
) -> None:
    """Print the commonest reasons why runs failed, each with a count and an example instance.

    `tracebacks` says which to print: none, the first that passes through code other than ours, or
    that of each distinct failure.
    """
    reasons = failures.groupby(["method", "kind", "error"]).instance.agg(["size", "first"])
    reasons = reasons.sort_values("size", ascending=False).reset_index()
    for method, kind, error, number, instance in reasons.head(_MAX_REASONS).itertuples(index=False):
        where = f"{'for example ' * (number > 1)}on {instance}"
        print_line(f"{count(number, 'run')} of {method} failed ({kind}), {where}: {error}")
    if len(reasons) > _MAX_REASONS:
        print_line(f"And {len(reasons) - _MAX_REASONS:,} more reasons.")
    traced = failures[failures.traceback.fillna("") != ""].sort_values("finished")
    traced = traced.drop_duplicates(["method", "traceback"])
    for run in traced.itertuples() if tracebacks != "none" else ():
        from_user = _from_first_foreign_frame(run.traceback)
        if from_user or tracebacks == "all":
            seed = "" if pd.isna(run.seed) else f", seed {run.seed}"
            print_line(f"\n{run.method} on {run.instance}{seed}:")
            for line in (from_user or run.traceback).splitlines():
                print_line(line)
            print_line()
            if tracebacks == "first":
                break
    if len(traced) and tracebacks != "all":
        command = shlex.join(["rap-exp", "status", str(folder), "--tracebacks"])
        print_line(f"For the traceback of each distinct failure, run: {command}")
    print_line("Running the sweep again tries the failed runs again.")


def _from_first_foreign_frame(traceback: str) -> str | None:
    """Drop a traceback's leading frames of rap-exp, or return None if it has no foreign frame.

    A frame is foreign if it is in neither rap-exp nor Python's own library.
    """
    frames = list(re.finditer(r'(?m)^  File "(.*)", line \d+', traceback))
    first = next((frame for frame in frames if not _NOT_FOREIGN.search(frame[1])), None)
    return first and traceback[: frames[0].start()] + traceback[first.start() :]
