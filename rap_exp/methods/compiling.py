"""Compiled kernels made of steps from several files, and the steps that all of them use."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numba import njit, typeof
from numba.extending import register_jitable

from rap_exp.structure import circuit

F = TypeVar("F", bound=Callable[..., Any])
_STRIDE = np.uint64(0x9E3779B97F4A7C15)
_OPTIONS = {"error_model": "numpy", "_nrt": False}


def kernel(function: F) -> F:
    """Compile a function that may call steps.

    Numba's cache notices edits to a function's own file only, so the name that it is cached under
    takes in a digest of the steps' files. Without Numba's runtime a kernel cannot allocate, and
    arrays are not reference-counted on each call, which would take longer than the steps.
    """
    function.__qualname__ += f"_{_digest()}"
    compiled: F = njit(cache=True, nogil=True, **_OPTIONS)(function)
    return compiled


def exactly_for(function: Any, arguments: tuple[Any, ...]) -> Any:
    """A kernel's entry for arguments of just these types, which it then takes on trust."""
    if not hasattr(function, "py_func"):  # compiling is switched off
        return function
    return function.compile(tuple(map(typeof, arguments)))


@cache
def _digest() -> str:
    here = Path(__file__)
    files = [here, Path(inspect.getfile(circuit))]
    patterns = ("landscape/*.py", "network/*.py", "continuous/steps.py", "batch/coding.py")
    files += sorted(path for pattern in patterns for path in here.parent.glob(pattern))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:8]


def inlined(function: F) -> F:
    """A step that only kernels call. It needs no entry from Python, so it compiles quickly."""
    registered: F = register_jitable(forceinline=True, **_OPTIONS)(function)
    return registered


def called(function: F) -> F:
    """The same for a large step, which is compiled once however often it is used."""
    registered: F = register_jitable(**_OPTIONS)(function)
    return registered


@inlined
def uniform(rng: np.ndarray) -> float:
    """A draw from [0, 1), by Steele, Lea and Flood's SplitMix64 on one unsigned word."""
    rng[0] += _STRIDE
    return float(np.int64(_mixed(rng[0]) >> np.uint64(11)) * 2.0**-53)


@inlined
def toss_if(wanted: bool, state: Any) -> tuple[bool, Any]:
    """`wanted and uniform(rng) < 0.5` and the next state, with no branch to be guessed wrong."""
    state += _STRIDE if wanted else np.uint64(0)
    return bool(wanted & (np.int64(_mixed(state)) >= 0)), state


@inlined
def _mixed(state: Any) -> Any:
    bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def random_index(rng: np.ndarray, count: int) -> int:
    return int(uniform(rng) * count)


@inlined
def copy(source: np.ndarray, target: np.ndarray) -> None:
    for n in range(source.size):
        target.flat[n] = source.flat[n]
