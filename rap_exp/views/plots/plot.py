"""The description of a plot, independent of any drawing library.

All its text is plain, and each renderer makes its library show the text literally.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from rap_exp.views.plots.axes import PlotAxis
from rap_exp.views.plots.style import MarkStyle

Numbers = Any  # a list, an array or a data frame's column


class Line(NamedTuple):
    """A line through some points. A named line is in the legend, and carries a few markers."""

    x: Numbers
    y: Numbers
    look: MarkStyle
    name: str = ""
    stepped: bool = False
    weight: float = 1.0


class Band(NamedTuple):
    """A shaded band between a low and a high curve."""

    x: Numbers
    low: Numbers
    high: Numbers
    look: MarkStyle
    name: str  # the name of the line that the band belongs to
    stepped: bool = False

    def outline(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the x and y of the polygon around the band."""
        x, low, high = (np.asarray(values, float) for values in (self.x, self.low, self.high))
        if self.stepped:
            x, low, high = x.repeat(2)[1:], low.repeat(2)[:-1], high.repeat(2)[:-1]
        return np.r_[x, x[::-1]], np.r_[low, high[::-1]]


class Markers(NamedTuple):
    """Markers at some points, with optional hover text for each."""

    x: Numbers
    y: Numbers
    look: MarkStyle
    name: str = ""
    size: float = 1.0
    hover: Sequence[str] = ()
    label: str = ""  # text printed to the right of the first point


class Contours(NamedTuple):
    """A filled contour map of z over a grid of x and y, with a titled colour bar."""

    x: Numbers
    y: Numbers
    z: np.ndarray
    title: str


class HeatMap(NamedTuple):
    """A grid of coloured cells with a titled colour bar. `z[row, column]` is NaN for a blank."""

    z: np.ndarray
    title: str


Mark = Line | Band | Markers | Contours | HeatMap


@dataclass
class Plot:
    """A figure: its two axes, and the marks drawn between them."""

    name: str  # the stem of its file names
    x: PlotAxis
    y: PlotAxis
    marks: list[Mark] = field(default_factory=list)
    lines: float = 17  # the height of the plotting area, in lines of text
    width: Literal["half", "full"] = "half"  # how much of a wide screen it takes

    @property
    def legend(self) -> list[Line | Markers]:
        """The marks that appear in the legend, which are the named lines and points."""
        return [mark for mark in self.marks if isinstance(mark, Line | Markers) and mark.name]

    def x_labels(self, characters: int) -> dict[float, list[str]]:
        """Return the lines of the x axis's labels by position, such that no two collide.

        `characters` is how many fit across the whole figure. Words are broken into lines. Of
        numbers that would still touch, the later is left out.
        """
        ticks = dict(sorted((self.x.ticks or {}).items()))
        y_labels = (self.y.ticks or {0: "0.0000"}).values()
        characters -= min(max(map(len, y_labels)), 24) + 5
        characters -= 13 * any(isinstance(mark, Contours | HeatMap) for mark in self.marks)
        if len(ticks) < 2:
            return {place: [label] for place, label in ticks.items()}
        places = np.array([*(self.x.ends or (min(ticks), max(ticks))), *ticks])
        low, high, *scaled = np.log(places) if self.x.log else places
        centres = characters * (np.array(scaled) - low) / abs(high - low)
        room = max(int(np.diff(centres).min()) - 1, 4)
        labels, last_end = {}, -np.inf
        for centre, (place, label) in zip(centres, ticks.items(), strict=True):
            lines = wrap_label(label, room) if re.search(r"[^\W\d]{2}", label) else [label]
            half_width = max(map(len, lines)) / 2
            if centre - half_width >= last_end + 0.5:
                labels[place], last_end = lines, centre + half_width
        return labels

    def marker_indices(self, line: Line) -> list[int]:
        """Return the indices of the points at which a line carries markers.

        They are evenly spaced along the x axis, and offset from the markers of the other lines.
        """
        if not line.name or not line.look.symbol or len(line.x) == 0:
            return []
        x = np.log(np.asarray(line.x, float)) if self.x.log else np.asarray(line.x, float)
        offset = [mark.name for mark in self.legend].index(line.name) / len(self.legend)
        wanted = x[0] + (x[-1] - x[0]) * (np.arange(3) + 0.2 + 0.8 * offset) / 3
        return sorted({int(np.abs(x - position).argmin()) for position in wanted})


def wrap_label(label: str, width: int) -> list[str]:
    """Split a label into up to four lines of at most `width` characters, eliding any more.

    A word too long for one line is broken at its punctuation, if it has any.
    """
    lines = [""]
    for word in label.split():
        parts = [word] if len(word) <= width else re.split(r"(?<=[=_])|(?<=[a-z]\.)|(?=\()", word)
        pieces = [part[n : n + width] for part in parts for n in range(0, len(part), width)]
        for piece in (f" {pieces[0]}", *pieces[1:]):
            if len((lines[-1] + piece).strip()) > width:
                lines.append("")
            lines[-1] = (lines[-1] + piece).strip()
    return lines if len(lines) <= 4 else [*lines[:2], "…", lines[-1]]
