"""Making points safe for moocore, which can crash the process on a number that is not finite."""

import numpy as np

_LARGEST = 1e290  # leaves room to round a coordinate to some decimals without overflow


def finite_points(points: np.ndarray) -> np.ndarray:
    """Return points to be minimised, with huge numbers for infinities, and the worst for NaN."""
    return np.asarray(np.fmax(np.fmin(points, _LARGEST), -_LARGEST))
