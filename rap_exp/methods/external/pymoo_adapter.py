"""The scorer as a problem of pymoo's, and pymoo's algorithms set up for it."""

import copy
import inspect
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np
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
_ETA_FOR_COUNTS = 3.0  # as in pymoo's guide to discrete variables; its defaults seldom move a count
_OURS = {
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


class _Scored(Problem):
    """Each row is mended before it is scored, so an algorithm may keep real numbers for counts."""

    def __init__(self, scorer: Scorer) -> None:
        self.scorer = scorer
        reach = 0.49 * scorer.whole  # so that the end counts get as wide a range as the others
        super().__init__(
            n_var=scorer.size,
            n_obj=1 + len(scorer.model.traded),
            n_ieq_constr=1,
            xl=scorer.lower - reach,
            xu=scorer.upper + reach,
        )

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        scores, traded = self.scorer(self.scorer.mend(x)), self.scorer.model.traded
        if self.scorer.search.over:  # the last rows may have no scores for pymoo to sort
            raise Spent(self.scorer.outcome())
        gain = nines(scores.merit) if traded else scores.merit
        out["F"] = np.column_stack([-gain, scores.usage[:, traded]])
        # Some of pymoo's tournaments settle equal violations without the seed, so none are equal.
        out["G"] = scores.violation * (1 + 1e-9 * self.scorer.search.rng.random(len(x)))


class _Mend(Repair):
    def _do(self, problem: _Scored, x: np.ndarray, **_: Any) -> np.ndarray:
        return problem.scorer.mend(x)


def algorithm_class(path: str) -> type:
    module, _, name = f"pymoo.algorithms.{path}".rpartition(".")
    found: type = getattr(import_module(module), name)
    return found


def check_options(path: str, options: dict[str, Any]) -> None:
    """pymoo takes any keyword in silence."""
    kind = algorithm_class(path)
    kinds = [*kind.__mro__, *[Variant] * (kind is DE)]
    known = sorted({name for each in kinds for name in inspect.signature(each).parameters} - _OURS)
    for name in options:
        if name not in known:
            advice = suggest(name, known).rstrip(".")
            raise ValueError(f"pymoo's {kind.__name__} has no option {name!r}. {advice}")


def algorithm_for(
    path: str, scorer: Scorer, population: int | None, options: dict[str, Any]
) -> Any:
    """With its own defaults, but for our first designs, and operators that suit counts."""
    kind, problem = algorithm_class(path), _Scored(scorer)
    takes = inspect.signature(kind).parameters
    settings: dict[str, Any] = {"sampling": _Sample()} | (
        {"pop_size": population} if population else {}
    )
    if "ref_dirs" in takes:
        settings["ref_dirs"] = _directions(settings.pop("pop_size", 100), problem.n_obj)
    if "mutation" in takes:
        settings["repair"] = _Mend()  # on whole numbers, its test for duplicates works
        if scorer.whole.all():
            settings |= {"crossover": SBX(eta=_ETA_FOR_COUNTS), "mutation": PM(eta=_ETA_FOR_COUNTS)}
    seed = int(scorer.search.rng.integers(2**31))
    algorithm = copy.deepcopy(kind(**settings | options))  # its default operators keep state
    algorithm.setup(problem, termination=NoTermination(), seed=seed)
    if isinstance(algorithm, ES):  # whose stochastic ranking pymoo leaves without the seed
        algorithm.survival.do = partial(algorithm.survival.do, random_state=algorithm.random_state)
    return algorithm


class _Sample(Sampling):
    def _do(self, problem: _Scored, count: int, *_: Any, **__: Any) -> np.ndarray:
        """Jittered, or the differences that some algorithms live on would often be 0."""
        rows, scorer = problem.scorer.sample(count), problem.scorer
        return np.asarray(rows + scorer.whole * scorer.search.rng.uniform(-0.45, 0.45, rows.shape))


def _directions(most: int, objectives: int) -> np.ndarray:
    """Das and Dennis's even directions, as many as the population can follow."""
    partitions = most - 1 if objectives == 2 else int((np.sqrt(8 * most + 1) - 3) / 2)
    return np.asarray(DasDennis(partitions, objectives).next())
