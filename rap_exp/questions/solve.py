"""Run a method, and take nothing on its word: every design is scored again by the model."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from rap_exp.errors import InputError
from rap_exp.methods import aims
from rap_exp.methods.method import Method
from rap_exp.methods.registry import make_method
from rap_exp.methods.search import Improvement, Search
from rap_exp.models import model_for
from rap_exp.models.model import Score
from rap_exp.parts.ranges import SEED
from rap_exp.problem.design import Design, name_design, parse_design
from rap_exp.problem.problem import Problem
from rap_exp.questions.result import Result, Status


def solve(
    problem: Problem, method: str | Method = "dp", seed: int | None = 0, **parameters: Any
) -> Result:
    """The best design that a method finds. Other keywords are the method's parameters."""
    if isinstance(method, str):
        solver = make_method(method, parameters)
    elif parameters:
        raise InputError("Give parameters to the method itself, or give the method by name.")
    else:
        solver = method
    if reason := solver.unsupported(problem):
        raise InputError(f"{type(solver).__name__} cannot serve this problem: {reason}.")
    search = Search(int(SEED.clean(seed or 0, "seed")), solver.time_limit, solver.max_evaluations)
    with search.setting_up():
        model = model_for(problem)
    pursue = aims.least_resource if problem.minimize else aims.best_objective
    found = pursue(model, solver, search)
    effort: dict[str, Any] = {
        "bound": found.bound,
        "evaluations": search.evaluations,
        "seconds": search.seconds,
        "setup_seconds": search.setup_seconds,
    }
    if found.design is None or found.score is None:
        return Result(Status.INFEASIBLE if found.proven else Status.NO_SOLUTION, **effort)
    status = Status.OPTIMAL if found.proven else Status.FEASIBLE
    result = _result(problem, status, found.design, found.score)
    assert result.objective is not None
    if found.proven:
        effort["bound"] = result.objective
    trace = aims.objective_trace(model, search)
    if trace and math.isclose(trace[-1].value, result.objective, rel_tol=1e-9):
        trace[-1] = trace[-1]._replace(value=result.objective)
    else:
        trace.append(Improvement(search.evaluations, effort["seconds"], result.objective))
    return replace(result, trace=tuple(trace), **effort)


def evaluate(problem: Problem, design: Mapping[str, Any]) -> Result:
    """Score a design such as `{"A": {"units": {"pump": 2}}}`. `faults` lists what it breaks."""
    parsed = parse_design(problem, design)
    score = model_for(problem).score(parsed)
    if not aims.reaches_target(problem, score):
        score = replace(score, faults=(*score.faults, f"it misses the target of {problem.target}"))
    return _result(problem, Status.INFEASIBLE if score.faults else Status.FEASIBLE, parsed, score)


def _result(problem: Problem, status: Status, design: Design, score: Score) -> Result:
    named = name_design(problem, design)
    details = dict(score.details)
    if problem.minimize:
        details["achieved"] = score.objective
    return Result(
        status,
        objective=score.usage[problem.minimize] if problem.minimize else score.objective,
        reliability=score.reliability,
        usage=score.usage,
        design=named,
        log_reliability=score.log_reliability,
        subsystems=dict(zip(named, score.subsystems, strict=True)),
        details=details,
        faults=score.faults,
    )
