"""How a design is written as a row of numbers, and how that row's scores are laid out."""

from abc import ABC, abstractmethod

import numpy as np

from rap_exp.problem.design import Design

# The first columns of a row of scores. From USED on come each resource's usage, then each
# resource's excess over its budget, and last the amount by which the design breaks the rules.
MERIT, VIOLATION, USED = 0, 1, 2
NOT_FINITE = -2  # returned by `score`, in place of an index, if a row holds NaN or infinity


class Encoding(ABC):
    """The base class of encodings, which write a design as a row of numbers for the scorer.

    Attributes:
        names: The name of each variable, which is one position in a row.
        lower: The lower bound of each variable.
        upper: The upper bound of each variable.
        whole: Whether each variable is an integer.
        subsystem: The index of the subsystem to which each variable belongs.
    """

    names: list[str]
    lower: np.ndarray
    upper: np.ndarray
    whole: np.ndarray
    subsystem: np.ndarray

    @abstractmethod
    def score(self, rows: np.ndarray, scores: np.ndarray, best_merit: float) -> int:
        """Evaluate the designs in `rows`, one to a row, and write their scores into `scores`.

        A row of `scores` gets the design's merit, its total violation, its usage of each resource,
        its excess over each budget, and how far it breaks the subsystems' rules.

        Returns:
            The index of the best feasible row if its merit exceeds `best_merit`, and otherwise -1.
            `NOT_FINITE` if a row holds a number that is not finite.
        """

    @abstractmethod
    def repair(self, rows: np.ndarray) -> None:
        """Move each row, in place, to a near one within the bounds and its subsystems' rules."""

    @abstractmethod
    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Return `count` random rows, which may still need repair."""

    @abstractmethod
    def design(self, row: np.ndarray) -> Design:
        """Return the design that a valid row encodes."""
