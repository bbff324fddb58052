"""All Numba set-up: how functions are compiled and cached, and when compiling is put off.

No other module imports Numba. There are five things to know.

1. Numba's cache notices edits to a compiled function's own file only. So each function is cached
   under a name that includes a digest of everything that it can draw on (see `_digest`).
2. Compiling takes seconds, and must not count towards a run's time limit. Importing this module
   makes the clock stand still while Numba works.
3. A command on a small table would spend longer compiling than solving, so it interprets light
   work (see `compiling_as_needed`). That replaces a private method of Numba's `Dispatcher`, which
   is why pyproject.toml bounds Numba's version above.
4. Numba imports all of `scipy.linalg` as it starts (see `load_numba_without_blas`).
5. Numba raises an error if it finds no folder to cache in (see `_fallback_cache`).
"""

import hashlib
import logging
import os
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit, typeof
from numba.core import config, event
from numba.core.dispatcher import Dispatcher
from numba.extending import register_jitable

from rap_exp.runtime import clock
from rap_exp.runtime.operating_system import private_temp_folder

F = TypeVar("F", bound=Callable[..., Any])

# Without Numba's runtime, a function cannot allocate, and its arrays are not reference-counted on
# each call. Counting them would take longer than most steps of a search.
_NO_RUNTIME = {"error_model": "numpy", "_nrt": False}
_WARNED_VARIABLE = "RAP_EXP_CACHE_WARNED"  # set for child processes, so that they do not warn again
_steps: set[Callable[..., Any]] = set()  # every function that compiled code may call


def compiled(function: F, **options: Any) -> F:
    """Compile and cache a function that may allocate arrays. The options are those of `njit`."""
    function.__qualname__ += f"_{_digest(function.__module__)}"
    _steps.add(function)
    dispatcher: Any = njit(nogil=True, **options)(function)
    if not isinstance(dispatcher, Dispatcher):  # NUMBA_DISABLE_JIT is set
        return function
    if not _enable_caching(dispatcher, config.CACHE_DIR) and (folder := _fallback_cache()):
        _enable_caching(dispatcher, str(folder))
    return cast(F, dispatcher)


def _enable_caching(dispatcher: Dispatcher, folder: str) -> bool:
    """Cache a function in `folder`, or else where Numba usually does; return whether it can be."""
    usual, config.CACHE_DIR = config.CACHE_DIR, folder
    try:
        dispatcher.enable_caching()
    except RuntimeError:
        return False
    finally:
        config.CACHE_DIR = usual
    return True


@cache
def _fallback_cache() -> Path | None:
    """Return a private folder to cache in, or None if there is none, and warn once.

    This is for a read-only installation without a writable home. The folder must be private because
    Numba runs what it finds there. Each process checks that for itself, on its own node.
    """
    folder = private_temp_folder("rap-exp-numba")
    if not os.environ.get(_WARNED_VARIABLE):
        os.environ[_WARNED_VARIABLE] = "1"
        logging.getLogger(__name__).warning(
            "Neither the installation nor the home folder is writable, so compiled code is %s. "
            "Set NUMBA_CACHE_DIR to choose a folder for it.",
            f"kept in {folder}" if folder else "not kept",
        )
    return folder


def compiled_inline(function: F) -> F:
    """Compile a small function that Numba copies into each compiled function that calls it."""
    return compiled(function, inline="always")


def compiled_ieee(function: F) -> F:
    """Compile a function in which dividing by zero gives infinity, and raises no error."""
    return compiled(function, error_model="numpy")


def kernel(function: F) -> F:
    """Compile and cache the inner loop of a search. It must not allocate arrays."""
    return compiled(function, **_NO_RUNTIME)


def inlined(function: F) -> F:
    """Mark a small step that kernels call. It has no entry from Python, so it compiles quickly."""
    _steps.add(function)
    registered: F = register_jitable(forceinline=True, **_NO_RUNTIME)(function)
    return registered


def not_inlined(function: F) -> F:
    """Mark a large step that kernels call. It is compiled once, however often it is used."""
    _steps.add(function)
    registered: F = register_jitable(**_NO_RUNTIME)(function)
    return registered


def specialised(function: Any, arguments: tuple[Any, ...]) -> Any:
    """Return a kernel's entry point for arguments of exactly these types, which it never checks."""
    if not hasattr(function, "py_func"):  # NUMBA_DISABLE_JIT is set
        return function
    return function.compile(tuple(map(typeof, arguments)))


@cache
def _digest(module_name: str) -> str:
    """Hash a module's source with all that its compiled code could take from other modules.

    Compiled code freezes in the steps that it calls, the layouts of named tuples and the values of
    constants. The digest follows each of these to its own module, and includes that module's name,
    so that moving a step changes the digest just as editing it does.
    """
    module = sys.modules[module_name]
    digest = hashlib.sha256(f"{module_name} {_NO_RUNTIME}".encode())
    digest.update(Path(module.__file__ or "").read_bytes())
    for name, value in list(vars(module).items()):
        if (home := _home_of(value)) not in (None, module_name):
            digest.update(_digest(home).encode())
        elif _is_constant(value):
            digest.update(f"{name}={value!r}".encode())
    return digest.hexdigest()[:8]


