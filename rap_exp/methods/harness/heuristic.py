"""The base of a method that knows a problem only through the scorer."""

from abc import abstractmethod
from typing import ClassVar

from pydantic import Field

from rap_exp.errors import InputError
from rap_exp.methods.harness.method import FrontOutcome, Method, Outcome
from rap_exp.methods.harness.scorer import Scorer
from rap_exp.methods.harness.search import Search
from rap_exp.methods.heuristics.kernels.landscape import landscape_of, landscape_refusal
from rap_exp.models import model_for
from rap_exp.models.model import Model
from rap_exp.problem.problem import Problem


class Heuristic(Method):
    """The base class of methods that know a problem only through the scorer.

    Its fields are the method's parameters, and `explore` is the method. It serves every law and
    structure.

    Attributes:
        max_evaluations: The most designs that one run may score, if no effort is given.

    Example:
        >>> from rap_exp import benchmark, solve
        >>> class RandomSearch(Heuristic):
        ...     def explore(self, scorer, search):
        ...         while not search.over:
        ...             scorer(scorer.sample(100))
        >>> solve(benchmark("bricker"), RandomSearch(max_evaluations=1000)).evaluations
        1000
    """

    any_structure: ClassVar[bool] = True
    serves_continuous: ClassVar[bool] = True
    serves_demand_curves: ClassVar[bool] = True
    keeps_part_caps: ClassVar[bool] = True
    one_evaluation: ClassVar[str] = "one design scored"

    max_evaluations: int | None = Field(default=100_000, ge=1)

    @abstractmethod
    def explore(self, scorer: Scorer, search: Search) -> None:
        """Give designs to the scorer until `search.over`. The scorer keeps the best.

        Args:
            scorer: Scores and counts designs.
            search: The run's random generator and limits.
        """

    def search(self, model: Model, search: Search) -> Outcome | FrontOutcome:
        if min(search.time_limit, search.max_evaluations) == float("inf"):
            raise InputError(
                f"{type(self).__name__} would never stop: give it a limit or an effort."
            )
        scorer = Scorer(model, search)
        self.explore(scorer, search)
        return scorer.outcome()

    def refusal(self, problem: Problem) -> str | None:
        return super().refusal(problem) or landscape_refusal(problem)

    def prepare(self, model: Model) -> None:
        if model.has_menus:
            landscape_of(model)

    def compile_for(self, problem: Problem) -> None:
        scorer = Scorer(model_for(problem).for_compiling(), Search())
        scorer(scorer.sample(1))
        self.compile()
