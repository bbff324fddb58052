"""Contour plots of the response surface that a round of tuning fitted."""

from itertools import combinations
from typing import Any

import numpy as np

from rap_exp.tuning.factors import Factor
from rap_exp.views.plots.axes import PlotAxis
from rap_exp.views.plots.plot import Contours, Line, Markers, Plot
from rap_exp.views.plots.style import MAIN_COLOUR, MarkStyle

_LEVELS = np.linspace(-1, 1, 41)
_BEST_POINT_STYLE = MarkStyle("#D55E00", "star-open")


def contour_plots(tuning_round: dict[str, Any], response: str, name: str) -> list[Plot]:
    """Return a contour plot for each pair of factors, or one curve if there is a single factor.

    The other factors are held at the best point, which a star marks.

    Args:
        tuning_round: One round's record in tuning.json.
        response: The name of the quantity that was fitted.
        name: The prefix of the plots' names.
    """
    factors = [Factor(**fields) for fields in tuning_round["factors"]]
    best = tuning_round["best"]
    held = np.array([factor.coded(best[factor.name]) if best else 0.0 for factor in factors])

    def predict(coded: np.ndarray) -> np.ndarray:
        """Return the fitted quadratic's value at points given in coded levels, from -1 to 1."""
        quadratic = ((coded @ np.array(tuning_round["curvature"])) * coded).sum(axis=-1)
        return np.asarray(
            tuning_round["constant"] + coded @ np.array(tuning_round["slope"]) + quadratic
        )

    if len(factors) == 1:
        curve = Line(_grid_values(factors[0]), predict(_LEVELS[:, None]), MarkStyle(MAIN_COLOUR))
        return [
            Plot(f"{name}_{factors[0].name}", _factor_axis(factors[0]), PlotAxis(response), [curve])
        ]
    plots = []
    for a, b in combinations(range(len(factors)), 2):
        x_factor, y_factor = factors[a], factors[b]
        grid = np.tile(held, (len(_LEVELS), len(_LEVELS), 1))
        grid[..., a], grid[..., b] = np.meshgrid(_LEVELS, _LEVELS)
        plot = Plot(
            f"{name}_{x_factor.name}_{y_factor.name}",
            _factor_axis(x_factor),
            _factor_axis(y_factor),
            lines=15,
        )
        plot.marks.append(
            Contours(_grid_values(x_factor), _grid_values(y_factor), predict(grid), response)
        )
        if best:
            plot.marks.append(
                Markers([best[x_factor.name]], [best[y_factor.name]], _BEST_POINT_STYLE, size=2.2)
            )
        plots.append(plot)
    return plots


def _grid_values(factor: Factor) -> list[float]:
    """Return the factor's value at each level of the plotting grid."""
    return [factor.exact(level) for level in _LEVELS]


def _factor_axis(factor: Factor) -> PlotAxis:
    """Return an axis over a factor's range, with five ticks."""
    ticks = {x: f"{x:.3g}" for x in map(factor.value, (-1, -0.5, 0, 0.5, 1))}
    return PlotAxis(factor.name, (factor.exact(-1.001), factor.exact(1.001)), ticks, factor.log)
