"""What a method is."""

from abc import abstractmethod
from typing import ClassVar, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from rap_exp.methods.search import Search
from rap_exp.models.model import Model
from rap_exp.problem.design import Design
from rap_exp.problem.problem import Problem


class Outcome(NamedTuple):
    """What a method found. With no design, `proven` says that none exists."""

    design: Design | None
    proven: bool = False
    bound: float | None = None  # no design's merit is higher


class Method(BaseModel):
    """Subclass this: the fields are the method's parameters, and `search` is the method."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    stochastic: ClassVar[bool] = True  # a deterministic method runs once, whatever the seeds
    revision: ClassVar[int] = 1  # raise it when results change, so that sweeps run it again

    time_limit: float | None = Field(default=None, gt=0)  # seconds
    max_evaluations: int | None = Field(default=None, ge=1)

    def unsupported(self, problem: Problem) -> str | None:
        """Why this method cannot serve the problem, or None if it can."""
        return None

    def prepare(self, model: Model) -> None:
        """Build the menus that `search` will ask the model for. This is timed as set-up."""

    def compile(self) -> None:
        """Call each compiled kernel once, so that no run is timed while it compiles."""

    @abstractmethod
    def search(self, model: Model, search: Search) -> Outcome:
        """Look for the design of highest merit within `model.limits`, until `search.over`."""


def needs_plain_redundancy(problem: Problem) -> str | None:
    """The reason of the methods that work on `-ln(1 - r)`, unit by unit."""
    if problem.model != "active":
        return f"it is defined for active redundancy, not for the {problem.model} model"
    if any(rules.k > 1 for rules in problem.rules):
        return "it is defined for k = 1"
    return None
