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
from rap_exp.results.disk import patiently
from rap_exp.results.records import read_records
from rap_exp.results.refutations import WITHDRAWN
from rap_exp.results.schema import SCHEMAS

Folder = str | os.PathLike[str]
_LABELS = ["problem", "instance", "instance_id", "method", "params", "objective_name", "status"]
SUMMARY_COLUMNS = [
    *_LABELS,
    *("run_id", "revision", "seed", "minimised", "objective", "bound", "evaluations", "seconds"),
]


def is_sweep(folder: Path) -> bool:
    return any(patiently((folder / name).is_dir) for name in SCHEMAS)


def find_sweeps(runs_dir: Path) -> list[Path]:
    """The sweeps in a runs folder, the last written first."""
    sweeps = [path for path in runs_dir.glob("*") if is_sweep(path)]
    return sorted(sweeps, key=_last_written)[::-1]


def _last_written(sweep: Path) -> float:
    times = [0.0]
    for folder in (sweep, *(sweep / name for name in SCHEMAS)):
        with suppress(OSError):
            times.append(folder.stat().st_mtime)
    return max(times)


def sweep_folder(folder: Folder) -> Path:
    path = Path(folder)
    if not path.is_dir():
        raise InputError(f"There is no folder {path}.")
    if not is_sweep(path) and (inside := find_sweeps(path)):
        raise InputError(f"{path} is not a sweep, but it holds some. Try {inside[0]}.")
    return path


def _frame(table: pa.Table) -> pd.DataFrame:
    frame = table.to_pandas()
    if "seed" in frame:  # not through floats, which would round a large one
        frame["seed"] = table["seed"].to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get)
    return frame


def load_results(folder: Folder, run_ids: Sequence[str] | None = None) -> pd.DataFrame:
    """One row for each finished run, or for those of `run_ids`."""
    return _frame(Dataset(sweep_folder(folder), "results").read(where=_among(run_ids)))


def load_failures(folder: Folder) -> pd.DataFrame:
    """The last failure of each run that has not succeeded since."""
    path = sweep_folder(folder)
    failures = Dataset(path, "failures").read()
    if len(failures):
        failures = _without(failures, Dataset(path, "results").read(["run_id"]))
    return _frame(failures)


def load_missing(folder: Folder) -> pd.DataFrame:
    """The runs that were planned and have neither finished nor failed."""
    path = sweep_folder(folder)
    ended = [Dataset(path, name).read(["run_id"], repeats=True) for name in ("results", "failures")]
    planned = Dataset(path, "planned").read(["run_id", "instance", "method", "seed"], repeats=True)
    return _frame(_without(planned, pa.concat_tables(ended))).drop_duplicates("run_id")


def load_runs(folder: Folder) -> pd.DataFrame:
    """What analysis needs of every run, the failed ones included, with the status `failed`.

    `withdrawn` marks a run whose own design disproved a claim of its method's.
    Labels are categorical, so that a million runs load in a second.
    """
    path = sweep_folder(folder)
    table = Dataset(path, "results").read([*SUMMARY_COLUMNS, "details"], categories=_LABELS)
    withdrawn = pc.fill_null(pc.match_substring(table["details"], WITHDRAWN), False)
    table = table.drop_columns("details").append_column("withdrawn", withdrawn)
    shared = [name for name in SUMMARY_COLUMNS if name in SCHEMAS["failures"].names]
    failures = Dataset(path, "failures").read(shared)
    if len(failures):
        failures = _without(failures, table)
        failures = failures.append_column("status", pa.repeat("failed", len(failures)))
        failures = failures.append_column("withdrawn", pa.repeat(False, len(failures)))
        failures = failures.cast(pa.schema(map(table.schema.field, failures.schema.names)))
        table = pa.concat_tables([table, failures], promote_options="default")
    return _frame(table)


def load_traces(folder: Folder, run_ids: Sequence[str] | None = None) -> pd.DataFrame:
    """One row for each improvement: `run_id`, `evaluations`, `seconds` and `objective`."""
    table = Dataset(sweep_folder(folder), "traces").read(where=_among(run_ids)).combine_chunks()
    columns = {name: pc.list_flatten(table[name]) for name in table.schema.names[1:]}
    owners = table["run_id"].take(pc.list_parent_indices(table["objective"]))
    return _frame(pa.table({"run_id": owners, **columns}))


def load_fronts(
    folder: Folder, run_ids: Sequence[str] | None = None, designs: bool = True
) -> pd.DataFrame:
    """One row for each point of each run's front.

    It has `run_id`, `reliability`, `log_reliability`, each resource and the `design`. `front` names
    the resources that are axes, and the columns `scaled_...` are the point on the hypervolume's
    scale. A resource that a run's problem lacks is NaN.
    """
    path = sweep_folder(folder)
    own = ["reliability", "log_reliability", *["design"] * designs]
    finished = Dataset(path, "results").read(["run_id"], where=_among(run_ids), repeats=True)
    table = Dataset(path, "fronts").read(
        ["run_id", "front", "resources", "usage", "scaled", *own],
        where=pc.field("run_id").isin(finished["run_id"].combine_chunks()),
    )
    alike = defaultdict(list)
    for row, names in enumerate(table.select(["front", "resources"]).to_pylist()):
        alike[tuple(names["front"]), tuple(names["resources"])].append(row)
    frames = []
    for (axes, resources), rows in (alike or {((), ()): []}).items():
        runs = table.take(pa.array(rows, pa.int64()))
        owners = pc.list_parent_indices(runs["reliability"])
        columns = {"run_id": runs["run_id"].take(owners)}
        columns |= {name: pc.list_flatten(runs[name]) for name in own}
        scaled = [f"scaled_{name}" for name in ("reliability", *axes)]
        for field, titles in (("usage", resources), ("scaled", scaled)):
            for n, title in enumerate(titles):
                columns[title] = pc.list_flatten(pc.list_element(runs[field], n))
        frames.append(pa.table(columns).to_pandas().assign(front=[axes] * len(owners)))
    points = pd.concat(frames, ignore_index=True)
    last = [name for name in points if name in ("design", "front") or name.startswith("scaled_")]
    return points[[*points.columns.drop(last), *last]]


def load_provenance(folder: Folder) -> list[dict[str, Any]]:
    """A record of each time that the sweep was started, the oldest first."""
    return read_records(sweep_folder(folder) / "provenance")


def _among(run_ids: Sequence[str] | None) -> pc.Expression | None:
    return None if run_ids is None else pc.field("run_id").isin(pa.array(run_ids, pa.string()))


def _without(table: pa.Table, others: pa.Table) -> pa.Table:
    return table.filter(pc.invert(pc.is_in(table["run_id"], others["run_id"].combine_chunks())))
