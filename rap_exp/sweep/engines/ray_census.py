"""Polling the nodes of a Ray cluster from a thread.

When the head is lost, every request to it blocks, and after a minute Ray ends the whole process
with its own message. The driver must notice sooner, while it can still store its rows.
"""

import os
import threading
import time
from typing import Any

from rap_exp.errors import ServiceError
from rap_exp.sweep.engines.ray_session import error_summary

_RAY_TIMEOUT_VARIABLE = "RAY_gcs_rpc_server_reconnect_timeout_s"


class NodeMonitor:
    """A thread that lists a Ray cluster's living nodes each second, and detects a lost head."""

    def __init__(self) -> None:
        import ray

        self._ray = ray
        self._timeout = float(os.environ.get(_RAY_TIMEOUT_VARIABLE, 60)) / 3
        self._nodes = self._fetch_nodes()
        self._error: Exception | None = None
        self._silence, self._last_call = 0.0, time.monotonic()
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._poll, daemon=True)
        self._thread.start()

    def living_nodes(self) -> list[dict[str, Any]]:
        """Return the latest list of living nodes, which is normally at most a second old.

        Raises ServiceError if the head has been silent for a third of Ray's own timeout. Call it
        often: each call counts at most a second of silence, so that time during which the driver
        was suspended or busy is not held against the head.
        """
        before, self._last_call = self._last_call, time.monotonic()
        self._silence += min(self._last_call - before, 1.0)
        if self._silence > self._timeout + 1:
            why = f" ({error_summary(self._error).rstrip('.')})" if self._error else ""
            raise ServiceError(
                f"The head of the Ray cluster has not answered for {self._timeout:.0f} s{why}. "
                "Start it again, or choose another engine."
            )
        return self._nodes

    def close(self) -> None:
        """Stop the polling thread."""
        self._closed.set()
        self._thread.join(1)

    def _fetch_nodes(self) -> list[dict[str, Any]]:
        """Ask the head for the living nodes. This blocks if the head is lost."""
        return [node for node in self._ray.nodes() if node["Alive"]]

    def _poll(self) -> None:
        """Refresh the node list each second until closed, remembering the last error."""
        while not self._closed.wait(1):
            try:
                self._nodes, self._error, self._silence = self._fetch_nodes(), None, 0.0
            except Exception as error:
                self._error = error
