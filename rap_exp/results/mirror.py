"""The mirror of a sweep in MLflow.

Parquet is the record. `Mirror.sync` makes MLflow agree with it, and is the only thing that writes
there: a running sweep calls it now and then, and `rap-exp sync` calls it once. Each MLflow run has
a key tag, by which it is found again, and a state tag, written last, that says what it holds.
"""

import json
import logging
import math
import os
import re
import shlex
import sys
import threading
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd
from filelock import FileLock

from rap_exp.errors import ServiceError
from rap_exp.hashing import content_hash
from rap_exp.results.load import load_provenance, load_runs, load_traces

log = logging.getLogger(__name__)

_KEY, _STATE = "rap_exp.key", "rap_exp.state"
_CELL = ["instance_id", "method", "revision", "params"]
_QUIET = {"MLFLOW_DISABLE_TELEMETRY": "true", "DO_NOT_TRACK": "true"}
# By default MLflow tries an unreachable server for minutes.
_PATIENCE = {"MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1", "MLFLOW_HTTP_REQUEST_TIMEOUT": "20"}


def tracking_uri(runs_dir: Path, given: str | None = None) -> str:
    embedded = f"sqlite:///{runs_dir.resolve() / 'mlflow.db'}"
    return given or os.environ.get("MLFLOW_TRACKING_URI") or embedded


def without_password(text: str) -> str:
    return re.sub(r"(://[^/:@\s]*):[^/\s]*@", r"\1:***@", text)


class Mirror:
    """An experiment and a parent run for the sweep; a child by instance, method and parameters."""

    def __init__(self, folder: Path, uri: str, per_seed: bool = False) -> None:
        self.folder, self.uri, self.per_seed = folder, uri, per_seed
        self.name = folder.resolve().name
        self.cancelled = threading.Event()
        self._client: Any = None
        self._experiment = ""
        self._known: dict[str, tuple[str, str | None]] = {}
        self._written = 0

    def sync(self) -> int:
        """Returns how many MLflow runs were written."""
        self._written = 0
        try:
            with FileLock(self.folder.parent / ".mlflow.lock"):
                self._connect()
                self._sync(load_runs(self.folder))
        except Exception as error:  # MLflow passes on whatever its HTTP and SQL clients raise
            reason = re.sub(r"\s+", " ", str(error))
            if re.search("Failed to establish|Max retries|timed out", reason):
                reason = "it cannot be reached"
            raise ServiceError(
                without_password(f"MLflow at {self.uri} was not updated: {reason[:300]}. ")
                + "Every run is safe in Parquet. Later, run: "
                + f"rap-exp sync {shlex.quote(str(self.folder))}"
            ) from None
        return self._written

    def how_to_open(self) -> str:
        """MLflow's UI starts on a page for another kind of work, so this leads to the runs."""
        page = f"#/experiments/{self._experiment}/runs?workflowType=machine_learning"
        uri = without_password(self.uri)
        if uri.startswith("http"):
            return f"MLflow: {uri.rstrip('/')}/{page}"
        program = Path(sys.executable).with_name("mlflow")
        command = [str(program) if program.exists() else "mlflow", "ui", "--host", "127.0.0.1"]
        serve = shlex.join([*command, "--backend-store-uri", uri])
        return f"MLflow: MLFLOW_DISABLE_TELEMETRY=true {serve}\n  and open http://127.0.0.1:5000/{page}"

    def _connect(self) -> None:
        os.environ.update(_QUIET)
        for name, value in _PATIENCE.items():
            os.environ.setdefault(name, value)
        from mlflow import MlflowClient

        for noisy in ("mlflow", "alembic", "urllib3"):
            logging.getLogger(noisy).setLevel(logging.ERROR)
        os.environ.setdefault("MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT", "true")
        client = self._client = self._client or MlflowClient(self.uri)
        experiment = client.get_experiment_by_name(self.name)
        if experiment is None:
            local = (
                None
                if self.uri.startswith("http")
                else (self.folder / "artifacts").resolve().as_uri()
            )
            kind = {"mlflow.experimentKind": "custom_model_development"}
            self._experiment = client.create_experiment(self.name, local, kind)
        else:
            self._experiment = experiment.experiment_id
            if experiment.lifecycle_stage == "deleted":
                client.restore_experiment(self._experiment)
        self._known, token = {}, None
        while True:
            page = client.search_runs([self._experiment], max_results=1000, page_token=token)
            for run in page:
                self._known[run.data.tags.get(_KEY)] = run.info.run_id, run.data.tags.get(_STATE)
            if not (token := page.token):
                break

    def _sync(self, runs: pd.DataFrame) -> None:
        first = (load_provenance(self.folder) or [{}])[0]
        tags = {key: first.get(key) for key in ("command", "host", "commit")}
        parent = self._put("sweep", self.name, None, {}, _counts(runs), tags)
        for key, cell in runs.groupby(_CELL, observed=True):
            if self.cancelled.is_set():
                return
            row = cell.iloc[0]
            params = {"problem": row.problem, "instance": row.instance, "method": row.method}
            params |= {f"method.{k}": v for k, v in json.loads(row.params).items()}
            name, cell_key = f"{row.method} {row.instance}", content_hash(list(map(str, key)))
            child = self._put(cell_key, name, parent, params, _statistics(cell), {})
            if self.per_seed:
                self._put_seeds(cell, child, params)

    def _put_seeds(self, cell: pd.DataFrame, parent: str, params: dict[str, Any]) -> None:
        done = cell[cell.status != "failed"]
        new = done[[self._known.get(run_id, (None, None))[1] is None for run_id in done.run_id]]
        traces = load_traces(self.folder, new.run_id.tolist()) if len(new) else None
        for run in new.itertuples():
            assert traces is not None
            own = traces[traces.run_id == run.run_id]
            metrics = {name: getattr(run, name) for name in ("objective", "seconds", "evaluations")}
            name = f"{run.method} {run.instance} seed={run.seed}"
            trace = zip(own.evaluations, own.objective, strict=True)
            tags = {"status": run.status}
            self._put(run.run_id, name, parent, params | {"seed": run.seed}, metrics, tags, trace)

    def _put(
        self,
        key: str,
        name: str,
        parent: str | None,
        params: dict[str, Any],
        metrics: dict[str, float],
        tags: dict[str, Any],
        trace: Iterable[tuple[int, float]] = (),
    ) -> str:
        """Create or update one MLflow run, unless it is up to date. Returns its id."""
        from mlflow.entities import Metric, Param, RunTag

        metrics = {k: float(v) for k, v in metrics.items() if math.isfinite(v)}
        state = content_hash([{k: f"{v:.10g}" for k, v in metrics.items()}, parent])
        run_id, stored = self._known.get(key, (None, None))
        if run_id is not None and stored == state:
            return run_id
        if run_id is None:
            run_id = self._client.create_run(
                self._experiment, tags={_KEY: key}, run_name=name[:250]
            ).info.run_id
        now, step = int(time.time() * 1000), int(metrics.get("runs", 0))
        points = [Metric(k, v, now, step) for k, v in metrics.items()]
        points += [Metric("best_objective", value, now, int(at)) for at, value in trace]
        tags = tags | {"mlflow.parentRunId": parent, _STATE: state}
        self._client.set_terminated(run_id, "FAILED" if metrics.get("failed") else "FINISHED")
        self._client.log_batch(
            run_id,
            points,
            [Param(k, str(v)[:500]) for k, v in params.items()],
            [RunTag(k, str(v)[:5000]) for k, v in tags.items() if v is not None],
        )
        self._known[key] = run_id, state
        self._written += 1
        return str(run_id)


