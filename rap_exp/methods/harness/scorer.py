"""The scorer: it counts, stops at the search's limits, keeps the best and writes the trace."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from rap_exp.errors import InputError
from rap_exp.methods.harness.continuous_encoding import ContinuousEncoding
from rap_exp.methods.harness.discrete_encoding import DiscreteEncoding
from rap_exp.methods.harness.encoding import MERIT, NOT_FINITE, USED, VIOLATION, Encoding
from rap_exp.methods.harness.front_archive import FrontArchive
from rap_exp.methods.harness.method import FrontOutcome, Outcome, Spent
from rap_exp.methods.harness.search import Search
from rap_exp.models.continuous_model import ContinuousModel
from rap_exp.models.model import Model
from rap_exp.problem.design import NamedDesign, name_design

_MAX_EMPTY_BATCHES = 10_000  # empty batches, which spend nothing and so would never end a run


class Scores:
    """The scores of some designs, each by design. It also unpacks as `objective, excess`."""

    __slots__ = ("_table",)

    def __init__(self, table: np.ndarray) -> None:
        self._table = table

    def __iter__(self) -> Iterator[np.ndarray]:
        """Let the scores be unpacked as `objective, excess`."""
        return iter((self.objective, self.excess))

    @property
    def objective(self) -> np.ndarray:
        """The reliability, the availability or the risk bound. Higher is better."""
        return np.exp(self._table[..., MERIT])

    @property
    def merit(self) -> np.ndarray:
        """The logarithm of the objective, which still ranks designs whose objectives round to 1."""
        return self._table.T[MERIT]

    @property
    def usage(self) -> np.ndarray:
        """The total of each resource, by design and resource, in the table's units."""
        return self._table[..., USED : (self._table.shape[-1] + USED) // 2]

    @property
    def excess(self) -> np.ndarray:
        """The amount over each budget, or 0. The last column counts the units that break a rule."""
        return self._table[..., (self._table.shape[-1] + USED) // 2 :]

    @property
    def violation(self) -> np.ndarray:
        """The sum of the excesses, each in what a typical unit uses. It is 0 if feasible."""
        return self._table.T[VIOLATION]


class Scorer:
    """Scores designs for a heuristic. It counts them, keeps the best and writes the trace.

    A design is a row of numbers: the units of each part, and then an option for each subsystem that
    has a choice of repairmen or standby. docs/reference/plugin-interface.md has the details.

    Args:
        model: The model of the problem.
        search: The run whose evaluations are counted.

    Attributes:
        size: The length of a row.
        names: The name of each position in a row.
        lower: The lower bound of each position.
        upper: The upper bound of each position.
        whole: Whether each position is a whole number.
        subsystem: The subsystem of each position.
        resources: The names of the columns of the scores' `usage` and `excess`.
        best: The best feasible row so far, or None.
        best_merit: The merit of `best`.

    Example:
        >>> from rap_exp import benchmark
        >>> scorer = Scorer(Model(benchmark("bricker")), Search())
        >>> round(float(scorer([1, 1, 1, 1]).objective), 4)
        0.3696
    """

    def __init__(self, model: Model, search: Search) -> None:
        self.model, self.search, self.resources = model, search, model.problem.resources
        self._coding: Encoding = (
            ContinuousEncoding(model)
            if isinstance(model, ContinuousModel)
            else DiscreteEncoding(model)
        )
        coding = self._coding
        self.names, self.subsystem, self.whole = coding.names, coding.subsystem, coding.whole
        self.lower, self.upper, self.size = coding.lower, coding.upper, len(coding.names)
        self.best: np.ndarray | None = None
        self.best_merit = -math.inf
        self._counted = self._idle = 0
        self._width = USED + 2 * len(self.resources) + 1
        self._archive = FrontArchive(model, search) if model.traded else None

    def __call__(self, designs: Any) -> Scores:
        """Score designs. Each one counts as an evaluation.

        Rows past the last evaluation get the worst scores, and a call after that ends the run.

        Args:
            designs: One row, or an array of rows.

        Returns:
            The scores.

        Raises:
            InputError: If a row has the wrong length, or a number that is not finite.
        """
        search, given = self.search, self._rows(designs)
        if search.evaluations < self._counted:  # a method cannot lower the count
            search.evaluations = self._counted
        if search.over:
            raise Spent(self.outcome())
        self._idle = 0 if len(given) else self._idle + 1
        if self._idle > _MAX_EMPTY_BATCHES:
            raise InputError(
                f"The scorer was given no design {_MAX_EMPTY_BATCHES:,} times in a row."
            )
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
            self._record_improvements(rows[: best + 1], scores[: best + 1])
        search.evaluations = self._counted = counted
        if self._archive:
            feasible = scores[:, VIOLATION] == 0
            usage = scores[feasible, USED:][:, self.model.traded]
            self._archive.add(
                scores[feasible, MERIT], usage, np.rint(rows[feasible]).astype(np.int8)
            )
        return Scores(table if given.ndim == 2 else table[0])

    def sample(self, count: int) -> np.ndarray:
        """Return random rows of few units, which keep the rules but perhaps not the budgets.

        Args:
            count: The number of rows. They do not count as evaluations.
        """
        return self.mend(self._coding.sample(count, self.search.rng))

    def mend(self, designs: Any) -> np.ndarray:
        """Repair rows so that they keep the bounds and the rules, though perhaps not the budgets.

        Args:
            designs: One row, or an array of rows. They are not changed, and are not counted.

        Returns:
            The repaired rows, each near the one that it came from.
        """
        rows = np.clip(np.nan_to_num(self._rows(designs)), -1e9, 1e9)
        self._coding.repair(np.atleast_2d(rows))
        return np.asarray(rows)

    def named(self, design: Any) -> NamedDesign:
        """Repair a row, and convert it to a named design, as `evaluate` takes it.

        Args:
            design: One row.
        """
        return name_design(self.model.problem, self._coding.design(self.mend(design)))

    def outcome(self) -> Outcome | FrontOutcome:
        """Return the best design or the front so far, as a method's `search` must return it."""
        if self._archive and isinstance(self._coding, DiscreteEncoding):
            rows = self._archive.codes()
            return FrontOutcome([] if rows is None else self._coding.designs(rows))
        return Outcome(None if self.best is None else self._coding.design(self.best))

    def _rows(self, designs: Any) -> np.ndarray:
        """Convert designs to an array of floats, and check the length of its rows."""
        rows = np.ascontiguousarray(designs, np.float64)
        if rows.ndim > 2 or rows.shape[-1] != self.size:
            raise InputError(
                f"A design has {self.size} numbers ({', '.join(self.names[:3])}, ...), but the "
                f"scorer was given an array of shape {rows.shape}."
            )
        return rows if rows.flags.writeable else rows.copy()  # or Numba would compile again

    def _record_improvements(self, rows: np.ndarray, scores: np.ndarray) -> None:
        """Add a batch's improvements to the trace, each at its own evaluation."""
        merits = np.where(scores[:, VIOLATION] == 0, scores[:, MERIT], -np.inf)
        records = np.maximum.accumulate(np.append(self.best_merit, merits))
        before = self.search.evaluations
        for row in () if self._archive else np.flatnonzero(merits > records[:-1]).tolist():
            self.search.evaluations = before + row + 1
            self.search.improved(merits[row])
        self.best = np.where(self.whole, np.rint(rows[-1]), rows[-1])
        self.best_merit = float(merits[-1])
