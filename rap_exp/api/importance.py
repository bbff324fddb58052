"""How much each subsystem of a design matters to the system."""

from typing import NamedTuple

import numpy as np

from rap_exp.api.result import Result
from rap_exp.models.demand_levels import DemandLevels
from rap_exp.models.scoring import row_of
from rap_exp.problem.design import parse_design
from rap_exp.problem.problem import Problem


class Importance(NamedTuple):
    """Two measures of importance, each by subsystem."""

    birnbaum: np.ndarray  # the probability that the system works if and only if the subsystem does
    criticality: np.ndarray  # the share of failures that making the subsystem perfect would prevent


def subsystem_importance(problem: Problem, result: Result) -> Importance:
    """Return the importance of each subsystem in a result's design.

    Subsystems that share a demand curve fail together, so their own values do not determine it.
    """
    if problem.shares_demand:
        rows = [row_of(choice) for choice in parse_design(problem, result.design or {})]
        return Importance(*DemandLevels(problem, problem.mission_time).importance(rows))
    values = np.array(list(result.subsystems.values()))
    return Importance(problem.system.importance(values), problem.system.criticality(values))
