"""The members that `Model` had in the first release. Importing this module adds them to it.

An option was then one number, the repairmen plus 1 for standby, in a configuration's last column.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from rap_exp.laws.active import log_failure_probability
from rap_exp.laws.law import Option
from rap_exp.models.evaluator import Evaluator
from rap_exp.models.menus import Menus, Terms
from rap_exp.models.mixes import Shape, with_option
from rap_exp.models.model import Model
from rap_exp.parts.lifetime import survival


class FormerMembers(Model):
    """A holder for the members, which are copied to `Model` below."""

    @property
    def works(self) -> np.ndarray:
        """By part, the probability that one unit survives the mission."""
        return _chances(self.evaluator)[0]

    @property
    def fails(self) -> np.ndarray:
        """By part, the probability that one unit fails during the mission."""
        return _chances(self.evaluator)[1]

    @property
    def log_fails(self) -> np.ndarray:
        """By part, the logarithm of `fails`."""
        return _chances(self.evaluator)[2]

    @property
    def is_plain(self) -> bool:
        """Whether every subsystem is simply parallel: it fails only when all its units do."""
        return self.evaluator.is_plain

    def terms(self, subsystem: int, rows: np.ndarray) -> Terms:
        """Return the terms of configurations, given in today's form or in the first release's."""
        return self.evaluator.terms(subsystem, self._widened(subsystem, rows))

    def least_ticks(self) -> np.ndarray:
        """By resource, an amount that no design goes below."""
        return np.asarray(self.ledger.least.sum(axis=0))

    def most_ticks(self) -> np.ndarray:
        """By resource, an amount that no design's parts go above."""
        ticks: np.ndarray = self.ledger.part_ticks
        return np.array([self.ledger.max_usage(ticks[:, r]) for r in range(ticks.shape[1])])

    @property
    def shapes(self) -> list[Shape]:
        return self.listing.shapes

    @property
    def wide(self) -> frozenset[int]:
        return self.listing.wide

    def is_wide(self, shape: Shape) -> bool:
        return any(self.shapes[i] == shape for i in self.wide)

    def grown(self, subsystem: int) -> np.ndarray:
        """A wide subsystem's undominated configurations."""
        return self.listing.table().rows[subsystem]

    def options(self, subsystem: int) -> range:
        numbers = list(self._options(subsystem))
        return range(min(numbers), max(numbers) + 1)

    def may_mix(self, subsystem: int, option: int) -> bool:
        """Return whether a subsystem may mix parts under an option of repairmen or standby."""
        offered = self._options(subsystem)
        return offered.get(option, offered[min(offered)]).mixes

    def unmixed(self) -> Menus:
        """The configurations of a single type of part and the first option."""
        shapes = (shape.unmixed() for shape in self.shapes)
        return self.listing.menus_of([s._replace(options=s.options[:1]).rows() for s in shapes])

    def menus_of(self, mixes: Sequence[np.ndarray]) -> Menus:
        """Menus of these mixes, by subsystem, with the first option."""
        pairs = zip(mixes, self.shapes, strict=True)
        return self.listing.menus_of([with_option(each, s.options[0]) for each, s in pairs])

    def menu_terms(self, subsystem: int, rows: np.ndarray) -> Terms:
        return self.evaluator.menu_terms(subsystem, self._widened(subsystem, rows))

    def _options(self, subsystem: int) -> dict[int, Option]:
        return {o.repairmen + o.standby: o for o in self.shapes[subsystem].options[::-1]}

    def _widened(self, subsystem: int, rows: np.ndarray) -> np.ndarray:
        """Configurations in today's form, whichever they were given in."""
        if rows.shape[1] != len(self.evaluator.laws[subsystem].parts) + 1:
            return rows
        standby = (rows[:, -1] > 0) & any(o.standby for o in self.shapes[subsystem].options)
        return np.column_stack([rows[:, :-1], rows[:, -1] - standby, standby])


@lru_cache(maxsize=1)  # a plug-in may read them in its inner loop
def _chances(evaluator: Evaluator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each part's probabilities of working and of failing, and the latter's logarithm."""
    parts = [part for subsystem in evaluator.problem.subsystems for part in subsystem.parts]
    works, fails = np.array([survival(part, evaluator.time) for part in parts]).T
    return works, fails, log_failure_probability(works, fails)


for _name, _member in vars(FormerMembers).items():
    if not _name.startswith("__"):
        setattr(Model, _name, _member)
