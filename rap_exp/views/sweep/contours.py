"""A tuning round's fitted surface, for each pair of factors."""

from itertools import combinations
from typing import Any

import numpy as np

from rap_exp.tuning.factors import Factor
from rap_exp.views.plots.axes import Axis
from rap_exp.views.plots.plot import Contours, Line, Plot, Points
from rap_exp.views.plots.style import INK, Look

_LEVELS = np.linspace(-1, 1, 41)
_BEST = Look("#D55E00", "star-open")


def contours(done: dict[str, Any], response: str, name: str) -> list[Plot]:
    """The other factors are held at the best point, which a star marks."""
    factors = [Factor(**each) for each in done["factors"]]
    best = done["best"]
    held = np.array([factor.coded(best[factor.name]) if best else 0.0 for factor in factors])

    def predict(coded: np.ndarray) -> np.ndarray:
        bend = ((coded @ np.array(done["curvature"])) * coded).sum(axis=-1)
        return np.asarray(done["constant"] + coded @ np.array(done["slope"]) + bend)

    if len(factors) == 1:
        curve = Line(_values(factors[0]), predict(_LEVELS[:, None]), Look(INK))
        return [Plot(f"{name}_{factors[0].name}", _axis(factors[0]), Axis(response), [curve])]
    plots = []
    for a, b in combinations(range(len(factors)), 2):
        across, up = factors[a], factors[b]
        grid = np.tile(held, (len(_LEVELS), len(_LEVELS), 1))
        grid[..., a], grid[..., b] = np.meshgrid(_LEVELS, _LEVELS)
        plot = Plot(f"{name}_{across.name}_{up.name}", _axis(across), _axis(up), lines=15)
        plot.marks.append(Contours(_values(across), _values(up), predict(grid), response))
        if best:
            plot.marks.append(Points([best[across.name]], [best[up.name]], _BEST, size=2.2))
        plots.append(plot)
    return plots


def _values(factor: Factor) -> list[float]:
    return [factor.exact(level) for level in _LEVELS]


def _axis(factor: Factor) -> Axis:
    ticks = {x: f"{x:.3g}" for x in map(factor.value, (-1, -0.5, 0, 0.5, 1))}
    return Axis(factor.name, (factor.exact(-1.001), factor.exact(1.001)), ticks, factor.log)
