"""What `Model` offered in release 0.1.0 and has since handed to its ledger and its listing.

An option was then one number, the repairmen plus 1 for standby, in a configuration's last column.
"""

from collections.abc import Sequence

import numpy as np

from rap_exp.laws.law import Option
from rap_exp.models.evaluator import Evaluator
from rap_exp.models.ledger import Ledger
from rap_exp.models.listing import Listing
from rap_exp.models.menus import Menus, Terms
from rap_exp.models.mixes import Shape, with_option


class ReleasedModel:
    ledger: Ledger
    evaluator: Evaluator
    listing: Listing

    def least_ticks(self) -> np.ndarray:
        """By resource, an amount that no design goes below."""
        return np.asarray(self.ledger.least.sum(axis=0))

    def most_ticks(self) -> np.ndarray:
        """By resource, an amount that no design's parts go above."""
        ticks: np.ndarray = self.ledger.part_ticks
        return np.array([self.ledger.reach(ticks[:, r]) for r in range(ticks.shape[1])])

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
