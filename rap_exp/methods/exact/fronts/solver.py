"""The exact front: by merging where possible, and otherwise by the epsilon-constraint method."""

from contextlib import suppress

from rap_exp.errors import LimitError
from rap_exp.methods.exact.fronts.epsilon_constraint import EpsilonConstraintSearch
from rap_exp.methods.exact.fronts.merging import merged_front
from rap_exp.methods.exact.fronts.pairwise_sums import MergeTooLarge
from rap_exp.methods.harness.method import Method
from rap_exp.methods.harness.runner import CheckedOutcome, best_merit
from rap_exp.methods.harness.search import Search
from rap_exp.models.design_batch import DesignBatch
from rap_exp.models.menus import Menus
from rap_exp.models.model import Model
from rap_exp.runtime import clock


def exact_front(
    model: Model, axes: list[int], exact: Method, search: Search, strides: list[float] | None = None
) -> DesignBatch:
    """Return designs that include every point of the front over the resources in `axes`.

    With `strides`, only points that are at least so many ticks apart are found. `exact` is the
    method that solves for single points. A `LimitError` is raised if the front cannot be finished
    and proven within the search's limits.
    """

    def solve(limited: Model) -> CheckedOutcome:
        """Optimise the model under one set of limits, within the method's own time limit."""
        with search.part() as inner:
            inner.time_limit = min(inner.time_limit, exact.time_limit or inner.time_limit)
            return best_merit(limited, exact, inner)

    try:
        if strides is None and (menus := _mergeable_menus(model, search)):
            with suppress(MergeTooLarge), clock.limited(search.seconds_left):
                return merged_front(model, menus, axes, search)
        pointwise = EpsilonConstraintSearch(model, axes, strides or [1.0] * len(axes), solve)
        return DesignBatch.of(model.problem, pointwise.designs())
    except clock.OutOfRoom:
        raise clock.OutOfRoom(
            "The exact front could not be finished within the time limit. Raise it, or narrow the "
            "front with a budget."
        ) from None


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
