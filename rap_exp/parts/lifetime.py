"""The reliability, mean life and availability of a single unit."""

import math

from rap_exp.parts.parts_table import Part


def survival(part: Part, time: float | None) -> tuple[float, float]:
    """Return a unit's reliability and failure probability, each to full relative precision."""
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


def mean_life(part: Part) -> float:
    """Return a unit's mean time to failure in hours, for an exponential, Erlang or Weibull life."""
    if part.failure_rate is not None:
        return (part.erlang_shape or 1) / part.failure_rate if part.failure_rate else math.inf
    assert part.weibull_shape is not None and part.weibull_scale is not None
    return part.weibull_scale * math.exp(min(math.lgamma(1 + 1 / part.weibull_shape), 400))


def has_life(part: Part) -> bool:
    """Return whether a part has a lifetime distribution: a failure rate or a Weibull life."""
    return part.failure_rate is not None or part.weibull_scale is not None


def mean_failure_rate(part: Part) -> float | None:
    """Return a unit's failures per hour of working in the long run, or None if it is not known."""
    if has_life(part):
        return 1 / mean_life(part)
    if part.availability is None or not part.repair_rate:
        return None
    up, down = unit_availability(part)
    return down * part.repair_rate / up if up else 0.0


def unit_availability(part: Part) -> tuple[float, float]:
    """Return a unit's availability and unavailability, if it never waits for a repairman."""
    if part.availability is not None:
        given = part.unavailability
        return part.availability, 1 - part.availability if given is None else given
    assert part.repair_rate
    odds = 1 / (mean_life(part) * part.repair_rate)
    return 1 / (1 + odds), odds / (1 + odds)
