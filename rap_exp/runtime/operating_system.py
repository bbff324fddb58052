"""All calls that need POSIX or Linux, each with a fallback for systems such as Windows."""

import ctypes
import getpass
import os
import secrets
import select
import signal
import socket
import stat
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

Process = subprocess.Popen[bytes]

_PR_SET_PDEATHSIG = 1
_CHANNEL_VARIABLE = "RAP_EXP_CHANNEL"
_LOOPBACK = "127.0.0.1"
# Waits for the end of its input, deletes the file named by $1, and kills its own process group.
_GUARD_SCRIPT = 'trap "" INT TERM HUP; read -r line; rm -f -- "$1"; kill -s KILL 0'


def _is_posix() -> bool:
    """Return whether the system has POSIX process groups, which Windows lacks."""
    return hasattr(os, "killpg")


def user_id() -> str:
    """Return an identifier of the current user: the numeric id, or else the login name."""
    if hasattr(os, "getuid"):
        return str(os.getuid())
    try:
        return getpass.getuser()
    except (OSError, ImportError, AttributeError):
        return "user"


def granted_cores() -> int | None:
    """Return how many cores `taskset` or Slurm allows us, or None if we may use them all."""
    counts = [len(os.sched_getaffinity(0))] if hasattr(os, "sched_getaffinity") else []
    # Slurm may allot cores without setting the CPU affinity.
    if (allotted := os.environ.get("SLURM_CPUS_ON_NODE", "")).isdigit():
        counts.append(max(int(allotted), 1))
    return min(counts) if counts and min(counts) < (os.cpu_count() or 1) else None


def short_temp_folder(characters: int) -> str:
    """Return the temp folder, or on POSIX `/tmp` if its path is longer than `characters`.

    The path of a Unix socket has a limited length.
    """
    usual = tempfile.gettempdir()
    return "/tmp" if len(usual) > characters and _is_posix() else usual


def private_temp_folder(name: str) -> Path | None:
    """Return a lasting temp folder that only this user can write, creating it if need be.

    Returns None if it cannot be made, or if its name is taken by a link or by a folder that someone
    else could write. On Windows the temp folder is the user's own already.
    """
    try:
        folder = Path(tempfile.gettempdir()) / f"{name}-{user_id()}"
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
    except OSError:
        return None
    is_shared = _is_posix() and (str(found.st_uid) != user_id() or found.st_mode & 0o022)
    return folder if stat.S_ISDIR(found.st_mode) and not is_shared else None


def stop_signals() -> list[int]:
    """Return the signals that ask a program to end, without SIGHUP under `nohup`."""
    numbers: list[int] = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    return numbers


def new_group_options() -> dict[str, Any]:
    """Return Popen's options for a new process group, which the terminal's Ctrl-C misses."""
    if _is_posix():
        return {"process_group": 0}
    return {"creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)}


def kill_with_descendants(process: Process) -> None:
    """Kill a process that leads its own process group, and all that it started."""
    with suppress(OSError):
        if _is_posix():
            os.killpg(process.pid, signal.SIGKILL)
        elif process.poll() is None:
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True)
    process.kill()
    process.wait()


@contextmanager
def guarded_process(command: list[str], scratch_file: str, **options: Any) -> Iterator[Process]:
    """Start a program, and kill it and all that it started when the block ends.

    On POSIX that also happens if this process is killed outright. The program joins the process
    group of a guard, which waits for our end of a pipe to close, deletes `scratch_file`, and kills
    the group. The guard never sees the program's arguments. `options` are those of Popen.
    """
    with ExitStack() as cleanup:
        group = new_group_options()
        if _is_posix():
            script = ["/bin/sh", "-c", _GUARD_SCRIPT, "rap-exp-guard", scratch_file]
            guard = cleanup.enter_context(subprocess.Popen(script, stdin=subprocess.PIPE, **group))
            cleanup.callback(kill_with_descendants, guard)
            group = {"process_group": guard.pid}
        process = cleanup.enter_context(subprocess.Popen(command, **group, **options))
        cleanup.callback(kill_with_descendants, process)  # it may have made a group of its own
        yield process


