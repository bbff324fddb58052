"""The encoding of a problem in which the units' reliabilities are chosen."""

import numpy as np

from rap_exp.methods.harness.encoding import MERIT, NOT_FINITE, USED, VIOLATION, Encoding
from rap_exp.models.continuous_model import ContinuousModel, continuous_design
from rap_exp.parts.log_probability import LOG_ZERO
from rap_exp.problem.design import Design


class ContinuousEncoding(Encoding):
    """A design as each subsystem's number of units, followed by each one's unit reliability."""

    def __init__(self, model: ContinuousModel) -> None:
        self.model, size, subsystems = model, model.size, model.problem.subsystems
        self.names = [f"{s.name}/{kind}" for kind in ("units", "reliability") for s in subsystems]
        self.lower = np.append(np.ones(size), model.least)
        self.upper = np.append(model.curves.most_units, model.most)
        self.whole, self.subsystem = np.arange(2 * size) < size, np.arange(2 * size) % size
        self.scales = np.maximum(np.abs(model.curves.limits), 1e-9) / size

    def score(self, rows: np.ndarray, scores: np.ndarray, best_merit: float) -> int:
        if not np.isfinite(rows).all():
            return NOT_FINITE
        unclipped = np.where(self.whole, np.rint(rows), rows)
        rows = np.minimum(np.maximum(unclipped, self.lower), self.upper)
        out_of_bounds, size = np.abs(unclipped - rows).sum(axis=1), self.model.size
        values, used = self.model.figures(rows[:, :size], rows[:, size:])
        excess = np.maximum(used - self.model.curves.limits, 0)
        scores[:, MERIT] = np.where(out_of_bounds, LOG_ZERO, self.model.structure.totals(values))
        scores[:, VIOLATION] = (excess / self.scales).sum(axis=1) + out_of_bounds
        scores[:, USED:] = np.column_stack([used, excess, out_of_bounds])
        merits = np.where(scores[:, VIOLATION], -np.inf, scores[:, MERIT])
        return int(merits.argmax()) if merits.max(initial=-np.inf) > best_merit else -1

    def repair(self, rows: np.ndarray) -> None:
        np.clip(np.where(self.whole, np.rint(rows), rows), self.lower, self.upper, out=rows)

    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Return random rows with one to four units per subsystem, as `ga` starts with."""
        rows = rng.uniform(self.lower, self.upper, (count, len(self.lower)))
        rows[:, self.whole] = rng.integers(1, 5, (count, self.model.size))
        return rows

    def design(self, row: np.ndarray) -> Design:
        return continuous_design(np.rint(row[self.whole]), row[~self.whole])
