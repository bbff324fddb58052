"""From a model to knapsacks. Each complication is a short loop around one exact solver."""

import heapq
import math
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from rap_exp.methods.exact.knapsack.knapsack import (
    INFEASIBLE,
    Knapsack,
    Solution,
    Solver,
    avoiding_failure,
    solve_subset,
)
from rap_exp.methods.harness.method import Outcome
from rap_exp.methods.harness.search import Search
from rap_exp.models.menus import Menus
from rap_exp.models.model import Model
from rap_exp.objectives.ties import PROOF, TIE


def optimise(model: Model, menus: Menus, solver: Solver, search: Search) -> Outcome:
    """The best of these menus, as far as a solver for the model's structure proves it."""
    knapsack = Knapsack.of(menus, model.limits)
    if model.problem.table.forbidden:
        solve = partial(_avoid_forbidden, forbidden_entries(model, menus), solver)
    elif model.z > 0:
        solve = partial(_walk_corners, menus.spread, model.z, solver)
    else:
        solve = partial(solve_subset, solver)
    if model.structure.is_series:
        solution = avoiding_failure(solve, knapsack, search)
    else:
        solution = solve(knapsack, np.ones(len(menus.value), bool), search)
    design = None if solution.picks is None else model.design(menus, solution.picks)
    return Outcome(design, solution.proven, solution.bound)


def forbidden_entries(model: Model, menus: Menus) -> list[np.ndarray]:
    """Each forbidden combination that the menus still hold, as entries."""
    combinations = (
        [menus.start[i] + np.flatnonzero(menus.rows[i][:, part]) for i, part in combination]
        for combination in model.problem.table.forbidden
    )
    return [np.concatenate(each) for each in combinations if all(map(len, each))]


def _avoid_forbidden(
    forbidden: list[np.ndarray],
    solver: Solver,
    knapsack: Knapsack,
    allowed: np.ndarray,
    search: Search,
) -> Solution:
    """Best-first branching: where the optimum holds a forbidden combination, rule it out.

    Branch n strikes out the combination's nth entry and fixes those before it, so that no design
    is in two branches.
    """
    best, order = INFEASIBLE, count()
    branches = [(-math.inf, next(order), allowed)]
    while branches and (-branches[0][0] > best.value or best.picks is None):
        if search.over:
            return best._replace(bound=-branches[0][0])
        inherited, _, allowed = heapq.heappop(branches)
        with search.part() as inner:
            found = solve_subset(solver, knapsack, allowed, inner)
        taken = set() if found.picks is None else set(found.picks.tolist())
        broken = next(
            (entries for entries in forbidden if taken.issuperset(entries)), np.zeros(0, int)
        )
        if taken and not len(broken) and (found.value > best.value or best.picks is None):
            best = found
            search.improved(best.value)
        if not found.proven:
            others = -branches[0][0] if branches else -math.inf
            return best._replace(bound=max(min(found.bound, -inherited), others, best.value))
        for entry in broken:
            without = allowed.copy()
            without[entry] = False
            heapq.heappush(branches, (-found.bound, next(order), without))
            menu = np.searchsorted(knapsack.start, entry, side="right") - 1
            allowed = allowed.copy()
            allowed[knapsack.start[menu] : knapsack.start[menu + 1]] = False
            allowed[entry] = True
    return best._replace(bound=best.value)


class _Corner(NamedTuple):
    """The design that maximises `value - price * spread`."""

    price: float
    value: float
    spread: float


def _walk_corners(
    spread: np.ndarray,
    z: float,
    solver: Solver,
    knapsack: Knapsack,
    allowed: np.ndarray,
    search: Search,
) -> Solution:
    """Maximise `value - z sqrt(spread)`. It is convex, so a corner of the designs' hull does.

    Between two known corners, any other lies in the triangle under their supporting lines. If
    the apex is no better than the incumbent, neither is anything there.
    """
    best = INFEASIBLE
    proven, ceiling = True, math.inf

    def corner(price: float) -> _Corner | None:
        nonlocal best, proven, ceiling
        priced = -spread if price == math.inf else knapsack.value - price * spread
        with search.part() as inner:
            found = solve_subset(solver, knapsack._replace(value=priced), allowed, inner)
        proven &= found.proven
        ceiling = found.bound if price == 0 else ceiling
        if found.picks is None:
            return None
        point = _Corner(price, knapsack.value[found.picks].sum(), spread[found.picks].sum())
        if (merit := point.value - z * math.sqrt(point.spread)) > best.value:
            best = Solution(found.picks, merit, merit)
            search.improved(merit)
        return point

    first = corner(0.0)
    last = corner(math.inf) if first and proven else None
    sides = [(first, last)] if first and last else []
    while sides and proven:
        a, b = sides.pop()
        if a.spread - b.spread <= PROOF * a.spread or _apex(a, b, z) <= best.value:
            continue
        price = min(max((a.value - b.value) / (a.spread - b.spread), a.price), b.price)
        c = corner(price)
        line = a.value - price * a.spread
        if c and c.value - price * c.spread > line + TIE * abs(line):
            sides += [(a, c), (c, b)]
    return best if proven else best._replace(bound=max(ceiling, math.nextafter(best.value, 1)))


def _apex(a: _Corner, b: _Corner, z: float) -> float:
    """The merit where the supporting lines of two corners meet."""
    spread = b.spread
    if a.price < b.price < math.inf:
        gain = (a.value - a.price * a.spread) - (b.value - b.price * b.spread)
        spread = min(max(gain / (b.price - a.price), b.spread), a.spread)
    return a.value - a.price * (a.spread - spread) - z * math.sqrt(spread)
