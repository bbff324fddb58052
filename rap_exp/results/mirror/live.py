"""The mirror of a sweep that is running."""

import logging
import threading
import time

from rap_exp.errors import InputError, ServiceError
from rap_exp.results.mirror.mirror import Mirror

log = logging.getLogger(__name__)


class LiveMirror:
    """A thread that keeps a mirror up to date, so that dispatch never waits for MLflow.

    `error` is the error of the latest sync, or None if that succeeded.
    """

    _SECONDS_BETWEEN = 20.0

    def __init__(self, mirror: Mirror) -> None:
        self.mirror = mirror
        self.error: Exception | None = None
        self._finishing = threading.Event()
        self._thread = threading.Thread(target=self._sync_repeatedly, daemon=True)
        self._thread.start()

    def _sync_repeatedly(self) -> None:
        """Sync repeatedly until the final sync, spending at most a fifth of the time on it."""
        while True:
            last, started = self._finishing.is_set(), time.monotonic()
            try:
                self.mirror.sync()
                self.error = None
            except (ServiceError, InputError) as error:
                self.error = error
            if last or self.mirror.cancelled.is_set():
                return
            self._finishing.wait(max(self._SECONDS_BETWEEN, 4 * (time.monotonic() - started)))

    def finish(self, interrupted: threading.Event) -> None:
        """Wait for a final sync unless `interrupted` is set, and warn if MLflow is behind."""
        self._finishing.set()
        while self._thread.is_alive() and not interrupted.is_set():
            self._thread.join(0.1)
        self.mirror.cancelled.set()
        if self._thread.is_alive():
            self.error = ServiceError(f"MLflow is behind. {self.mirror.how_to_catch_up()}")
        if self.error:
            log.warning("%s", self.error)
