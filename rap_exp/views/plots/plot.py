"""What a figure holds. Its text is plain, and each drawing library is made to show it as it is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from rap_exp.views.plots.axes import Axis
from rap_exp.views.plots.style import Look

Numbers = Any  # a list, an array or a column


class Line(NamedTuple):
    """One with a name stands in the legend, and carries its marker at a few points."""

    x: Numbers
    y: Numbers
    look: Look
    name: str = ""
    stepped: bool = False
    weight: float = 1.0


class Band(NamedTuple):
    x: Numbers
    low: Numbers
    high: Numbers
    look: Look
    name: str  # of the line that it belongs to
    stepped: bool = False

    def outline(self) -> tuple[np.ndarray, np.ndarray]:
        x, low, high = (np.asarray(each, float) for each in (self.x, self.low, self.high))
        if self.stepped:
            x, low, high = x.repeat(2)[1:], low.repeat(2)[:-1], high.repeat(2)[:-1]
        return np.r_[x, x[::-1]], np.r_[low, high[::-1]]


class Points(NamedTuple):
    x: Numbers
    y: Numbers
    look: Look
    name: str = ""
    size: float = 1.0
    hover: Sequence[str] = ()
    label: str = ""  # printed to the right of the first


class Contours(NamedTuple):
    x: Numbers
    y: Numbers
    z: np.ndarray
    title: str


Mark = Line | Band | Points | Contours


@dataclass
class Plot:
    name: str  # of its files
    x: Axis
    y: Axis
    marks: list[Mark] = field(default_factory=list)
    lines: float = 17  # the height between its axes, in lines of text
    width: Literal["half", "full"] = "half"  # of a wide screen

    @property
    def legend(self) -> list[Line | Points]:
        return [mark for mark in self.marks if isinstance(mark, Line | Points) and mark.name]

    def marked(self, line: Line) -> list[int]:
        """Where a line carries markers: evenly along the axis, and not where the others do."""
        if not line.name or not line.look.symbol or len(line.x) == 0:
            return []
        x = np.log(np.asarray(line.x, float)) if self.x.log else np.asarray(line.x, float)
        place = [mark.name for mark in self.legend].index(line.name) / len(self.legend)
        wanted = x[0] + (x[-1] - x[0]) * (np.arange(3) + 0.2 + 0.8 * place) / 3
        return sorted({int(np.abs(x - each).argmin()) for each in wanted})


def wrapped(label: str, width: int) -> list[str]:
    """In up to four lines. A word too long for one is broken at a sign, if it has any."""
    lines = [""]
    for word in label.split():
        parts = [word] if len(word) <= width else re.split(r"(?<=[=_])|(?<=[a-z]\.)|(?=\()", word)
        pieces = [part[n : n + width] for part in parts for n in range(0, len(part), width)]
        for piece in (f" {pieces[0]}", *pieces[1:]):
            if len((lines[-1] + piece).strip()) > width:
                lines.append("")
            lines[-1] = (lines[-1] + piece).strip()
    return lines if len(lines) <= 4 else [*lines[:2], "…", lines[-1]]
