"""The mirror of a sweep that is running."""

import logging
import threading
import time

from rap_exp.errors import InputError, ServiceError
from rap_exp.results.mirror.mirror import Mirror

log = logging.getLogger(__name__)


class LiveMirror:
    """Keeps a mirror up to date from a thread, so that dispatch never waits for MLflow."""

    _SECONDS_BETWEEN = 20.0

    def __init__(self, mirror: Mirror) -> None:
        self.mirror = mirror
        self.error: Exception | None = None
        self._last_round = threading.Event()
        self._thread = threading.Thread(target=self._follow, daemon=True)
        self._thread.start()

    def _follow(self) -> None:
        while True:
            last, began = self._last_round.is_set(), time.monotonic()
            try:
                self.mirror.sync()
                self.error = None
            except (ServiceError, InputError) as error:
                self.error = error
            if last or self.mirror.cancelled.is_set():
                return
            self._last_round.wait(max(self._SECONDS_BETWEEN, 4 * (time.monotonic() - began)))

    def finish(self, interrupted: threading.Event) -> None:
        """Wait for a last sync, unless the user would rather not."""
        self._last_round.set()
        while self._thread.is_alive() and not interrupted.is_set():
            self._thread.join(0.1)
        self.mirror.cancelled.set()
        if self._thread.is_alive():
            self.error = ServiceError(f"MLflow is behind. {self.mirror.how_to_catch_up()}")
        if self.error:
            log.warning("%s", self.error)
