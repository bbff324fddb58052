"""The whole pipeline once, as a user runs it: Hydra, a private Ray, Parquet, MLflow, a report."""

import pytest

from rap_exp import analysis, load_results
from tests.support import machine
from tests.support.in_process import cli
from tests.support.mlflow_store import all_runs, client_of


def test_a_sweep_goes_through_ray_into_parquet_and_mlflow(tmp_path):
    grid = "problem=bricker", "method=ga", "method.population=20,30", "seed=0,1"
    assert "4 done, 0 failed" in machine.command("run", "-m", *grid, f"runs_dir={tmp_path}")
    scored = analysis.score_runs(load_results(tmp_path / "default"))
    assert scored.proven.all() and list(scored.reference) == pytest.approx([0.770616] * 4)
    names = {run.info.run_name for run in all_runs(client_of(f"sqlite:///{tmp_path}/mlflow.db"))}
    assert names == {"default", *(f"ga(population={n}) bricker weight=12" for n in (20, 30))}
    assert "Of ga's parameters, population" in cli("report", tmp_path / "default")
