"""A private local Ray, for real."""

import os
import re
import shutil
from ipaddress import ip_address

import pandas as pd
import pytest

from rap_exp import load_results
from rap_exp.results.load import load_failures
from tests.support import machine
from tests.support.in_process import sweep
from tests.support.methods import FAULTY

GRID = ("method=dp,ga,tabu", "method.max_evaluations=5000", "problem.budget.weight=165,185")


def designs(folder):
    return load_results(folder).set_index("run_id").sort_index()[["design", "evaluations"]]


@pytest.mark.system
def test_a_default_sweep_touches_only_loopback_and_gives_the_inline_designs(tmp_path):
    """In a namespace with no route out, so that a failure sends nothing either."""
    machine.need_namespaces()
    machine.need(shutil.which("strace"), "strace")
    sweep(tmp_path / "inline", *GRID, "seed=range(6)")
    home, log = tmp_path / "home", tmp_path / "strace.log"
    home.mkdir()
    watch = [
        "strace",
        "-f",
        "--seccomp-bpf",
        "-qq",
        "-e",
        "trace=connect,bind,sendto,sendmmsg",
        "-o",
        str(log),
    ]
    # Whatever the environment does to keep the libraries quiet must be the product's own doing.
    bare = ["env", "-i", f"PATH={os.environ['PATH']}", f"HOME={home}"]
    prefix = [*machine.LOOPBACK_ONLY, *watch, *bare]
    printed = machine.command(
        "run", "-m", *GRID, "seed=5,4,3,2,1,0", "engine.workers=3", prefix=prefix, cwd=tmp_path
    )
    found = re.findall(r'(?:inet_addr\(|inet_pton\(AF_INET6, )"([^"]+)"', log.read_text())
    addresses = {getattr(a, "ipv4_mapped", None) or a for a in map(ip_address, found)}
    assert addresses and all(address.is_loopback for address in addresses), addresses
    assert "mlflow ui" in printed and (tmp_path / "runs" / "mlflow.db").exists()
    assert not [path for path in home.rglob("*") if "ray" in path.name]
    pd.testing.assert_frame_equal(
        designs(tmp_path / "runs" / "default"), designs(tmp_path / "inline")
    )


@pytest.mark.slow
def test_runs_that_hang_or_kill_a_ray_worker_are_isolated(tmp_path):
    grid = ("problem=bricker", *FAULTY, "method.fault=hang,kill_parent,crash", "seed=range(12)")
    settings = (f"runs_dir={tmp_path}", "tracking=none", "run_timeout=3", "retries=1")
    assert "33 done, 3 failed" in machine.command("run", "-m", *grid, *settings, status=1)
    failures = load_failures(tmp_path / "default")
    assert set(failures.seed) == {3}
    assert sorted(zip(failures.kind, failures.attempts, strict=True)) == [
        ("crash", 2),
        ("crash", 2),
        ("timeout", 1),
    ]


@pytest.mark.slow
def test_an_address_where_nothing_listens(tmp_path):
    address = f"engine.address=127.0.0.1:{machine.free_port()}"
    printed = machine.command("run", address, f"runs_dir={tmp_path}", "tracking=none", status=1)
    assert "Cannot join Ray at 127.0.0.1" in printed
