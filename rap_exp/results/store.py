"""Writing a sweep's rows to the datasets in its folder."""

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
from rap_exp.results.disk import with_retries
from rap_exp.runtime.hashing import content_hash

_FILES_BEFORE_COMPACTING = 40


class Store:
    """The writer of a sweep's datasets, which buffers rows and writes every `flush_seconds`."""

    def __init__(self, folder: Path, flush_seconds: float = 3.0) -> None:
        self.flush_seconds = flush_seconds
        # The datasets are written in this order. A result marks a run as done, so it must follow
        # the run's trace and front.
        names = ("planned", "traces", "fronts", "results", "references", "failures")
        self.datasets = {name: Dataset(folder, name) for name in names}
        self._buffers: dict[str, list[dict[str, Any]]] = {name: [] for name in self.datasets}
        self._damaged = folder / "damaged"
        self._flushed = time.monotonic()

    def recover(self) -> tuple[set[str], set[str]]:
        """Repair what a crash, a merge or a bad disk left; return the planned and done run ids.

        A run whose trace or front was lost in a damaged file does not count as done. The done ids
        include those of the reference solves that did not fail.
        """
        ids = {name: dataset.tidy() for name, dataset in self.datasets.items()}
        done = ids["results"]
        if with_retries((self._damaged / "traces").exists):
            done = done.filter(pc.is_in(done, ids["traces"].combine_chunks()))
        lost: set[str] = set()
        if with_retries((self._damaged / "fronts").exists):
            has_front = (pc.field("objective_name") == "hypervolume") & pc.field(
                "design"
            ).is_valid()
            front_runs = self.datasets["results"].read(
                ["run_id", "objective_name", "design"], where=has_front
            )
            lost = set(front_runs["run_id"].to_pylist()) - set(ids["fronts"].to_pylist())
        solves = self.datasets["references"].read(["run_id", "status"]).to_pylist()
        solved = {solve["run_id"] for solve in solves if solve["status"] != "failed"}
        return set(ids["planned"].to_pylist()), set(done.to_pylist()) - lost | solved

    def plan(self, rows: Iterable[dict[str, Any]]) -> None:
        """Write rows to the dataset `planned`.

        Files are named by their content, so that shards that start together write the same files.
        """
        dataset, remaining = self.datasets["planned"], iter(rows)
        while chunk := list(islice(remaining, 100_000)):
            name = content_hash([row["run_id"] for row in chunk])
            dataset.append(pa.Table.from_pylist(chunk, dataset.schema), name)

    def add(self, dataset: str, row: dict[str, Any]) -> None:
        """Buffer a row for the named dataset, until the next flush."""
        self._buffers[dataset].append(row)

    def flush_if_due(self) -> None:
        """Flush the buffers if `flush_seconds` have passed since the last flush."""
        if time.monotonic() - self._flushed >= self.flush_seconds:
            self.flush()

    def flush(self) -> None:
        """Write the buffered rows, and merge a dataset's small files if it has many."""
        self._flushed = time.monotonic()
        written = [name for name, rows in self._buffers.items() if rows]
        for name in written:
            dataset = self.datasets[name]
            dataset.append(pa.Table.from_pylist(self._buffers[name], dataset.schema))
            self._buffers[name].clear()
        for name in written:
            with suppress(ServiceError):  # compaction is optional, so a full disk may skip it
                self.datasets[name].compact(_FILES_BEFORE_COMPACTING, wait=False)

    def close(self) -> None:
        """Write the buffered rows, and merge each dataset's small files."""
        self.flush()
        results = self.datasets["results"]
        if not results.files():  # so that pandas finds the columns even if every run failed
            results.append(results.schema.empty_table())
        for dataset in self.datasets.values():
            with suppress(ServiceError):
                dataset.compact(2, wait=True)
