"""The ways to fill a subsystem with units. A mix is a row with the units of each part."""

from collections.abc import Callable
from math import comb
from typing import NamedTuple

import numpy as np

from rap_exp.errors import LimitError
from rap_exp.laws.law import MIX, REPAIRMEN, STANDBY, Option
from rap_exp.models.pareto import undominated
from rap_exp.runtime.clock import checkpoint
from rap_exp.runtime.compiling import compiled

MAX_CANDIDATES = 300_000


class Shape(NamedTuple):
    """The rules that decide which configurations a subsystem has.

    `types` is its number of parts, and `least` and `most` bound its number of units.
    """

    types: int
    least: int
    most: int
    options: tuple[Option, ...]
    optional: bool
    only: tuple[int, ...] | None = None  # the mix of a fixed subsystem
    caps: tuple[int, ...] | None = None  # the most units of each part, if any part has a cap

    @property
    def size(self) -> int:
        """The number of configurations."""
        if self.only:
            return 1
        counts = (count_mixes(*self[:3], option.mixes, self.caps) for option in self.options)
        return sum(counts) + self.optional * len(self.options)

    def unmixed(self) -> "Shape":
        """Return the shape without mixing, or if the caps need mixing, with the fewest units."""
        if self.caps and max(self.caps) < self.least:
            return self._replace(most=self.least)
        return self._replace(options=tuple(option._replace(mixes=False) for option in self.options))

    def allows(self, mixes: np.ndarray) -> np.ndarray:
        """Return whether each mix keeps to the caps of its parts."""
        return np.asarray((mixes <= (self.caps or self.most)).all(axis=1))

    def rows(self, mixed: np.ndarray | None = None) -> np.ndarray:
        """List the configurations. Options that allow mixing use only `mixed`, if given."""
        if self.only:
            return with_option(np.array([self.only]), self.options[0])
        listed = {
            mixes: mixed if mixes and mixed is not None else all_mixes(*self[:3], mixes, self.caps)
            for mixes in {option.mixes for option in self.options}
        }
        nothing = np.zeros((int(self.optional), self.types), np.int8)
        return np.concatenate(
            [with_option(np.concatenate([listed[o.mixes], nothing]), o) for o in self.options]
        )


Caps = tuple[int, ...] | None


def count_mixes(types: int, least: int, most: int, mixing: bool, caps: Caps = None) -> int:
    """Count the mixes of `least` to `most` units of so many types of part."""
    if not mixing:
        return sum(max(min(cap, most) - least + 1, 0) for cap in caps or [most] * types)
    if caps is None:
        return comb(most + types, types) - comb(least - 1 + types, types)
    ways = [1] + [0] * most  # by number of units, the mixes of the parts so far
    for cap in caps:
        ways = [sum(ways[max(units - cap, 0) : units + 1]) for units in range(most + 1)]
    return sum(ways[least:])


def all_mixes(types: int, least: int, most: int, mixing: bool, caps: Caps = None) -> np.ndarray:
    """List the mixes of `least` to `most` units of so many types of part, one to a row."""
    if not mixing:
        sizes = np.arange(least, most + 1, dtype=np.int8)
        mixes = (sizes[:, None, None] * np.eye(types, dtype=np.int8)).reshape(-1, types)
        return mixes[(mixes <= caps).all(axis=1)] if caps else mixes
    mixes = np.empty((count_mixes(types, least, most, mixing, caps), types), np.int8)
    _count_up(*_with_caps(np.zeros((types, 0)), np.zeros(0), caps), least, most, mixes, 2**62)
    return mixes


def mixes_within(
    ticks: np.ndarray, room: np.ndarray, least: int, most: int, cap: int, caps: Caps = None
) -> np.ndarray | None:
    """List the mixes that fit `room`, and perhaps others. Return None if there are over `cap`.

    `ticks` is what one unit uses, by part and resource.
    """
    monotone = (ticks >= 0).all(axis=0)  # in these resources, more units never use less
    types = len(ticks)
    mixes = np.empty((min(count_mixes(types, least, most, True, caps), cap), types), np.int8)
    steps = 50 * len(mixes) + 20_000_000  # mixes of too few units take steps too
    count = _count_up(
        *_with_caps(ticks[:, monotone], room[monotone], caps), least, most, mixes, steps
    )
    return mixes[:count] if count >= 0 else None


def _with_caps(ticks: np.ndarray, room: np.ndarray, caps: Caps) -> tuple[np.ndarray, np.ndarray]:
    """Add each part's cap to `ticks` and `room`, as a resource that only that part uses."""
    if caps:
        ticks, room = np.hstack([ticks, np.eye(len(caps))]), np.append(room, caps)
    return np.ascontiguousarray(ticks), room


@compiled
def _count_up(
    ticks: np.ndarray, room: np.ndarray, least: int, most: int, mixes: np.ndarray, steps: int
) -> int:
    """Fill `mixes` with the mixes that fit `room`, and return their number.

    It counts like an odometer that turns over once its digits add up to `most`, or fill the room.
    It returns -1 if it runs out of rows or of `steps`.
    """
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
    """Build the undominated mixes of 0, 1, ... `most` units, for a catalogue too wide to list.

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


def grow_capped_mixes(
    caps: tuple[int, ...],
    most: int,
    merits: Callable[[np.ndarray], np.ndarray],
    promising: Callable[[np.ndarray, int], np.ndarray],
) -> list[np.ndarray]:
    """Build the undominated mixes of 0, 1, ... `most` units, where parts have caps.

    A mix that has used up a part cannot stand in for one that has not. So the parts are taken in
    turn, and mixes are compared only while both can still gain all of the remaining parts.
    """
    none = np.zeros((0, len(caps)), np.int8)
    levels = [np.zeros((1, len(caps)), np.int8), *[none] * most]
    for part, cap in enumerate(caps):
        unit = np.eye(len(caps), dtype=np.int8)[part]
        for units in range(most, 0, -1):
            checkpoint()
            mixes = np.concatenate(
                [levels[units - n] + n * unit for n in range(min(cap, units) + 1)]
            )
            if len(mixes) > MAX_CANDIDATES:
                raise LimitError(
                    f"A subsystem of {len(caps)} parts has over {MAX_CANDIDATES:,} candidate mixes "
                    f"of {units} units. Lower max_units, or turn mixing off."
                )
            mixes = mixes[promising(mixes, units)]
            levels[units] = mixes[undominated(merits(mixes))] if len(mixes) else mixes
    return levels


def with_option(mixes: np.ndarray, option: Option) -> np.ndarray:
    """Turn mixes into configurations that all have the same repairmen and standby."""
    rows = np.empty((len(mixes), mixes.shape[1] + 2), np.int8)
    rows[MIX], rows[REPAIRMEN], rows[STANDBY] = mixes, option.repairmen, option.standby
    return rows


def with_options(mixes: np.ndarray, options: tuple[Option, ...], chosen: np.ndarray) -> np.ndarray:
    """Turn mixes into configurations, each with the option whose index is in `chosen`."""
    extras = np.array([(option.repairmen, option.standby) for option in options])
    return np.column_stack([mixes, extras[chosen]]).astype(np.int8)
