"""The parts on offer, grouped by subsystem."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field

from rap_exp.errors import InputError, suggest
from rap_exp.hashing import content_hash, set_fields

REDUNDANCIES = ("active", "cold", "choose")
MAX_UNITS = 100


@dataclass(frozen=True)
class Chain:
    """A continuous-time Markov chain that starts in state 0 and fails on reaching an exit."""

    states: int
    transitions: tuple[tuple[int, int, float], ...]  # from, to, rate
    exits: tuple[tuple[int, float], ...]  # state, cost of failing into it
    acquisition_cost: float


@dataclass(frozen=True)
class Part:
    """One type of part. Its reliability is fixed, or follows from a life or from a chain."""

    name: str
    usage: Mapping[str, float] = field(default_factory=dict)
    reliability: float | None = None
    failure_probability: float | None = None  # kept beside it: 1 - r loses digits near 1
    failure_rate: float | None = None
    erlang_shape: int | None = None
    weibull_shape: float | None = None
    weibull_scale: float | None = None
    variance: float | None = None
    repair_rate: float | None = None
    chain: Chain | None = None


@dataclass(frozen=True)
class Subsystem:
    """A subsystem's parts and rules. A rule left as None is taken from the problem."""

    name: str
    parts: tuple[Part, ...]
    k: int | None = None
    max_units: int | None = None
    redundancy: str | None = None
    switch_reliability: float | None = None
    hire_cost: float | None = None
    hourly_cost: float | None = None


@dataclass(frozen=True)
class Parts:
    """A whole parts table."""

    subsystems: tuple[Subsystem, ...]
    columns: tuple[str, ...]  # the columns of numbers, any of which a budget may name
    # Combinations that a design must not contain, each of (subsystem, part) positions.
    forbidden: tuple[tuple[tuple[int, int], ...], ...] = ()
    source: str = field(default="the parts table", compare=False)
    # Why each other column is no resource: an error only once a budget names it.
    faults: Mapping[str, str] = field(default_factory=dict, compare=False)
    notes: tuple[str, ...] = field(default=(), compare=False)  # what the reader had to assume
    _digests: dict[tuple[str, ...], str] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    def column(self, resource: str) -> str:
        """The column that a budget names, in any case or spacing, with or without its unit."""
        if resource in self.columns:
            return resource
        known = [*self.columns, *self.faults]
        wanted = column_key(resource)
        found = [c for c in known if c == wanted] or [c for c in known if bare(c) == wanted]
        if len(found) > 1:
            raise InputError(
                f"{self.source}: the budget {resource!r} could mean any of the columns "
                f"{', '.join(found)}. Name one in full."
            )
        if not found:
            raise InputError(
                f"{self.source}: the budget {resource!r} names no resource column. "
                + suggest(wanted, self.columns)
            )
        if found[0] in self.faults:
            raise InputError(self.faults[found[0]])
        return found[0]

    def digest(self, columns: tuple[str, ...]) -> str:
        """A hash of all that bears on a result."""
        if columns not in self._digests:
            content = [
                set_fields(subsystem)
                | {
                    "parts": [
                        set_fields(part) | {"usage": [part.usage.get(c) for c in columns]}
                        for part in subsystem.parts
                    ]
                }
                for subsystem in self.subsystems
            ]
            self._digests[columns] = content_hash([content, self.forbidden])
        return self._digests[columns]


def column_key(header: str) -> str:
    """A header without its case and spacing: `Failure  Rate` gives `failure_rate`."""
    text = unicodedata.normalize("NFKC", header).strip()
    return re.sub(r"[\s_\-]+", "_", text.casefold()).strip("_:*")


def bare(key: str) -> str:
    """A column key without a trailing unit: `weight_(kg)` gives `weight`."""
    return re.sub(r"_*([(\[].*[)\]]|[%$€£¥])$", "", key) or key
