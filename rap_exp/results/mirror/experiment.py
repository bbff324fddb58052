"""An MLflow experiment, and making its runs equal to entries.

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

from rap_exp.results.mirror.entries import FIGURES, LEVEL, Entry

Run = Any  # MLflow's
Trace = Iterable[tuple[int, float]]

_TRACE = "best_objective"
_QUIET = {"MLFLOW_DISABLE_TELEMETRY": "true", "DO_NOT_TRACK": "true"}
_DEFAULTS = {
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",  # or it tries an unreachable server for minutes
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "20",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
}


def connect(uri: str) -> Any:
    os.environ.update({k: v for k, v in _DEFAULTS.items() if k not in os.environ} | _QUIET)
    from mlflow import MlflowClient

    for noisy in ("mlflow", "alembic", "urllib3"):
        logging.getLogger(noisy).setLevel(logging.ERROR)
    return MlflowClient(uri)


def is_unreachable(error: Exception) -> bool:
    return bool(
        re.search("Failed to establish|Max retries|timed out|timeout exception", str(error))
    )


def is_active(run: Run) -> bool:
    return bool(run.info.lifecycle_stage == "active")


def oldest_first(runs: Iterable[Run]) -> list[Run]:
    """Every writer keeps the first of two equals, so two writers never delete both."""
    return sorted(runs, key=lambda run: (run.info.start_time, run.info.run_id))


class Experiment:
    def __init__(self, client: Any, name: str, artifacts: Path | None) -> None:
        self.client, self.name = client, name
        self.created = 0
        self.written: set[str] = set()
        self.removed: set[str] = set()
        found = client.get_experiment_by_name(name) or self._create(artifacts)
        self.id: str = found.experiment_id
        self._tags = found.tags
        if found.lifecycle_stage == "deleted":
            client.restore_experiment(self.id)

    def _create(self, artifacts: Path | None) -> Any:
        kind = {"mlflow.experimentKind": "custom_model_development"}
        try:
            self.client.create_experiment(self.name, artifacts and artifacts.as_uri(), kind)
        except Exception:
            if self.client.get_experiment_by_name(self.name) is None:  # or another writer made it
                raise
        return self.client.get_experiment_by_name(self.name)

    def names_with(self, others: Iterable[str]) -> dict[str, str]:
        """By id: its own name, and those of the others that exist and that we may read."""
        names = {self.id: self.name}
        for name in set(others) - {self.name}:
            with suppress(Exception):
                found = self.client.get_experiment_by_name(name)
                if found is not None and found.lifecycle_stage == "active":
                    names[found.experiment_id] = name
        return names

    def search(self, ids: Iterable[str], where: str, deleted_too: bool = False) -> list[Run]:
        from mlflow.entities import ViewType

        view, token = ViewType.ALL if deleted_too else ViewType.ACTIVE_ONLY, None
        runs: dict[str, Run] = {}  # one stands on two pages if another is added meanwhile
        while True:
            page = self.client.search_runs(list(ids), where, view, 1000, page_token=token)
            runs |= {run.info.run_id: run for run in page}
            if not (token := page.token):
                return oldest_first(runs.values())

    def fits(self, run: Run, entry: Entry) -> bool:
        """Whether a run can be made equal to an entry. If not, a new one must take its place."""
        held = {key: value for key, value in run.data.metrics.items() if key in FIGURES}
        return (
            run.info.experiment_id == self.id
            and all(run.data.params.get(key, value) == value for key, value in entry.params.items())
            and held.keys() <= entry.metrics.keys()
            # A seed that was run again has another trace.
            and (entry.tags[LEVEL] != "seed" or not held or not _changed(held, entry.metrics))
        )

    def put(self, entry: Entry, run: Run | None, trace: Callable[[], Trace] = tuple) -> str:
        """Write whatever differs, to a run that `fits` or to a new one. Returns its id."""
        from mlflow.entities import Metric, Param, RunTag

        if run is None:
            run = self.client.create_run(self.id, tags=entry.tags, run_name=entry.name)
            self.created += 1
        run_id, held = str(run.info.run_id), run.data
        changed = _changed(held.metrics, entry.metrics)
        params = [Param(k, v) for k, v in entry.params.items() if k not in held.params]
        tags = [RunTag(k, v) for k, v in entry.tags.items() if held.tags.get(k) != v]
        if changed or params or tags:
            shown = [point for point in held.to_proto().metrics if point.key in FIGURES]
            step = max((point.step for point in shown), default=0)
            when = run.info.start_time  # two first writers then log the same points, kept once
            if shown:
                when = max(int(time.time() * 1000), *(point.timestamp + 1 for point in shown))
            points = [Metric(key, value, when, step) for key, value in changed.items()]
            if not shown:
                points += [Metric(_TRACE, value, when, int(at)) for at, value in trace()]
            self.client.log_batch(run_id, points, params, tags)
            self.written.add(run_id)
        if run.info.status != entry.status:
            self.client.set_terminated(run_id, entry.status)
            self.written.add(run_id)
        return run_id

    def remove(self, run: Run) -> None:
        """To MLflow's bin, from which it can be restored."""
        self.client.delete_run(run.info.run_id)
        self.removed.add(run.info.run_id)

    def tag(self, key: str, value: str) -> None:
        if self._tags.get(key) != value:
            self.client.set_experiment_tag(self.id, key, value)
            self._tags[key] = value


def _changed(held: dict[str, float], wanted: dict[str, float]) -> dict[str, float]:
    return {
        key: value
        for key, value in wanted.items()
        if not math.isclose(held.get(key, math.nan), value, rel_tol=1e-14)
    }
