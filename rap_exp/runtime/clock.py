"""The clock that limits run on, and a way for long work deep in a model to heed it.

It stands still while kernels compile or load.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rap_exp.errors import LimitError


class OutOfRoom(LimitError):
    """Work that cannot stop half way has met its limit of time or memory."""


class _State(threading.local):
    compiling = 0.0  # seconds so far
    depth = 0
    deadline = math.inf
    memory = math.inf
    watcher: Callable[[str], None] | None = None


_state = _State()


def now() -> float:
    return time.perf_counter() - _state.compiling


def pause() -> None:
    """Stop this thread's clock until the matching `resume`. Pauses may be nested."""
    _state.depth += 1
    _state.compiling -= time.perf_counter() * (_state.depth == 1)


def resume() -> None:
    """End the latest `pause`."""
    _state.compiling += time.perf_counter() * (_state.depth == 1)
    _state.depth -= 1


@contextmanager
def limited(seconds: float = math.inf, memory: float = math.inf) -> Iterator[None]:
    """Have `checkpoint` raise OutOfRoom after so long, or when asked for more bytes."""
    before = _state.deadline, _state.memory
    _state.deadline, _state.memory = min(before[0], now() + seconds), min(before[1], memory)
    try:
        yield
    finally:
        _state.deadline, _state.memory = before


@contextmanager
def watched(watcher: Callable[[str], None]) -> Iterator[None]:
    """Have the watcher told, often, what is being done."""
    before, _state.watcher = _state.watcher, watcher
    try:
        yield
    finally:
        _state.watcher = before


def seconds_left() -> float:
    return _state.deadline - now()


def report(doing: str) -> None:
    if _state.watcher:
        _state.watcher(doing)


def checkpoint(memory: float = 0) -> None:
    """Called between the steps of listing menus, with the bytes that are about to be needed."""
    report("")
    if now() > _state.deadline or memory > _state.memory:
        limit = "memory" if memory > _state.memory else "time"
        raise OutOfRoom(
            f"The subsystems' configurations could not be listed within the {limit} limit. "
            "Raise it, lower max_units, or turn mixing off."
        )
