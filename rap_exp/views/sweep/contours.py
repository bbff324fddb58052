"""Contour plots of the response surface that a round of tuning fitted."""

from itertools import combinations
from typing import Any

import numpy as np

from rap_exp.tuning.factors import Factor
from rap_exp.views.plots.axes import Axis
from rap_exp.views.plots.plot import Contours, Line, Plot, Points
from rap_exp.views.plots.style import INK, Look

_LEVELS = np.linspace(-1, 1, 41)
_BEST = Look("#D55E00", "star-open")


def contours(tuning_round: dict[str, Any], response: str, name: str) -> list[Plot]:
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
        curve = Line(_values(factors[0]), predict(_LEVELS[:, None]), Look(INK))
        return [Plot(f"{name}_{factors[0].name}", _axis(factors[0]), Axis(response), [curve])]
    plots = []
    for a, b in combinations(range(len(factors)), 2):
        x_factor, y_factor = factors[a], factors[b]
        grid = np.tile(held, (len(_LEVELS), len(_LEVELS), 1))
        grid[..., a], grid[..., b] = np.meshgrid(_LEVELS, _LEVELS)
        plot = Plot(
            f"{name}_{x_factor.name}_{y_factor.name}", _axis(x_factor), _axis(y_factor), lines=15
        )
        plot.marks.append(Contours(_values(x_factor), _values(y_factor), predict(grid), response))
        if best:
            plot.marks.append(Points([best[x_factor.name]], [best[y_factor.name]], _BEST, size=2.2))
        plots.append(plot)
    return plots


def _values(factor: Factor) -> list[float]:
    """Return the factor's value at each level of the plotting grid."""
    return [factor.exact(level) for level in _LEVELS]


def _axis(factor: Factor) -> Axis:
    """Return an axis over a factor's range, with five ticks."""
    ticks = {x: f"{x:.3g}" for x in map(factor.value, (-1, -0.5, 0, 0.5, 1))}
    return Axis(factor.name, (factor.exact(-1.001), factor.exact(1.001)), ticks, factor.log)
