"""The mean time to failure: the integral of the system's reliability over time.

It is no sum over subsystems, so it is given for a design but not searched for.
"""

import math
from collections.abc import Sequence

import numpy as np

from rap_exp.laws.law import Law
from rap_exp.objectives.objective import Curve
from rap_exp.objectives.percentile import LifeObjective
from rap_exp.parts.lifetime import has_life

_TOLERANCE = 1e-6  # relative, between two step sizes; the finer one's error is about its square


class Mttf(LifeObjective):
    """The mean time to failure. It is computed for a given design, and cannot be searched for."""

    name = label = "mttf"
    searchable = False

    def check(self, laws: Sequence[Law], series: bool) -> None:
        for law in laws:
            for part in law.parts:
                if part.chain is not None:
                    law.spec.refuse("a retrofit's costs depend on time. Give a mission time.")
                if not has_life(part):
                    fault = (
                        "it has no life, so there is no MTTF. Give a mission time to get the "
                        "reliability instead."
                    )
                    law.spec.refuse(fault, part)

    def life_of(self, curve: Curve, guess: float) -> float:
        return mean_time(curve, guess)


def mean_time(curve: Curve, guess: float) -> float:
    """Integrate a reliability curve over all time. `guess` is a time of about the right size.

    It uses the trapezium rule in u, with t = T exp(u - exp(-u)) and T near the median life. The
    integrand then dies doubly exponentially at both ends, and each halving of the step about
    doubles the digits.
    """
    scale, stride = guess, 4.0
    if curve(np.array([guess * 1e-200]))[0] == -math.inf:
        return 0.0
    while (alive := curve(np.array([scale / stride, scale])))[1] > -1 or alive[0] < -1:
        scale *= stride if alive[1] > -1 else 1 / stride
        if not 1e-250 < scale < 1e250:
            return math.inf if scale > 1 else 0.0

    def area(points: np.ndarray, is_alive: bool = False) -> np.ndarray:
        """Return the integrand, or if `is_alive` what it would be if nothing had failed."""
        log_times = points - np.exp(-points)
        log_alive = 0 if is_alive or not len(points) else curve(scale * np.exp(log_times))
        return np.asarray(np.exp(log_alive + log_times) * (1 + np.exp(-points)))

    step, first, last = 0.5, -3.5, 2.5
    heights = area(np.arange(first, last, step))
    while heights[-1] > 1e-15 * heights.sum():
        if scale * math.exp(last) > 1e280 or last > 200:
            return math.inf
        heights = np.append(heights, area(last + step * np.arange(4)))
        last += 4 * step
    # The curve can be costly, so it is not evaluated again where the system is as good as new, nor
    # where it has all but surely failed.
    points, negligible = np.arange(first, last, step), 1e-14 * heights.sum()
    new_until = points[max(int(np.argmax(area(points, True) - heights > negligible)) - 1, 0)]
    last = min(points[np.flatnonzero(heights > negligible)[-1]] + step, last)
    total, change = step * heights.sum(), math.inf
    while change > _TOLERANCE * total and step > 1e-4:
        points = np.arange(first + step / 2, last, step)
        early, later = points[points < new_until], points[points >= new_until]
        finer = (total + step * (area(early, True).sum() + area(later).sum())) / 2
        total, change, step = finer, abs(finer - total), step / 2
    return float(scale * total)
