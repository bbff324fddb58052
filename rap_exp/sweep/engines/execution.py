"""Executing a batch of runs. Run as a program, this is the child that a supervisor watches."""

import faulthandler
import gc
import json
import pickle
import signal
import socket
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rap_exp.runtime import clock, operating_system
from rap_exp.sweep.engines.messages import (
    BATCH_OVER,
    PREPARING,
    READY,
    UNTIMED,
    UNTIMED_SECONDS,
    RunReport,
    TimeLimit,
)

if TYPE_CHECKING:
    from rap_exp.api.result import Result
    from rap_exp.methods.harness.method import Method
    from rap_exp.models.front import Front
    from rap_exp.problem.problem import Problem

# A batch that is slower than estimated hands back its remaining runs after this long.
_BATCH_SECONDS = 1.5
_compiled: set[tuple[type, str, bool]] = set()


def execute(packed: bytes) -> Iterator[RunReport | TimeLimit | str]:
    """Execute a pickled batch, and yield each run's report in order.

    PREPARING and READY are yielded around loading and compiling, so that no time limit counts them.
    A TimeLimit comes before each run whose limit differs from the last. A slow batch stops early,
    and its remaining runs get no report.
    """
    yield PREPARING
    try:
        from rap_exp.api.solve import solve

        tasks = pickle.loads(packed)
    except Exception as error:  # a user's method may be missing on this node
        yield _error_report(error, 0.0)
        return
    yield READY
    spent, announced = 0.0, None
    for problem, method, seed, effort in tasks:
        if (limit := effort.seconds if effort else method.time_limit) != announced:
            yield TimeLimit(announced := limit)
        started = time.perf_counter()
        try:
            if (
                compile_key := (type(method), problem.model, problem.system.is_series)
            ) not in _compiled:
                yield PREPARING
                _compile(method, problem)
                _compiled.add(compile_key)
                yield READY
                started = time.perf_counter()
            columns = result_columns(solve(problem, method, seed, effort=effort))
            report = RunReport("result", time.perf_counter() - started, columns)
        except (Exception, SystemExit) as error:
            report = _error_report(error, time.perf_counter() - started)
        yield report
        spent += report.seconds
        if spent > _BATCH_SECONDS:
            return


def _error_report(error: BaseException, seconds: float) -> RunReport:
    """Return the report of a run that raised `error`, with its traceback cut to size."""
    trace = "".join(traceback.format_exception(error))
    summary = f"{type(error).__name__}: {error}"
    printable = (
        text.encode(errors="replace").decode() for text in (summary[:2000], trace[-20_000:])
    )
    return RunReport.failure("error", seconds, *printable)


def _compile(method: "Method", problem: "Problem") -> None:
    """Compile the method's and the model's kernels for a problem, under file locks.

    Numba's cache has no lock, so one process on a node compiles while the others wait.
    """
    from rap_exp.models import compile_model
    from rap_exp.results.disk import try_lock

    steps = {type(method).__name__: method.compile_for, "model": compile_model}
    for name, step in steps.items():
        lock = f"rap-exp-{operating_system.user_id()}-{name}.lock"
        with try_lock(Path(tempfile.gettempdir()) / lock, seconds=300):
            step(problem)


def result_columns(result: "Result") -> dict[str, Any]:
    """Return a result's columns of the `results` dataset, with its `trace` and `front`."""
    as_dict = result.to_dict()
    details = result.details | ({"refuted": result.refuted} if result.refuted else {})
    json_columns = {
        "usage": as_dict["usage"],
        "design": as_dict["design"],
        "details": details or None,
    }
    steps = list(zip(*result.trace, strict=True)) or [(), (), ()]
    return {
        **{
            k: None if v is None else json.dumps(v, ensure_ascii=False)
            for k, v in json_columns.items()
        },
        "status": as_dict["status"],
        "objective": result.objective,
        "reliability": result.reliability,
        "log_reliability": result.log_reliability,
        "bound": result.bound,
        "evaluations": int(result.evaluations),
        "seconds": result.seconds,
        "setup_seconds": result.setup_seconds,
        "host": socket.gethostname(),
        "trace": dict(zip(("evaluations", "seconds", "objective"), steps, strict=True)),
        "front": None if result.front is None else _front_columns(result.front),
    }


def _front_columns(front: "Front") -> dict[str, Any]:
    """Return a front's columns of the `fronts` dataset."""
    return {
        "front": list(front.resources),
        "resources": list(front.usage),
        "usage": [amounts.astype(float) for amounts in front.usage.values()],
        "scaled": list(front.scaled.T),
        "reliability": front.reliability,
        "log_reliability": front.log_reliability,
        "design": front.designs(),
    }


def serve(connection: Connection) -> None:
    """Execute the batches that the supervisor sends, until the connection closes.

    Stop signals are ignored: one sent to the whole job is for the supervisor to handle. This
    process ends when the supervisor kills it, or dies.
    """
    for number in operating_system.stop_signals():
        signal.signal(number, signal.SIG_IGN)
    operating_system.end_with_parent()
    faulthandler.enable()
    gc.set_threshold(50_000)  # or the collector would keep scanning the libraries as they load
    sending = threading.Lock()

    def send(message: object) -> None:
        """Send a message to the supervising process, one thread at a time."""
        with sending:
            connection.send(message)

    threading.Thread(target=_report_untimed_work, args=[send], daemon=True).start()
    with suppress(EOFError, ConnectionError):
        while True:
            paths, packed = connection.recv()
            sys.path += [path for path in paths if path not in sys.path]
            for message in execute(packed):
                send(message)
            send(BATCH_OVER)


def _report_untimed_work(send: Callable[[str], None]) -> None:
    """Tell the supervisor of long compiling or set-up, so that it is not taken for an overrun."""
    with suppress(OSError):
        while True:
            time.sleep(UNTIMED_SECONDS)
            if clock.is_untimed():
                send(UNTIMED)


if __name__ == "__main__":
    serve(operating_system.parent_connection())
