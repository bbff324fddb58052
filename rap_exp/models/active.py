"""Active redundancy: every unit runs, and a subsystem works while at least k of them do."""

import math
from functools import cached_property

import numpy as np

from rap_exp.models.menus import Terms
from rap_exp.models.mixes import Shape, all_mixes, grow_mixes, with_option
from rap_exp.models.model import Model
from rap_exp.models.series import log_reliability
from rap_exp.parts.life import survival
from rap_exp.problem.design import Design
from rap_exp.problem.problem import Problem

LOG_ZERO = -800.0  # exp() of it is 0, and unlike -inf it can be multiplied by no units


class Active(Model):
    def __init__(self, problem: Problem, time: float | None = None) -> None:
        super().__init__(problem)
        self.time = time or self.time
        self.works, self.fails = np.array([survival(part, self.time) for part in self.parts]).T
        self.log_fails = np.maximum(log_reliability(self.fails, self.works), LOG_ZERO)

    @cached_property
    def is_plain(self) -> bool:
        """Whether each subsystem's value is `log(1 - prod(q))` and no more."""
        return self.problem.model != "risk" and all(
            rules.k == 1 and rules.redundancy == "active" for rules in self.problem.rules
        )

    def terms(self, subsystem: int, rows: np.ndarray) -> Terms:
        own, mixes = self.own(subsystem), rows[:, :-1].astype(float)
        if self.problem.rules[subsystem].k == 1:
            value = log_parallel(mixes @ self.log_fails[own])
        else:
            working = self._working(subsystem, rows[:, :-1])
            value = log_reliability(working[:, -1], working[:, :-1].sum(axis=1))
        return Terms(value, np.zeros(len(rows)), mixes @ self.part_ticks[own])

    def _working(self, subsystem: int, mixes: np.ndarray) -> np.ndarray:
        """For each mix, the chances that 0, 1, ... k - 1 units work, and that k or more do."""
        own = self.own(subsystem)
        chances = np.zeros((len(mixes), self.problem.rules[subsystem].k + 1))
        chances[:, 0] = 1
        for part, (works, fails) in enumerate(zip(self.works[own], self.fails[own], strict=True)):
            for unit in range(mixes[:, part].max(initial=0)):
                having = mixes[:, part] > unit
                after = chances[having]
                gained = after[:, :-1] * works
                after[:, :-1] *= fails
                after[:, 1:] += gained
                chances[having] = after
        return chances

    def _terms_of_menus(self, rows: list[np.ndarray]) -> list[Terms]:
        """Subsystems that share their rows are done together: NumPy is slow to start on each."""
        if not self.is_plain:
            return super()._terms_of_menus(rows)
        alike: dict[int, list[int]] = {}
        for i, each in enumerate(rows):
            alike.setdefault(id(each), []).append(i)
        terms: dict[int, Terms] = {}
        for members in alike.values():
            mixes = rows[members[0]][:, :-1].astype(float)
            parts = self.first_part[members, None] + np.arange(mixes.shape[1])
            values, usage = (
                log_parallel(self.log_fails[parts] @ mixes.T),
                mixes @ self.part_ticks[parts],
            )
            certain = np.zeros(len(mixes))
            terms |= {i: Terms(values[n], certain, usage[n]) for n, i in enumerate(members)}
        return [terms[i] for i in range(self.size)]

    def _terms_of_design(self, design: Design) -> Terms:
        if not self.is_plain:
            return super()._terms_of_design(design)
        units, firsts = np.array([n for c in design for n in c.units]), self.first_part[:-1]
        value = log_parallel(np.add.reduceat(units * self.log_fails, firsts))
        return Terms(
            value, np.zeros(self.size), np.add.reduceat(units[:, None] * self.part_ticks, firsts)
        )

    def is_wide(self, shape: Shape) -> bool:
        mixed = shape.options[0][1]
        return mixed and shape.size > min(max(2_000_000 // self.size, 1_500), 100_000)

    def grown(self, subsystem: int) -> np.ndarray:
        rules, types = self.problem.rules[subsystem], self.types[subsystem]
        ticks = self.part_ticks[self.own(subsystem)]
        levels = grow_mixes(
            types,
            rules.max_units,
            lambda mixes: np.column_stack([self._weaknesses(subsystem, mixes), mixes @ ticks]),
        )
        unmixed = all_mixes(types, rules.k, rules.max_units, mixing=False)
        others = [with_option(unmixed, option) for option in self.options(subsystem)[1:]]
        return np.concatenate([with_option(np.concatenate(levels[rules.k :]), 0), *others])

    def _weaknesses(self, subsystem: int, mixes: np.ndarray) -> np.ndarray:
        """Columns by which a lower mix is at least as good, whatever units are added to both."""
        if self.problem.rules[subsystem].k == 1:
            return np.asarray(mixes @ self.log_fails[self.own(subsystem)])
        return self._working(subsystem, mixes)[:, :-1].cumsum(axis=1)


def log_parallel(log_fails: np.ndarray) -> np.ndarray:
    """`log(1 - exp(x))`, to full precision at both ends."""
    if log_fails.max(initial=-1.0) < -math.log(2):
        return np.asarray(np.log1p(-np.exp(log_fails)))
    return log_reliability(-np.expm1(log_fails), np.exp(log_fails))
