"""One run's seed, clock, effort and convergence trace."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rap_exp.methods.harness.effort import Effort
from rap_exp.runtime import clock

MAX_TRACE = 64
FREE_SETUP = 0.5  # seconds; set-up beyond this counts towards a time limit
_SHARE_OF_SECONDS = 0.985  # of an effort; the rest is for the step under way, and the last score


class Improvement(NamedTuple):
    evaluations: int
    seconds: float
    value: float


class Search:
    """A method draws from `rng`, adds to `evaluations`, reports `improved`, stops when `over`."""

    def __init__(
        self, seed: int = 0, time_limit: float | None = None, max_evaluations: float | None = None
    ) -> None:
        self.seed = seed
        self.time_limit = min(math.inf if time_limit is None else time_limit, clock.seconds_left())
        self.max_evaluations = math.inf if max_evaluations is None else max_evaluations
        self.floor = -math.inf  # a design of no higher merit is of no use, and need not be found
        self.evaluations = 0
        self.setup_seconds = 0.0
        self.trace: list[Improvement] = []
        self.spending = False  # whether the limits are an effort, which is to be spent in full
        self.refuted: list[str] = []  # the method's claims that proved false
        self._started = clock.now()
        self._stopped: float | None = None
        self._free = FREE_SETUP

    @classmethod
    def spend(cls, seed: int, effort: Effort) -> "Search":
        """Set-up is no part of an effort, or the first run to need some menus would get less."""
        seconds = effort.seconds and effort.seconds * _SHARE_OF_SECONDS
        search = cls(seed, seconds, effort.evaluations)
        search.spending, search._free = True, math.inf
        return search

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    @property
    def seconds(self) -> float:
        return (self._stopped or clock.now()) - self._started - self.setup_seconds

    @property
    def seconds_left(self) -> float:
        return self.time_limit - self.seconds - max(self.setup_seconds - self._free, 0)

    @property
    def evaluations_left(self) -> float:
        return self.max_evaluations - self.evaluations

    @property
    def over(self) -> bool:
        clock.report("searching")
        return self.evaluations_left <= 0 or self.seconds_left <= 0

    def improved(self, merit: float) -> None:
        """Note a feasible design's merit, if it is the best so far."""
        if not self.trace or merit > self.trace[-1].value:
            self.trace.append(Improvement(self.evaluations, self.seconds, float(merit)))
        if len(self.trace) > MAX_TRACE:  # drop the step that gained least; late ones matter most
            older = range(1, MAX_TRACE * 3 // 4)
            gains = {n: self.trace[n].value - self.trace[n - 1].value for n in older}
            del self.trace[min(gains, key=gains.__getitem__)]

    def stop(self) -> None:
        """Stop the clock: the harness's own scoring of a front is no part of the method's time."""
        self._stopped = clock.now()

    def refute(self, claim: str) -> None:
        if not self.refuted:  # an inner loop would say much the same each time round
            self.refuted.append(claim)

    @contextmanager
    def setting_up(self, share: float = 1.0) -> Iterator[None]:
        """Timed apart from the search. Listing menus gives up at this share of the time left."""
        started = clock.now()
        try:
            with clock.limited(max(self.seconds_left, 0) * share + self._free_left):
                yield
        finally:
            self.setup_seconds += clock.now() - started

    @property
    def _free_left(self) -> float:
        return max(self._free - self.setup_seconds, 0)

    @contextmanager
    def part(self, share: float = 1.0) -> Iterator["Search"]:
        """An inner search, with a trace of its own and a share of what is left."""
        allowed = max(self.evaluations_left * share, min(self.evaluations_left, 1))
        if self.spending and allowed < math.inf:
            allowed = math.floor(allowed)
        inner = Search(self.seed, self.seconds_left * share, allowed)
        inner.spending, inner.refuted = self.spending, self.refuted
        inner.rng, inner._free = self.rng, self._free_left
        try:
            yield inner
        finally:
            self.evaluations += inner.evaluations
            self.setup_seconds += inner.setup_seconds
