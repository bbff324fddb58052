"""On the PYTHONPATH, this takes from every Python process the calls that Windows lacks."""

import os
import signal
import subprocess

for name in ("killpg", "getuid", "getpgid", "setpgid", "setsid", "fork", "sched_getaffinity"):
    delattr(os, name)
del signal.SIGHUP

_start = subprocess.Popen.__init__


def _start_as_on_windows(self, *arguments, **options):
    if refused := options.keys() & {"pass_fds", "process_group", "preexec_fn", "start_new_session"}:
        raise ValueError(f"{refused} is not supported on Windows")
    _start(self, *arguments, **options)


subprocess.Popen.__init__ = _start_as_on_windows
subprocess.Popen.kill = lambda self, number=signal.SIGKILL: self.send_signal(number)
del signal.SIGKILL
