"""The problem: parts, budgets and options, checked and ready to be solved."""

import copy
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, InitVar, dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from rap_exp._compat.pickles import arguments_of_pickled
from rap_exp.errors import InputError
from rap_exp.laws.law import Law, Rules, Spec, law_for
from rap_exp.objectives.objective import Objective
from rap_exp.objectives.reliability_allocation import ReliabilityAllocation
from rap_exp.parts.ambiguity import Ambiguity, OpenQuestions
from rap_exp.parts.demand_curve import DemandCurve
from rap_exp.parts.growth import Growth
from rap_exp.parts.parts_table import COST, DEFAULT_MAX_UNITS, Parts, Subsystem, strip_unit
from rap_exp.problem import law_selection, plausibility
from rap_exp.problem.choice import Choice, parse_choices
from rap_exp.problem.options import (
    clean_budget,
    clean_options,
    parse_text_options,
    purpose_of,
    with_amounts_read,
)
from rap_exp.problem.structure_option import structure_text
from rap_exp.reading import open_source, read_table, summary
from rap_exp.reading.cells.option_values import OptionNumber
from rap_exp.reading.reader_options import READ_OPTIONS, ReadOptions
from rap_exp.reading.time_units import has_time_unit, time_ambiguities, timed_columns
from rap_exp.runtime.hashing import content_hash
from rap_exp.structure.structure import IN_PLACE, Structure, build_structure

if TYPE_CHECKING:
    from os import PathLike

    from pandas import DataFrame

_PICKLE_FORMAT = 1  # raise it when a release changes what a Problem caches


