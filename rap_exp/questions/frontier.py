"""The exact trade-off of the objective against one or two resources.

Solve, lower the budget to one tick below what the optimum uses, and solve again. That meets every
undominated design, in any model, whatever the size of the ticks.
"""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rap_exp.errors import InputError, LimitError
from rap_exp.methods.dp import Dp
from rap_exp.methods.running import best_merit
from rap_exp.methods.search import Search
from rap_exp.models import model_for
from rap_exp.models.model import Model
from rap_exp.models.pareto import undominated
from rap_exp.models.scoring import Score
from rap_exp.parts.ranges import MAX_AMOUNT, POSITIVE
from rap_exp.problem.design import Design, name_design
from rap_exp.problem.problem import Problem
from rap_exp.ties import comparable

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_SOLVES = 20_000


class _Point(NamedTuple):
    design: Design
    score: Score
    best_up_to: float  # the limit on the first resource under which it was the optimum


def frontier(
    problem: Problem, resources: str | Sequence[str], step: Mapping[str, float] | None = None
) -> "DataFrame":
    """A row for each design that no other beats in the objective and in these resources.

    The problem's budgets still hold. With a `step`, a resource is lowered by at least that much
    between points: each row is still an optimum, but not every optimum has a row.
    """
    import pandas as pd

    names = _budget_names(problem, [resources] if isinstance(resources, str) else resources)
    if not 1 <= len(names) <= 2 or len(set(names)) < len(names):
        raise InputError("A frontier takes one resource, or two different ones.")
    steps = dict(zip(_budget_names(problem, list(step or {})), (step or {}).values(), strict=True))
    if stray := steps.keys() - set(names):
        raise InputError(f"There is a step for {stray.pop()!r}, which is not on the frontier.")
    budget = dict.fromkeys(names, MAX_AMOUNT) | dict(problem.budget)
    problem = problem.replace(budget=budget, minimize=None, target=None)
    if reason := Dp().refusal(problem):
        raise InputError(f"There is no frontier of this problem: {reason}.")
    model = model_for(problem)
    axes = [problem.resources.index(name) for name in names]
    strides = [
        max(model.ticks[r].limit(POSITIVE.clean(steps[name], "A step")), 1) if name in steps else 1
        for name, r in zip(names, axes, strict=True)
    ]
    points = _Walk(model, axes, strides).points()
    figures = [[min(-comparable(p.score.merit), 1e300), *p.score.ticks[axes]] for p in points]
    others = [name for name in problem.resources if name not in names]
    rows = [
        [
            *(score.usage[name] for name in (*names, *others)),
            score.objective,
            score.reliability,
            json.dumps(name_design(problem, design), ensure_ascii=False),
        ]
        for design, score, _ in (points[n] for n in undominated(np.array(figures)))
    ]
    frame = pd.DataFrame(rows, columns=[*names, *others, "objective", "reliability", "design"])
    return frame.sort_values(names, ignore_index=True)


def _budget_names(problem: Problem, resources: Sequence[str]) -> list[str]:
    """Resources as the budgets spell them, where they have one."""
    spelled = {problem.table.column(name): name for name in problem.budget}
    return [spelled.get(problem.table.column(name), name) for name in resources]


class _Walk:
    def __init__(self, model: Model, axes: list[int], strides: list[float]) -> None:
        self.model, self.axes, self.strides = model, axes, strides
        self.method = Dp()
        self.found: list[_Point] = []
        self.too_little = -math.inf  # of the first resource; a lower second limit cannot help

    def points(self) -> list[_Point]:
        line = list(self._line(self.model, []))
        while len(self.axes) == 2 and line:
            limit = max(point.score.ticks[self.axes[1]] for point in line) - self.strides[1]
            standing = [point for point in line if point.score.ticks[self.axes[1]] <= limit]
            line = list(self._line(self.model.with_limit(self.axes[1], limit), standing))
        return self.found

    def _line(self, model: Model, standing: list[_Point]) -> Iterator[_Point]:
        """Walk down the first resource. An optimum of the last line stands if it still fits."""
        axis = self.axes[0]
        limit = model.limits[axis]
        standing = standing[::-1]
        while limit > self.too_little:
            while standing and standing[-1].score.ticks[axis] > limit:
                standing.pop()
            known = standing and standing[-1].best_up_to >= limit
            point = standing[-1] if known else self._solve(model.with_limit(axis, limit))
            if point is None:
                self.too_little = limit
                return
            yield point
            limit = point.score.ticks[axis] - self.strides[0]

    def _solve(self, model: Model) -> _Point | None:
        if len(self.found) >= MAX_SOLVES:
            raise LimitError(
                f"The frontier is past the limit of {MAX_SOLVES:,} points. "
                "Narrow it with a budget, or thin it with a step (--step cost=100)."
            )
        found = best_merit(model, self.method, Search(time_limit=self.method.time_limit))
        if not found.proven:
            raise LimitError(
                "A point of the frontier could not be proven, so it would not be exact."
            )
        if found.design is None or found.score is None:
            return None
        self.found.append(_Point(found.design, found.score, model.limits[self.axes[0]]))
        return self.found[-1]
