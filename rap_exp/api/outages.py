"""How often a repairable system goes down in the long run, and for how long.

Subsystem i goes down at a frequency f_i, and takes the system with it if the system then depends on
it. So the system's frequency is the sum of B_i f_i, where B_i is the Birnbaum importance. This is
exact for any structure of independent subsystems.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rap_exp.objectives.availability import HOURS_A_YEAR
from rap_exp.problem.choice import law_of
from rap_exp.problem.design import Design
from rap_exp.problem.problem import Problem


class Outages(NamedTuple):
    """A design's outages. Both fields are empty where they are not defined or not known."""

    figures: dict[str, float]  # outages_per_year, mean_outage_hours and mean_up_hours
    shares: dict[str, float]  # by subsystem, the share of the outages that it causes


def outages_of(problem: Problem, design: Design, log_availabilities: Sequence[float]) -> Outages:
    """Compute a design's outages, given the logarithm of each subsystem's availability.

    A demand curve does not say how often the demand changes, and so defines no outages.
    """
    if not problem.long_run or problem.demand_curve is not None:
        return Outages({}, {})
    frequencies = [
        law_of(law, choice).outage_frequency(np.array([*choice.units, *choice[1:]], int))
        for law, choice in zip(problem.laws, design, strict=True)
    ]
    if None in frequencies:
        return Outages({}, {})
    values = np.array(log_availabilities)
    caused, log_up = problem.system.importance(values) * frequencies, problem.system.total(values)
    if (frequency := math.fsum(caused)) <= 0:
        return Outages({"outages_per_year": 0.0}, {})
    figures = {
        "outages_per_year": frequency * HOURS_A_YEAR,
        "mean_outage_hours": -math.expm1(log_up) / frequency,
        "mean_up_hours": math.exp(log_up) / frequency,
    }
    names = (subsystem.name for subsystem in problem.subsystems)
    return Outages(figures, dict(zip(names, (caused / frequency).tolist(), strict=True)))
