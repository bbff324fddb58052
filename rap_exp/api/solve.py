"""Finding the best design, and scoring a given one."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from rap_exp.api.minimization import least_resource
from rap_exp.api.result import Result, Status
from rap_exp.errors import InputError
from rap_exp.methods.harness.effort import Effort
from rap_exp.methods.harness.front_runner import best_front
from rap_exp.methods.harness.method import Method
from rap_exp.methods.harness.registry import make_method, method_class
from rap_exp.methods.harness.runner import CheckedOutcome, best_merit
from rap_exp.methods.harness.search import Improvement, Search
from rap_exp.models import model_for
from rap_exp.models.front import Front
from rap_exp.models.model import Model
from rap_exp.models.scoring import reliability_curve
from rap_exp.objectives.mttf import Mttf, mean_time
from rap_exp.parts.lifetime import has_life
from rap_exp.parts.ranges import SEED
from rap_exp.problem.design import assumed_repairmen, minimal_design, parse_design
from rap_exp.problem.problem import Problem
from rap_exp.runtime.phrases import listed


def solve(
    problem: Problem,
    method: str | Method = "dp",
    seed: int | None = 0,
    *,
    effort: Effort | None = None,
    **parameters: Any,
) -> Result:
    """Find the best design for a problem.

    Args:
        problem: The problem.
        method: The name of a built-in method, the dotted path of a class, or a `Method`. The
            default, `dp`, proves its design optimal.
        seed: The seed of a stochastic method.
        effort: What a heuristic is to spend, in place of its own limits.
        **parameters: The parameters of a method that is given by name, such as `time_limit`.

    Returns:
        The best design that the method found, scored again by the model.

    Raises:
        InputError: If the method or a parameter is not valid, or it cannot serve the problem.
        RuntimeError: If the method returns a design that breaks a budget or a rule.

    Example:
        >>> from rap_exp import benchmark
        >>> result = solve(benchmark("fyffe"))
        >>> str(result.status), round(result.reliability, 5)
        ('optimal', 0.98681)
    """
    if effort is not None and not isinstance(effort, Effort):
        if not (isinstance(method, str) and "effort" in method_class(method).model_fields):
            raise InputError(f"effort is {effort!r}. Write effort=Effort(evaluations=20_000).")
        effort, parameters = None, parameters | {"effort": effort}  # a method's own parameter
    if isinstance(method, str):
        solver = make_method(method, parameters)
    elif parameters:
        raise InputError("Give parameters to the method itself, or give the method by name.")
    else:
        solver = method
    if reason := solver.refusal(problem):
        raise InputError(f"{type(solver).__name__} does not support this problem: {reason}.")
    return run_method(problem, solver, int(SEED.validate(seed or 0, "seed")), effort=effort)


def run_method(
    problem: Problem,
    solver: Method,
    seed: int,
    floor: float | None = None,
    known_infeasible_amount: float | None = None,
    effort: Effort | None = None,
) -> Result:
    """Run a method on a problem, and check its result.

    Where a resource is minimised, `floor` is the merit to reach in place of the problem's target,
    and `known_infeasible_amount` is an amount that is known not to reach it.
    """
    if effort and effort.binds(solver):
        search = Search.spend(seed, effort)
    else:
        search = Search(seed, solver.time_limit, solver.max_evaluations)
    with search.setting_up():
        model = model_for(problem)
    # The three questions that a problem can ask differ only in the loop around the method.
    if problem.front:
        found, bound, trace, front = _find_front(model, solver, search)
    elif problem.minimize and problem.target:
        floor = problem.objective_function.least_merit(problem.target) if floor is None else floor
        found, bound, trace, front = _find_cheapest(
            model, solver, search, floor, known_infeasible_amount
        )
    else:
        found, bound, trace, front = _find_best(model, solver, search)
    run: dict[str, Any] = {
        "bound": bound,
        "evaluations": search.evaluations,
        "seconds": search.seconds,
        "setup_seconds": search.setup_seconds,
        "refuted": tuple(search.refuted),
    }
    # An inner search's set-up time is deducted only when that search ends.
    trace = [step._replace(seconds=min(step.seconds, run["seconds"])) for step in trace]
    remarks = (*search.refuted, *_overspending(search))
    if found.design is None or found.score is None:
        status = Status.INFEASIBLE if found.proven else Status.NO_SOLUTION
        cautions = (*problem.cautions, *remarks)
        return Result(status, cautions=cautions, measure=problem.objective_function.measure, **run)
    status = Status.OPTIMAL if found.proven else Status.FEASIBLE
    result = Result.of(problem, status, found.design, found.score)
    if front:
        result = result.with_front(front)
    assert result.objective is not None
    if found.proven and not (model.proof_tolerance and bound):
        run["bound"] = result.objective
    if trace and math.isclose(trace[-1].value, result.objective, rel_tol=1e-9):
        trace[-1] = trace[-1]._replace(value=result.objective)
    else:
        trace.append(Improvement(search.evaluations, run["seconds"], result.objective))
    return replace(result, trace=tuple(trace), cautions=(*result.cautions, *remarks), **run)


class _Attempt(NamedTuple):
    """What a method found, with its bound and its trace in the unit of the problem's objective."""

    found: CheckedOutcome
    bound: float | None
    trace: list[Improvement]
    front: Front | None = None


