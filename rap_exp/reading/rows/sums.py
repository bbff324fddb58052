"""Whether a row's figures are the total of other rows: a sum, a product or a combined MTBF."""

import math
from collections.abc import Callable
from itertools import accumulate
from typing import NamedTuple

from rap_exp.reading.figures import Figures
from rap_exp.reading.sheet import Line


class Match(NamedTuple):
    rows: int = 0  # that it totals
    agreeing: int = 0  # columns
    differing: int = 0
    digits: int = 0  # in the agreeing columns: few can agree by chance


_Way = tuple[Callable[[float], float], Callable[[float], float]]
_SUM: _Way = (lambda x: x, lambda x: x)
_HARMONIC: _Way = (lambda x: 1 / x if x else 0.0, lambda x: 1 / x if x else 0.0)
_PRODUCT: _Way = (lambda x: math.log(x) if x > 0 else -1e3, lambda x: math.exp(min(x, 0)))
_UNION: _Way = (lambda x: _PRODUCT[0](1 - x), lambda x: -math.expm1(min(x, 0)))
_WAYS = {
    "mtbf": (_HARMONIC, _SUM),
    **dict.fromkeys(("reliability", "period_reliability", "availability"), (_PRODUCT,)),
    **dict.fromkeys(("failure_probability", "unavailability"), (_UNION, _SUM)),
}


class Sums:
    """Running sums of the parts so far, so that any run of them is totalled in one step."""

    def __init__(self, figures: Figures, positions: list[int]) -> None:
        self.figures, self.positions = figures, positions
        self.parts: list[Line] = []
        self._sums: dict[tuple[int, _Way], list[float]] = {}

    def match(self, line: Line, starts: set[int], mean: bool = False, every: bool = False) -> Match:
        """How well a row totals the parts from any of `starts` on. With `every`, wholly or not."""
        found = [
            self._match(line, start, mean, every) for start in starts if start < len(self.parts)
        ]
        return max(found, key=lambda m: (m.agreeing - m.differing, m.rows), default=Match())

    def _match(self, line: Line, start: int, mean: bool, every: bool) -> Match:
        rows, agreeing, differing, digits = len(self.parts) - start, 0, 0, 0
        for position in self.positions:
            if not (value := self.figures.rough(line, position)):
                continue
            if self._agrees(line, position, value, start, mean):
                agreeing += 1
                digits += self.figures.digits(line, position)
            elif every:
                return Match(rows, 0, 1)
            else:
                differing += 1
        return Match(rows, agreeing, differing, digits)

    def _agrees(self, line: Line, position: int, value: float, start: int, mean: bool) -> bool:
        meaning = self.figures.columns.headings[position].meaning
        for way in (_SUM,) if mean else _WAYS.get(meaning, (_SUM,)):
            sums = self._running(position, way)
            total = way[1](sums[-1] - sums[start]) / (len(self.parts) - start if mean else 1)
            gap = abs(total - value)
            if gap <= 0.05 * abs(value):
                size = min(abs(value), 1 - value) if way is _PRODUCT else abs(value)
                rounded = self.figures.rounding(line, position) * abs(value)
                exact = way is _SUM and not mean and total.is_integer()
                if gap <= (1e-9 * size if exact else min(2 * rounded + size / 2000, size / 100)):
                    return True
        return False

    def _running(self, position: int, way: _Way) -> list[float]:
        sums = self._sums.setdefault((position, way), [0.0])
        values = (self.figures.rough(line, position) for line in self.parts[len(sums) - 1 :])
        terms = (0.0 if value is None else way[0](value) for value in values)
        sums += accumulate(terms, initial=sums.pop())
        return sums
