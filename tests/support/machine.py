"""Running the product as a user does, and what that needs of the machine."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
DATA = ROOT / "rap_exp" / "problem" / "data"
RAP_EXP = [sys.executable, "-m", "rap_exp"]
# The runs of tests.support.methods import from the checkout.
ENVIRONMENT = {"PYTHONPATH": str(ROOT)}
LOOPBACK_ONLY = ["unshare", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]

may_need_the_system = True  # conftest.py sets this for each test


def quiet_libraries():
    os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
    for name in ("MLFLOW_TRACKING_URI", "RAY_ADDRESS"):
        os.environ.pop(name, None)


def need(available, what):
    """Skip without it, except in CI, where a test that cannot run is a failure."""
    assert may_need_the_system, f"Mark this test `system`, since it needs {what}."
    if not available:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


def need_namespaces():
    found = shutil.which("unshare") and shutil.which("ip")
    permitted = (
        found and subprocess.run([*LOOPBACK_ONLY, "true"], capture_output=True).returncode == 0
    )
    need(permitted, "permission to make network namespaces, and iproute2")


def start(*arguments, prefix=(), env=None, **options):
    return subprocess.Popen(
        [*prefix, *RAP_EXP, *map(str, arguments)],
        env=os.environ | ENVIRONMENT | (env or {}),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **options,
    )


def finish(process, status=0):
    try:
        out, err = process.communicate(timeout=300)
    finally:
        process.kill()
    assert process.returncode == status, out + err
    assert "Traceback (most recent" not in err, err
    return out + err


def command(*arguments, status=0, **options):
    """Run rap-exp in a process of its own, and return all that it printed."""
    return finish(start(*arguments, **options), status)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited too long"
        time.sleep(0.05)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def descendants(process):
    return psutil.Process(process.pid).children(recursive=True)


def on_one_core():
    return ["taskset", "--cpu-list", str(min(os.sched_getaffinity(0)))]


def ray_cpus(process):
    """What the Ray node below a process of ours offers."""
    (raylet,) = [each for each in descendants(process) if each.name() == "raylet"]
    return float(re.search(r"[=,]CPU,([\d.]+)", " ".join(raylet.cmdline()))[1])


def still_running(processes):
    alive = []
    for process in processes:
        try:
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                alive.append(process)
        except psutil.NoSuchProcess:
            continue
    return alive


def kill_tree(process):
    """End a process of ours and all that it started."""
    for each in [*descendants(process), process] if process.poll() is None else []:
        try:
            each.kill()
        except psutil.NoSuchProcess:
            continue
    process.wait()
