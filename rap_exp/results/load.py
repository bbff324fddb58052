"""Reading a sweep folder into data frames. Safe while the sweep is running."""

import os
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from rap_exp.errors import InputError
from rap_exp.results.dataset import Dataset
from rap_exp.results.disk import with_retries
from rap_exp.results.records import read_records
from rap_exp.results.refutations import WITHDRAWN_MARKER, claimed_bounds, objective_signs
from rap_exp.results.schema import SCHEMAS

Folder = str | os.PathLike[str]
_LABELS = ["problem", "instance", "instance_id", "method", "params", "objective_name", "status"]
_PROVEN_STATUSES = ["optimal", "infeasible"]
SUMMARY_COLUMNS = [
    *_LABELS,
    *("run_id", "revision", "seed", "minimised", "objective", "bound", "evaluations", "seconds"),
]


def is_sweep(folder: Path) -> bool:
    """Return whether the folder holds any of a sweep's datasets."""
    return any(with_retries((folder / name).is_dir) for name in SCHEMAS)


def find_sweeps(runs_dir: Path) -> list[Path]:
    """Return the sweep folders inside `runs_dir`, the most recently written first."""
    sweeps = [path for path in runs_dir.glob("*") if is_sweep(path)]
    return sorted(sweeps, key=_last_written)[::-1]


def _last_written(sweep: Path) -> float:
    """Return the latest modification time of a sweep's folder and its datasets' folders."""
    times = [0.0]
    for folder in (sweep, *(sweep / name for name in SCHEMAS)):
        with suppress(OSError):
            times.append(folder.stat().st_mtime)
    return max(times)


def sweep_folder(folder: Folder) -> Path:
    """Return the folder as a Path, or raise InputError if it is missing or a parent of sweeps."""
    path = Path(folder)
    if not path.is_dir():
        raise InputError(f"There is no folder {path}.")
    if not is_sweep(path) and (inside := find_sweeps(path)):
        raise InputError(f"{path} is not a sweep, but it holds some. Try {inside[0]}.")
    return path


def _to_frame(table: pa.Table) -> pd.DataFrame:
    """Convert an Arrow table to a data frame, with `seed` as a nullable integer."""
    frame = table.to_pandas()
    if "seed" in frame:  # not through floats, which would round a large one
        frame["seed"] = table["seed"].to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get)
    return frame


def load_results(folder: Folder, run_ids: Sequence[str] | None = None) -> pd.DataFrame:
    """Load the finished runs of a sweep, with every stored column.

    This is safe while the sweep runs, after a crash and after a merge: a run that was stored twice
    is returned once. A damaged file is skipped with a warning.

    Args:
        folder: The sweep's folder, such as `runs/demo`.
        run_ids: The runs to load; by default all.

    Returns:
        A row for each finished run, in no particular order. The manual describes the columns,
        of which `budget`, `options`, `params`, `design`, `usage` and `details` hold JSON. Failed
        runs are left out; `load_runs` includes them. If the sweep has reference solves, the
        columns `reference_status`, `reference_objective` and `reference_bound` give their outcome
        on each run's instance.

    Raises:
        InputError: If the folder is missing, is a parent of sweep folders, or was written in a
            newer format.
        ServiceError: If the disk cannot be read.

    Example:
        >>> from rap_exp import analysis, load_results
        >>> results = load_results(sweep_folder)
        >>> results.groupby("method").size().to_dict()  # dp is deterministic, so has no seeds
        {'dp': 2, 'ga': 6, 'tabu': 6}
        >>> results[results.method == "dp"].status.tolist()
        ['optimal', 'optimal']
    """
    path = sweep_folder(folder)
    results = _to_frame(Dataset(path, "results").read(where=_run_filter(run_ids)))
    return _with_references(results, path)


def load_references(folder: Folder) -> pd.DataFrame:
    """Return a sweep's reference solves, with the columns of `load_results`."""
    return _to_frame(Dataset(sweep_folder(folder), "references").read())


def settled_instances(solves: pd.DataFrame) -> set[str]:
    """Return the ids of the instances that these reference solves prove optimal or infeasible."""
    return set(solves.instance_id[solves.status.isin(_PROVEN_STATUSES)])


