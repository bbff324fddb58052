"""What passes between the driver and a worker. Importing this loads no solver."""

import pickle
import socket
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

if TYPE_CHECKING:
    from rap_exp.sweep.plan import Run

# A child says one of these, or an Ending.
PREPARING, READY, BATCH_OVER = "preparing", "ready", "batch over"


class Ending(NamedTuple):
    """How a run ended, the worker's time on it, and its part of the stored row."""

    kind: Literal["result", "error", "timeout", "crash"]
    seconds: float
    columns: dict[str, Any]

    @classmethod
    def failure(
        cls, kind: Literal["error", "timeout", "crash"], seconds: float, error: str, trace: str = ""
    ) -> "Ending":
        return cls(
            kind, seconds, {"error": error, "traceback": trace, "host": socket.gethostname()}
        )


def pack(batch: "list[Run]") -> bytes:
    """Whole problems, parts and all, so that a worker needs no file of ours."""
    return pickle.dumps(
        [(r.instance.problem, r.variant.method, r.seed, r.variant.effort) for r in batch]
    )
