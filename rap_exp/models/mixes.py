"""The ways to fill a subsystem with units. A mix is a row with the units of each part."""

from collections.abc import Callable
from math import comb
from typing import NamedTuple

import numpy as np
from numba import njit

from rap_exp.errors import LimitError
from rap_exp.models.pareto import undominated

MAX_CANDIDATES = 300_000


class Shape(NamedTuple):
    """All that decides which configurations a subsystem has."""

    types: int
    least: int
    most: int
    options: tuple[tuple[int, bool], ...]  # each, with whether parts may be mixed under it

    @property
    def size(self) -> int:
        return sum(count_mixes(*self[:3], mixing) for _, mixing in self.options)

    def rows(self) -> np.ndarray:
        return np.concatenate([with_option(all_mixes(*self[:3], m), o) for o, m in self.options])


def count_mixes(types: int, least: int, most: int, mixing: bool) -> int:
    if not mixing:
        return types * (most - least + 1)
    return comb(most + types, types) - comb(least - 1 + types, types)


def all_mixes(types: int, least: int, most: int, mixing: bool) -> np.ndarray:
    if not mixing:
        sizes = np.arange(least, most + 1, dtype=np.int8)
        return (sizes[:, None, None] * np.eye(types, dtype=np.int8)).reshape(-1, types)
    mixes = np.empty((count_mixes(types, least, most, mixing), types), np.int8)
    _count_up(least, most, mixes)
    return mixes


@njit(cache=True)
def _count_up(least: int, most: int, mixes: np.ndarray) -> None:
    """Like an odometer that turns over once its digits add up to `most`."""
    digits = np.zeros(mixes.shape[1], np.int64)
    row = units = 0
    while row < len(mixes):
        if units >= least:
            for part in range(len(digits)):
                mixes[row, part] = digits[part]
            row += 1
        part = len(digits) - 1
        while units == most and part > 0:
            units, digits[part], part = units - digits[part], 0, part - 1
        digits[part] += 1
        units += 1


def grow_mixes(
    types: int,
    most: int,
    merits: Callable[[np.ndarray], np.ndarray],
    promising: Callable[[np.ndarray, int], np.ndarray] | None = None,
) -> list[np.ndarray]:
    """The undominated mixes of 0, 1, ... `most` units, for a catalogue too wide to list.

    `merits` gives each mix columns that are better when lower and that keep their order when
    both mixes gain the same unit. A dominated mix then never grows into an undominated one.
    `promising` may rule out more.
    """
    levels = [np.zeros((1, types), np.int8)]
    for units in range(1, most + 1):
        # A mix is reached only by adding its parts in order, and so only once.
        last = np.where(levels[-1] > 0, np.arange(types), 0).max(axis=1)
        parent, part = np.nonzero(np.arange(types) >= last[:, None])
        if len(parent) > MAX_CANDIDATES * (1 if promising is None else 10):
            raise LimitError(
                f"A subsystem of {types} parts has {len(parent):,} candidate mixes of {units} "
                f"units; the limit is {MAX_CANDIDATES:,}. Lower max_units, or turn mixing off."
            )
        mixes = levels[-1][parent]
        mixes[np.arange(len(mixes)), part] += 1
        if promising is not None:
            mixes = mixes[promising(mixes, units)]
        levels.append(mixes[undominated(merits(mixes))])
    return levels


def with_option(mixes: np.ndarray, option: int) -> np.ndarray:
    """Mixes as configurations."""
    rows = np.full((len(mixes), mixes.shape[1] + 1), option, np.int8)
    rows[:, :-1] = mixes
    return rows