def _with_references(runs: pd.DataFrame, folder: Path) -> pd.DataFrame:
    """Add to each run the outcome of its instance's reference solves, if the sweep has any.

    An instance that was solved with several time limits gets the best design and the best bound.
    """
    columns = ["instance_id", "minimised", "status", "objective", "bound"]
    solves = Dataset(folder, "references").read(columns).to_pandas()
    if solves.empty:
        return runs
    sign = objective_signs(solves)
    solves = solves.assign(
        proven=solves.status.isin(_PROVEN_STATUSES),
        merit=solves.objective * sign,
        ceiling=claimed_bounds(solves) * sign,
        sign=sign,
    )
    by_instance = solves.sort_values(["proven", "merit"], na_position="first").groupby(
        "instance_id"
    )
    best = by_instance.tail(1).set_index("instance_id")
    best["bound"] = by_instance.ceiling.min() * best.sign
    best["status"] = best.status.astype("category")
    codes, instance_ids = pd.factorize(runs.instance_id)
    best = best.reindex(list(instance_ids))
    return runs.assign(
        **{f"reference_{name}": best[name].array.take(codes) for name in columns[2:]}
    )


def load_failures(folder: Folder) -> pd.DataFrame:
    """Return the last failure of each run that has not succeeded since."""
    path = sweep_folder(folder)
    failures = Dataset(path, "failures").read()
    if len(failures):
        failures = _without_runs(failures, Dataset(path, "results").read(["run_id"]))
    return _to_frame(failures)


def load_missing(folder: Folder) -> pd.DataFrame:
    """Return the runs that were planned and have neither finished nor failed."""
    path = sweep_folder(folder)
    ended = [Dataset(path, name).read(["run_id"], repeats=True) for name in ("results", "failures")]
    planned = Dataset(path, "planned").read(["run_id", "instance", "method", "seed"], repeats=True)
    return _to_frame(_without_runs(planned, pa.concat_tables(ended))).drop_duplicates("run_id")


def load_runs(folder: Folder) -> pd.DataFrame:
    """Load the columns that analysis needs for every run of a sweep, failed runs included.

    The labels are categorical, so that a million runs load in a second.

    Args:
        folder: The sweep's folder, such as `runs/demo`.

    Returns:
        A row for each run, with `problem`, `instance`, `instance_id`, `method`, `params`,
        `objective_name`, `status`, `run_id`, `revision`, `seed`, `minimised`, `objective`, `bound`,
        `evaluations` and `seconds` as in `load_results`. A failed run has the status `failed`. The
        column `withdrawn` marks a run whose own design disproved a claim that its method made. The
        `reference_...` columns are as in `load_results`.

    Raises:
        InputError: If the folder is missing, is a parent of sweep folders, or was written in a
            newer format.
        ServiceError: If the disk cannot be read.

    Example:
        >>> from rap_exp import analysis, load_runs
        >>> runs = load_runs(sweep_folder)
        >>> len(runs), sorted(set(runs.problem))
        (14, ['bricker', 'coit_erlang'])
        >>> int((runs.status == "failed").sum())
        0
    """
    path = sweep_folder(folder)
    table = Dataset(path, "results").read([*SUMMARY_COLUMNS, "details"], categories=_LABELS)
    withdrawn = pc.fill_null(pc.match_substring(table["details"], WITHDRAWN_MARKER), False)
    table = table.drop_columns("details").append_column("withdrawn", withdrawn)
    shared = [name for name in SUMMARY_COLUMNS if name in SCHEMAS["failures"].names]
    failures = Dataset(path, "failures").read(shared)
    if len(failures):
        failures = _without_runs(failures, table)
        failures = failures.append_column("status", pa.repeat("failed", len(failures)))
        failures = failures.append_column("withdrawn", pa.repeat(False, len(failures)))
        failures = failures.cast(pa.schema(map(table.schema.field, failures.schema.names)))
        table = pa.concat_tables([table, failures], promote_options="default")
    return _with_references(_to_frame(table), path)


