"""The probability distribution of the total capacity of independent units.

A distribution is a sorted list of totals with their probabilities, and adding a unit merges that
list with a shifted copy of itself. Capacities are whole numbers, so equal totals always merge, and
totals are cut off at the highest demand. This is the universal generating function of Ushakov and
Levitin, or the capacity outage table of power systems.
"""

import math
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from rap_exp.errors import LimitError
from rap_exp.runtime.clock import checkpoint
from rap_exp.runtime.compiling import compiled, inlined

MAX_TOTALS = 4_000_000
_DIGITS = 12  # of the highest demand, to which capacities are counted
_STORED_TOTALS = 8_000_000  # of partial mixes, kept for the next mix to build on
_MERGES_PER_CALL = 10_000_000
_OVERFLOW = -1


class CapacitySums:
    """One subsystem's capacities in whole steps, and the chances that its mixes reach a total.

    Attributes:
        weights: Each part's capacity in steps. It is rounded up in the twelfth digit of the highest
            demand, so that three units of 33.33... meet a demand of 100.
        ceiling: The steps that meet the highest demand. No total is counted beyond it.
        step: The capacity of one step.
    """

    def __init__(self, subsystem: str, capacities: Sequence[float], peak: float) -> None:
        self.subsystem, self._decimals = subsystem, _DIGITS - math.floor(math.log10(peak))
        fine = [math.ceil(self._scaled(capacity)) for capacity in capacities]
        top = math.floor(self._scaled(peak))
        self._stride = math.gcd(*(weight for weight in fine if weight < top)) or top
        self.step = float(Decimal(self._stride).scaleb(-self._decimals))
        self.ceiling = self.steps_for(peak)
        self.weights = np.array([w // self._stride if w < top else self.ceiling for w in fine])

    def _scaled(self, amount: float) -> Decimal:
        """Convert a capacity to the decimal steps in which totals are counted exactly."""
        return Decimal(f"{amount:.15g}").scaleb(self._decimals)

    def steps_for(self, demand: float) -> int:
        """Return the fewest steps of capacity that meet a demand."""
        return max(-(-math.floor(self._scaled(demand)) // self._stride), int(demand > 0))

    def chances(
        self, mixes: np.ndarray, works: np.ndarray, fails: np.ndarray, needed: np.ndarray
    ) -> np.ndarray:
        """Return the probabilities of reaching, and of missing, each total: by mix and total.

        `needed` is in steps, in ascending order. `works` and `fails` are a unit's probabilities,
        by part or by mix and part.
        """
        mixes = np.array(mixes, np.int16, order="C")
        works, fails = (np.array(each, float, ndmin=2, order="C") for each in (works, fails))
        units = int(mixes.sum(axis=1).max(initial=0))
        result = np.empty((2, len(mixes), len(needed)))
        done, room = 0, min(self.ceiling + 1, 2 ** min(units, 18))
        while done < len(mixes):
            reuses = len(mixes) > len(works) and (units + 1) * room <= _STORED_TOTALS
            shape = (units + 2 if reuses else 2, room)
            checkpoint(16 * math.prod(shape))
            lists = np.empty(shape, np.int64), np.empty(shape)
            reached = _fill_chances(
                mixes, self.weights, works, fails, self.ceiling, needed, *lists, result, done
            )
            if reached == _OVERFLOW:
                self._check_size(room + 1)
                room = min(16 * room, MAX_TOTALS)
            done = max(done, reached)
        return result

    def totals(self, mix: np.ndarray) -> np.ndarray:
        """Return the totals in steps, in ascending order, that a mix's working units can have.

        For a large fleet, which has nearly all of them, it returns every step up to the ceiling.
        """
        if 10_000 < self.ceiling < min(math.prod(n + 1 for n in mix.tolist()), MAX_TOTALS):
            return np.arange(self.ceiling + 1)
        totals = np.zeros(1, np.int64)
        for weight in self.weights.repeat(mix):
            checkpoint()
            both = np.concatenate([totals, np.minimum(totals + weight, self.ceiling)])
            both.sort(kind="stable")  # which merges two sorted runs in linear time
            totals = both[np.append(True, both[1:] != both[:-1])]
            self._check_size(len(totals))
        return totals

    def _check_size(self, totals: int) -> None:
        """Raise LimitError if the capacities have too many distinct totals."""
        if totals > MAX_TOTALS:
            raise LimitError(
                f"Subsystem {self.subsystem!r}: its capacities add up in more ways than the "
                f"limit of {MAX_TOTALS:,}. Round them, or lower max_units."
            )


@compiled
def _fill_chances(
    mixes: np.ndarray,
    weights: np.ndarray,
    works: np.ndarray,
    fails: np.ndarray,
    ceiling: int,
    needed: np.ndarray,
    totals: np.ndarray,
    masses: np.ndarray,
    result: np.ndarray,
    first: int,
) -> int:
    """Fill `result` for some mixes from `first` on, and return the next mix, or `_OVERFLOW`.

    Row d of `totals` and `masses` holds the distribution of a mix's first d units, which the next
    mix reuses if it begins with the same ones. With only two rows, they are used in turn instead.
    """
    rows, merges, stored = len(totals), 0, 0
    sizes, part_at = np.ones(rows, np.int64), np.empty(rows, np.int64)
    for mix in range(first, len(mixes)):
        if merges > _MERGES_PER_CALL:
            return mix
        totals[0, 0], masses[0, 0], sizes[0] = 0, 1.0, 1
        depth, own = 0, min(mix, len(works) - 1)
        for part in range(len(weights) - 1, -1, -1):  # listed mixes differ in their first parts
            for _ in range(mixes[mix, part]):
                old, new = depth % rows, (depth + 1) % rows
                if depth >= stored or part_at[old] != part:
                    unit = weights[part], works[own, part], fails[own, part]
                    sizes[new] = _add_unit(totals, masses, old, new, sizes[old], unit, ceiling)
                    if sizes[new] == _OVERFLOW:
                        return _OVERFLOW
                    part_at[old], stored = part, depth + 1 if rows > 2 else 0
                    merges += sizes[new]
                depth += 1
        row = depth % rows
        below, n = 0.0, 0
        for level in range(len(needed)):
            while n < sizes[row] and totals[row, n] < needed[level]:
                below, n = below + masses[row, n], n + 1
            result[1, mix, level] = below
        above, n = 0.0, sizes[row] - 1
        for level in range(len(needed) - 1, -1, -1):
            while n >= 0 and totals[row, n] >= needed[level]:
                above, n = above + masses[row, n], n - 1
            result[0, mix, level] = above
    return len(mixes)


@inlined
def _add_unit(
    totals: np.ndarray,
    masses: np.ndarray,
    old: int,
    new: int,
    size: int,
    unit: tuple[int, float, float],
    ceiling: int,
) -> int:
    """Write row `old`'s distribution with one more unit to row `new`, and return its size."""
    weight, works, fails = unit
    if_failed = if_working = count = 0
    while if_working < size:
        total, mass = min(totals[old, if_working] + weight, ceiling), 0.0
        if if_failed < size and totals[old, if_failed] <= total:
            total, mass = totals[old, if_failed], masses[old, if_failed] * fails
            if_failed += 1
        while if_working < size and min(totals[old, if_working] + weight, ceiling) == total:
            mass += masses[old, if_working] * works
            if_working += 1
        if count == totals.shape[1]:
            return _OVERFLOW
        totals[new, count], masses[new, count] = total, mass
        count += 1
    return count
