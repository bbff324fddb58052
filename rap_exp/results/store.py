"""Writing to a sweep folder."""

import time
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from rap_exp.errors import ServiceError
from rap_exp.results.dataset import Dataset
from rap_exp.results.disk import patiently
from rap_exp.runtime.hashing import content_hash

_FILES_BEFORE_COMPACTING = 40


class Store:
    """Buffers rows and flushes them every `flush_seconds`."""

    def __init__(self, folder: Path, flush_seconds: float = 3.0) -> None:
        self.flush_seconds = flush_seconds
        # In the order of writing: a result is what marks a run as done, so it follows its parts.
        names = ("planned", "traces", "fronts", "results", "failures")
        self.datasets = {name: Dataset(folder, name) for name in names}
        self._buffers: dict[str, list[dict[str, Any]]] = {name: [] for name in self.datasets}
        self._damaged = folder / "damaged"
        self._flushed = time.monotonic()

    def recover(self) -> tuple[set[str], set[str]]:
        """Repair what a crash, a merge or a bad disk left. Returns the runs planned, and done."""
        ids = {name: dataset.tidy() for name, dataset in self.datasets.items()}
        done = ids["results"]
        if patiently((self._damaged / "traces").exists):
            done = done.filter(pc.is_in(done, ids["traces"].combine_chunks()))
        lost: set[str] = set()
        if patiently((self._damaged / "fronts").exists):
            found = (pc.field("objective_name") == "hypervolume") & pc.field("design").is_valid()
            due = self.datasets["results"].read(["run_id", "objective_name", "design"], where=found)
            lost = set(due["run_id"].to_pylist()) - set(ids["fronts"].to_pylist())
        return set(ids["planned"].to_pylist()), set(done.to_pylist()) - lost

    def plan(self, rows: Iterable[dict[str, Any]]) -> None:
        """Record runs to come. Shards that start together write the same files, not one each."""
        dataset, remaining = self.datasets["planned"], iter(rows)
        while some := list(islice(remaining, 100_000)):
            name = content_hash([row["run_id"] for row in some])
            dataset.append(pa.Table.from_pylist(some, dataset.schema), name)

    def add(self, dataset: str, row: dict[str, Any]) -> None:
        self._buffers[dataset].append(row)

    def flush_if_due(self) -> None:
        if time.monotonic() - self._flushed >= self.flush_seconds:
            self.flush()

    def flush(self) -> None:
        self._flushed = time.monotonic()
        written = [name for name, rows in self._buffers.items() if rows]
        for name in written:
            dataset = self.datasets[name]
            dataset.append(pa.Table.from_pylist(self._buffers[name], dataset.schema))
            self._buffers[name].clear()
        for name in written:
            with suppress(ServiceError):  # compaction is an economy: without room, do without
                self.datasets[name].compact(_FILES_BEFORE_COMPACTING, wait=False)

    def close(self) -> None:
        self.flush()
        results = self.datasets["results"]
        if not results.files():  # so that pandas finds the columns even if every run failed
            results.append(results.schema.empty_table())
        for dataset in self.datasets.values():
            with suppress(ServiceError):
                dataset.compact(2, wait=True)
