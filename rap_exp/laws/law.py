"""The `Law` base class, the records it exchanges, and the selection of a subsystem's law.

A configuration is a row of integers: the number of units of each part (the mix), then the number of
repairmen, then 1 if the spares are on standby and 0 if they are active. Under the mixed strategy,
that last number is how many units wait. `MIX`, `REPAIRMEN` and `STANDBY` index those columns, in
one row or in an array of rows.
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
from rap_exp.parts.demand_curve import DemandCurve
from rap_exp.parts.parts_table import Part

MIX, REPAIRMEN, STANDBY = np.s_[..., :-2], np.s_[..., -2], np.s_[..., -1]


class Rules(NamedTuple):
    """One subsystem's rules: from the parts table where it gives them, else from the problem."""

    k: int
    max_units: int
    redundancy: str
    switch_reliability: float
    hire_cost: float
    hourly_cost: float
    demand: float | None = None
    load_exponent: float | None = None
    optional: bool = False
    repairmen: int | None = None  # a fixed crew size; None if the design chooses it
    switch: str = "each"  # whether the switch can fail at each switch-over, or once
    demand_curve: DemandCurve | None = None  # if the demand varies; `demand` is then its peak
    measure: str = "reliability"

    def repairs_at_once(self, units: int, repairmen: int) -> bool:
        """Return whether repairmen are free, and so many that no repair that matters has to wait.

        Over a mission, only the spare units can be in repair while the subsystem works.
        """
        is_limited = self.hire_cost or self.hourly_cost or self.repairmen is not None
        return not is_limited and repairmen >= units - self.k * (self.measure != "availability")


class LawFactory(Protocol):
    """A law's class together with the parameters that it is built with."""

    kind: type["Law"]

    def build(self, spec: "Spec") -> "Law":
        """Make the law for one subsystem."""


class Spec(NamedTuple):
    """The description of one subsystem from which its law is built.

    The problem's options have already been filled in wherever the parts table left a value empty.

    Attributes:
        source: The name of the parts table, for error messages.
        name: The subsystem's name.
        parts: The types of part that the subsystem can be built from.
        rules: The subsystem's rules, such as `k` and `max_units`.
        long_run: Whether long-run availability is wanted, and not reliability over a mission.
        repaired: Whether an outer law already models repair, so that this law must not.
        own: The user's law, if any. It serves the subsystem if its `asked` returns True.

    Example:
        >>> from rap_exp.laws.law import Rules, Spec
        >>> from rap_exp.parts.parts_table import Part
        >>> rules = Rules(1, 4, "active", switch_reliability=1, hire_cost=0, hourly_cost=0)
        >>> spec = Spec("parts.csv", "pump", (Part("P1", reliability=0.9),), rules)
        >>> spec.has("reliability"), spec.has("repair_rate")
        (True, False)
        >>> spec.with_rules(k=2).rules.k
        2
    """

    source: str
    name: str
    parts: tuple[Part, ...]
    rules: Rules
    long_run: bool = False
    repaired: bool = False
    own: LawFactory | None = None

    def has(self, field: str) -> bool:
        """Return whether any part has a non-zero value for a field.

        Args:
            field: The name of a field of `Part`, such as "repair_rate".

        Returns:
            True if the field is neither None nor 0 for at least one part.
        """
        return any(getattr(part, field) for part in self.parts)

    def has_any(self, field: str) -> bool:
        """Return whether any part has a value for a field, even 0.

        Args:
            field: The name of a field of `Part`, such as "reliability".

        Returns:
            True if the field is not None for at least one part.
        """
        return any(getattr(part, field) is not None for part in self.parts)

    def with_parts(self, **changes: Any) -> "Spec":
        """Return a copy of the spec in which every part has some fields replaced.

        Args:
            **changes: The new values, by the name of the field of `Part`.

        Returns:
            The changed copy.
        """
        return self._replace(parts=tuple(dataclasses.replace(p, **changes) for p in self.parts))

    def with_rules(self, **changes: Any) -> "Spec":
        """Return a copy of the spec with some of its rules replaced.

        Args:
            **changes: The new values, by the name of the field of `Rules`.

        Returns:
            The changed copy.
        """
        return self._replace(rules=self.rules._replace(**changes))

    def refuse(
        self, fault: str, part: Part | None = None, kind: type[InputError] = InputError
    ) -> NoReturn:
        """Raise an error that names the parts table and this subsystem.

        Args:
            fault: What is wrong and what to do about it. It follows a colon in the message.
            part: The part at fault, if the message should name one.
            kind: The class of the error to raise.

        Raises:
            InputError: Always, as an instance of `kind`.
        """
        where = f"{self.source}, subsystem {self.name!r}"
        raise kind(f"{where}, part {part.name!r}: {fault}" if part else f"{where}: {fault}")


