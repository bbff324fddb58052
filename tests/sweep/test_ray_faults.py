"""A Ray cluster that grows, a head that is lost, and a node that is told to end."""

import json
import os
import re
import signal
import subprocess
import sys

import pytest

from rap_exp import load_results
from rap_exp.results.load import load_failures
from rap_exp.sweep.engines.ray_session import LOOPBACK_ONLY, private_home
from tests.support import machine
from tests.support.methods import FAULTY

pytestmark = pytest.mark.system

_HEAD_ID = "fffffffffffffffffffffffffffffffffffffffffffffffffff00000"  # as the provider expects
_AUTOSCALING = {
    "cluster_name": "local",
    "max_workers": 8,
    "provider": {
        # Real nodes, all on this machine. Its type `fake_multinode` needs a file not in the wheel.
        "type": "external",
        "module": "ray.autoscaler._private.fake_multi_node.node_provider.FakeMultiNodeProvider",
        "use_node_id_as_ip": True,
        "disable_node_updaters": True,
        "disable_launch_config_check": True,
        "launch_multiple": True,
        "head_node_id": _HEAD_ID,
    },
    "head_node_type": "ray.head.default",
    "available_node_types": {
        "ray.head.default": {"resources": {"CPU": 0}, "node_config": {}, "max_workers": 0},
        "worker": {
            "resources": {"CPU": 1, "object_store_memory": 80_000_000},
            "node_config": {},
            "min_workers": 0,
            "max_workers": 8,
        },
    },
    "auth": {},
    "file_mounts": {},
    "cluster_synced_files": [],
    **{
        f"{kind}_commands": [] for kind in ("initialization", "setup", "head_setup", "worker_setup")
    },
    **{f"{kind}_start_ray_commands": [] for kind in ("head", "worker")},
    "upscaling_speed": 100,
    "idle_timeout_minutes": 5,
}
_NO_SERVER_FOR_CLIENTS = """import sys
def refuse(event, arguments):
    if event == "subprocess.Popen" and "--mode=specific-server" in str(arguments[1]):
        raise OSError("no room for another client")
sys.addaudithook(refuse)
"""


def raylets(process):
    return [each for each in machine.descendants(process) if each.name() == "raylet"]


@pytest.fixture
def autoscaling_head(tmp_path):
    """In a network of its own. Ray's AutoscalingCluster would end every Ray on the machine."""
    machine.need_namespaces()
    (tmp_path / "cluster.json").write_text(json.dumps(_AUTOSCALING))
    (tmp_path / "token").write_text("0" * 64)
    with private_home() as (home, env):
        env |= LOOPBACK_ONLY | {"HOME": home, "RAY_AUTH_TOKEN_PATH": str(tmp_path / "token")}
        own = {
            "RAY_FAKE_CLUSTER": "1",
            "AUTOSCALER_UPDATE_INTERVAL_S": "1",
            "RAY_enable_autoscaler_v2": "1",
            "RAY_CLOUD_INSTANCE_ID": _HEAD_ID,
            "RAY_OVERRIDE_NODE_ID_FOR_TESTING": _HEAD_ID,
        }
        start = [sys.executable, "-m", "ray.scripts.scripts", "start", "--head", "--block"]
        start += ["--num-cpus=0", "--include-dashboard=false", "--object-store-memory=80000000"]
        start += [f"--temp-dir={home}", f"--autoscaling-config={tmp_path}/cluster.json"]
        head = subprocess.Popen(
            [*machine.LOOPBACK_ONLY, *start], env=os.environ | machine.ENVIRONMENT | env | own
        )
        try:
            machine.wait_until(lambda: os.path.exists(f"{home}/ray_current_cluster"))
            yield head, home, env
        finally:
            machine.kill_tree(head)


def test_a_cluster_grows_from_nothing_to_the_limit_and_then_loses_its_head(
    autoscaling_head, tmp_path
):
    head, home, env = autoscaling_head
    grid = ("problem=bricker", *FAULTY, "method.nap=0.2", "seed=range(2000)", "tracking=none")
    cluster = ("engine.address=127.0.0.1:6379", "engine.max_workers=3", "flush_seconds=0.2")
    assert len(raylets(head)) == 1
    driver = machine.start(
        *("run", "-m", *grid, *cluster, f"runs_dir={tmp_path}"),
        prefix=["nsenter", f"--net=/proc/{head.pid}/ns/net"],
        env=env | {"RAY_gcs_rpc_server_reconnect_timeout_s": "18"},
    )
    try:
        folder = tmp_path / "default"
        machine.wait_until(
            lambda: (
                driver.poll() is not None
                or ((folder / "results").exists() and len(load_results(folder)) > 30)
            )
        )
        with open(f"{home}/session_latest/logs/monitor.log") as log:
            launches = re.findall(r"Adding (\d+) node", log.read())
        assert sum(map(int, launches)) == 3 == len(raylets(head)) - 1
        machine.kill_tree(head)
        printed = machine.finish(driver, 1)
    finally:
        machine.kill_tree(driver)
    assert "The head of the Ray cluster has not answered" in printed and "To resume" in printed
    assert load_failures(folder).empty


def test_a_node_keeps_to_its_cores_passes_on_a_cause_and_ends_on_a_hang_up(tmp_path):
    machine.need_namespaces()
    (tmp_path / "sitecustomize.py").write_text(_NO_SERVER_FOR_CLIENTS)
    token = {"RAY_AUTH_TOKEN_PATH": str(tmp_path / "token")}
    node = machine.start(
        *("node", "--address-file", tmp_path / "address"),
        prefix=[*machine.LOOPBACK_ONLY, *machine.on_one_core()],
        env=token | {"PYTHONPATH": f"{tmp_path}:{machine.ROOT}"},
    )
    try:
        machine.wait_until((tmp_path / "address").exists)
        assert machine.ray_cpus(node) == 1
        started = machine.descendants(node)
        port = re.search(r"client-server-port=(\d+)", " ".join(started[0].cmdline()))[1]
        printed = machine.command(
            *("run", f"engine.address=ray://127.0.0.1:{port}", "tracking=none"),
            prefix=["nsenter", f"--net=/proc/{node.pid}/ns/net"],
            env=token,
            cwd=tmp_path,
            status=1,
        )
        assert "OSError: no room for another client" in printed
        node.send_signal(signal.SIGHUP)
        machine.finish(node)
        machine.wait_until(lambda: not machine.still_running(started), 10)
    finally:
        machine.kill_tree(node)
