"""The product without the calls that Windows lacks. This is Linux all the same."""

import os
import re
import urllib.request

import pytest

from rap_exp.results.load import load_failures
from rap_exp.runtime.installation import PACKAGE
from tests.support import machine
from tests.support.methods import FAULTY

_PATHS = [str(machine.ROOT / "tests" / "support" / "without_posix"), str(machine.ROOT)]
WITHOUT_POSIX = {"PYTHONPATH": os.pathsep.join(_PATHS)}


def test_one_module_holds_every_posix_call():
    calls = (
        r"\bos\.(killpg|get[ue]+id|getp[pg]id|setsid|setpgid|fork|sched_|uname|wait)|pass_fds"
        r"|process_group|preexec_fn|start_new_session|signal\.SIG(KILL|HUP|USR|ALRM|STOP|PIPE)"
        r'|import (fcntl|resource|pwd|termios)\b|AF_UNIX|"/tmp|"/proc'
    )
    found = [path.name for path in PACKAGE.rglob("*.py") if re.search(calls, path.read_text())]
    assert found == ["operating_system.py"]


@pytest.mark.slow
def test_an_inline_sweep_isolates_its_runs_without_them(tmp_path):
    grid = ("problem=bricker", *FAULTY, "method.fault=hang,exit", "seed=range(5)")
    settings = (f"runs_dir={tmp_path}", "engine=inline", "tracking=none", "retries=0")
    arguments = ("run", "-m", *grid, *settings, "run_timeout=1")
    assert "8 done, 2 failed" in machine.command(*arguments, env=WITHOUT_POSIX, status=1)
    errors = sorted(load_failures(tmp_path / "default").error)
    assert errors == ["Killed after 1 s.", "The worker exited with status 7."]


@pytest.mark.slow
def test_solve_and_the_dashboard_need_none(tmp_path):
    table = (machine.DATA / "bricker.csv", "--budget", "weight=12")
    assert "optimal" in machine.command("solve", *table, "--json", env=WITHOUT_POSIX)
    port = machine.free_port()
    server = machine.start("dashboard", tmp_path, "--port", port, env=WITHOUT_POSIX)
    try:
        machine.wait_until(lambda: machine.is_listening(port) or server.poll() is not None)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert direct.open(f"http://127.0.0.1:{port}/").status == 200
    finally:
        machine.kill_tree(server)
