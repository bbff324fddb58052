"""A series of subsystems that all face the same demand curve.

The system meets the demand for the share `sum_j s_j prod_i P(capacity of i >= level j)` of the
time. That is no sum over the subsystems, so a configuration has a value for each level. The values
add up level by level, and only then are the levels averaged.
"""

from collections.abc import Sequence

import numpy as np

from rap_exp.errors import LimitError
from rap_exp.laws.varying_demand import VaryingDemand
from rap_exp.parts.demand_curve import log_mean
from rap_exp.parts.log_probability import to_probabilities
from rap_exp.problem.problem import Problem

MAX_VALUES = 60_000_000  # pairs of a configuration and a level in one array


class DemandLevels:
    """The levels of a problem's demand curve. Levels that no design can tell apart are one.

    Attributes:
        shares: The share of the time at each level, from the lowest level to the highest.
    """

    def __init__(self, problem: Problem, time: float | None) -> None:
        assert problem.demand_curve is not None
        self.laws, self.curve, self.time = problem.laws, problem.demand_curve, time
        needed = np.column_stack([x.needed for x in self.laws if isinstance(x, VaryingDemand)])
        is_new = np.append(True, (needed[1:] != needed[:-1]).any(axis=1))
        self._kept = np.flatnonzero(is_new)
        self.shares = np.add.reduceat(self.curve.shares, self._kept)

    def values(self, subsystem: int, rows: np.ndarray) -> np.ndarray:
        """Return the log-probability that each configuration meets each level.

        A subsystem with a constant demand of its own has the same value at every level.
        """
        self.check_size(len(rows))
        if isinstance(law := self.laws[subsystem], VaryingDemand):
            return law.level_values(rows, self.time, law.needed[self._kept])
        return law.figures(rows, self.time).value[:, None].repeat(len(self.shares), axis=1)

    def of_menus(self, rows: Sequence[np.ndarray]) -> np.ndarray:
        """Return the values of all subsystems' configurations, end to end."""
        self.check_size(sum(map(len, rows)))
        return np.concatenate([self.values(i, each) for i, each in enumerate(rows)])

    def check_size(self, configurations: int) -> None:
        """Raise LimitError if so many configurations have too many values to hold."""
        if configurations * len(self.shares) > MAX_VALUES:
            raise LimitError(
                f"{configurations:,} configurations at {len(self.shares):,} levels of demand are "
                f"past the limit of {MAX_VALUES:,} values. Round the levels, lower max_units, or "
                "turn mixing off."
            )

    def merit(self, totals: np.ndarray) -> np.ndarray:
        """Return the log-probability of meeting the demand, from designs' totals by level."""
        return log_mean(totals, self.shares)

    def importance(self, design: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """Return each subsystem's Birnbaum importance and criticality, given its configuration.

        They mean what `Structure.importance` and `Structure.criticality` do.
        """
        values = self.of_menus([row[None] for row in design])
        others = np.exp([np.delete(values, i, axis=0).sum(axis=0) for i in range(len(values))])
        prevented = (others * to_probabilities(values)[1]) @ self.shares
        failing = -np.expm1(self.merit(values.sum(axis=0)))
        return others @ self.shares, prevented / (failing or 1.0)

    def unserved_demand(self, design: Sequence[np.ndarray]) -> float:
        """Return the mean shortfall of capacity, given each subsystem's configuration.

        A series delivers the least of its subsystems' capacities, C. The shortfall is the integral
        over x of `P(C < x) P(demand >= x)`, and both factors are step functions. A subsystem that
        misses a constant demand of its own delivers nothing.
        """
        constant, staircases = 0.0, []
        for law, row in zip(self.laws, design, strict=True):
            if isinstance(law, VaryingDemand):
                totals = law.sums.totals(row[:-2])
                values = law.level_values(row[None], self.time, totals)[0]
                staircases.append((totals * law.sums.step, np.append(values, -np.inf)))
            else:
                constant += law.figures(row[None], self.time).value[0]
        levels = self.curve.levels
        edges = np.unique(np.concatenate([[0], levels, *(totals for totals, _ in staircases)]))
        edges = edges[edges <= self.curve.peak]
        middles = (edges[1:] + edges[:-1]) / 2
        supplied = constant + sum(v[np.searchsorted(totals, middles)] for totals, v in staircases)
        wanted = np.cumsum(self.curve.shares[::-1])[::-1][np.searchsorted(levels, middles)]
        # A total that meets a level can differ from it in the last digit, which is no shortfall.
        widths = np.diff(edges) * (np.diff(edges) > 1e-14 * edges[1:])
        return float(np.abs(np.expm1(supplied)) @ (wanted * widths))
