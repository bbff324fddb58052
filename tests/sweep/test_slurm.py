"""`engine=slurm`, on a real Slurm."""

import os
import re
import signal
import sys

import pandas as pd
import pytest

from rap_exp import load_fronts, load_results
from tests.support import machine
from tests.support.in_process import cli, sweep
from tests.support.methods import FAULTY
from tests.support.mlflow_store import all_runs, assert_mirrors, client_of, linked_parent
from tests.support.slurm import Slurm

pytestmark = pytest.mark.system


@pytest.fixture(scope="module")
def slurm():
    with Slurm() as cluster:
        yield cluster


def test_an_array_outlives_ctrl_c_and_the_next_submission_mends_a_killed_task(slurm, tmp_path):
    folder, log = tmp_path / "100%a b" / "default", tmp_path / "log"
    grid = ("problem=bricker", *FAULTY, f"method.log={log}", "seed=range(20)")
    held = ("method.fault=wait", "method.bad_seed=10", "flush_seconds=0.1")
    engine = ("engine=slurm", "engine.shards=2", "engine.partition=short", "engine.time=0:10:00")
    run = ("run", "-m", *grid, *held, *engine, f"runs_dir='{folder.parent}'")

    first = slurm.start(*run, process_group=0)
    job = re.match(r"Submitted 20 runs as Slurm job (\d+), in 2 tasks", first.stderr.readline())[1]
    os.killpg(first.pid, signal.SIGINT)
    printed = machine.finish(first, 130)
    assert f"Slurm job {job} goes on" in printed and "will bring MLflow up to date" in printed
    shown = slurm.run("scontrol", "show", "job", f"{job}_0")
    assert "Partition=short" in shown and "TimeLimit=00:10:00" in shown

    second = slurm.start(*run, "tracking=none")
    assert second.stderr.readline().startswith(f"Slurm job {job} already has")
    machine.wait_until(lambda: len(load_results(folder)) == 15)  # the first task waits at seed 10
    assert f"Slurm job {job}, tasks: " in machine.finish(slurm.start("status", folder))
    slurm.run("scancel", "--signal=KILL", "--full", f"{job}_0")
    printed = machine.finish(second, 1)
    assert f"5 runs are missing, as 1 of Slurm's tasks ended early: {job}_0" in printed
    assert "Submitted" not in printed and "To resume" in printed
    machine.wait_until(lambda: not slurm.queue())
    client = client_of(f"sqlite:///{str(folder.parent).replace('%', '%25')}/mlflow.db")
    assert {run.data.metrics["runs"] for run in all_runs(client)} == {15}

    (tmp_path / "log.mended").touch()
    printed = machine.finish(slurm.start(*run, "engine.shards=1"))
    assert "Submitted 5 runs" in printed and "5 done, 0 failed, 15 already stored" in printed
    assert sorted(pd.read_parquet(folder / "results").seed) == list(range(20))
    assert sorted(map(int, log.read_text().split())) == sorted([*range(20), 10])
    assert_mirrors(all_runs(client), linked_parent(printed), folder)
    assert {path.suffix for path in folder.glob("slurm/*/*")} == {".log"}


def test_tasks_keep_to_the_effort_and_store_fronts(slurm, tmp_path):
    grid = ("problem=load_sharing", "method=nsga2", "effort.evaluations=777", "seed=0,1")
    where = ("engine=slurm", "engine.shards=1", "tracking=none", f"runs_dir={tmp_path}")
    machine.finish(slurm.start("run", "-m", *grid, *where))
    assert load_results(tmp_path / "default").evaluations.tolist() == [777, 777]
    assert load_fronts(tmp_path / "default").run_id.nunique() == 2


