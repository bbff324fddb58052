"""What the linear relaxation can tell a metaheuristic: prices, and the efficient make-ups."""

from typing import NamedTuple

import numpy as np

from rap_exp.methods.knapsack.problem import Knapsack
from rap_exp.methods.knapsack.relaxation import relax
from rap_exp.methods.landscape.arrays import EMPTY, Landscape, portable
from rap_exp.models.active import LOG_ZERO
from rap_exp.models.model import Model


class Guidance(NamedTuple):
    prices: np.ndarray  # of a typical unit of each resource
    shortlist: np.ndarray  # genes, by subsystem and rank; all empty where there are too few

    @classmethod
    def none(cls, land: Landscape, length: int = 0) -> "Guidance":
        shape = (len(land.types), length, land.most_units.max() + 1)
        return cls(np.zeros(len(land.limits)), np.full(shape, EMPTY, np.int16))


def guidance(model: Model, land: Landscape, length: int) -> Guidance:
    menus = model.table() if len(land.keys) else model.unmixed()
    value = portable(np.maximum(menus.value, LOG_ZERO))
    relaxed = relax(Knapsack.of(menus, model.limits)._replace(value=value))
    prices, shortlist = Guidance.none(land, length)
    if relaxed.top >= relaxed.floor:
        prices[: len(model.limits)] = relaxed.prices * land.scales[: len(model.limits)]
    for i, rows in enumerate(menus.rows):
        losses = relaxed.loss[menus.start[i] : menus.start[i + 1]]
        for genes, row in zip(
            shortlist[i], rows[np.argsort(losses, kind="stable")[:length]], strict=False
        ):
            slots = np.arange(len(row) - 1).repeat(row[:-1])
            genes[: len(slots)], genes[-1] = slots, row[-1]
    return Guidance(prices, shortlist)
