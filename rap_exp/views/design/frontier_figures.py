"""Plotly figures of one problem: its frontier, and a table's columns as lines."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rap_exp.views.design.trade_off import TradeOff
from rap_exp.views.plots.style import MAIN_COLOUR, empty_figure, escape_label

_MARKERS = ({"symbol": "star", "size": 16, "color": "#D55E00"}, {"size": 10, "color": "#222222"})
_LINES = (("#0072B2", "solid"), ("#E69F00", "dash"), ("#009E73", "dot"), ("#000000", "dashdot"))


def trade_off_figure(curve: TradeOff) -> go.Figure:
    """Return a figure of a frontier's proven optima, with up to two designs marked on it."""
    figure = _step_figure(curve.x_title, curve.y_title, curve.points, curve.log)
    figure.update_traces(line_shape="linear")  # not steps: there may be more optima between
    for (name, (x, y)), marker in zip(curve.marked.items(), _MARKERS, strict=False):
        figure.add_scatter(x=[x], y=[y], mode="markers", marker=marker, name=name)
    figure.update_layout(legend={"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"})
    return figure.update_xaxes(exponentformat="none", separatethousands=True)


def _step_figure(x_title: str, y_title: str, points: np.ndarray, log: bool) -> go.Figure:
    """Return a figure of proven optima joined by steps, with a logarithmic y axis if `log`."""
    figure = empty_figure(x_title, y_title, 440).update_yaxes(type="log" if log else "linear")
    line = {"color": MAIN_COLOUR, "shape": "hv"}
    return figure.add_scatter(
        x=points[:, 0],
        y=points[:, 1],
        mode="lines+markers",
        line=line,
        marker_size=6,
        name="proven optima",
    )


def frontier_figure(points: pd.DataFrame, resources: int, objective: str) -> go.Figure:
    """Return a figure of the rows that `frontier` gives, with the objective named `objective`.

    The first `resources` columns are the resources. One resource gives a line of steps, and two
    give points coloured by the objective.
    """
    x_column, heights = points.columns[0], points.objective.to_numpy()
    if log := objective in ("reliability", "availability"):
        heights, objective = np.where(heights < 1, 1 - heights, np.nan), f"un{objective}"
    if resources == 1:
        figure = _step_figure(
            x_column, objective, np.column_stack([points[x_column], heights]), log
        )
    else:
        figure = empty_figure(x_column, points.columns[1], 560)
        bar: dict[str, Any] = {
            "title": {"text": escape_label(objective), "side": "right"},
            "thickness": 14,
        }
        if log and len(powers := np.unique(np.rint(np.log10(heights[heights > 0])))) > 1:
            bar |= {"tickvals": powers, "ticktext": [f"{10**power:g}" for power in powers]}
        figure.add_scatter(
            x=points[x_column],
            y=points.iloc[:, 1],
            mode="markers",
            marker={
                "color": np.log10(heights) if "tickvals" in bar else heights,
                "colorscale": "Cividis",
                "colorbar": bar,
                "size": 5 if len(points) > 500 else 9,
            },
            text=[f"{value:.10g}" for value in points.objective],
            name="",
        )
    return figure.update_layout(showlegend=False).update_xaxes(
        exponentformat="none", separatethousands=True
    )


def line_figure(rows: pd.DataFrame, quantity: str) -> go.Figure:
    """Return a figure of each later column against the first, with `quantity` on the y axis.

    The markers are rings of different sizes, so that equal columns all show.
    """
    figure = empty_figure(rows.columns[0], quantity, 440)
    for n, column in enumerate(rows.columns[1:]):
        colour, dash = _LINES[n % len(_LINES)]
        figure.add_scatter(
            x=rows.iloc[:, 0],
            y=rows[column],
            name=escape_label(column),
            mode="lines+markers",
            line={"color": colour, "dash": dash},
            marker={"symbol": "circle-open", "size": 18 - 4 * (n % len(_LINES))},
        )
    return figure