def wait_for_pipes(reading: list[int], writing: list[int], seconds: float) -> list[int]:
    """Wait up to `seconds` until a pipe can be read or written, and return those that may be ready.

    Windows cannot wait for pipes, so there this sleeps briefly and returns them all.
    """
    if not hasattr(select, "poll"):
        time.sleep(min(seconds, 0.001))
        return reading + writing
    poller = select.poll()
    for pipes, event in ((reading, select.POLLIN), (writing, select.POLLOUT)):
        for pipe in pipes:
            poller.register(pipe, event)
    return [pipe for pipe, _ in poller.poll(1000 * seconds)]


def end_with_parent(gently: bool = False) -> None:
    """Have Linux end this process when its parent dies, however that happens.

    The signal is SIGTERM if `gently`, and otherwise SIGKILL. Other systems do nothing.
    """
    if sys.platform == "linux" and _is_posix():
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM if gently else signal.SIGKILL)


def end_with_parent_options() -> dict[str, Any]:
    """Return Popen's options for a child that gets SIGTERM if this process dies."""
    return {"preexec_fn": lambda: end_with_parent(gently=True)} if _is_posix() else {}


def cause_of_death(status: int) -> str:
    """Describe a process's return code, as the end of a sentence: "exited with status 1." """
    if status >= 0:
        return f"exited with status {status}."
    hint = " It may have run out of memory." if -status == getattr(signal, "SIGKILL", 0) else ""
    return f"died of signal {-status} ({signal.strsignal(-status)}).{hint}"


def start_connected(command: list[str], environment: dict[str, str]) -> tuple[Process, Connection]:
    """Start a program in its own process group, and return it with a connection to it.

    The program gets its end of the connection from `parent_connection`.
    """

    def start(channel: str, **options: Any) -> Process:
        """Start the child in a process group of its own, telling it where to connect."""
        env = environment | {_CHANNEL_VARIABLE: channel}
        return subprocess.Popen(
            command, stdin=subprocess.DEVNULL, env=env, **new_group_options(), **options
        )

    if _is_posix():
        parent_end, child_end = socket.socketpair()
        with child_end:
            child = start(str(child_end.fileno()), pass_fds=[child_end.fileno()])
    else:  # the child cannot inherit a socket, so it connects to us with a password
        with socket.create_server((_LOOPBACK, 0)) as server:
            password = secrets.token_hex(32)
            child = start(f"{server.getsockname()[1]} {password}")
            parent_end = _accept_child(server, child, password.encode())
    return child, Connection(parent_end.detach())


def _accept_child(server: socket.socket, child: Process, password: bytes) -> socket.socket:
    """Accept the connection that sends the child's password, and return its socket.

    If the child dies first, return a socket whose far end is closed.
    """
    server.settimeout(0.1)
    while child.poll() is None:
        with suppress(OSError), server.accept()[0] as caller:
            caller.settimeout(5)
            if secrets.compare_digest(caller.recv(len(password)), password):
                return _configure_for_messages(caller.dup())
    parent_end, child_end = socket.socketpair()
    child_end.close()
    return parent_end


def parent_connection() -> Connection:
    """Return the connection to the parent, in a child of `start_connected`."""
    number, _, password = os.environ.pop(_CHANNEL_VARIABLE).partition(" ")
    if not password:
        return Connection(int(number))
    connection = socket.create_connection((_LOOPBACK, int(number)))
    connection.sendall(password.encode())
    return Connection(_configure_for_messages(connection).detach())


def _configure_for_messages(connection: socket.socket) -> socket.socket:
    """Make a TCP socket blocking and turn off Nagle's delay, then return it."""
    connection.setblocking(True)
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return connection
