"""Tells the user what a long command is doing."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from rap_exp.cli.terminal import print_stderr
from rap_exp.runtime import clock

_FIRST_DELAY, _INTERVAL = 2.0, 5.0  # seconds before the first message, and between later ones


@contextmanager
def showing_progress(task: str = "") -> Iterator[None]:
    """Print a line now and then, while the block runs, that says what is being done.

    The line names `task` if that is given, and otherwise the latest step that the code reported.
    """
    began, activity = time.monotonic(), "working"
    due = clock.now() + _FIRST_DELAY

    def watch(step: str) -> None:
        """Note the step under way, and print it if a progress message is due."""
        nonlocal activity, due
        activity = task or step or activity
        if clock.now() > due:
            due = clock.now() + _INTERVAL
            print_stderr(f"Still {activity}, after {time.monotonic() - began:.0f} s.")

    with clock.watched(watch):
        yield
