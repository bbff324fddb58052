"""Depth-first search down the diagram, which tracks the probability of being at each node.

Its bound relaxes the problem by letting every later choice see which earlier members have failed.
That is a dynamic program over the node and the budget that is left. Each of its tables has one
surrogate budget: a weighted sum of the resources on a grid, with usage rounded down. The bound is
tight where the budgets are.
"""

import math
from typing import NamedTuple

import numpy as np

from rap_exp.methods.exact.network.block_arrays import (
    Network,
    SearchRecord,
    cutoff,
    negative_log_reliability,
    propagate_reach,
    record_design,
)
from rap_exp.runtime.compiling import inlined, kernel, not_inlined
from rap_exp.structure.decision_diagram import START

_ROUNDING = 1e-13  # relative: a bound must pass the cutoff by this
_GRID = 1024
_MAX_CELLS = 20_000_000
_MAX_TABLE_STEPS = 300_000_000  # the table is filled in one call, which no time limit can stop
_STEP_WEIGHT = 2  # a step of this search visits a node twice


class BoundTables(NamedTuple):
    """The dynamic program's lower bounds on the outcome, which the search minimises.

    The outcome is the probability of failing if `by_failure`. Otherwise, for precision where
    failure is likely, it is minus the probability of working.
    """

    bounds: np.ndarray  # by table, cells left and node
    cells: np.ndarray  # by entry and table: its usage above its menu's least
    slack: np.ndarray  # by table: the cells that all menus may use
    by_failure: bool

    @classmethod
    def none(cls, network: Network) -> "BoundTables":
        """Return an empty set of tables, with which the search prunes nothing by this bound."""
        return cls(np.zeros((0, 1, 1)), np.zeros((len(network.works), 0)), np.zeros(0), True)

    @classmethod
    def of(
        cls, network: Network, weights: np.ndarray, grid: int, by_failure: bool
    ) -> "BoundTables":
        """Build a table of `grid` budget cells for each row of resource `weights`."""
        spent = network.usage @ weights.T
        least = np.minimum.reduceat(spent, network.start[:-1])
        spent -= least.repeat(np.diff(network.start), axis=0)
        most = np.maximum.reduceat(spent, network.start[:-1]).sum(axis=0)
        tolerance = 1e-12 * (np.abs(least).sum(axis=0) + most)  # for the rounding of these sums
        slack = np.minimum(weights @ network.limits - least.sum(axis=0), most) + tolerance
        cell = np.maximum(slack, 1e-300) / (grid - 0.001)
        bounds = np.empty((len(weights), grid, network.first[-1]))
        tables = cls(
            bounds, np.minimum(spent / cell, 2.0 * grid), np.maximum(slack, 0) / cell, by_failure
        )
        _fill_tables(network, tables)
        return tables


@kernel
def _fill_tables(network: Network, tables: BoundTables) -> None:
    """Fill `tables.bounds` by dynamic programming, from the last level up."""
    for table in range(len(tables.slack)):
        bounds = tables.bounds[table]
        for left in range(len(bounds)):
            bounds[left, -2], bounds[left, -1] = 1.0 * tables.by_failure, tables.by_failure - 1.0
        for level in range(len(network.start) - 2, -1, -1):
            nodes = range(np.uint64(network.first[level]), np.uint64(network.first[level + 1]))
            for left in range(len(bounds)):
                for node in nodes:
                    bounds[left, node] = 2.0
            cheapest = len(bounds)
            for entry in range(network.start[level], network.start[level + 1]):
                cells = int(tables.cells[entry, table])
                if cells < cheapest:  # otherwise a more reliable entry costs no more
                    cheapest, works, fails = cells, network.works[entry], network.fails[entry]
                    for left in range(cells, len(bounds)):
                        here, after = bounds[left], bounds[left - cells]
                        for node in nodes:
                            low, high = network.moves[node, 0], network.moves[node, 1]
                            outcome = fails * after[low] + works * after[high]
                            here[node] = min(here[node], outcome)


