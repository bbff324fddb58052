"""Writing a binary program as LP or free MPS, in the subset that HiGHS, CBC and GLPK all read.

Both minimise: MPS has no way to say otherwise that every reader accepts.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np


class LinearConstraint(NamedTuple):
    """A constraint: the weighted sum of some columns is at most the limit, or equal to it."""

    name: str
    columns: np.ndarray
    weights: np.ndarray
    limit: float
    equal: bool = False

    @property
    def terms(self) -> list[tuple[int, float]]:
        """The non-zero (column, weight) pairs, or one zero pair, as no format has empty rows."""
        pairs = list(zip(self.columns.tolist(), self.weights.tolist(), strict=True))
        return [pair for pair in pairs if pair[1]] or pairs[:1]


class BinaryProgram(NamedTuple):
    """A program that minimises `costs . x` over named binary variables."""

    names: list[str]
    costs: np.ndarray
    rows: list[LinearConstraint]
    comments: list[str]


def _format_lp(program: BinaryProgram) -> str:
    """Return the program as the text of an LP file."""

    def sum_of(terms: list[tuple[int, float]]) -> list[str]:
        """Return one line for each signed term of a sum."""
        return [f"  {'-' if x < 0 else '+'} {abs(x):.15g} {program.names[n]}" for n, x in terms]

    lines = [*(f"\\ {comment}" for comment in program.comments), "Minimize", " objective:"]
    lines += [*sum_of(list(enumerate(program.costs.tolist()))), "Subject To"]
    for row in program.rows:
        lines += [
            f" {row.name}:",
            *sum_of(row.terms),
            f"  {'=' if row.equal else '<='} {row.limit:.15g}",
        ]
    return "\n".join([*lines, "Binary", *(f" {name}" for name in program.names), "End", ""])


def _format_mps(program: BinaryProgram) -> str:
    """Return the program as the text of a free-format MPS file."""
    by_column = [[("objective", cost)] for cost in program.costs.tolist()]
    for row in program.rows:
        for column, weight in row.terms:
            by_column[column].append((row.name, weight))
    lines = [*(f"* {comment}" for comment in program.comments), "NAME rap_exp FREE", "ROWS"]
    lines += [" N objective", *(f" {'E' if row.equal else 'L'} {row.name}" for row in program.rows)]
    lines += ["COLUMNS", " MARKER 'MARKER' 'INTORG'"]
    for name, terms in zip(program.names, by_column, strict=True):
        lines += [f" {name} {row} {weight:.15g}" for row, weight in terms]
    lines += [" MARKER 'MARKER' 'INTEND'", "RHS"]
    lines += [*(f" RHS {row.name} {row.limit:.15g}" for row in program.rows), "BOUNDS"]
    return "\n".join([*lines, *(f" UP BOUND {name} 1" for name in program.names), "ENDATA", ""])


FORMATS: dict[str, Callable[[BinaryProgram], str]] = {".lp": _format_lp, ".mps": _format_mps}
