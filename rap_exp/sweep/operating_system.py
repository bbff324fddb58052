"""Every call that only POSIX or Linux has, each with what is done without it, as on Windows."""

import ctypes
import getpass
import os
import secrets
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

Process = subprocess.Popen[bytes]

_PR_SET_PDEATHSIG = 1
_CHANNEL = "RAP_EXP_CHANNEL"
_LOOPBACK = "127.0.0.1"


def _is_posix() -> bool:
    return hasattr(os, "killpg")


def user() -> str:
    if hasattr(os, "getuid"):
        return str(os.getuid())
    try:
        return getpass.getuser()
    except (OSError, ImportError, AttributeError):
        return "user"


def granted_cores() -> int | None:
    """The cores that `taskset` or Slurm lets us use, or None if neither holds any back."""
    counts = [len(os.sched_getaffinity(0))] if hasattr(os, "sched_getaffinity") else []
    if (allotted := os.environ.get("SLURM_CPUS_ON_NODE", "")).isdigit():  # Slurm may not bind us
        counts.append(max(int(allotted), 1))
    return min(counts) if counts and min(counts) < (os.cpu_count() or 1) else None


def short_temp_folder(characters: int) -> str:
    """For Unix sockets, whose paths are limited."""
    usual = tempfile.gettempdir()
    return "/tmp" if len(usual) > characters and _is_posix() else usual


def stop_signals() -> list[int]:
    """The signals that ask a program to end. A hang-up is none under `nohup`."""
    numbers: list[int] = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    return numbers


def apart() -> dict[str, Any]:
    """Popen's options for a process that the terminal's Ctrl-C does not reach."""
    if _is_posix():
        return {"process_group": 0}
    return {"creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)}


def kill_with_descendants(process: Process) -> None:
    """Of a process that was started `apart`."""
    with suppress(OSError):
        if _is_posix():
            os.killpg(process.pid, signal.SIGKILL)
        elif process.poll() is None:
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True)
    process.kill()
    process.wait()


def end_with_parent(gently: bool = False) -> None:
    """Have Linux end this process when its parent dies, however that happens."""
    if sys.platform == "linux" and _is_posix():
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM if gently else signal.SIGKILL)


def ending_with_us() -> dict[str, Any]:
    """Popen's options for a program that is to get SIGTERM if this one is killed."""
    return {"preexec_fn": lambda: end_with_parent(gently=True)} if _is_posix() else {}


def cause_of_death(status: int) -> str:
    if status >= 0:
        return f"exited with status {status}."
    hint = " It may have run out of memory." if -status == getattr(signal, "SIGKILL", 0) else ""
    return f"died of signal {-status} ({signal.strsignal(-status)}).{hint}"


def start_connected(command: list[str], environment: dict[str, str]) -> tuple[Process, Connection]:
    """Start a program `apart`. It gets the other end of the connection from `parent_connection`."""

    def start(channel: str, **options: Any) -> Process:
        env = environment | {_CHANNEL: channel}
        return subprocess.Popen(command, stdin=subprocess.DEVNULL, env=env, **apart(), **options)

    if _is_posix():
        ours, theirs = socket.socketpair()
        with theirs:
            child = start(str(theirs.fileno()), pass_fds=[theirs.fileno()])
    else:  # the child inherits no socket, so it calls back
        with socket.create_server((_LOOPBACK, 0)) as server:
            password = secrets.token_hex(32)
            child = start(f"{server.getsockname()[1]} {password}")
            ours = _answer(server, child, password.encode())
    return child, Connection(ours.detach())


def _answer(server: socket.socket, child: Process, password: bytes) -> socket.socket:
    """The child's call, and nobody else's. If it dies first, a socket whose far end is closed."""
    server.settimeout(0.1)
    while child.poll() is None:
        with suppress(OSError), server.accept()[0] as caller:
            caller.settimeout(5)
            if secrets.compare_digest(caller.recv(len(password)), password):
                return _for_messages(caller.dup())
    ours, theirs = socket.socketpair()
    theirs.close()
    return ours


def parent_connection() -> Connection:
    number, _, password = os.environ.pop(_CHANNEL).partition(" ")
    if not password:
        return Connection(int(number))
    call = socket.create_connection((_LOOPBACK, int(number)))
    call.sendall(password.encode())
    return Connection(_for_messages(call).detach())


def _for_messages(call: socket.socket) -> socket.socket:
    call.setblocking(True)
    call.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return call
