"""Numba's start-up, as a command's user meets it."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from rap_exp.cli.terminal import remark

_BLAS = "scipy.linalg.cython_blas"


def load_numba_without_blas() -> None:
    """Numba imports all of scipy.linalg just to see that it is there. Our kernels do without."""
    if _BLAS not in sys.modules:
        sys.modules[_BLAS] = None  # type: ignore[assignment]
        try:
            import_module("numba.np.arraymath")
        finally:
            del sys.modules[_BLAS]


@contextmanager
def compiling_as_needed() -> Iterator[None]:
    """Compile as little as will do, and say so once: it is the only slow start that a user sees."""
    from numba.core import event

    from rap_exp.cli.interpreting import interpreting_light_work

    class Announcer(event.Listener):
        said = False

        def on_start(self, started: Any) -> None:
            if not self.said and started.data["dispatcher"].py_func.__module__.startswith(
                "rap_exp"
            ):
                self.said = True
                remark("Compiling the solver as far as this problem needs it. That is kept.")

        def on_end(self, ended: Any) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()), interpreting_light_work():
        yield
