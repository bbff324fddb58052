"""The engine without Ray: one run at a time, on this machine."""

import sys
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from rap_exp.sweep.engines.execution import execute
from rap_exp.sweep.engines.messages import Ending, pack
from rap_exp.sweep.engines.supervisor import Supervisor
from rap_exp.sweep.plan import Run


class InlineEngine:
    workers = 1

    def __init__(self, supervisor: Supervisor | None, timeout: float | None) -> None:
        self._supervisor, self._timeout = supervisor, timeout
        self._batch: deque[Run] = deque()
        self._endings: Iterator[Ending | str | None] | None = None

    def has_room(self, could_use: int) -> bool:
        return self._endings is None

    def submit(self, batch: list[Run]) -> None:
        self._batch = deque(batch)
        if self._supervisor is None:
            self._endings = execute(pack(batch))
        else:
            self._endings = self._supervisor.run(pack(batch), sys.path, self._timeout)

    def collect(self) -> list[tuple[Run, Ending | None]]:
        for ending in self._endings or ():
            return (
                [(self._batch.popleft(), ending)]
                if isinstance(ending, Ending) and self._batch
                else []
            )
        self._endings = None
        return [(run, None) for run in reversed(self._batch)]


@contextmanager
def inline_engine(isolate: bool, timeout: float | None) -> Iterator[InlineEngine]:
    supervisor = Supervisor()
    try:
        yield InlineEngine(supervisor if isolate else None, timeout)
    finally:
        supervisor.stop()
