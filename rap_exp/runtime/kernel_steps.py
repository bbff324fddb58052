"""Steps that all search kernels share: random numbers, and copying without allocating."""

from typing import Any

import numpy as np

from rap_exp.runtime.compiling import inlined

_STRIDE = np.uint64(0x9E3779B97F4A7C15)


@inlined
def uniform(rng: np.ndarray) -> float:
    """Draw from [0, 1) by Steele, Lea and Flood's SplitMix64. `rng` holds one unsigned word."""
    rng[0] += _STRIDE
    return float(np.int64(_scrambled(rng[0]) >> np.uint64(11)) * 2.0**-53)


@inlined
def toss_if(wanted: bool, state: Any) -> tuple[bool, Any]:
    """Return `wanted and uniform(rng) < 0.5` and the generator's next state, without branching.

    A branch on a fair coin would be mispredicted half of the time.
    """
    state += _STRIDE if wanted else np.uint64(0)
    return bool(wanted & (np.int64(_scrambled(state)) >= 0)), state


@inlined
def _scrambled(state: Any) -> Any:
    """Return 64 random bits from a generator's state, by SplitMix64's mixing function."""
    bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def random_index(rng: np.ndarray, count: int) -> int:
    """Draw a whole number from 0 to `count - 1`."""
    return int(uniform(rng) * count)


@inlined
def copy(source: np.ndarray, target: np.ndarray) -> None:
    """Copy `source` into `target`. Numba's slice assignment would allocate."""
    for n in range(source.size):
        target.flat[n] = source.flat[n]
