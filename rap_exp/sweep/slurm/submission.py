"""One job array's folder: the runs of each shard, until the array has ended, and its logs.

The runs are stored whole, so a task does what was submitted even if a table or a config is edited
while it is queued.
"""

import json
import pickle
import re
import shutil
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rap_exp.errors import InputError
from rap_exp.results.disk import read_file_bytes, visible_files, write_atomically
from rap_exp.results.records import new_name
from rap_exp.runtime.hashing import content_hash
from rap_exp.runtime.installation import build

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
        """Return the submissions in a sweep folder that have not been closed."""
        submissions = [cls(path) for path in visible_files(sweep.resolve() / "slurm", "")]
        return [
            submission
            for submission in submissions
            if (submission._runs_folder / "array.json").exists()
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
