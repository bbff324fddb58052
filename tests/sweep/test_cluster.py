"""A real Ray cluster of several hosts."""

import shutil

import pandas as pd
import pytest

from rap_exp import load_results
from rap_exp.results.load import is_sweep
from tests.support import machine
from tests.support.cluster import Network
from tests.support.in_process import sweep
from tests.support.methods import FAULTY

pytestmark = pytest.mark.system


def rows(folder):
    return load_results(folder) if is_sweep(folder) else pd.DataFrame({"host": []})


def test_a_sweep_outlives_a_node_and_refuses_strangers(tmp_path):
    machine.need_namespaces()
    private = tmp_path / "driver"  # which the workers cannot see
    private.mkdir()
    shutil.copy(machine.DATA / "bricker.csv", private)
    shutil.copytree(machine.ROOT / "rap_exp", older := tmp_path / "older" / "rap_exp")
    (older / "__init__.py").write_text(
        (older / "__init__.py").read_text() + '__version__ = "0.0.1"\n'
    )
    table = ("problem=table", f"problem.parts={private}/bricker.csv", "problem.budget.weight=12")
    grid = (*table, *FAULTY, "seed=range(300)")
    sweep(tmp_path / "inline", *grid)
    token = {"RAY_AUTH_TOKEN_PATH": str(tmp_path / "token")}
    with Network() as network:
        for host in ("head", "first", "second", "stale"):
            network.add_host(host)

        def node(host, *arguments, env=token):
            return network.start(
                host,
                "node",
                "--ip",
                network.addresses[host],
                *arguments,
                hiding=private,
                env=env,
                cwd=tmp_path,
            )

        head = node("head", "--cpus", 0, "--address-file", tmp_path / "address")
        machine.wait_until((tmp_path / "address").exists)
        address = (tmp_path / "address").read_text()
        joining = ("--join", address, "--cpus", 1)
        first = node("first", *joining)
        node("stale", *joining, env=token | {"PYTHONPATH": str(older.parent)})
        settings = (
            f"engine.address={address}",
            f"runs_dir={private}",
            "tracking=none",
            "flush_seconds=0.2",
        )
        run = ("run", "-m", *grid, "method.nap=0.1", *settings)
        stranger = network.start("head", *run, env={"HOME": str(tmp_path)}, cwd=private)
        assert "the token is missing or wrong" in machine.finish(stranger, 2)

        driver = network.start("head", *run, env=token, cwd=private)
        machine.wait_until(lambda: len(rows(private / "default")) or driver.poll() is not None)
        node("second", *joining)  # which joins mid-sweep
        machine.wait_until(
            lambda: "second" in set(rows(private / "default").host) or driver.poll() is not None
        )
        machine.kill_tree(first)
        assert len(rows(private / "default")) < 300
        assert "The node stale (10.77.0.4) has 0.0.1" in machine.finish(driver)

        started = machine.descendants(head)
        head.terminate()
        machine.finish(head)
        machine.wait_until(lambda: not machine.still_running(started), 20)
    clustered, inline = (
        load_results(f).set_index("seed").sort_index()
        for f in (private / "default", tmp_path / "inline")
    )
    assert set(clustered.host) == {"first", "second"}
    pd.testing.assert_frame_equal(
        clustered[["objective", "design"]], inline[["objective", "design"]]
    )
