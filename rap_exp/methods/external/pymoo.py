"""pymoo's algorithms as baseline methods. pymoo is optional, and imported only when needed."""

from importlib.util import find_spec
from typing import Any, ClassVar

from pydantic import Field, field_validator

from rap_exp.errors import suggest
from rap_exp.methods.harness.heuristic import Heuristic
from rap_exp.methods.harness.scorer import Scorer
from rap_exp.methods.harness.search import Search
from rap_exp.problem.problem import Problem

# Each algorithm's class, as a dotted path below `pymoo.algorithms`.
SINGLE_OBJECTIVE = {
    "ga": "soo.nonconvex.ga.GA",
    "de": "soo.nonconvex.de.DE",
    "pso": "soo.nonconvex.pso.PSO",
    "es": "soo.nonconvex.es.ES",
    "sres": "soo.nonconvex.sres.SRES",
    "isres": "soo.nonconvex.isres.ISRES",
    "g3pcx": "soo.nonconvex.g3pcx.G3PCX",
}
MULTI_OBJECTIVE = {
    "nsga2": "moo.nsga2.NSGA2",
    "nsga3": "moo.nsga3.NSGA3",
    "unsga3": "moo.unsga3.UNSGA3",
    "spea2": "moo.spea2.SPEA2",
    "sms_emoa": "moo.sms.SMSEMOA",
    "ctaea": "moo.ctaea.CTAEA",
    "gde3": "moo.gde3.GDE3",
}
ALGORITHMS = SINGLE_OBJECTIVE | MULTI_OBJECTIVE
_MAX_IDLE_GENERATIONS = 3


class Pymoo(Heuristic):
    """A method that runs one of pymoo's algorithms on the scorer.

    Attributes:
        max_evaluations: The most designs that one run may score, if no effort is given.
        algorithm: The algorithm's name in `ALGORITHMS`. The default is ga, or nsga2 for a front.
        population: The size of the population. The default is pymoo's own.
        options: Further keyword arguments for the algorithm's class.
    """

    serves_fronts: ClassVar[bool] = True

    max_evaluations: int | None = Field(default=20_000, ge=1)
    algorithm: str | None = None
    population: int | None = Field(default=None, ge=8, le=10_000)
    options: dict[str, Any] = Field(default={})

    @field_validator("algorithm")
    @classmethod
    def _normalise_algorithm(cls, name: str | None) -> str | None:
        """Return an algorithm's key, given any of pymoo's spellings, such as NSGA-II."""
        if name is None:
            return None
        normalised = (
            name.lower().replace("iii", "3").replace("ii", "2").replace("-", "").replace("_", "")
        )
        if known := next((key for key in ALGORITHMS if key.replace("_", "") == normalised), None):
            return known
        raise ValueError(f"there is no such algorithm. {suggest(name, ALGORITHMS).rstrip('.')}")

    def model_post_init(self, context: object) -> None:
        """Raise ValueError if pymoo is missing, or the algorithm does not take the options."""
        if find_spec("pymoo") is None:
            raise ValueError("pymoo is not installed. Install it: pip install 'rap-exp[pymoo]'")
        if self.options:
            from rap_exp.methods.external.pymoo_adapter import check_options

            names = [self.algorithm] if self.algorithm else ["ga", "nsga2"]
            for name in names:
                check_options(ALGORITHMS[name], self.options)

    def unsupported(self, problem: Problem) -> str | None:
        if self.algorithm in (SINGLE_OBJECTIVE if problem.front else MULTI_OBJECTIVE):
            wanted = "one design, not for a front" if problem.front else "a front"
            return f"pymoo's {self.algorithm} looks for {wanted}"
        return None

    def compile(self) -> None:
        """Import the algorithm, so that no run is timed while pymoo loads."""
        from rap_exp.methods.external.pymoo_adapter import algorithm_class

        algorithm_class(ALGORITHMS[self.algorithm or "nsga2"])

    def explore(self, scorer: Scorer, search: Search) -> None:
        with search.setting_up():
            from rap_exp.methods.external.pymoo_adapter import build_algorithm

            path = ALGORITHMS[self.algorithm or ("nsga2" if scorer.model.traded else "ga")]
            algorithm = build_algorithm(path, scorer, self.population, self.options)
        idle = 0  # the latest generations that bred no new design, as when all have been seen
        while algorithm.has_next() and not search.over and idle < _MAX_IDLE_GENERATIONS:
            before = search.evaluations
            algorithm.next()
            idle = idle + 1 if search.evaluations == before else 0
