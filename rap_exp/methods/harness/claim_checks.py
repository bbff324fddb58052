"""Checking a method's proof, bound and trace against the model's own score of its design."""

import math
from collections.abc import Callable

from rap_exp.methods.harness.search import Search
from rap_exp.parts.log_probability import LOG_ZERO

# A method may add in another order, or from rounded terms. More than that is a false claim.
_RELATIVE, _ABSOLUTE = 1e-8, 1e-14


def _probability(merit: float) -> float:
    """Convert a log-probability to a probability, without overflowing on a false one."""
    return math.exp(min(merit, 700))


def verify_claims(
    search: Search,
    merit: float | None,
    proven: bool,
    bound: float | None,
    shown: Callable[[float], float] = _probability,
) -> tuple[bool, float | None]:
    """Return a method's proof and bound, without whatever its own run disproves.

    `merit` is that of the design returned, if there is one. False steps are cut from the trace.
    """
    returned = "no design" if merit is None else f"what scores {shown(merit):.10g}"
    if false_steps := [step for step in search.trace if _above(step.value, merit)]:
        search.trace = [step for step in search.trace if step not in false_steps]
        # Under a floor, a method need not return a design that does not reach it.
        if false_steps[-1].value > search.floor:
            dropped = "Its proof and those steps were" if proven else "Those steps were"
            search.refute(
                f"The method's trace reaches {shown(false_steps[-1].value):.10g}, but it returned "
                f"{returned}. {dropped} dropped."
            )
            proven, bound = False, None
    if merit is not None and bound is not None and _above(merit, bound):
        search.refute(
            f"The method's bound of {shown(bound):.10g} is false, since it returned {returned}. "
            f"It was dropped{', with the proof' * proven}."
        )
        proven, bound = False, None
    return proven, bound


def _above(value: float, other: float | None) -> bool:
    """Return whether a value exceeds another by more than rounding. Any value exceeds None."""
    if other is None:
        return True
    other = max(other, LOG_ZERO)
    return value > other + _RELATIVE * abs(other) + _ABSOLUTE
