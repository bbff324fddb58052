"""Compiled steps for the metaheuristics' kernels. None of them allocates."""

import hashlib
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numba import njit
from numba.extending import register_jitable

from rap_exp.methods.landscape.arrays import EMPTY, LOG_ZERO, SPREAD, USAGE, VALUE, Landscape

F = TypeVar("F", bound=Callable[..., Any])
_SHARED = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_OPTIONS = {"error_model": "numpy", "_nrt": False}

# The record that each kernel keeps of the designs that it has seen.
BEST_FEASIBLE, BEST_SEEN = 0, 1


def kernel(function: F) -> F:
    """Compile a function that may call these steps.

    Numba's cache notices edits to a function's own file only, so the name that it is cached under
    takes in a digest of this folder. Without Numba's runtime a kernel cannot allocate, and arrays
    are not reference-counted on each call, which would take longer than the steps themselves.
    """
    function.__qualname__ += "_" + hashlib.sha256(_SHARED).hexdigest()[:8]
    compiled: F = njit(cache=True, nogil=True, **_OPTIONS)(function)
    return compiled


def inlined(function: F) -> F:
    """A step that only kernels call. It needs no entry from Python, so it compiles quickly."""
    registered: F = register_jitable(forceinline=True, **_OPTIONS)(function)
    return registered


@inlined
def uniform(rng: np.ndarray) -> float:
    """A draw from [0, 1), by Steele, Lea and Flood's SplitMix64 on one unsigned word."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = (rng[0] ^ (rng[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53)


@inlined
def below(rng: np.ndarray, count: int) -> int:
    return int(uniform(rng) * count)


@inlined
def copy(source: np.ndarray, target: np.ndarray) -> None:
    for n in range(source.size):
        target.flat[n] = source.flat[n]


@inlined
def look_up(land: Landscape, i: int, genes: np.ndarray, terms: np.ndarray) -> int:
    """Write the terms of a valid make-up of subsystem i, and return its key."""
    first = land.first_part[i]
    key = land.option_keys[i, genes[-1]]
    for slot in range(land.most_units[i]):
        if genes[slot] != EMPTY:
            key += land.part_keys[first + genes[slot]]
    key &= 2**63 - 1
    if len(land.keys) > 0:
        entry = land.buckets[key >> land.shift]
        while land.keys[entry] != key:
            entry += 1
        for column in range(len(terms)):
            terms[column] = land.terms[entry, column]
        return int(key)
    log_fails = 0.0
    for column in range(len(terms)):
        terms[column] = 0.0
    for slot in range(land.most_units[i]):
        if genes[slot] != EMPTY:
            log_fails += land.log_fails[first + genes[slot]]
            for r in range(len(land.limits)):
                terms[USAGE + r] += land.part_usage[first + genes[slot], r]
    if log_fails < -0.7:
        terms[VALUE] = math.log1p(-math.exp(log_fails))
    else:
        terms[VALUE] = max(math.log(-math.expm1(log_fails)), LOG_ZERO)
    return int(key)


@inlined
def mend(land: Landscape, i: int, genes: np.ndarray, rng: np.ndarray) -> None:
    """Make a make-up valid and sort it: enough units, and one type where mixing is not allowed."""
    units = 0
    for slot in range(len(genes) - 1):
        part, genes[slot] = genes[slot], EMPTY
        if part < land.types[i] and units < land.most_units[i]:
            genes[units] = part
            units += 1
    while units < land.least_units[i]:
        genes[units] = below(rng, land.types[i])
        units += 1
    if not land.may_mix[i, genes[-1]]:
        part = genes[below(rng, units)]
        for slot in range(units):
            genes[slot] = part
    for slot in range(1, units):
        while slot > 0 and genes[slot] < genes[slot - 1]:
            genes[slot], genes[slot - 1] = genes[slot - 1], genes[slot]
            slot -= 1


@inlined
def randomise(land: Landscape, i: int, genes: np.ndarray, rng: np.ndarray) -> None:
    """Between k and k + 3 units of random types, as Coit and Smith start."""
    units = land.least_units[i] + below(rng, 4)
    for slot in range(len(genes) - 1):
        genes[slot] = below(rng, land.types[i]) if slot < units else EMPTY
    genes[-1] = land.first_option[i] + below(rng, land.options[i])
    mend(land, i, genes, rng)


@inlined
def add_up(terms: np.ndarray, totals: np.ndarray) -> None:
    for column in range(len(totals)):
        total = 0.0
        for i in range(len(terms)):
            total += terms[i, column]
        totals[column] = total


@inlined
def merit(land: Landscape, totals: np.ndarray) -> float:
    return float(totals[VALUE] - land.z * math.sqrt(max(totals[SPREAD], 0.0)))


@inlined
def violation(land: Landscape, totals: np.ndarray) -> float:
    """The sum of the squared excesses, each in typical units."""
    total = 0.0
    for r in range(len(land.limits)):
        total += (max(totals[USAGE + r] - land.limits[r], 0.0) / land.scales[r]) ** 2
    return total


@inlined
def note(
    land: Landscape, genes: np.ndarray, totals: np.ndarray, record: np.ndarray, best: np.ndarray
) -> None:
    """Bring the record up to date with a design, and keep it if it is the best feasible one."""
    value = merit(land, totals)
    record[BEST_SEEN] = max(record[BEST_SEEN], value)
    if value > record[BEST_FEASIBLE] and violation(land, totals) == 0:
        record[BEST_FEASIBLE] = value
        copy(genes, best)


@inlined
def severity(record: np.ndarray) -> float:
    """The first factor of Coit and Smith's penalty: best seen less best feasible.

    Until a design is feasible it is so large that violation alone ranks. Where the best seen is
    feasible it would be 0 and punish nothing, so it has a floor.
    """
    if record[BEST_FEASIBLE] == -np.inf:
        return float(1e6 * (1 - record[BEST_SEEN]))
    least = max(-1e-2 * record[BEST_FEASIBLE], 1e-300)
    return float(max(record[BEST_SEEN] - record[BEST_FEASIBLE], least))
