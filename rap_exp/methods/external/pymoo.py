"""pymoo's algorithms on the scorer, as baselines. pymoo is an extra, imported only to run them."""

from importlib.util import find_spec
from typing import Any, ClassVar

from pydantic import Field, field_validator

from rap_exp.errors import suggest
from rap_exp.methods.harness.heuristic import Heuristic
from rap_exp.methods.harness.scorer import Scorer
from rap_exp.methods.harness.search import Search
from rap_exp.problem.problem import Problem

SINGLE = {
    "ga": "soo.nonconvex.ga.GA",
    "de": "soo.nonconvex.de.DE",
    "pso": "soo.nonconvex.pso.PSO",
    "es": "soo.nonconvex.es.ES",
    "sres": "soo.nonconvex.sres.SRES",
    "isres": "soo.nonconvex.isres.ISRES",
    "g3pcx": "soo.nonconvex.g3pcx.G3PCX",
}
SEVERAL = {
    "nsga2": "moo.nsga2.NSGA2",
    "nsga3": "moo.nsga3.NSGA3",
    "unsga3": "moo.unsga3.UNSGA3",
    "spea2": "moo.spea2.SPEA2",
    "sms_emoa": "moo.sms.SMSEMOA",
    "ctaea": "moo.ctaea.CTAEA",
    "gde3": "moo.gde3.GDE3",
}
ALGORITHMS = SINGLE | SEVERAL


class Pymoo(Heuristic):
    serves_fronts: ClassVar[bool] = True

    max_evaluations: int | None = Field(default=20_000, ge=1)
    algorithm: str | None = None  # ga, or nsga2 for a front
    population: int | None = Field(default=None, ge=8, le=10_000)  # by default, pymoo's own
    options: dict[str, Any] = Field(default={})  # more keywords of the algorithm's class

    @field_validator("algorithm")
    @classmethod
    def _known(cls, name: str | None) -> str | None:
        """In any of pymoo's spellings, such as NSGA-II and SMSEMOA."""
        if name is None:
            return None
        plain = (
            name.lower().replace("iii", "3").replace("ii", "2").replace("-", "").replace("_", "")
        )
        if known := next((key for key in ALGORITHMS if key.replace("_", "") == plain), None):
            return known
        raise ValueError(f"that is no algorithm on offer. {suggest(name, ALGORITHMS).rstrip('.')}")

    def model_post_init(self, context: object) -> None:
        if find_spec("pymoo") is None:
            raise ValueError("pymoo is not installed. Install it: pip install 'rap-exp[pymoo]'")
        if self.options:
            from rap_exp.methods.external.pymoo_adapter import check_options

            names = [self.algorithm] if self.algorithm else ["ga", "nsga2"]
            for name in names:
                check_options(ALGORITHMS[name], self.options)

    def unsupported(self, problem: Problem) -> str | None:
        if self.algorithm in (SINGLE if problem.front else SEVERAL):
            wanted = "one design, not for a front" if problem.front else "a front"
            return f"pymoo's {self.algorithm} looks for {wanted}"
        return None

    def compile(self) -> None:
        from rap_exp.methods.external.pymoo_adapter import algorithm_class

        algorithm_class(ALGORITHMS[self.algorithm or "nsga2"])

    def explore(self, scorer: Scorer, search: Search) -> None:
        with search.setting_up():
            from rap_exp.methods.external.pymoo_adapter import algorithm_for

            path = ALGORITHMS[self.algorithm or ("nsga2" if scorer.model.traded else "ga")]
            algorithm = algorithm_for(path, scorer, self.population, self.options)
        while algorithm.has_next() and not search.over:
            algorithm.next()
