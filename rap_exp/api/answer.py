"""A result together with its MTTF, which people want but a sweep would not wait for."""

import math
from typing import NamedTuple

import numpy as np

from rap_exp.api.result import Result
from rap_exp.api.solve import mttf
from rap_exp.errors import LimitError
from rap_exp.models.scoring import reliability_curve
from rap_exp.problem.design import parse_design
from rap_exp.problem.plausibility import restorable
from rap_exp.problem.problem import Problem
from rap_exp.runtime import clock

MTTF_SECONDS = 5.0  # the longest that a command holds up its answer for the MTTF


class Answer(NamedTuple):
    """A problem, its result, and the design's mean time to failure."""

    problem: Problem
    result: Result
    mttf: float | None
    cut_short: bool  # whether there is an MTTF that could not be worked out within the limits
    seconds: float  # spent on the MTTF

    @classmethod
    def of(cls, problem: Problem, result: Result, seconds: float = math.inf) -> "Answer":
        """Compute the MTTF of a result's design, and give up after so many seconds."""
        began, life, cut_short = clock.now(), None, False
        if problem.long_run and restorable(problem.specs, problem.system):
            return cls(problem, result, None, False, 0.0)  # it would be only a lower bound
        try:
            with clock.limited(seconds):
                life = mttf(problem, result.design) if result.design else None
        except LimitError:
            cut_short = True
        return cls(problem, result, life, cut_short, clock.now() - began)

    @property
    def cautions(self) -> tuple[str, ...]:
        """The result's cautions."""
        return self.result.cautions

    def survival(self, times: np.ndarray) -> np.ndarray:
        """Return the design's reliability at each time."""
        curve = reliability_curve(
            self.problem, parse_design(self.problem, self.result.design or {})
        )
        return np.asarray(np.exp(curve(np.maximum(times, 1e-12 * times.max()))))
