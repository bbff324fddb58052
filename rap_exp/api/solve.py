"""The best design, and the score of one's own."""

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
from rap_exp.methods.harness.runner import Found, best_merit
from rap_exp.methods.harness.search import Improvement, Search
from rap_exp.models import model_for
from rap_exp.models.front import Front
from rap_exp.models.model import Model
from rap_exp.models.scoring import curve_of
from rap_exp.objectives.mttf import Mttf, mean_time
from rap_exp.parts.lifetime import has_life
from rap_exp.parts.ranges import SEED
from rap_exp.problem.design import assumed_repairmen, least_design, parse_design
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
    """The best design that a method finds. Other keywords are the method's parameters."""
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
        raise InputError(f"{type(solver).__name__} cannot serve this problem: {reason}.")
    return pursue(problem, solver, int(SEED.clean(seed or 0, "seed")), effort=effort)


def pursue(
    problem: Problem,
    solver: Method,
    seed: int,
    floor: float | None = None,
    known_infeasible_amount: float | None = None,
    effort: Effort | None = None,
) -> Result:
    """Where a resource is minimised: the merit to reach, and an amount known not to reach it."""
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
        floor = problem.aim.least_merit(problem.target) if floor is None else floor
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
    # An inner search's set-up comes off the clock only when it ends.
    trace = [step._replace(seconds=min(step.seconds, run["seconds"])) for step in trace]
    remarks = (*search.refuted, *_overspending(search))
    if found.design is None or found.score is None:
        status = Status.INFEASIBLE if found.proven else Status.NO_SOLUTION
        cautions = (*problem.cautions, *remarks)
        return Result(status, cautions=cautions, measure=problem.aim.measure, **run)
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

    found: Found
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
    found = Found(design, model.score(design) if design else None, proven)
    return _Attempt(found, None, search.trace, front)


def _overspending(search: Search) -> list[str]:
    """Only a method that counts for itself can do this."""
    if not search.spending or search.evaluations_left >= 0:
        return []
    return [
        f"The method spent {search.evaluations:,} evaluations, more than the effort of "
        f"{search.max_evaluations:,}. It must heed search.evaluations_left."
    ]


def evaluate(problem: Problem, design: Mapping[str, Any] | None = None) -> Result:
    """Score a design such as `{"A": {"units": {"pump": 2}}}`. `faults` lists what it breaks.

    With none, each subsystem has as many units of its only part as it needs.
    """
    design = least_design(problem) if design is None else design
    parsed = parse_design(problem, design)
    score = model_for(problem).score(parsed)
    if problem.target and score.merit < problem.aim.least_merit(problem.target):
        score = replace(score, faults=(*score.faults, f"it misses the target of {problem.target}"))
    result = Result.of(
        problem, Status.INFEASIBLE if score.faults else Status.FEASIBLE, parsed, score
    )
    if assumed := assumed_repairmen(problem, design):
        assumption = (
            f"In {listed(assumed)}, repair starts at once, since the design does not limit the "
            "repairmen. To limit them, give a column 'repairmen', with 0 for no repair."
        )
        return replace(result, assumptions=(assumption,))
    return result


def mttf(problem: Problem, design: Mapping[str, Any] | None = None) -> float | None:
    """A design's mean time to failure, in the unit of the lives; None unless its parts have lives.

    Under repair, a subsystem that has failed stays failed.
    """
    if problem.continuous:
        return None
    design = least_design(problem) if design is None else design
    try:
        unbounded: dict[str, Any] = {"budget": {}, "minimize": None, "target": None}
        lives = problem.replace(measure="mttf", **unbounded) if problem.long_run else problem
    except InputError:  # an availability needs less to be known than a life does
        return None
    parsed = parse_design(lives, design)
    pairs = zip(lives.laws, parsed, strict=True)
    used = [
        part for law, choice in pairs for part, n in zip(law.parts, choice.units, strict=True) if n
    ]
    if not all(has_life(part) or part.chain for part in used or lives.laws[0].parts):
        return None
    return mean_time(curve_of(lives, parsed), Mttf(None).first_time(lives.laws))
