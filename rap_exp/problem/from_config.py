"""Problems described by a config: the built-in benchmarks, generated ones and users' tables."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from rap_exp.errors import InputError, describe_invalid, suggest
from rap_exp.parts.parts_table import Parts
from rap_exp.problem.generated import Recipe, generate
from rap_exp.problem.generated_structures import FAMILIES, arrange
from rap_exp.problem.options import purpose_of
from rap_exp.problem.problem import OPTION_DEFAULTS, Problem
from rap_exp.problem.problem_file import BUILT_IN
from rap_exp.problem.published_networks import system_for, with_budget_caps
from rap_exp.problem.user_factory import make_user_problem
from rap_exp.reading import read_table
from rap_exp.reading.formats.decoding import InputFile
from rap_exp.reading.formats.instances import read_instance
from rap_exp.reading.reader_options import READ_OPTIONS, ReadOptions, ReadPurpose
from rap_exp.runtime.installation import CONF, config_names

DATA = Path(__file__).parent / "data"


def benchmark(name: str, budget: Mapping[str, float] | None = None, **options: Any) -> Problem:
    """Return a built-in problem.

    Args:
        name: The problem's name, such as `"fyffe"`. docs/reference/problems.md lists them.
        budget: Budgets that replace the problem's own for the same resources.
        **options: Keywords of `Problem`, or of a generated problem, which replace the problem's
            own.

    Returns:
        The problem.

    Raises:
        InputError: If there is no such problem, or an option is not known or not valid.

    Example:
        >>> benchmark("fyffe", {"weight": 170}, mixing=False).budget
        {'cost': 130.0, 'weight': 170.0}
    """
    config = built_in_config(name)
    config["budget"] = {**config.get("budget", {}), **(budget or {})}
    return from_config(config | options, warn="parts" in options)


def built_in_config(name: str) -> dict[str, Any]:
    """Read the config of a built-in problem."""
    if name not in config_names("problem"):
        raise InputError(f"There is no problem {name!r}. {suggest(name, config_names('problem'))}")
    return deepcopy(_parsed_config(name))


@cache
def _parsed_config(name: str) -> dict[str, Any]:
    """Parse a built-in problem's YAML once, since that takes as long as a small solve."""
    config = yaml.safe_load((CONF / "problem" / f"{name}.yaml").read_text(encoding="utf-8"))
    return {key: value for key, value in config.items() if key != "defaults"}


def check_keys(config: Mapping[str, Any], file: Path | None = None) -> None:
    """Raise InputError if a problem's config has an unknown key, or a budget of the wrong form."""
    where = f"{file}: " if file else "problem."
    if not isinstance(config.get("budget") or {}, Mapping):
        raise InputError(
            f"{where}budget is {config['budget']!r}, but it must map resources to amounts, as in "
            + ("budget: {cost: 130}." if file else "problem.budget.cost=130.")
        )
    known = ["name", "budget", *OPTION_DEFAULTS]
    if "family" in config:
        known += Recipe.model_fields
    else:
        known += ["parts", *(["system"] if "system" in config else READ_OPTIONS)]
    known += ["sizes", "subsystems"] * ("sizes" in config)
    for key in config if "_target_" not in config else ():
        if key not in known:
            raise InputError(f"{where}{key} is not a known key. {suggest(key, known)}")


def from_config(config: Mapping[str, Any], warn: bool = False) -> Problem:
    """Make the problem that a `problem` config describes. A null budget is no budget."""
    check_keys(config)
    if "_target_" in config:
        return make_user_problem(config)
    budget = config.get("budget") or {}
    options = {key: config[key] for key in OPTION_DEFAULTS if key in config}
    options["warn"] = warn
    if "family" in config:
        recipe = _recipe(config)
        parts, budget = _generated(recipe), {**recipe.budget, **budget}
        if (family := options.get("structure")) in FAMILIES:
            parts, arrangement = _arranged(recipe, family)
            options |= {"structure": None} | arrangement
    elif "system" in config:
        parts, its_budget = read_instance(parts_path(config))
        budget = {**its_budget, **budget}
        options["structure"] = options.get("structure") or system_for(parts, config["system"])
    elif "sizes" in config:
        parts, budget = _first_subsystems(config)
    else:
        parts = _table(config, [name for name, amount in budget.items() if amount is not None])
    limits = {name: amount for name, amount in budget.items() if amount is not None}
    problem = Problem(parts, limits, **options)
    if "system" in config:
        return Problem(
            with_budget_caps(parts, problem.budget, problem.max_units), limits, **options
        )
    return problem


def _first_subsystems(config: Mapping[str, Any]) -> tuple[Parts, dict[str, Any]]:
    """Return the first `subsystems` of a table, and the budgets that `sizes` lists for so many."""
    sizes = {size["subsystems"]: size["budget"] for size in config["sizes"]}
    resources, count = list(sizes[max(sizes)]), config.get("subsystems", max(sizes))
    table = _table(config, resources)
    if isinstance(count, bool) or count not in range(1, len(table.subsystems) + 1):
        raise InputError(
            f"problem.subsystems is {count!r}, but it must be from 1 to {len(table.subsystems)}."
        )
    budget = {**sizes.get(count, {}), **(config.get("budget") or {})}
    if missing := [name for name in resources if name not in budget]:
        raise InputError(
            f"There are budgets for {', '.join(map(str, sizes))} subsystems. For {count}, give "
            f"your own for {', '.join(missing)}, or null for none."
        )
    return replace(table, subsystems=table.subsystems[: int(count)]), budget


def _recipe(config: Mapping[str, Any]) -> Recipe:
    """Read and check the keys of a generated problem."""
    try:
        return Recipe(**{key: config[key] for key in Recipe.model_fields if key in config})
    except ValidationError as error:
        raise InputError(describe_invalid(error, "problem")) from None


_generated = lru_cache(maxsize=16)(generate)


@lru_cache(maxsize=16)
def _arranged(recipe: Recipe, family: str) -> tuple[Parts, dict[str, Any]]:
    """Generate parts, and return them with the options that give them a family's structure."""
    return arrange(_generated(recipe), family, recipe.seed)


def parts_path(config: Mapping[str, Any]) -> Path:
    """Return the path of a config's parts table, which may come with the package."""
    if not config.get("parts"):
        raise InputError("problem.parts is not set. Name your table: problem.parts=FILE.")
    name = str(config["parts"])
    path = DATA / name.removeprefix(BUILT_IN) if name.startswith(BUILT_IN) else Path(name)
    return path.expanduser()


def _table(config: Mapping[str, Any], budgeted: list[str]) -> Parts:
    """Read a config's parts table, or take it from the cache if the file has not changed."""
    path = parts_path(config)
    stat = path.stat() if path.is_file() else None
    version = stat and (stat.st_ino, stat.st_mtime_ns, stat.st_size)
    return _read(path, ReadOptions.of(config), purpose_of(budgeted, config), version)


@lru_cache(maxsize=64)
def _read(path: Path, options: ReadOptions, purpose: ReadPurpose, _version: object) -> Parts:
    """Read a table once for all the budgets of a grid. `_version` changes when the file does."""
    return read_table(InputFile.at(path), options, purpose)
