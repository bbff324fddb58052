"""Running one node of a Ray cluster on a machine that other users share.

The node takes free ports, keeps its files in its own folder and sends no telemetry. When it is
stopped it ends only its own processes, whereas `ray stop` would end other nodes' too.
"""

import os
import secrets
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path

from rap_exp.errors import InputError
from rap_exp.results.disk import write_atomically
from rap_exp.runtime import operating_system
from rap_exp.sweep.engines.ray_session import (
    LOOPBACK,
    LOOPBACK_ONLY,
    TOKEN_PATH_VARIABLE,
    private_home,
    usable_cores,
)
from rap_exp.sweep.engines.supervisor import HOME_VARIABLES

_ANY_PORTS = ("--min-worker-port=0", "--max-worker-port=0", "--dashboard-agent-listen-port=0")
_SECONDS_TO_END = 15


def run_node(
    ip: str,
    join: str | None,
    cpus: int | None,
    port: int = 0,
    jobs_port: int | None = None,
    address_file: Path | None = None,
) -> int:
    """Run a Ray node until a signal asks it to end, and return the exit status.

    Args:
        ip: The address on which the node listens.
        join: The HOST:PORT of the head to join, or None to be the head.
        cpus: The cores to offer; by default all that this process may use.
        port: A head's port; 0 takes a free one.
        jobs_port: The port of a head's dashboard and jobs API, which are off without one.
        address_file: A file to which a head writes its address once it is ready.
    """
    if join is not None and ip == LOOPBACK:
        raise InputError("Give this machine's address, as the head can reach it, with --ip.")
    options = [f"--node-ip-address={ip}", *_ANY_PORTS, "--object-store-memory=200000000"]
    cpus = usable_cores() if cpus is None else cpus
    options += [] if cpus is None else [f"--num-cpus={cpus}"]
    token = _token_path(create=join is None)
    port, client_port = _free_ports(ip, port, 0)
    with private_home() as (home, changes):
        if join is None:
            options += ["--head", f"--port={port}", f"--ray-client-server-port={client_port}"]
            options += [f"--include-dashboard={jobs_port is not None}", "--disable-usage-stats"]
            options += [f"--dashboard-port={jobs_port}"] if jobs_port else []
        else:
            options.append(f"--address={join}")
        changes |= dict.fromkeys(HOME_VARIABLES, home) | {TOKEN_PATH_VARIABLE: str(token)}
        changes |= LOOPBACK_ONLY if ip == LOOPBACK else {}
        command = [
            sys.executable,
            "-m",
            "ray.scripts.scripts",
            "start",
            "--block",
            f"--temp-dir={home}",
        ]
        ray = subprocess.Popen(
            [*command, *options],
            env=os.environ | changes,
            stdout=subprocess.DEVNULL,
            **operating_system.new_group_options(),
            **operating_system.end_with_parent_options(),
        )
        try:
            for number in operating_system.stop_signals():
                signal.signal(number, signal.default_int_handler)
            if join is None:
                _announce_head(ray, Path(home), f"{ip}:{port}", address_file)
            return 1 if ray.wait() else 0
        except KeyboardInterrupt:
            return 0
        finally:
            _stop_node(ray)


def _token_path(create: bool) -> Path:
    """Return the path of the cluster's token file, creating a missing one if `create`.

    Without a token, anyone who can reach a Ray port can run code there.
    """
    if not os.environ.get(TOKEN_PATH_VARIABLE):
        raise InputError(
            f"Set {TOKEN_PATH_VARIABLE} to the cluster's token file. A head creates it."
        )
    path = Path(os.environ[TOKEN_PATH_VARIABLE]).resolve()
    if not path.exists():
        if not create:
            raise InputError(f"There is no token file {path}. Copy the head's.")
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT, 0o600), "w") as file:
            file.write(secrets.token_hex(32))
    return path


def _free_ports(ip: str, *wanted: int) -> list[int]:
    """Return the wanted ports, with a free one for each 0; raise InputError if one is busy."""
    try:
        with ExitStack() as held:
            servers = [held.enter_context(socket.create_server((ip, port))) for port in wanted]
            return [server.getsockname()[1] for server in servers]
    except OSError as error:
        raise InputError(f"Cannot listen on {ip}: {error.strerror}.") from None


def _announce_head(
    ray: subprocess.Popen[bytes], home: Path, address: str, path: Path | None
) -> None:
    """Wait until the head has started, then print its address and write it to `path`."""
    while ray.poll() is None and not (home / "ray_current_cluster").exists():  # Ray's last step
        time.sleep(0.1)
    if ray.poll() is None:
        print(f"The head is at {address}", flush=True)
        if path is not None:
            write_atomically(path, address.encode())


def _stop_node(ray: subprocess.Popen[bytes]) -> None:
    """Ask the Ray process to end, wait a while, and then kill it with its descendants."""
    for number in operating_system.stop_signals():
        signal.signal(number, signal.SIG_IGN)
    ray.terminate()
    with suppress(subprocess.TimeoutExpired):
        ray.wait(_SECONDS_TO_END)
    operating_system.kill_with_descendants(ray)
