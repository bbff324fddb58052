"""The chance that a single unit lasts."""

import math

from rap_exp.parts.table import Part


def survival(part: Part, time: float | None) -> tuple[float, float]:
    """A unit's reliability and failure probability, each to full relative precision."""
    if part.reliability is not None:
        given = part.failure_probability
        return part.reliability, 1 - part.reliability if given is None else given
    assert time is not None
    if part.failure_rate is None:
        assert part.weibull_shape is not None and part.weibull_scale is not None
        exponent = part.weibull_shape * (math.log(time) - math.log(part.weibull_scale))
        hazard = math.exp(min(exponent, 700))
    elif (shape := part.erlang_shape or 1) > 1:
        from scipy.special import gammainc, gammaincc  # slow to import, and rarely needed

        mean = part.failure_rate * time
        return float(gammaincc(shape, mean)), float(gammainc(shape, mean))
    else:
        hazard = part.failure_rate * time
    return math.exp(-hazard), -math.expm1(-hazard)
