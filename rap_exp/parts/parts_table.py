"""The parts table: the candidate parts, grouped by subsystem."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from rap_exp.errors import InputError, suggest
from rap_exp.parts.reading_report import ReadingReport
from rap_exp.runtime.hashing import content_hash, set_fields

REDUNDANCIES = ("active", "cold", "warm", "choose", "mixed")
MAX_UNITS = 100
MAX_FLEET = 1000  # the most units against a demand in a design that is evaluated, not searched for
DEFAULT_MAX_UNITS = 8
USUAL_RESOURCES = ("cost", "price", "weight", "mass", "volume", "power")
UNITS = "units"  # the resource that every table has: each unit uses 1
COST = "cost"  # the resource that a chosen reliability is paid from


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
    failure_probability: float | None = None  # stored too, as 1 - r loses digits near 1
    failure_rate: float | None = None
    erlang_shape: int | None = None
    weibull_shape: float | None = None
    weibull_scale: float | None = None
    variance: float | None = None
    repair_rate: float | None = None
    chain: Chain | None = None
    availability: float | None = None
    unavailability: float | None = None  # stored too, as 1 - a loses digits near 1
    standby_failure_rate: float | None = None
    capacity: float | None = None
    common_cause: float | None = None  # the share of its hazard that fails all its units at once
    duty: float | None = None  # the share of the time for which it ages
    interconnection: float | None = None
    # For a part whose reliability is a decision variable: the terms of its cost, and the range.
    cost_factor: float | None = None
    cost_exponent: float | None = None
    min_reliability: float | None = None
    max_reliability: float | None = None
    max_per_part: int | None = None  # the most units of this one part

    def uses(self, column: str) -> float:
        """Return how much of the resource in `column` one unit of the part uses."""
        return self.usage.get(UNITS, 1.0) if column == UNITS else self.usage[column]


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
    demand: float | None = None
    load_exponent: float | None = None
    optional: bool | None = None
    ends: tuple[str, str] | None = None  # the sites that it joins, if it is a link
    repairmen: int | None = None  # a fixed crew size; None if the design chooses it


@dataclass(frozen=True)
class Parts:
    """A whole parts table."""

    subsystems: tuple[Subsystem, ...]
    columns: tuple[str, ...]  # the columns of numbers, any of which a budget may name
    # Combinations that a design must not contain, each of (subsystem, part) positions.
    forbidden: tuple[tuple[tuple[int, int], ...], ...] = ()
    source: str = field(default="the parts table", compare=False)
    # For each other column, why it cannot be a resource. It is raised only if a budget names it.
    faults: Mapping[str, str] = field(default_factory=dict, compare=False)
    notes: tuple[str, ...] = field(default=(), compare=False)  # what the reader had to assume
    account: ReadingReport = field(default=ReadingReport(), compare=False, repr=False)
    _digests: dict[tuple[tuple[str, ...], ...], str] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )
    _variants: dict[tuple[str, ...], "Parts"] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )
    _read_again: "Callable[[tuple[str, ...]], Parts] | None" = field(
        default=None, init=False, compare=False, repr=False
    )

    def __getstate__(self) -> dict[str, Any]:
        """Return the state to pickle. A worker needs the parts, but not the file they came from."""
        return vars(self) | {"_read_again": None, "_variants": {}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Restore pickled parts. Those that the first release pickled have no `_variants`."""
        vars(self).update({"_variants": {}} | state)

    def set_rereader(self, read: "Callable[[tuple[str, ...]], Parts] | None") -> None:
        """Set how `with_resources` reads the table again, knowing which columns have budgets."""
        object.__setattr__(self, "_read_again", read)

    def column(self, resource: str) -> str:
        """Return the column that a budget names, ignoring case, spacing and any unit."""
        if resource in self.columns:
            return resource
        known = list(dict.fromkeys([*self.columns, *self.faults, UNITS]))
        wanted = column_key(resource)
        matches = [c for c in known if c == wanted] or [c for c in known if strip_unit(c) == wanted]
        matches = matches or [
            c.key for c in self.account.columns if wanted in c.aliases and c.key in known
        ]
        if len(matches) > 1:
            raise InputError(
                f"{self.source}: the budget {resource!r} could mean any of the columns "
                f"{', '.join(matches)}. Name one in full."
            )
        if not matches:
            raise InputError(
                f"{self.source}: the budget {resource!r} names no resource column. "
                + suggest(wanted, self.columns)
            )
        if matches[0] in self.faults:
            raise InputError(self.faults[matches[0]])
        return matches[0]

    def with_resources(self, columns: tuple[str, ...]) -> "Parts":
        """Return the table with these columns read as resources, whatever their headers suggest."""
        unsure = {column.key for column in self.account.columns if column.is_guess}
        unsure |= {ambiguity.column for ambiguity in self.account.ambiguities}
        if self._read_again is None or unsure.isdisjoint(columns):
            return self
        if columns not in self._variants:
            self._variants[columns] = self._read_again(columns)
        return self._variants[columns]

    def digest(self, columns: tuple[str, ...], idle: tuple[str, ...] = ()) -> str:
        """Return a hash of everything in the table that affects a result.

        Only the resources in `columns` count, and the fields named in `idle` are ignored.
        """

        def relevant_fields(record: Part | Subsystem) -> dict[str, object]:
            """Return the record's fields that are set and not ignored."""
            return {name: x for name, x in set_fields(record).items() if name not in idle}

        if (columns, idle) not in self._digests:
            content = [
                relevant_fields(subsystem)
                | {
                    "parts": [
                        relevant_fields(part) | {"usage": [part.usage.get(c) for c in columns]}
                        for part in subsystem.parts
                    ]
                }
                for subsystem in self.subsystems
            ]
            self._digests[columns, idle] = content_hash([content, self.forbidden])
        return self._digests[columns, idle]


ONE_PART = Parts((Subsystem("1", (Part("1", reliability=0.5),)),), ())  # for warming up kernels


def normalise_name(name: str) -> str:
    """Return a name normalised for matching: without case, extra spaces or a final full stop."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


def column_key(header: str) -> str:
    """Return a header without its case and spacing: `Failure  Rate` gives `failure_rate`."""
    text = unicodedata.normalize("NFKC", header).strip()
    return re.sub(r"[\s_\-]+", "_", text.casefold()).strip("_:*")


def strip_unit(key: str) -> str:
    """Return a column key without its trailing unit: `weight_(kg)` gives `weight`."""
    return re.sub(r"_*([(\[].*[)\]]|[%$€£¥])$", "", key) or key
