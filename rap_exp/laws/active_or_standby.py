"""The law under which the design chooses between active redundancy and cold standby."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from rap_exp.laws.law import STANDBY, Figures, Law, Option, Spec, law_for


class ActiveOrCold(Law):
    """A law that passes each configuration to the active or the cold-standby law."""

    name = "cold standby"
    rank = 30

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.alternatives = tuple(
            law_for(spec.with_rules(redundancy=r)) for r in ("active", "cold")
        )

    @classmethod
    def asked(cls, spec: Spec) -> bool:
        return spec.rules.redundancy == "choose"

    @property
    def within(self) -> tuple[Law, ...]:
        return self.alternatives

    @property
    def mixing(self) -> Law:
        return self.alternatives[0]

    @cached_property
    def options(self) -> tuple[Option, ...]:
        return tuple(sorted(option for law in self.alternatives for option in law.options))

    def figures(self, rows: np.ndarray, time: float | None) -> Figures:
        return self._dispatch(rows, lambda law, subset: law.figures(subset, time))

    def estimates(self, rows: np.ndarray, time: float, trials: int, seed: list[int]) -> Figures:
        return self._dispatch(rows, lambda law, subset: law.estimates(subset, time, trials, seed))

    def curve(self, row: np.ndarray, times: np.ndarray) -> np.ndarray:
        return self.alternatives[row[STANDBY]].curve(row, times)

    def outage_frequency(self, row: np.ndarray) -> float | None:
        return self.alternatives[row[STANDBY]].outage_frequency(row)

    def _dispatch(
        self, rows: np.ndarray, evaluate: Callable[[Law, np.ndarray], Figures]
    ) -> Figures:
        """Split the rows by standby flag, `evaluate` each group's law, and merge the figures."""
        columns: dict[str, np.ndarray] = {"value": np.empty(len(rows))}
        for standby, law in enumerate(self.alternatives):
            if (selected := rows[STANDBY] == standby).any():
                for name, column in evaluate(law, rows[selected])._asdict().items():
                    if column is not None:
                        columns.setdefault(name, np.zeros(len(rows)))[selected] = column
        return Figures(**columns)
