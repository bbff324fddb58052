"""Finding the least of one resource with which a design reaches a merit, by bisecting its limit."""

import math
from typing import NamedTuple

from rap_exp.methods.harness.method import Method
from rap_exp.methods.harness.runner import CheckedOutcome, best_merit, should_restart
from rap_exp.methods.harness.search import Search
from rap_exp.models.model import Model
from rap_exp.objectives.ties import PROOF, beats

_SHARE_FOR_A_SHORT_CUT = 0.97
_SHARE_FOR_A_PROBE = 0.3  # of what is left, for an exact method's probe of one limit


class Cheapest(NamedTuple):
    """The cheapest design that was found, and a proven lower bound on its cost."""

    found: CheckedOutcome  # proven if no design is cheaper; of equally cheap ones, the best found
    at_least: float | None  # proven: no design reaches the merit with less of the resource


def least_resource(
    model: Model, method: Method, search: Search, r: int, floor: float, known: float | None = None
) -> Cheapest:
    """Find the design that reaches the merit `floor` with the least of resource `r`.

    It bisects on the resource's limit, in ticks. If an amount is `known` to be too little, it
    climbs from there in growing steps.
    """
    tick, below_floor = model.ticks[r], math.nextafter(floor, -math.inf)
    too_low = model.ledger.least[:, r].sum() - 1
    too_low = proven_too_low = too_low if known is None else max(tick.limit(known), too_low)
    stride = math.inf if known is None else max(abs(too_low) // 1000, 1)
    enough, best, ranked = model.limits[r], CheckedOutcome(None, None, False), False

    def take(found: CheckedOutcome) -> bool:
        """Keep a design as the best if it reaches the floor, and return whether it does."""
        nonlocal enough, best
        if found.score is None or found.score.merit < floor:
            return False
        is_as_cheap = best.score and found.score.ticks[r] == enough
        if (
            is_as_cheap
            and best.score
            and beats(best.score.merit, found.score.merit)
            and method.is_exact
        ):
            return True  # a probe that was cut short must not replace a better design
        best, enough = found, found.score.ticks[r]
        search.improved(-tick.amount(enough))
        return True

    with search.part(_SHARE_FOR_A_SHORT_CUT) as inner:
        inner.floor = below_floor
        hint = None if model.estimated else method.least(model, r, inner)
    if hint:
        too_low = proven_too_low = max(too_low, hint.short)
        score = hint.design and model.score(hint.design)
        take(CheckedOutcome(hint.design, score if score and not score.faults else None, False))
    bounded = tried = hint is not None
    steps_left = math.log2(max(min(enough, model.ledger.most[:, r].sum()) - too_low, 1)) + 2

    def probe(limit: float, share: float) -> CheckedOutcome:
        """Look for the best design within a limit, with a share of what is left of the search."""
        with search.part(share) as inner:
            inner.floor = -math.inf if model.problem.objective_function.is_life else below_floor
            return best_merit(model.with_limit(r, limit), method, inner)

    # An exact method may pass over a limit that it cannot settle, and comes back to it at the end.
    for exact_share in (_SHARE_FOR_A_PROBE, 1.0) if method.is_exact else (1.0,):
        too_low, ranked = proven_too_low, ranked and best.proven
        while too_low < enough and not (ranked and _is_gap_closed(too_low, enough)):
            if search.over and tried:
                break
            limit = (too_low + enough) // 2 if best.score else min(too_low + stride, enough)
            limit = enough if _is_gap_closed(too_low, enough) else limit
            is_last = bool(best.score) and limit == enough
            share = 1.0 if is_last and too_low == proven_too_low else exact_share
            found = probe(limit, 1 / max(steps_left, 1) if method.stochastic else share)
            steps_left, bounded = steps_left - 1, bounded or found.proven or found.bound is not None
            tried = True
            if take(found):
                # Of equally cheap designs, the last probe picks one, whichever probes came before.
                ranked = limit == enough or not method.is_exact
            elif is_last:
                ranked = True
                break
            else:
                too_low, stride = limit, 4 * stride
                if found.proven or (found.bound is not None and found.bound < floor):
                    proven_too_low = limit
    before = -1
    while not _is_gap_closed(proven_too_low, enough) and should_restart(method, search, before):
        before = search.evaluations  # spend the rest of an effort on one tick less
        with search.part() as inner:
            found = best_merit(model.with_limit(r, enough - bool(best.score)), method, inner)
        take(found)
    proven = _is_gap_closed(proven_too_low, enough) if best.score else proven_too_low >= enough
    at_least = tick.amount(proven_too_low + 1) if bounded and not proven else None
    return Cheapest(best._replace(proven=proven), at_least)


def _is_gap_closed(too_low: float, enough: float) -> bool:
    """Return whether an infeasible limit and a feasible one are too close to have any between."""
    return enough - too_low <= max(1, PROOF * abs(enough))
