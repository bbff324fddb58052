"""Menus: for each subsystem, the configurations on offer with their terms."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from rap_exp.laws.law import MIX

CACHE_BYTES = 500_000_000
CACHE_ITEMS = 64
T = TypeVar("T", bound=tuple)


class Terms(NamedTuple):
    """What each of some configurations adds to a design's merit and usage."""

    value: np.ndarray  # log-reliability, less half the spread
    spread: np.ndarray  # the variance of the log-reliability; 0 except for a risk bound
    usage: np.ndarray  # in ticks, by resource


class Menus(NamedTuple):
    """All menus, end to end. Subsystem i has the entries from start[i] up to start[i + 1].

    A row of `rows[i]` is a configuration: the units of each part, then the repairmen, then 1
    for spares on standby.
    """

    start: np.ndarray
    value: np.ndarray
    spread: np.ndarray
    usage: np.ndarray
    units: np.ndarray
    rows: tuple[np.ndarray, ...]

    @classmethod
    def join(cls, rows: Sequence[np.ndarray], terms: Sequence[Terms]) -> "Menus":
        """Make menus from each subsystem's configurations and their terms."""
        start = np.zeros(len(rows) + 1, np.int64)
        np.cumsum([len(each) for each in rows], out=start[1:])
        value, spread, usage = (np.concatenate(column) for column in zip(*terms, strict=True))
        distinct = {id(each): each for each in rows}  # subsystems of one shape share their rows
        totals = {key: each[MIX].sum(axis=1, dtype=np.int8) for key, each in distinct.items()}
        units = np.concatenate([totals[id(each)] for each in rows])
        return cls(start, value, spread, usage, units, tuple(rows))

    def terms(self, subsystem: int) -> Terms:
        """Return the terms of one subsystem's entries."""
        entries = slice(self.start[subsystem], self.start[subsystem + 1])
        return Terms(self.value[entries], self.spread[entries], self.usage[entries])

    def row(self, subsystem: int, entry: int) -> np.ndarray:
        """Return the configuration of an entry, whose index is among all entries."""
        return np.asarray(self.rows[subsystem][entry - self.start[subsystem]])


_cache: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()


def cached(key: Hashable, build: Callable[[], T], afresh: bool = False) -> T:
    """Return a tuple of arrays from this process's cache, and build it if it is missing.

    All seeds and budgets share the cache. With `afresh`, the tuple is built again.
    """
    if afresh or key not in _cache:
        built = build()
        _cache[key] = built, sum(getattr(array, "nbytes", 0) for array in built)
        while len(_cache) > CACHE_ITEMS or (
            len(_cache) > 2 and sum(size for _, size in _cache.values()) > CACHE_BYTES
        ):
            _cache.popitem(last=False)
    _cache.move_to_end(key)
    found: T = _cache[key][0]
    return found


def cached_or_none(key: Hashable) -> Any:
    """Return what the cache holds under this key, or None."""
    return _cache[key][0] if key in _cache else None


def clear_cache() -> None:
    """Forget all cached menus."""
    _cache.clear()
