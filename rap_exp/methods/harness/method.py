"""The base class of methods, and what a method returns."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from rap_exp.laws.active import Active
from rap_exp.methods.harness.search import Search
from rap_exp.models.design_batch import DesignBatch
from rap_exp.models.model import Model
from rap_exp.problem.design import Design
from rap_exp.problem.problem import Problem


class Outcome(NamedTuple):
    """What a method's `search` found.

    Attributes:
        design: The best design, or None if none was found.
        proven: Whether the design is optimal; or with no design, whether none exists.
        bound: A proven merit that no design exceeds.

    Example:
        >>> from rap_exp import Choice
        >>> Outcome((Choice((2,)), Choice((1,)))).proven
        False
    """

    design: Design | None
    proven: bool = False
    bound: float | None = None


class FrontOutcome(NamedTuple):
    """What a method's `search` found, for a problem that asks for a Pareto front.

    Attributes:
        designs: Feasible designs. The harness drops those that are dominated.
        proven: Whether every point of the exact front is among the designs.

    Example:
        >>> from rap_exp import Choice
        >>> len(FrontOutcome([(Choice((1,)),), (Choice((2,)),)]).designs)
        2
    """

    designs: "Sequence[Design] | DesignBatch"
    proven: bool = False


class Spent(Exception):
    """Raised by the scorer to end a method that goes on past its limits. It holds the outcome."""


class Least(NamedTuple):
    """What `Method.least` found: a limit that is proven too low, and the cheapest design."""

    short: float  # proven: no design reaches the floor within so many ticks of the resource
    design: Design | None  # the cheapest that was found, which may miss the floor by rounding


class Method(BaseModel):
    """The base class of methods. Its fields are the parameters, and `search` is the algorithm.

    The class attributes declare what the method can do. docs/reference/plugin-interface.md lists
    them.

    Attributes:
        time_limit: The most seconds that one run may search.
        max_evaluations: The most evaluations that one run may spend.

    Example:
        >>> from rap_exp import benchmark, solve
        >>> class NoRedundancy(Method):
        ...     def search(self, model, search):
        ...         menus = model.menus()
        ...         return Outcome(model.design(menus, menus.start[:-1]))
        >>> round(solve(benchmark("bricker"), NoRedundancy()).reliability, 4)
        0.3696
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    stochastic: ClassVar[bool] = True  # a deterministic method runs once, whatever the seeds
    is_exact: ClassVar[bool] = False  # an exact method is not bound by an effort
    one_evaluation: ClassVar[str] = "whatever the method counts, which it does not state"
    revision: ClassVar[int] = 1  # raise it when results change, so that sweeps run it again
    any_structure: ClassVar[bool] = False  # if not, it is skipped unless the system is a series
    keeps_fixed: ClassVar[bool] = False  # true of any that takes its designs from the menus
    keeps_part_caps: ClassVar[bool] = False  # whether it respects the table's max_per_part
    serves_fronts: ClassVar[bool] = False  # whether it returns a FrontOutcome for `problem.front`
    serves_continuous: ClassVar[bool] = False  # whether it can choose unit reliabilities
    serves_demand_curves: ClassVar[bool] = False  # true of any that ranks designs by the scorer

    time_limit: float | None = Field(default=None, gt=0)  # seconds
    max_evaluations: int | None = Field(default=None, ge=1)

    def unsupported(self, problem: Problem) -> str | None:
        """Return why this method cannot serve a problem, or None if it can. Override this.

        Args:
            problem: The problem.
        """
        return None

    def refusal(self, problem: Problem) -> str | None:
        """Return why the method cannot serve a problem, by its class attributes or `unsupported`.

        Args:
            problem: The problem.
        """
        if not problem.objective_function.searchable:
            return (
                f"the {problem.objective_function.name} can be computed for a given design, but "
                "cannot be optimised"
            )
        if problem.continuous and not self.serves_continuous:
            return "it cannot choose the units' reliabilities"
        if problem.shares_demand and not self.serves_demand_curves:
            return "it adds up the subsystems' values, which does not hold under a demand curve"
        if problem.front and not self.serves_fronts:
            return "it looks for one design, not for a front. Set front to null"
        if not (self.any_structure or problem.system.is_series):
            return "it assumes that the subsystems are in series"
        if problem.fixed_choices and not self.keeps_fixed:
            return "it cannot keep subsystems fixed"
        if problem.has_part_caps and not self.keeps_part_caps:
            return "it cannot keep to a cap on one part's units (max_per_part)"
        return self.unsupported(problem)

    def describe_program(self) -> dict[str, str]:
        """Describe the program outside Python that the method runs, for a sweep's provenance.

        Returns:
            The `program` as text and a fingerprint of its `code`, or nothing if there is none.
        """
        return {}

    def prepare(self, model: Model) -> None:
        """Build the menus that `search` will ask for. This is timed as set-up.

        Args:
            model: The model that `search` will be given.
        """

    def compile(self) -> None:
        """Call each compiled kernel once, so that no run is timed while it compiles."""

    def compile_for(self, problem: Problem) -> None:
        """Compile the kernels that a problem needs. By default this calls `compile`.

        Args:
            problem: A problem of the kind that is about to be solved.
        """
        self.compile()

    @abstractmethod
    def search(self, model: Model, search: Search) -> Outcome | FrontOutcome:
        """Look for the design of highest merit within `model.limits`, until `search.over`.

        Args:
            model: The problem's menus, limits and scores.
            search: The run's random generator, limits and trace.

        Returns:
            An `Outcome`, or a `FrontOutcome` if the problem asks for a front.
        """

    def least(self, model: Model, resource: int, search: Search) -> "Least | None":
        """Find the least of a resource that reaches `search.floor`, if there is a short cut.

        Args:
            model: The problem's menus, limits and scores.
            resource: The index of the resource to minimise.
            search: The run's limits, and the merit to reach.

        Returns:
            What was found, or None to have the harness bisect on the resource's limit.
        """
        return None


def needs_plain_redundancy(problem: Problem) -> str | None:
    """Return why a problem is not plain active redundancy with k = 1, or None if it is."""
    if not problem.objective_function.is_log_probability or any(
        type(law) is not Active for law in problem.laws
    ):
        return f"it is defined for active redundancy, not for the {problem.model} model"
    if not problem.has_linear_usage:
        return "it is defined for usage that is linear in the number of units"
    if any(rules.k > 1 or rules.optional for rules in problem.rules):
        return "it is defined for k = 1, with no subsystem optional"
    return None
