"""Reading an MLflow experiment, and updating its runs to match the mirror's entries.

MLflow never changes a parameter and never drops a metric. The value that it shows of a metric is
the one with the highest step, and then the latest time.
"""

import logging
import math
import os
import re
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from rap_exp.errors import InputError
from rap_exp.results.mirror.entries import LEVEL_TAG, MIRRORED_METRICS, MirrorEntry

MlflowRun = Any  # mlflow.entities.Run, which is slow to import
Trace = Iterable[tuple[int, float]]

_TRACE_METRIC = "best_objective"
_REMOVED_TAG = "rap_exp.removed"  # tells a run that a sync deleted from one that a person deleted
_NO_TELEMETRY = {"MLFLOW_DISABLE_TELEMETRY": "true", "DO_NOT_TRACK": "true"}
_DEFAULTS = {
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",  # or it tries an unreachable server for minutes
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "20",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
}


def connect(uri: str) -> Any:
    """Return an MLflow client for the URI, with telemetry off, short timeouts and quiet logs."""
    os.environ.update({k: v for k, v in _DEFAULTS.items() if k not in os.environ} | _NO_TELEMETRY)
    from mlflow import MlflowClient

    for noisy in ("mlflow", "alembic", "urllib3"):
        logging.getLogger(noisy).setLevel(logging.ERROR)
    return MlflowClient(uri)


def is_unreachable(error: Exception) -> bool:
    """Return whether an error's message says that the server could not be reached."""
    return bool(
        re.search("Failed to establish|Max retries|timed out|timeout exception", str(error))
    )


def is_active(run: MlflowRun) -> bool:
    """Return whether an MLflow run has not been deleted."""
    return bool(run.info.lifecycle_stage == "active")


def was_deleted_by_hand(run: MlflowRun) -> bool:
    """Return whether an MLflow run has been deleted, and not by a sync."""
    return not is_active(run) and _REMOVED_TAG not in run.data.tags


def oldest_first(runs: Iterable[MlflowRun]) -> list[MlflowRun]:
    """Return MLflow runs sorted by start time, and then by id.

    Every writer keeps the first of two duplicates in this order, so they never delete both.
    """
    return sorted(runs, key=lambda run: (run.info.start_time, run.info.run_id))


