"""One run's seed, clock, effort and convergence trace."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rap_exp.methods.harness.effort import Effort
from rap_exp.runtime import clock

MAX_TRACE = 64
FREE_SETUP = 0.5  # seconds; set-up beyond this counts towards a time limit
_SHARE_OF_SECONDS = 0.985  # of an effort; the rest is for the last step and the final score


class Improvement(NamedTuple):
    """One step of a convergence trace: when a better design was found, and its value."""

    evaluations: int
    seconds: float
    value: float


class Search:
    """The state of one run: its random generator, its limits and its convergence trace.

    A method draws from `rng`, adds to `evaluations`, calls `improved`, and stops when `over` is
    true. The scorer does all but the first for a `Heuristic`.

    Args:
        seed: The seed of `rng`.
        time_limit: The most seconds to search.
        max_evaluations: The most evaluations to spend.

    Attributes:
        evaluations: The evaluations spent so far.
        floor: A merit that a design must exceed to be of use. Worse designs need not be found.
        trace: The improvements so far.

    Example:
        >>> search = Search(seed=1, max_evaluations=10)
        >>> while not search.over:
        ...     search.evaluations += 1
        ...     search.improved(-search.rng.random())
        >>> search.evaluations
        10
    """

    def __init__(
        self, seed: int = 0, time_limit: float | None = None, max_evaluations: float | None = None
    ) -> None:
        self.seed = seed
        self.time_limit = min(math.inf if time_limit is None else time_limit, clock.seconds_left())
        self.max_evaluations = math.inf if max_evaluations is None else max_evaluations
        self.floor = -math.inf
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
        """Make a search that is to spend an effort in full.

        Set-up is no part of an effort, or the first run to need some menus would get less.

        Args:
            seed: The seed of `rng`.
            effort: The evaluations or seconds to spend.
        """
        seconds = effort.seconds and effort.seconds * _SHARE_OF_SECONDS
        search = cls(seed, seconds, effort.evaluations)
        search.spending, search._free = True, math.inf
        return search

    @cached_property
    def rng(self) -> np.random.Generator:
        """The run's random generator."""
        return np.random.default_rng(self.seed)

    @property
    def seconds(self) -> float:
        """The seconds spent searching, without set-up and compiling."""
        return (self._stopped or clock.now()) - self._started - self.setup_seconds

    @property
    def seconds_left(self) -> float:
        """The seconds until the time limit, which may be infinity."""
        return self.time_limit - self.seconds - max(self.setup_seconds - self._free, 0)

    @property
    def evaluations_left(self) -> float:
        """The evaluations that may still be spent, which may be infinity."""
        return self.max_evaluations - self.evaluations

    @property
    def over(self) -> bool:
        """Whether the evaluations or the time are spent."""
        clock.report("searching")
        return self.evaluations_left <= 0 or self.seconds_left <= 0

    def improved(self, merit: float) -> None:
        """Add a feasible design's merit to the trace, if it is the best so far.

        Args:
            merit: The design's merit.
        """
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
        """Record that one of the method's claims proved false. Only the first is kept.

        Args:
            claim: A sentence that says what was false.
        """
        if not self.refuted:  # an inner loop would say much the same each time round
            self.refuted.append(claim)

    @contextmanager
    def setting_up(self, share: float = 1.0) -> Iterator[None]:
        """Time a block as set-up, apart from the search.

        Args:
            share: The share of the remaining time after which listing menus gives up.
        """
        started = clock.now()
        try:
            with (
                clock.limited(max(self.seconds_left, 0) * share + self._free_left),
                clock.untimed() if self.spending else nullcontext(),
            ):
                yield
        finally:
            self.setup_seconds += clock.now() - started

    @property
    def _free_left(self) -> float:
        """The seconds of set-up that are still free of the time limit."""
        return max(self._free - self.setup_seconds, 0)

    @contextmanager
    def part(self, share: float = 1.0) -> Iterator["Search"]:
        """Open an inner search with a trace of its own. What it spends is charged to this one.

        Args:
            share: The share of the remaining time and evaluations that it may spend.
        """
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
