"""The frontier around some designs, as the points of a plot: for the review and the dashboard."""

import math
from typing import NamedTuple

import numpy as np

from rap_exp.api.frontier import frontier
from rap_exp.api.result import Result, Status
from rap_exp.api.solve import solve
from rap_exp.models.front import usage_column
from rap_exp.problem.problem import Problem
from rap_exp.runtime import clock

_BEYOND = 0.4  # of the most that one of the designs uses


class TradeOff(NamedTuple):
    across: str
    up: str
    log: bool  # whether the heights are chances of failure
    points: np.ndarray  # proven optima: the amount used, and the height
    marked: dict[str, tuple[float, float]]


def main_resource(problem: Problem) -> str:
    costs = [name for name in problem.budget if name.startswith("cost")]
    return problem.minimize or [*costs, *problem.budget][0]


def trade_off(
    problem: Problem, designs: dict[str, Result], resource: str, points: int, seconds: float
) -> TradeOff:
    """About so many points. Raises LimitError if they take longer."""
    log = problem.aim.objective_name == problem.aim.measure

    def place(result: Result) -> tuple[float, float]:
        figure = result.details.get("achieved", result.objective or 0)
        fails = -math.expm1(result.log_reliability or 0)
        return (result.usage or {})[resource], fails if log else figure

    marked = {name: place(result) for name, result in designs.items()}
    most = max(used for used, _ in marked.values())
    top = most + (_BEYOND * abs(most) or 1)
    plain = problem.replace(minimize=None, target=None)
    with clock.limited(seconds):
        rows = frontier(plain.with_budget({resource: top}), resource, {resource: abs(top) / points})
        # The steps may pass over the best for what a marked design uses, which would seem beaten.
        beside = [solve(plain.with_budget({resource: used})) for used, _ in marked.values()]
    proven = {place(each)[0]: place(each)[1] for each in beside if each.status is Status.OPTIMAL}
    heights = 1 - rows.objective if log else rows.objective
    found = np.array(
        sorted((dict(zip(rows[usage_column(resource)], heights, strict=True)) | proven).items())
    )
    found = found.reshape(-1, 2)
    if log:  # the axis has no place for what rounds to 0, and a design that never works is none
        found = found[(found[:, 1] > 0) & (found[:, 1] < 1)]
    up = f"un{problem.aim.measure}" if log else problem.aim.objective_name
    return TradeOff(resource, up, log, found, marked)
