"""The real MLflow, on SQLite and as a server."""

import json
import re
import shlex
import shutil
import sqlite3

import pytest
from playwright.sync_api import expect

from rap_exp import load_results
from tests.support import machine
from tests.support.in_process import cli, sweep
from tests.support.mirror_histories import History
from tests.support.mlflow_store import (
    all_runs,
    assert_mirrors,
    client_of,
    linked_parent,
    mlflow_page,
    mlflow_server,
)

RELEASED = machine.ROOT / "tests" / "data"
GRID = (
    "problem=bricker",
    "problem.budget.weight=11,12",
    "method=dp,ga",
    "method.max_evaluations=45",
)


def mirrored(uri):
    client = client_of(uri)
    runs = client.search_runs([client.get_experiment_by_name("demo").experiment_id])
    assert len({run.info.run_name for run in runs}) == len(runs)
    return client, {run.info.run_name: run for run in runs}


@pytest.mark.slow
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


@pytest.mark.system
def test_a_server_that_is_down_and_then_up(tmp_path):
    """One server for all that needs one, since it is slow to start."""
    folder, port = tmp_path / "demo", machine.free_port()
    address = f"tracking.uri=http://user:secret@127.0.0.1:{port}"
    printed = sweep(folder, *GRID, "tracking=mlflow", address, "tracking.experiment=/Users/ann/rap")
    assert "it cannot be reached" in printed and "secret" not in printed
    assert len(load_results(folder)) == 4
    assert not any("secret" in path.read_text() for path in folder.glob("*/*.json"))
    suggested = shlex.split(re.search("run: rap-exp (.*)", printed.err)[1])
    assert "cannot be reached" in cli(*suggested, status=1)
    assert not (tmp_path / "mlflow.db").exists()
    with mlflow_server(tmp_path, port) as uri:
        printed, client = cli(*suggested).out, client_of(uri)
        assert len(assert_mirrors(all_runs(client), linked_parent(printed), folder)) == 5
        with mlflow_page() as page:
            page.goto(re.search(r"http://\S+", printed)[0])
            expect(page.get_by_role("link", name=re.compile("(dp|ga) bricker"))).to_have_count(4)
            expect(page.get_by_text("objective_mean").first).to_be_visible()
            expect(page.get_by_text(re.compile(r"^0\.7706")).first).to_be_visible()
        client.delete_experiment(client.get_experiment_by_name("/Users/ann/rap").experiment_id)
        History(tmp_path, uri, seed=2).play(1)


@pytest.mark.slow
def test_any_history_of_sweeps_beside_their_database(tmp_path):
    History(tmp_path, None, seed=1).play(1)


@pytest.fixture
def store(tmp_path, empty_store):
    return f"sqlite:///{shutil.copy(empty_store, tmp_path / 'mlflow.db')}"


@pytest.fixture(scope="module")
def empty_store(tmp_path_factory):
    path = tmp_path_factory.mktemp("mlflow") / "empty.db"
    client_of(f"sqlite:///{path}").search_experiments()
    return path


def as_released(client, name):
    """The runs that release 0.1.0 made of data/format_1. Returns their ids."""
    from mlflow.entities import Metric, Param

    experiment, ids = client.create_experiment(name), []
    for run in map(json.loads, (RELEASED / "format_1_mirror.jsonl").read_text().splitlines()):
        above = {} if run["parent"] is None else {"mlflow.parentRunId": ids[run["parent"]]}
        ids.append(client.create_run(experiment, tags=run["tags"] | above).info.run_id)
        points = [Metric(key, value, 1, step) for key, value, step in run["metrics"]]
        client.log_batch(ids[-1], points, [Param(*pair) for pair in run["params"].items()])
        client.set_terminated(ids[-1], run["status"])
    return ids


