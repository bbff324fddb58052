"""A tuning round's fitted surface, for each pair of factors."""

from itertools import combinations
from typing import Any

import numpy as np
import plotly.graph_objects as go

from rap_exp.tuning.factors import Factor
from rap_exp.views.style import INK, blank, text

_LEVELS = np.linspace(-1, 1, 41)
_BEST = {"symbol": "star", "size": 15, "color": "#D55E00", "line": {"color": "white", "width": 1}}


def contours(done: dict[str, Any], response: str) -> list[go.Figure]:
    """The other factors are held at the best point, which a star marks."""
    factors = [Factor(**each) for each in done["factors"]]
    best = done["best"]
    held = np.array([factor.coded(best[factor.name]) if best else 0.0 for factor in factors])

    def predict(coded: np.ndarray) -> np.ndarray:
        bend = ((coded @ np.array(done["curvature"])) * coded).sum(axis=-1)
        return np.asarray(done["constant"] + coded @ np.array(done["slope"]) + bend)

    if len(factors) == 1:
        figure = blank(factors[0].name, response, 320).update_layout(showlegend=False)
        figure.add_scatter(x=_values(factors[0]), y=predict(_LEVELS[:, None]), line_color=INK)
        return [figure.update_xaxes(_axis(factors[0]))]
    figures = []
    for a, b in combinations(range(len(factors)), 2):
        across, up = factors[a], factors[b]
        grid = np.tile(held, (len(_LEVELS), len(_LEVELS), 1))
        grid[..., a], grid[..., b] = np.meshgrid(_LEVELS, _LEVELS)
        figure = blank(across.name, up.name, 320).update_layout(showlegend=False)
        figure.add_contour(
            x=_values(across),
            y=_values(up),
            z=predict(grid),
            colorscale="Cividis",
            colorbar={"title": {"text": text(response), "side": "right"}, "thickness": 12},
        )
        if best:
            figure.add_scatter(
                x=[best[across.name]],
                y=[best[up.name]],
                marker=_BEST,
                cliponaxis=False,
                name="best",
            )
        figures.append(figure.update_xaxes(_axis(across)).update_yaxes(_axis(up)))
    return figures


def _values(factor: Factor) -> list[float]:
    return [factor.exact(level) for level in _LEVELS]


def _axis(factor: Factor) -> dict[str, Any]:
    ticks = [factor.value(level) for level in (-1, -0.5, 0, 0.5, 1)]
    ends = [factor.low, factor.high]
    return {
        "type": "log" if factor.log else "linear",
        "range": np.log10(ends) if factor.log else ends,
        "tickvals": ticks,
        "ticktext": [f"{tick:.3g}" for tick in ticks],
        "ticks": "outside",
    }
