"""Branch and bound on boxes of a design's totals by level, after Falk and Soland (1969).

Within a box the objective has a linear bound (`boxes.py`), so an ordinary knapsack gives both a
bound and a design. If few designs come near that bound, a dynamic program tries them all. Otherwise
the box is split at the knapsack's design, where the bound then becomes exact.
"""

import heapq
import math
from itertools import count

import numpy as np

from rap_exp.methods.exact.knapsack.knapsack import Knapsack, Solver, solve_with_failing_entries
from rap_exp.methods.exact.knapsack.lp_relaxation import fitting_entries, relax
from rap_exp.methods.exact.multi_state.boxes import LevelBox, surplus
from rap_exp.methods.exact.multi_state.dynamic_program import promising_designs
from rap_exp.methods.harness.method import Outcome
from rap_exp.methods.harness.search import Search
from rap_exp.models.menus import Menus, cached
from rap_exp.models.model import Model
from rap_exp.objectives.ties import PROOF, just_above
from rap_exp.parts.demand_curve import log_mean
from rap_exp.runtime import clock

_ROUNDING = 1e-14  # relative; the error of a sum of values


def solve_multi_state(model: Model, menus: Menus, solver: Solver, search: Search) -> Outcome:
    """Return the design that meets a demand curve most often, using a solver of knapsacks."""
    levels = model.evaluator.levels
    assert levels is not None

    def undominated_entries() -> tuple[Menus, np.ndarray]:
        """Return the menus without dominated entries, and each entry's value at each level."""
        pruned = model.listing.pruned(menus)
        return pruned, levels.of_menus(pruned.rows)

    try:
        with search.setting_up(0.8):
            key = "by level", model.key, model.widest_limits.tobytes()
            menus, values = cached(key, undominated_entries)
    except clock.OutOfRoom:  # there is time only for a design that is good on average
        with search.part() as inner:
            picks = solve_with_failing_entries(
                solver, Knapsack.of(menus, model.limits), inner
            ).picks
        return Outcome(None if picks is None else model.design(menus, picks), False, 0.0)
    tree = _LevelSearch(Knapsack.of(menus, model.limits), values, levels.shares, solver, search)
    proven, bound = tree.run()
    return Outcome(None if tree.best is None else model.design(menus, tree.best), proven, bound)


