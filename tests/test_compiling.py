"""A cached kernel is compiled again whenever anything that it draws on changes."""

import subprocess
import sys

import pytest

from tests.support.machine import ENVIRONMENT

STEPS = """
from rap_exp.runtime.compiling import inlined
from inner import factor
OFFSET = 1
@inlined
def step(x):
    return x * factor()
"""
INNER = """
from rap_exp.runtime.compiling import inlined
@inlined
def factor():
    return 2
"""
KERNEL = """
from rap_exp.runtime.compiling import kernel
from steps import OFFSET, step
@kernel
def run(x):
    return step(x) + OFFSET
"""


@pytest.fixture
def run(tmp_path):
    for name, text in {"steps": STEPS, "inner": INNER, "main": KERNEL}.items():
        (tmp_path / f"{name}.py").write_text(text)

    def run():
        """The kernel's result, and whether it came from the cache."""
        program = "from main import run; print(run(10), len(run.stats.cache_hits))"
        command = [sys.executable, "-B", "-c", program]
        printed = subprocess.check_output(command, cwd=tmp_path, env=ENVIRONMENT)
        return tuple(map(int, printed.split()))

    return run


@pytest.mark.slow
def test_editing_or_moving_a_step_or_a_constant_leaves_no_stale_kernel(run, tmp_path):
    assert [run(), run()] == [(21, 0), (21, 1)]
    (tmp_path / "inner.py").write_text(INNER.replace("2", "3"))
    assert run() == (31, 0)
    (tmp_path / "steps.py").write_text(STEPS.replace("OFFSET = 1", "OFFSET = 5"))
    assert run() == (35, 0)
    (tmp_path / "inner.py").rename(tmp_path / "moved.py")
    (tmp_path / "steps.py").write_text(STEPS.replace("inner", "moved"))
    assert run() == (31, 0)