class Option(NamedTuple):
    """A choice that a design makes for a subsystem besides its units: crew size and standby."""

    repairmen: int = 0
    standby: int = False  # whether spares stand by; under the mixed strategy, how many do
    mixes: bool = True  # whether different parts may be mixed under this option


class Figures(NamedTuple):
    """What a law computes for a batch of configurations, with one element per configuration.

    Attributes:
        value: The natural logarithm of the reliability, or of the availability. It is at most 0.
        money: The cost beyond the price of the parts, such as wages, or None if there is none.
        repair_hours: The expected hours of repair work over the mission, or None.
        surcharge: By configuration and part, how many times the part's price is paid in addition to
            once per unit, or None.

    Example:
        >>> import numpy as np
        >>> from rap_exp import Figures
        >>> figures = Figures(np.log([0.9, 0.99]))
        >>> np.exp(figures.value).round(2).tolist()
        [0.9, 0.99]
        >>> figures.money is None
        True
    """

    value: np.ndarray
    money: np.ndarray | None = None
    repair_hours: np.ndarray | None = None
    surcharge: np.ndarray | None = None


class Dynamics(NamedTuple):
    """The constant failure rates from which a subsystem's Markov chain is built.

    The subsystem works while the `weights` of its working units add up to at least `needed`.
    """

    wear: np.ndarray  # one unit's failure rate, by part and number of working units
    fatal: np.ndarray  # the same, for failures that bring the whole subsystem down at once
    weights: np.ndarray
    needed: float
    # By part, the rate of a common cause, which fails all the working units of that part.
    shocks: np.ndarray | None = None


class Work(NamedTuple):
    """An estimate of the effort to evaluate some configurations, and the limit on that effort.

    It lets a problem that is too large be refused before any of the work is done.
    """

    amount: float
    limit: float
    unit: str


