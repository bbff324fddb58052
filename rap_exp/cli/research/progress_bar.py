"""Shows a sweep's progress: as a bar in a terminal, or as occasional lines in a log file."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from rap_exp.cli.terminal import print_stderr
from rap_exp.runtime.phrases import count
from rap_exp.sweep.driver import RunCounts

_SECONDS_BETWEEN_LINES = 30


def _describe_progress(tally: RunCounts) -> str:
    """Return a line with the runs ended and failed, and the time left or the tasks' state."""
    ended = tally.done + tally.failed
    failed = f", {tally.failed:,} failed" if tally.failed else ""
    left = f"about {timedelta(seconds=round(tally.seconds_left))} left" if ended else "starting"
    return f"{ended:,}/{tally.to_do:,} runs{failed}, {tally.tasks or left}"


@contextmanager
def sweep_progress() -> Iterator[Callable[[RunCounts], None]]:
    """Show a sweep's progress during the block, and yield the callback that updates it."""
    is_terminal = sys.stderr.isatty()
    columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
    bar = Progress(*columns, console=Console(stderr=True), transient=True, disable=not is_terminal)
    task = bar.add_task("", visible=False)
    last_shown = time.monotonic()

    def watch(tally: RunCounts) -> None:
        """Show the counts of finished runs, unless they were shown a moment ago."""
        nonlocal last_shown
        ended = tally.done + tally.failed
        if time.monotonic() - last_shown > (0.1 if is_terminal else _SECONDS_BETWEEN_LINES) or (
            is_terminal and ended in (0, tally.to_do)
        ):
            last_shown = time.monotonic()
            solving = f"{count(tally.references_left, 'reference solve')} left"
            last_step = solving if tally.references_left else "storing"
            text = _describe_progress(tally) if ended < tally.to_do else last_step
            bar.update(task, completed=ended, total=tally.to_do, description=text, visible=True)
            if not is_terminal:
                print_stderr(text)

    if is_terminal:
        bar.start()
    try:
        yield watch
    finally:
        if is_terminal:
            bar.stop()
