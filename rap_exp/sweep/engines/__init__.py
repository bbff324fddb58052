"""The engines that execute runs, inline or on Ray. Both use a supervised child process."""

from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from rap_exp.sweep.engines.messages import RunReport
    from rap_exp.sweep.plan import Run
    from rap_exp.sweep.settings import SweepSettings


class Engine(Protocol):
    """What the driver needs of an engine: it takes batches of runs and reports on each run."""

    @property
    def workers(self) -> int:
        """The number of runs that the engine can execute at once."""

    def has_room(self, useful_workers: int) -> bool:
        """Return whether the engine can take another batch now.

        `useful_workers` is how many workers the rest of the sweep could keep busy.
        """

    def submit(self, batch: "list[Run]") -> None:
        """Start executing a batch of runs, without waiting for it."""

    def collect(self) -> "list[tuple[Run, RunReport | None]]":
        """Wait briefly, and return the runs that have come back, each with its report.

        A report of None means that the run was not started, and must be submitted again.
        """


def start_engine(settings: "SweepSettings") -> AbstractContextManager[Engine]:
    """Return a context manager that starts and stops the engine that the settings choose."""
    if settings.engine.kind == "inline":
        from rap_exp.sweep.engines.inline import inline_engine

        return inline_engine(settings.engine.isolate, settings.run_timeout)
    from rap_exp.sweep.engines.on_ray import ray_engine

    assert settings.engine.kind == "ray"  # Slurm's tasks have drivers of their own
    return ray_engine(settings.engine, settings.run_timeout)