class SearchPath(NamedTuple):
    """The state of a depth-first search, by level, from which it can be resumed."""

    level: np.ndarray  # one number; -1 once the search is over
    cursor: np.ndarray
    picks: np.ndarray
    room: np.ndarray  # by resource: the budget left, beyond the least that later menus need
    least: np.ndarray
    cells: np.ndarray
    margin: np.ndarray
    reach: np.ndarray

    @classmethod
    def empty(cls, network: Network, tables: BoundTables) -> "SearchPath":
        """Allocate the state of a search that has not begun."""
        rows, resources = network.levels + 1, len(network.limits)
        reach = np.zeros(network.first[-1])
        reach[START] = 1
        return cls(
            np.full(1, -1),
            np.zeros(rows, np.int64),
            np.zeros(rows - 1, np.int64),
            np.zeros((rows, resources)),
            np.zeros((rows, resources)),
            np.zeros((rows, len(tables.slack))),
            np.zeros(rows),
            reach,
        )


@not_inlined
def start_descent(
    network: Network,
    tables: BoundTables,
    path: SearchPath,
    ends: np.ndarray,
    alive: np.ndarray,
    margin: float,
) -> None:
    """Begin a search of the entries `alive[ends[l] : ends[l + 1]]` of each level l.

    A design's reduced costs may add up to at most `margin`.
    """
    path.level[0], path.cursor[0], path.margin[0] = 0, ends[0], margin
    for r in range(len(network.limits)):
        path.room[0, r] = network.limits[r]
        for level in range(len(path.picks)):
            path.least[level, r] = np.inf
            for place in range(ends[level], ends[level + 1]):
                path.least[level, r] = min(path.least[level, r], network.usage[alive[place], r])
            path.room[0, r] -= path.least[level, r]
    for table in range(len(tables.slack)):
        path.cells[0, table] = tables.slack[table]


@not_inlined
def descend(
    network: Network,
    tables: BoundTables,
    path: SearchPath,
    ends: np.ndarray,
    alive: np.ndarray,
    reduced_costs: np.ndarray,
    record: SearchRecord,
    steps: int,
) -> int:
    """Continue the depth-first search for about so many steps, and return the steps left.

    Designs below the cutoff go to `record`. The entries' reduced costs must together stay within
    the margin that the search began with.
    """
    level, last = path.level[0], len(path.picks) - 1
    threshold = _cutoff_outcome(tables, record)
    while level >= 0 and steps > 0:
        place = path.cursor[level]
        if place == ends[level + 1]:
            level -= 1
            continue
        path.cursor[level] += 1
        steps -= 1
        entry = alive[place]
        fits = reduced_costs[entry] <= path.margin[level]
        for r in range(len(network.limits)):
            used = network.usage[entry, r] - path.least[level, r]
            path.room[level + 1, r] = path.room[level, r] - used
            fits &= path.room[level + 1, r] >= 0
        if not fits:
            continue
        steps -= network.first[level + 1] - network.first[level]
        if level < last and _outcome_bound(network, tables, path, level, entry) >= threshold:
            continue
        path.picks[level] = entry
        propagate_reach(network, level, network.works[entry], network.fails[entry], path.reach)
        if level < last:
            path.margin[level + 1] = path.margin[level] - reduced_costs[entry]
            level += 1
            path.cursor[level] = ends[level]
            continue
        cost = negative_log_reliability(path.reach[-1], path.reach[-2])
        for r in range(len(record.prices)):
            for picked_level in range(last + 1 if record.prices[r] > 0 else 0):
                cost += record.prices[r] * network.usage[path.picks[picked_level], r]
        if cost < cutoff(record):
            record_design(record, path.picks, cost)
            threshold = _cutoff_outcome(tables, record)
    path.level[0] = level
    return steps


