"""Compiling only the kernels that a command's problem needs.

Numba takes about half a second over a kernel, and on a small table most of them have a few
milliseconds' work even as plain Python. So one that is not in the cache is interpreted until it has
had some work to do. A command spends about a second compiling such kernels, and leaves the others
to later commands unless they prove slow. Sweeps never do this: they compile first.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numba.core.dispatcher import Dispatcher

# These give the same results either way: none rests on how an integer overflows.
_INTERPRETABLE = ("rap_exp.methods.knapsack.", "rap_exp.models.mixes", "rap_exp.models.pareto")
_WORTH_COMPILING, _TOO_SLOW = 0.02, 0.5  # seconds, for each kernel
_ALLOWANCE = 1.0  # seconds of compiling, after which only what is too slow is compiled
_MOST_NUMBERS = 40_000  # in a call's arrays: with more, that one call could be too slow


@contextmanager
def interpreting_light_work() -> Iterator[None]:
    """A dispatcher with no code for its arguments calls what `_compile_for_args` gives it."""
    compile_for = getattr(Dispatcher, "_compile_for_args", None)
    spent: dict[Dispatcher | None, float] = defaultdict(float)  # None has the compiling
    within = [0.0]  # for each call under way, the seconds in other kernels

    def timed(kernel: Dispatcher | None, function: Callable[..., Any], *arguments: Any) -> Any:
        within.append(0.0)
        started = time.process_time()
        try:
            with np.errstate(all="ignore"):
                return function(*arguments)
        finally:
            seconds = time.process_time() - started
            spent[kernel] += seconds - within.pop()
            within[-1] += seconds

    def code_for(kernel: Dispatcher, *arguments: Any) -> Any:
        assert compile_for is not None
        if not kernel.py_func.__module__.startswith(_INTERPRETABLE):
            return compile_for(kernel, *arguments)
        if kernel.targetoptions.get("inline") == "always":  # a step of an interpreted kernel
            return kernel.py_func
        numbers = sum(getattr(argument, "size", 1) for argument in arguments)
        patience = _WORTH_COMPILING if spent[None] < _ALLOWANCE else _TOO_SLOW
        if _is_cached(kernel):
            return timed(kernel, compile_for, kernel, *arguments)
        if spent[kernel] > patience or numbers > _MOST_NUMBERS:
            return timed(None, compile_for, kernel, *arguments)
        return partial(timed, kernel, kernel.py_func)

    if compile_for is None:
        yield
        return
    Dispatcher._compile_for_args = code_for  # type: ignore[attr-defined]
    try:
        yield
    finally:
        del Dispatcher._compile_for_args  # type: ignore[attr-defined]  # it is inherited


@cache
def _is_cached(kernel: Dispatcher) -> bool:
    name = f"{kernel.py_func.__module__.rpartition('.')[2]}.{kernel.py_func.__qualname__}"
    return any(Path(kernel.stats.cache_path or "").glob(f"{name}-*.nbi"))
