"""Updating MLflow to agree with a sweep's Parquet files. No other code writes to MLflow.

A sync compares what MLflow holds with what it should hold, and relies on no record of what was last
written. MLflow has no unique keys, so two writers may each create the same run. A writer that has
created any run therefore checks again, and the older of two duplicates is kept.
"""

import logging
import os
import re
import shlex
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from rap_exp.errors import InputError, ServiceError
from rap_exp.results.disk import try_lock
from rap_exp.results.labels import variant_labels
from rap_exp.results.load import load_runs, load_traces
from rap_exp.results.mirror import comparison_page
from rap_exp.results.mirror.entries import MirrorEntry, cell_entry, cells, seed_entry, sweep_entry
from rap_exp.results.mirror.experiment import Experiment, MlflowRun, Trace, connect, is_unreachable
from rap_exp.results.mirror.ownership import (
    LEGACY_KEY_TAG,
    LOCATION_TAG,
    SWEEP_TAG,
    ExistingRuns,
    SweepOwner,
)
from rap_exp.results.refutations import refuted_claims
from rap_exp.results.tracking import (
    URI_VARIABLE,
    Destination,
    embedded_uri,
    needs_password,
    record_destination,
    without_password,
)
from rap_exp.runtime.phrases import count

log = logging.getLogger(__name__)

_PARENT_TAG = "mlflow.parentRunId"
_MAX_PASSES = 5


class Mirror:
    """The mirror of one sweep folder in MLflow.

    It is a parent run, with a child for each instance, method and set of parameters. With
    `per_seed`, each of those has a child for each seed. Setting `cancelled` stops a sync early.
    """

    def __init__(
        self, folder: Path, uri: str, per_seed: bool = False, experiment: str | None = None
    ) -> None:
        self.folder, self.destination = folder, Destination(uri, per_seed, experiment)
        self.cancelled = threading.Event()
        self.removed = 0  # how many MLflow runs the last sync deleted
        self._client: Any = None
        self._page = ""
        record_destination(folder, self.destination)

    def sync(self) -> int:
        """Bring MLflow up to date, and return how many MLflow runs were written.

        Raises ServiceError if MLflow cannot be reached, or refuses a run.
        """
        try:
            with try_lock(self.folder.resolve().parent / ".mlflow.lock", seconds=-1):
                return self._sync()
        except InputError:
            raise
        except Exception as error:  # MLflow passes on whatever its HTTP and SQL clients raise
            reason = "it cannot be reached" if is_unreachable(error) else _one_line(error)
            text = f"MLflow at {self.destination.uri} was not updated: {reason.rstrip('.')}."
            raise ServiceError(
                f"{without_password(text)} Every run is safe in Parquet. {self.how_to_catch_up()}"
            ) from None

    def how_to_open(self) -> str:
        """Return instructions for opening the sweep's comparison page, after a sync."""
        experiment = self.destination.experiment or self.folder.resolve().name
        return comparison_page.how_to_open(self.destination.uri, experiment, self._page)

    def how_to_catch_up(self) -> str:
        """Return advice that gives the command with which to update MLflow later."""
        command = ["rap-exp", "sync", str(self.folder)]
        if os.environ.get(URI_VARIABLE) not in (None, "", self.destination.uri):
            command += ["--uri", without_password(self.destination.uri)]
        hint = "The password is not stored: give the whole address with --uri. "
        return f"{hint * needs_password(self.folder)}Later, run: {shlex.join(command)}"

    def _sync(self) -> int:
        """Write the sweep in passes, until one creates no run and meets no new refusal.

        Returns how many MLflow runs were written.
        """
        uri, per_seed, name = self.destination
        folder = self.folder.resolve()
        self._client = self._client or connect(uri)
        is_server = uri.startswith(("http", "databricks"))
        experiment = Experiment(
            self._client, name or folder.name, None if is_server else folder / "artifacts"
        )
        owner, runs = SweepOwner(folder, uri == embedded_uri(folder.parent)), load_runs(folder)
        runs = runs.assign(refuted=refuted_claims(runs), variant=variant_labels(runs))
        keys = {key for key, _ in cells(runs)} | set(runs.run_id.tolist())
        refused: dict[str, Exception] = {}
        for _ in range(_MAX_PASSES):
            existing, created = owner.existing_runs(experiment, keys), experiment.created
            if existing.later_copy is not None and not existing.by_key:
                log.warning(
                    "MLflow already mirrors a copy of %s that has more runs, at %s, so it was "
                    "not changed.",
                    *(self.folder, existing.later_copy.data.tags.get(LOCATION_TAG)),
                )
                self._page = comparison_page.page_fragment(
                    experiment.id, existing.later_copy.info.run_id
                )
                break
            sync_pass = _SyncPass(experiment, existing, self.cancelled)
            if parent := sync_pass.write(folder, runs, owner.parent_tags(), per_seed):
                self._page = comparison_page.page_fragment(experiment.id, parent)
            if rewritten := existing.deleted_keys & sync_pass.written_keys:
                log.warning(
                    "Someone had deleted %s of %s in MLflow. What was deleted stays in MLflow's "
                    "bin, and the sync wrote it anew, because the sweep's folder still holds it.",
                    *(count(len(rewritten), "run"), self.folder),
                )
            # A write also fails when another writer has just deleted its run, so it is tried twice.
            settled = sync_pass.refused.keys() <= refused.keys() and experiment.created == created
            refused = sync_pass.refused
            if settled or self.cancelled.is_set():
                break
        if refused:
            name, error = next(iter(refused.items()))
            raise ServiceError(
                f"it refused {len(refused):,} of the runs, and stored the rest. {name}: {error}"
            )
        self.removed = len(experiment.removed)
        return len(experiment.written - experiment.removed)


