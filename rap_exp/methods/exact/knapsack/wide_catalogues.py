"""Catalogues too wide for menus, as sources of entries at a price.

Thirty parts in ten units make 850 million mixes, and with three resources in fine ticks millions
are undominated. But at fixed prices a mix has just two figures, its log failure probability and
its price, and few mixes are undominated in those. That finds a subsystem's best entry, and it tells
exactly whether a partial mix can still grow into an entry within a margin of the best.
"""

import numpy as np

from rap_exp.laws.law import MIX
from rap_exp.methods.exact.knapsack.column_generation import Source, solve_priced
from rap_exp.methods.exact.knapsack.knapsack import Solver
from rap_exp.methods.exact.knapsack.single_menu import Offer
from rap_exp.methods.harness.method import Outcome
from rap_exp.methods.harness.search import Search
from rap_exp.models.mixes import MAX_CANDIDATES, grow_mixes
from rap_exp.models.model import Model
from rap_exp.models.pareto import undominated
from rap_exp.parts.log_probability import log_parallel
from rap_exp.problem.design import Choice
from rap_exp.runtime import clock

_BLOCK = 2_000_000  # pairs of a mix and a completion that are scored at once


def is_priced(model: Model) -> bool:
    return (
        bool(model.listing.wide)
        and model.structure.is_series
        and not model.problem.held
        and not model.problem.has_part_caps
        and model.evaluator.is_plain
        and bool(model.evaluator.log_fails.all())
        and not any(rules.optional for rules in model.problem.rules)
    )


def solve_catalogues(model: Model, solver: Solver, search: Search) -> Outcome:
    unmixed = model.listing.unmixed()
    sources = [_Catalogue(model, i, rows[MIX]) for i, rows in enumerate(unmixed.rows)]
    entries, value, bound = solve_priced(sources, model.limits, solver, search, settled=1e-7)
    design = entries and tuple(Choice(tuple(entry.recipe[0].tolist())) for entry in entries)
    return Outcome(design or None, bound <= value, bound)


class _Catalogue(Source):
    """One subsystem's parts. Every mix's usage is an average of the unmixed ones'."""

    def __init__(self, model: Model, subsystem: int, unmixed: np.ndarray) -> None:
        own = model.own(subsystem)
        self.ticks, self.most = model.part_ticks[own], model.problem.rules[subsystem].max_units
        self.log_fails = model.evaluator.log_fails[own]
        self.seed = self._offer(unmixed)

    def _offer(self, mixes: np.ndarray) -> Offer:
        value = log_parallel(mixes @ self.log_fails)
        return Offer(value, mixes @ self.ticks, mixes.sum(axis=1), mixes)

    @staticmethod
    def _net(figures: np.ndarray) -> np.ndarray:
        return np.asarray(log_parallel(figures[..., 0]) - figures[..., 1])

    def best(self, prices: np.ndarray, search: Search) -> Offer:
        self.figures = np.column_stack([self.log_fails, self.ticks @ prices])
        with clock.limited(search.seconds_left + 1):
            self.levels = grow_mixes(len(self.ticks), self.most, lambda mixes: mixes @ self.figures)
        mixes = np.concatenate(self.levels[1:])
        net = self._net(mixes @ self.figures)
        self.top, self.best_net = mixes[[net.argmax()]], net.max()
        return self._offer(self.top)

    def within(self, margin: float, search: Search) -> Offer:
        def promising(mixes: np.ndarray, units: int) -> np.ndarray:
            completions = np.concatenate(self.levels[: self.most - units + 1]) @ self.figures
            completions = completions[undominated(completions)]
            keep = [np.zeros(0, bool)]
            for first in range(0, len(mixes), rows := _BLOCK // len(completions) + 1):
                clock.checkpoint()
                totals = (mixes[first : first + rows] @ self.figures)[:, None] + completions
                keep.append(self._net(totals).max(axis=1) >= self.best_net - margin)
            return np.concatenate(keep)

        merits = np.column_stack([self.log_fails, self.ticks])
        with clock.limited(search.seconds_left):
            levels = grow_mixes(
                len(self.ticks), self.most, lambda m: m @ merits, promising, 10 * MAX_CANDIDATES
            )
        mixes = np.concatenate(levels[1:])
        near = self._net(mixes @ self.figures) >= self.best_net - margin
        return self._offer(np.concatenate([self.top, mixes[near]]))
