"""The frontier around some designs, as points for the review and the dashboard to plot."""

import math
from typing import NamedTuple

import numpy as np

from rap_exp.api.counted_solver import CountedSolver
from rap_exp.api.result import Result, Status
from rap_exp.problem.problem import Problem
from rap_exp.runtime import clock
from rap_exp.views.design.resource_names import resource_name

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
    problem: Problem,
    designs: dict[str, Result],
    resource: str,
    points: int,
    seconds: float = math.inf,
    unlimited: bool = False,
) -> TradeOff:
    """Trace the frontier of one resource, to somewhat beyond what the given designs use.

    Args:
        problem: The problem, whose other budgets stay as they are.
        designs: The designs to mark, by name.
        resource: The resource on the x axis.
        points: Roughly how many points to find.
        seconds: The time allowed.
        unlimited: Whether to find all those points, and not only those within a count of work.

    Raises:
        LimitError: If a subsystem has too many configurations to list in the time allowed.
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
    solver, step = CountedSolver(unlimited), abs(max_budget) / points
    # The largest budget comes first, since its menus serve all the others. Then come the marked
    # designs' amounts, without which such a design could seem to beat the frontier.
    budgets = [max_budget, *(used for used, _ in marked.values())]
    budgets += [max_budget - n * step for n in _coarse_to_fine(points)]
    proven: dict[float, float] = {}
    settled: list[tuple[float, float]] = []  # ranges of budgets that all have the same optimum
    with clock.limited(seconds):
        for budget in budgets:
            if solver.is_spent or clock.seconds_left() <= 0:
                break
            if any(low <= budget <= high for low, high in settled):
                continue
            optimum = solver.solve(plain.with_budget({resource: budget}))
            if optimum.status is Status.INFEASIBLE:
                settled.append((-math.inf, budget))
            elif optimum.status is Status.OPTIMAL:
                used, proven[used] = coordinates(optimum)
                settled.append((used, budget))
    optima = np.array(sorted(proven.items())).reshape(-1, 2)
    if log:  # the axis cannot show 0, and a design that never works is of no interest
        optima = optima[(optima[:, 1] > 0) & (optima[:, 1] < 1)]
    y_title = f"un{problem.objective_function.measure}" if log else problem.objective_function.name
    return TradeOff(resource_name(problem, resource).total, y_title, log, optima, marked)


def _coarse_to_fine(points: int) -> list[int]:
    """Return the numbers from 1 to `points` in an order whose every beginning is well spread."""
    return sorted(range(1, points + 1), key=lambda n: -(n & -n))
