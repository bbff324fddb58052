"""The confidence interval of a share of successes."""

from statistics import NormalDist
from typing import Any

import numpy as np


def wilson_interval(share: Any, trials: Any, confidence: float) -> tuple[Any, Any]:
    """Return the two ends of Wilson's interval, for arrays or series of shares and of trials."""
    shrinkage = NormalDist().inv_cdf((1 + confidence) / 2) ** 2 / trials
    centre = (share + shrinkage / 2) / (1 + shrinkage)
    half_width = np.sqrt(shrinkage * share * (1 - share) + shrinkage**2 / 4) / (1 + shrinkage)
    return centre - half_width, centre + half_width
