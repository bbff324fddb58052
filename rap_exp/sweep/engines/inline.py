"""The engine without Ray: one run at a time, on this machine."""

import sys
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from rap_exp.sweep.engines.execution import execute
from rap_exp.sweep.engines.messages import RunReport, pack
from rap_exp.sweep.engines.supervisor import Supervisor
from rap_exp.sweep.plan import Run


class InlineEngine:
    """An Engine that executes one run at a time, in a supervisor's child process.

    With no supervisor the runs execute in this process, and `timeout` has no effect.
    """

    workers = 1

    def __init__(self, supervisor: Supervisor | None, timeout: float | None) -> None:
        self._supervisor, self._timeout = supervisor, timeout
        self._batch: deque[Run] = deque()
        self._reports: Iterator[object] | None = None

    def has_room(self, useful_workers: int) -> bool:
        return self._reports is None

    def submit(self, batch: list[Run]) -> None:
        self._batch = deque(batch)
        if self._supervisor is None:
            self._reports = execute(pack(batch))
        else:
            self._reports = self._supervisor.run(pack(batch), sys.path, self._timeout)

    def collect(self) -> list[tuple[Run, RunReport | None]]:
        for report in self._reports or ():
            return (
                [(self._batch.popleft(), report)]
                if isinstance(report, RunReport) and self._batch
                else []
            )
        self._reports = None
        return [(run, None) for run in reversed(self._batch)]


@contextmanager
def inline_engine(isolate: bool, timeout: float | None) -> Iterator[InlineEngine]:
    """Provide an InlineEngine, with a child process if `isolate`, and stop it on exit."""
    supervisor = Supervisor()
    try:
        yield InlineEngine(supervisor if isolate else None, timeout)
    finally:
        supervisor.stop()
