"""Where runs are done: here, or on Ray. Both do them in a supervised child process."""

from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from rap_exp.sweep.engines.messages import Ending
    from rap_exp.sweep.plan import Run
    from rap_exp.sweep.settings import Settings


class Engine(Protocol):
    @property
    def workers(self) -> int: ...

    def has_room(self, could_use: int) -> bool:
        """Whether it would take another batch now, of a sweep that could use so many workers."""

    def submit(self, batch: "list[Run]") -> None: ...

    def collect(self) -> "list[tuple[Run, Ending | None]]":
        """Wait briefly for runs to end. None means that a run was not started."""


def start_engine(settings: "Settings") -> AbstractContextManager[Engine]:
    if settings.engine.kind == "inline":
        from rap_exp.sweep.engines.inline import inline_engine

        return inline_engine(settings.engine.isolate, settings.run_timeout)
    from rap_exp.sweep.engines.on_ray import ray_engine

    assert settings.engine.kind == "ray"  # Slurm's tasks have drivers of their own
    return ray_engine(settings.engine, settings.run_timeout)
