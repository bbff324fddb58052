"""Which runs go out next: long ones first and alone, short ones in batches.

Nobody knows how long a run takes until one like it has finished, so an untried kind counts as long.
Batches shrink as the work runs out, so that all workers finish together.
"""

import heapq
from collections import deque
from collections.abc import Iterable
from itertools import count

from rap_exp.sweep.plan import Run

BATCH_SECONDS = 0.5
_MOST_IN_A_BATCH = 1000
_SECONDS_WORTH_A_WORKER = 10
_UNTRIED, _BEING_TRIED = 1e12, 1e9


class _Kind:
    """Runs of one variant on one problem, whatever the budgets and seeds."""

    def __init__(self) -> None:
        self.waiting: deque[Run] = deque()
        self.unfinished = self.timed = 0
        self.seconds = 0.0
        self.priority = _UNTRIED
        self.ticket = -1  # of its one valid entry in the heap

    @property
    def mean(self) -> float:
        return self.seconds / self.timed if self.timed else 0.0


class Scheduler:
    def __init__(self, runs: Iterable[Run]) -> None:
        self._kinds: dict[tuple[str, str], _Kind] = {}
        self._heap: list[tuple[float, int, _Kind]] = []
        self._tickets = count()
        self._suspects: deque[Run] = deque()
        self._work = 0.0  # the estimated seconds of the unfinished runs
        self.unfinished = 0
        self._untimed = 0  # the runs of kinds of which none has finished
        for run in runs:
            kind = self._kind(run)
            kind.waiting.append(run)
            kind.unfinished += 1
            self.unfinished += 1
            self._untimed += 1
        for kind in self._kinds.values():
            self._queue(kind)

    def seconds_left(self, workers: int) -> float:
        return max(self._work, 0.0) / max(workers, 1)

    def could_use(self) -> int:
        """How many workers would be worth starting for what is left."""
        return min(self._untimed + int(self._work / _SECONDS_WORTH_A_WORKER), self.unfinished)

    def next_batch(self, workers: int) -> list[Run]:
        """Runs of one kind; none if all are out."""
        if self._suspects:
            return [self._suspects.popleft()]
        while self._heap:
            _, ticket, kind = heapq.heappop(self._heap)
            if ticket == kind.ticket and kind.waiting:
                seconds = min(max(self.seconds_left(workers) / 4, 0.02), BATCH_SECONDS)
                size = int(seconds / max(kind.mean, 1e-6)) if kind.timed else 1
                size = min(max(size, 1), len(kind.waiting), _MOST_IN_A_BATCH)
                batch = [kind.waiting.popleft() for _ in range(size)]
                kind.priority = min(kind.priority, _BEING_TRIED)
                self._queue(kind)
                return batch
        return []

    def finished(self, run: Run, seconds: float) -> None:
        kind = self._kind(run)
        self._untimed -= 0 if kind.timed else kind.unfinished
        self._work -= kind.unfinished * kind.mean
        kind.unfinished, kind.timed = kind.unfinished - 1, kind.timed + 1
        kind.seconds += seconds
        self._work += kind.unfinished * kind.mean
        self.unfinished -= 1
        if not 0.8 * kind.priority <= kind.mean <= 1.25 * kind.priority:
            kind.priority = kind.mean
            self._queue(kind)

    def put_back(self, run: Run) -> None:
        """Return a run that was not started."""
        kind = self._kind(run)
        kind.waiting.appendleft(run)
        if len(kind.waiting) == 1:
            self._queue(kind)

    def retry_alone(self, run: Run) -> None:
        """Return a run that may have killed its worker, so that it takes no other with it."""
        self._suspects.append(run)

    def _kind(self, run: Run) -> _Kind:
        key = run.variant.key, run.instance.columns["problem"]
        return self._kinds.get(key) or self._kinds.setdefault(key, _Kind())

    def _queue(self, kind: _Kind) -> None:
        if kind.waiting:
            kind.ticket = next(self._tickets)
            heapq.heappush(self._heap, (-kind.priority, kind.ticket, kind))
