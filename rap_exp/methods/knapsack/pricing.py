"""Catalogues too wide for menus: build only the entries that the prices leave a chance.

Thirty parts in ten units make 850 million mixes, and with three resources in fine ticks millions
are undominated. But at fixed prices a mix has just two figures, its log failure probability and
its price, and few mixes are undominated in those. That finds a subsystem's best entry, which gives
the prices by column generation, and it tells exactly whether a partial mix can still grow into
an entry within a margin of the best.
"""

import math
from typing import TypeGuard

import numpy as np

from rap_exp.errors import LimitError
from rap_exp.methods.knapsack.problem import INFEASIBLE, Knapsack, Solution, Solver
from rap_exp.methods.knapsack.relaxation import Relaxation, relax
from rap_exp.methods.search import Search
from rap_exp.models.active import Active, log_parallel
from rap_exp.models.menus import Menus
from rap_exp.models.mixes import grow_mixes
from rap_exp.models.model import Model
from rap_exp.models.pareto import undominated

_BLOCK = 2_000_000  # pairs of a mix and a completion that are scored at once


def is_priced(model: Model) -> TypeGuard[Active]:
    return (
        isinstance(model, Active)
        and bool(model.wide)
        and model.is_plain
        and bool(model.works.all())
    )


class _Catalogue:
    """One subsystem's parts at fixed prices."""

    def __init__(self, model: Active, subsystem: int, prices: np.ndarray) -> None:
        own = model.own(subsystem)
        self.ticks, self.most = model.part_ticks[own], model.problem.rules[subsystem].max_units
        self.figures = np.column_stack([model.log_fails[own], self.ticks @ prices])
        self.levels = grow_mixes(len(self.ticks), self.most, lambda mixes: mixes @ self.figures)
        mixes = np.concatenate(self.levels[1:])
        net = self._net(mixes @ self.figures)
        self.best, self.best_net = mixes[[net.argmax()]], net.max()

    @staticmethod
    def _net(figures: np.ndarray) -> np.ndarray:
        return np.asarray(log_parallel(figures[..., 0]) - figures[..., 1])

    def within(self, margin: float, search: Search) -> np.ndarray:
        """The undominated mixes whose loss is at most `margin`."""

        def promising(mixes: np.ndarray, units: int) -> np.ndarray:
            completions = np.concatenate(self.levels[: self.most - units + 1]) @ self.figures
            completions = completions[undominated(completions)]
            keep = [np.zeros(0, bool)]
            for first in range(0, len(mixes), rows := _BLOCK // len(completions) + 1):
                if search.over:
                    raise TimeoutError
                totals = (mixes[first : first + rows] @ self.figures)[:, None] + completions
                keep.append(self._net(totals).max(axis=1) >= self.best_net - margin)
            return np.concatenate(keep)

        merits = np.column_stack([self.figures[:, 0], self.ticks])
        levels = grow_mixes(len(self.ticks), self.most, lambda mixes: mixes @ merits, promising)
        mixes = np.concatenate(levels[1:])
        return np.concatenate(
            [self.best, mixes[self._net(mixes @ self.figures) >= self.best_net - margin]]
        )


def solve_priced(model: Active, solver: Solver, search: Search) -> tuple[Menus, Solution]:
    menus, relaxed, catalogues = _find_prices(model, search)
    if not catalogues:
        return menus, INFEASIBLE
    top = sum(each.best_net for each in catalogues) + relaxed.prices @ model.limits
    top += 10 * relaxed.error
    value = -math.inf if relaxed.feasible is None else menus.value[relaxed.feasible].sum()
    best = Solution(relaxed.feasible, value, top)
    losses = np.sort(relaxed.loss[relaxed.loss > 10 * relaxed.error])
    margin = losses[min(model.size, len(losses)) // 2] if len(losses) else math.inf
    while not best.proven and not search.over:
        gap = top - max(best.value, relaxed.floor * (1 + 1e-9))
        margin = gap if gap < 1.3 * margin else margin
        try:
            mixes = [each.within(margin + 10 * relaxed.error, search) for each in catalogues]
        except (TimeoutError, LimitError):
            break
        narrowed = model.menus_of(mixes)
        with search.part() as inner:
            found = solver(Knapsack.of(narrowed, model.limits), inner)
        if found.value > best.value:
            menus, best = narrowed, found._replace(bound=best.bound)
            search.improved(best.value)
        beyond = top - margin if margin < gap else -math.inf
        best = best._replace(bound=max(min(best.bound, max(found.bound, beyond)), best.value))
        margin *= 1.6
    return menus, best


def _find_prices(model: Active, search: Search) -> tuple[Menus, Relaxation, list[_Catalogue]]:
    """Column generation. There are no catalogues if no design fits.

    It starts from the unmixed entries. Every mix's usage is an average of theirs, so if their
    relaxation is infeasible, the whole problem is.
    """
    menus = model.unmixed()
    while True:
        relaxed = relax(Knapsack.of(menus, model.limits))
        if relaxed.top + relaxed.error < relaxed.floor * (1 + 1e-9):
            return menus, relaxed, []
        catalogues = [_Catalogue(model, i, relaxed.prices) for i in range(model.size)]
        known = menus.value[relaxed.base] - menus.usage[relaxed.base] @ relaxed.prices
        gain = sum(each.best_net for each in catalogues) - known.sum()
        if gain <= 1e-7 * abs(relaxed.top) + 10 * relaxed.error or search.over:
            return menus, relaxed, catalogues
        pairs = zip(menus.rows, catalogues, strict=True)
        menus = model.menus_of([np.concatenate([rows[:, :-1], new.best]) for rows, new in pairs])