class Law(ABC):
    """Base class of the models that turn a subsystem's configurations into log-reliabilities.

    A subclass sets `name` and implements `asked` and `figures`. Its `__init__` should call
    `spec.refuse` for any subsystem that it cannot model.

    Of the laws whose `asked` returns True for a subsystem, the one of highest rank is used. A law
    of rank above 0 wraps another law, which it gets by calling `law_for` on a spec with its own
    columns cleared. Two laws of rank 0 do not combine.

    Attributes:
        name: What messages call the law.
        rank: The law's priority when several laws apply to a subsystem.
        spec: The subsystem that the law models.
        parts: The subsystem's parts, the same as `spec.parts`.
        rules: The subsystem's rules, the same as `spec.rules`.

    Example:
        >>> import numpy as np
        >>> from rap_exp import Figures, Law
        >>> from rap_exp.laws.law import Rules, Spec
        >>> from rap_exp.parts.parts_table import Part
        >>> class Parallel(Law):
        ...     name = "plain parallel units"
        ...
        ...     @classmethod
        ...     def asked(cls, spec):
        ...         return spec.rules.k == 1 and spec.has_any("reliability")
        ...
        ...     def figures(self, rows, time):
        ...         failing = np.array([1 - part.reliability for part in self.parts])
        ...         with np.errstate(divide="ignore"):
        ...             return Figures(np.log1p(-np.prod(failing ** rows[:, :-2], axis=1)))
        >>> rules = Rules(1, 4, "active", switch_reliability=1, hire_cost=0, hourly_cost=0)
        >>> law = Parallel(Spec("parts.csv", "pump", (Part("P1", reliability=0.9),), rules))
        >>> rows = np.array([[1, 0, 0], [2, 0, 0]])  # one unit, then two
        >>> np.exp(law.figures(rows, None).value).round(2).tolist()
        [0.9, 0.99]
    """

    name: ClassVar[str]
    rank: ClassVar[int] = 0

    def __init__(self, spec: Spec) -> None:
        self.spec, self.parts, self.rules = spec, spec.parts, spec.rules

    @classmethod
    @abstractmethod
    def asked(cls, spec: Spec) -> bool:
        """Return whether this law applies to a subsystem.

        Args:
            spec: The subsystem.

        Returns:
            True if the subsystem's columns and options call for this law.
        """

    @classmethod
    def of(cls, spec: Spec) -> "Law":
        """Build the law for a subsystem. An override may return a law of another class.

        Args:
            spec: A subsystem for which `asked` is True.

        Returns:
            The law that models the subsystem.

        Raises:
            InputError: If the law cannot model the subsystem.
        """
        return cls(spec)

    @abstractmethod
    def figures(self, rows: np.ndarray, time: float | None) -> Figures:
        """Evaluate a batch of configurations exactly.

        Args:
            rows: One configuration per row: the units of each part, the repairmen, and 1 for
                standby. Any row must be accepted, even one with too few units to work.
            time: The mission time in hours. It is None only if the problem needs none.

        Returns:
            The log-reliability (or log-availability) of each row, with any further costs.
        """

    def estimates(self, rows: np.ndarray, time: float, trials: int, seed: list[int]) -> Figures:
        """Evaluate a batch of configurations by simulation, if the law has a simulator.

        Args:
            rows: One configuration per row, as for `figures`.
            time: The mission time in hours.
            trials: The number of missions to simulate for each configuration.
            seed: The seed of the random generator.

        Returns:
            The estimated figures. By default they are the exact ones.
        """
        return self.figures(rows, time)

    def curve(self, row: np.ndarray, times: np.ndarray) -> np.ndarray:
        """Evaluate one configuration at several mission times.

        Args:
            row: The configuration.
            times: The mission times in hours.

        Returns:
            The log-reliability at each time.
        """
        return np.array([self.figures(row[None], time).value[0] for time in times.tolist()])

    def outage_frequency(self, row: np.ndarray) -> float | None:
        """Compute how often a subsystem goes from working to failed, in the long run.

        Args:
            row: The configuration.

        Returns:
            The outages per hour, or None if the law or the parts' data does not give them.
        """
        return self.within[0].outage_frequency(row) if len(self.within) == 1 else None

    @property
    def cautions(self) -> tuple[str, ...]:
        """Warnings that the law leaves some designs out. In each, {} stands for the subsystems."""
        return tuple(caution for law in self.within for caution in law.cautions)

    @property
    def options(self) -> tuple[Option, ...]:
        """The combinations of crew size and standby from which a design may choose."""
        return (Option(),)

    @property
    def within(self) -> tuple["Law", ...]:
        """The inner laws that this law wraps."""
        return ()

    @property
    def mixing(self) -> "Law":
        """The law that applies to configurations that mix different parts."""
        return self

    @property
    def fewest_units(self) -> int:
        """The fewest units with which the subsystem can work."""
        return self.within[0].fewest_units if self.within else self.rules.k

    @property
    def revision(self) -> int:
        """The version of the law's results. Increase it when they change, so that sweeps rerun."""
        return max((law.revision for law in self.within), default=1)

    def amounts(self, column: str, time: float | None) -> list[float]:
        """Return how much of a resource one unit of each part uses.

        Args:
            column: The resource's column in the parts table.
            time: The mission time in hours, or None.

        Returns:
            One amount per part.
        """
        return [part.uses(column) for part in self.parts]

    def computed(self, column: str, money: bool, time: float | None) -> float:
        """Bound the usage of a resource that the law computes and the table does not list.

        Args:
            column: The resource's column in the parts table.
            money: Whether costs beyond the parts, such as wages, are charged to this resource.
            time: The mission time in hours, or None.

        Returns:
            The largest magnitude that the computed usage can have, or 0 if there is none.

        Raises:
            InputError: If the law cannot compute the usage, as for wages with no mission time.
        """
        return max((law.computed(column, money, time) for law in self.within), default=0.0)

    @property
    def charges(self) -> bool:
        """Whether the subsystem has costs beyond the price of its parts."""
        return any(law.charges for law in self.within)

    def work(self, rows: np.ndarray, time: float, trials: int) -> list[Work]:
        """Estimate the effort to evaluate a batch of configurations.

        Args:
            rows: One configuration per row, as for `figures`.
            time: The mission time in hours.
            trials: The number of simulated missions for `estimates`, or 0 for `figures`.

        Returns:
            Each kind of effort with its limit. The list is empty if the evaluation is cheap.
        """
        return [work for law in self.within for work in law.work(rows, time, trials)]

    def dynamics(self, units: int) -> Dynamics:
        """Return the units' failure rates. A law that overrides this combines with repair.

        Args:
            units: The largest number of working units for which rates are needed.

        Returns:
            The rates from which the subsystem's Markov chain is built.

        Raises:
            InputError: If the law does not combine with repair, which is the default.
        """
        self.spec.refuse(f"{self.name} does not combine with repair. Set its repair_rate to 0.")

    def need_constant_rates(self, what: str) -> np.ndarray:
        """Return the parts' failure rates, and refuse any part without a constant one.

        Args:
            what: The feature that needs constant rates, for the error message.

        Returns:
            Each part's failure rate per hour.

        Raises:
            InputError: If a part has no failure rate, or has an Erlang life of several stages.
        """
        for part in self.parts:
            if part.failure_rate is None or (part.erlang_shape or 1) > 1:
                self.spec.refuse(f"{what} needs a constant failure_rate.", part)
        return np.array([part.failure_rate for part in self.parts])


