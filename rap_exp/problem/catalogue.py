"""Problems described by a config: the built-in benchmarks, generated ones and users' tables."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from rap_exp.errors import InputError, describe_invalid, suggest
from rap_exp.installation import CONF, config_names
from rap_exp.parts.table import Parts
from rap_exp.problem.generated import Recipe, generate
from rap_exp.problem.generated_structures import FAMILIES, arrange
from rap_exp.problem.networks import system_for, uncapped
from rap_exp.problem.own import own_problem
from rap_exp.problem.problem import OPTION_DEFAULTS, Problem
from rap_exp.reading import read_parts
from rap_exp.reading.headers import pairs
from rap_exp.reading.instances import read_instance

DATA = Path(__file__).parent / "data"
_Pairs = tuple[tuple[str, str], ...]
_BUILT_IN = "builtin:"
_READER_KEYS = ("sheet", "encoding", "decimal", "column")


def benchmark(name: str, budget: Mapping[str, float] | None = None, **options: Any) -> Problem:
    """A built-in problem, such as `benchmark("fyffe", {"weight": 170}, mixing=False)`."""
    if name not in config_names("problem"):
        raise InputError(f"There is no problem {name!r}. {suggest(name, config_names('problem'))}")
    config = yaml.safe_load((CONF / "problem" / f"{name}.yaml").read_text(encoding="utf-8"))
    del config["defaults"]
    config["budget"] = {**config.get("budget", {}), **(budget or {})}
    return from_config(config | options, warn="parts" in options)


def from_config(config: Mapping[str, Any], warn: bool = False) -> Problem:
    """The problem that a `problem` config node describes. A null budget is no budget."""
    if not isinstance(config.get("budget") or {}, Mapping):
        raise InputError(
            f"problem.budget is {config['budget']!r}. Write problem.budget.<resource>=AMOUNT."
        )
    if "_target_" in config:
        return own_problem(config)
    generated, published = "family" in config, "system" in config
    known = ["name", "budget", *OPTION_DEFAULTS]
    known += (
        Recipe.model_fields
        if generated
        else ["parts", *(["system"] if published else _READER_KEYS)]
    )
    for key in config:
        if key not in known:
            raise InputError(f"problem.{key} is not a known key. {suggest(key, known)}")
    budget = config.get("budget") or {}
    options = {key: config[key] for key in OPTION_DEFAULTS if key in config}
    options["warn"] = warn
    if generated:
        recipe = _recipe(config)
        parts, budget = _generated(recipe), {**recipe.budget, **budget}
        if (family := options.get("structure")) in FAMILIES:
            parts, arrangement = _arranged(recipe, family)
            options |= {"structure": None} | arrangement
    elif published:
        parts, its_budget = read_instance(_path(config))
        budget = {**its_budget, **budget}
        options["structure"] = options.get("structure") or system_for(parts, config["system"])
    else:
        parts = _table(config)
    limits = {name: amount for name, amount in budget.items() if amount is not None}
    problem = Problem(parts, limits, **options)
    if published:
        return Problem(uncapped(parts, problem.budget, problem.max_units), limits, **options)
    return problem


def _recipe(config: Mapping[str, Any]) -> Recipe:
    try:
        return Recipe(**{key: config[key] for key in Recipe.model_fields if key in config})
    except ValidationError as error:
        raise InputError(describe_invalid(error, "problem")) from None


_generated = lru_cache(maxsize=16)(generate)


@lru_cache(maxsize=16)
def _arranged(recipe: Recipe, family: str) -> tuple[Parts, dict[str, Any]]:
    return arrange(_generated(recipe), family, recipe.seed)


def _path(config: Mapping[str, Any]) -> Path:
    if not config.get("parts"):
        raise InputError("problem.parts is not set. Name your table: problem.parts=FILE.")
    name = str(config["parts"])
    path = DATA / name.removeprefix(_BUILT_IN) if name.startswith(_BUILT_IN) else Path(name)
    return path.expanduser()


def _table(config: Mapping[str, Any]) -> Parts:
    path = _path(config)
    how = tuple((key, str(config[key])) for key in _READER_KEYS[:3] if config.get(key) is not None)
    column = tuple(pairs(config.get("column")).items())
    if not path.is_file():
        return read_parts(path)  # raises, with the cause
    stat = path.stat()
    return _read(path, how, column, (stat.st_ino, stat.st_mtime_ns, stat.st_size))


@lru_cache(maxsize=64)
def _read(path: Path, how: _Pairs, column: _Pairs, _version: tuple[int, ...]) -> Parts:
    """Read once for all the budgets of a grid."""
    return read_parts(path, column=dict(column), **dict(how))
