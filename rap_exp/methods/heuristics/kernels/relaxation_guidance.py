"""Guidance for a metaheuristic from the linear relaxation: dual prices and good configurations."""

from typing import NamedTuple

import numpy as np

from rap_exp.laws.law import MIX
from rap_exp.methods.exact.knapsack.knapsack import Knapsack
from rap_exp.methods.exact.knapsack.lp_relaxation import Relaxation, relax
from rap_exp.methods.heuristics.kernels.landscape import (
    EMPTY,
    Landscape,
    option_genes,
    round_portably,
)
from rap_exp.models.menus import Menus
from rap_exp.models.model import Model
from rap_exp.parts.log_probability import LOG_ZERO, to_probabilities

_LINEARISATIONS = 8


class Guidance(NamedTuple):
    """The relaxation's dual prices, and each subsystem's configurations of least reduced cost."""

    dual_prices: np.ndarray  # by resource: the dual price of what a typical unit uses
    shortlist: np.ndarray  # genes by subsystem and rank, padded with rows of EMPTY

    @classmethod
    def none(cls, landscape: Landscape, length: int = 0) -> "Guidance":
        """Return empty guidance for a search that ignores the linear relaxation."""
        shape = (len(landscape.types), length, landscape.max_units.max() + 1)
        return cls(np.zeros(len(landscape.limits)), np.full(shape, EMPTY, np.int16))


def compute_guidance(model: Model, landscape: Landscape, length: int) -> Guidance:
    """Solve the linear relaxation, and return guidance with shortlists of a given length.

    The dual prices stay 0 if the relaxation is infeasible.
    """
    menus = model.table() if len(landscape.keys) else model.listing.unmixed()
    if model.evaluator.levels:  # most mixes of unlike capacities are dominated
        menus = model.menus()
    relaxed = _relaxation(model, menus)
    dual_prices, shortlist = Guidance.none(landscape, length)
    if relaxed.upper_bound >= relaxed.lower_bound:
        dual_prices[: len(model.limits)] = (
            relaxed.dual_prices * landscape.scales[: len(model.limits)]
        )
    for i, rows in enumerate(menus.rows):
        reduced_costs = relaxed.reduced_costs[menus.start[i] : menus.start[i + 1]]
        best = rows[np.argsort(reduced_costs, kind="stable")[:length]]
        options = option_genes(model.listing.shapes[i].options, best)
        for genes, mix, option in zip(shortlist[i], best[MIX], options, strict=False):
            slots = np.arange(len(mix)).repeat(mix)
            genes[: len(slots)], genes[-1] = slots, option
    return Guidance(dual_prices, shortlist)


def _relaxation(model: Model, menus: Menus) -> Relaxation:
    """Return the linear relaxation of choosing one entry from each menu.

    A structure that is not a series is linearised several times, each time by its tangent at the
    mean of the relaxed optima so far.
    """
    knapsack = Knapsack.of(menus, model.limits)
    relaxed = relax(knapsack._replace(value=round_portably(np.maximum(menus.value, LOG_ZERO))))
    fails, mean = to_probabilities(menus.value)[1], np.zeros(model.size)
    for n in range(0 if model.structure.is_series else _LINEARISATIONS):
        mean += (relaxed.shares @ fails[relaxed.mixed] - mean) / (n + 1)
        values = np.log1p(-np.clip(mean, 0, 0.999))
        slopes = model.structure.importance(values) / max(
            np.exp(model.structure.total(values)), 1e-300
        )
        relaxed = relax(
            knapsack._replace(value=round_portably(-slopes.repeat(np.diff(menus.start)) * fails))
        )
    return relaxed
