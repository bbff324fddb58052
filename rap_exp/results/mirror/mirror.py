"""Making MLflow agree with Parquet. Nothing else writes there.

A sync compares what MLflow holds with what it should, and trusts no note of what was last written.
MLflow has no unique keys, so two writers may each create the same run. Whoever has created any
therefore looks again, and of two equals the older is kept.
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
from rap_exp.results.disk import turn
from rap_exp.results.load import load_runs, load_traces
from rap_exp.results.mirror import comparison_page
from rap_exp.results.mirror.entries import Entry, cell_entry, cells, seed_entry, sweep_entry
from rap_exp.results.mirror.experiment import Experiment, Run, Trace, connect, is_unreachable
from rap_exp.results.mirror.ownership import PLACE, RELEASED_KEY, SWEEP, Holdings, Owner
from rap_exp.results.refutations import refuted
from rap_exp.results.tracking import (
    URI_VARIABLE,
    Destination,
    embedded_uri,
    needs_password,
    remember,
    without_password,
)

log = logging.getLogger(__name__)

_PARENT = "mlflow.parentRunId"
_MOST_PASSES = 5


class Mirror:
    """A parent run for the sweep, with a child for each instance, method and set of parameters."""

    def __init__(
        self, folder: Path, uri: str, per_seed: bool = False, experiment: str | None = None
    ) -> None:
        self.folder, self.destination = folder, Destination(uri, per_seed, experiment)
        self.cancelled = threading.Event()
        self.removed = 0  # MLflow runs, by the last sync
        self._client: Any = None
        self._page = ""
        remember(folder, self.destination)

    def sync(self) -> int:
        """Returns how many MLflow runs were written."""
        try:
            with turn(self.folder.resolve().parent / ".mlflow.lock", seconds=-1):
                return self._sync()
        except InputError:
            raise
        except Exception as error:  # MLflow passes on whatever its HTTP and SQL clients raise
            reason = "it cannot be reached" if is_unreachable(error) else _one_line(error)
            said = f"MLflow at {self.destination.uri} was not updated: {reason.rstrip('.')}."
            raise ServiceError(
                f"{without_password(said)} Every run is safe in Parquet. {self.how_to_catch_up()}"
            ) from None

    def how_to_open(self) -> str:
        experiment = self.destination.experiment or self.folder.resolve().name
        return comparison_page.how_to_open(self.destination.uri, experiment, self._page)

    def how_to_catch_up(self) -> str:
        command = ["rap-exp", "sync", str(self.folder)]
        if os.environ.get(URI_VARIABLE) not in (None, "", self.destination.uri):
            command += ["--uri", without_password(self.destination.uri)]
        hint = "The password is not stored: give the whole address with --uri. "
        return f"{hint * needs_password(self.folder)}Later, run: {shlex.join(command)}"

    def _sync(self) -> int:
        uri, per_seed, name = self.destination
        folder = self.folder.resolve()
        self._client = self._client or connect(uri)
        served = uri.startswith(("http", "databricks"))
        experiment = Experiment(
            self._client, name or folder.name, None if served else folder / "artifacts"
        )
        owner, runs = Owner(folder, uri == embedded_uri(folder.parent)), load_runs(folder)
        runs["refuted"] = refuted(runs)
        keys = {key for key, _ in cells(runs)} | set(runs.run_id.tolist())
        refused: dict[str, Exception] = {}
        for _ in range(_MOST_PASSES):
            held, created = owner.holdings(experiment, keys), experiment.created
            if held.later_copy is not None and not held.by_key:
                log.warning(
                    "MLflow mirrors a copy of %s that has gone further, at %s, and is left so.",
                    *(self.folder, held.later_copy.data.tags.get(PLACE)),
                )
                self._page = comparison_page.page(experiment.id, held.later_copy.info.run_id)
                break
            one = _Pass(experiment, held, self.cancelled)
            if parent := one.write(folder, runs, owner.parent_tags(), per_seed):
                self._page = comparison_page.page(experiment.id, parent)
            # A write also fails when another writer has just deleted its run, so it is tried twice.
            settled = one.refused.keys() <= refused.keys() and experiment.created == created
            refused = one.refused
            if settled or self.cancelled.is_set():
                break
        if refused:
            name, error = next(iter(refused.items()))
            raise ServiceError(
                f"it refused {len(refused):,} of its runs, and has the rest. {name}: {error}"
            )
        self.removed = len(experiment.removed)
        return len(experiment.written - experiment.removed)


class _Pass:
    """One walk over a sweep. An entry that MLflow refuses holds up no other."""

    def __init__(self, experiment: Experiment, held: Holdings, cancelled: threading.Event) -> None:
        self.refused: dict[str, Exception] = {}
        self._experiment, self._cancelled = experiment, cancelled
        self._held, self._spare = dict(held.by_key), list(held.superseded)

    def write(
        self, folder: Path, runs: pd.DataFrame, tags: dict[str, str | None], per_seed: bool
    ) -> str | None:
        """Returns the parent's id."""
        if any(run.data.tags.get(PLACE) != tags[PLACE] for run in self._held.get("sweep", ())):
            tags = tags | {"mlflow.runName": folder.name}
        if (parent := self._put(sweep_entry(folder.name, runs, tags))) is None:
            return None
        with self._attempt("its comparison"):
            self._experiment.tag(*comparison_page.view(parent, bool(runs.minimised.any())))
        for key, cell in cells(runs):
            shown = self._held[key][0].data.params if key in self._held else {}
            child = self._put(_below(cell_entry(key, cell, shown), parent, parent))
            seeds = cell[[per_seed or run_id in self._held for run_id in cell.run_id.tolist()]]
            self._put_seeds(folder, seeds[seeds.status != "failed"], parent, child)
            if self._cancelled.is_set():
                return parent
        for run in [*(run for left in self._held.values() for run in left), *self._spare]:
            with self._attempt(run.info.run_name):
                self._experiment.remove(run)
        return parent

    def _put_seeds(self, folder: Path, seeds: pd.DataFrame, parent: str, cell: str | None) -> None:
        traces = cache(lambda: load_traces(folder, seeds.run_id.tolist()))
        for run in seeds.itertuples():

            def trace(run_id: str = run.run_id) -> Trace:
                own = traces()[traces().run_id == run_id]
                return zip(own.evaluations, own.objective, strict=True)

            if not self._cancelled.is_set():
                self._put(_below(seed_entry(run), parent, cell or parent), trace)

    def _put(self, entry: Entry, trace: Callable[[], Trace] = tuple) -> str | None:
        held: list[Run] = self._held.pop(entry.key, [])
        kept = next((run for run in held if self._experiment.fits(run, entry)), None)
        self._spare += [run for run in held if run is not kept]
        with self._attempt(entry.name):
            run_id = self._experiment.put(entry, kept, trace)
            if kept is not None and RELEASED_KEY in kept.data.tags:
                self._experiment.client.delete_tag(run_id, RELEASED_KEY)  # 0.1.0 must now let it be
            return run_id
        return None

    @contextmanager
    def _attempt(self, name: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if is_unreachable(error):
                raise
            self.refused[name] = error


def _below(entry: Entry, sweep: str, parent: str) -> Entry:
    return entry._replace(tags=entry.tags | {SWEEP: sweep, _PARENT: parent})


def _one_line(error: Exception) -> str:
    return re.sub(r"\s+", " ", without_password(str(error)))[:400]
