"""What-if analyses for a review: without a part, with a subsystem fixed, or with other data.

Each case changes one subsystem, so the cases share the other subsystems' figures. They also start
from what the optimum of the unchanged problem proves about them.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from rap_exp.api.counted_solver import CountedSolver
from rap_exp.api.result import Result, Status
from rap_exp.api.solve import evaluate
from rap_exp.errors import InputError
from rap_exp.models.evaluator import sharing_figures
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
    """The what-if cases that were solved, and how many cases there were in all."""

    answers: list[WhatIf]
    questions: int


def doing_without(
    problem: Problem,
    design: NamedDesign,
    order: Iterable[int],
    seconds: float = math.inf,
    *,
    optimum: Result | None = None,
    unlimited: bool = False,
) -> WhatIfResults:
    """Solve the problem again without each part of the design.

    Args:
        problem: The unchanged problem.
        design: The design under review.
        order: The indices of the subsystems, in the order in which to try them.
        seconds: The time after which no further case is started.
        optimum: The proven optimum of the unchanged problem, which saves work.
        unlimited: Whether to solve every case, and not only those within a count of work.
    """

    def ask(place: Place, solver: CountedSolver) -> WhatIf:
        """Find the best design without the part at one (subsystem, part) position."""
        if optimum and place[1] not in _chosen(problem, optimum.design or {}, place[0]):
            return WhatIf(*_names(problem, place), optimum)
        best = _solve_changed(lambda: without_part(problem, place), solver, _too_little(optimum))
        return WhatIf(*_names(problem, place), best)

    places = [
        (i, j)
        for i in order
        if i not in problem.fixed_choices
        and (len(problem.subsystems[i].parts) > 1 or problem.rules[i].optional)
        for j in _chosen(problem, design, i)
    ]
    return _solve_cases(ask, places, seconds, unlimited)


def holding(
    problem: Problem,
    present: NamedDesign,
    names: Iterable[str],
    seconds: float = math.inf,
    *,
    unlimited: bool = False,
) -> WhatIfResults:
    """Solve the problem again with each named subsystem, in turn, fixed at its present design."""

    def ask(name: str, solver: CountedSolver) -> WhatIf:
        """Find the best design in which the named subsystem stays as it is at present."""
        fix = {**(problem.fix or {}), name: present[name]}
        return WhatIf(name, None, _solve_changed(lambda: problem.replace(fix=fix), solver))

    return _solve_cases(ask, list(names), seconds, unlimited)


def regrets(
    problem: Problem,
    design: NamedDesign,
    order: Iterable[int],
    seconds: float = math.inf,
    *,
    optimum: Result | None = None,
    unlimited: bool = False,
) -> WhatIfResults:
    """Solve again with each part's failure rate changed, and score the design under each change.

    A part fails twice as often if the design uses it, and half as often whether or not it does.
    The arguments are those of `doing_without`.
    """
    # More failures never make a design better or cheaper, unless repair work is paid for.
    is_monotone = not (problem.law or any(law.charges for law in problem.laws))
    is_monotone &= not problem.objective_function.has_spread

    def ask(case: tuple[Place, float], solver: CountedSolver) -> WhatIf:
        """Score the design, and find the best one, with one part's failure rate scaled."""
        place, factor = case
        changed = with_hazard_scaled(problem, place, factor)
        same, too_little = evaluate(changed, design), None
        if problem.minimize and not same.faults:  # nothing dearer than this design can be best
            changed = changed.with_budget({problem.minimize: same.objective or 0})
        if factor > 1 and is_monotone:
            too_little = _too_little(optimum)
        best = _solve_changed(lambda: changed, solver, too_little)
        return WhatIf(*_names(problem, place), best, factor, same)

    cases = [
        ((i, j), factor)
        for i in order
        for factor in FACTORS
        for j, part in enumerate(problem.subsystems[i].parts)
        if part.chain is None and (factor < 1 or j in _chosen(problem, design, i))
    ]
    return _solve_cases(ask, cases, seconds, unlimited)


def without_part(problem: Problem, place: Place) -> Problem:
    """Return the problem in which one part may not be used."""
    i, j = place
    table, subsystem = problem.table, problem.subsystems[i]
    if subsystem.parts[j].chain is not None:  # the first of these is what costs are counted from
        return _with_table(problem, replace(table, forbidden=(*table.forbidden, (place,))))
    if len(subsystem.parts) == 1:
        return problem.replace(fix={**(problem.fix or {}), subsystem.name: {"units": {}}})
    parts = list(subsystem.parts)
    parts[j] = replace(parts[j], max_per_part=0)
    return _with_parts(problem, i, tuple(parts))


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


def _too_little(optimum: Result | None) -> float | None:
    """Return an amount of the minimised resource that an optimum proves to be too little."""
    if optimum is None or "achieved" not in optimum.details or optimum.objective is None:
        return None
    return optimum.objective - 1e-6 * (abs(optimum.objective) or 1)


def _solve_changed(
    make: Callable[[], Problem], solver: CountedSolver, too_little: float | None = None
) -> Result:
    """Make a changed problem and solve it.

    A problem that is refused proves nothing. Its result has no design, and the reason as a caution.
    """
    try:
        return solver.solve(make(), too_little)
    except InputError as error:
        return Result(Status.NO_SOLUTION, cautions=(str(error),))


def _solve_cases(
    ask: Callable[[Any, CountedSolver], WhatIf], cases: list[Any], seconds: float, unlimited: bool
) -> WhatIfResults:
    """Solve the cases in order, until the count of work or the seconds are spent."""
    answers, solver, deadline = [], CountedSolver(unlimited), clock.now() + seconds
    with sharing_figures():
        for case in cases:
            if solver.is_spent or clock.now() >= deadline:
                break
            answers.append(ask(case, solver))
    return WhatIfResults(answers, len(cases))
