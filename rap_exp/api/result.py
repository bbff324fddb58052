"""The result of solving a problem or evaluating a design."""

import math
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from rap_exp.api.outages import outages_of
from rap_exp.errors import LimitError
from rap_exp.methods.harness.search import Improvement
from rap_exp.problem.design import Design, NamedDesign, name_design
from rap_exp.problem.plausibility import result_cautions
from rap_exp.problem.problem import Problem
from rap_exp.runtime.phrases import listed

if TYPE_CHECKING:  # the models import Numba, which a report on stored runs does not need
    from rap_exp.models.front import Front
    from rap_exp.models.scoring import Score


_TAKEN_AS_HOURS = "The table's times have no unit, so the outage figures take them to be hours."


class Status(StrEnum):
    """How far a result can be trusted. It compares equal to its text.

    Attributes:
        OPTIMAL: The design is proven to be the best.
        FEASIBLE: The design keeps every budget and rule, but a better one may exist.
        INFEASIBLE: It is proven that no design fits; or from `evaluate`, this design does not.
        NO_SOLUTION: No design was found, but one may exist.

    Example:
        >>> Status.OPTIMAL == "optimal"
        True
    """

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    NO_SOLUTION = "no_solution"


@dataclass(frozen=True)
class Result:
    """A design with the model's own score of it. If there is no design, the figures are None.

    Attributes:
        status: Whether the design is proven optimal, merely feasible, or missing.
        objective: The design's objective, the minimised resource's amount, or a front's
            hypervolume.
        reliability: The system's reliability, or its availability if that is the `measure`.
        bound: A proven value that no design's objective beats, if one is known.
        usage: The amount of each resource that the design uses.
        design: The design, by subsystem and part name. For a front, its most reliable design.
        log_reliability: The logarithm of `reliability`, which keeps its digits near 1.
        subsystems: The log-reliability of each subsystem.
        details: The objective's other figures, such as the downtime.
        faults: The budgets and rules that a design given to `evaluate` breaks.
        evaluations: The evaluations that the method counted.
        seconds: The time spent searching.
        setup_seconds: The time spent building menus.
        trace: The evaluations, seconds and objective at each improvement.
        merit: The figure that designs are ranked by. Higher is better.
        cautions: The reasons why this may not answer the question that was meant.
        measure: `"reliability"` or `"availability"`.
        refuted: The method's claims that its own run disproved. They are among the cautions too.
        front: The Pareto front, if the problem asks for one.
        assumptions: What was assumed where the design or the table did not say.
        outage_shares: For availability, the share of the system's outages that each subsystem
            causes. It is empty unless `details` has the outages.

    Example:
        >>> from rap_exp import benchmark, solve
        >>> result = solve(benchmark("fyffe"))
        >>> str(result.status), round(result.objective, 5), result.usage
        ('optimal', 0.98681, {'cost': 130.0, 'weight': 191.0})
    """

    status: Status
    objective: float | None = None
    reliability: float | None = None
    bound: float | None = None
    usage: dict[str, float] | None = None
    design: NamedDesign | None = None
    log_reliability: float | None = None
    subsystems: dict[str, float] = field(default_factory=dict)
    details: dict[str, float] = field(default_factory=dict)
    faults: tuple[str, ...] = ()
    evaluations: int = 0
    seconds: float = 0.0
    setup_seconds: float = 0.0
    trace: tuple[Improvement, ...] = field(default=(), repr=False)
    merit: float | None = field(default=None, repr=False)
    cautions: tuple[str, ...] = ()
    measure: str = "reliability"
    refuted: tuple[str, ...] = ()
    front: "Front | None" = None
    assumptions: tuple[str, ...] = ()
    outage_shares: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, problem: Problem, status: Status, design: Design, score: "Score") -> "Result":
        """Make the result of a scored design.

        Args:
            problem: The problem that the design is for.
            status: What is known of the design.
            design: The design.
            score: The model's score of the design.
        """
        named = name_design(problem, design)
        load_figures, load_cautions = _loss_of_load(problem, design, score)
        outages = outages_of(problem, design, score.subsystems)
        details = score.details | load_figures | outages.figures
        if problem.minimize:
            details["achieved"] = score.objective
        return cls(
            status,
            objective=score.usage[problem.minimize] if problem.minimize else score.objective,
            reliability=score.reliability,
            usage=score.usage,
            design=named,
            log_reliability=score.log_reliability,
            subsystems=dict(zip(named, score.subsystems, strict=True)),
            details=details,
            faults=score.faults,
            cautions=(
                *problem.cautions,
                *_failure_cautions(problem, design, score),
                *load_cautions,
            ),
            merit=score.merit,
            measure=problem.objective_function.measure,
            assumptions=(_TAKEN_AS_HOURS,) if outages.shares and not problem.in_hours else (),
            outage_shares=outages.shares,
        )

    @property
    def loss_of_load_probability(self) -> float | None:
        """Under a demand curve, the share of the time that the demand is not met in full."""
        return self.details.get("loss_of_load_probability")

    @property
    def expected_unserved_demand(self) -> float | None:
        """Under a demand curve, the mean shortfall of capacity, in the unit of the demand."""
        return self.details.get("expected_unserved_demand")

    def with_front(self, front: "Front") -> "Result":
        """Return the result with a front, whose hypervolume becomes the objective.

        Args:
            front: The scored front.
        """
        assert front.scale is not None
        details = self.details | {"points": len(front)} | front.scale.figures()
        return replace(self, objective=front.hypervolume, details=details, front=front)

    def to_dict(self) -> dict[str, Any]:
        """Return the result in JSON's types, as `rap-exp solve --json` prints it."""
        return {
            "status": str(self.status),
            "objective": _finite(self.objective),
            "reliability": self.reliability,
            "bound": _finite(self.bound),
            "usage": self.usage and plain_amounts(self.usage),
            "design": self.design,
            "subsystem_reliability": {name: math.exp(x) for name, x in self.subsystems.items()},
            **{name: _finite(value) for name, value in self.details.items()},
            "measure": self.measure,
            "cautions": list(self.cautions),
            "assumptions": list(self.assumptions),
            **({"outage_shares": self.outage_shares} if self.outage_shares else {}),
        }


