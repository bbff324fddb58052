"""A heuristic for when there is no time or room to list the menus. It proves nothing.

It starts from the best unmixed design, and solves again and again for the configurations that are a
few units away from the best so far.
"""

import math
from contextlib import suppress
from functools import cache

import numpy as np

from rap_exp.errors import LimitError
from rap_exp.methods.exact.knapsack import reductions
from rap_exp.methods.exact.knapsack.knapsack import Solver
from rap_exp.methods.harness.method import Outcome
from rap_exp.methods.harness.search import Search
from rap_exp.models.mixes import Shape, with_option
from rap_exp.models.model import Model
from rap_exp.objectives.ties import beats
from rap_exp.problem.design import Choice
from rap_exp.runtime import clock

_STRIDES = (1, 2, 4, 8, 16)


def search_nearby(model: Model, solver: Solver, search: Search) -> Outcome:
    """Return a good design, by re-solving over its neighbours until it stops improving."""
    with search.setting_up():
        menus = model.listing.unmixed()
    best, merit = None, -math.inf
    with suppress(LimitError):
        while True:
            with search.part(1 / 2) as inner:
                design = reductions.optimise(model, menus, solver, inner).design
            if design is None or (best and not beats(model.score(design).merit, merit)):
                break
            best, merit = design, model.score(design).merit
            search.improved(merit)
            with clock.limited(search.seconds_left):
                rows = list(map(cache(_neighbouring_configurations), model.listing.shapes, design))
                menus = model.listing.menus_of(rows)
    return Outcome(best, False, 0.0)


def _neighbouring_configurations(shape: Shape, choice: Choice) -> np.ndarray:
    """Return a subsystem's configurations that are near `choice`, under every option.

    Each has some units of one part added, removed, or put in place of another part's.
    """
    clock.checkpoint()
    if shape.only:
        return shape.rows()
    parts = np.eye(shape.types + 1, shape.types, dtype=int)
    moves = (parts[:, None] - parts).reshape(-1, shape.types)
    mixes = np.unique(
        np.concatenate([choice.units + stride * moves for stride in _STRIDES]), axis=0
    )
    units = mixes.sum(axis=1)
    sized = ((shape.least <= units) & (units <= shape.most)) | (shape.optional & (units == 0))
    mixes = mixes[sized & (mixes >= 0).all(axis=1) & shape.allows(mixes)]
    unmixed = mixes[(mixes > 0).sum(axis=1) <= 1]
    return np.concatenate([with_option(mixes if o.mixes else unmixed, o) for o in shape.options])
