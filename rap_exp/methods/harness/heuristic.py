"""The base of a method that knows a problem only through the scorer."""

from abc import abstractmethod
from typing import ClassVar

from pydantic import Field

from rap_exp.errors import InputError
from rap_exp.methods.harness.method import FrontOutcome, Method, Outcome
from rap_exp.methods.harness.scorer import Scorer
from rap_exp.methods.harness.search import Search
from rap_exp.methods.heuristics.kernels.landscape import landscape_of, unlisted
from rap_exp.models import model_for
from rap_exp.models.model import Model
from rap_exp.problem.problem import Problem


class Heuristic(Method):
    """Subclass this: the fields are the method's parameters, and `explore` is the method."""

    any_structure: ClassVar[bool] = True
    serves_continuous: ClassVar[bool] = True
    keeps_part_caps: ClassVar[bool] = True
    one_evaluation: ClassVar[str] = "one design scored"

    max_evaluations: int | None = Field(default=100_000, ge=1)

    @abstractmethod
    def explore(self, scorer: Scorer, search: Search) -> None:
        """Give the scorer designs until `search.over`. It keeps the best."""

    def search(self, model: Model, search: Search) -> Outcome | FrontOutcome:
        if min(search.time_limit, search.max_evaluations) == float("inf"):
            raise InputError(
                f"{type(self).__name__} would never stop: give it a limit or an effort."
            )
        scorer = Scorer(model, search)
        self.explore(scorer, search)
        return scorer.outcome()

    def refusal(self, problem: Problem) -> str | None:
        return super().refusal(problem) or unlisted(problem)

    def prepare(self, model: Model) -> None:
        if model.has_menus:
            landscape_of(model)

    def compile_for(self, problem: Problem) -> None:
        scorer = Scorer(model_for(problem).for_compiling(), Search())
        scorer(scorer.sample(1))
        self.compile()