def _find_best(model: Model, method: Method, search: Search) -> _Attempt:
    """Search for the design of highest merit within the budgets."""
    found = best_merit(model, method, search)
    bound = None if found.bound is None else model.objective(found.bound)
    trace = [step._replace(value=model.objective(step.value)) for step in search.trace]
    return _Attempt(found, bound, trace)


def _find_cheapest(
    model: Model, method: Method, search: Search, floor: float, infeasible_amount: float | None
) -> _Attempt:
    """Search for the design that reaches the merit `floor` with the least of one resource."""
    resource = model.problem.resources.index(model.problem.minimize)
    found, bound = least_resource(model, method, search, resource, floor, infeasible_amount)
    return _Attempt(found, bound, [step._replace(value=-step.value) for step in search.trace])


def _find_front(model: Model, method: Method, search: Search) -> _Attempt:
    """Search for the Pareto front. Its most reliable point stands as the design."""
    front, proven = best_front(model, method, search)
    design = front.design(int(front.merit.argmax())) if len(front) else None
    found = CheckedOutcome(design, model.score(design) if design else None, proven)
    return _Attempt(found, None, search.trace, front)


def _overspending(search: Search) -> list[str]:
    """Return a caution if a method that counts its own evaluations spent more than its effort."""
    if not search.spending or search.evaluations_left >= 0:
        return []
    return [
        f"The method spent {search.evaluations:,} evaluations, more than the effort of "
        f"{search.max_evaluations:,}. It must heed search.evaluations_left."
    ]


def evaluate(problem: Problem, design: Mapping[str, Any] | None = None) -> Result:
    """Score a given design.

    Args:
        problem: The problem.
        design: A named design, such as `{"Pump": {"units": {"P1": 2}}}`. By default, each subsystem
            has as many units of its only part as it needs.

    Returns:
        The design's figures. Its `faults` list the budgets and rules that it breaks.

    Raises:
        InputError: If the design names an unknown subsystem or part, or leaves a subsystem out.

    Example:
        >>> from rap_exp import benchmark
        >>> round(evaluate(benchmark("bricker")).reliability, 4)
        0.3696
    """
    design = minimal_design(problem) if design is None else design
    parsed = parse_design(problem, design)
    score = model_for(problem).score(parsed)
    if problem.target and score.merit < problem.objective_function.least_merit(problem.target):
        score = replace(score, faults=(*score.faults, f"it misses the target of {problem.target}"))
    result = Result.of(
        problem, Status.INFEASIBLE if score.faults else Status.FEASIBLE, parsed, score
    )
    if assumed := assumed_repairmen(problem, design):
        where = "Everywhere" if len(assumed) == len(parsed) > 1 else f"In {listed(assumed)}"
        assumption = (
            f"{where}, repair starts at once, since the design does not limit the "
            "repairmen. To limit them, give a column 'repairmen', with 0 for no repair."
        )
        return replace(result, assumptions=(*result.assumptions, assumption))
    return result


def mttf(problem: Problem, design: Mapping[str, Any] | None = None) -> float | None:
    """Compute a design's mean time to failure.

    Under repair, a subsystem that has failed is taken to stay failed.

    Args:
        problem: The problem.
        design: A named design, as for `evaluate`.

    Returns:
        The time, in the unit of the parts' lives, or None if a part in use has no life
        distribution or the demand varies.

    Raises:
        InputError: If the design names an unknown subsystem or part, or leaves a subsystem out.

    Example:
        >>> import pandas as pd
        >>> parts = pd.DataFrame({"subsystem": ["Pump"], "mtbf": [1000]})
        >>> round(mttf(Problem(parts, mission_time=100), {"Pump": {"units": {"Pump": 2}}}))
        1500
    """
    if problem.continuous or problem.demand_curve:
        return None
    design = minimal_design(problem) if design is None else design
    try:
        unbounded: dict[str, Any] = {"budget": {}, "minimize": None, "target": None}
        lives = problem.replace(measure="mttf", **unbounded) if problem.long_run else problem
    except InputError:  # availability needs less data than a life does
        return None
    parsed = parse_design(lives, design)
    pairs = zip(lives.laws, parsed, strict=True)
    used = [
        part for law, choice in pairs for part, n in zip(law.parts, choice.units, strict=True) if n
    ]
    if not all(has_life(part) or part.chain for part in used or lives.laws[0].parts):
        return None
    return mean_time(reliability_curve(lives, parsed), Mttf(None).initial_time(lives.laws))
