"""Drawing a plot in Matplotlib, one journal column wide and legible when printed in grey."""

import io
import logging
import math
import warnings
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from rap_exp.views.plots.axes import PlotAxis
from rap_exp.views.plots.plot import Band, Contours, HeatMap, Line, Mark, Plot, wrap_label

WIDTH_INCHES = 3.5  # the width of a figure: 89 mm
SUFFIXES = ("pdf", "svg")
_LINE_INCHES, _MAX_HEIGHT_INCHES = 0.115, 9.0
_MAX_LUMINANCE = 0.45
_TITLE_CHARS, _LABEL_CHARS, _LEGEND_CHARS = 46, 24, 52  # the characters that fit on a line of each
_FIGURE_CHARS = 51  # the digits that fit across a figure
_STYLE: Any = {
    "font.size": 7.5,
    "axes.labelsize": 8,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "text.parse_math": False,
    "pdf.fonttype": 42,  # TrueType, since publishers refuse Type 3 fonts
    "svg.hashsalt": "rap-exp",
}
_NO_DATE = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
_DASHES = {
    "solid": (),
    "dash": (4, 2),
    "dot": (1, 1.5),
    "dashdot": (4, 1.5, 1, 1.5),
    "longdash": (8, 2.5),
    "longdashdot": (8, 1.5, 1, 1.5, 1, 1.5),
}
_SYMBOLS = {
    "": "none",
    "circle": "o",
    "square": "s",
    "diamond": "D",
    "cross": "P",
    "x": "X",
    "star": "*",
    "pentagon": "p",
    "hexagon": "h",
    "diamond-tall": "d",
    "triangle-up": "^",
    "triangle-down": "v",
    "triangle-left": "<",
    "triangle-right": ">",
}


def render_for_print(plot: Plot) -> dict[str, bytes]:
    """Draw a plot for print, and return the contents of its PDF and SVG files by suffix."""
    files = {}
    with warnings.catch_warnings(record=True) as caught, matplotlib.rc_context():
        warnings.simplefilter("always")
        matplotlib.rcdefaults()  # a user's own settings could pass names to TeX as markup
        matplotlib.rcParams.update(_STYLE)
        figure = _build_figure(plot)
        for suffix in SUFFIXES:
            figure.savefig(buffer := io.BytesIO(), format=suffix, metadata=_NO_DATE[suffix])
            files[suffix] = buffer.getvalue()
    if any("missing from font" in str(warning.message) for warning in caught):
        logging.getLogger(__name__).warning("The font lacks letters of a name in %s.", plot.name)
    return files


def _build_figure(plot: Plot) -> Figure:
    """Build the Matplotlib figure of a plot, tall enough for its labels and legend."""
    labels = [_wrap(label, _LABEL_CHARS) for label in (plot.y.ticks or {}).values()]
    tallest = max((label.count("\n") + 1 for label in labels), default=1)
    lines = max(plot.lines, len(labels) * 1.2 * tallest + 2 * (tallest - 1))
    names = [_wrap(mark.name, _LEGEND_CHARS - 8) for mark in plot.legend]
    columns = max(min(_LEGEND_CHARS // (max(map(len, names), default=0) + 8), len(names)), 1)
    legend_rows = math.ceil(sum(name.count("\n") + 1 for name in names) / columns)
    height = min(_LINE_INCHES * (lines + 4 + 1.4 * legend_rows), _MAX_HEIGHT_INCHES)
    figure = Figure((WIDTH_INCHES, height), layout="constrained")
    axes = figure.add_subplot(axisbelow=True)
    drawn = [(mark, _draw(axes, plot, mark)) for mark in plot.marks]
    x_ticks = {place: "\n".join(lines) for place, lines in plot.x_labels(_FIGURE_CHARS).items()}
    y_ticks = dict(zip(plot.y.ticks or {}, labels, strict=True))
    x_axis, y_axis = plot.x._replace(ticks=x_ticks), plot.y._replace(ticks=y_ticks)
    _set_axis(axes, "x", x_axis, _TITLE_CHARS - max(map(len, labels), default=0) // 2)
    _set_axis(axes, "y", y_axis, max(round(1.9 * lines), _LABEL_CHARS))
    if not any(isinstance(mark, HeatMap) for mark in plot.marks):
        axes.grid(color="0.9", linewidth=0.5)
    if names:
        handles = [line for mark, line in drawn if any(mark is entry for entry in plot.legend)]
        spacing: Any = {"handlelength": 3.2, "columnspacing": 1, "handletextpad": 0.4}
        figure.legend(
            handles, names, loc="outside upper center", ncols=columns, frameon=False, **spacing
        )
    return figure


def _wrap(label: str, width: int) -> str:
    """Return a label with line breaks, so that no line exceeds `width` characters."""
    return "\n".join(wrap_label(label, width))


def _set_axis(axes: Axes, which: str, axis: PlotAxis, width: int) -> None:
    """Apply an axis to the "x" or "y" side of `axes`, with its title wrapped at `width`."""
    axes.set(**{f"{which}label": _wrap(axis.title, width)})
    if axis.log:
        axes.set(**{f"{which}scale": "log"})
    target = getattr(axes, f"{which}axis")
    if axis.ticks:
        target.set_ticks(list(axis.ticks), list(axis.ticks.values()))
        target.set_ticks([], minor=True)
    else:
        axes.locator_params(axis=which, nbins=4)  # type: ignore[arg-type]
    if axis.ends:
        axes.set(**{f"{which}lim": axis.ends})


def _darken(colour: str) -> tuple[float, ...]:
    """Return a colour as RGB, darkened enough that a thin line still shows in grey."""
    rgb = np.array(to_rgb(colour))
    return tuple(rgb * min(1, _MAX_LUMINANCE / max(rgb @ [0.3, 0.59, 0.11], 1e-9)))


def _draw(axes: Axes, plot: Plot, mark: Mark) -> Any:
    """Draw one mark of a plot, and return its Matplotlib artist for the legend."""
    if isinstance(mark, Contours):
        filled = axes.contourf(mark.x, mark.y, mark.z, levels=8, cmap="cividis")
        return axes.figure.colorbar(filled, label=_wrap(mark.title, _LABEL_CHARS + 4))
    if isinstance(mark, HeatMap):
        edges = (np.arange(size + 1) - 0.5 for size in mark.z.shape[::-1])
        cells = axes.pcolormesh(*edges, np.ma.masked_invalid(mark.z), cmap="cividis")
        return axes.figure.colorbar(cells, label=_wrap(mark.title, _LABEL_CHARS + 4))
    look = mark.look
    if isinstance(mark, Band):
        return axes.fill(*mark.outline(), color=look.colour, alpha=0.15, linewidth=0)
    x, y = np.asarray(mark.x, float), np.asarray(mark.y, float)
    style: dict[str, Any] = {"color": _darken(look.colour), "marker": _SYMBOLS[look.shape]}
    style["markeredgewidth"] = 0.6
    if look.fill != look.colour:
        style["markerfacecolor"] = look.fill
    if isinstance(mark, Line):
        style |= {"linewidth": 1.1 * mark.weight, "linestyle": (0, _DASHES[look.dash])}
        style |= {"drawstyle": "steps-post" if mark.stepped else "default"}
        return axes.plot(x, y, markevery=plot.marker_indices(mark), markersize=4.5, **style)[0]
    if mark.label:
        place = float(x[0]), float(y[0])
        axes.annotate(mark.label, place, (5, 0), textcoords="offset points", va="center")
    return axes.plot(x, y, linestyle="none", markersize=4 * mark.size, clip_on=False, **style)[0]
