"""One job array's folder: the runs of each shard, until the array has ended, and its logs.

The runs are stored whole, so a task does what was submitted even if a table or a config is edited
while it is queued. They are deleted only on proof that the array has ended.
"""

import json
import os
import pickle
import re
import shutil
import sys
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rap_exp.errors import InputError, ServiceError
from rap_exp.results.disk import read_file_bytes, visible_files, write_atomically
from rap_exp.results.records import new_name
from rap_exp.runtime.hashing import content_hash
from rap_exp.runtime.installation import build
from rap_exp.sweep.slurm.slurm_commands import SlurmJob, SlurmTask, squeue

if TYPE_CHECKING:
    from rap_exp.sweep.plan import Run
    from rap_exp.sweep.settings import SweepSettings


@dataclass(frozen=True)
class Submission:
    """The folder of one job array, with its pickled runs and its logs."""

    folder: Path

    @classmethod
    def write(cls, settings: "SweepSettings", shards: "list[list[Run]]") -> "Submission":
        """Create a submission that holds each shard's runs and the `settings` of a task."""
        submission = cls(settings.folder.resolve() / "slurm" / new_name())
        for number, runs in enumerate(shards):
            write_atomically(
                submission._runs_folder / f"{number}.pickle", pickle.dumps((settings, runs))
            )
            write_atomically(
                submission._runs_folder / f"{number}.ids", " ".join(r.run_id for r in runs).encode()
            )
        header = {"build": build(), "paths": sys.path, "time": time.time()}
        write_atomically(submission._runs_folder / "array.json", json.dumps(header).encode())
        return submission

    @classmethod
    def open_in(cls, sweep: Path) -> "list[Submission]":
        """Return the submissions in a sweep folder that are not closed, and that we may read."""
        submissions = [cls(path) for path in visible_files(sweep.resolve() / "slurm", "")]
        return [
            submission
            for submission in submissions
            if os.access(submission._runs_folder / "array.json", os.R_OK)
        ]

    @property
    def job_name(self) -> str:
        """The name of the array's Slurm job.

        It depends on the folder's path, so that a copy of the sweep does not claim the job.
        """
        sweep = re.sub(r"[^\w.-]", "_", self.folder.parents[1].name, flags=re.ASCII)[:40]
        return f"rap-exp-{sweep}-{content_hash(str(self.folder))[:10]}"

    def header(self) -> dict[str, Any]:
        """Return the submitter's `build` and `sys.path` (`paths`), and the submission `time`."""
        return dict(json.loads(read_file_bytes(self._runs_folder / "array.json")))

    def record_job(self, job: SlurmJob) -> None:
        """Store the job that sbatch made of this submission, so that others can look it up."""
        write_atomically(self._runs_folder / "job.json", json.dumps(job).encode())

    def job(self) -> SlurmJob | None:
        """Return the submission's job, or None if none is recorded."""
        try:
            return SlurmJob(*json.loads(read_file_bytes(self._runs_folder / "job.json")))
        except FileNotFoundError:
            return None

    def mark_finished(self, shard: int) -> None:
        """Record that a shard's task has been through all of its runs."""
        with suppress(ServiceError):  # without the mark, the submission is only kept for longer
            write_atomically(self._runs_folder / f"{shard}.finished", b"")

    def unfinished_shards(self) -> list[int]:
        """Return the shards whose tasks have not recorded that they finished."""
        every, finished = (
            {int(path.stem) for path in visible_files(self._runs_folder, suffix)}
            for suffix in (".ids", ".finished")
        )
        return sorted(every - finished)

    def has_ended(self, tasks: Sequence[SlurmTask]) -> bool:
        """Return whether there is proof that the array has ended, given the tasks that Slurm shows.

        Either Slurm shows the job with no task alive, or every task has recorded that it finished.
        That Slurm does not show the job proves nothing: it may be another user's or cluster's.
        """
        if own := [task for task in tasks if task.name == self.job_name]:
            return all(task.has_ended for task in own)
        return not self.unfinished_shards()

    def run_ids(self, shard: int) -> list[str]:
        """Return the ids of a shard's runs, without unpickling the runs."""
        return read_file_bytes(self._runs_folder / f"{shard}.ids").decode().split()

    def load(self, shard: int) -> "tuple[SweepSettings, list[Run]]":
        """Return a shard's settings and runs, for the task that executes them.

        The submitter's `sys.path` is added to ours, so that a user's method can be imported. Raises
        InputError if the runs are gone, or rap-exp has changed since the submission.
        """
        try:
            header, packed = self.header(), read_file_bytes(self._runs_folder / f"{shard}.pickle")
        except FileNotFoundError:
            raise InputError(f"The runs in {self.folder} are gone. Submit again.") from None
        if header["build"] != build():
            raise InputError(
                f"rap-exp was {header['build']} at submission, and is {build()} here. Submit again."
            )
        sys.path += [path for path in header["paths"] if path not in sys.path]
        settings, runs = pickle.loads(packed)
        return settings, runs

    def log(self, shard: int) -> Path:
        """Return the path of a shard's log file."""
        return self.folder / f"{shard}.log"

    def close(self) -> None:
        """Delete the stored runs, and keep any logs."""
        shutil.rmtree(self._runs_folder, ignore_errors=True)
        with suppress(OSError):  # succeeds only if there are no logs
            self.folder.rmdir()

    @property
    def _runs_folder(self) -> Path:
        """The subfolder that holds the runs until the submission is closed."""
        return self.folder / "runs"


def tasks_of(submissions: Iterable[Submission]) -> list[SlurmTask]:
    """Return the tasks that Slurm shows of these submissions, asking the cluster of each."""
    return squeue({each.job_name: (each.job() or SlurmJob("")).cluster for each in submissions})
