"""The exact trade-off of the objective against one or two resources."""

import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from rap_exp.errors import InputError
from rap_exp.methods.exact.dp import Dp
from rap_exp.methods.exact.fronts.solver import front_in_time
from rap_exp.methods.exact.fronts.thinning import ThinnedFront
from rap_exp.methods.harness.search import Search
from rap_exp.models import model_for
from rap_exp.models.front import score_front, usage_column
from rap_exp.models.model import Model
from rap_exp.parts.ranges import MAX_AMOUNT, POSITIVE
from rap_exp.problem.options import as_budgeted, traded_names
from rap_exp.problem.plausibility import CautionWarning
from rap_exp.problem.problem import Problem
from rap_exp.runtime.clock import EXACT_TIME_LIMIT
from rap_exp.runtime.number_formats import format_amount

if TYPE_CHECKING:
    from pandas import DataFrame


def frontier(
    problem: Problem,
    resources: str | Sequence[str],
    step: Mapping[str, float] | None = None,
    time_limit: float | None = EXACT_TIME_LIMIT,
) -> "DataFrame":
    """Find the exact trade-off of the objective against one or two resources.

    Args:
        problem: The problem. Its budgets still hold.
        resources: The name of a resource, or of two.
        step: By resource, the least distance between points. Each row is then still an optimum, but
            not every optimum has a row.
        time_limit: The most seconds to search, or None for no limit. A frontier that would take
            longer, or has too many points, is thinned to evenly spread points that are each proven.

    Returns:
        A row for each design that no other beats in both the objective and these resources. The
        columns are each resource's usage, `objective`, `reliability` and `design` (as JSON). If a
        resource has one of those names, its column ends in ` (resource)`. If the frontier had to
        be thinned, a `CautionWarning` says so, and so does the frame's `attrs["cautions"]`.

    Raises:
        InputError: If a resource is not known, the problem is continuous or simulated, or not one
            point can be proven within the time limit.

    Example:
        >>> from rap_exp import benchmark
        >>> points = frontier(benchmark("bricker"), "weight")
        >>> points[["weight", "reliability"]].round(4).head(2)
           weight  reliability
        0     7.0       0.3696
        1     8.0       0.4805
    """
    import pandas as pd

    search = Search(
        time_limit=None if time_limit is None else POSITIVE.validate(time_limit, "The time limit")
    )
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
    designs, thinned = front_in_time(
        model, axes, Dp(time_limit=None), search, strides if steps else None
    )
    front, faults = score_front(model, designs, names)
    assert not faults, faults
    objectives = np.array([model.objective(merit) for merit in front.merit.tolist()])
    figures = {"objective": objectives, "reliability": front.reliability}
    usage = {usage_column(name): amounts for name, amounts in front.usage.items()}
    points = pd.DataFrame({**usage, **figures, "design": front.designs()})
    if thinned and (thinned.unproven or (thinned.steps > strides).any()):
        points.attrs["cautions"] = (_describe_thinning(model, axes, thinned),)
        warnings.warn(points.attrs["cautions"][0], CautionWarning, stacklevel=2)
    return points


def _describe_thinning(model: Model, axes: list[int], thinned: ThinnedFront) -> str:
    """Return the caution that a frontier is not whole, with the step that was chosen."""
    steps = " and ".join(
        f"{format_amount(model.ticks[r].amount(ticks))} in {model.problem.resources[r]}"
        for r, ticks in zip(axes, thinned.steps, strict=True)
    )
    unproven = (
        f" At {thinned.unproven:,} of the budgets that were tried, the best design could not be "
        "proven in time, and is left out."
    )
    return (
        "The whole frontier could not be found within the limits, so it was thinned to a step of "
        f"at most {steps}.{unproven * bool(thinned.unproven)} Each point is proven. For more "
        "points, raise the time limit or narrow the frontier with a budget."
    )
