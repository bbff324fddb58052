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
def announcing_compilation() -> Iterator[None]:
    """Say so, once, if Numba has to compile: it is the only slow start that a user will see."""
    from numba.core import event

    class Announcer(event.Listener):
        said = False

        def on_start(self, started: Any) -> None:
            if not self.said and started.data["dispatcher"].py_func.__module__.startswith(
                "rap_exp"
            ):
                self.said = True
                remark("Compiling the solver. This happens once, and takes some seconds.")

        def on_end(self, ended: Any) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield
