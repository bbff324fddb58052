"""One run's seed, clock, effort and convergence trace."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple

import numpy as np

MAX_TRACE = 64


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
        self.time_limit = math.inf if time_limit is None else time_limit
        self.max_evaluations = math.inf if max_evaluations is None else max_evaluations
        self.evaluations = 0
        self.setup_seconds = 0.0
        self.trace: list[Improvement] = []
        self._started = time.perf_counter()

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started - self.setup_seconds

    @property
    def seconds_left(self) -> float:
        return self.time_limit - self.seconds

    @property
    def evaluations_left(self) -> float:
        return self.max_evaluations - self.evaluations

    @property
    def over(self) -> bool:
        return self.evaluations_left <= 0 or self.seconds_left <= 0

    def improved(self, merit: float) -> None:
        """Note a feasible design's merit, if it is the best so far."""
        if not self.trace or merit > self.trace[-1].value:
            self.trace.append(Improvement(self.evaluations, self.seconds, float(merit)))
        if len(self.trace) > MAX_TRACE:  # drop the step that gained least; late ones matter most
            older = range(1, MAX_TRACE * 3 // 4)
            gains = {n: self.trace[n].value - self.trace[n - 1].value for n in older}
            del self.trace[min(gains, key=gains.__getitem__)]

    @contextmanager
    def setting_up(self) -> Iterator[None]:
        """Stop the clock."""
        started = time.perf_counter()
        try:
            yield
        finally:
            self.setup_seconds += time.perf_counter() - started

    @contextmanager
    def part(self, share: float = 1.0) -> Iterator["Search"]:
        """An inner search, with a trace of its own and a share of what is left."""
        allowed = max(self.evaluations_left * share, min(self.evaluations_left, 1))
        inner = Search(self.seed, self.seconds_left * share, allowed)
        inner.rng = self.rng
        try:
            yield inner
        finally:
            self.evaluations += inner.evaluations
            self.setup_seconds += inner.setup_seconds
