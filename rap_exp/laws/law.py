"""What a law is, and how a subsystem comes by its own.

A configuration is a row: the units of each part, then the repairmen, then 1 for spares on standby.
"""

import dataclasses
import pkgutil
from abc import ABC, abstractmethod
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, NoReturn, Protocol

import numpy as np

from rap_exp.errors import InputError
from rap_exp.parts.parts_table import Part

MIX, REPAIRMEN, STANDBY = np.s_[..., :-2], np.s_[..., -2], np.s_[..., -1]


class Rules(NamedTuple):
    """One subsystem's rules: its own where the table gives them, else the problem's."""

    k: int
    max_units: int
    redundancy: str
    switch_reliability: float
    hire_cost: float
    hourly_cost: float
    demand: float | None = None
    load_exponent: float | None = None
    optional: bool = False
    repairmen: int | None = None  # the size of its crew, unless that is to be chosen


class LawFactory(Protocol):
    """A law's class together with the parameters that it is built with."""

    kind: type["Law"]

    def build(self, spec: "Spec") -> "Law":
        """Make the law for one subsystem."""


class Spec(NamedTuple):
    """A subsystem, with the problem's options filled in."""

    source: str
    name: str
    parts: tuple[Part, ...]
    rules: Rules
    long_run: bool = False  # whether its availability is asked for, not its reliability
    repaired: bool = False  # whether a law that builds on this one sees to its repair
    own: LawFactory | None = None  # the user's law, which serves the subsystem if it asks to

    def has(self, field: str) -> bool:
        return any(getattr(part, field) for part in self.parts)

    def has_any(self, field: str) -> bool:
        """Even one of 0."""
        return any(getattr(part, field) is not None for part in self.parts)

    def with_parts(self, **changes: Any) -> "Spec":
        return self._replace(parts=tuple(dataclasses.replace(p, **changes) for p in self.parts))

    def with_rules(self, **changes: Any) -> "Spec":
        return self._replace(rules=self.rules._replace(**changes))

    def refuse(
        self, fault: str, part: Part | None = None, kind: type[InputError] = InputError
    ) -> NoReturn:
        where = f"{self.source}, subsystem {self.name!r}"
        raise kind(f"{where}, part {part.name!r}: {fault}" if part else f"{where}: {fault}")


class Option(NamedTuple):
    """What a subsystem may be given beside its units."""

    repairmen: int = 0
    standby: bool = False
    mixes: bool = True  # whether unlike parts may stand together under it


class Figures(NamedTuple):
    """By configuration."""

    value: np.ndarray  # the logarithm of its reliability, or of its availability
    money: np.ndarray | None = None  # what it costs beyond its parts
    repair_hours: np.ndarray | None = None
    surcharge: np.ndarray | None = None  # by part too: how many more times its price is paid


class Dynamics(NamedTuple):
    """Units with constant failure rates. It works while their weights add up to `needed`."""

    wear: np.ndarray  # by part and number of working units: the rate at which one fails
    fatal: np.ndarray  # likewise, of a failure that takes the subsystem with it
    weights: np.ndarray
    needed: float


class Work(NamedTuple):
    """What listing some configurations takes, so that too much can be refused at once."""

    amount: float
    limit: float
    unit: str


class Law(ABC):
    """Subclass this with `asked` and `figures`. Raise what is not served from `__init__`.

    Of the laws that a subsystem asks for, that of highest rank is used. A law of rank above 0
    builds on another, which it gets from `law_for` once its own columns are struck out. Two laws
    of rank 0 do not combine.
    """

    name: ClassVar[str]
    rank: ClassVar[int] = 0

    def __init__(self, spec: Spec) -> None:
        self.spec, self.parts, self.rules = spec, spec.parts, spec.rules

    @classmethod
    @abstractmethod
    def asked(cls, spec: Spec) -> bool:
        """Whether the subsystem's columns and options ask for this law."""

    @classmethod
    def of(cls, spec: Spec) -> "Law":
        return cls(spec)

    @abstractmethod
    def figures(self, rows: np.ndarray, time: float | None) -> Figures:
        """Exactly, for any rows: with too few units too. The time is None only if not needed."""

    def estimates(self, rows: np.ndarray, time: float, trials: int, seed: list[int]) -> Figures:
        """The figures by simulation, for a law that has one."""
        return self.figures(rows, time)

    def curve(self, row: np.ndarray, times: np.ndarray) -> np.ndarray:
        """One configuration's log-reliability at each time."""
        return np.array([self.figures(row[None], time).value[0] for time in times.tolist()])

    @property
    def options(self) -> tuple[Option, ...]:
        return (Option(),)

    @property
    def within(self) -> tuple["Law", ...]:
        """The laws that it builds on."""
        return ()

    @property
    def mixing(self) -> "Law":
        """The law that its configurations of unlike parts follow."""
        return self

    @property
    def fewest_units(self) -> int:
        """With which it can work."""
        return self.within[0].fewest_units if self.within else self.rules.k

    @property
    def revision(self) -> int:
        """Raised when results change, so that sweeps run them again."""
        return max((law.revision for law in self.within), default=1)

    def amounts(self, column: str, time: float | None) -> list[float]:
        """What a unit of each part uses of a resource."""
        return [part.uses(column) for part in self.parts]

    def computed(self, column: str, money: bool, time: float | None) -> float:
        """How large the usage of a resource can be that is computed, not listed in the table."""
        return max((law.computed(column, money, time) for law in self.within), default=0.0)

    @property
    def charges(self) -> bool:
        """Whether it has costs beyond its parts."""
        return any(law.charges for law in self.within)

    def work(self, rows: np.ndarray, time: float, trials: int) -> list[Work]:
        """Of their figures, or with so many trials, of their estimates."""
        return [work for law in self.within for work in law.work(rows, time, trials)]

    def dynamics(self, units: int) -> Dynamics:
        """For up to so many units. A law that has them combines with repair."""
        self.spec.refuse(f"{self.name} does not combine with repair. Set its repair_rate to 0.")

    def need_constant_rates(self, what: str) -> np.ndarray:
        for part in self.parts:
            if part.failure_rate is None or (part.erlang_shape or 1) > 1:
                self.spec.refuse(f"{what} needs a constant failure_rate.", part)
        return np.array([part.failure_rate for part in self.parts])


def law_for(spec: Spec) -> Law:
    asked = [kind for kind in _kinds() if kind.asked(spec)]
    if spec.own and spec.own.kind.asked(spec) and asked[0].rank <= max(spec.own.kind.rank, 0):
        if asked[0].rank == 0 >= spec.own.kind.rank:
            spec.refuse(f"{spec.own.kind.name} does not combine with {asked[0].name}.")
        return spec.own.build(spec)
    if len(asked) > 1 and asked[0].rank == asked[1].rank == 0:
        spec.refuse(f"{asked[0].name} does not combine with {asked[1].name}.")
    return asked[0].of(spec)


@cache
def _kinds() -> list[type[Law]]:
    kinds = []
    for file in pkgutil.iter_modules([str(Path(__file__).parent)]):
        module = import_module(f"{__package__}.{file.name}")
        kinds += [
            kind
            for kind in vars(module).values()
            if isinstance(kind, type) and issubclass(kind, Law)
            if kind.__module__ == module.__name__ and not kind.__abstractmethods__
        ]
    return sorted(kinds, key=lambda kind: -kind.rank)
