"""Column generation for catalogues with too many parts to list their menus.

Thirty parts in ten units make 850 million mixes, and with three resources in fine ticks millions
are undominated. But at fixed dual prices a mix has just two figures, its log failure probability
and its priced usage, and few mixes are undominated in those. That finds a subsystem's best entry,
and it tells exactly whether a partial mix can still grow into an entry within a margin of the best.
"""

import numpy as np

from rap_exp.laws.law import MIX
from rap_exp.methods.exact.knapsack.column_generation import EntrySource, solve_by_column_generation
from rap_exp.methods.exact.knapsack.knapsack import Solver
from rap_exp.methods.exact.knapsack.single_menu import SingleMenu
from rap_exp.methods.harness.method import Outcome
from rap_exp.methods.harness.search import Search
from rap_exp.models.mixes import MAX_CANDIDATES, grow_mixes
from rap_exp.models.model import Model
from rap_exp.models.pareto import undominated
from rap_exp.parts.log_probability import log_parallel
from rap_exp.problem.design import Choice
from rap_exp.runtime import clock

_BATCH_PAIRS = 2_000_000  # pairs of a mix and a completion that are scored at once


def suits_column_generation(model: Model) -> bool:
    """Return whether a model has too many parts to list its menus, and is a plain series."""
    return (
        bool(model.listing.wide)
        and model.structure.is_series
        and not model.problem.fixed_choices
        and not model.problem.has_part_caps
        and model.evaluator.is_plain
        and bool(model.evaluator.log_fails.all())
        and not any(rules.optional for rules in model.problem.rules)
    )


def solve_catalogues(model: Model, solver: Solver, search: Search) -> Outcome:
    """Solve a series system by column generation, with one source per subsystem."""
    unmixed = model.listing.unmixed()
    sources = [_CatalogueSource(model, i, rows[MIX]) for i, rows in enumerate(unmixed.rows)]
    entries, value, bound = solve_by_column_generation(
        sources, model.limits, solver, search, settled=1e-7
    )
    design = entries and tuple(Choice(tuple(entry.recipe[0].tolist())) for entry in entries)
    return Outcome(design or None, bound <= value, bound)


class _CatalogueSource(EntrySource):
    """The source of one subsystem's mixes.

    Its seed is the unmixed configurations, since every mix's usage is an average of theirs.
    """

    def __init__(self, model: Model, subsystem: int, unmixed: np.ndarray) -> None:
        part_indices = model.own(subsystem)
        self.ticks, self.max_units = (
            model.part_ticks[part_indices],
            model.problem.rules[subsystem].max_units,
        )
        self.log_fails = model.evaluator.log_fails[part_indices]
        self.seed = self._menu_of(unmixed)

    def _menu_of(self, mixes: np.ndarray) -> SingleMenu:
        """Return the log-reliability, usage and size of some configurations, as a menu.

        Each row of `mixes` is one configuration: how many units of each part it has.
        """
        value = log_parallel(mixes @ self.log_fails)
        return SingleMenu(value, mixes @ self.ticks, mixes.sum(axis=1), mixes)

    @staticmethod
    def _net_value(figures: np.ndarray) -> np.ndarray:
        """Return log-reliability less priced usage, from (log failure, priced usage) pairs."""
        return np.asarray(log_parallel(figures[..., 0]) - figures[..., 1])

    def best_entry(self, prices: np.ndarray, search: Search) -> SingleMenu:
        self.figures = np.column_stack([self.log_fails, self.ticks @ prices])
        with clock.limited(search.seconds_left + 1):
            self.levels = grow_mixes(
                len(self.ticks), self.max_units, lambda mixes: mixes @ self.figures
            )
        mixes = np.concatenate(self.levels[1:])
        net = self._net_value(mixes @ self.figures)
        self.best_mix, self.best_net = mixes[[net.argmax()]], net.max()
        return self._menu_of(self.best_mix)

    def entries_within(self, margin: float, search: Search) -> SingleMenu:
        def promising(mixes: np.ndarray, units: int) -> np.ndarray:
            """Return which mixes of `units` units can still grow to within the margin."""
            completions = np.concatenate(self.levels[: self.max_units - units + 1]) @ self.figures
            completions = completions[undominated(completions)]
            keep = [np.zeros(0, bool)]
            for first in range(0, len(mixes), batch_size := _BATCH_PAIRS // len(completions) + 1):
                clock.checkpoint()
                totals = (mixes[first : first + batch_size] @ self.figures)[:, None] + completions
                keep.append(self._net_value(totals).max(axis=1) >= self.best_net - margin)
            return np.concatenate(keep)

        criteria = np.column_stack([self.log_fails, self.ticks])
        with clock.limited(search.seconds_left):
            levels = grow_mixes(
                len(self.ticks),
                self.max_units,
                lambda m: m @ criteria,
                promising,
                10 * MAX_CANDIDATES,
            )
        mixes = np.concatenate(levels[1:])
        near = self._net_value(mixes @ self.figures) >= self.best_net - margin
        return self._menu_of(np.concatenate([self.best_mix, mixes[near]]))
