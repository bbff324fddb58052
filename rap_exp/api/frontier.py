"""The exact trade-off of the objective against one or two resources."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from rap_exp.errors import InputError
from rap_exp.methods.exact.dp import Dp
from rap_exp.methods.exact.fronts.solver import exact_front
from rap_exp.methods.harness.search import Search
from rap_exp.models import model_for
from rap_exp.models.front import score_front, usage_column
from rap_exp.parts.ranges import MAX_AMOUNT, POSITIVE
from rap_exp.problem.options import as_budgeted, traded_names
from rap_exp.problem.problem import Problem

if TYPE_CHECKING:
    from pandas import DataFrame


def frontier(
    problem: Problem, resources: str | Sequence[str], step: Mapping[str, float] | None = None
) -> "DataFrame":
    """Find the exact trade-off of the objective against one or two resources.

    Args:
        problem: The problem. Its budgets still hold.
        resources: The name of a resource, or of two.
        step: By resource, the least distance between points. Each row is then still an optimum, but
            not every optimum has a row.

    Returns:
        A row for each design that no other beats in both the objective and these resources. The
        columns are each resource's usage, `objective`, `reliability` and `design` (as JSON). If a
        resource has one of those names, its column ends in ` (resource)`.

    Raises:
        InputError: If a resource is not known, the problem is continuous or simulated, or there are
            too many points.

    Example:
        >>> from rap_exp import benchmark
        >>> points = frontier(benchmark("bricker"), "weight")
        >>> points[["weight", "reliability"]].round(4).head(2)
           weight  reliability
        0     7.0       0.3696
        1     8.0       0.4805
    """
    import pandas as pd

    if problem.continuous:
        raise InputError(
            "Where reliabilities are chosen, the trade-off is a curve with no end of points. "
            "Solve for the budgets that you need."
        )
    names = traded_names(resources, problem.budget, problem.table)
    known = {**dict.fromkeys(names, 0.0), **problem.budget}
    steps = {as_budgeted(name, known, problem.table): x for name, x in (step or {}).items()}
    if stray := steps.keys() - set(names):
        raise InputError(f"There is a step for {stray.pop()!r}, which is not on the frontier.")
    budget = dict.fromkeys(names, MAX_AMOUNT) | dict(problem.budget)
    problem = problem.replace(budget=budget, minimize=None, target=None, front=None)
    if reason := Dp().refusal(problem):
        raise InputError(f"There is no frontier of this problem: {reason}.")
    model = model_for(problem)
    if model.estimated:
        raise InputError(
            "A frontier cannot be proven from simulated reliabilities. Set evaluator to exact."
        )
    axes = [problem.resources.index(name) for name in names]
    strides = [
        max(model.ticks[r].limit(POSITIVE.validate(steps[name], "A step")), 1)
        if name in steps
        else 1
        for name, r in zip(names, axes, strict=True)
    ]
    designs = exact_front(model, axes, Dp(), Search(), strides if steps else None)
    front, faults = score_front(model, designs, names)
    assert not faults, faults
    objectives = np.array([model.objective(merit) for merit in front.merit.tolist()])
    figures = {"objective": objectives, "reliability": front.reliability}
    usage = {usage_column(name): amounts for name, amounts in front.usage.items()}
    return pd.DataFrame({**usage, **figures, "design": front.designs()})
