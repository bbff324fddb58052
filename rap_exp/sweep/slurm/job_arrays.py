"""Submitting a sweep's missing runs as Slurm job arrays, and following their progress.

Slurm's queue says which tasks are alive, and the sweep's folder which runs are done. We keep no
other state, so whoever starts the sweep again takes up where the last one left off.
"""

import logging
import os
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from rap_exp.errors import InputError, ServiceError
from rap_exp.results.dataset import Dataset
from rap_exp.results.disk import read_file_bytes, try_lock
from rap_exp.results.tracking import URI_VARIABLE, Destination, record_destination
from rap_exp.runtime.phrases import count
from rap_exp.sweep.engines.supervisor import module_command
from rap_exp.sweep.plan import Plan, Run
from rap_exp.sweep.settings import (
    InlineSettings,
    NoTracking,
    RaySettings,
    SlurmSettings,
    SweepSettings,
)
from rap_exp.sweep.slurm.slurm_commands import (
    SlurmTask,
    describe_tasks,
    output_option,
    sbatch,
    squeue,
)
from rap_exp.sweep.slurm.submission import Submission

log = logging.getLogger(__name__)

_SECONDS_WITHOUT_SQUEUE = 600


class UnfinishedError(ServiceError):
    """Every Slurm task has ended, but some runs have neither a result nor a failure."""


class SlurmProgress(NamedTuple):
    """The number of submitted runs that are done or have failed, and the state of the tasks."""

    done: int
    failed: int
    tasks: str  # in words; empty once all have ended


class _Shard(NamedTuple):
    """The pending runs that one task of a job array is to execute."""

    submission: Submission
    number: int
    job: str
    run_ids: list[str]
    since: float  # when it was submitted; earlier failures belong to earlier attempts