class _LevelSearch:
    """The state of the branch and bound: the best design so far, and the boxes still open."""

    def __init__(
        self,
        knapsack: Knapsack,
        values: np.ndarray,
        shares: np.ndarray,
        solver: Solver,
        search: Search,
    ) -> None:
        self.knapsack, self.values, self.shares = knapsack, values, shares
        self.solver, self.search = solver, search
        self.best: np.ndarray | None = None
        self.merit = -math.inf
        # The open boxes are a heap, with the best bound first.
        self.open: list[tuple[float, int, LevelBox, np.ndarray]] = []
        self.order = count()

    @property
    def to_beat(self) -> float:
        """The merit that a design must exceed to be of use."""
        return max(just_above(self.merit, PROOF), self.search.floor)

    def run(self) -> tuple[bool, float]:
        """Search until no box is open, and return whether that was reached, and a bound."""
        with self.search.part(0.5) as inner:  # each subsystem's own mean gives a first design
            first = solve_with_failing_entries(self.solver, self.knapsack, inner)
        if first.picks is None:
            return first.proven, -math.inf if first.proven else 0.0
        self._offer(first.picks[None])
        if first.bound == -math.inf:  # in every design that fits, some subsystem never works
            return True, -math.inf
        start, _, usage, limits, _ = self.knapsack
        everything = LevelBox(np.full(len(self.shares), -np.inf), np.zeros(len(self.shares)))
        self._add(0.0, everything, np.flatnonzero(fitting_entries(start, usage, limits)))
        while self.open and -self.open[0][0] > self.to_beat:
            negated_bound, _, box, entries = heapq.heappop(self.open)
            if self.search.over or not self._explore(box, entries):
                return False, -negated_bound
        return True, max(self.merit, self.search.floor)

    def _add(self, bound: float, box: LevelBox, entries: np.ndarray) -> None:
        """Queue a box with its remaining entries; the highest bound is searched first."""
        heapq.heappush(self.open, (-bound, next(self.order), box, entries))

    def _offer(self, designs: np.ndarray) -> None:
        """Keep the best of some feasible designs, if it is the best so far."""
        merits = log_mean(sum(self.values[picks] for picks in designs.T), self.shares)  # type: ignore[arg-type]
        if len(merits) and (self.best is None or merits.max() > self.merit):
            self.best, self.merit = designs[merits.argmax()], float(merits.max())
            self.search.improved(self.merit)

    def _narrowed(self, box: LevelBox, entries: np.ndarray) -> tuple[LevelBox, np.ndarray] | None:
        """Shrink a box and its entries to fit each other. None means that nothing is left."""
        for _ in range(2):
            start, values = np.searchsorted(entries, self.knapsack.start), self.values[entries]
            if (start[1:] == start[:-1]).any():
                return None
            best = np.maximum.reduceat(values, start[:-1])
            low = np.minimum.reduceat(values, start[:-1]).sum(axis=0) * (1 + _ROUNDING)
            high = best.sum(axis=0) * (1 - _ROUNDING)
            tighter = LevelBox(np.maximum(box.low, low), np.minimum(box.high, high))
            if (tight := tighter.tightened(self.shares, self.to_beat)) is None:
                return None
            box, bounded = tight, np.isfinite(tight.low)
            drops = values[:, bounded] - best[:, bounded].repeat(np.diff(start), axis=0)
            entries = entries[
                (drops >= (box.low * (1 + _ROUNDING))[bounded] - high[bounded]).all(axis=1)
            ]
        return box, entries

    def _explore(self, box: LevelBox, entries: np.ndarray) -> bool:
        """Close a box or split it. Return False if the search's limits cut that short."""
        narrowed = self._narrowed(box, entries)
        if narrowed is None or (knapsack := self.knapsack.restricted_to(narrowed[1])) is None:
            return True
        box, entries = narrowed
        values, slopes = self.values[entries], box.slopes(self.shares)
        sloping, scale = slopes > 0, slopes.sum() or 1.0
        knapsack = knapsack._replace(value=values[:, sloping] @ (slopes[sloping] / scale))
        top = box.high[sloping] @ slopes[sloping] / scale

        def value_to_beat() -> float:
            """Return the knapsack value at which the linear bound equals the merit to beat."""
            return float(top - surplus(box.high, self.shares, self.to_beat) / scale)

        with self.search.part() as inner:
            inner.floor = value_to_beat()
            solution = self.solver(knapsack, inner)
        if solution.picks is not None:
            self._offer(entries[solution.picks][None])
        if not solution.proven and solution.bound > value_to_beat():
            return False
        if solution.picks is None or solution.value <= value_to_beat():
            return True
        relaxed = relax(knapsack)
        gap = max(relaxed.upper_bound + relaxed.error - value_to_beat(), 0.0)
        designs = promising_designs(
            knapsack, values, self.shares, relaxed, gap, self.to_beat, self.search
        )
        if designs is not None:
            self._offer(entries[designs])
            return True
        gain = (solution.value - value_to_beat()) * scale
        kept = entries[relaxed.reduced_costs <= gap]
        self._split(box, kept, values[solution.picks].sum(axis=0), gain)
        return True

    def _split(self, box: LevelBox, entries: np.ndarray, totals: np.ndarray, gain: float) -> None:
        """Split a box on the level where the bound is loosest at a design with these totals.

        No design in the box is more than `gain` above the probability to beat.
        """
        errors = box.overestimates(self.shares, totals)
        if not errors.any():  # the bound is exact at this design, which is thus the box's best
            return
        level = int(errors.argmax())
        below = above = totals[level]
        if box.low[level] == -math.inf:  # the level is either never met, or met with some chance
            values = self.values[entries, level]
            start = np.searchsorted(entries, self.knapsack.start[:-1])
            least = np.minimum.reduceat(np.where(np.isfinite(values), values, 0), start).sum()
            below, above = -math.inf, least * (1 + _ROUNDING)
        bound = min(float(np.logaddexp(self.to_beat, math.log(max(gain, 1e-320)))), 0.0)
        for half in box.split(level, below, above):
            self._add(math.nextafter(bound, math.inf), half, entries)
