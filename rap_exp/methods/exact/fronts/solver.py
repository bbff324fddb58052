"""The exact front: by merging where possible, and otherwise by the epsilon-constraint method."""

import math
from contextlib import suppress
from functools import partial

from rap_exp.errors import LimitError
from rap_exp.methods.exact.fronts.epsilon_constraint import EpsilonConstraintSearch, UnprovenPoint
from rap_exp.methods.exact.fronts.merging import merged_front
from rap_exp.methods.exact.fronts.pairwise_sums import MergeTooLarge
from rap_exp.methods.exact.fronts.thinning import ThinnedFront, thinned_front
from rap_exp.methods.harness.method import Method
from rap_exp.methods.harness.runner import CheckedOutcome, best_merit
from rap_exp.methods.harness.search import Search
from rap_exp.models.design_batch import DesignBatch
from rap_exp.models.front import TooManyPoints
from rap_exp.models.menus import Menus
from rap_exp.models.model import Model
from rap_exp.runtime import clock

_SHARE_FOR_THE_WHOLE = 0.6  # of the time limit, if a thinned front would do
_SHARE_FOR_A_POINT = 0.125  # of the time for a thinned front


def exact_front(
    model: Model,
    axes: list[int],
    exact: Method,
    search: Search,
    strides: list[float] | None = None,
    gives_up_early: bool = False,
) -> DesignBatch:
    """Return designs that include every point of the front over the resources in `axes`.

    With `strides`, only points that are at least so many ticks apart are found. `exact` is the
    method that solves for single points. A `LimitError` is raised if the front cannot be finished
    and proven within the search's limits, or if it `gives_up_early` and its pace is far too slow.
    """
    try:
        if strides is None and (menus := _mergeable_menus(model, search)):
            with suppress(MergeTooLarge), clock.limited(search.seconds_left):
                return merged_front(model, menus, axes, search)
        solve = partial(_solve_point, exact, search, exact.time_limit or math.inf)
        pointwise = EpsilonConstraintSearch(model, axes, strides or [1.0] * len(axes), solve)
        with clock.limited(search.seconds_left):
            return DesignBatch.of(model.problem, pointwise.designs(gives_up_early))
    except clock.OutOfRoom:
        raise clock.OutOfRoom(
            "The exact front could not be finished within the time limit. Raise it, or narrow the "
            "front with a budget."
        ) from None


def front_in_time(
    model: Model, axes: list[int], exact: Method, search: Search, strides: list[float] | None
) -> tuple[DesignBatch, ThinnedFront | None]:
    """Return the designs of `exact_front` or, past its limits, those of a thinned front.

    The second result describes the thinning, and is None if there was none. A `LimitError` is
    raised only if not one point can be proven.
    """
    try:
        with search.part(_SHARE_FOR_THE_WHOLE) as inner:
            return exact_front(model, axes, exact, inner, strides, gives_up_early=True), None
    except (clock.OutOfRoom, TooManyPoints, UnprovenPoint):
        solve = partial(_solve_point, exact, search, _SHARE_FOR_A_POINT * search.seconds_left)
    with clock.limited(search.seconds_left):
        thinned = thinned_front(model, axes, strides or [1.0] * len(axes), solve)
    if not thinned.designs:
        raise clock.OutOfRoom(
            "Not one point of the frontier could be proven within the time limit. Raise the limit, "
            "or use solve for a good design at each budget that you need."
        )
    return DesignBatch.of(model.problem, thinned.designs), thinned


def _solve_point(exact: Method, search: Search, seconds: float, model: Model) -> CheckedOutcome:
    """Optimise a model under one set of limits, in at most so many of the search's seconds."""
    with search.part() as inner:
        inner.time_limit = min(inner.time_limit, seconds)
        return best_merit(model, exact, inner)


def _mergeable_menus(model: Model, search: Search) -> Menus | None:
    """Return the menus to merge, or None if the front cannot be found by merging.

    Merging needs a merit that follows from the subsystems' values alone, and menus that can be
    listed.
    """
    aim = model.problem.objective_function
    if (
        aim.is_life
        or aim.has_spread
        or model.problem.shares_demand
        or model.problem.table.forbidden
    ):
        return None
    with suppress(LimitError), search.setting_up(0.5):
        return model.affordable()
    return None
