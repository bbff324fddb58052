"""The scale on which fronts are compared. It depends on the instance alone."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from rap_exp.models.menus import cached
from rap_exp.models.model import Model
from rap_exp.parts.log_probability import log_parallel
from rap_exp.runtime.finite_points import finite_points

MOST_NINES = 100.0  # the nines of a design that cannot fail
MARGIN = 1.1  # so that a point which uses a whole budget still has a volume


def nines(log_reliability: np.ndarray) -> np.ndarray:
    """Return -log10(1 - R). On a plain scale, all designs above 0.999 would count as one."""
    return np.minimum(-log_parallel(np.minimum(log_reliability, 0)) / math.log(10), MOST_NINES)


class FrontScale(NamedTuple):
    """The ranges of reliability and of each traded resource that are mapped to 0 and 1."""

    nines: float
    spans: dict[str, tuple[float, float]]  # by resource: the amounts that stand at 0 and at 1

    @classmethod
    def of(cls, model: Model) -> "FrontScale":
        """Work out the scale of a model's instance, from its extreme designs and its budgets."""
        best, least, most = cached(("extremes", model.key), lambda: _extremes(model))
        spans = {}
        for name in model.problem.traded:
            r = model.problem.resources.index(name)
            low, high = map(model.ticks[r].amount, (least[r], min(most[r], model.limits[r])))
            spans[name] = low, low + MARGIN * (high - low if high > low else 1.0)
        return cls(float(nines(np.array([model.structure.total(best)]))[0]) or 1.0, spans)

    def map(self, log_reliability: np.ndarray, usage: Mapping[str, np.ndarray]) -> np.ndarray:
        """Scale points, one to a row, so that lower is better and the reference point is all 1."""
        shares = [(usage[name] - low) / (high - low) for name, (low, high) in self.spans.items()]
        return np.column_stack([1 - nines(np.asarray(log_reliability)) / self.nines, *shares])

    def hypervolume(self, log_reliability: np.ndarray, usage: Mapping[str, np.ndarray]) -> float:
        """Return the scaled volume that these points dominate."""
        from moocore import hypervolume

        points = self.map(log_reliability, usage)
        points[:, 0] = -nines(log_reliability) / self.nines  # 1 - x would lose a tiny reliability
        return float(hypervolume(finite_points(points), ref=[0.0, *[1.0] * len(self.spans)]))

    def figures(self) -> dict[str, float]:
        """Return the scale's numbers by name, as a result's details store them."""
        return {"scale_nines": self.nines} | {
            f"scale_{name}_{end}": amount
            for name, span in self.spans.items()
            for end, amount in zip(("low", "high"), span, strict=True)
        }


def _extremes(model: Model) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each subsystem's best value, and the least and the most total usage.

    Only unmixed configurations are considered, because they are few in any catalogue.
    """
    terms = [model.terms(i, shape.unmixed().rows()) for i, shape in enumerate(model.listing.shapes)]
    least, most = ([end(each.usage, axis=0) for each in terms] for end in (np.min, np.max))
    return np.array([each.value.max() for each in terms]), np.sum(least, 0), np.sum(most, 0)
