"""A real MLflow, and a check of it against Parquet that shares no code with the mirror."""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support import machine


@contextmanager
def mlflow_server(folder, port):
    options = ["--host", "127.0.0.1", "--port", str(port), "--workers", "1"]
    server = subprocess.Popen(
        [
            sys.executable,
            "-m",
            "mlflow",
            "server",
            *options,
            "--backend-store-uri",
            "sqlite:///s.db",
        ],
        env=os.environ | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"},
        cwd=folder,
        stdout=subprocess.DEVNULL,
    )
    try:
        machine.wait_until(lambda: machine.is_listening(port))
        yield f"http://127.0.0.1:{port}"
    finally:
        machine.kill_tree(server)


@contextmanager
def mlflow_page():
    """MLflow's UI logs errors of its own, so this page is not watched. No name resolves for it."""
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    machine.need(program, "chromium on the PATH")
    expect.set_options(timeout=60_000)
    flags = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=flags)
        yield browser.new_page(viewport={"width": 1920, "height": 1000})


def client_of(uri):
    from mlflow import MlflowClient

    return MlflowClient(uri)


def all_runs(client):
    return list(client.search_runs([each.experiment_id for each in client.search_experiments()]))


def linked_parent(printed):
    return re.search(r"viewStateShareKey=(\w+)", printed)[1]


def children(runs, parent):
    return [run for run in runs if run.data.tags.get("mlflow.parentRunId") == parent]


def assert_mirrors(runs, parent, folder):
    """The parent and its children hold the folder's figures, each once. Returns all their ids."""
    rows = pd.read_parquet(folder / "results").sort_values("finished")
    rows = rows.drop_duplicates("run_id", keep="last")
    (top,) = [run for run in runs if run.info.run_id == parent]
    assert (top.info.run_name, top.data.metrics["runs"]) == (folder.name, len(rows))
    cells, ids = children(runs, parent), {parent}
    groups = rows.groupby(["instance_id", "method", "params"])
    assert len(cells) == groups.ngroups
    for (_, method, params), own in groups:
        wanted = {f"method.{key}": str(value) for key, value in json.loads(params).items()}
        (cell,) = [
            run
            for run in cells
            if run.data.params["instance"] in set(own.instance)
            and run.data.params.items() >= (wanted | {"method": method}).items()
        ]
        figures = {
            "runs": len(own),
            "objective_mean": own.objective.mean(),
            "objective_best": own.objective.max(),
            "objective_std": own.objective.std(),
            "seconds_mean": own.seconds.mean(),
        }
        shown = {key: cell.data.metrics.get(key, float("nan")) for key in figures}
        assert shown == pytest.approx(figures, nan_ok=True, rel=1e-9)
        seeds = children(runs, cell.info.run_id)
        if seeds:
            assert sorted(run.data.metrics["seconds"] for run in seeds) == sorted(own.seconds)
        ids |= {run.info.run_id for run in (cell, *seeds)}
    return ids
