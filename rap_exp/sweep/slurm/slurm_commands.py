"""Talking to Slurm, through `sbatch` and `squeue`."""

import os
import re
import subprocess
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from rap_exp.errors import InputError, ServiceError
from rap_exp.runtime import operating_system
from rap_exp.sweep.settings import SlurmSettings
from rap_exp.sweep.slurm.batch_script import batch_script

_SECONDS_TO_ANSWER = 120
# A user's SQUEUE_STATES or SQUEUE_PARTITION would hide tasks that are alive. SBATCH_WAIT would keep
# sbatch from returning, and SBATCH_ARRAY_INX would make an array of the job that syncs MLflow.
_IGNORED_VARIABLES = ("SQUEUE_", "SBATCH_WAIT=", "SBATCH_ARRAY_INX=")
# A task in any other state may still run. One that is requeued passes through COMPLETING.
_FINAL_STATES = (
    *("COMPLETED", "CANCELLED", "FAILED", "TIMEOUT", "NODE_FAIL", "PREEMPTED", "BOOT_FAIL"),
    *("DEADLINE", "OUT_OF_MEMORY"),
)


class SlurmJob(NamedTuple):
    """A submitted job. `cluster` is empty unless sbatch was told to choose a cluster."""

    id: str
    cluster: str = ""

    @property
    def cluster_options(self) -> list[str]:
        """The options that send a Slurm command to the job's cluster."""
        return [f"--clusters={self.cluster}"] if self.cluster else []


class SlurmTask(NamedTuple):
    """One task of a job array, as `squeue` lists it."""

    name: str  # the job's name
    job: SlurmJob
    shard: int
    state: str
    reason: str  # why it is pending

    @property
    def has_ended(self) -> bool:
        """Whether Slurm says that the task is over."""
        return self.state in _FINAL_STATES

    @property
    def is_completing(self) -> bool:
        """Whether the task is being stopped or cleaned up, after which it ends or is requeued."""
        return self.state == "COMPLETING"


def sbatch(
    settings: SlurmSettings,
    options: Sequence[str],
    command: Sequence[str],
    environment: Mapping[str, str] | None = None,
) -> SlurmJob:
    """Submit a command with the user's settings and then our `options`, and return the job.

    Raises InputError if no job was submitted, and ServiceError if one may have been.
    """
    named = {
        "partition": settings.partition,
        "account": settings.account,
        "time": settings.time,
        "mem": settings.memory,
    }
    user_options = [f"--{key}={value}" for key, value in named.items() if value is not None]
    our_options = ["--parsable", "--nodes=1", "--ntasks=1", "--open-mode=append", *options]
    printed = _run_command(
        ["sbatch", *user_options, *settings.options, *our_options],
        batch_script(settings.setup, command),
        environment or {},
    )
    # A site's wrapper may print more than the id, before it or after it.
    jobs = re.findall(
        r"(?m)^(?:Submitted batch job )?(\d+)(?:(?:;| on cluster )(\S+))? *$", printed
    )
    if not jobs:
        raise ServiceError(
            "sbatch printed no job id, though it may have submitted the job. Check engine.options."
        )
    return SlurmJob(*jobs[-1])


def output_option(folder: Path, pattern: str) -> str:
    """Return sbatch's `--output` option for logs in `folder`, named by a Slurm pattern."""
    return f"--output={str(folder).replace('%', '%%')}/{pattern}"


def squeue(clusters: Mapping[str, str]) -> list[SlurmTask]:
    """Return the tasks that Slurm shows of some job arrays, with those that have lately ended.

    `clusters` gives each job's cluster by the job's name, or "" for the local cluster. Names are
    used because Slurm reuses job ids, whereas our names are unique. A job that is not shown may
    still be alive: `PrivateData=jobs` hides those of other users.
    """
    tasks = []
    for cluster in sorted(set(clusters.values())):
        names = ",".join(name for name in clusters if clusters[name] == cluster)
        options = ["--all", "--array", "--noheader", "--states=all", f"--name={names}"]
        options += ["--format=%j|%F|%K|%T|%r", *SlurmJob("", cluster).cluster_options]
        printed = _run_command(["squeue", *options], "", {})
        tasks += [
            SlurmTask(row[0], SlurmJob(row[1], cluster), int(row[2]), row[3], row[4])
            for row in (line.split("|", 4) for line in printed.splitlines())
            if len(row) == 5 and row[2].isdigit()
        ]
    return tasks


def describe_tasks(tasks: Sequence[SlurmTask]) -> str:
    """Return a line that counts the tasks that have not ended, or "" if there are none."""
    if not (alive := [task for task in tasks if not task.has_ended]):
        return ""
    waiting = ("PENDING", "REQUEUE", "SPECIAL_EXIT")
    reasons = Counter(task.reason for task in alive if task.state.startswith(waiting))
    why = f" ({reasons.most_common(1)[0][0]})" if reasons else ""
    completing = sum(task.is_completing for task in alive)
    running = len(alive) - reasons.total() - completing
    ending = f", {completing:,} completing" if completing else ""
    return f"tasks: {running:,} running, {reasons.total():,} queued{why}{ending}"


def _run_command(command: list[str], stdin: str, environment: Mapping[str, str]) -> str:
    """Run a Slurm command with `stdin` as its input, and return its output.

    Raises ServiceError if Slurm does not answer or `squeue` fails, and InputError if the command is
    missing or `sbatch` refuses the job.
    """
    env = {
        key: value
        for key, value in os.environ.items()
        if not f"{key}=".startswith(_IGNORED_VARIABLES)
    }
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
    except subprocess.TimeoutExpired as timeout:
        said = " ".join((timeout.stderr or b"").decode(errors="replace").split())[-300:]
        raise ServiceError(
            f"{command[0]} gave no answer in {_SECONDS_TO_ANSWER} s. {said}".strip()
        ) from None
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
