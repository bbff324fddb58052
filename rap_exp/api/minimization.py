"""The least of a resource with which a design reaches a merit: a loop over that one limit."""

import math
from typing import NamedTuple

from rap_exp.methods.harness.method import Method
from rap_exp.methods.harness.runner import Found, best_merit, goes_on
from rap_exp.methods.harness.search import Search
from rap_exp.models.model import Model
from rap_exp.objectives.ties import PROOF

_SHARE_FOR_A_SHORT_CUT = 0.9


class Cheapest(NamedTuple):
    found: (
        Found  # proven if no design is cheaper; of those that are as cheap, the best that was found
    )
    at_least: float | None  # proven: no design reaches the merit with less of the resource


def least_resource(
    model: Model, method: Method, search: Search, r: int, floor: float, known: float | None = None
) -> Cheapest:
    """Bisect on the limit, in ticks. If an amount is `known` to be too little, climb from there."""
    tick, useless = model.ticks[r], math.nextafter(floor, -math.inf)
    short = model.ledger.least[:, r].sum() - 1
    short = proven_short = short if known is None else max(tick.limit(known), short)
    stride = math.inf if known is None else max(abs(short) // 1000, 1)
    enough, best, ranked = model.limits[r], Found(None, None, False), False

    def take(found: Found) -> bool:
        nonlocal enough, best
        if found.score is None or found.score.merit < floor:
            return False
        best, enough = found, found.score.ticks[r]
        search.improved(-tick.amount(enough))
        return True

    with search.part(_SHARE_FOR_A_SHORT_CUT) as inner:
        inner.floor = useless
        hint = None if model.estimated else method.least(model, r, inner)
    if hint:
        short = proven_short = max(short, hint.short)
        score = hint.design and model.score(hint.design)
        take(Found(hint.design, score if score and not score.faults else None, False))
    bounded = tried = hint is not None
    steps_left = math.log2(max(min(enough, model.ledger.most[:, r].sum()) - short, 1)) + 2
    while short < enough and not (ranked and _closed(short, enough)):
        if search.over and tried:
            break
        limit = (short + enough) // 2 if best.score else min(short + stride, enough)
        limit = enough if _closed(short, enough) else limit
        with search.part(1 / max(steps_left, 1) if method.stochastic else 1) as inner:
            inner.floor = -math.inf if model.problem.aim.moves_time else useless
            found = best_merit(model.with_limit(r, limit), method, inner)
        steps_left, bounded = steps_left - 1, bounded or found.proven or found.bound is not None
        tried = True
        if take(found):
            ranked = True
        elif best.score and limit == enough:
            break
        else:
            short, stride = limit, 4 * stride
            if found.proven or (found.bound is not None and found.bound < floor):
                proven_short = limit
    before = -1
    while not _closed(proven_short, enough) and goes_on(method, search, before):
        before = search.evaluations  # what bisection left of an effort goes to one tick less
        with search.part() as inner:
            found = best_merit(model.with_limit(r, enough - bool(best.score)), method, inner)
        take(found)
    proven = _closed(proven_short, enough) if best.score else proven_short >= enough
    at_least = tick.amount(proven_short + 1) if bounded and not proven else None
    return Cheapest(best._replace(proven=proven), at_least)


def _closed(short: float, enough: float) -> bool:
    return enough - short <= max(1, PROOF * abs(enough))
