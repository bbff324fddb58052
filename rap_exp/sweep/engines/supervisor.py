"""Executing runs in a child process that is watched from outside.

Nothing inside a process can stop a hung kernel or survive a crashed one. The supervisor knows which
run was under way, so only that run fails and the rest of its batch is not lost.
"""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from multiprocessing.connection import Connection

from rap_exp.runtime import operating_system
from rap_exp.runtime.installation import PACKAGE
from rap_exp.sweep.engines.messages import (
    BATCH_OVER,
    PREPARING,
    READY,
    UNTIMED,
    UNTIMED_SECONDS,
    RunReport,
    TimeLimit,
)

REAL_HOME_VARIABLE = "RAP_EXP_REAL_HOME"  # set where Ray's processes were given a private HOME
HOME_VARIABLES = ("HOME", "USERPROFILE")  # Python reads the second on Windows
_PREPARING_SECONDS = 900
_POLL_SECONDS = 0.1
# Without a timeout, a run is killed after this many times its own time limit, plus the grace.
_OVERRUN_FACTOR, _GRACE_SECONDS = 3, 30
_ONE_CORE = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_PROGRAM = (
    "import runpy, sys; sys.path.insert(0, sys.argv.pop(1)); import rap_exp; del sys.path[0]; "
    "runpy.run_module(sys.argv.pop(1), run_name='__main__')"
)


def module_command(module: str) -> list[str]:
    """Return a command like `python -m module` that uses this very copy of the package."""
    return [sys.executable, "-P", "-c", _PROGRAM, str(PACKAGE.parent), module]


class Supervisor:
    """The owner of a child process that executes batches of runs.

    The child is reused until it crashes or times out, so that its cached menus are kept.
    """

    def __init__(self) -> None:
        self._child: tuple[subprocess.Popen[bytes], Connection] | None = None

    def run(
        self, packed: bytes, paths: list[str], timeout: float | None
    ) -> Iterator[RunReport | None]:
        """Send a pickled batch to the child, and yield the runs' reports in order.

        None is yielded for each tenth of a second without news. After a crash, a timeout or a slow
        batch, the remaining runs get no report. `paths` are added to the child's `sys.path`, and
        `timeout` is the seconds that each run may take. If it is None, a run is killed only when it
        is far past its own time limit.
        """
        if self._child is not None and self._child[0].poll() is not None:
            self.stop()
        child, connection = self._child = self._child or _spawn()
        since, running, limit = time.monotonic(), False, None
        # Counted in polls and not by the clock, which runs on while Slurm suspends a job.
        searched = 0.0
        try:
            connection.send((paths, packed))
            while True:
                allowed = timeout if running else _PREPARING_SECONDS
                if connection.poll(_POLL_SECONDS):
                    message = connection.recv()
                    if message == BATCH_OVER:
                        return
                    if message == UNTIMED:
                        searched -= UNTIMED_SECONDS
                        continue
                    if isinstance(message, TimeLimit):
                        limit = message.seconds
                    elif message not in (PREPARING, READY):
                        yield message
                    since, running, searched = time.monotonic(), message != PREPARING, 0.0
                elif allowed is not None and time.monotonic() - since > allowed:
                    self.stop()
                    yield RunReport.failure("timeout", allowed, f"Killed after {allowed:g} s.")
                    return
                elif (
                    allowed is None
                    and limit
                    and searched > _OVERRUN_FACTOR * limit + _GRACE_SECONDS
                ):
                    self.stop()
                    seconds = time.monotonic() - since
                    reason = f"Killed far past its limit of {limit:g} s. "
                    reason += "To allow it longer, set run_timeout."
                    yield RunReport.failure("timeout", seconds, reason)
                    return
                # Dead, but a process that it started holds the pipe open.
                elif child.poll() is not None:
                    raise EOFError
                else:
                    searched += _POLL_SECONDS
                    yield None
        except (EOFError, OSError):
            with suppress(subprocess.TimeoutExpired):
                child.wait(1)
            self.stop()
            cause = f"The worker {operating_system.cause_of_death(child.returncode)}"
            yield RunReport.failure("crash", time.monotonic() - since, cause)

    def stop(self) -> None:
        """Kill the child process, if there is one."""
        if self._child is not None:
            (child, connection), self._child = self._child, None
            operating_system.kill_with_descendants(child)  # with any solver that it started
            connection.close()


def _spawn() -> tuple[subprocess.Popen[bytes], Connection]:
    """Start a single-threaded child with the user's real home; return it and its connection."""
    home = (
        dict.fromkeys(HOME_VARIABLES, os.environ[REAL_HOME_VARIABLE])
        if REAL_HOME_VARIABLE in os.environ
        else {}
    )
    program = module_command("rap_exp.sweep.engines.execution")
    return operating_system.start_connected(program, os.environ | _ONE_CORE | home)


_process_supervisor = Supervisor()


def run_supervised(packed: bytes, paths: list[str], timeout: float | None) -> list[RunReport]:
    """Execute a pickled batch in this process's supervised child, and return the reports.

    This is the body of a Ray task. Ray reuses its worker processes, and each keeps its child.
    """
    return [report for report in _process_supervisor.run(packed, paths, timeout) if report]
