"""What solving gives back."""

import math
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from rap_exp.methods.search import Improvement
from rap_exp.problem.design import NamedDesign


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
            **self.details,
        }


def plain_amounts(amounts: Any) -> dict[str, float]:
    """Amounts with 130.0 written as 130."""
    return {name: int(x) if x == int(x) and abs(x) < 1e15 else x for name, x in amounts.items()}


def _finite(number: float | None) -> float | None:
    return number if number is not None and math.isfinite(number) else None
