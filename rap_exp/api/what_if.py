"""What-if analyses for a review: without a part, with a subsystem fixed, or with other data."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from rap_exp.api.result import Result, Status
from rap_exp.api.solve import evaluate, solve
from rap_exp.errors import InputError, LimitError
from rap_exp.methods.exact.dp import Dp
from rap_exp.parts.parts_table import Part, Parts
from rap_exp.problem.design import NamedDesign
from rap_exp.problem.problem import Problem
from rap_exp.runtime import clock

FACTORS = (2.0, 0.5)  # by which a part's hazard is multiplied
Place = tuple[int, int]  # a subsystem and one of its parts


class WhatIf(NamedTuple):
    """One changed problem: what was changed, and the best design after the change."""

    subsystem: str
    part: str | None
    best: Result  # the best design of the changed problem
    factor: float | None = None  # by which the part's failures were multiplied
    same: Result | None = None  # the design under review, scored in the changed problem


class WhatIfResults(NamedTuple):
    """The what-if cases that there was time to solve, and how many cases there were in all."""

    answers: list[WhatIf]
    questions: int


def doing_without(
    problem: Problem, design: NamedDesign, order: Iterable[int], seconds: float
) -> WhatIfResults:
    """Solve the problem again without each part of the design, in this order of subsystems."""

    def ask(place: Place, solver: Dp) -> WhatIf:
        return WhatIf(
            *_names(problem, place), _solve_changed(lambda: without_part(problem, place), solver)
        )

    places = [
        (i, j)
        for i in order
        if i not in problem.fixed_choices
        and (len(problem.subsystems[i].parts) > 1 or problem.rules[i].optional)
        for j in _chosen(problem, design, i)
    ]
    return _solve_cases(seconds, ask, places)


def holding(
    problem: Problem, present: NamedDesign, names: Iterable[str], seconds: float
) -> WhatIfResults:
    """Solve the problem again with each named subsystem, in turn, fixed at its present design."""

    def ask(name: str, solver: Dp) -> WhatIf:
        fix = {**(problem.fix or {}), name: present[name]}
        return WhatIf(name, None, _solve_changed(lambda: problem.replace(fix=fix), solver))

    return _solve_cases(seconds, ask, list(names))


def regrets(
    problem: Problem, design: NamedDesign, order: Iterable[int], seconds: float
) -> WhatIfResults:
    """Solve again with each part's failure rate changed, and score the design under each change.

    A part fails twice as often if the design uses it, and half as often whether or not it does.
    """

    def ask(case: tuple[Place, float], solver: Dp) -> WhatIf:
        other = with_hazard_scaled(problem, *case)
        return WhatIf(
            *_names(problem, case[0]), solve(other, solver), case[1], evaluate(other, design)
        )

    cases = [
        ((i, j), factor)
        for i in order
        for factor in FACTORS
        for j, part in enumerate(problem.subsystems[i].parts)
        if part.chain is None and (factor < 1 or j in _chosen(problem, design, i))
    ]
    return _solve_cases(seconds, ask, cases)


def without_part(problem: Problem, place: Place) -> Problem:
    """Return the problem in which one part may not be used."""
    i, j = place
    table, subsystem = problem.table, problem.subsystems[i]
    if subsystem.parts[j].chain is not None:  # the first of these is what costs are counted from
        return _with_table(problem, replace(table, forbidden=(*table.forbidden, (place,))))
    if len(subsystem.parts) == 1:
        return problem.replace(fix={**(problem.fix or {}), subsystem.name: {"units": {}}})
    return _with_parts(problem, i, (*subsystem.parts[:j], *subsystem.parts[j + 1 :]))


def with_hazard_scaled(problem: Problem, place: Place, factor: float) -> Problem:
    """Return the problem in which one part's hazard is `factor` times what it was."""
    i, j = place
    parts = list(problem.subsystems[i].parts)
    parts[j] = replace(parts[j], **dict(_scaled(problem.specs[i].parts[j], factor)))
    return _with_parts(problem, i, tuple(parts))


def _scaled(part: Part, factor: float) -> Iterator[tuple[str, Any]]:
    """Yield a part's failure data by field, with its hazard multiplied by `factor`."""
    for name in ("failure_rate", "standby_failure_rate"):
        if (rate := getattr(part, name)) is not None:
            yield name, rate * factor
    if part.weibull_scale and part.weibull_shape:
        yield "weibull_scale", part.weibull_scale * factor ** (-1 / part.weibull_shape)
    if part.reliability:
        fails = (
            1 - part.reliability if part.failure_probability is None else part.failure_probability
        )
        hazard = -factor * (math.log1p(-fails) if fails < 0.5 else math.log(part.reliability))
        works, fails = math.exp(-hazard), -math.expm1(-hazard)
        yield from {"reliability": works, "failure_probability": fails}.items()
        yield from [("variance", min(part.variance, works * fails))] if part.variance else ()
    if part.availability:
        down = factor * (
            1 - part.availability if part.unavailability is None else part.unavailability
        )
        yield "availability", part.availability / (part.availability + down)
        yield "unavailability", down / (part.availability + down)


def _with_parts(problem: Problem, i: int, parts: tuple[Part, ...]) -> Problem:
    """Return the problem with other parts in subsystem i."""
    subsystems = list(problem.subsystems)
    subsystems[i] = replace(subsystems[i], parts=parts)
    return _with_table(problem, replace(problem.table, subsystems=tuple(subsystems)))


def _with_table(problem: Problem, table: Parts) -> Problem:
    """Return the problem with another parts table, and the same budgets and options."""
    return Problem(table, problem.budget, warn=False, **problem.options())


def _chosen(problem: Problem, design: NamedDesign, i: int) -> list[int]:
    """Return the indices of the parts that a design uses in subsystem i."""
    subsystem = problem.subsystems[i]
    return [
        j for j, part in enumerate(subsystem.parts) if part.name in design[subsystem.name]["units"]
    ]


def _names(problem: Problem, place: Place) -> tuple[str, str]:
    """Return the names of the subsystem and the part at a place."""
    subsystem = problem.subsystems[place[0]]
    return subsystem.name, subsystem.parts[place[1]].name


def _solve_changed(other: Callable[[], Problem], solver: Dp) -> Result:
    """Make a changed problem and solve it. A problem that cannot be made counts as infeasible."""
    try:
        problem = other()
    except LimitError:
        raise
    except InputError:  # the parts that are left cannot meet a demand
        return Result(Status.INFEASIBLE)
    return solve(problem, solver)


def _solve_cases(
    seconds: float, ask: Callable[[Any, Dp], WhatIf], cases: list[Any]
) -> WhatIfResults:
    """Solve the cases in order until so many seconds have passed."""
    answers, deadline = [], clock.now() + seconds
    for case in cases:
        if (left := deadline - clock.now()) <= 0:
            break
        try:
            answers.append(ask(case, Dp(time_limit=min(max(left, seconds / 2), 1e9))))
        except LimitError:
            break
    return WhatIfResults(answers, len(cases))