def test_tasks_run_a_program_that_is_named_by_a_relative_path(slurm, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    script = tmp_path / "anneal"
    script.write_text(f"#!{sys.executable}\n{(machine.EXAMPLES / 'anneal.py').read_text()}")
    script.chmod(0o755)
    grid = ("method=command", "method.command=[./anneal]", "effort.evaluations=77", "seed=0,1")
    where = ("engine=slurm", "engine.shards=1", "tracking=none", "reference.enabled=false")
    machine.finish(slurm.start("run", "-m", "problem=bricker", *grid, *where))
    assert load_results(tmp_path / "runs" / "default").evaluations.tolist() == [77, 77]


def test_what_slurm_refuses_is_passed_on(slurm, tmp_path):
    run = ("run", "engine=slurm", "engine.partition=nowhere", f"runs_dir={tmp_path}")
    assert "invalid partition specified: nowhere" in machine.finish(slurm.start(*run), 2)
    assert not list(tmp_path.glob("default/slurm/*"))


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("engine.time=2h", "engine.time is '2h', but it must be minutes"),
        ("engine.options=['--array=1-3']", "would keep rap-exp from following"),
        ("engine.cores=1", "needs sbatch, which is not on the PATH"),
    ],
)
def test_what_cannot_be_submitted(override, message, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert message in sweep(tmp_path, "engine=slurm", override, status=2)


def test_a_config_that_asks_for_slurm_is_not_run_here_for_want_of_the_flag(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    (tmp_path / "mine.yaml").write_text(
        "defaults: [config, _self_, {override engine: slurm}]\nruns_dir: " + str(tmp_path)
    )
    assert "needs sbatch" in cli("run", "-cd", tmp_path, "-cn", "mine", status=2)


def one_task(tmp_path, *overrides):
    grid = ("problem=bricker", *FAULTY, "seed=0,1", "reference.enabled=false", "tracking=none")
    return "run", "-m", *grid, "engine=slurm", "engine.shards=1", f"runs_dir={tmp_path}", *overrides


def submitted(printed):
    return re.search(r"Submitted .* as Slurm job (\d+)", printed)[1]


def test_a_user_who_cannot_see_a_queued_array_leaves_it_whole(slurm, tmp_path):
    """The second user's Slurm commands run as nobody, who may be unable to read this Python."""
    run = one_task(tmp_path, "engine.options=[--hold]", "engine.wait=false")
    job = submitted(machine.finish(slurm.start(*run)))
    (theirs,) = tmp_path.glob("default/slurm/*")
    files = sorted(theirs.rglob("*"))
    as_nobody = 'exec setpriv --reuid=65534 --regid=65534 --clear-groups "$real" "$@"'
    nobody = slurm.wrapping(tmp_path / "bin", sbatch=as_nobody, squeue=as_nobody)
    printed = machine.finish(slurm.start(*run, env=nobody))
    assert f"Slurm does not show job {job}" in printed and sorted(theirs.rglob("*")) == files
    assert slurm.run("squeue", "-h", "-j", submitted(printed), "-o", "%u").split() == ["nobody"]

    slurm.run("scancel", submitted(printed))
    slurm.run("scontrol", "release", job)
    machine.wait_until(lambda: not slurm.queue())
    assert len(load_results(tmp_path / "default")) == 2
    # The task's own record that it finished is proof, even to a user who cannot see the job.
    printed = machine.finish(slurm.start(*run, "seed=2", env=nobody))
    slurm.run("scancel", submitted(printed))
    assert [path.name for path in theirs.iterdir()] == ["0.log"] and "Warning" not in printed


def test_a_job_is_looked_for_on_the_cluster_that_took_it(slurm, tmp_path):
    """Several clusters need slurmdbd, so here the one real cluster answers only to its name."""
    far = slurm.wrapping(
        tmp_path / "bin",
        sbatch='echo "$("$real" "$@");far"; echo "Thank you for using 1 cluster"',
        squeue='[ "${!#}" = --clusters=far ] || exit 0; echo CLUSTER: far; "$real" "${@:1:$#-1}"',
    )
    run = one_task(tmp_path, "engine.options=[--hold]", "engine.wait=false")
    job = submitted(machine.finish(slurm.start(*run, env=far)))
    printed = machine.finish(slurm.start(*run, env=far))
    slurm.run("scancel", job)
    assert f"job {job} already has" in printed and f"scancel --clusters=far {job} ends" in printed


def test_settings_reach_slurm_and_a_failing_setup_line_fails_the_sweep(slurm, tmp_path):
    (tmp_path / "site.yaml").write_text(
        "engine:\n  time: 20:00\n  setup: ['#SBATCH --nice=7', 'cd /nowhere && echo there']\n"
    )
    run = one_task(tmp_path, f"experiment={tmp_path}/site.yaml", "engine.options=[--comment=a=b]")
    printed = machine.finish(slurm.start(*run), 1)
    assert "this line of engine.setup failed: cd /nowhere" in printed
    shown = slurm.run("scontrol", "show", "job", submitted(printed))
    assert {"TimeLimit=00:20:00", "Comment=a=b", "Nice=7"} <= set(shown.split())
    assert not list(tmp_path.glob("default/results/*"))


def test_an_array_past_the_limit_names_the_key_to_lower(slurm, tmp_path):
    run = one_task(tmp_path, "seed=range(11)", "engine.shards=11")
    assert "Lower engine.shards" in machine.finish(slurm.start(*run), 2)
    assert not list(tmp_path.glob("default/slurm/*"))


def test_a_requeued_task_is_followed_and_a_completing_one_is_replaced(slurm, tmp_path):
    # The task ignores SIGTERM until the file `go` exists, and so stays in COMPLETING.
    began, go = tmp_path / "began", tmp_path / "go"
    stall = f"trap '' TERM; touch {began}; until [ -e {go} ]; do sleep 0.1; done; exit"
    stalling = (f'engine.setup=["{stall}"]', "engine.wait=false")
    first = slurm.start(*one_task(tmp_path, *stalling), env={"SBATCH_WAIT": "1"})
    job = submitted(machine.finish(first))

    def start_while_completing(*command):
        machine.wait_until(began.exists)
        slurm.run(*command)
        later = slurm.start(*one_task(tmp_path))
        assert later.stderr.readline().startswith("Waiting for Slurm to complete 1 task")
        go.touch()
        return later

    follower = start_while_completing("scontrol", "requeuehold", f"{job}_0")
    assert follower.stderr.readline().startswith(f"Slurm job {job} already has 2 runs")
    follower.send_signal(signal.SIGINT)
    machine.finish(follower, 130)
    began.unlink()
    go.unlink()
    slurm.run("scontrol", "update", f"JobId={job}_0", "StartTime=now")
    slurm.run("scontrol", "release", f"{job}_0")
    printed = machine.finish(start_while_completing("scancel", job))
    assert submitted(printed) != job and "2 done, 0 failed" in printed
