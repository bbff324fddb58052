"""Submitting a sweep's missing runs as Slurm job arrays, and following their progress.

Slurm's queue says which tasks are alive, and the sweep's folder which runs are done. We keep no
other state, so whoever starts the sweep again takes up where the last one left off.
"""

import logging
import os
import re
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
    SlurmJob,
    SlurmTask,
    describe_tasks,
    output_option,
    sbatch,
    squeue,
)
from rap_exp.sweep.slurm.submission import Submission, tasks_of

log = logging.getLogger(__name__)

_SECONDS_WITHOUT_SQUEUE = 600
_SECONDS_TO_COMPLETE = 60  # twice Slurm's default KillWait
# How sbatch refuses an array that passes MaxArraySize, MaxSubmitJobs or MaxJobCount.
_TOO_MANY_TASKS = re.compile(r"job array specification|Submit\w*Limit|temporarily un|queue full")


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
    job: SlurmJob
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
        self._last_answer = self._last_active = time.monotonic()

    @property
    def jobs(self) -> list[str]:
        """The Slurm ids of the jobs that are being followed."""
        return sorted({shard.job.id for shard in self._shards})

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
        self._last_answer = self._last_active = time.monotonic()
        self._pending_ids = pa.array(list(Plan.of_runs(pending).runs), pa.string())

    def poll(self) -> SlurmProgress:
        """Return the progress of the runs and the tasks.

        The queue is read before the folder, because a task stores its rows before it leaves the
        queue. Raises ServiceError if Slurm has not answered for ten minutes.
        """
        try:
            followed = {(shard.submission.job_name, shard.number) for shard in self._shards}
            tasks = squeue({shard.submission.job_name: shard.job.cluster for shard in self._shards})
            alive = [t for t in tasks if (t.name, t.shard) in followed and not t.has_ended]
            if not all(task.is_completing for task in alive):
                self._last_active = time.monotonic()
            elif time.monotonic() - self._last_active > _SECONDS_TO_COMPLETE:
                alive = []  # a faulty node can keep a task in COMPLETING for days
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
            self._close_ended()
        done, failed = self._ended(refresh=False)
        ended = {*done.to_pylist(), *failed.to_pylist()}
        missing = set(self._pending_ids.to_pylist()) - ended
        stored = ended.union(Dataset(self._folder, "references").read(["run_id"])[0].to_pylist())
        early = [shard for shard in self._shards if not stored.issuperset(shard.run_ids)]
        if early:
            what = f"{len(missing):,} runs" if missing else "Reference solves"
            names = ", ".join(f"{shard.job.id}_{shard.number}" for shard in early[:8])
            raise UnfinishedError(
                f"{what} are missing, as {len(early):,} of "
                f"Slurm's tasks ended early: {names}{', ...' * (len(early) > 8)}. "
                + _describe_log(early[0])
            )

    def detach(self, tracking: Destination | None) -> str:
        """Stop following the jobs, and return a message that says that they continue.

        With `tracking`, also submit a job that updates MLflow once they have ended.
        """
        jobs = {shard.job for shard in self._shards}
        latest = self._shards[-1].job
        if tracking is not None:
            record_destination(self._folder, tracking)
            # A job can wait only for those of its own cluster.
            awaited = ":".join(sorted(job.id for job in jobs if job.cluster == latest.cluster))
            options = [f"--dependency=afterany:{awaited}", "--job-name=rap-exp-sync"]
            options += latest.cluster_options
            options += ["--cpus-per-task=1", output_option(self._folder / "slurm", "sync-%j.log")]
            command = [*module_command("rap_exp"), "sync", str(self._folder)]
            try:  # pass the address in the environment: it may hold a password
                job = sbatch(self._slurm, options, command, {URI_VARIABLE: tracking.uri})
                self._tell(f"Slurm job {job.id} will bring MLflow up to date at the end.")
            except (InputError, ServiceError) as error:
                log.warning("%s At the end, run: rap-exp sync %s", error, self._settings.folder)
        cancels = (
            " ".join(["scancel", *SlurmJob("", cluster).cluster_options])
            + "".join(f" {job.id}" for job in sorted(jobs) if job.cluster == cluster)
            for cluster in sorted({job.cluster for job in jobs})
        )
        return f"Slurm job {', '.join(self.jobs)} goes on; {' and '.join(cancels)} ends it."

    def _close_ended(self) -> dict[Submission, list[SlurmTask]]:
        """Close the folder's submissions that are proven to have ended, and return the others.

        Each comes with the tasks that Slurm shows of it, which are none if its job is hidden.
        """
        submissions = Submission.open_in(self._folder)
        tasks, still_open = tasks_of(submissions), {}
        for submission in submissions:
            if submission.has_ended(tasks):
                submission.close()
            else:
                name = submission.job_name
                still_open[submission] = [task for task in tasks if task.name == name]
        return still_open

    def _settled_submissions(self) -> dict[Submission, list[SlurmTask]]:
        """Return the open submissions with their tasks, after waiting for tasks in COMPLETING.

        Only afterwards can we tell whether such a task has ended or was requeued.
        """
        deadline, pause = time.monotonic() + _SECONDS_TO_COMPLETE, 0.5
        submissions, awaited = self._close_ended(), None
        while time.monotonic() < deadline:
            tasks = (task for tasks in submissions.values() for task in tasks)
            completing = {(task.name, task.shard) for task in tasks if task.is_completing}
            if awaited is None and completing:
                self._tell(f"Waiting for Slurm to complete {count(len(completing), 'task')}.")
            if not (awaited := completing if awaited is None else awaited & completing):
                break
            time.sleep(pause := min(2 * pause, 8))
            submissions = self._close_ended()
        return submissions

    def _follow_living_tasks(self, pending: set[str]) -> None:
        """Follow the queued or running tasks that already have any of the pending run ids."""
        for submission, tasks in self._settled_submissions().items():
            if not tasks:
                _warn_of_unseen(submission, pending)
            for task in tasks:
                if task.has_ended or task.is_completing:
                    continue
                if run_ids := [each for each in submission.run_ids(task.shard) if each in pending]:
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
        except (InputError, ServiceError) as error:
            if isinstance(error, InputError):  # sbatch refused, so no job needs the runs
                submission.close()
            if _TOO_MANY_TASKS.search(str(error)):
                raise type(error)(
                    f"{error} The array has {count(tasks, 'task')}, which may pass the cluster's "
                    "MaxArraySize, MaxSubmitJobs or MaxJobCount. Lower engine.shards."
                ) from None
            raise
        submission.record_job(job)
        for number, shard_runs in enumerate(shards):
            self._shards.append(
                _Shard(submission, number, job, [r.run_id for r in shard_runs], since)
            )
        self._tell(
            f"Submitted {_describe_work(runs)} as Slurm job {job.id}, in {count(tasks, 'task')}. "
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


def _warn_of_unseen(submission: Submission, pending: set[str]) -> None:
    """Warn if a submission whose job Slurm does not show has any of the pending run ids."""
    if any(pending.intersection(submission.run_ids(n)) for n in submission.unfinished_shards()):
        job = submission.job()
        log.warning(
            "Slurm does not show job %s, which was given some of the missing runs. It may have "
            "ended long ago, or belong to another user or cluster. Its files in %s are kept. A run "
            "that both jobs do counts once.",
            *(job.id if job else submission.job_name, submission.folder),
        )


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