def law_for(spec: Spec) -> Law:
    """Build the law of highest rank that applies to a subsystem.

    The user's law, if it applies, is preferred to any built-in law that does not outrank it. An
    `InputError` is raised if two laws of rank 0 both apply.
    """
    applicable = [law_class for law_class in _law_classes() if law_class.asked(spec)]
    if spec.own and spec.own.kind.asked(spec) and applicable[0].rank <= max(spec.own.kind.rank, 0):
        if applicable[0].rank == 0 >= spec.own.kind.rank:
            spec.refuse(f"{spec.own.kind.name} does not combine with {applicable[0].name}.")
        return spec.own.build(spec)
    if len(applicable) > 1 and applicable[0].rank == applicable[1].rank == 0:
        spec.refuse(f"{applicable[0].name} does not combine with {applicable[1].name}.")
    return applicable[0].of(spec)


@cache
def _law_classes() -> list[type[Law]]:
    """Return every concrete law class defined in this package, highest rank first."""
    classes = []
    for module_info in pkgutil.iter_modules([str(Path(__file__).parent)]):
        module = import_module(f"{__package__}.{module_info.name}")
        classes += [
            candidate
            for candidate in vars(module).values()
            if isinstance(candidate, type) and issubclass(candidate, Law)
            if candidate.__module__ == module.__name__ and not candidate.__abstractmethods__
        ]
    return sorted(classes, key=lambda candidate: -candidate.rank)
