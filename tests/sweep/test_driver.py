"""Sweeps end to end without Ray: storing, resuming, failing and being killed."""

import os
import shutil
import signal
import subprocess

import pandas as pd
import pytest

from rap_exp import benchmark, load_results, load_traces, solve
from rap_exp.results.load import load_failures, load_provenance
from tests.support import machine
from tests.support.in_process import cli, sweep
from tests.support.kill_rounds import kill_and_resume
from tests.support.methods import FAULTY

BRICKER = ("problem=bricker", "problem.budget.weight=12,20")
QUICK_GA = ("problem=bricker", "method=ga", "method.generations=3")


def stored(folder):
    return pd.read_parquet(folder / "results")


def outcomes(folder):
    return stored(folder).set_index("run_id").sort_index()[["status", "objective", "design"]]


def test_rows_traces_and_provenance(tmp_path):
    printed = sweep(
        tmp_path, "problem=bricker", "problem.budget.weight=6,12", "method=dp,ga", "seed=4,5"
    )
    rows = stored(tmp_path).set_index(["method", "budget"]).sort_index()
    assert rows.status.tolist() == [
        "optimal",
        "infeasible",
        "feasible",
        "feasible",
        "no_solution",
        "no_solution",
    ]
    best = rows.loc["dp", '{"weight": 12}'].squeeze()
    assert (best.instance, best.usage, best.bound) == (
        "bricker weight=12",
        '{"weight": 12}',
        best.objective,
    )
    assert pd.isna(best.seed) and best.design.startswith('{"1": {"units": {"1": 3}}')
    assert load_traces(tmp_path, [best.run_id]).objective.iloc[-1] == best.objective
    (record,) = load_provenance(tmp_path)
    assert record["config"]["problem"]["max_units"] == 3 and "numba" in record["versions"]
    assert "At optimum" in printed


def test_a_sweep_does_only_what_is_missing(tmp_path):
    sweep(tmp_path, *QUICK_GA, "seed=range(3)")
    before = stored(tmp_path)
    assert "0 done, 0 failed, 3 already stored" in sweep(tmp_path, *QUICK_GA, "seed=range(3)")
    assert "2 done, 0 failed, 3 already stored" in sweep(tmp_path, *QUICK_GA, "seed=range(5)")
    assert len(stored(tmp_path)) == 5 and len(stored(tmp_path).merge(before)) == 3


def test_a_seed_gives_the_design_that_the_library_gives(tmp_path):
    sweep(tmp_path, "method=ga", "method.generations=20", "seed=9,2", "engine=inline")
    for row in load_results(tmp_path).itertuples():
        assert row.objective == solve(benchmark("fyffe"), "ga", row.seed, generations=20).objective


def test_a_run_that_raises_is_recorded_and_tried_again(tmp_path):
    folder, log = tmp_path / "sweep", tmp_path / "log"
    grid = (*BRICKER, *FAULTY, "method.fault=raise", f"method.log={log}", "seed=range(5)")
    assert "8 done, 2 failed" in sweep(folder, *grid, status=1)
    assert 'raise ValueError("a bug in the method")' in load_failures(folder).traceback[0]
    assert "2 runs of dp failed (error), for example on" in cli("status", folder, status=1)
    (tmp_path / "log.mended").touch()
    assert "2 done, 0 failed, 8 already" in sweep(folder, *grid)
    assert "10 done, 0 failed, 0 missing" in cli("status", folder)


@pytest.mark.parametrize(
    ("fault", "kind", "attempts"), [("crash", "crash", 3), ("hang", "timeout", 1)]
)
@pytest.mark.slow
def test_a_run_that_dies_or_hangs_takes_no_other_with_it(fault, kind, attempts, tmp_path):
    folder, log = tmp_path / "sweep", tmp_path / "log"
    grid = (
        "problem=bricker",
        *FAULTY,
        f"method.fault={fault}",
        f"method.log={log}",
        "seed=range(20)",
    )
    assert "19 done, 1 failed" in sweep(folder, *grid, "engine=inline", "run_timeout=2", status=1)
    (failure,) = load_failures(folder).itertuples()
    assert (failure.seed, failure.kind, failure.attempts) == (3, kind, attempts)
    assert len(log.read_text().split()) == 19 + attempts


@pytest.mark.slow
def test_four_shards_at_once_give_the_rows_of_the_whole_sweep(tmp_path):
    grid = (*QUICK_GA, "problem.budget.weight=range(7,13)", "seed=range(40)")
    sweep(tmp_path / "whole", *grid)
    shared = (
        f"runs_dir={tmp_path}",
        "name=shards",
        "engine=inline",
        "tracking=none",
        "flush_seconds=0.01",
    )
    for shard in [machine.start("run", "-m", *grid, *shared, f"shard={n}/4") for n in range(4)]:
        assert " 0 already stored" in machine.finish(shard)
    pd.testing.assert_frame_equal(outcomes(tmp_path / "shards"), outcomes(tmp_path / "whole"))


