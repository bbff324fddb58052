"""The exact front: by merging where possible, and otherwise by the epsilon-constraint method."""

import math
from contextlib import suppress

from rap_exp.errors import LimitError
from rap_exp.methods.exact.fronts.epsilon_constraint import EpsilonConstraintSearch, UnprovenPoint
from rap_exp.methods.exact.fronts.merging import merged_front
from rap_exp.methods.exact.fronts.pairwise_sums import MergeTooLarge
from rap_exp.methods.exact.fronts.thinning import Solved, ThinnedFront, thinned_front
from rap_exp.methods.harness.method import Method
from rap_exp.methods.harness.runner import CheckedOutcome, best_merit
from rap_exp.methods.harness.search import Search
from rap_exp.models.design_batch import DesignBatch
from rap_exp.models.front import TooManyPoints
from rap_exp.models.menus import Menus
from rap_exp.models.model import Model
from rap_exp.runtime import clock

_SHARE_FOR_THE_WHOLE = 0.6  # of the time limit, if a thinned front would do
_SHARE_FOR_A_POINT = 0.15  # of the time for a thinned front


def exact_front(model: Model, axes: list[int], exact: Method, search: Search) -> DesignBatch:
    """Return designs that include every point of the front over the resources in `axes`.

    `exact` is the method that solves for single points. A `LimitError` is raised if the front
    cannot be finished and proven within the search's limits.
    """
    try:
        return _whole_front(model, axes, None, _PointSolver(exact, search), gives_up_early=False)
    except clock.OutOfRoom:
        raise clock.OutOfRoom(
            "The exact front could not be finished within the time limit. Raise it, or narrow the "
            "front with a budget."
        ) from None


def front_in_time(
    model: Model, axes: list[int], exact: Method, search: Search, strides: list[float] | None
) -> tuple[DesignBatch, ThinnedFront | None]:
    """Return the designs of the exact front or, past its limits, those of a thinned front.

    With `strides`, only points that are at least so many ticks apart are wanted. The second result
    describes any further thinning. A `LimitError` is raised only if not one point can be proven.
    """
    with search.part(_SHARE_FOR_THE_WHOLE) as inner:
        first = _PointSolver(exact, inner)
        with suppress(clock.OutOfRoom, TooManyPoints, UnprovenPoint):
            return _whole_front(model, axes, strides, first, gives_up_early=True), None
    solve = _PointSolver(exact, search, _SHARE_FOR_A_POINT * search.seconds_left)
    with clock.limited(search.seconds_left):
        thinned = thinned_front(model, axes, strides or [1.0] * len(axes), solve, first.solved)
    if not thinned.designs and (thinned.unproven or search.over):
        raise clock.OutOfRoom(
            "Not one point of the frontier could be proven within the time limit. Raise the limit, "
            "or use solve for a good design at each budget that you need."
        )
    return DesignBatch.of(model.problem, thinned.designs), thinned


class _PointSolver:
    """Optimises a model under one set of limits, in at most so many of a search's seconds."""

    def __init__(self, exact: Method, search: Search, seconds: float = math.inf) -> None:
        self.exact, self.search, self.seconds = exact, search, seconds
        self.solved: list[Solved] = []

    def __call__(self, model: Model) -> CheckedOutcome:
        with self.search.part() as inner:
            inner.time_limit = min(inner.time_limit, self.seconds)
            found = best_merit(model, self.exact, inner)
        if found.proven:
            self.solved.append((model.limits, found))
        return found


def _whole_front(
    model: Model,
    axes: list[int],
    strides: list[float] | None,
    solve: _PointSolver,
    gives_up_early: bool,
) -> DesignBatch:
    """Merge the front if that is possible, or else solve for each point, within the time limit."""
    search = solve.search
    if strides is None and (menus := _mergeable_menus(model, search)):
        with suppress(MergeTooLarge), clock.limited(search.seconds_left):
            return merged_front(model, menus, axes, search)
    pointwise = EpsilonConstraintSearch(model, axes, strides or [1.0] * len(axes), solve)
    with clock.limited(search.seconds_left):
        return DesignBatch.of(model.problem, pointwise.designs(gives_up_early))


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
