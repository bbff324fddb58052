"""Running a method, and taking nothing on its word: every design is scored again by the model.

A method maximises merit at one time within fixed limits. The life percentile is a loop around that.
"""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from rap_exp.methods.harness.claim_checks import verify_claims
from rap_exp.methods.harness.method import FrontOutcome, Method, Outcome, Spent
from rap_exp.methods.harness.search import Search
from rap_exp.models.model import Model
from rap_exp.models.scoring import Score, reliability_curve
from rap_exp.objectives.ties import beats
from rap_exp.problem.design import Design
from rap_exp.runtime.clock import OutOfRoom

_SECONDS_FOR_A_BOUND = 1.0


class CheckedOutcome(NamedTuple):
    """A method's outcome, with its design scored again by the model.

    If the search had a floor, `proven` may mean only that no design reaches the floor.
    """

    design: Design | None
    score: Score | None
    proven: bool
    bound: float | None = None  # on the merit


def best_merit(model: Model, method: Method, search: Search) -> CheckedOutcome:
    """Run a method to find the design of highest merit within a model's limits."""
    find = _longest_life if model.problem.objective_function.is_life else _run_and_verify
    return find(model, method, search)


def _run_and_verify(model: Model, method: Method, search: Search) -> CheckedOutcome:
    """Run a method, restart it while an effort remains, and verify its proof and bound."""
    with search.setting_up():
        method.prepare(model)
    before, best = search.evaluations, _run_once(model, method, search)
    while not best.proven and should_restart(method, search, before):
        before, found = search.evaluations, _run_once(model, method, search)
        if found.score and (best.score is None or found.score.merit > best.score.merit):
            best = found
    if model.estimated:
        return CheckedOutcome(best.design, best.score, False)
    merit = best.score.merit if best.score else None
    # The design was scored at its own life, but the claims are about the model's time.
    if best.design and model.problem.objective_function.is_life:
        merit = float(reliability_curve(model.problem, best.design)(np.array([model.time]))[0])
    claims = verify_claims(search, merit, best.proven, best.bound)
    return CheckedOutcome(best.design, best.score, *claims)


def should_restart(method: Method, search: Search, before: int) -> bool:
    """Return whether a method that has returned should start again, to spend the rest of an effort.

    A method that has counted no evaluation since `before` would never spend them all.
    """
    gets_there = search.evaluations > before or search.time_limit < math.inf
    return search.spending and method.stochastic and gets_there and not search.over


def outcome_of(model: Model, method: Method, search: Search) -> Outcome | FrontOutcome:
    """Call a method's `search`, and return its outcome even if the scorer had to stop it."""
    try:
        return method.search(model, search)
    except Spent as spent:
        outcome: Outcome | FrontOutcome = spent.args[0]
        return outcome


def _single_outcome(model: Model, method: Method, search: Search) -> Outcome:
    """Call a method's `search`, and check that it returned one design and not a front."""
    outcome = outcome_of(model, method, search)
    if isinstance(outcome, FrontOutcome) or not isinstance(outcome, tuple):
        raise RuntimeError(f"{type(method).__name__}.search must return an Outcome.")
    return Outcome(*outcome)


def _run_once(model: Model, method: Method, search: Search) -> CheckedOutcome:
    """Run a method once, and score its design. Raise RuntimeError if that breaks a rule."""
    design, proven, bound = _single_outcome(model, method, search)
    proven = bool(proven)  # a method may return a NumPy boolean
    bound = bound if bound is not None and math.isfinite(bound) else None
    # No probability is above 1.
    if bound is not None and not model.problem.objective_function.minimised:
        bound = min(bound, 0.0)
    if design is None:
        return CheckedOutcome(None, None, proven, bound)
    score = model.score(design)
    if score.faults and model.estimated:  # the simulation underrated the repair hours
        return CheckedOutcome(None, None, False)
    if score.faults:
        faults = "; ".join(score.faults)
        raise RuntimeError(f"{type(method).__name__} returned a design in which {faults}.")
    return CheckedOutcome(design, score, proven, bound)


def _longest_life(model: Model, method: Method, search: Search) -> CheckedOutcome:
    """Find the design with the longest life, by alternating between a time and its best design.

    Once the most reliable design at time T lives no longer than T, none does.
    """
    best, bounded = CheckedOutcome(None, None, False), False
    with suppress(OutOfRoom):
        while best.score is None or not search.over:
            before = search.evaluations
            with search.part(1 / 3 if method.stochastic else 1) as inner:
                found = _run_and_verify(model, method, inner)
            bounded = found.bound is not None
            if found.score is None or (
                best.score and not beats(found.score.merit, best.score.merit)
            ):
                if not found.proven and should_restart(method, search, before):
                    continue
                if best.score is None:
                    return CheckedOutcome(None, None, found.proven)
                best = best._replace(proven=found.proven and found.score is not None)
                break
            best = CheckedOutcome(found.design, found.score, False)
            search.improved(found.score.merit)
            model = model.at(found.score.merit or 1e-300)
    if best.proven or not (best.score and bounded):
        return best
    return best._replace(bound=_life_bound(model, method))


def _life_bound(model: Model, method: Method) -> float | None:
    """Return an upper bound on the life: a later time at which no design is reliable enough."""
    assert model.time is not None and model.problem.alpha is not None
    search, step = Search(time_limit=_SECONDS_FOR_A_BOUND), 0.01
    with suppress(OutOfRoom):
        while not search.over and step < 1e6:
            later = model.at(model.time * (1 + step))
            with search.part() as inner:
                inner.max_evaluations = 1
                with inner.setting_up():
                    method.prepare(later)
                bound = _single_outcome(later, method, inner).bound
            if bound is not None and bound < math.log1p(-model.problem.alpha):
                return later.time
            step *= 4
    return None