class _SyncPass:
    """One pass that writes all of a sweep's entries, and deletes the MLflow runs left over.

    An entry that MLflow refuses is noted in `refused`, by name, and holds up no other.
    """

    def __init__(
        self, experiment: Experiment, existing: ExistingRuns, cancelled: threading.Event
    ) -> None:
        self.refused: dict[str, Exception] = {}
        self.written_keys: set[str] = set()
        self._experiment, self._cancelled = experiment, cancelled
        self._existing, self._to_delete = dict(existing.by_key), list(existing.superseded)

    def write(
        self, folder: Path, runs: pd.DataFrame, tags: dict[str, str | None], per_seed: bool
    ) -> str | None:
        """Write the sweep, its cells and their seeds, and return the id of the parent run.

        `tags` are the parent's. Returns None if MLflow refuses the parent.
        """
        if any(
            run.data.tags.get(LOCATION_TAG) != tags[LOCATION_TAG]
            for run in self._existing.get("sweep", ())
        ):
            tags = tags | {"mlflow.runName": folder.name}
        if (parent := self._put(sweep_entry(folder.name, runs, tags))) is None:
            return None
        with self._attempt("its comparison"):
            self._experiment.tag(*comparison_page.view_tag(parent, bool(runs.minimised.any())))
        for key, cell in cells(runs):
            current_params = self._existing[key][0].data.params if key in self._existing else {}
            child = self._put(_with_parent(cell_entry(key, cell, current_params), parent, parent))
            seeds = cell[[per_seed or run_id in self._existing for run_id in cell.run_id.tolist()]]
            self._put_seeds(folder, seeds[seeds.status != "failed"], parent, child)
            if self._cancelled.is_set():
                return parent
        for run in [
            *(run for leftovers in self._existing.values() for run in leftovers),
            *self._to_delete,
        ]:
            with self._attempt(run.info.run_name):
                self._experiment.remove(run)
        return parent

    def _put_seeds(self, folder: Path, seeds: pd.DataFrame, parent: str, cell: str | None) -> None:
        """Write an MLflow run with its trace for each row of `seeds`, below the run `cell`."""
        traces = cache(lambda: load_traces(folder, seeds.run_id.tolist()))
        for run in seeds.itertuples():

            def trace(run_id: str = run.run_id) -> Trace:
                """Return a run's improvements, as pairs of evaluations and objective."""
                steps = traces()[traces().run_id == run_id]
                return zip(steps.evaluations, steps.objective, strict=True)

            if not self._cancelled.is_set():
                self._put(_with_parent(seed_entry(run), parent, cell or parent), trace)

    def _put(self, entry: MirrorEntry, trace: Callable[[], Trace] = tuple) -> str | None:
        """Write an entry to its oldest MLflow run that fits, or to a new one; return its id.

        The entry's other runs are marked for deletion. Returns None if MLflow refuses the entry.
        """
        existing: list[MlflowRun] = self._existing.pop(entry.key, [])
        kept = next((run for run in existing if self._experiment.fits(run, entry)), None)
        self._to_delete += [run for run in existing if run is not kept]
        if kept is not None and _differs_in_variant_alone(kept.info.run_name, entry.name):
            entry = entry._replace(tags=entry.tags | {"mlflow.runName": entry.name})
        with self._attempt(entry.name):
            run_id = self._experiment.put(entry, kept, trace)
            self.written_keys.add(entry.key)
            if kept is not None and LEGACY_KEY_TAG in kept.data.tags:
                # So that release 0.1.0 no longer writes to this run.
                self._experiment.client.delete_tag(run_id, LEGACY_KEY_TAG)
            return run_id
        return None

    @contextmanager
    def _attempt(self, name: str) -> Iterator[None]:
        """Note an error in the block as a refusal of `name`; raise if MLflow is unreachable."""
        try:
            yield
        except Exception as error:
            if is_unreachable(error):
                raise
            self.refused[name] = error


def _differs_in_variant_alone(stored_name: str, name: str) -> bool:
    """Return whether two run names differ only in the method's parameters in brackets.

    Those change as a sweep grows. A name that differs otherwise may be the user's, and is kept.
    """
    plain_names = {re.sub(r"\(.*?\) ", " ", text, count=1) for text in (stored_name, name)}
    return stored_name != name and len(plain_names) == 1


def _with_parent(entry: MirrorEntry, sweep: str, parent: str) -> MirrorEntry:
    """Return the entry tagged with the MLflow run ids of its sweep and its direct parent."""
    return entry._replace(tags=entry.tags | {SWEEP_TAG: sweep, _PARENT_TAG: parent})


def _one_line(error: Exception) -> str:
    """Return an error's message as one short line, without any password."""
    return re.sub(r"\s+", " ", without_password(str(error)))[:400]
