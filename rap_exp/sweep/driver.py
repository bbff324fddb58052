"""The driver: the one process that dispatches runs and stores their rows."""

import json
import signal
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Self

from rap_exp.errors import InputError
from rap_exp.results.dataset import Dataset
from rap_exp.results.provenance import marking_first_runs, record_provenance, warn_of_edits
from rap_exp.results.store import Store
from rap_exp.results.tracking import Destination, tracking_uri
from rap_exp.runtime.operating_system import stop_signals
from rap_exp.sweep.engines import Engine, start_engine
from rap_exp.sweep.engines.messages import RunReport
from rap_exp.sweep.plan import Plan, Run
from rap_exp.sweep.scheduler import Scheduler
from rap_exp.sweep.settings import MlflowSettings, SlurmSettings, SweepSettings
from rap_exp.sweep.slurm.job_arrays import JobArrays, UnfinishedError


@dataclass
class RunCounts:
    """The progress of a plan, as counts of runs.

    Attributes:
        stored_before: The runs that already had a stored result at the start.
        to_do: The runs that had none. It does not fall as runs finish.
        done: The runs that have succeeded since the start.
        failed: The runs that have failed since the start.
        seconds_left: An estimate of the remaining time.
        tasks: The state of Slurm's tasks in words; empty under other engines.
        references_left: The reference solves that have not ended. No other count includes them.
    """

    stored_before: int
    to_do: int
    done: int = 0
    failed: int = 0
    seconds_left: float = 0.0
    tasks: str = ""
    references_left: int = 0


class Interrupted(Exception):
    """A signal, or `engine.wait=false`, ended the driver. Every finished run is stored.

    Attributes:
        signal_number: The signal, or 0 if there was none.
        status: The exit status that the command should have.
        going_on: A message that names the Slurm jobs that are still running, if any.
    """

    def __init__(self, signal_number: int, going_on: str | None = None) -> None:
        self.signal_number = signal_number
        self.status = 128 + signal_number if signal_number else 0
        self.going_on = going_on


def count_runs(settings: SweepSettings, plan: Plan) -> RunCounts:
    """Count the plan's runs that are stored and those still to do, without writing anything."""
    warn_of_edits(settings.folder, plan.methods())
    done = set(Dataset(settings.folder, "results").read(["run_id"])["run_id"].to_pylist())
    in_shard = [run_id for run_id in plan.runs if settings.owns(run_id)]
    to_do = sum(run_id not in done for run_id in in_shard)
    return RunCounts(len(in_shard) - to_do, to_do)


