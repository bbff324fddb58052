"""What a method is."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from rap_exp.laws.active import Active
from rap_exp.methods.harness.search import Search
from rap_exp.models.design_batch import Designs
from rap_exp.models.model import Model
from rap_exp.problem.design import Design
from rap_exp.problem.problem import Problem


class Outcome(NamedTuple):
    """What a method found. With no design, `proven` says that none exists."""

    design: Design | None
    proven: bool = False
    bound: float | None = None  # no design's merit is higher


class FrontOutcome(NamedTuple):
    """What a method found for a front. Dominated designs do no harm."""

    designs: "Sequence[Design] | Designs"
    proven: bool = False  # that every point of the exact front is among them


class Spent(Exception):
    """Raised by the scorer, with its outcome, to end a method that goes on past its limits."""


class Least(NamedTuple):
    short: float  # proven: no design reaches the floor within so many ticks of the resource
    design: Design | None  # the cheapest that was found, which may miss the floor by rounding


class Method(BaseModel):
    """Subclass this: the fields are the method's parameters, and `search` is the method."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    stochastic: ClassVar[bool] = True  # a deterministic method runs once, whatever the seeds
    is_exact: ClassVar[bool] = False  # an exact method is not bound by an effort
    one_evaluation: ClassVar[str] = "whatever the method counts, which it does not state"
    revision: ClassVar[int] = 1  # raise it when results change, so that sweeps run it again
    any_structure: ClassVar[bool] = False  # if not, it is skipped unless the system is a series
    keeps_fixed: ClassVar[bool] = False  # as any does that takes its designs from the menus
    keeps_part_caps: ClassVar[bool] = False  # whether it respects the table's max_per_part
    serves_fronts: ClassVar[bool] = False  # whether it returns a FrontOutcome for `problem.front`
    serves_continuous: ClassVar[bool] = False  # whether it can choose unit reliabilities

    time_limit: float | None = Field(default=None, gt=0)  # seconds
    max_evaluations: int | None = Field(default=None, ge=1)

    def unsupported(self, problem: Problem) -> str | None:
        """Why this method cannot serve the problem, or None if it can."""
        return None

    def refusal(self, problem: Problem) -> str | None:
        """That reason, or one that holds for every method of its kind."""
        if not problem.aim.searchable:
            return f"the {problem.aim.objective_name} is given for a design, but not searched for"
        if problem.continuous and not self.serves_continuous:
            return "it cannot choose the units' reliabilities"
        if problem.front and not self.serves_fronts:
            return "it looks for one design, not for a front. Set front to null"
        if not (self.any_structure or problem.system.is_series):
            return "it assumes that the subsystems are in series"
        if problem.held and not self.keeps_fixed:
            return "it cannot keep subsystems fixed"
        if problem.has_part_caps and not self.keeps_part_caps:
            return "it cannot keep to a cap on one part's units (max_per_part)"
        return self.unsupported(problem)

    def prepare(self, model: Model) -> None:
        """Build the menus that `search` will ask the model for. This is timed as set-up."""

    def compile(self) -> None:
        """Call each compiled kernel once, so that no run is timed while it compiles."""

    def compile_for(self, problem: Problem) -> None:
        """The same, for a method whose kernels depend on the kind of problem."""
        self.compile()

    @abstractmethod
    def search(self, model: Model, search: Search) -> Outcome | FrontOutcome:
        """Look for the design of highest merit within `model.limits`, until `search.over`."""

    def least(self, model: Model, resource: int, search: Search) -> "Least | None":
        """A short cut to the least of a resource that reaches `search.floor`, if it knows one."""
        return None


def needs_plain_redundancy(problem: Problem) -> str | None:
    """The reason of the methods that work on `-ln(1 - r)`, unit by unit."""
    if not problem.aim.is_merit or any(type(law) is not Active for law in problem.laws):
        return f"it is defined for active redundancy, not for the {problem.model} model"
    if any(rules.k > 1 or rules.optional for rules in problem.rules):
        return "it is defined for k = 1, with no subsystem optional"
    return None
