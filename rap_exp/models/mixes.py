"""The ways to fill a subsystem with units. A mix is a row with the units of each part."""

from collections.abc import Callable
from math import comb
from typing import NamedTuple

import numpy as np
from numba import njit

from rap_exp.clock import checkpoint
from rap_exp.errors import LimitError
from rap_exp.laws.law import MIX, REPAIRMEN, STANDBY, Option
from rap_exp.models.pareto import undominated

MAX_CANDIDATES = 300_000


class Shape(NamedTuple):
    """All that decides which configurations a subsystem has."""

    types: int
    least: int
    most: int
    options: tuple[Option, ...]
    optional: bool
    only: tuple[int, ...] | None = None  # the mix of a subsystem that is held as it is

    @property
    def size(self) -> int:
        if self.only:
            return 1
        return sum(count_mixes(*self[:3], o.mixes) + self.optional for o in self.options)

    def unmixed(self) -> "Shape":
        return self._replace(options=tuple(option._replace(mixes=False) for option in self.options))

    def rows(self, mixed: np.ndarray | None = None) -> np.ndarray:
        """Its configurations; where parts may be mixed, of only these mixes if they are given."""
        if self.only:
            return with_option(np.array([self.only]), self.options[0])
        listed = {
            mixes: mixed if mixes and mixed is not None else all_mixes(*self[:3], mixes)
            for mixes in {option.mixes for option in self.options}
        }
        nothing = np.zeros((int(self.optional), self.types), np.int8)
        return np.concatenate(
            [with_option(np.concatenate([listed[o.mixes], nothing]), o) for o in self.options]
        )


def count_mixes(types: int, least: int, most: int, mixing: bool) -> int:
    if not mixing:
        return types * (most - least + 1)
    return comb(most + types, types) - comb(least - 1 + types, types)


def all_mixes(types: int, least: int, most: int, mixing: bool) -> np.ndarray:
    if not mixing:
        sizes = np.arange(least, most + 1, dtype=np.int8)
        return (sizes[:, None, None] * np.eye(types, dtype=np.int8)).reshape(-1, types)
    mixes = np.empty((count_mixes(types, least, most, mixing), types), np.int8)
    _count_up(np.zeros((types, 0)), np.zeros(0), least, most, mixes, 2**62)
    return mixes


def mixes_within(
    ticks: np.ndarray, room: np.ndarray, least: int, most: int, cap: int
) -> np.ndarray | None:
    """The mixes that fit the room, and perhaps others; None if there are more than `cap`."""
    rising = (ticks >= 0).all(axis=0)  # only of these can a mix that is over never get back under
    mixes = np.empty((min(count_mixes(len(ticks), least, most, True), cap), len(ticks)), np.int8)
    steps = 50 * len(mixes) + 20_000_000  # mixes of too few units take steps too
    count = _count_up(
        np.ascontiguousarray(ticks[:, rising]), room[rising], least, most, mixes, steps
    )
    return mixes[:count] if count >= 0 else None


@njit(cache=True, nogil=True)
def _count_up(
    ticks: np.ndarray, room: np.ndarray, least: int, most: int, mixes: np.ndarray, steps: int
) -> int:
    """Like an odometer that turns over once its digits add up to `most`, or fill the room."""
    digits = np.zeros(mixes.shape[1], np.int64)
    row = units = 0
    for _ in range(steps):
        if units >= least:
            if row == len(mixes):
                return -1
            for part in range(len(digits)):
                mixes[row, part] = digits[part]
            row += 1
        for part in range(len(digits) - 1, -2, -1):
            if part < 0:
                return row
            fits = units < most
            for r in range(len(room)):
                fits &= ticks[part, r] <= room[r]
            step = 1 if fits else -digits[part]
            digits[part], units = digits[part] + step, units + step
            for r in range(len(room)):
                room[r] -= step * ticks[part, r]
            if fits:
                break
    return -1


def grow_mixes(
    types: int,
    most: int,
    merits: Callable[[np.ndarray], np.ndarray],
    promising: Callable[[np.ndarray, int], np.ndarray] | None = None,
    most_candidates: int = MAX_CANDIDATES,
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
        if len(parent) > most_candidates:
            raise LimitError(
                f"A subsystem of {types} parts has {len(parent):,} candidate mixes of {units} "
                f"units; the limit is {most_candidates:,}. Lower max_units, or turn mixing off."
            )
        checkpoint()
        mixes = levels[-1][parent]
        mixes[np.arange(len(mixes)), part] += 1
        if promising is not None:
            mixes = mixes[promising(mixes, units)]
        levels.append(mixes[undominated(merits(mixes))])
    return levels


def with_option(mixes: np.ndarray, option: Option) -> np.ndarray:
    """Mixes as configurations."""
    rows = np.empty((len(mixes), mixes.shape[1] + 2), np.int8)
    rows[MIX], rows[REPAIRMEN], rows[STANDBY] = mixes, option.repairmen, option.standby
    return rows


def with_options(mixes: np.ndarray, options: tuple[Option, ...], chosen: np.ndarray) -> np.ndarray:
    """The same with an option for each mix, by its place."""
    extras = np.array([(option.repairmen, option.standby) for option in options])
    return np.column_stack([mixes, extras[chosen]]).astype(np.int8)
