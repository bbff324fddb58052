"""Tabu search with only the published moves, penalty and tenures."""

from typing import Literal

from pydantic import Field

from rap_exp.methods.heuristics.tabu import Tabu


class TabuPublished(Tabu):
    """`Tabu` as Kulturel-Konak, Smith and Coit (2003) published it, without our additions.

    Attributes:
        iterations: The number of moves to make, or None for as many as the limits allow.
        penalty: Always "adaptive", the published penalty.
        jumps: Always 0, since the published search has no jumps.
        least_tenure: The fewest steps for which a former configuration stays tabu, as a multiple of
            the number of subsystems.
        most_tenure: The most such steps, as the same kind of multiple.
        threshold: The excess over a budget that is tolerated at first, in multiples of what a
            typical unit uses.
    """

    iterations: int | None = Field(default=50_000, ge=0)
    penalty: Literal["adaptive"] = "adaptive"
    jumps: int = Field(default=0, ge=0, le=0)
    least_tenure: float = Field(default=1.0, ge=0, le=100)
    most_tenure: float = Field(default=3.0, ge=0, le=100)
