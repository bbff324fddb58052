"""Talking to Slurm, through `sbatch` and `squeue`."""

import os
import shlex
import subprocess
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from rap_exp.errors import InputError, ServiceError
from rap_exp.runtime import operating_system
from rap_exp.sweep.settings import SlurmSettings

_SECONDS_TO_ANSWER = 120


class SlurmTask(NamedTuple):
    """One task of a job array, as `squeue` lists it."""

    name: str  # the job's name
    job: str
    shard: int
    pending: bool
    reason: str  # why it is pending


def sbatch(
    settings: SlurmSettings,
    options: Sequence[str],
    command: Sequence[str],
    environment: Mapping[str, str] | None = None,
) -> str:
    """Submit a command with the user's settings and then our `options`; return the job's id."""
    named = {
        "partition": settings.partition,
        "account": settings.account,
        "time": settings.time,
        "mem": settings.memory,
    }
    user_options = [f"--{key}={value}" for key, value in named.items() if value is not None]
    our_options = ["--parsable", "--nodes=1", "--ntasks=1", "--open-mode=append", *options]
    script = "\n".join(["#!/bin/bash", *settings.setup, f"exec {shlex.join(command)}", ""])
    printed = _run_command(
        ["sbatch", *user_options, *settings.options, *our_options], script, environment or {}
    )
    return printed.split()[-1].partition(";")[0]


def output_option(folder: Path, pattern: str) -> str:
    """Return sbatch's `--output` option for logs in `folder`, named by a Slurm pattern."""
    return f"--output={str(folder).replace('%', '%%')}/{pattern}"


def squeue(names: Iterable[str]) -> list[SlurmTask]:
    """Return the queued and running tasks of the job arrays that have these names.

    Names are used because Slurm reuses job ids, whereas our names are unique.
    """
    if not (listed := ",".join(names)):
        return []
    options = ["--all", "--array", "--noheader", f"--name={listed}", "--format=%j|%F|%K|%T|%r"]
    rows = [line.split("|", 4) for line in _run_command(["squeue", *options], "", {}).splitlines()]
    return [
        SlurmTask(row[0], row[1], int(row[2]), row[3] == "PENDING", row[4])
        for row in rows
        if len(row) == 5 and row[2].isdigit()
    ]


def describe_tasks(tasks: Sequence[SlurmTask]) -> str:
    """Return a line that counts the running and queued tasks, or "" if there are none."""
    if not tasks:
        return ""
    reasons = Counter(task.reason for task in tasks if task.pending)
    why = f" ({reasons.most_common(1)[0][0]})" if reasons else ""
    return f"tasks: {len(tasks) - reasons.total():,} running, {reasons.total():,} queued{why}"


def _run_command(command: list[str], stdin: str, environment: Mapping[str, str]) -> str:
    """Run a Slurm command with `stdin` as its input, and return its output.

    Raises ServiceError if Slurm does not answer or `squeue` fails, and InputError if the command is
    missing or `sbatch` refuses the job.
    """
    # A user's SQUEUE_STATES or SQUEUE_PARTITION would hide tasks that are alive.
    env = {key: value for key, value in os.environ.items() if not key.startswith("SQUEUE_")}
    try:
        completed = subprocess.run(
            command,
            input=stdin,
            capture_output=True,
            text=True,
            errors="replace",
            env=env | dict(environment),
            timeout=_SECONDS_TO_ANSWER,
            # Ctrl-C must not kill it, or we could not tell whether the job was submitted.
            **operating_system.new_group_options(),
        )
    except FileNotFoundError:
        raise InputError(
            f"engine=slurm needs {command[0]}, which is not on the PATH. "
            "Run this on the cluster's login node."
        ) from None
    except subprocess.TimeoutExpired:
        raise ServiceError(f"{command[0]} gave no answer in {_SECONDS_TO_ANSWER} s.") from None
    if completed.returncode:
        message = " ".join(completed.stderr.replace(f"{command[0]}: error:", "").split()).rstrip(
            "."
        )
        unreachable = any(
            words in message for words in ("Unable to contact", "timed out", "onnect")
        )
        raise (ServiceError if unreachable or command[0] == "squeue" else InputError)(
            f"{command[0]} failed: {message}."
        )
    return completed.stdout
