"""Drawing a plot in Plotly, laid out so that it still fits a phone.

Figures are built as plain data, because Plotly's classes take longer than the rest of a report.
"""

import math
from collections.abc import Iterator
from importlib.resources import files
from typing import TYPE_CHECKING, Any

import numpy as np

from rap_exp.views.plots.axes import PlotAxis
from rap_exp.views.plots.plot import Band, Contours, HeatMap, Line, Mark, Plot, wrap_label
from rap_exp.views.plots.style import escape_label, plotly_layout

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_LINE_PIXELS = 16
# Plotly does not wrap text. So many characters fit on a line when the screen is 390 px wide.
_TITLE_CHARS, _LABEL_CHARS, _LEGEND_CHARS = 37, 18, 34
_FIGURE_CHARS = 46
_AT_THE_TOP = {"xref": "container", "yref": "container", "y": 1, "yanchor": "top"}


def plotly_script() -> str:
    """Return the text of plotly.js, for a page that works offline."""
    return (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")


def as_json_data(value: Any) -> Any:
    """Convert arrays to lists, and numbers that are not finite to None, throughout a value."""
    if isinstance(value, dict):
        return {key: as_json_data(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return list(map(as_json_data, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def plotly_figure(plot: Plot) -> "Figure":
    """Return a plot as a Plotly figure."""
    from plotly.graph_objects import Figure

    return Figure(plotly_spec(plot)).update_layout(template="none")


def plotly_spec(plot: Plot) -> dict[str, Any]:
    """Return a plot's `data` and `layout` for Plotly, tall enough for its labels and legend."""
    labels = [_wrap(label, _LABEL_CHARS) for label in (plot.y.ticks or {}).values()]
    tallest = max((label.count("<br>") + 1 for label in labels), default=1)
    lines = max(plot.lines, len(labels) * (tallest + 0.3))
    widest = max((len(line) for label in labels for line in label.split("<br>")), default=4)
    title_width = _TITLE_CHARS - min(widest, _LABEL_CHARS)
    # On a phone, each entry of the legend may get a row to itself.
    outer_texts = [
        _wrap(plot.x.title, title_width),
        *(_wrap(m.name, _LEGEND_CHARS) for m in plot.legend),
    ]
    margins = 3.5 + 1.2 * sum(outer_text.count("<br>") + 1 for outer_text in outer_texts)
    layout = plotly_layout("", "", round(_LINE_PIXELS * (lines + margins)))
    layout["showlegend"] = bool(plot.legend)
    layout["legend"] |= _AT_THE_TOP | {"traceorder": "normal", "itemwidth": 40, "maxheight": 0.7}
    layout["margin"] |= {"l": 10, "r": 16}
    layout["xaxis"] |= _axis_layout(plot.x, title_width) | _x_ticks(plot) | {"tickangle": 0}
    layout["yaxis"] |= _axis_layout(plot.y, max(round(2.2 * lines), _LABEL_CHARS))
    return {"data": [t for mark in plot.marks for t in _traces(plot, mark)], "layout": layout}


def _wrap(label: str, width: int) -> str:
    """Return a label as escaped Plotly text, broken into lines of at most `width` characters."""
    return "<br>".join(map(escape_label, wrap_label(label, width)))


def _axis_layout(axis: PlotAxis, width: int) -> dict[str, Any]:
    """Return Plotly's layout for an axis, with its title wrapped at `width` characters."""
    layout: dict[str, Any] = {"title": {"text": _wrap(axis.title, width), "standoff": 10}}
    layout["type"] = "log" if axis.log else "linear"
    if axis.ends:
        layout["range"] = np.log10(axis.ends) if axis.log else axis.ends
    if axis.ticks:
        labels = [_wrap(label, _LABEL_CHARS) for label in axis.ticks.values()]
        layout |= {"tickvals": list(axis.ticks), "ticktext": labels}
    return layout


def _x_ticks(plot: Plot) -> dict[str, Any]:
    """Return Plotly's layout for the x axis's labels, which do not collide even on a phone."""
    labels = plot.x_labels(_FIGURE_CHARS)
    texts = ["<br>".join(map(escape_label, lines)) for lines in labels.values()]
    return {"tickvals": list(labels), "ticktext": texts} if labels else {}


def _traces(plot: Plot, mark: Mark) -> Iterator[dict[str, Any]]:
    """Yield the Plotly traces that draw one mark of a plot."""
    if isinstance(mark, Contours | HeatMap):
        bar = {"title": {"text": escape_label(mark.title), "side": "right"}, "thickness": 12}
        shading: dict[str, Any] = {"z": mark.z, "colorscale": "Cividis"}
        shading["colorbar"] = bar | {"exponentformat": "power"}
        if isinstance(mark, Contours):
            yield dict(shading, type="contour", x=mark.x, y=mark.y)
        else:
            yield dict(
                shading, type="heatmap", hovertemplate="%{z:.3g}<extra></extra>", xgap=1, ygap=1
            )
        return
    look = mark.look
    common: dict[str, Any] = {
        "name": _wrap(mark.name, _LEGEND_CHARS),
        "legendgroup": escape_label(mark.name),
    }
    common |= {"type": "scatter", "showlegend": False, "hoverinfo": "skip"}
    if isinstance(mark, Band):
        x, y = mark.outline()
        yield dict(common, x=x, y=y, mode="none", fill="toself", fillcolor=look.tint(0.15))
        return
    x, y = np.asarray(mark.x, float), np.asarray(mark.y, float)
    marker = {"color": look.fill, "symbol": look.shape or "circle", "size": 7}
    marker["line"] = {"color": look.colour, "width": 1.3}
    if isinstance(mark, Line):
        line = {"color": look.colour, "dash": look.dash, "width": 2 * mark.weight}
        line["shape"] = "hv" if mark.stepped else "linear"
        hover = "x+y+name" if mark.name else "skip"
        yield dict(common, x=x, y=y, mode="lines", line=line, hoverinfo=hover)
        if mark.name:  # a second trace, of unjoined markers, which the legend shows
            x, y = (
                np.c_[values, values * np.nan][plot.marker_indices(mark)].ravel()
                for values in (x, y)
            )
            mode = "lines+markers" if look.symbol else "lines"
            points = {"x": np.r_[x, np.nan], "y": np.r_[y, np.nan], "marker": marker}
            yield dict(common | points, mode=mode, line=line, showlegend=True)
        return
    yield dict(
        common | {"x": x, "y": y, "showlegend": bool(mark.name)},
        mode="markers+text" if mark.label else "markers",
        marker=marker | {"size": 7 * mark.size},
        text=[escape_label(mark.label)] if mark.label else None,
        textposition="middle right",
        hovertext=list(map(escape_label, mark.hover)),
        hoverinfo="text" if mark.hover else "x+y",
        cliponaxis=False,
    )
