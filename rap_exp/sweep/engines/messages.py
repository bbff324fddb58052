"""The messages between the driver and a worker. Importing this module loads no solver."""

import pickle
import socket
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

if TYPE_CHECKING:
    from rap_exp.sweep.plan import Run

# A child process sends one of these status messages, a TimeLimit or a RunReport.
PREPARING, READY, BATCH_OVER = "preparing", "ready", "batch over"
UNTIMED = "untimed"  # the run has spent another UNTIMED_SECONDS on work that its limit leaves out
UNTIMED_SECONDS = 0.5


class TimeLimit(NamedTuple):
    """The seconds for which each of the batch's next runs may search, or None for no limit."""

    seconds: float | None


class RunReport(NamedTuple):
    """A worker's report on a run: how it ended, the time it took, and the columns to store."""

    kind: Literal["result", "error", "timeout", "crash"]
    seconds: float
    columns: dict[str, Any]

    @classmethod
    def failure(
        cls, kind: Literal["error", "timeout", "crash"], seconds: float, error: str, trace: str = ""
    ) -> "RunReport":
        """Return the report of a failed run, with its error message and traceback."""
        return cls(
            kind, seconds, {"error": error, "traceback": trace, "host": socket.gethostname()}
        )


def pack(batch: "list[Run]") -> bytes:
    """Pickle a batch as (problem, method, seed, effort) tuples.

    The problems include their parts, so that a worker needs none of the driver's files.
    """
    return pickle.dumps(
        [(r.instance.problem, r.variant.method, r.seed, r.variant.effort) for r in batch]
    )
