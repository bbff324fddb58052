"""A problem as a user defines it: a table, a problem file or a built-in name, with options."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from rap_exp.errors import InputError
from rap_exp.parts.ambiguity import OptionSetting, Reading, ambiguity_error, flag_of
from rap_exp.parts.parts_table import MAX_UNITS, Parts
from rap_exp.problem.from_config import built_in_config, check_keys, from_config, parts_path
from rap_exp.problem.options import growth_formulas, parse_text_options, purpose_of, read_amount
from rap_exp.problem.problem import OPTION_DEFAULTS, Problem
from rap_exp.problem.problem_file import is_problem_file, read_problem_file
from rap_exp.problem.published_networks import fitting_systems
from rap_exp.reading import read_with_layout
from rap_exp.reading.formats.decoding import InputFile
from rap_exp.reading.formats.instances import is_instance, read_instance
from rap_exp.reading.reader_options import READ_OPTIONS, ReadOptions, ReadPurpose
from rap_exp.reading.table_layout import Layout
from rap_exp.runtime.installation import config_names


def load_problem(
    path: str | os.PathLike[str], budget: Mapping[str, float | str] | None = None, **options: Any
) -> Problem:
    """Load a problem file, as `rap-exp init` writes one.

    Args:
        path: The problem file. Paths in it are relative to the file.
        budget: Budgets that replace the file's own for the same resources, or add to them.
        **options: Keywords of `Problem`, which override the file's.

    Returns:
        The problem.

    Raises:
        InputError: If the file or its table cannot be read, or a key is not known.

    Example:
        >>> from rap_exp.runtime.installation import EXAMPLES
        >>> load_problem(EXAMPLES / "pump_station.yaml", {"cost": 20_000}).budget
        {'weight': 900.0, 'cost': 20000.0}
    """
    config, warn = _resolved(read_problem_file(Path(path)), Path(path)), options.pop("warn", True)
    check_keys(options)
    return (
        ProblemRequest(Path(path), config, dict(budget or {}), options).define().problem(warn=warn)
    )


class ProblemDefinition(NamedTuple):
    """Parts that have been read, with the budgets and options that make a problem of them."""

    table: Parts
    budget: dict[str, float]
    options: dict[str, Any]
    layout: Layout | None = None  # None unless the parts come from a user's table
    reading: ReadOptions = ReadOptions()

    def problem(self, warn: bool = False, **changes: Any) -> Problem:
        """Make the problem, with any options changed."""
        return Problem(self.table, self.budget, warn=warn, **(self.options | changes))


class ProblemRequest(NamedTuple):
    """A problem's config and the overrides of it, before any table is read."""

    path: Path  # as the user gave it
    config: dict[str, Any]
    budget: dict[str, Any]
    overrides: dict[str, Any]
    is_built_in: bool = False
    upload: tuple[InputFile, ReadOptions] | None = None  # a table in memory, and how to read it

    @classmethod
    def of(cls, path: Path, budget: dict[str, Any], overrides: dict[str, Any]) -> "ProblemRequest":
        """Make the request for a table's path, a problem file or a built-in problem's name."""
        if not path.exists() and str(path) in config_names("problem"):
            return cls(path, built_in_config(str(path)) | {"front": None}, budget, overrides, True)
        if is_problem_file(path):
            return cls(path, _resolved(read_problem_file(path), path), budget, overrides)
        config: dict[str, Any] = {"parts": str(path)}
        if "structure" in overrides and is_instance(InputFile.at(path).content):
            config["system"] = None
        if "system" in config | overrides:  # the paper has no cap on units
            config["max_units"] = MAX_UNITS
        return cls(path, config, budget, overrides)

    @property
    def settings(self) -> dict[str, Any]:
        """The config with the overrides applied, except for its budgets and its reading options."""
        replaces_structure = self.overrides.keys() & {"structure", "terminals"}
        dropped = ("structure", "terminals") if replaces_structure else ()
        settings = {k: v for k, v in self.config.items() if k not in dropped} | self.overrides
        if self.overrides.get("growth"):  # like a budget, it replaces only the resources it names
            own = growth_formulas(self.config.get("growth"))
            settings["growth"] = own | growth_formulas(self.overrides["growth"])
        return settings

    @property
    def has_own_table(self) -> bool:
        """Whether the parts are in a table or retrofit that the user names."""
        return not (self.is_built_in or self.settings.keys() & {"system", "sizes", "_target_"})

    @property
    def files(self) -> list[Path]:
        """The files that define the problem, beginning with its parts."""
        names = (
            self.settings.get("parts"),
            self.path,
            *map(self.settings.get, ("structure", "demand")),
        )
        found = (Path(x) for x in names if isinstance(x, str | Path) and os.path.isfile(x))
        return list(dict.fromkeys(found)) or [self.path]

    @property
    def reading(self) -> ReadOptions:
        """The options for reading the table, with the overrides applied."""
        stated = self.upload[1] if self.upload else ReadOptions.of(self.config)
        return stated.overridden_by(ReadOptions.of(self.overrides))

    def purpose(self, resources: Iterable[str] = (), chooses_parts: bool = True) -> ReadPurpose:
        """Return what the table is read for, given any resources beside the budgeted ones."""
        limits = self.config.get("budget") or {}
        purpose = purpose_of([*limits, *self.budget, *resources], self.settings)
        return purpose._replace(chooses_parts=chooses_parts or bool(purpose.resources))

    def parts_file(self) -> InputFile:
        """Open the file of parts. A network instance file raises a question about its structure."""
        if self.upload:
            return self.upload[0]
        file = InputFile.at(parts_path(self.config))
        if is_instance(file.content) and self.reading.header_row is None:
            numbers = fitting_systems(read_instance(Path(file.name))[0])
            raise ambiguity_error(
                f"{file.name} is a network instance file, which does not give its structure. "
                "Give that with --structure, or name one of the published systems.",
                *(Reading.of(f"For system {n}", OptionSetting("system", n)) for n in numbers),
            )
        return file

    def define(
        self, resources: Iterable[str] = (), chooses_parts: bool = True
    ) -> ProblemDefinition:
        """Read the parts. `resources` are the columns that are traded, beside those budgeted."""
        settings, layout = self.settings, None
        limits = self.config.get("budget") or {}
        if self.has_own_table:
            purpose = self.purpose(resources, chooses_parts)
            table, layout = read_with_layout(self.parts_file(), self.reading, purpose)
        else:
            for name in self.overrides.keys() & {*READ_OPTIONS} - {"decimal"}:
                raise InputError(f"{flag_of(name)} is for your own table, and not for {self.path}.")
            published = "system" in settings  # its cap on units follows from the budgets
            config = settings | {"budget": {**limits, **self.budget}} if published else self.config
            made = from_config({k: v for k, v in config.items() if k != "decimal"})
            table, limits = made.table, dict(made.budget)
            settings = self._replace(config=made.options()).settings
            if self.is_built_in:
                table = replace(table, source=f"the built-in problem {self.path}")
        options = {k: v for k, v in settings.items() if k in OPTION_DEFAULTS and v is not None}
        options |= parse_text_options(
            options, table, lambda k: flag_of(k) if k in self.overrides else k
        )
        if self.overrides.get("measure", options.get("measure")) != options.get("measure"):
            raise InputError(
                f"The target is a downtime, so it does not go with --measure "
                f"{self.overrides['measure']}. Leave that option out."
            )
        least = [self.overrides["minimize"]] if self.overrides.get("minimize") else []
        replaced = {table.column(name) for name in (*self.budget, *least)}
        kept = {name: x for name, x in limits.items() if table.column(name) not in replaced}
        budget = {
            name: read_amount(x, name, table, f"--budget {name}") if isinstance(x, str) else x
            for name, x in (kept | self.budget).items()
            if x is not None
        }
        return ProblemDefinition(table, budget, options, layout, self.reading)


def _resolved(config: dict[str, Any], path: Path) -> dict[str, Any]:
    """Apply a config's `defaults` and any `${...}` references, as Hydra would in a sweep."""
    merged: dict[str, Any] = {}
    for name in config.get("defaults") or ():
        if name != "_self_" and "parameters/" not in str(name):
            merged |= built_in_config(str(name))
    check_keys({key: value for key, value in config.items() if key != "defaults"}, path)
    budget = {**(merged.get("budget") or {}), **(config.get("budget") or {})}
    merged |= config | {"budget": budget}
    merged.pop("defaults", None)
    if "${" not in str(merged):
        return merged
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    try:
        whole: Any = OmegaConf.to_container(OmegaConf.create({"problem": merged}), resolve=True)
    except OmegaConfBaseException as error:
        raise InputError(f"{path}: {str(error).splitlines()[0]}") from None
    return dict(whole["problem"])
