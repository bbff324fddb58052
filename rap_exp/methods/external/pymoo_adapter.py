"""The adapter that presents the scorer as a pymoo problem, and sets up algorithms for it."""

import copy
import inspect
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np
from pymoo.algorithms.moo.ctaea import CTAEA, CADASurvival
from pymoo.algorithms.soo.nonconvex.de import DE, Variant
from pymoo.algorithms.soo.nonconvex.es import ES
from pymoo.config import Config
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.util.ref_dirs.das_dennis import DasDennis

from rap_exp.errors import suggest
from rap_exp.methods.harness.method import Spent
from rap_exp.methods.harness.scorer import Scorer
from rap_exp.models.front_scale import nines

Config.warnings["not_compiled"] = False
# The distribution index of crossover and mutation, from pymoo's guide to discrete variables. With
# pymoo's defaults, a count would seldom change.
_ETA_FOR_COUNTS = 3.0
# Parameters of the algorithms' classes that a user may not set through `options`.
_RESERVED_KEYWORDS = {
    "self",
    "kwargs",
    "args",
    "pop_size",
    "sampling",
    "repair",
    "ref_dirs",
    "seed",
    "termination",
}


class _ScorerProblem(Problem):
    """The scorer as a pymoo problem.

    Each row is repaired before it is scored, so an algorithm may keep real numbers for counts.
    """

    def __init__(self, scorer: Scorer) -> None:
        self.scorer = scorer
        # Widen the bounds, so that as many reals round to an extreme count as to any other.
        margin = 0.49 * scorer.whole
        super().__init__(
            n_var=scorer.size,
            n_obj=1 + len(scorer.model.traded),
            n_ieq_constr=1,
            xl=scorer.lower - margin,
            xu=scorer.upper + margin,
        )

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        """Score the rows of `x`, and put pymoo's objectives F and constraint G into `out`."""
        scores, traded = self.scorer(self.scorer.mend(x)), self.scorer.model.traded
        if self.scorer.search.over:  # the last rows may have no scores for pymoo to sort
            raise Spent(self.scorer.outcome())
        gain = nines(scores.merit) if traded else scores.merit
        out["F"] = np.column_stack([-gain, scores.usage[:, traded]])
        # Some of pymoo's tournaments break ties in violation without using the seed. A tiny seeded
        # noise prevents such ties.
        out["G"] = scores.violation * (1 + 1e-9 * self.scorer.search.rng.random(len(x)))


class _ScorerRepair(Repair):
    """A pymoo repair operator that applies the scorer's repair."""

    def _do(self, problem: _ScorerProblem, x: np.ndarray, **_: Any) -> np.ndarray:
        return problem.scorer.mend(x)


class _FiniteSurvival(CADASurvival):
    """C-TAEA's survival, which also ends when there are too few designs to fill its archive."""

    def _updateDA(self, pop: Any, candidates: Any, n_survive: int) -> Any:
        """Return the new diversity archive: pymoo's choice, or else all of the candidates.

        pymoo loops until it has taken `n_survive` candidates from the first `n_survive` niches.
        """
        available = len(candidates)
        if n_survive < len(self.ref_dirs):
            available = int(np.count_nonzero(self._associate(candidates)[0] < n_survive))
        if available < n_survive:
            return candidates
        return super()._updateDA(pop, candidates, n_survive)


def algorithm_class(path: str) -> type:
    """Import and return the algorithm class at a dotted path below `pymoo.algorithms`."""
    module, _, name = f"pymoo.algorithms.{path}".rpartition(".")
    imported: type = getattr(import_module(module), name)
    return imported


def check_options(path: str, options: dict[str, Any]) -> None:
    """Raise ValueError for an option that the algorithm at `path` does not take.

    pymoo itself accepts any keyword in silence.
    """
    algorithm = algorithm_class(path)
    classes = [*algorithm.__mro__, *[Variant] * (algorithm is DE)]
    known = sorted(
        {name for cls in classes for name in inspect.signature(cls).parameters} - _RESERVED_KEYWORDS
    )
    for name in options:
        if name not in known:
            advice = suggest(name, known).rstrip(".")
            raise ValueError(f"pymoo's {algorithm.__name__} has no option {name!r}. {advice}")


def build_algorithm(
    path: str, scorer: Scorer, population: int | None, options: dict[str, Any]
) -> Any:
    """Return the pymoo algorithm at `path`, set up to search on the scorer.

    It keeps pymoo's defaults, except that the scorer samples its first designs and that its
    operators suit integer counts. `options` override any of these settings.
    """
    cls, problem = algorithm_class(path), _ScorerProblem(scorer)
    parameters = inspect.signature(cls).parameters
    settings: dict[str, Any] = {"sampling": _ScorerSampling()} | (
        {"pop_size": population} if population else {}
    )
    if "ref_dirs" in parameters:
        settings["ref_dirs"] = _reference_directions(settings.pop("pop_size", 100), problem.n_obj)
    if cls is CTAEA:
        settings["survival"] = _FiniteSurvival(settings["ref_dirs"])
    if "mutation" in parameters:
        settings["repair"] = _ScorerRepair()  # pymoo's test for duplicates needs the counts rounded
        if scorer.whole.all():
            settings |= {"crossover": SBX(eta=_ETA_FOR_COUNTS), "mutation": PM(eta=_ETA_FOR_COUNTS)}
    seed = int(scorer.search.rng.integers(2**31))
    # Copied, because pymoo's default operators are shared and keep state between runs.
    algorithm = copy.deepcopy(cls(**settings | options))
    algorithm.setup(problem, termination=NoTermination(), seed=seed)
    if isinstance(algorithm, ES):  # pymoo does not seed this algorithm's stochastic ranking
        algorithm.survival.do = partial(algorithm.survival.do, random_state=algorithm.random_state)
    return algorithm


class _ScorerSampling(Sampling):
    """A pymoo sampling operator that takes the first designs from the scorer."""

    def _do(self, problem: _ScorerProblem, count: int, *_: Any, **__: Any) -> np.ndarray:
        """Return `count` random rows, with noise added to their integers.

        Without the noise, the differences between rows that some algorithms rely on would often be
        0.
        """
        rows, scorer = problem.scorer.sample(count), problem.scorer
        return np.asarray(rows + scorer.whole * scorer.search.rng.uniform(-0.45, 0.45, rows.shape))


def _reference_directions(population: int, objectives: int) -> np.ndarray:
    """Return Das and Dennis's evenly spaced reference directions, at most `population`."""
    partitions = population - 1 if objectives == 2 else int((np.sqrt(8 * population + 1) - 3) / 2)
    return np.asarray(DasDennis(partitions, objectives).next())