class Driver:
    """A context manager that executes plans and stores their rows in one sweep folder.

    The engine starts when there is first something to run.

    Args:
        settings: The sweep's settings.
        provenance: Facts for the sweep's provenance record, or None to write no record, as in a
            Slurm task.
        watch: Called often with the progress so far.
        tell: Called with each message for the user.
    """

    def __init__(
        self,
        settings: SweepSettings,
        provenance: dict[str, Any] | None,
        watch: Callable[[RunCounts], None] = lambda tally: None,
        tell: Callable[[str], None] = lambda text: None,
    ) -> None:
        self.settings, self.watch, self.tell = settings, watch, tell
        self.how_to_open_mlflow: str | None = None  # set on exit, if MLflow is up to date
        self._provenance = provenance
        self._store = Store(settings.folder, settings.flush_seconds)
        self._engine: Engine | None = None
        self._interrupted, self._signal = threading.Event(), 0
        self._mirrored = False
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        """Create the sweep folder and install the handlers of stop signals."""
        try:
            self.settings.folder.mkdir(parents=True, exist_ok=True)
        except (NotADirectoryError, FileExistsError, PermissionError) as error:
            raise InputError(f"Cannot make {self.settings.folder}: {error.strerror}.") from None
        if threading.current_thread() is threading.main_thread():
            for number in stop_signals():
                self._cleanup.callback(signal.signal, number, signal.getsignal(number))
        self._install_signal_handlers()
        return self

    def __exit__(self, error_type: type[BaseException] | None, *details: object) -> None:
        """Stop the engine, finish the MLflow mirror and restore the signal handlers."""
        if error_type not in (None, UnfinishedError):
            self._interrupted.set()  # so that the clean-up does not wait for MLflow
        self._cleanup.close()

    def run(self, plan: Plan) -> RunCounts:
        """Execute the plan's runs that have no stored result yet, and return the counts.

        Raises Interrupted after a stop signal, or if Slurm jobs are left running.
        """
        planned, done = self._store.recover()
        in_shard = [run for run in plan.runs.values() if self.settings.owns(run.run_id)]
        pending = [run for run in in_shard if run.run_id not in done]
        tally = RunCounts(len(in_shard) - len(pending), len(pending))
        if self._provenance is not None:
            methods = plan.methods()
            warn_of_edits(self.settings.folder, methods)
            if pending or not planned:
                skipped = [[*pair, count] for pair, count in plan.skipped.items()]
                pending_methods = {run.variant.columns["method"] for run in pending}
                methods = [method for method in methods if method["name"] in pending_methods]
                methods = marking_first_runs(self.settings.folder, methods)
                facts = self._provenance | {"skipped": skipped, "methods": methods}
                facts["problem_defaults"] = plan.problem_defaults
                record_provenance(self.settings.folder, **facts)
        self._store.plan(run.row() for run in plan.runs.values() if run.run_id not in planned)
        solves = [run for run in plan.references.values() if self.settings.owns(run.run_id)]
        pending += [solve for solve in solves if solve.run_id not in done]
        tally.references_left = len(pending) - tally.to_do
        del planned, done
        if pending and isinstance(self.settings.engine, SlurmSettings):
            self._run_on_slurm(self.settings.engine, pending, tally)
            return tally
        self._start_mirror()  # only now, because the provenance identifies the sweep in MLflow
        try:
            if pending:
                self._dispatch(Scheduler(pending), tally)
        finally:
            self._store.close()
        if self._interrupted.is_set():
            raise Interrupted(self._signal)
        return tally

    def _dispatch(self, scheduler: Scheduler, tally: RunCounts) -> None:
        """Feed batches to the engine and store the outcomes, until done or interrupted.

        A run whose worker crashed is tried again alone, up to `settings.retries` times.
        """
        self.watch(tally)
        if self._engine is None:
            self._engine = self._cleanup.enter_context(start_engine(self.settings))
            self._install_signal_handlers()  # again, because Ray installs its own signal handler
        engine, attempts = self._engine, Counter[str]()
        while scheduler.unfinished and not self._interrupted.is_set():
            useful_workers = scheduler.useful_workers()
            while engine.has_room(useful_workers) and (
                batch := scheduler.next_batch(engine.workers)
            ):
                engine.submit(batch)
            for run, report in engine.collect():
                if report is None:
                    scheduler.put_back(run)
                    continue
                if report.kind == "crash" and attempts[run.run_id] < self.settings.retries:
                    attempts[run.run_id] += 1
                    scheduler.retry_alone(run)
                    continue
                scheduler.finished(run, report.seconds)
                self._record(run, report, attempts.pop(run.run_id, 0) + 1, tally)
            self._store.flush_if_due()
            tally.seconds_left = scheduler.seconds_left(engine.workers)
            self.watch(tally)

    def _run_on_slurm(self, slurm: SlurmSettings, pending: list[Run], tally: RunCounts) -> None:
        """Submit the pending runs as Slurm job arrays, and poll until they have ended.

        Raises Interrupted, and leaves the jobs running, after a stop signal or if `wait` is off.
        """
        arrays, started = JobArrays(self.settings, slurm, self.tell), time.monotonic()
        arrays.submit(pending)
        while slurm.wait and not self._interrupted.is_set():
            tally.done, tally.failed, tally.tasks = arrays.poll()
            self.watch(tally)
            if not tally.tasks:
                self._store.close()
                self._start_mirror()
                return arrays.finish()
            # Slurm's controller is shared, so poll less often as the sweep goes on.
            self._interrupted.wait(min(1 + (time.monotonic() - started) / 20, 30))
        raise Interrupted(self._signal, arrays.detach(self._destination()))

    def _record(self, run: Run, report: RunReport, attempts: int, tally: RunCounts) -> None:
        """Add a finished run's rows to the store, and count it as done or failed."""
        row: dict[str, Any] = run.row() | report.columns | {"finished": datetime.now(UTC)}
        if front := row.pop("front", None):
            self._store.add("fronts", {"run_id": run.run_id} | front)
        if run.variant.is_reference:
            if report.kind != "result":
                row |= {"status": "failed", "details": json.dumps({"error": row["error"]})}
                self.tell(f"The reference solve of {row['instance']} failed: {row['error']}")
            self._store.add("references", row)
            tally.references_left -= 1
        elif report.kind == "result":
            self._store.add("traces", {"run_id": run.run_id} | row.pop("trace"))
            self._store.add("results", row)
            tally.done += 1
        else:
            self._store.add("failures", row | {"kind": report.kind, "attempts": attempts})
            tally.failed += 1

    def _install_signal_handlers(self) -> None:
        """Make stop signals request a clean stop. A second Ctrl-C stops at once."""

        def interrupt(number: int, frame: object) -> None:
            """Ask the sweep to stop cleanly. A second Ctrl-C stops it at once."""
            if self._interrupted.is_set() and number == signal.SIGINT:
                raise KeyboardInterrupt
            self._signal = number
            self._interrupted.set()

        if threading.current_thread() is threading.main_thread():
            for number in stop_signals():
                signal.signal(number, interrupt)

    def _destination(self) -> Destination | None:
        """Return where the sweep is mirrored in MLflow, or None if tracking is off."""
        if not isinstance(tracking := self.settings.tracking, MlflowSettings):
            return None
        uri = tracking_uri(self.settings.folder.resolve().parent, tracking.uri)
        return Destination(uri, tracking.per_seed, tracking.experiment)

    def _start_mirror(self) -> None:
        """Start mirroring to MLflow in a thread, unless tracking is off or has started."""
        if self._mirrored or (destination := self._destination()) is None:
            return
        from rap_exp.results.mirror import LiveMirror, Mirror

        live, self._mirrored = LiveMirror(Mirror(self.settings.folder, *destination)), True

        def finish() -> None:
            """Wait for the last sync to MLflow, and note how to open the result."""
            live.finish(self._interrupted)
            self.how_to_open_mlflow = None if live.error else live.mirror.how_to_open()

        self._cleanup.callback(finish)
