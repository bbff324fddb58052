"""The review's two charts, as SVG that needs no script and prints as it shows."""

import io
import re
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from rap_exp.views.design.diagram.drawing import shorten
from rap_exp.views.design.trade_off import TradeOff

_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "rap-exp",  # or the ids in a chart would be random
    "font.family": "sans-serif",
    "font.sans-serif": ["Helvetica", "Arial", "DejaVu Sans"],
    "font.size": 9,
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
}
# The colour, marker, dash and marker size of the design under review, and of the one compared with
# it.
_DESIGN_STYLES = (("#D55E00", "*", "-", 13), ("#222222", "o", "--", 6))


def frontier_chart(curve: TradeOff) -> str:
    """Return an SVG chart of a frontier's proven optima, with up to two designs marked on it."""
    x_title, y_title, log, points, marked = curve
    with rc_context(_STYLE):
        axes = _new_axes(x_title, y_title)
        axes.plot(
            *points.T,
            "o-",
            color="#0072B2",
            ms=2.5,
            lw=1,
            label="proven optima",
        )
        for (name, point), (colour, marker, _, size) in zip(
            marked.items(), _DESIGN_STYLES, strict=False
        ):
            axes.plot(*point, marker, color=colour, ms=size, label=name, clip_on=False)
        return _to_svg(axes, log)


def survival_chart(
    times: np.ndarray, curves: dict[str, np.ndarray], mission: float | None, x_title: str
) -> str:
    """Return an SVG chart of up to two designs' reliability over time.

    A dotted line marks the `mission` time, if there is one.
    """
    with rc_context(_STYLE):
        axes = _new_axes(x_title, "reliability")
        for (name, values), (colour, _, dash, _) in zip(
            curves.items(), _DESIGN_STYLES, strict=False
        ):
            axes.plot(times, values, dash, color=colour, label=name)
        if mission:
            axes.axvline(mission, color="#888888", ls=":", label="mission time")
        axes.set(xlim=(0, times[-1]), ylim=(0, 1.02))
        return _to_svg(axes, log=False)


def _new_axes(x_title: str, y_title: str) -> Axes:
    """Return the axes of a new chart with these titles."""
    axes = Figure(figsize=(7, 2.7), layout="constrained").subplots()
    axes.set(xlabel=shorten(re.sub(r"[\x00-\x1f]", " ", x_title), 60), ylabel=y_title)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:,.10g}"))
    return axes


def _to_svg(axes: Axes, log: bool) -> str:
    """Add the legend, make the y axis logarithmic if `log`, and return the chart as SVG."""
    if log:
        axes.set_yscale("log")
        low, high = axes.get_ylim()
        if high < 300 * low:
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"{y:.3g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
    axes.legend(loc="best")
    text = io.StringIO()
    figure = axes.get_figure(root=True)
    assert figure is not None
    figure.savefig(
        text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
    )
    return text.getvalue()[text.getvalue().index("<svg") :]