@inlined
def _cutoff_outcome(tables: BoundTables, record: SearchRecord) -> float:
    """Return the value at which a branch is pruned, on the scale of the bound tables."""
    if len(tables.slack) == 0:
        return np.inf
    worst = -math.expm1(-cutoff(record)) if tables.by_failure else -math.exp(-cutoff(record))
    return worst + _ROUNDING * abs(worst)


@inlined
def _outcome_bound(
    network: Network, tables: BoundTables, path: SearchPath, level: int, entry: int
) -> float:
    """Return the strongest lower bound in the tables, if the subsystem at `level` takes `entry`."""
    bound = -np.inf
    for table in range(len(tables.slack)):
        path.cells[level + 1, table] = path.cells[level, table] - tables.cells[entry, table]
        if path.cells[level + 1, table] < 0:
            return np.inf
        bounds, failed, works = tables.bounds[table, int(path.cells[level + 1, table])], 0.0, 0.0
        for node in range(np.uint64(network.first[level]), np.uint64(network.first[level + 1])):
            failed += path.reach[node] * bounds[network.moves[node, 0]]
            works += path.reach[node] * bounds[network.moves[node, 1]]
        bound = max(bound, network.fails[entry] * failed + network.works[entry] * works)
    return bound


@kernel
def _descend_whole(
    network: Network,
    tables: BoundTables,
    path: SearchPath,
    alive: np.ndarray,
    reduced_costs: np.ndarray,
    record: SearchRecord,
    steps: int,
    afresh: bool,
) -> int:
    """Search the whole network, from the start if `afresh`, and return the steps left."""
    if afresh:
        start_descent(network, tables, path, network.start, alive, 0.0)
    return descend(network, tables, path, network.start, alive, reduced_costs, record, steps)


def table_size(network: Network, memory: float) -> tuple[int, int]:
    """Return the budget cells of a bound table within `memory` bytes, and the steps to fill it."""
    steps_per_cell = int(np.diff(network.first[:-1]) @ np.minimum(np.diff(network.start), _GRID))
    by_memory = min(_MAX_CELLS, memory / 16) // network.first[-1]
    grid = int(min(by_memory + 1, _MAX_TABLE_STEPS // steps_per_cell + 1, _GRID))
    return grid, grid * steps_per_cell


class DepthFirstSearch:
    """A resumable depth-first search of a whole network.

    It has one table of bounds, in which the resources are weighted by their dual prices.
    """

    def __init__(
        self, network: Network, dual_prices: np.ndarray, cost: float, memory: float
    ) -> None:
        self.network, self.afresh = network, True
        weights = (dual_prices + 1e-6 * (dual_prices @ network.scales or 1) / network.scales)[None]
        grid, _ = table_size(network, memory)
        self.tables = BoundTables.of(network, weights, grid, by_failure=cost < math.log(2))
        self.path = SearchPath.empty(network, self.tables)
        self.entries, self.reduced_costs = (
            np.arange(len(network.works)),
            np.zeros(len(network.works)),
        )

    def begin(self, dual_prices: np.ndarray, around: np.ndarray) -> None:
        """Restart the search. The arguments are unused, and match those of the box search."""
        self.afresh = True

    @property
    def bound(self) -> float:
        """A lower bound on the cost of the designs not yet ruled out, or inf if none is left."""
        if self.path.level[0] < 0 and not self.afresh:
            return math.inf
        outcome = self.tables.bounds[0, int(self.tables.slack[0]), START]
        outcome -= _ROUNDING * abs(outcome)
        if self.tables.by_failure:
            return -math.log1p(-min(outcome, 1 - 1e-9))
        return max(-math.log(max(-outcome, 1e-300)), 0.0)

    def advance(self, record: SearchRecord, steps: int) -> int:
        """Search for about so many steps, and return the steps taken."""
        arguments = self.network, self.tables, self.path, self.entries, self.reduced_costs, record
        left = _descend_whole(*arguments, steps // _STEP_WEIGHT, self.afresh)
        self.afresh = False
        return steps - left * _STEP_WEIGHT