@dataclass(frozen=True, eq=False)
class Problem:
    """A redundancy allocation problem: subsystems, each to be given units of its parts.

    Each subsystem's law, the system's structure and the objective follow from the table's columns
    and these options, as docs/reference/models.md describes. An option that is also a column
    applies wherever the table leaves that column empty. A number may be text with its unit, as in
    `mission_time="5y"`.

    Args:
        parts: The parts table: the path of a file, a pandas DataFrame, or what `read_parts`
            returns.
        budget: The most of each resource that a design may use, by the name of its column.
        max_units: The most units in one subsystem.
        mixing: Whether a subsystem may have units of different parts.
        k: The number of units that must work in each subsystem.
        mission_time: The time that the system must survive.
        alpha: The risk level of a reliability bound, or the probability of a life percentile.
        variance_fraction: Gives each part's reliability r the variance f r (1 - r), for a bound.
        redundancy: `"active"`, `"cold"`, `"warm"`, `"choose"` between active and cold, or
            `"mixed"` for a choice of how many units run and how many wait as cold spares.
        switch_reliability: The probability that switching to a spare succeeds.
        switch: Whether that probability counts at `"each"` switch-over, or only `"once"`.
        repair_rate: The rate at which one repairman repairs a unit.
        hire_cost: The cost of one repairman.
        hourly_cost: The cost of one hour of repair work.
        evaluator: `"exact"`, or `"simulation"` for the menus of repairable subsystems.
        replications: The number of simulated missions for each configuration.
        simulation_seed: The seed of those simulations.
        minimize: A resource to use the least of, while the objective reaches `target`.
        target: The value that the objective must reach when a resource is minimised. As text, it
            may be `"4 nines"`, or a downtime such as `"53 min/yr"`, which implies availability.
        structure: How the subsystems make the system, as text or a file's path. None is a series.
        terminals: For a table of links, the sites that must stay joined, or `"all"`.
        optional: Whether a subsystem may have no units.
        measure: `"reliability"`, `"availability"` or `"mttf"`.
        availability: The availability of one unit.
        standby_failure_rate: The failure rate of a warm spare while it waits.
        load_exponent: How steeply a unit's failure rate rises with its share of the load.
        common_cause: The share of a part's failures that strike all of its units (the beta factor).
        capacity: The capacity of one unit.
        demand: The capacity that each subsystem's working units must supply. A demand curve is
            text such as `"100:20,80:30"`, pairs of a level and a duration, or a table of them.
        duty: The share of the time during which a part ages.
        interconnection: The theta by which n units cost their price times n + exp(theta n).
        growth: By resource, a formula g(n) such as `"n^2"`: n units of a part use its amount times
            g(n).
        min_reliability: The lowest unit reliability that may be chosen, in a continuous problem.
        max_reliability: The highest unit reliability that may be chosen, in a continuous problem.
        money: The resource that repair and interconnection are charged to, if its name does not
            say.
        fix: A named design for the subsystems that must not change.
        front: One or two resources against which to find the Pareto front.
        law: A law of your own: a subclass of `Law`, its dotted name, or a config with `_target_`.
        sheet: As in `read_parts`.
        encoding: As in `read_parts`.
        delimiter: As in `read_parts`.
        decimal: As in `read_parts`.
        header_row: As in `read_parts`.
        arrangement: As in `read_parts`.
        headings: As in `read_parts`.
        subsystem: As in `read_parts`.
        column: As in `read_parts`.
        rename: As in `read_parts`.
        skip_rows: As in `read_parts`.
        keep_rows: As in `read_parts`.
        warn: Whether to issue a `CautionWarning` for each of the problem's `cautions`.

    Raises:
        InputError: If the table or an option is not valid, or is ambiguous. All input is checked
            here, so that no later code needs to.

    Example:
        >>> import pandas as pd
        >>> parts = pd.DataFrame(
        ...     {"subsystem": ["Pump", "Valve"], "reliability": [0.9, 0.8], "cost": [3, 1]}
        ... )
        >>> problem = Problem(parts, {"cost": 8})
        >>> [subsystem.name for subsystem in problem.subsystems], problem.resources
        (['Pump', 'Valve'], ('cost',))
    """

    parts: "Parts | DataFrame | str | PathLike[str]" = field(repr=False)
    budget: Mapping[str, float] = field(default_factory=dict)
    _: KW_ONLY
    max_units: int = DEFAULT_MAX_UNITS
    mixing: bool = True
    k: int = 1
    mission_time: float | None = None
    alpha: float | None = None
    variance_fraction: float | None = None
    redundancy: str = "active"
    switch_reliability: float = 1.0
    switch: str = "each"
    repair_rate: float | None = None
    hire_cost: float = 0.0
    hourly_cost: float = 0.0
    evaluator: str = "exact"
    replications: int = 1000
    simulation_seed: int = 0
    minimize: str | None = None
    target: float | None = None
    structure: "str | PathLike[str] | None" = None
    terminals: str | Sequence[str] | None = None
    optional: bool = False
    measure: str = "reliability"
    availability: float | None = None
    standby_failure_rate: float | None = None
    load_exponent: float | None = None
    common_cause: float | None = None
    capacity: float | None = None
    demand: Any = None
    duty: float | None = None
    interconnection: float | None = None
    growth: Mapping[str, str] | None = None
    min_reliability: float | None = None
    max_reliability: float | None = None
    money: str | None = None
    fix: Mapping[str, Any] | None = None
    front: str | Sequence[str] | None = None
    law: Any = None
    # How to read the parts, as in `read_parts`.
    sheet: InitVar[str | None] = None
    encoding: InitVar[str | None] = None
    delimiter: InitVar[str | None] = None
    decimal: InitVar[str | None] = None
    header_row: InitVar[int | None] = None
    arrangement: InitVar[str | None] = None
    headings: InitVar[str | None] = None
    subsystem: InitVar[str | None] = None
    column: InitVar[Mapping[str, str] | Sequence[str] | None] = None
    rename: InitVar[Mapping[str, str] | Sequence[str] | None] = None
    skip_rows: InitVar[str | int | Sequence[str | int] | None] = None
    keep_rows: InitVar[str | int | Sequence[str | int] | None] = None
    warn: InitVar[bool] = True

    # These are worked out from the arguments.
    written: Mapping[str, OptionNumber] = field(init=False, repr=False)  # the options given as text
    structure_source: str = field(init=False, repr=False, default=IN_PLACE)  # for messages

    def __post_init__(self, *init_only: Any) -> None:
        """Read the parts, check every option, and raise any question that is open."""
        *how_to_read, warn = init_only
        self._read_parts(ReadOptions.of(dict(zip(READ_OPTIONS, how_to_read, strict=True))))
        self._normalise_options()
        if len(set(self.columns)) < len(self.columns):
            raise InputError(f"Two of the budgets {', '.join(self.resources)} name one column.")
        if any(ambiguity.is_question for ambiguity in self.ambiguities):
            raise OpenQuestions(self.ambiguities)
        _ = self.system  # an error in the structure is reported before any in the laws
        aim = self.objective_function
        aim.check(self.laws, self.system.is_series)
        aim.check_target(self.target or 0)
        if aim.is_life and (form := getattr(self.written.get("target"), "form", "")):
            raise InputError(f"The target is a life, in hours, but it was given as {form}.")
        if self.demand_curve and not self.system.is_series:
            raise InputError(
                "A demand curve is defined for subsystems in series, each of which carries the "
                "whole demand. In another structure, it is not said how branches share it. Put "
                "units that share the load in one subsystem."
            )
        if self.continuous and COST in (self.growth or {}):
            raise InputError("The cost of a chosen reliability has its own form, and no growth.")
        if self.front and (aim.is_life or aim.has_spread):
            raise InputError(
                f"A run's front is of reliability or availability, not of the {aim.label}. "
                "rap-exp frontier gives the exact trade-off for that."
            )
        for growth in self.growths.values():
            growth.factors(np.arange(max(rules.max_units for rules in self.rules) + 1))
        # Each of these raises InputError if it cannot be settled.
        _ = (self.fixed_choices, self.paying_columns, self.cautions)
        for caution in self.cautions if warn else ():
            warnings.warn(caution, plausibility.CautionWarning, stacklevel=3)

    def _set(self, **values: Any) -> None:
        """Give fields their checked values. This is done only while the problem is being made."""
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def _settings(self) -> dict[str, Any]:
        """Return the budget and every option by name, whether or not it is at its default."""
        return {"budget": self.budget} | {name: getattr(self, name) for name in OPTION_DEFAULTS}

    def _read_parts(self, reading: ReadOptions) -> None:
        """Replace a path or a data frame in `parts` with the parts that it holds."""
        if not isinstance(self.parts, Parts):
            budgeted = self.budget if isinstance(self.budget, Mapping) else ()
            purpose = purpose_of(budgeted, self._settings())
            self._set(parts=read_table(open_source(self.parts), reading, purpose))
        elif reading != ReadOptions():
            raise InputError(
                "These parts have already been read. Give the options for reading to read_parts."
            )

    def _normalise_options(self) -> None:
        """Read the options that were given as text, check each one, and put it in its own type."""
        given = self._settings()
        given |= parse_text_options(given, self.table)
        given["budget"] = with_amounts_read(self.budget, self.table)
        self._set(**given | clean_options(given, self.table))
        values = (*given.items(), *((f"budget {k}", x) for k, x in given["budget"].items()))
        self._set(written={name: value for name, value in values if type(value) is OptionNumber})
        self._set(parts=self.table.with_resources(self.columns))
        text, source = structure_text(self.structure, self.table)
        self._set(structure=text, structure_source=source)

    def __getstate__(self) -> dict[str, Any]:
        """Return the state to pickle, without what is quicker to build again than to send."""
        state = {k: v for k, v in vars(self).items() if k not in ("system", "laws", "specs")}
        return state | {"_pickle_format": _PICKLE_FORMAT}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Restore a pickled problem. One of an earlier release is built again from its options."""
        if state.get("_pickle_format") != _PICKLE_FORMAT:
            state = vars(Problem(**arguments_of_pickled(Problem, state)))
        vars(self).update(state)

    @property
    def table(self) -> Parts:
        """The parts table, as it was read."""
        assert isinstance(self.parts, Parts)
        return self.parts

    @property
    def subsystems(self) -> tuple[Subsystem, ...]:
        """The subsystems, in the table's order."""
        return self.table.subsystems

    @cached_property
    def resources(self) -> tuple[str, ...]:
        """The names of the budgeted, minimised and traded resources, in alphabetical order."""
        minimised = [self.minimize] if self.minimize else []
        return tuple(sorted({*self.budget, *minimised, *self.traded}))

    @property
    def traded(self) -> tuple[str, ...]:
        """The resources of the front, or an empty tuple if no front is asked for."""
        return tuple(self.front or ())

    @cached_property
    def columns(self) -> tuple[str, ...]:
        """The table's column for each resource."""
        return tuple(self.table.column(resource) for resource in self.resources)

    @cached_property
    def specs(self) -> tuple[Spec, ...]:
        """Each subsystem with its parts and rules, and the options filled in."""
        return law_selection.subsystem_specs(self.table, self._settings())

    @cached_property
    def rules(self) -> tuple[Rules, ...]:
        """Each subsystem's rules, such as k and its cap on units."""
        return tuple(spec.rules for spec in self.specs)

    @cached_property
    def laws(self) -> tuple[Law, ...]:
        """Each subsystem's law, which gives the reliability of its configurations."""
        return tuple(map(law_for, self.specs))

    @cached_property
    def system(self) -> Structure:
        """The structure by which the subsystems make the system."""
        cleaned = self._settings()
        text, terminals = cleaned["structure"], cleaned["terminals"]
        try:
            return build_structure(self.subsystems, text, terminals, self.structure_source)
        except InputError as error:
            raise plausibility.with_naming_hint(error, self.table, text) from None

    @cached_property
    def objective_function(self) -> Objective:
        """The objective function, such as reliability or availability."""
        return law_selection.choose_objective(self.specs, self._settings(), self.options())

    @cached_property
    def model(self) -> str:
        """One word for the kind of problem, such as `active`, `standby` or `risk`."""
        return self.objective_function.label or law_selection.label_of(self.laws)

    @property
    def continuous(self) -> bool:
        """Whether a design chooses each subsystem's unit reliability, as well as its units."""
        return isinstance(self.objective_function, ReliabilityAllocation)

    @property
    def long_run(self) -> bool:
        """Whether the problem is about steady-state availability, and not about a mission."""
        return self.specs[0].long_run

    @property
    def demand_curve(self) -> DemandCurve | None:
        """The levels and durations of the demand, or None if the demand does not vary."""
        return self.demand if isinstance(self.demand, DemandCurve) else None

    @cached_property
    def shares_demand(self) -> bool:
        """Whether several subsystems face one varying demand, so that they fail together."""
        facing = sum(rules.demand_curve is not None for rules in self.rules)
        return facing > 1 and len(self.demand) > 1

    @cached_property
    def growths(self) -> dict[int, Growth]:
        """The growth formula of each resource that has one, by the resource's index."""
        formulas = self.growth or {}
        return {r: Growth(c, formulas[c]) for r, c in enumerate(self.columns) if c in formulas}

    @cached_property
    def has_linear_usage(self) -> bool:
        """Whether n units of a part use n times its amount of every resource."""
        return all(growth.is_linear for growth in self.growths.values())

    @cached_property
    def paying_columns(self) -> tuple[str, ...]:
        """The columns that repairmen, repair work and interconnection are charged to."""
        charged = any(law.charges for law in self.laws)
        return law_selection.paying_columns(self.table, self.columns, self.money) if charged else ()

    @cached_property
    def fixed_choices(self) -> dict[int, Choice]:
        """The choices of the fixed subsystems, by subsystem index."""
        return {} if self.fix is None else parse_choices(self.laws, self.fix, every=False)

    @property
    def fixed_names(self) -> list[str]:
        """The names of the fixed subsystems, in the table's order."""
        return [self.subsystems[i].name for i in self.fixed_choices]

    @cached_property
    def has_part_caps(self) -> bool:
        """Whether `max_per_part` limits a part to fewer units than its subsystem may have."""
        return any(
            part.max_per_part is not None and part.max_per_part < spec.rules.max_units
            for spec in self.specs
            for part in spec.parts
        )

    @cached_property
    def has_repair(self) -> bool:
        """Whether any subsystem is repairable, so that a design states its repairmen."""
        return any(spec.has("repair_rate") for spec in self.specs)

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        """The reasons why an answer may not be to the question that was meant."""
        in_series = self.structure is None and self.terminals is None
        return (
            *(ambiguity.text for ambiguity in self.ambiguities),
            *plausibility.free_parts(self.table, self.specs, self.columns, self.max_units),
            *(plausibility.unjoined_links(self.subsystems) if in_series else ()),
            *plausibility.structure_cautions(self.specs, self.system),
            *plausibility.repeated_paths(self.structure),
            *plausibility.law_cautions(self.specs, self.columns),
            *plausibility.restrictions(self.laws, self.fixed_choices),
            *plausibility.unused_options(self.laws, self._settings()),
            *plausibility.fixed_above_caps(self.specs, self.fixed_choices),
        )

    @cached_property
    def ambiguities(self) -> tuple[Ambiguity, ...]:
        """What is unclear in the table and the options, and matters to this problem."""
        settings, ruled = self._settings(), self.k != 1 or self.redundancy != "active"
        of_table = self.table.account.ambiguities
        if of_table:
            idle = (
                *law_selection.idle_fields(self.specs, settings),
                "design",
                *["quantity"] * ruled,
                *(f"growth of {column}" for column in self.growth or ()),
            )
            of_table = tuple(each for each in of_table if each.topic not in idle)
        return (
            *(value.ambiguity for value in self.written.values() if value.ambiguity),
            *of_table,
            *time_ambiguities(self.table, {**settings, **self.written}),
            *plausibility.line_totals(self.table, self.columns),
        )

    @property
    def read(self) -> dict[str, Any]:
        """What was read from the table and what was not, in JSON's types."""
        return self.account()

    @property
    def read_in_words(self) -> list[str]:
        """What was read from the table and what was not, as a few lines of text."""
        return summary.summary_lines(self.read)

    def account(self, with_design: bool = False, resources: Sequence[str] = ()) -> dict[str, Any]:
        """Return `read` for a question that uses more of the table than this problem does.

        Args:
            with_design: Whether the design that the table states is used too.
            resources: Further columns that are used as resources.
        """
        idle = {*law_selection.idle_fields(self.specs, self._settings())}
        idle |= {"from", "to"} if "ends" in idle else set()
        idle |= set() if with_design else {"units", "spares", "active"}
        if with_design:
            idle.discard("repairmen")
        idle |= {"mission_time", "reliability", "failure_probability"} if self.long_run else set()
        time = self.written.get("mission_time", self.mission_time)
        return summary.reading_summary(self.table, (*self.columns, *resources), time, idle)

    @property
    def in_hours(self) -> bool:
        """Whether times are known to be in hours, as they are if any was given with a unit."""
        units = (value.unit for value in self.written.values())
        return any(units) or any(map(has_time_unit, timed_columns(self.table)))

    @property
    def objective(self) -> str:
        """The name of what a result's `objective` measures."""
        return "hypervolume" if self.front else self.minimize or self.objective_function.name

    @property
    def minimised(self) -> bool:
        """Whether a lower `objective` is better."""
        return self.minimize is not None or (self.objective_function.minimised and not self.front)

    @cached_property
    def digest(self) -> str:
        """A hash of everything in the table that bears on this problem."""
        if self.law:  # a user's law may read any column
            return content_hash(
                [self.table.digest(self.table.columns), self.columns, self.law.digest]
            )
        return self.table.digest(
            self.columns, law_selection.idle_fields(self.specs, self._settings())
        )

    @cached_property
    def menu_key(self) -> str:
        """A hash that is equal for problems with the same menus, whatever their budgets."""
        options = self.options()
        for name in ("minimize", "target", "alpha", "front"):
            options.pop(name, None)
        if self.fix is not None:
            options["fix"] = self.fixed_choices
        # These enter the key only where results differ from those of the first release.
        if (revision := max(law.revision for law in self.laws)) > 1:
            options["revision"] = revision
        if any(strip_unit(column) != "cost" for column in self.paying_columns):
            options["money"] = self.paying_columns[0]
        return content_hash([self.digest, self.resources, self.model, options])

    @property
    def key(self) -> str:
        """A hash of the problem's content. Where its table is stored plays no part."""
        goals = [self.alpha, self.minimize, self.target, *self.traded]
        return content_hash([self.menu_key, dict(self.budget), goals])

    def options(self) -> dict[str, Any]:
        """Return the options that differ from their defaults, by name."""
        values = ((name, getattr(self, name)) for name in OPTION_DEFAULTS)
        return {name: value for name, value in values if value != OPTION_DEFAULTS[name]}

    def with_budget(self, budget: Mapping[str, float]) -> "Problem":
        """Return the same problem with some budgets changed. It shares this problem's menus.

        Args:
            budget: The new budgets. The others stay as they are.

        Raises:
            InputError: If a budget is not a number, or names no column.
        """
        if not set(budget) <= set(self.resources) or str in map(type, budget.values()):
            return self.replace(budget={**self.budget, **budget})
        _ = self.menu_key  # computed once, here, for every copy
        moved = copy.copy(self)
        moved._set(budget=clean_budget({**self.budget, **budget}))
        return moved

    def replace(self, **changes: Any) -> "Problem":
        """Return the same problem with other options.

        Args:
            **changes: Keywords of `Problem`. A `budget` replaces all of the budgets.

        Raises:
            InputError: If an option is not valid.
        """
        written = self.written
        options = {name: written.get(name, value) for name, value in self.options().items()}
        typed = ((name, written.get(f"budget {name}"), x) for name, x in self.budget.items())
        budget = {name: as_text if as_text == x else x for name, as_text, x in typed}
        return Problem(self.table, **{"budget": budget, "warn": False, **options, **changes})


OPTION_DEFAULTS: dict[str, Any] = {
    f.name: f.default for f in fields(Problem) if f.kw_only and f.init
}
