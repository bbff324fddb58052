"""Outer loops that let any method pursue any aim.

A method maximises merit at one mission time within fixed budgets. The life percentile is a loop
around that over time, and the least resource for a target is a loop over one budget.
"""

import math
from decimal import Decimal
from typing import NamedTuple

from rap_exp.methods.method import Method
from rap_exp.methods.search import Improvement, Search
from rap_exp.models.model import Model, Score
from rap_exp.problem.design import Design
from rap_exp.problem.problem import Problem

_TIE = 1e-11  # relative: closer than this, two merits differ only by rounding


class Found(NamedTuple):
    """A checked outcome. `bound` is on the objective."""

    design: Design | None
    score: Score | None
    proven: bool
    bound: float | None = None


def best_objective(model: Model, method: Method, search: Search) -> Found:
    if model.problem.model == "percentile":
        return _longest_life(model, method, search)
    return _checked(model, method, search)


def _checked(model: Model, method: Method, search: Search) -> Found:
    with search.setting_up():
        method.prepare(model)
    design, proven, bound = method.search(model, search)
    if model.estimated:
        proven, bound = False, None
    limit = model.objective(bound) if bound is not None and math.isfinite(bound) else None
    if design is None:
        return Found(None, None, proven, limit)
    score = model.score(design)
    if score.faults and model.estimated:  # the simulation underrated the repair hours
        return Found(None, None, False)
    if score.faults:
        faults = "; ".join(score.faults)
        raise RuntimeError(f"{type(method).__name__} returned a design in which {faults}.")
    return Found(design, score, proven, limit)


def _longest_life(model: Model, method: Method, search: Search) -> Found:
    """Alternate between the best design at a time and that design's life.

    Once the most reliable design at time T lives no longer than T, none does.
    """
    from rap_exp.models.percentile import Percentile

    assert isinstance(model, Percentile)
    best = Found(None, None, False)
    while True:
        with search.part(1 / 3 if method.stochastic else 1) as inner:
            found = _checked(model, method, inner)
        if found.score is None:
            return best if best.score else Found(None, None, found.proven)
        if best.score and found.score.merit <= best.score.merit * (1 + _TIE):
            return best._replace(proven=found.proven)
        best = Found(found.design, found.score, False)
        search.improved(found.score.merit)
        if search.over:
            return best
        model = model.at(found.score.merit)


def reaches_target(problem: Problem, score: Score) -> bool:
    if problem.target is None:
        return True
    if problem.model == "percentile":
        return score.merit >= problem.target * (1 - _TIE)
    # From the target's digits: 1 - 0.999999999999 in floats is wrong in the fifth place.
    shortfall = float(1 - Decimal(repr(problem.target)))
    wanted = math.log1p(-shortfall) if shortfall < 0.5 else math.log(problem.target)
    return score.merit >= wanted * (1 + _TIE)


def least_resource(model: Model, method: Method, search: Search) -> Found:
    """Bisect on the budget, in ticks. Of the cheapest designs, this gives the most reliable."""
    problem = model.problem
    assert problem.minimize is not None
    r = problem.resources.index(problem.minimize)
    tick = model.ticks[r]
    short = model.least_ticks()[r] - 1  # no design reaches the target within this
    limit = model.limits[r]
    best, proven = Found(None, None, False), True
    steps_left = math.log2(max(min(limit, model.most_ticks()[r]) - short, 1)) + 2
    while True:
        with search.part(1 / max(steps_left, 1) if method.stochastic else 1) as inner:
            found = best_objective(model.with_limit(r, limit), method, inner)
        steps_left -= 1
        proven &= found.proven
        if found.score is not None and reaches_target(problem, found.score):
            best = found
            search.improved(-found.score.usage[problem.minimize])
        elif best.score is None:
            return Found(None, None, proven)
        else:
            short = limit
        assert best.score is not None
        enough = best.score.ticks[r]
        if enough - short <= 1 or search.over:
            bound = tick.amount(short + 1) if proven else None
            return Found(best.design, best.score, proven and enough - short <= 1, bound)
        limit = (short + enough) // 2


def objective_trace(model: Model, search: Search) -> list[Improvement]:
    """The trace in the objective's units, from those in which the loops above record it."""
    if model.problem.minimize:
        return [step._replace(value=-step.value) for step in search.trace]
    if model.problem.model == "percentile":
        return list(search.trace)
    return [step._replace(value=model.objective(step.value)) for step in search.trace]
