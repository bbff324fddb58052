"""What solving gives back."""

import math
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from rap_exp.methods.harness.search import Improvement
from rap_exp.models.scoring import Score
from rap_exp.problem.design import Design, NamedDesign, name_design
from rap_exp.problem.plausibility import result_doubts
from rap_exp.problem.problem import Problem
from rap_exp.runtime.phrases import listed

if TYPE_CHECKING:
    from rap_exp.models.front import Front


class Status(StrEnum):
    OPTIMAL = "optimal"  # proven
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"  # proven
    NO_SOLUTION = "no_solution"


@dataclass(frozen=True)
class Result:
    """A design with the model's own score of it. With no design, the figures are None."""

    status: Status
    objective: float | None = None
    reliability: float | None = None
    bound: float | None = None  # proven: no design's objective is better
    usage: dict[str, float] | None = None
    design: NamedDesign | None = None
    log_reliability: float | None = None  # keeps its digits where `reliability` rounds to 1
    subsystems: dict[str, float] = field(default_factory=dict)  # each one's log-reliability
    details: dict[str, float] = field(default_factory=dict)  # the model's other figures
    faults: tuple[str, ...] = ()  # what a design given to `evaluate` breaks
    evaluations: int = 0
    seconds: float = 0.0
    setup_seconds: float = 0.0
    trace: tuple[Improvement, ...] = field(default=(), repr=False)  # of the objective
    merit: float | None = field(default=None, repr=False)  # what designs are ranked by
    cautions: tuple[str, ...] = ()  # why this may not answer the question that was meant
    measure: str = "reliability"  # or "availability", which every reliability here then stands for
    refuted: tuple[str, ...] = ()  # the method's claims that its own run refutes; cautions too
    front: "Front | None" = None  # `objective` is then its hypervolume, and `design` its top
    assumptions: tuple[str, ...] = ()  # what was assumed where the design did not say

    @classmethod
    def of(cls, problem: Problem, status: Status, design: Design, score: Score) -> "Result":
        named = name_design(problem, design)
        details = dict(score.details)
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
            cautions=(*problem.cautions, *_hopeless(problem, design, score)),
            merit=score.merit,
            measure=problem.aim.measure,
        )

    def with_front(self, front: "Front") -> "Result":
        assert front.scale is not None
        details = self.details | {"points": len(front)} | front.scale.figures()
        return replace(self, objective=front.hypervolume, details=details, front=front)

    def to_dict(self) -> dict[str, Any]:
        """The result in JSON's types."""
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
        }


def _hopeless(problem: Problem, design: Design, score: Score) -> list[str]:
    if score.log_reliability == -math.inf and not problem.system.is_series:
        return ["This design can never work: no way through the structure has working units."]
    empty = [s.name for s, c in zip(problem.specs, design, strict=True) if not any(c.units)]
    if empty and problem.system.is_series:
        return [f"This design can never work: it has no units in {listed(empty)}."]
    each = zip(problem.specs, design, score.subsystems, strict=True)
    short = [s.name for s, c, x in each if x == -math.inf and s.rules.demand and any(c.units)]
    if short:
        mend = "Raise the budgets" + ", or let it go unbuilt (--optional)" * (score.reliability > 0)
        return [f"Even with all units working, the demand is not met in {listed(short)}. {mend}."]
    timed = problem.mission_time and problem.aim.measure == "reliability" and not score.faults
    return result_doubts(problem.table, score.reliability) if timed else []


def plain_amounts(amounts: Any) -> dict[str, float]:
    """Amounts with 130.0 written as 130."""
    return {name: int(x) if x == int(x) and abs(x) < 1e15 else x for name, x in amounts.items()}


def _finite(number: float | None) -> float | None:
    return number if number is not None and math.isfinite(number) else None