def test_status_counts_the_runs_of_shards_that_have_not_started(tmp_path):
    sweep(tmp_path, *QUICK_GA, "seed=range(30)", "shard=1/3")
    done = len(stored(tmp_path))
    assert f"{done} done, 0 failed, {30 - done} missing" in cli("status", tmp_path)


@pytest.mark.slow
def test_folders_from_other_machines_merge(tmp_path):
    sweep(tmp_path / "here", *QUICK_GA, "seed=range(0,6)")
    sweep(tmp_path / "there", *QUICK_GA, "seed=range(4,10)")
    shutil.copytree(tmp_path / "there", tmp_path / "here", dirs_exist_ok=True)
    assert sorted(load_results(tmp_path / "here").seed) == list(range(10))
    assert "0 done" in sweep(tmp_path / "here", *QUICK_GA, "seed=range(10)")
    assert sorted(stored(tmp_path / "here").seed) == list(range(10))


@pytest.mark.parametrize("dataset", ["results", "traces"])
@pytest.mark.parametrize(
    "damage", [lambda data: data[:-50], lambda data: data[:150] + b"??" + data[152:]]
)
@pytest.mark.slow
def test_a_damaged_file_is_set_aside_and_its_runs_are_done_again(dataset, damage, tmp_path):
    sweep(tmp_path, *QUICK_GA, "seed=range(30)")
    before, (path,) = outcomes(tmp_path), (tmp_path / dataset).glob("*.parquet")
    path.write_bytes(damaged := damage(path.read_bytes()))
    printed = sweep(tmp_path, *QUICK_GA, "seed=range(30)")
    assert "is damaged" in printed and "30 done" in printed
    assert [kept.read_bytes() for kept in tmp_path.glob("damaged/*/*")] == [damaged]
    pd.testing.assert_frame_equal(outcomes(tmp_path), before)


@pytest.mark.system
def test_a_full_disk_gets_a_message_and_costs_no_stored_run(tmp_path):
    machine.need(
        subprocess.run(["unshare", "--mount", "true"]).returncode == 0, "a mount namespace"
    )
    sweep(tmp_path / "before", *QUICK_GA, "seed=range(5)")
    (tmp_path / "disk").mkdir()
    script = """mount -t tmpfs -o size=400k tmpfs disk && cp -r before disk/sweep
        "$@"; status=$?; cp -r disk/sweep after; exit $status"""
    grid = (
        *QUICK_GA,
        "seed=range(4000)",
        "runs_dir=disk",
        "name=sweep",
        "engine=inline",
        "tracking=none",
    )
    prefix = ["unshare", "--mount", "sh", "-c", script, "sh"]
    printed = machine.command(
        "run", "-m", *grid, "flush_seconds=0.2", prefix=prefix, cwd=tmp_path, status=1
    )
    assert "No space left on device" in printed and "To resume" in printed
    assert set(range(5)) <= set(stored(tmp_path / "after").seed)
    assert not list(tmp_path.glob("after/*/.*.tmp"))


@pytest.mark.parametrize(
    ("engine", "number"),
    [
        ("inline", signal.SIGTERM),
        ("inline", signal.SIGHUP),
        ("ray", signal.SIGINT),
        ("ray", signal.SIGTERM),
    ],
)
@pytest.mark.slow
def test_a_signal_flushes_says_how_to_resume_and_leaves_no_process(engine, number, tmp_path):
    log = tmp_path / "log"
    grid = ("problem=bricker", *FAULTY, "method.nap=0.2", f"method.log={log}", "seed=range(9999)")
    settings = (f"runs_dir={tmp_path}", f"engine={engine}", "tracking=none", "flush_seconds=999")
    confined = machine.on_one_core() if (engine, number) == ("ray", signal.SIGTERM) else []
    driver = machine.start("run", "-m", *grid, *settings, prefix=confined, process_group=0)
    machine.wait_until(lambda: log.exists() and len(log.read_text().split()) > 12)
    started = machine.descendants(driver)
    assert not confined or machine.ray_cpus(driver) == 1
    (os.killpg if number == signal.SIGINT else os.kill)(driver.pid, number)  # as a terminal does
    assert "To resume: rap-exp run -m" in machine.finish(driver, 128 + number)
    assert len(stored(tmp_path / "default")) >= 5 and load_failures(tmp_path / "default").empty
    machine.wait_until(lambda: not machine.still_running(started), 10)


@pytest.mark.slow
def test_a_killed_driver_loses_and_repeats_nothing_that_was_flushed(tmp_path):
    moments = kill_and_resume(tmp_path, rounds=3)
    assert len(moments) == 3