class Experiment:
    """An MLflow experiment, which is created if need be.

    Raises InputError if it has been deleted. Restoring it would bring back everyone's runs in it.

    Attributes:
        id: MLflow's id of the experiment.
        created: How many MLflow runs this object has created.
        written: The ids of the MLflow runs that it has written to.
        removed: The ids of those that it has deleted.
    """

    def __init__(self, client: Any, name: str, artifacts: Path | None) -> None:
        self.client, self.name = client, name
        self.created = 0
        self.written: set[str] = set()
        self.removed: set[str] = set()
        experiment = client.get_experiment_by_name(name) or self._create(artifacts)
        self.id: str = experiment.experiment_id
        self._tags = experiment.tags
        if experiment.lifecycle_stage == "deleted":
            raise InputError(
                f"MLflow was not updated, because its experiment {name!r} has been deleted. Every "
                "run is safe in Parquet. Choose another name with tracking.experiment=NAME or "
                "rap-exp sync --experiment NAME. Or bring the experiment back, with everyone's "
                f"runs in it: mlflow experiments restore --experiment-id {self.id}"
            )

    def _create(self, artifacts: Path | None) -> Any:
        """Create the experiment and return it, even if another writer has just created it."""
        kind = {"mlflow.experimentKind": "custom_model_development"}
        try:
            self.client.create_experiment(self.name, artifacts and artifacts.as_uri(), kind)
        except Exception:
            if self.client.get_experiment_by_name(self.name) is None:
                raise
        return self.client.get_experiment_by_name(self.name)

    def names_with(self, others: Iterable[str]) -> dict[str, str]:
        """Return experiment names by id: this one, and the `others` that we can read.

        Deleted experiments are left out.
        """
        names = {self.id: self.name}
        for name in set(others) - {self.name}:
            with suppress(Exception):
                experiment = self.client.get_experiment_by_name(name)
                if experiment is not None and experiment.lifecycle_stage == "active":
                    names[experiment.experiment_id] = name
        return names

    def search(self, ids: Iterable[str], where: str, deleted_too: bool = False) -> list[MlflowRun]:
        """Return the runs of the experiments `ids` that match a filter, the oldest first."""
        from mlflow.entities import ViewType

        view, token = ViewType.ALL if deleted_too else ViewType.ACTIVE_ONLY, None
        # Runs are kept by id, since one may be on two pages if another is added meanwhile.
        runs: dict[str, MlflowRun] = {}
        while True:
            page = self.client.search_runs(list(ids), where, view, 1000, page_token=token)
            runs |= {run.info.run_id: run for run in page}
            if not (token := page.token):
                return oldest_first(runs.values())

    def fits(self, run: MlflowRun, entry: MirrorEntry) -> bool:
        """Return whether an MLflow run can be updated to match an entry, or must be replaced."""
        stored = {key: value for key, value in run.data.metrics.items() if key in MIRRORED_METRICS}
        return (
            run.info.experiment_id == self.id
            and all(run.data.params.get(key, value) == value for key, value in entry.params.items())
            and stored.keys() <= entry.metrics.keys()
            # A seed that was run again has another trace.
            and (
                entry.tags[LEVEL_TAG] != "seed"
                or not stored
                or not _changed_metrics(stored, entry.metrics)
            )
        )

    def put(
        self, entry: MirrorEntry, run: MlflowRun | None, trace: Callable[[], Trace] = tuple
    ) -> str:
        """Write what differs from the entry to an MLflow run that `fits`, and return its id.

        If `run` is None, a new run is created. `trace` gives (evaluations, objective) pairs, and is
        called only when the run gets its first metrics.
        """
        from mlflow.entities import Metric, Param, RunTag

        if run is None:
            run = self.client.create_run(self.id, tags=entry.tags, run_name=entry.name)
            self.created += 1
        run_id, stored = str(run.info.run_id), run.data
        changed = _changed_metrics(stored.metrics, entry.metrics)
        params = [Param(k, v) for k, v in entry.params.items() if k not in stored.params]
        tags = [RunTag(k, v) for k, v in entry.tags.items() if stored.tags.get(k) != v]
        if changed or params or tags:
            our_points = [
                point for point in stored.to_proto().metrics if point.key in MIRRORED_METRICS
            ]
            step = max((point.step for point in our_points), default=0)
            timestamp = run.info.start_time  # so that two first writers log equal points, kept once
            if our_points:
                timestamp = max(
                    int(time.time() * 1000), *(point.timestamp + 1 for point in our_points)
                )
            points = [Metric(key, value, timestamp, step) for key, value in changed.items()]
            if not our_points:
                points += [
                    Metric(_TRACE_METRIC, value, timestamp, int(at)) for at, value in trace()
                ]
            self.client.log_batch(run_id, points, params, tags)
            self.written.add(run_id)
        if run.info.status != entry.status:
            self.client.set_terminated(run_id, entry.status)
            self.written.add(run_id)
        return run_id

    def remove(self, run: MlflowRun) -> None:
        """Move a run to MLflow's bin, from which it can be restored."""
        with suppress(Exception):  # another writer may have just deleted it
            self.client.set_tag(run.info.run_id, _REMOVED_TAG, "true")
        self.client.delete_run(run.info.run_id)
        self.removed.add(run.info.run_id)

    def tag(self, key: str, value: str) -> None:
        """Set a tag of the experiment, unless it already has that value."""
        if self._tags.get(key) != value:
            self.client.set_experiment_tag(self.id, key, value)
            self._tags[key] = value


def _changed_metrics(stored: dict[str, float], wanted: dict[str, float]) -> dict[str, float]:
    """Return the wanted metrics that are missing from the stored ones, or differ from them."""
    return {
        key: value
        for key, value in wanted.items()
        if not math.isclose(stored.get(key, math.nan), value, rel_tol=1e-14)
    }
