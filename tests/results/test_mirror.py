"""The real MLflow, on SQLite and as a server."""

import subprocess
import sys

import pytest

from rap_exp import load_results
from tests.support import machine
from tests.support.in_process import cli, sweep

GRID = (
    "problem=bricker",
    "problem.budget.weight=11,12",
    "method=dp,ga",
    "method.max_evaluations=45",
)


def mirrored(uri):
    from mlflow import MlflowClient

    client = MlflowClient(uri)
    runs = client.search_runs([client.get_experiment_by_name("demo").experiment_id])
    assert len({run.info.run_name for run in runs}) == len(runs)
    return client, {run.info.run_name: run for run in runs}


def test_a_sweep_is_mirrored_and_sync_adds_no_duplicates(tmp_path):
    folder, uri = tmp_path / "demo", f"sqlite:///{tmp_path}/mlflow.db"
    assert f"--backend-store-uri {uri}" in sweep(folder, *GRID, "seed=range(2)", "tracking=mlflow")
    assert "wrote 0 MLflow runs" in cli("sync", folder)
    sweep(folder, *GRID, "seed=range(4)")
    assert "wrote 3 MLflow runs" in cli("sync", tmp_path)  # the parent, and ga's two children
    _, runs = mirrored(uri)
    child = runs["ga bricker weight=12"]
    own = load_results(folder).query("method == 'ga' and instance == 'bricker weight=12'")
    assert len(runs) == 5 and child.data.tags["mlflow.parentRunId"] == runs["demo"].info.run_id
    assert (child.data.metrics["runs"], child.data.params["method.population"]) == (4, "40")
    assert child.data.metrics["objective_mean"] == pytest.approx(own.objective.mean())
    cli("sync", folder, "--per-seed")
    client, runs = mirrored(uri)
    trace = client.get_metric_history(
        runs["ga bricker weight=12 seed=3"].info.run_id, "best_objective"
    )
    assert (
        len(runs) == 15
        and max(point.value for point in trace) == own[own.seed == 3].objective.item()
    )


def test_an_unreachable_server_costs_no_run_and_sync_fills_it_later(tmp_path):
    folder, port = tmp_path / "demo", machine.free_port()
    uri = f"http://127.0.0.1:{port}"
    printed = sweep(
        folder, *GRID, "tracking=mlflow", f"tracking.uri=http://user:secret@127.0.0.1:{port}"
    )
    assert (
        "it cannot be reached" in printed and "rap-exp sync" in printed and "secret" not in printed
    )
    assert len(load_results(folder)) == 4
    assert not any("secret" in path.read_text() for path in folder.glob("provenance/*"))
    assert "cannot be reached" in cli("sync", folder, "--uri", uri, status=1)
    serve = [
        sys.executable,
        "-m",
        "mlflow",
        "server",
        "--host",
        "127.0.0.1",
        "--port",
        str(port),
        "--workers",
        "1",
    ]
    server = subprocess.Popen(
        [
            "env",
            "MLFLOW_SERVER_ENABLE_JOB_EXECUTION=false",
            *serve,
            "--backend-store-uri",
            "sqlite:///server.db",
        ],
        cwd=tmp_path,
    )
    try:
        machine.wait_until(lambda: machine.is_listening(port))
        assert "wrote 5 MLflow runs" in cli("sync", folder, "--uri", uri)
        assert len(mirrored(uri)[1]) == 5
    finally:
        machine.kill_tree(server)
