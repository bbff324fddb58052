"""A sweep's progress: a bar in a terminal, and a line now and then in a log file."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from rap_exp.cli.terminal import remark
from rap_exp.sweep.driver import Tally

_SECONDS_BETWEEN_LINES = 30


def _describe(tally: Tally) -> str:
    ended = tally.done + tally.failed
    failed = f", {tally.failed:,} failed" if tally.failed else ""
    left = f"about {timedelta(seconds=round(tally.seconds_left))} left" if ended else "starting"
    return f"{ended:,}/{tally.to_do:,} runs{failed}, {tally.tasks or left}"


@contextmanager
def progress() -> Iterator[Callable[[Tally], None]]:
    live = sys.stderr.isatty()
    columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
    bar = Progress(*columns, console=Console(stderr=True), transient=True, disable=not live)
    task = bar.add_task("", visible=False)
    shown = time.monotonic()

    def watch(tally: Tally) -> None:
        nonlocal shown
        ended = tally.done + tally.failed
        if time.monotonic() - shown > (0.1 if live else _SECONDS_BETWEEN_LINES) or (
            live and ended in (0, tally.to_do)
        ):
            shown = time.monotonic()
            text = _describe(tally) if ended < tally.to_do else "storing"
            bar.update(task, completed=ended, total=tally.to_do, description=text, visible=True)
            if not live:
                remark(text)

    if live:
        bar.start()
    try:
        yield watch
    finally:
        if live:
            bar.stop()
