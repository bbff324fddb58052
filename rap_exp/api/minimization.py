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
    bisection = _Bisection(model, method, search, r, floor, known)
    bisection.take_short_cut()
    # An exact method may pass over a limit that it cannot settle, and comes back to it at the end.
    for share in (_SHARE_FOR_A_PROBE, 1.0) if method.is_exact else (1.0,):
        bisection.narrow(share)
    bisection.spend_remaining_effort()
    return bisection.cheapest()


class _Bisection:
    """The state of a bisection on one resource's limit. Every amount is in ticks.

    Attributes:
        best: The cheapest design so far that reaches the floor.
        enough: What `best` uses of the resource, or the budget until there is such a design.
        proven_too_low: The highest limit within which it is proven that no design does.
        stride: How far the next probe climbs while there is no design yet.
        is_tie_settled: Whether `best` is the best design of those that are as cheap.
        has_tried: Whether the method has run at all. It runs once even if no time is left.
        has_bound: Whether the method has given any bound, so that a lower bound is reported.
    """

    def __init__(
        self,
        model: Model,
        method: Method,
        search: Search,
        r: int,
        floor: float,
        known: float | None,
    ) -> None:
        """Start from the budget, and from the least that any design uses or is known to need."""
        self.model, self.method, self.search, self.r, self.floor = model, method, search, r, floor
        self.best, self.enough = CheckedOutcome(None, None, False), model.limits[r]
        self.proven_too_low, self.stride = model.ledger.least[:, r].sum() - 1, math.inf
        if known is not None:
            self.proven_too_low = max(model.ticks[r].limit(known), self.proven_too_low)
            self.stride = max(abs(self.proven_too_low) // 1000, 1)
        self.is_tie_settled = self.has_tried = self.has_bound = False

    def take_short_cut(self) -> None:
        """Let a method that can minimise the resource directly do so."""
        model = self.model
        with self.search.part(_SHARE_FOR_A_SHORT_CUT) as inner:
            inner.floor = math.nextafter(self.floor, -math.inf)
            hint = None if model.estimated else self.method.least(model, self.r, inner)
        if hint:
            self.has_tried = self.has_bound = True
            self.proven_too_low = max(self.proven_too_low, hint.short)
            if hint.design and not (score := model.score(hint.design)).faults:
                self._offer(CheckedOutcome(hint.design, score, False))

    def narrow(self, usual_share: float) -> None:
        """Probe limits until the gap closes. Each probe gets a share of what is left to spend."""
        too_low = self.proven_too_low
        self.is_tie_settled &= self.best.proven
        span = min(self.enough, self.model.ledger.most[:, self.r].sum()) - too_low
        probes_left = math.log2(max(span, 1)) + 2
        while too_low < self.enough and not (self.search.over and self.has_tried):
            if _is_gap_closed(too_low, self.enough):
                if self.is_tie_settled:
                    return
                limit = self.enough  # this probe picks the best of the equally cheap designs
            elif self.best.score:
                limit = (too_low + self.enough) // 2
            else:
                limit = min(too_low + self.stride, self.enough)
            is_last = bool(self.best.score) and limit == self.enough
            share = 1.0 if is_last and too_low == self.proven_too_low else usual_share
            found = self._probe(limit, 1 / max(probes_left, 1) if self.method.stochastic else share)
            probes_left -= 1
            if self._offer(found):
                self.is_tie_settled = limit == self.enough or not self.method.is_exact
            elif is_last:
                self.is_tie_settled = True
                return
            else:
                too_low, self.stride = limit, 4 * self.stride
                if found.proven or (found.bound is not None and found.bound < self.floor):
                    self.proven_too_low = limit

    def spend_remaining_effort(self) -> None:
        """Restart a stochastic method at one tick less than the best, until its effort is spent."""
        before = -1
        while not _is_gap_closed(self.proven_too_low, self.enough):
            if not should_restart(self.method, self.search, before):
                return
            before, limit = self.search.evaluations, self.enough - bool(self.best.score)
            with self.search.part() as inner:
                found = best_merit(self.model.with_limit(self.r, limit), self.method, inner)
            self._offer(found)

    def cheapest(self) -> Cheapest:
        """Return the best design so far, with what is proven about it."""
        too_low, enough = self.proven_too_low, self.enough
        proven = _is_gap_closed(too_low, enough) if self.best.score else too_low >= enough
        at_least = self.model.ticks[self.r].amount(too_low + 1)
        return Cheapest(
            self.best._replace(proven=proven), at_least if self.has_bound and not proven else None
        )

    def _probe(self, limit: float, share: float) -> CheckedOutcome:
        """Look for the best design within a limit, with a share of what is left of the search."""
        with self.search.part(share) as inner:
            if not self.model.problem.objective_function.is_life:
                inner.floor = math.nextafter(self.floor, -math.inf)
            found = best_merit(self.model.with_limit(self.r, limit), self.method, inner)
        self.has_tried = True
        self.has_bound |= found.proven or found.bound is not None
        return found

    def _offer(self, found: CheckedOutcome) -> bool:
        """Keep a design as the best if it reaches the floor, and return whether it does."""
        score, best = found.score, self.best.score
        if score is None or score.merit < self.floor:
            return False
        is_worse = best and score.ticks[self.r] == self.enough and beats(best.merit, score.merit)
        # An exact method's probe that was cut short must not replace a better design.
        if not (is_worse and self.method.is_exact):
            self.best, self.enough = found, score.ticks[self.r]
            self.search.improved(-self.model.ticks[self.r].amount(self.enough))
        return True


def _is_gap_closed(too_low: float, enough: float) -> bool:
    """Return whether an infeasible limit and a feasible one are too close to have any between."""
    return enough - too_low <= max(1, PROOF * abs(enough))
