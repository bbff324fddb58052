"""Many designs in a compact form, in which each distinct configuration is stored once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rap_exp.models.menus import Menus
from rap_exp.models.scoring import check_counts, row_of
from rap_exp.problem.design import Design
from rap_exp.problem.problem import Problem


class DesignBatch(NamedTuple):
    """A batch of designs. Design n gives subsystem i the configuration `rows[i][picks[n, i]]`."""

    rows: tuple[np.ndarray, ...]
    picks: np.ndarray

    @classmethod
    def of_rows(cls, rows: Sequence[np.ndarray]) -> "DesignBatch":
        """Make a batch from an array for each subsystem, with its configuration in each design."""
        distinct, picks = [], []
        for configurations in rows:
            hash_weights = np.random.default_rng(0).integers(2**62, size=configurations.shape[1])
            _, firsts, places = np.unique(
                configurations @ hash_weights, return_index=True, return_inverse=True
            )
            distinct.append(configurations[firsts])
            picks.append(places)
        return cls(tuple(distinct), np.column_stack(picks))

    @classmethod
    def of_entries(cls, menus: Menus, entries: np.ndarray) -> "DesignBatch":
        """Make a batch from menu entries, which go by design and subsystem."""
        used = [np.unique(column, return_inverse=True) for column in entries.T]
        rows = (menus.rows[i][own - menus.start[i]] for i, (own, _) in enumerate(used))
        return cls(tuple(rows), np.column_stack([places for _, places in used]))

    @classmethod
    def of(cls, problem: Problem, designs: Sequence[Design]) -> "DesignBatch":
        """Make a batch from designs, and check that their counts suit the problem."""
        for design in designs:
            check_counts(problem, design)
        return cls.of_rows(
            [
                np.array([row_of(d[i]) for d in designs], int).reshape(-1, len(law.parts) + 2)
                for i, law in enumerate(problem.laws)
            ]
        )

    def plus(self, other: "DesignBatch") -> "DesignBatch":
        """Return a batch with this batch's designs and then the other's."""
        return self.of_rows(
            [
                np.concatenate([each.rows[i][each.picks[:, i]] for each in (self, other)])
                for i in range(len(self.rows))
            ]
        )