def _home_of(value: Any) -> str | None:
    """Name the module of a step, of a named tuple, or of a module that holds steps."""
    value = getattr(value, "py_func", value) if isinstance(value, Dispatcher) else value
    if isinstance(value, ModuleType):
        holds_steps = any(step.__module__ == value.__name__ for step in _steps)
        return value.__name__ if holds_steps else None
    if isinstance(value, type):
        is_ours = value.__module__.partition(".")[0] not in sys.stdlib_module_names
        return value.__module__ if issubclass(value, tuple) and is_ours else None
    return value.__module__ if any(value is step for step in _steps) else None


def _is_constant(value: Any) -> bool:
    """Return whether a global is a number, an array or a tuple of those, which Numba freezes."""
    if isinstance(value, tuple):
        return all(map(_is_constant, value))
    return isinstance(value, int | float | np.number | np.ndarray)


class _ClockStopper(event.Listener):
    def on_start(self, _: object) -> None:
        """Pause the clock of the time limits, since Numba has begun to compile or load."""
        clock.pause()

    def on_end(self, _: object) -> None:
        """Resume the clock of the time limits."""
        clock.resume()


event.register("numba:compiler_lock", _ClockStopper())


def load_numba_without_blas() -> None:
    """Keep Numba from importing all of `scipy.linalg`, which no function of ours needs."""
    blas = "scipy.linalg.cython_blas"
    if blas not in sys.modules:
        sys.modules[blas] = None  # type: ignore[assignment]
        try:
            import_module("numba.np.arraymath")
        finally:
            del sys.modules[blas]


@contextmanager
def compiling_as_needed(announce: Callable[[str], None]) -> Iterator[None]:
    """Compile as little as a command's problem needs, and announce the first compilation.

    Numba takes about half a second over a function, and on a small table most functions have a few
    milliseconds' work even as plain Python. So a function that is not in the cache is interpreted
    until it has had some work to do. A command spends about a second compiling such functions, and
    leaves the others to later commands unless they prove slow. Sweeps compile everything first.
    """

    class Announcer(event.Listener):
        announced = False

        def on_start(self, started: Any) -> None:
            module = started.data["dispatcher"].py_func.__module__
            if not self.announced and module.startswith("rap_exp"):
                self.announced = True
                announce("Compiling code that this problem needs. It is kept for later commands.")

        def on_end(self, ended: Any) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()), _interpreting_light_work():
        yield


# These give the same results compiled or interpreted: none relies on how an integer overflows.
_INTERPRETABLE = (
    "rap_exp.methods.exact.knapsack.",
    "rap_exp.models.mixes",
    "rap_exp.models.pareto",
)
_WORTH_COMPILING, _TOO_SLOW = 0.02, 0.5  # seconds spent interpreting one function
_COMPILING_ALLOWANCE = 1.0  # seconds, after which only functions that are too slow are compiled
_MAX_INTERPRETED_NUMBERS = 40_000  # in a call's arrays; with more, that one call could be too slow


@contextmanager
def _interpreting_light_work() -> Iterator[None]:
    """Replace `Dispatcher._compile_for_args`, whose result a dispatcher with no code then calls."""
    compile_for = getattr(Dispatcher, "_compile_for_args", None)
    spent: dict[Dispatcher | None, float] = defaultdict(float)  # the key None counts compiling
    nested = [0.0]  # for each call under way, the seconds spent in the functions that it called

    def timed(dispatcher: Dispatcher | None, function: Callable[..., Any], *arguments: Any) -> Any:
        """Call a function, and add its own processor time to what `dispatcher` has spent."""
        nested.append(0.0)
        started = time.process_time()
        try:
            with np.errstate(all="ignore"):
                return function(*arguments)
        finally:
            seconds = time.process_time() - started
            spent[dispatcher] += seconds - nested.pop()
            nested[-1] += seconds

    def code_for(dispatcher: Dispatcher, *arguments: Any) -> Any:
        """Return the function to call for these arguments: compiled, or interpreted and timed."""
        assert compile_for is not None
        if not dispatcher.py_func.__module__.startswith(_INTERPRETABLE):
            return compile_for(dispatcher, *arguments)
        if dispatcher.targetoptions.get("inline") == "always":  # its caller is being interpreted
            return dispatcher.py_func
        numbers = sum(getattr(argument, "size", 1) for argument in arguments)
        patience = _WORTH_COMPILING if spent[None] < _COMPILING_ALLOWANCE else _TOO_SLOW
        if _is_cached(dispatcher):
            return timed(dispatcher, compile_for, dispatcher, *arguments)
        if spent[dispatcher] > patience or numbers > _MAX_INTERPRETED_NUMBERS:
            return timed(None, compile_for, dispatcher, *arguments)
        return partial(timed, dispatcher, dispatcher.py_func)

    if compile_for is None:
        yield
        return
    Dispatcher._compile_for_args = code_for  # type: ignore[attr-defined]
    try:
        yield
    finally:
        del Dispatcher._compile_for_args  # type: ignore[attr-defined]  # it is inherited


@cache
def _is_cached(dispatcher: Dispatcher) -> bool:
    """Return whether Numba's cache on disk has an index file for a kernel."""
    function = dispatcher.py_func
    name = f"{function.__module__.rpartition('.')[2]}.{function.__qualname__}"
    return any(Path(dispatcher.stats.cache_path or "").glob(f"{name}-*.nbi"))