def _loss_of_load(
    problem: Problem, design: Design, score: "Score"
) -> tuple[dict[str, float], list[str]]:
    """Return a design's figures under a demand curve, and a caution if one is out of reach."""
    if problem.demand_curve is None:
        return {}, []
    from rap_exp.models.demand_levels import DemandLevels
    from rap_exp.models.scoring import row_of

    figures = {"loss_of_load_probability": abs(math.expm1(score.log_reliability))}
    try:
        levels = DemandLevels(problem, problem.mission_time)
        unserved = levels.unserved_demand([row_of(choice) for choice in design])
    except LimitError:
        return figures, ["The expected unserved demand could not be worked out within the limits."]
    return figures | {"expected_unserved_demand": unserved}, []


def _failure_cautions(problem: Problem, design: Design, score: "Score") -> list[str]:
    """Return a caution if the design can never work, or is all but sure to fail."""
    if score.log_reliability == -math.inf and not problem.system.is_series:
        return ["This design can never work: no way through the structure has working units."]
    empty = [s.name for s, c in zip(problem.specs, design, strict=True) if not any(c.units)]
    if empty and problem.system.is_series:
        return [f"This design can never work: it has no units in {listed(empty)}."]
    by_subsystem = zip(problem.specs, design, score.subsystems, strict=True)
    short = [
        s.name for s, c, x in by_subsystem if x == -math.inf and s.rules.demand and any(c.units)
    ]
    if short:
        remedy = "Raise the budgets" + ", or let it go unbuilt (--optional)" * (
            score.reliability > 0
        )
        return [f"Even with all units working, the demand is not met in {listed(short)}. {remedy}."]
    timed = (
        problem.mission_time
        and problem.objective_function.measure == "reliability"
        and not score.faults
    )
    return result_cautions(problem.table, score.reliability) if timed else []


def plain_amounts(amounts: Any) -> dict[str, float]:
    """Return amounts with the whole ones as integers, so that 130.0 prints as 130."""
    return {name: int(x) if x == int(x) and abs(x) < 1e15 else x for name, x in amounts.items()}


def _finite(number: float | None) -> float | None:
    """Return the number, or None if it is not finite, since JSON has no infinity."""
    return number if number is not None and math.isfinite(number) else None
