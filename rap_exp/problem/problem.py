"""A problem: parts, budgets and the rules of the game."""

import copy
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from rap_exp.hashing import content_hash
from rap_exp.parts.table import Parts, Subsystem
from rap_exp.problem import checks

if TYPE_CHECKING:
    from os import PathLike

    from pandas import DataFrame


class Rules(NamedTuple):
    """One subsystem's rules: its own where the table gives them, else the problem's."""

    k: int
    max_units: int
    redundancy: str
    switch_reliability: float
    hire_cost: float
    hourly_cost: float


@dataclass(frozen=True, eq=False)
class Problem:
    """Subsystems in series, each to be given units of its parts, within the budgets.

    The model follows from what is given; docs/models.md has the table. Bad input raises
    `InputError` here, so that nothing further in needs to check it.
    """

    parts: "Parts | DataFrame | str | PathLike[str]" = field(repr=False)
    budget: Mapping[str, float] = field(default_factory=dict)
    _: KW_ONLY
    max_units: int = 8
    mixing: bool = True
    k: int = 1
    mission_time: float | None = None
    alpha: float | None = None
    variance_fraction: float | None = None  # gives each part the variance f r (1 - r)
    redundancy: str = "active"
    switch_reliability: float = 1.0
    repair_rate: float | None = None
    hire_cost: float = 0.0
    hourly_cost: float = 0.0
    evaluator: str = "exact"  # or "simulation", for the menus of repairable subsystems
    replications: int = 1000
    simulation_seed: int = 0
    minimize: str | None = None  # a resource, to be least while the objective reaches `target`
    target: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.parts, Parts):
            from rap_exp.reading import read_parts

            object.__setattr__(self, "parts", read_parts(self.parts))
        for name, value in checks.clean_options(self).items():
            object.__setattr__(self, name, value)
        checks.check_against_parts(self)

    @property
    def table(self) -> Parts:
        """`parts`, once read."""
        assert isinstance(self.parts, Parts)
        return self.parts

    @property
    def subsystems(self) -> tuple[Subsystem, ...]:
        return self.table.subsystems

    @cached_property
    def resources(self) -> tuple[str, ...]:
        """The budgets' names and the minimised resource, in the order of all usage arrays."""
        return tuple(sorted({*self.budget, *([self.minimize] if self.minimize else [])}))

    @cached_property
    def columns(self) -> tuple[str, ...]:
        """The table's column for each resource."""
        return tuple(self.table.column(resource) for resource in self.resources)

    @cached_property
    def rules(self) -> tuple[Rules, ...]:
        shared = [(name, getattr(self, name)) for name in Rules._fields]
        return tuple(
            Rules(*(value if (own := getattr(s, name)) is None else own for name, value in shared))
            for s in self.subsystems
        )

    @cached_property
    def model(self) -> str:
        """active, standby, risk, percentile, repairable or retrofit."""
        return checks.infer_model(self)

    @property
    def objective(self) -> str:
        """What a result's objective measures."""
        if self.minimize:
            return self.minimize
        special = {"risk": "reliability bound", "percentile": "life", "retrofit": "hazard rate"}
        return special.get(self.model, "reliability")

    @property
    def minimised(self) -> bool:
        return self.minimize is not None or self.model == "retrofit"

    @property
    def digest(self) -> str:
        """A hash of all in the table that bears on this problem."""
        return self.table.digest(self.columns, ("capacity", "availability", "unavailability"))

    @cached_property
    def menu_key(self) -> str:
        """Equal for problems with the same menus, whatever their budgets and target."""
        options = self.options()
        for name in ("minimize", "target", "alpha"):
            options.pop(name, None)
        return content_hash([self.digest, self.resources, self.model, options])

    @property
    def key(self) -> str:
        """A hash of the problem's content. Where its table is stored plays no part."""
        aims = [self.alpha, self.minimize, self.target]
        return content_hash([self.menu_key, dict(self.budget), aims])

    def options(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        values = ((name, getattr(self, name)) for name in OPTION_DEFAULTS)
        return {name: value for name, value in values if value != OPTION_DEFAULTS[name]}

    def with_budget(self, budget: Mapping[str, float]) -> "Problem":
        """The same problem with some budgets moved. It shares this one's menus."""
        if not set(budget) <= set(self.resources):
            return Problem(self.table, {**self.budget, **budget}, **self.options())
        _ = self.menu_key  # computed once, here, for every copy
        moved = copy.copy(self)
        object.__setattr__(moved, "budget", checks.clean_budget({**self.budget, **budget}))
        return moved

    def replace(self, **changes: Any) -> "Problem":
        """The same problem with other options, or another whole `budget`."""
        return Problem(self.table, **{"budget": self.budget, **self.options(), **changes})


OPTION_DEFAULTS: dict[str, Any] = {f.name: f.default for f in fields(Problem) if f.kw_only}
