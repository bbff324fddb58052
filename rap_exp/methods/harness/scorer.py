"""The scorer: it counts, stops at the search's limits, keeps the best and writes the trace."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from rap_exp.errors import InputError
from rap_exp.methods.harness.continuous_encoding import Reals
from rap_exp.methods.harness.discrete_encoding import Counts
from rap_exp.methods.harness.encoding import MERIT, NOT_FINITE, USED, VIOLATION, Coding
from rap_exp.methods.harness.front_archive import Archive
from rap_exp.methods.harness.method import FrontOutcome, Outcome, Spent
from rap_exp.methods.harness.search import Search
from rap_exp.models.continuous_model import ContinuousModel
from rap_exp.models.model import Model
from rap_exp.problem.design import NamedDesign, name_design

_MOST_IDLE = 10_000  # empty batches, which spend nothing and so would never end a run


class Scores:
    """By design. It unpacks as `objective, excess`."""

    __slots__ = ("_table",)

    def __init__(self, table: np.ndarray) -> None:
        self._table = table

    def __iter__(self) -> Iterator[np.ndarray]:
        return iter((self.objective, self.excess))

    @property
    def objective(self) -> np.ndarray:
        """The reliability, the availability or the risk bound. Higher is better."""
        return np.exp(self._table[..., MERIT])

    @property
    def merit(self) -> np.ndarray:
        """Its logarithm, which still ranks designs whose objectives round to 1."""
        return self._table.T[MERIT]

    @property
    def usage(self) -> np.ndarray:
        """And by resource, in the table's units."""
        return self._table[..., USED : (self._table.shape[-1] + USED) // 2]

    @property
    def excess(self) -> np.ndarray:
        """What is over each budget, or 0; and last, by how many units the rules are broken."""
        return self._table[..., (self._table.shape[-1] + USED) // 2 :]

    @property
    def violation(self) -> np.ndarray:
        """The excesses as one number, each in what a typical unit uses. 0 for a feasible design."""
        return self._table.T[VIOLATION]


class Scorer:
    """Call it with a design, or with an array that has one in each row; see docs/plugins.md."""

    def __init__(self, model: Model, search: Search) -> None:
        self.model, self.search, self.resources = model, search, model.problem.resources
        self._coding: Coding = Reals(model) if isinstance(model, ContinuousModel) else Counts(model)
        coding = self._coding
        self.names, self.subsystem, self.whole = coding.names, coding.subsystem, coding.whole
        self.lower, self.upper, self.size = coding.lower, coding.upper, len(coding.names)
        self.best: np.ndarray | None = None  # the best feasible design so far
        self.best_merit = -math.inf
        self._counted = self._idle = 0
        self._width = USED + 2 * len(self.resources) + 1
        self._archive = Archive(model, search) if model.traded else None

    def __call__(self, designs: Any) -> Scores:
        """Rows past the last evaluation get the worst scores. A call after that ends the run."""
        search, given = self.search, self._rows(designs)
        if search.evaluations < self._counted:  # the count is ours, whatever a method does to it
            search.evaluations = self._counted
        if search.over:
            raise Spent(self.outcome())
        self._idle = 0 if len(given) else self._idle + 1
        if self._idle > _MOST_IDLE:
            raise InputError(f"The scorer was given no design {_MOST_IDLE:,} times in a row.")
        rows = given if given.ndim == 2 else given[None]
        table = scores = np.empty((len(rows), self._width))
        if len(rows) > (left := search.evaluations_left):
            table.fill(np.inf)
            table[:, MERIT] = -np.inf
            rows, scores = rows[: math.ceil(left)], table[: math.ceil(left)]
        best = self._coding.score(rows, scores, self.best_merit)
        if best == NOT_FINITE:
            raise InputError("A design given to the scorer has a number that is not finite.")
        counted = search.evaluations + len(rows)
        if best >= 0:
            self._note_gains(rows[: best + 1], scores[: best + 1])
        search.evaluations = self._counted = counted
        if self._archive:
            feasible = scores[:, VIOLATION] == 0
            usage = scores[feasible, USED:][:, self.model.traded]
            self._archive.add(
                scores[feasible, MERIT], usage, np.rint(rows[feasible]).astype(np.int8)
            )
        return Scores(table if given.ndim == 2 else table[0])

    def sample(self, count: int) -> np.ndarray:
        """Random designs of few units that keep the rules, if not the budgets. Not counted."""
        return self.mend(self._coding.sample(count, self.search.rng))

    def mend(self, designs: Any) -> np.ndarray:
        """Near designs that keep the bounds and the rules, if not the budgets. Not counted."""
        rows = np.clip(np.nan_to_num(self._rows(designs)), -1e9, 1e9)
        self._coding.mend(np.atleast_2d(rows))
        return np.asarray(rows)

    def named(self, design: Any) -> NamedDesign:
        """As `evaluate` takes it, once mended."""
        return name_design(self.model.problem, self._coding.design(self.mend(design)))

    def outcome(self) -> Outcome | FrontOutcome:
        """What `search` is to return."""
        if self._archive and isinstance(self._coding, Counts):
            rows = self._archive.codes()
            return FrontOutcome([] if rows is None else self._coding.designs(rows))
        return Outcome(None if self.best is None else self._coding.design(self.best))

    def _rows(self, designs: Any) -> np.ndarray:
        rows = np.ascontiguousarray(designs, np.float64)
        if rows.ndim > 2 or rows.shape[-1] != self.size:
            raise InputError(
                f"A design has {self.size} numbers ({', '.join(self.names[:3])}, ...), but the "
                f"scorer was given an array of shape {rows.shape}."
            )
        return rows if rows.flags.writeable else rows.copy()  # or Numba would compile again

    def _note_gains(self, rows: np.ndarray, scores: np.ndarray) -> None:
        """Each gain enters the trace at its own evaluation, whatever the size of the batch."""
        merits = np.where(scores[:, VIOLATION] == 0, scores[:, MERIT], -np.inf)
        records = np.maximum.accumulate(np.append(self.best_merit, merits))
        before = self.search.evaluations
        for row in () if self._archive else np.flatnonzero(merits > records[:-1]).tolist():
            self.search.evaluations = before + row + 1
            self.search.improved(merits[row])
        self.best = np.where(self.whole, np.rint(rows[-1]), rows[-1])
        self.best_merit = float(merits[-1])
