"""How a design is written as a row of numbers, and the layout of a row's scores."""

from abc import ABC, abstractmethod

import numpy as np

from rap_exp.problem.design import Design

# The columns of the scores. Each resource's usage follows, then its excess, then the rules' excess.
MERIT, VIOLATION, USED = 0, 1, 2
NOT_FINITE = -2  # in place of a row's number


class Coding(ABC):
    """The arrays go by variable."""

    names: list[str]
    lower: np.ndarray
    upper: np.ndarray
    whole: np.ndarray
    subsystem: np.ndarray

    @abstractmethod
    def score(self, rows: np.ndarray, scores: np.ndarray, record: float) -> int:
        """Fill the scores. Returns the best feasible row if it beats the record, or else -1."""

    @abstractmethod
    def mend(self, rows: np.ndarray) -> None:
        """Move each row to a near one that keeps the bounds and each subsystem's rules."""

    @abstractmethod
    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Random rows, to be mended."""

    @abstractmethod
    def design(self, row: np.ndarray) -> Design: ...
