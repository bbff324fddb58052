"""Figures of one problem: its frontier, and a table's columns as lines."""

import pandas as pd
import plotly.graph_objects as go

from rap_exp.views.style import INK, blank, text

_LINES = (("#0072B2", "solid"), ("#E69F00", "dash"), ("#009E73", "dot"), ("#000000", "dashdot"))


def frontier_figure(points: pd.DataFrame, resources: int, objective: str) -> go.Figure:
    """From `frontier`'s rows, whose first columns are its one or two resources."""
    across = points.columns[0]
    if resources == 1:
        figure = blank(across, objective, 440)
        figure.add_scatter(
            x=points[across],
            y=points.objective,
            mode="lines+markers",
            line={"color": INK, "shape": "hv"},
            marker_size=6,
            name="",
        )
    else:
        figure = blank(across, points.columns[1], 560)
        bar = {"title": {"text": text(objective), "side": "right"}, "thickness": 14}
        figure.add_scatter(
            x=points[across],
            y=points.iloc[:, 1],
            mode="markers",
            marker={
                "color": points.objective,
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
    """Each later column against the first. The markers nest, so that equal columns all show."""
    figure = blank(rows.columns[0], quantity, 440)
    for n, column in enumerate(rows.columns[1:]):
        colour, dash = _LINES[n % len(_LINES)]
        figure.add_scatter(
            x=rows.iloc[:, 0],
            y=rows[column],
            name=text(column),
            mode="lines+markers",
            line={"color": colour, "dash": dash},
            marker={"symbol": "circle-open", "size": 18 - 4 * (n % len(_LINES))},
        )
    return figure
