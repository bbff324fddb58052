"""The frontier around some designs, as points for the review and the dashboard to plot."""

import math
from typing import NamedTuple

import numpy as np

from rap_exp.api.frontier import frontier
from rap_exp.api.result import Result, Status
from rap_exp.api.solve import solve
from rap_exp.models.front import usage_column
from rap_exp.problem.problem import Problem
from rap_exp.runtime import clock

_EXTRA_RANGE = 0.4  # the frontier extends this share beyond the largest usage of a marked design


class TradeOff(NamedTuple):
    """The data of a plot of the objective against one resource.

    `x_title` names the resource, and `marked` holds the point of each named design to highlight.
    """

    x_title: str
    y_title: str
    log: bool  # whether y is a failure probability, which belongs on a logarithmic axis
    points: np.ndarray  # one row for each proven optimum: the amount used, and y
    marked: dict[str, tuple[float, float]]


def main_resource(problem: Problem) -> str:
    """Return the resource to plot by default: the one minimised, a cost, or the first budget."""
    costs = [name for name in problem.budget if name.startswith("cost")]
    return problem.minimize or [*costs, *problem.budget][0]


def compute_trade_off(
    problem: Problem, designs: dict[str, Result], resource: str, points: int, seconds: float
) -> TradeOff:
    """Trace the frontier of one resource, to somewhat beyond what the given designs use.

    Args:
        problem: The problem, whose other budgets stay as they are.
        designs: The designs to mark, by name.
        resource: The resource on the x axis.
        points: Roughly how many points to find.
        seconds: The time allowed.

    Raises:
        LimitError: If the frontier takes longer than `seconds`.
    """
    log = problem.objective_function.name == problem.objective_function.measure

    def coordinates(result: Result) -> tuple[float, float]:
        """Return a design's x and y on the plot."""
        value = result.details.get("achieved", result.objective or 0)
        fails = -math.expm1(result.log_reliability or 0)
        return (result.usage or {})[resource], fails if log else value

    marked = {name: coordinates(result) for name, result in designs.items()}
    max_used = max(used for used, _ in marked.values())
    max_budget = max_used + (_EXTRA_RANGE * abs(max_used) or 1)
    plain = problem.replace(minimize=None, target=None)
    with clock.limited(seconds):
        rows = frontier(
            plain.with_budget({resource: max_budget}),
            resource,
            {resource: abs(max_budget) / points},
        )
        # The frontier's steps may skip the optimum at a marked design's usage, and that design
        # would then seem to beat the frontier. So solve at those amounts too.
        at_marked = [solve(plain.with_budget({resource: used})) for used, _ in marked.values()]
    proven = {
        coordinates(optimum)[0]: coordinates(optimum)[1]
        for optimum in at_marked
        if optimum.status is Status.OPTIMAL
    }
    heights = 1 - rows.objective if log else rows.objective
    optima = np.array(
        sorted((dict(zip(rows[usage_column(resource)], heights, strict=True)) | proven).items())
    )
    optima = optima.reshape(-1, 2)
    if log:  # the axis cannot show 0, and a design that never works is of no interest
        optima = optima[(optima[:, 1] > 0) & (optima[:, 1] < 1)]
    y_title = f"un{problem.objective_function.measure}" if log else problem.objective_function.name
    return TradeOff(resource, y_title, log, optima, marked)
