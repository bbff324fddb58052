"""Reducing a model to knapsacks.

Forbidden combinations and a penalty on variance are each a short loop around one exact solver.
"""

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
    solve_avoiding_failure,
    solve_subset,
)
from rap_exp.methods.harness.method import Outcome
from rap_exp.methods.harness.search import Search
from rap_exp.models.menus import Menus
from rap_exp.models.model import Model
from rap_exp.objectives.ties import PROOF, TIE


def optimise(model: Model, menus: Menus, solver: Solver, search: Search) -> Outcome:
    """Return the best design from these menus, using a solver for the model's structure."""
    knapsack = Knapsack.of(menus, model.limits)
    if model.problem.table.forbidden:
        solve = partial(_avoid_forbidden, forbidden_entries(model, menus), solver)
    elif model.z > 0:
        solve = partial(_search_hull, menus.spread, model.z, solver)
    else:
        solve = partial(solve_subset, solver)
    if model.structure.is_series:
        solution = solve_avoiding_failure(solve, knapsack, search)
    else:
        solution = solve(knapsack, np.ones(len(menus.value), bool), search)
    design = None if solution.picks is None else model.design(menus, solution.picks)
    return Outcome(design, solution.proven, solution.bound)


def forbidden_entries(model: Model, menus: Menus) -> list[np.ndarray]:
    """Return the entries of each forbidden combination that the menus can still form."""
    combinations = (
        [menus.start[i] + np.flatnonzero(menus.rows[i][:, part]) for i, part in combination]
        for combination in model.problem.table.forbidden
    )
    return [np.concatenate(entries) for entries in combinations if all(map(len, entries))]


def _avoid_forbidden(
    forbidden: list[np.ndarray],
    solver: Solver,
    knapsack: Knapsack,
    allowed: np.ndarray,
    search: Search,
) -> Solution:
    """Solve by best-first branching on any forbidden combination that the optimum contains.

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
            solution = solve_subset(solver, knapsack, allowed, inner)
        taken = set() if solution.picks is None else set(solution.picks.tolist())
        violated = next(
            (entries for entries in forbidden if taken.issuperset(entries)), np.zeros(0, int)
        )
        if taken and not len(violated) and (solution.value > best.value or best.picks is None):
            best = solution
            search.improved(best.value)
        if not solution.proven:
            others = -branches[0][0] if branches else -math.inf
            return best._replace(bound=max(min(solution.bound, -inherited), others, best.value))
        for entry in violated:
            without = allowed.copy()
            without[entry] = False
            heapq.heappush(branches, (-solution.bound, next(order), without))
            menu = np.searchsorted(knapsack.start, entry, side="right") - 1
            allowed = allowed.copy()
            allowed[knapsack.start[menu] : knapsack.start[menu + 1]] = False
            allowed[entry] = True
    return best._replace(bound=best.value)


class _HullVertex(NamedTuple):
    """A vertex of the designs' convex hull: it maximises `value - multiplier * spread`."""

    multiplier: float
    value: float
    spread: float


def _search_hull(
    spread: np.ndarray,
    z: float,
    solver: Solver,
    knapsack: Knapsack,
    allowed: np.ndarray,
    search: Search,
) -> Solution:
    """Maximise `value - z sqrt(spread)` by solving knapsacks that are linear in the spread.

    The objective is convex, so its maximum is at a vertex of the designs' convex hull in (value,
    spread). Between two known vertices, any other lies in the triangle under their supporting
    lines. If the apex is no better than the incumbent, neither is anything in that triangle.
    """
    best = INFEASIBLE
    proven, upper_bound = True, math.inf

    def find_vertex(multiplier: float) -> _HullVertex | None:
        """Return the vertex for this multiplier, or None, and update the best solution."""
        nonlocal best, proven, upper_bound
        penalised = -spread if multiplier == math.inf else knapsack.value - multiplier * spread
        with search.part() as inner:
            solution = solve_subset(solver, knapsack._replace(value=penalised), allowed, inner)
        proven &= solution.proven
        upper_bound = solution.bound if multiplier == 0 else upper_bound
        if solution.picks is None:
            return None
        point = _HullVertex(
            multiplier, knapsack.value[solution.picks].sum(), spread[solution.picks].sum()
        )
        if (merit := point.value - z * math.sqrt(point.spread)) > best.value:
            best = Solution(solution.picks, merit, merit)
            search.improved(merit)
        return point

    first = find_vertex(0.0)
    last = find_vertex(math.inf) if first and proven else None
    sides = [(first, last)] if first and last else []
    while sides and proven:
        a, b = sides.pop()
        if a.spread - b.spread <= PROOF * a.spread or _apex_merit(a, b, z) <= best.value:
            continue
        multiplier = min(
            max((a.value - b.value) / (a.spread - b.spread), a.multiplier), b.multiplier
        )
        c = find_vertex(multiplier)
        line = a.value - multiplier * a.spread
        if c and c.value - multiplier * c.spread > line + TIE * abs(line):
            sides += [(a, c), (c, b)]
    return best if proven else best._replace(bound=max(upper_bound, math.nextafter(best.value, 1)))


def _apex_merit(a: _HullVertex, b: _HullVertex, z: float) -> float:
    """Return the merit at the point where the supporting lines of two vertices meet."""
    spread = b.spread
    if a.multiplier < b.multiplier < math.inf:
        gain = (a.value - a.multiplier * a.spread) - (b.value - b.multiplier * b.spread)
        spread = min(max(gain / (b.multiplier - a.multiplier), b.spread), a.spread)
    return a.value - a.multiplier * (a.spread - spread) - z * math.sqrt(spread)
