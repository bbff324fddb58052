"""How closely the optimum of a continuous problem is proven."""

from rap_exp.models.continuous_model import ContinuousModel

# `optimal` means that no design's unreliability is lower by more than this share.
TOLERANCE = ContinuousModel.proof_tolerance


def search_tolerance(patience_spent: float) -> float:
    """Return the relative gap at which a search stops, once it has spent a share of its patience.

    A search first aims well within `TOLERANCE`, which usually costs little more. One that lasts
    settles for `TOLERANCE` itself, less an allowance for rounding the design.
    """
    return TOLERANCE * (0.01 if patience_spent < 1 else 0.9)
