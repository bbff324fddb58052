"""Duty cycles: a part that ages for only a share of the time acts as one with a longer life."""

from dataclasses import replace

import numpy as np

from rap_exp.laws.law import Figures, Law, Spec, law_for
from rap_exp.parts.lifetime import has_life
from rap_exp.parts.parts_table import Part


class Duty(Law):
    """A law that rescales the parts' lives by their duty, then defers to the law that applies."""

    name = "a duty"
    rank = 50

    @classmethod
    def asked(cls, spec: Spec) -> bool:
        return any(part.duty not in (None, 1) for part in spec.parts)

    @classmethod
    def of(cls, spec: Spec) -> Law:
        return law_for(spec._replace(parts=tuple(_apply_duty(spec, part) for part in spec.parts)))

    def figures(self, rows: np.ndarray, time: float | None) -> Figures:
        return self.of(self.spec).figures(rows, time)


def _apply_duty(spec: Spec, part: Part) -> Part:
    """Return a copy of the part with its duty folded into its failure rates or Weibull scale."""
    if part.duty is None or part.duty == 1:
        return part
    if not has_life(part) or (spec.long_run and part.availability is not None):
        fault = (
            "a duty needs a failure rate or a life. A fixed reliability already allows for "
            "the duty cycle."
        )
        spec.refuse(fault, part)
    duty, standby_rate = part.duty, part.standby_failure_rate
    part = replace(part, duty=None, standby_failure_rate=standby_rate and standby_rate * duty)
    if part.weibull_scale is not None and duty > 0:
        return replace(part, weibull_scale=part.weibull_scale / duty)
    rate = (part.failure_rate or 0.0) * duty
    return replace(part, failure_rate=rate, weibull_shape=None, weibull_scale=None)
