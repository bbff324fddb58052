"""Tabu search with only the published moves, penalty and tenures."""

from typing import Literal

from pydantic import Field

from rap_exp.methods.heuristics.tabu import Tabu


class TabuPublished(Tabu):
    iterations: int | None = Field(default=50_000, ge=0)
    penalty: Literal["adaptive"] = "adaptive"
    jumps: int = Field(default=0, ge=0, le=0)
    least_tenure: float = Field(default=1.0, ge=0, le=100)
    most_tenure: float = Field(default=3.0, ge=0, le=100)
