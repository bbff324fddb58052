"""Doing a batch of runs. As a program, this is the child process that a supervisor watches."""

import faulthandler
import gc
import json
import pickle
import signal
import socket
import sys
import tempfile
import time
import traceback
from collections.abc import Iterator
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rap_exp.sweep import operating_system
from rap_exp.sweep.engines.messages import BATCH_OVER, PREPARING, READY, Ending

if TYPE_CHECKING:
    from rap_exp.api.result import Result
    from rap_exp.methods.harness.method import Method
    from rap_exp.models.front import Front
    from rap_exp.problem.problem import Problem

# A batch that proves slower than was thought hands back its remaining runs after this long.
_BATCH_SECONDS = 1.5
_prepared: set[tuple[type, str, bool]] = set()


def execute(packed: bytes) -> Iterator[Ending | str]:
    """Each run's ending, in order. Compiling is announced, so that no time limit counts it."""
    yield PREPARING
    try:
        from rap_exp.api.solve import solve

        tasks = pickle.loads(packed)
    except Exception as error:  # a user's method may be missing on this node
        yield _error(error, 0.0)
        return
    yield READY
    spent = 0.0
    for problem, method, seed, effort in tasks:
        began = time.perf_counter()
        try:
            if (kind := (type(method), problem.model, problem.system.is_series)) not in _prepared:
                yield PREPARING
                _compile(method, problem)
                _prepared.add(kind)
                yield READY
                began = time.perf_counter()
            columns = _columns(solve(problem, method, seed, effort=effort))
            ending = Ending("result", time.perf_counter() - began, columns)
        except (Exception, SystemExit) as error:
            ending = _error(error, time.perf_counter() - began)
        yield ending
        spent += ending.seconds
        if spent > _BATCH_SECONDS:
            return


def _error(error: BaseException, seconds: float) -> Ending:
    trace = "".join(traceback.format_exception(error))
    summary = f"{type(error).__name__}: {error}"
    printable = (
        text.encode(errors="replace").decode() for text in (summary[:2000], trace[-20_000:])
    )
    return Ending.failure("error", seconds, *printable)


def _compile(method: "Method", problem: "Problem") -> None:
    """Numba's cache has no lock, so one process on a node compiles while the others wait."""
    from rap_exp.models import compile_model
    from rap_exp.results.disk import turn

    steps = {type(method).__name__: method.compile_for, "model": compile_model}
    for name, step in steps.items():
        lock = f"rap-exp-{operating_system.user()}-{name}.lock"
        with turn(Path(tempfile.gettempdir()) / lock, seconds=300):
            step(problem)


def _columns(result: "Result") -> dict[str, Any]:
    shown = result.to_dict()
    details = result.details | ({"refuted": result.refuted} if result.refuted else {})
    texts = {"usage": shown["usage"], "design": shown["design"], "details": details or None}
    steps = list(zip(*result.trace, strict=True)) or [(), (), ()]
    return {
        **{k: None if v is None else json.dumps(v, ensure_ascii=False) for k, v in texts.items()},
        "status": shown["status"],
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
    """Only the supervisor ends us, or its death: a signal to the whole job is for it to handle."""
    for number in operating_system.stop_signals():
        signal.signal(number, signal.SIG_IGN)
    operating_system.end_with_parent()
    faulthandler.enable()
    gc.set_threshold(50_000)  # or it would keep looking through the libraries as they load
    with suppress(EOFError, ConnectionError):
        while True:
            paths, packed = connection.recv()
            sys.path += [path for path in paths if path not in sys.path]
            for message in execute(packed):
                connection.send(message)
            connection.send(BATCH_OVER)


if __name__ == "__main__":
    serve(operating_system.parent_connection())
