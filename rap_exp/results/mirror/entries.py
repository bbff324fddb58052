"""What MLflow is to hold: an entry for the sweep, for each cell, and perhaps for each seed.

A cell is the runs of one instance, method and set of parameters.
"""

import json
import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from rap_exp.runtime.hashing import content_hash

KEY_TAG, LEVEL_TAG = "rap_exp.entry", "rap_exp.level"
CELL_METRICS = (
    *("objective_mean", "objective_best", "objective_worst", "objective_std"),
    *("seconds_mean", "evaluations_mean", "runs", "failed", "with_design", "proven_optimal"),
)
_SEED_METRICS = ("objective", "seconds", "evaluations")
# Any metric but these was logged by the user.
MIRRORED_METRICS = {*CELL_METRICS, *_SEED_METRICS, "refuted"}
_CELL_COLUMNS = ["instance_id", "method", "revision", "params"]


class MirrorEntry(NamedTuple):
    """The name, parameters, metrics and tags that one MLflow run should have."""

    key: str  # by which its MLflow run is found again
    name: str
    params: dict[str, str]
    metrics: dict[str, float]
    tags: dict[str, str]

    @classmethod
    def of(
        cls,
        level: str,
        key: str,
        name: str,
        params: Mapping[str, Any],
        metrics: Mapping[str, Any],
        tags: Mapping[str, Any],
    ) -> "MirrorEntry":
        """Build an entry of the `level` sweep, cell or seed, that every MLflow store accepts.

        Long texts are cut, and metrics that are not finite and tags that are None are dropped.
        """
        return cls(
            key,
            name if len(name) <= 250 else f"{name[:150]}…{name[-99:]}",
            {k: str(v)[:500] for k, v in params.items()},
            {k: float(v) for k, v in metrics.items() if math.isfinite(v)},
            {k: str(v)[:5000] for k, v in tags.items() if v is not None}
            | {KEY_TAG: key, LEVEL_TAG: level},
        )

    @property
    def status(self) -> str:
        """The status of the MLflow run: FAILED if any run that it covers failed."""
        return "FAILED" if self.metrics.get("failed") else "FINISHED"


def cells(runs: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield the key and the runs of each cell.

    The runs are in order of seed, so that a mean does not depend on the order of the files.
    """
    for key, cell in runs.sort_values("seed").groupby(_CELL_COLUMNS, observed=True):
        yield content_hash(list(map(str, key))), cell


def sweep_entry(name: str, runs: pd.DataFrame, tags: Mapping[str, Any]) -> MirrorEntry:
    """Return the entry of the sweep's parent run, whose metrics count the runs."""
    return MirrorEntry.of("sweep", "sweep", name, {}, _counts(runs), tags)


def cell_entry(key: str, cell: pd.DataFrame, current_params: Mapping[str, str]) -> MirrorEntry:
    """Return the entry of a cell, with statistics over its seeds. Its runs have a `variant`.

    A parts table that was renamed gives a cell several labels. The label in `current_params`, the
    parameters that MLflow holds, is kept if it is one of them.
    """
    labels = sorted(set(zip(cell.problem, cell.instance, strict=True)))
    current_label = current_params.get("problem"), current_params.get("instance")
    problem, instance = current_label if current_label in labels else labels[0]
    row, objective = cell.iloc[0], cell.objective
    extremes = (objective.min(), objective.max())
    best, worst = extremes if row.minimised else extremes[::-1]
    metrics = _counts(cell) | {
        "objective_best": best,
        "objective_mean": objective.mean(),
        "objective_worst": worst,
        "objective_std": objective.std(),
        "seconds_mean": cell.seconds.mean(),
        "evaluations_mean": cell.evaluations.mean(),
    }
    params = _params(problem, instance, row)
    return MirrorEntry.of("cell", key, f"{row.variant} {instance}", params, metrics, {})


def seed_entry(run: Any) -> MirrorEntry:
    """Return the entry of a single run, given as a row from `itertuples`."""
    metrics = {name: getattr(run, name) for name in _SEED_METRICS}
    params = _params(run.problem, run.instance, run) | {"seed": run.seed}
    name = f"{run.variant} {run.instance} seed={run.seed}"
    tags = {"status": run.status, "refuted": None if pd.isna(run.refuted) else run.refuted}
    return MirrorEntry.of("seed", run.run_id, name, params, metrics, tags)


def _params(problem: Any, instance: Any, run: Any) -> dict[str, Any]:
    """Return a run's MLflow parameters: its labels, its method's parameters and its effort."""
    method_params = {
        key if key.startswith("effort.") else f"method.{key}": value
        for key, value in json.loads(run.params).items()
    }
    return {"problem": problem, "instance": instance, "method": run.method} | method_params


def _counts(runs: pd.DataFrame) -> dict[str, float]:
    """Return the metrics that count runs: all, failed, with a design, proven and refuted."""
    return {
        "runs": len(runs),
        "failed": (runs.status == "failed").sum(),
        "with_design": runs.objective.count(),
        "proven_optimal": ((runs.status == "optimal") & runs.refuted.isna()).sum(),
    } | ({"refuted": runs.refuted.count()} if runs.refuted.count() else {})