class JobArrays:
    """The Slurm job arrays that execute one sweep's pending runs.

    `tell` is called with each message for the user.
    """

    def __init__(
        self, settings: SweepSettings, slurm: SlurmSettings, tell: Callable[[str], None]
    ) -> None:
        self._settings, self._slurm, self._tell = settings, slurm, tell
        self._folder = settings.folder.resolve()
        self._shards: list[_Shard] = []
        self._pending_ids = pa.array([], pa.string())
        self._last_answer = time.monotonic()

    @property
    def jobs(self) -> list[str]:
        """The Slurm ids of the jobs that are being followed."""
        return sorted({shard.job for shard in self._shards})

    def submit(self, pending: list[Run]) -> None:
        """Submit the pending runs, except those that a queued or running task already has."""
        with try_lock(self._folder / ".slurm.lock", seconds=300):
            self._follow_living_tasks({run.run_id for run in pending})
            taken = {run_id for shard in self._shards for run_id in shard.run_ids}
            if taken:
                have = _describe_work([run for run in pending if run.run_id in taken])
                self._tell(f"Slurm job {', '.join(self.jobs)} already has {have}.")
            if runs := [run for run in pending if run.run_id not in taken]:
                self._submit(runs)
        self._pending_ids = pa.array(list(Plan.of_runs(pending).runs), pa.string())

    def poll(self) -> SlurmProgress:
        """Return the progress of the runs and the tasks.

        The queue is read before the folder, because a task stores its rows before it leaves the
        queue. Raises ServiceError if Slurm has not answered for ten minutes.
        """
        try:
            followed = {(shard.submission.job_name, shard.number) for shard in self._shards}
            tasks = squeue({name for name, _ in followed})
            alive = [task for task in tasks if (task.name, task.shard) in followed]
            self._last_answer, task_states = time.monotonic(), describe_tasks(alive)
        except ServiceError as error:
            if time.monotonic() - self._last_answer > _SECONDS_WITHOUT_SQUEUE:
                raise ServiceError(f"{error} Job {', '.join(self.jobs)} may go on.") from None
            task_states = "Slurm does not answer"
        done, failed = self._ended(refresh=not task_states)
        return SlurmProgress(len(done), len(failed), task_states)

    def finish(self) -> None:
        """Clean up after all tasks have ended, and raise UnfinishedError if runs are missing."""
        with suppress(ServiceError), try_lock(self._folder / ".slurm.lock", seconds=300):
            self._living_tasks()
        done, failed = self._ended(refresh=False)
        ended = {*done.to_pylist(), *failed.to_pylist()}
        missing = set(self._pending_ids.to_pylist()) - ended
        stored = ended.union(Dataset(self._folder, "references").read(["run_id"])[0].to_pylist())
        early = [shard for shard in self._shards if not stored.issuperset(shard.run_ids)]
        if early:
            what = f"{len(missing):,} runs" if missing else "Reference solves"
            names = ", ".join(f"{shard.job}_{shard.number}" for shard in early[:8])
            raise UnfinishedError(
                f"{what} are missing, as {len(early):,} of "
                f"Slurm's tasks ended early: {names}{', ...' * (len(early) > 8)}. "
                + _describe_log(early[0])
            )

    def detach(self, tracking: Destination | None) -> str:
        """Stop following the jobs, and return a message that says that they continue.

        With `tracking`, also submit a job that updates MLflow once they have ended.
        """
        jobs = self.jobs
        if tracking is not None:
            record_destination(self._folder, tracking)
            options = [f"--dependency=afterany:{':'.join(jobs)}", "--job-name=rap-exp-sync"]
            options += ["--cpus-per-task=1", output_option(self._folder / "slurm", "sync-%j.log")]
            command = [*module_command("rap_exp"), "sync", str(self._folder)]
            try:  # pass the address in the environment: it may hold a password
                job = sbatch(self._slurm, options, command, {URI_VARIABLE: tracking.uri})
                self._tell(f"Slurm job {job} will bring MLflow up to date at the end.")
            except (InputError, ServiceError) as error:
                log.warning("%s At the end, run: rap-exp sync %s", error, self._settings.folder)
        return f"Slurm job {', '.join(jobs)} goes on; scancel {' '.join(jobs)} ends it."

    def _living_tasks(self) -> list[tuple[Submission, SlurmTask]]:
        """Return the queued and running tasks of every submission in the sweep's folder.

        Submissions that have no task left are closed.
        """
        submissions = {
            submission.job_name: submission for submission in Submission.open_in(self._folder)
        }
        tasks = squeue(submissions)
        for name in submissions.keys() - {task.name for task in tasks}:
            submissions[name].close()
        return [(submissions[task.name], task) for task in tasks]

    def _follow_living_tasks(self, pending: set[str]) -> None:
        """Follow the queued or running tasks that already have any of the pending run ids."""
        for submission, task in self._living_tasks():
            if run_ids := [
                run_id for run_id in submission.run_ids(task.shard) if run_id in pending
            ]:
                since = submission.header()["time"]
                self._shards.append(_Shard(submission, task.shard, task.job, run_ids, since))

    def _submit(self, runs: list[Run]) -> None:
        """Split the runs into shards, and submit them as one new job array."""
        slurm, since = self._slurm, time.time()
        # Sort similar runs together and deal them round-robin, so that each shard gets its share of
        # the slow ones.
        runs = sorted(runs, key=lambda run: (run.variant.key, run.instance.columns["problem"]))
        tasks = min(slurm.shards, -(-len(runs) // slurm.cores))
        shards = [runs[number::tasks] for number in range(tasks)]
        submission = Submission.write(self._task_settings(), shards)
        options = [
            f"--array=0-{tasks - 1}" + (f"%{slurm.at_once}" if slurm.at_once else ""),
            f"--cpus-per-task={slurm.cores}",
            f"--job-name={submission.job_name}",
            output_option(submission.folder, "%a.log"),
        ]
        command = [*module_command("rap_exp.sweep.slurm.task"), str(submission.folder)]
        try:
            job = sbatch(slurm, options, command)
        except InputError:
            submission.close()
            raise
        for number, shard_runs in enumerate(shards):
            self._shards.append(
                _Shard(submission, number, job, [r.run_id for r in shard_runs], since)
            )
        self._tell(
            f"Submitted {_describe_work(runs)} as Slurm job {job}, in {count(tasks, 'task')}. "
            f"The logs are in {submission.folder}."
        )

    def _task_settings(self) -> SweepSettings:
        """Return the settings of a task's own driver: a local engine, and no tracking."""
        cores = self._slurm.cores
        engine: RaySettings | InlineSettings = InlineSettings(kind="inline", isolate=True)
        if cores > 1:
            engine = RaySettings(kind="ray", address=None, workers=cores)
        place = {"runs_dir": str(self._folder.parent), "name": self._folder.name}
        return self._settings.model_copy(
            update=place | {"engine": engine, "tracking": NoTracking(kind="none"), "shard": None}
        )

    def _ended(self, refresh: bool) -> tuple[pa.Array, pa.Array]:
        """Return the ids of our runs that are done, and of those that failed since submission.

        With `refresh`, first make NFS drop its cached listings of the folders.
        """
        results, failures = (Dataset(self._folder, name) for name in ("results", "failures"))
        for folder in (self._folder, results.folder, failures.folder) if refresh else ():
            with suppress(OSError):  # NFS caches a listing for a minute, unless we touch the folder
                os.utime(folder)
        stored = results.read(["run_id"], repeats=True)["run_id"].combine_chunks()
        is_done = pc.is_in(self._pending_ids, stored)
        since = datetime.fromtimestamp(min(shard.since for shard in self._shards), UTC)
        recent = failures.read(["run_id"], where=pc.field("finished") >= since, repeats=True)
        has_failed = pc.and_not(
            pc.is_in(self._pending_ids, recent["run_id"].combine_chunks()), is_done
        )
        return self._pending_ids.filter(is_done), self._pending_ids.filter(has_failed)


def _describe_work(runs: list[Run]) -> str:
    """Count some runs in words, or the reference solves among them if there is nothing else."""
    plan = Plan.of_runs(runs)
    return count(len(plan.runs), "run") if plan.runs else count(len(runs), "reference solve")


def _describe_log(shard: _Shard) -> str:
    """Return a sentence that quotes the end of a task's log, or says why there is none."""
    path = shard.submission.log(shard.number)
    try:
        lines = read_file_bytes(path).decode(errors="replace").strip().splitlines()
    except (FileNotFoundError, ServiceError):
        return f"It left no {path}: it was cancelled in the queue, or its node lacks that folder."
    return (
        f"{path} ends: {' '.join(lines[-2:])[-300:].rstrip('.')}." if lines else f"{path} is empty."
    )