def load_traces(folder: Folder, run_ids: Sequence[str] | None = None) -> pd.DataFrame:
    """Load the history of each run's best objective.

    Args:
        folder: The sweep's folder, such as `runs/demo`.
        run_ids: The runs to load; by default all.

    Returns:
        A row for each stored improvement: the `run_id`, the `evaluations` and `seconds` spent until
        then, and the `objective` reached.

    Raises:
        InputError: If the folder is missing, is a parent of sweep folders, or was written in a
            newer format.
        ServiceError: If the disk cannot be read.

    Example:
        >>> from rap_exp import analysis, load_results, load_traces
        >>> run = load_results(sweep_folder).query("method == 'ga'").iloc[0]
        >>> trace = load_traces(sweep_folder, [run.run_id])
        >>> list(trace.columns)
        ['run_id', 'evaluations', 'seconds', 'objective']
        >>> trace.objective.is_monotonic_increasing
        True
    """
    table = (
        Dataset(sweep_folder(folder), "traces").read(where=_run_filter(run_ids)).combine_chunks()
    )
    columns = {name: pc.list_flatten(table[name]) for name in table.schema.names[1:]}
    run_of_step = table["run_id"].take(pc.list_parent_indices(table["objective"]))
    return _to_frame(pa.table({"run_id": run_of_step, **columns}))


def load_fronts(
    folder: Folder, run_ids: Sequence[str] | None = None, designs: bool = True
) -> pd.DataFrame:
    """Load the points of the Pareto fronts that a sweep's runs returned.

    Args:
        folder: The sweep's folder, such as `runs/demo`.
        run_ids: The runs to load; by default all. A reference solve is loaded only by its id.
        designs: Whether to include the column `design`, which holds each point's design as JSON.

    Returns:
        A row for each point of each finished run's front, with `run_id`, `reliability`,
        `log_reliability`, the total of each resource, and `design`. A resource that a run's problem
        lacks is NaN. `front` names the resources that are the front's axes, and the columns
        `scaled_...` give the point on the hypervolume's scale, where less is better.

    Raises:
        InputError: If the folder is missing, is a parent of sweep folders, or was written in a
            newer format.
        ServiceError: If the disk cannot be read.

    Example:
        >>> from rap_exp import analysis, load_fronts
        >>> points = load_fronts(front_folder, designs=False)
        >>> list(points.columns[:4])
        ['run_id', 'reliability', 'log_reliability', 'weight']
        >>> points.run_id.nunique(), points.front[0]
        (3, ('weight',))
    """
    path = sweep_folder(folder)
    point_columns = ["reliability", "log_reliability", *["design"] * designs]
    finished = pa.concat_tables(
        Dataset(path, name).read(["run_id"], where=_run_filter(run_ids), repeats=True)
        for name in (["results"] if run_ids is None else ["results", "references"])
    )
    table = Dataset(path, "fronts").read(
        ["run_id", "front", "resources", "usage", "scaled", *point_columns],
        where=pc.field("run_id").isin(finished["run_id"].combine_chunks()),
    )
    rows_by_layout = defaultdict(list)
    for row, names in enumerate(table.select(["front", "resources"]).to_pylist()):
        rows_by_layout[tuple(names["front"]), tuple(names["resources"])].append(row)
    frames = []
    for (axes, resources), rows in (rows_by_layout or {((), ()): []}).items():
        runs = table.take(pa.array(rows, pa.int64()))
        run_of_point = pc.list_parent_indices(runs["reliability"])
        columns = {"run_id": runs["run_id"].take(run_of_point)}
        columns |= {name: pc.list_flatten(runs[name]) for name in point_columns}
        scaled = [f"scaled_{name}" for name in ("reliability", *axes)]
        for field, titles in (("usage", resources), ("scaled", scaled)):
            for n, title in enumerate(titles):
                columns[title] = pc.list_flatten(pc.list_element(runs[field], n))
        frames.append(pa.table(columns).to_pandas().assign(front=[axes] * len(run_of_point)))
    points = pd.concat(frames, ignore_index=True)
    last = [name for name in points if name in ("design", "front") or name.startswith("scaled_")]
    return points[[*points.columns.drop(last), *last]]


def load_provenance(folder: Folder) -> list[dict[str, Any]]:
    """Return a record of each time that the sweep was started, the oldest first."""
    return read_records(sweep_folder(folder) / "provenance")


def _run_filter(run_ids: Sequence[str] | None) -> pc.Expression | None:
    """Return an Arrow filter that keeps these runs, or None to keep all."""
    return None if run_ids is None else pc.field("run_id").isin(pa.array(run_ids, pa.string()))


def _without_runs(table: pa.Table, others: pa.Table) -> pa.Table:
    """Return the rows of `table` whose run id is not in `others`."""
    return table.filter(pc.invert(pc.is_in(table["run_id"], others["run_id"].combine_chunks())))