@pytest.mark.parametrize("runs_dir", [".", "shared"])
@pytest.mark.slow
def test_a_mirror_that_the_release_made_is_taken_over(runs_dir, store, tmp_path):
    client = client_of(store)
    ids = as_released(client, "old")
    client.log_metric(ids[1], "runs", 6, step=6)  # of a folder that was deleted since
    client.log_metric(ids[1], "my_own", 1)
    if runs_dir == "shared":  # a namesake, who has no claim
        sweep(tmp_path / "bob" / "old", "problem=bricker")
        ids += assert_synced(tmp_path / "bob" / "old", store)
    folder = shutil.copytree(RELEASED / "format_1", tmp_path / runs_dir / "old")
    assert linked_parent(cli("sync", folder, "--uri", store).out) == ids[0]
    assert sorted(run.info.run_id for run in all_runs(client)) == sorted(ids)
    assert client.get_run(ids[1]).data.metrics["runs"] == 1
    assert "wrote 0 MLflow runs." in cli("sync", folder)


def assert_synced(folder, uri):
    parent = linked_parent(cli("sync", folder, "--uri", uri).out)
    return assert_mirrors(all_runs(client_of(uri)), parent, folder)


@pytest.mark.slow
def test_a_copy_is_a_sweep_of_its_own_only_under_another_name(store, tmp_path):
    sweep(first := tmp_path / "ann" / "demo", *GRID)
    ids = assert_synced(first, store)
    assert not ids & assert_synced(shutil.copytree(first, first.with_name("fork")), store)
    sweep(further := shutil.copytree(first, tmp_path / "laptop" / "demo"), *GRID, "seed=1")
    assert assert_synced(further, store) == ids
    assert "has more runs" in cli("sync", first)
    assert len(all_runs(client_of(store))) == 10
    assert_mirrors(all_runs(client_of(store)), linked_parent(cli("sync", first).out), further)


def test_a_cell_that_is_refused_holds_up_no_other(store, tmp_path):
    sweep(tmp_path / "demo", *GRID)
    with sqlite3.connect(tmp_path / "mlflow.db") as database:
        database.execute(
            "CREATE TRIGGER no BEFORE INSERT ON runs WHEN NEW.name = 'dp bricker weight=11' "
            "BEGIN SELECT RAISE(ABORT, 'not this one'); END"
        )
    printed = cli("sync", tmp_path / "demo", status=1)
    assert "refused 1 of the runs" in printed and "dp bricker weight=11" in printed
    assert len(all_runs(client_of(store))) == 4


def test_the_database_lies_beside_the_sweep_whatever_its_path_holds(tmp_path):
    runs_dir = tmp_path / "what? a%20b #1"
    printed = sweep(runs_dir / "demo", "problem=bricker", "tracking=mlflow")
    assert list(tmp_path.rglob("mlflow.db")) == [runs_dir / "mlflow.db"]
    assert list(tmp_path.iterdir()) == [runs_dir]
    uri = shlex.split(re.search("--backend-store-uri (.*)", printed.out)[1])[0]
    assert len(all_runs(client_of(uri))) == 2


@pytest.mark.slow
def test_a_sync_undoes_no_deletion_in_silence(tmp_path, store):
    folder, client = tmp_path / "demo", client_of(store)
    sweep(folder, *GRID)
    cli("sync", folder)
    deleted = mirrored(store)[1]["ga bricker weight=12"].info
    client.delete_run(deleted.run_id)
    assert "Someone had deleted 1 run of" in cli("sync", folder)
    assert client.get_run(deleted.run_id).info.lifecycle_stage == "deleted"
    assert "Someone" not in cli("sync", folder)
    for name in ("other", "demo"):  # each move deletes runs, but the sync itself does that
        assert "Someone" not in cli("sync", folder, "--experiment", name)

    theirs = client.create_run(deleted.experiment_id).info.run_id
    client.delete_run(theirs)
    client.delete_experiment(deleted.experiment_id)
    assert "experiment 'demo' has been deleted" in cli("sync", folder, status=2)
    printed = sweep(folder, *GRID, "seed=1", "tracking=mlflow")
    assert "2 done" in printed and "experiment 'demo' has been deleted" in printed
    assert client.get_experiment(deleted.experiment_id).lifecycle_stage == "deleted"
    assert client.get_run(theirs).info.lifecycle_stage == "deleted"
    assert "wrote 5 MLflow runs" in cli("sync", folder, "--experiment", "again")
