"""The order in which runs are dispatched: long ones first and alone, short ones in batches.

A run's duration is unknown until a similar run has finished, so an untried group counts as long.
Batches shrink as the work runs out, so that all workers finish together.
"""

import heapq
from collections import deque
from collections.abc import Iterable
from itertools import count

from rap_exp.sweep.plan import Run

BATCH_SECONDS = 0.5
_MAX_BATCH_SIZE = 1000
_SECONDS_WORTH_A_WORKER = 10
_UNTRIED, _BEING_TRIED = 1e12, 1e9


class _RunGroup:
    """The runs of one variant on one problem, which are assumed to take similar times.

    Budgets and seeds may differ. `priority` is about the mean seconds of a run, or a huge number
    until one has been timed.
    """

    def __init__(self) -> None:
        self.waiting: deque[Run] = deque()
        self.unfinished = self.timed = 0
        self.seconds = 0.0
        self.priority = _UNTRIED
        self.ticket = -1  # identifies its current heap entry; older entries are stale

    @property
    def mean(self) -> float:
        """The mean seconds of the group's finished runs, or 0 if none has finished."""
        return self.seconds / self.timed if self.timed else 0.0


class Scheduler:
    """A queue of runs that learns their durations and hands out the longest first."""

    def __init__(self, runs: Iterable[Run]) -> None:
        self._groups: dict[tuple[str, str], _RunGroup] = {}
        self._heap: list[tuple[float, int, _RunGroup]] = []
        self._tickets = count()
        self._retries: deque[Run] = deque()
        self._estimated_seconds = 0.0  # the estimated seconds of the unfinished runs
        self.unfinished = 0
        self._untimed = 0  # the runs in groups of which no run has finished
        for run in runs:
            group = self._group_of(run)
            group.waiting.append(run)
            group.unfinished += 1
            self.unfinished += 1
            self._untimed += 1
        for group in self._groups.values():
            self._queue(group)

    def seconds_left(self, workers: int) -> float:
        """Estimate the seconds that this many workers need for the unfinished runs."""
        return max(self._estimated_seconds, 0.0) / max(workers, 1)

    def useful_workers(self) -> int:
        """Return how many workers would be worth starting for the unfinished runs."""
        return min(
            self._untimed + int(self._estimated_seconds / _SECONDS_WORTH_A_WORKER), self.unfinished
        )

    def next_batch(self, workers: int) -> list[Run]:
        """Take the next batch of runs, all of one group; it is empty if no run is waiting."""
        if self._retries:
            return [self._retries.popleft()]
        while self._heap:
            _, ticket, group = heapq.heappop(self._heap)
            if ticket == group.ticket and group.waiting:
                seconds = min(max(self.seconds_left(workers) / 4, 0.02), BATCH_SECONDS)
                size = int(seconds / max(group.mean, 1e-6)) if group.timed else 1
                size = min(max(size, 1), len(group.waiting), _MAX_BATCH_SIZE)
                batch = [group.waiting.popleft() for _ in range(size)]
                group.priority = min(group.priority, _BEING_TRIED)
                self._queue(group)
                return batch
        return []

    def finished(self, run: Run, seconds: float) -> None:
        """Record that a run ended after `seconds`, and update its group's estimate."""
        group = self._group_of(run)
        self._untimed -= 0 if group.timed else group.unfinished
        self._estimated_seconds -= group.unfinished * group.mean
        group.unfinished, group.timed = group.unfinished - 1, group.timed + 1
        group.seconds += seconds
        self._estimated_seconds += group.unfinished * group.mean
        self.unfinished -= 1
        if not 0.8 * group.priority <= group.mean <= 1.25 * group.priority:
            group.priority = group.mean
            self._queue(group)

    def put_back(self, run: Run) -> None:
        """Requeue a run that was dispatched but not started."""
        group = self._group_of(run)
        group.waiting.appendleft(run)
        if len(group.waiting) == 1:
            self._queue(group)

    def retry_alone(self, run: Run) -> None:
        """Requeue a run that may have killed its worker, to go out in a batch of its own."""
        self._retries.append(run)

    def _group_of(self, run: Run) -> _RunGroup:
        """Return the run's group, creating it if it is new."""
        key = run.variant.key, run.instance.columns["problem"]
        return self._groups.get(key) or self._groups.setdefault(key, _RunGroup())

    def _queue(self, group: _RunGroup) -> None:
        """Push a group that has waiting runs on the heap, superseding its earlier entry."""
        if group.waiting:
            group.ticket = next(self._tickets)
            heapq.heappush(self._heap, (-group.priority, group.ticket, group))
