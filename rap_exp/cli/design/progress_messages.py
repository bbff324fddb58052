"""Telling the user of a long command what it is doing."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from rap_exp.cli.terminal import remark
from rap_exp.runtime import clock

_FIRST, _THEN = 2.0, 5.0  # seconds before a line, and between lines


@contextmanager
def showing_progress(task: str = "") -> Iterator[None]:
    """With a `task`, that is what is reported, whatever step it is at."""
    began, doing = time.monotonic(), "working"
    due = clock.now() + _FIRST

    def watch(news: str) -> None:
        nonlocal doing, due
        doing = task or news or doing
        if clock.now() > due:
            due = clock.now() + _THEN
            remark(f"Still {doing}, after {time.monotonic() - began:.0f} s.")

    with clock.watched(watch):
        yield
