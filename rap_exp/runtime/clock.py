"""The clock on which time limits run, and checkpoints at which long work obeys the limits.

Each thread has its own clock, which stands still while kernels compile or load.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rap_exp.errors import LimitError

EXACT_TIME_LIMIT = 60.0  # the default, in seconds, for `dp` and for a frontier


class OutOfRoom(LimitError):
    """Work that has no useful partial result has reached its limit of time or memory."""


class _ClockState(threading.local):
    """One thread's pauses, limits and progress callback."""

    compiling = 0.0  # the seconds for which the clock has been paused
    depth = 0
    deadline = math.inf
    memory = math.inf
    watcher: Callable[[str], None] | None = None


_state = _ClockState()
_untimed_work: list[None] = []  # an item for each piece under way, in any thread


def now() -> float:
    """Return this thread's time in seconds from an arbitrary origin, not counting pauses."""
    return time.perf_counter() - _state.compiling


def pause() -> None:
    """Stop this thread's clock until the matching `resume`. Pauses may be nested."""
    _untimed_work.append(None)
    _state.depth += 1
    _state.compiling -= time.perf_counter() * (_state.depth == 1)


def resume() -> None:
    """End the latest `pause`."""
    _state.compiling += time.perf_counter() * (_state.depth == 1)
    _state.depth -= 1
    _untimed_work.pop()


@contextmanager
def untimed() -> Iterator[None]:
    """Mark the block as work that no time limit counts, although the clock runs on."""
    _untimed_work.append(None)
    try:
        yield
    finally:
        _untimed_work.pop()


def is_untimed() -> bool:
    """Return whether any thread has paused its clock, or is in an `untimed` block."""
    return bool(_untimed_work)


@contextmanager
def limited(seconds: float = math.inf, memory: float = math.inf) -> Iterator[None]:
    """Set limits for the block, past which `checkpoint` raises OutOfRoom.

    `seconds` count from now, and `memory` is in bytes. A tighter enclosing limit still holds.
    """
    before = _state.deadline, _state.memory
    _state.deadline, _state.memory = min(before[0], now() + seconds), min(before[1], memory)
    try:
        yield
    finally:
        _state.deadline, _state.memory = before


@contextmanager
def watched(watcher: Callable[[str], None]) -> Iterator[None]:
    """Have `watcher` called with each progress message that the block reports."""
    before, _state.watcher = _state.watcher, watcher
    try:
        yield
    finally:
        _state.watcher = before


def seconds_left() -> float:
    """Return the seconds until the deadline that `limited` set; infinite if there is none."""
    return _state.deadline - now()


def report(activity: str) -> None:
    """Pass a description of the current activity to this thread's watcher, if it has one."""
    if _state.watcher:
        _state.watcher(activity)


def checkpoint(memory: float = 0) -> None:
    """Raise OutOfRoom if time is up, or `memory` bytes would exceed the limit.

    Long work, such as listing menus, calls this between its steps with the bytes that it is about
    to need. The watcher is called too, with an empty message.
    """
    report("")
    if now() > _state.deadline or memory > _state.memory:
        limit = "memory" if memory > _state.memory else "time"
        raise OutOfRoom(
            f"The subsystems' configurations could not be listed within the {limit} limit. "
            "Raise it, lower max_units, or turn mixing off."
        )