def _counts(runs: pd.DataFrame) -> dict[str, float]:
    return {
        "runs": len(runs),
        "failed": (runs.status == "failed").sum(),
        "with_design": runs.objective.count(),
        "proven_optimal": (runs.status == "optimal").sum(),
    }


def _statistics(cell: pd.DataFrame) -> dict[str, float]:
    objective = cell.objective
    ends = (objective.min(), objective.max())
    best, worst = ends if cell.minimised.iloc[0] else ends[::-1]
    return _counts(cell) | {
        "objective_best": best,
        "objective_mean": objective.mean(),
        "objective_worst": worst,
        "objective_std": objective.std(),
        "seconds_mean": cell.seconds.mean(),
        "evaluations_mean": cell.evaluations.mean(),
    }


class LiveMirror:
    """Keeps a mirror up to date from a thread, so that dispatch never waits for MLflow."""

    _SECONDS_BETWEEN = 20.0

    def __init__(self, mirror: Mirror) -> None:
        self.mirror = mirror
        self.error: ServiceError | None = None
        self._last_round = threading.Event()
        self._thread = threading.Thread(target=self._follow, daemon=True)
        self._thread.start()

    def _follow(self) -> None:
        while True:
            last, began = self._last_round.is_set(), time.monotonic()
            try:
                self.mirror.sync()
                self.error = None
            except ServiceError as error:
                self.error = error
            if last or self.mirror.cancelled.is_set():
                return
            self._last_round.wait(max(self._SECONDS_BETWEEN, 4 * (time.monotonic() - began)))

    def finish(self, interrupted: threading.Event) -> None:
        """Wait for a last sync, unless the user would rather not."""
        self._last_round.set()
        while self._thread.is_alive() and not interrupted.is_set():
            self._thread.join(0.1)
        self.mirror.cancelled.set()
        if self._thread.is_alive():
            self.error = ServiceError(f"MLflow is behind. Run: rap-exp sync {self.mirror.folder}")
        if self.error:
            log.warning("%s", self.error)
