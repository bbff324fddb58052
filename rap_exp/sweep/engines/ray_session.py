"""Starting or joining Ray without letting it contact any outside host.

Every Ray head asks the cloud metadata addresses which cloud it is on, even with usage statistics
off, unless its home holds `ray_bootstrap_config.yaml`. So a private Ray gets a private home.
"""

import logging
import os
import re
import secrets
import site
import socket
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from rap_exp.errors import InputError, ServiceError
from rap_exp.runtime import operating_system
from rap_exp.sweep.engines.supervisor import HOME_VARIABLES, REAL_HOME_VARIABLE
from rap_exp.sweep.settings import RaySettings

TOKEN_PATH_VARIABLE = "RAY_AUTH_TOKEN_PATH"
LOOPBACK = "127.0.0.1"
LOOPBACK_ONLY = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}  # despite its name, on any system
_RAY_ENVIRONMENT = {
    "RAY_USAGE_STATS_ENABLED": "0",
    # `ray start` reports even that usage statistics are off, so send that report nowhere.
    "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9/",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",  # or it would upload the working directory
    "RAY_ACCEL_ENV_VAR_OVERRIDE_ON_ZERO": "0",
}
_PRIVATE_TOKEN = secrets.token_hex(32)  # one for the process: Ray keeps the first that it reads
_QUIET: dict[str, Any] = {"log_to_driver": False, "logging_level": logging.CRITICAL}
_MAX_TEMP_PATH = 20  # characters: Ray adds some 80, and a socket's path ends at 107


@contextmanager
def private_home() -> Iterator[tuple[str, dict[str, str]]]:
    """Provide a temporary home for Ray's processes, and the environment variables to set."""
    short = operating_system.short_temp_folder(_MAX_TEMP_PATH)
    with tempfile.TemporaryDirectory("", "rap", short, ignore_cleanup_errors=True) as home:
        (Path(home) / "ray_bootstrap_config.yaml").write_text("{}")
        yield (
            home,
            _RAY_ENVIRONMENT
            | {
                REAL_HOME_VARIABLE: str(Path.home()),
                "PYTHONUSERBASE": site.getuserbase(),  # keeps `pip install --user` importable
                "RAY_AUTH_MODE": "token",
            },
        )


def usable_cores() -> int | None:
    """Return the cores that Ray should use, or None to let Ray count them.

    Ray's own count respects a container's quota, but not the CPU affinity.
    """
    if (granted := operating_system.granted_cores()) is None:
        return None
    from ray._private.utils import get_num_cpus

    return max(min(granted, int(get_num_cpus(override_docker_cpu_warning=True))), 1)


@contextmanager
def ray_session(settings: RaySettings) -> Iterator[None]:
    """Start a private Ray, or join the cluster at `settings.address`; disconnect on exit."""
    with ExitStack() as session:
        if private := settings.address in (None, "local"):
            home, changes = session.enter_context(private_home())
            (Path(home) / "token").write_text(_PRIVATE_TOKEN)
            changes |= LOOPBACK_ONLY | {TOKEN_PATH_VARIABLE: str(Path(home) / "token")}
        else:
            changes = _RAY_ENVIRONMENT | (
                LOOPBACK_ONLY if str(settings.address).startswith(f"{LOOPBACK}:") else {}
            )
        session.enter_context(_environment(changes))
        import ray  # it reads the environment as it loads

        session.callback(ray.shutdown)
        with warnings.catch_warnings(action="ignore"):
            if private:
                _start_private(home, settings.workers)
            else:
                _join_cluster(str(settings.address))
        yield


@contextmanager
def _environment(changes: dict[str, str]) -> Iterator[None]:
    """Set environment variables for the duration of the block."""
    before = {name: os.environ.get(name) for name in changes}
    os.environ.update(changes)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


def _start_private(home: str, workers: int | None) -> None:
    """Start a private Ray on this machine, with `home` as its home and temp folder."""
    import ray

    try:
        with _environment(dict.fromkeys(HOME_VARIABLES, home)):
            ray.init(
                address="local",
                num_cpus=workers or usable_cores(),
                num_gpus=0,
                include_dashboard=False,
                object_store_memory=200_000_000,
                _temp_dir=home,
                **_QUIET,
            )
    except Exception as error:
        raise ServiceError(
            f"Ray did not start: {error_summary(error)} Try engine=inline."
        ) from None


def _join_cluster(address: str) -> None:
    """Connect to an existing Ray cluster at `auto` or HOST:PORT."""
    import ray
    from ray.exceptions import AuthenticationError

    host, _, port = address.rpartition("//")[2].rpartition(":")
    try:
        if address != "auto":
            if not (host and port.isdigit() and int(port) < 65536):
                raise InputError(
                    f"engine.address is {address!r}, but it must be auto or HOST:PORT."
                )
            # Fail quickly here, because Ray would retry for minutes.
            socket.create_connection((host.strip("[]"), int(port)), 10).close()
        ray.init(address=address, **_QUIET)
    except InputError:
        raise
    except Exception as error:
        if isinstance(error, AuthenticationError) or "authenticat" in str(error).lower():
            raise InputError(
                f"The Ray cluster at {address} refused the connection: the token is missing or "
                "wrong. Point RAY_AUTH_TOKEN_PATH at the cluster's token file."
            ) from None
        raise ServiceError(f"Cannot join Ray at {address}: {error_summary(error)}") from None


def error_summary(error: BaseException) -> str:
    """Return an error's cause in one line.

    An error from another process holds its whole traceback, of which only the end is kept.
    """
    lines = [line.strip() for line in re.sub(r"\x1b\[\d+m", "", str(error)).splitlines()]
    lines = [line for line in lines if line] or [type(error).__name__]
    raised = [n for n, line in enumerate(lines) if re.match(r"[\w.]*(Error|Exception)\b", line)]
    if raised and any(line.startswith(("Traceback", "File ")) for line in lines):
        lines = lines[raised[-1] :]
    return " ".join(lines)[:600].rstrip(".") + "."
