"""Our Hydra sweeper: from overrides and an experiment file to the configs of a grid.

Hydra's own sweeper composes every job from the YAML files, which takes far longer than most of our
runs. This one composes once for each choice of config groups and applies the value overrides
itself. It is called directly, not as a plugin: before Hydra calls a plugin it applies value
overrides to the default group, and so refuses `method=ga,matrix_ga method.population=50`.
"""

import json
import math
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import product
from typing import Any, NamedTuple

from rap_exp.errors import InputError, suggest
from rap_exp.sweep.composer import Assignment, Composer, Config, GridAxis, check_grid_size
from rap_exp.sweep.overrides import apply, interpolates, resolved
from rap_exp.sweep.settings import GridLayout, SweepSettings, validated

_PER_METHOD = "sweep.methods."
_PARAMS = "hydra.sweeper.params"
_PER_RUN_KEYS = ("problem", "method", "effort", "seed")
_SWEEP_WIDE_KEYS = (*SweepSettings.model_fields, "experiment", "tuning", "sweep")


class ConfigOption(NamedTuple):
    """The option chosen in the group `problem` or `method`."""

    name: str
    config: Config  # as in the option's own file, before any override
    arguments: tuple[str, ...]  # the command-line arguments that choose it
    from_glob: bool = False  # whether glob() picked it; if so, it is skipped if it cannot run


class Subgrid(NamedTuple):
    """A part of the grid that is a full product of problems, methods, efforts and seeds.

    `problem` and `method` are the chosen options, and `problems` and `methods` are the configs that
    the value overrides make of them.
    """

    problem: ConfigOption
    method: ConfigOption
    problems: list[Config]
    methods: list[Config]
    efforts: list[Config]
    seeds: list[Any]


class Sweeper:
    """The grid of configs that a command line and an experiment file describe.

    Attributes:
        composer: What composes the configs.
        given: The command line's axes by key, less those of `sweep.methods` and
            `hydra.sweeper.params`.
        hydra: The complete `hydra` node.
        config: The unresolved config, with the overrides that all runs share.
        settings: The validated settings of the whole sweep.
        layout: The validated `sweep` node.
    """

    def __init__(self, composer: Composer, overrides: Sequence[str]) -> None:
        self.composer, self._overrides = composer, overrides
        self.given = composer.axes(overrides)
        per_method = {k: self.given.pop(k) for k in list(self.given) if k.startswith(_PER_METHOD)}
        params = self._take_params()
        for key, axis in self.given.items():
            if _root(key) in (*_SWEEP_WIDE_KEYS, "hydra") and len(axis.settings) > 1:
                raise InputError(f"{key} holds for the whole sweep, so it takes a single value.")
        single = [axis for axis in self.given.values() if len(axis.settings) == 1]
        config, hydra = composer.compose([axis.settings[0] for axis in single if axis.is_group])
        self.hydra = hydra
        if isinstance(misplaced := config.get("experiment"), dict) and {"hydra", "sweep"} & {
            *misplaced
        }:
            raise InputError("The experiment file must begin with the line: # @package _global_")
        shared = [a for a in single if not a.is_group and _root(a.key) not in ("problem", "method")]
        self.config = _applied(config, [axis.settings[0] for axis in shared])
        self.settings = validated(
            SweepSettings, resolved(self.config, list(SweepSettings.model_fields))
        )
        self.layout = validated(GridLayout, self.config.get("sweep", {}), "sweep")
        self._grid = self._axes({**(hydra["sweeper"]["params"] or {}), **self.layout.grid})
        self._grid |= self._axes(params)
        self._per_method = {
            name: self._axes({f"method.{key}": value for key, value in grid.items()})
            for name, grid in self.layout.methods.items()
        }
        for key, axis in per_method.items():
            name, _, parameter = key.removeprefix(_PER_METHOD).partition(".")
            texts = _values_text(axis)
            self._per_method.setdefault(name, {}).update(self._axes({f"method.{parameter}": texts}))
        for name in self._per_method:
            if name not in (known := composer.options("method")):
                raise InputError(f"sweep.methods names no method {name!r}. {suggest(name, known)}")

    def resolved_config(self) -> Config:
        """Return the config of the grid's first run. The other runs' are in their rows."""
        subgrid = next(self.subgrids())
        first = {
            "problem": subgrid.problems[0],
            "method": subgrid.methods[0],
            "effort": subgrid.efforts[0],
        }
        config = self.config | first | {"seed": subgrid.seeds[0]}
        config |= resolved(config, [key for key in config if key in _SWEEP_WIDE_KEYS[:-1]])
        return {key: node for key, node in config.items() if key != "hydra"}

    def time_override(self) -> str | None:
        """Return the override that makes `${now:...}` show the same time on a restart.

        Returns None if the sweep does not use `${now:...}`, or its time is already fixed.
        """
        seen = [self.config, self._overrides, self.hydra["sweeper"]]
        seen += [
            self.composer.compose(groups)[0]
            for axes in self._cases()
            for groups, _ in self._by_groups(axes)
        ]
        if self.layout.now or "${now:" not in str(seen):
            return None
        return f"++sweep.now={self.composer.now.isoformat()}"

    def subgrids(self) -> Iterator[Subgrid]:
        """Yield the subgrids that make up the grid, or raise LimitError if it is too large."""
        blocks = [block for axes in self._cases() for block in self._by_groups(axes)]
        check_grid_size(sum(math.prod(len(a.settings) for a in axes) for _, axes in blocks))
        for groups, axes in blocks:
            base, hydra = self.composer.compose(groups)
            chosen = [
                self._option(root, hydra["runtime"]["choices"], groups)
                for root in _PER_RUN_KEYS[:2]
            ]
            for sides in _products(base, axes):
                yield Subgrid(chosen[0], chosen[1], *sides)

    def problem_settings(self) -> Iterator[Config]:
        """Yield the values that the grid gives to `problem` and its keys, for each instance.

        This composes no config, and so is much quicker than `subgrids`.
        """
        for case in self._cases():
            axes = {key: axis for key, axis in case.items() if _root(key) == "problem"}
            for values in product(*map(_values, axes.values())):
                yield dict(zip(axes, values, strict=True))

    def _take_params(self) -> Config:
        """Remove the overrides of `hydra.sweeper.params` from `given`; return them as a grid.

        Hydra cannot apply them, because OmegaConf cannot add a key to a null node.
        """
        params: Config = {}
        for key, axis in list(self.given.items()):
            first, inner = axis.settings[0], key.removeprefix(f"{_PARAMS}.")
            if inner != key and first.prefix != "~":
                quoted = len(axis.settings) == 1 and isinstance(first.value, str)
                params[inner] = first.value if quoted else _values_text(axis)
            elif key == _PARAMS and isinstance(first.value, dict):
                params |= first.value
            else:
                continue
            del self.given[key]
        return params

    def _option(self, root: str, choices: Config, groups: Sequence[Assignment]) -> ConfigOption:
        """Return the option chosen in the group `root`, which is `problem` or `method`.

        `choices` is Hydra's record of the option of each group, and `groups` are the overrides that
        were composed.
        """
        name = choices.get(root)
        if name is None:
            raise InputError(f"No {root} is chosen. Give one with {root}=NAME.")
        by_default = Assignment(root, "", name, f"{root}={name}")
        setting = next((group for group in groups if group.key == root), by_default)
        config = self.composer.compose([setting])[0].get(root) or {}
        return ConfigOption(
            name, config, (*self.composer.arguments, setting.text), setting.from_glob
        )

    def _axes(self, grid: Config) -> dict[str, GridAxis]:
        """Parse a grid written in YAML into axes by key, refusing keys of the whole sweep."""
        axes = self.composer.axes([f"{key}={_as_override(value)}" for key, value in _flatten(grid)])
        if fixed := [key for key in axes if _root(key) in _SWEEP_WIDE_KEYS]:
            raise InputError(f"{fixed[0]} holds for the whole sweep. Set it outside the grid.")
        return axes

    def _cases(self) -> Iterator[dict[str, GridAxis]]:
        """Yield the axes of each case. The command line outranks a case, and a case the grid.

        A problem named on the command line picks out its own cases, whose other keys may not
        suit another problem.
        """
        cases = [self._grid | self._axes(case) for case in self.layout.cases] or [self._grid]
        if "problem" not in self.given:
            yield from (case | self.given for case in cases)
            return
        for setting in self.given["problem"].settings:
            problem_axis = {"problem": self.given["problem"]._replace(settings=[setting])}
            matching = [
                case
                for case in cases
                if "problem" in case and setting.value in _values(case["problem"])
            ]
            yield from (case | self.given | problem_axis for case in matching or [self._grid])

    def _by_groups(
        self, axes: dict[str, GridAxis]
    ) -> Iterator[tuple[Sequence[Assignment], list[GridAxis]]]:
        """Yield each combination of config groups, with the value axes that apply to it."""
        groups = [axis.settings for axis in axes.values() if axis.is_group]
        values = {key: axis for key, axis in axes.items() if not axis.is_group}
        for chosen in product(*groups):
            method = self.composer.compose(chosen)[1]["runtime"]["choices"].get("method")
            method_axes = {
                k: a for k, a in self._per_method.get(method, {}).items() if k not in self.given
            }
            yield chosen, list((values | method_axes).values())


def _products(
    base: Config, axes: list[GridAxis]
) -> Iterator[tuple[list[Config], list[Config], list[Config], list[Any]]]:
    """Yield the problems, methods, efforts and seeds of each subgrid of `base` over `axes`.

    Without interpolations the four are independent, and form one subgrid. Otherwise each point is
    resolved separately, and is a subgrid of its own.
    """

    def under(root: str) -> list[list[Assignment]]:
        """Return the swept values of each key that lies under a top-level config key."""
        return [axis.settings for axis in axes if _root(axis.key) == root]

    def nodes(root: str) -> list[Config]:
        """Return a top-level key's config for every combination of its swept values."""
        return [_applied(base, settings).get(root) or {} for settings in product(*under(root))]

    texts = [
        s.value for axis in axes for s in axis.settings if not isinstance(s.value, int | float)
    ]
    if interpolates([base.get(root) for root in _PER_RUN_KEYS], texts):
        for point in product(*(axis.settings for axis in axes)):
            config = resolved(_applied(base, point), list(_PER_RUN_KEYS))
            yield (
                [config["problem"]],
                [config["method"]],
                [config.get("effort") or {}],
                [config["seed"]],
            )
    else:
        _applied(base, [axis.settings[0] for axis in axes])  # raises for an unknown key
        seeds = [setting.value for settings in under("seed") for setting in settings]
        yield nodes("problem"), nodes("method"), nodes("effort"), seeds or [base["seed"]]


def _applied(config: Config, settings: Iterable[Assignment]) -> Config:
    """Return a copy of the config with the overrides applied in order."""
    return reduce(apply, settings, config)


def _root(key: str) -> str:
    """Return the first component of a dotted key."""
    return key.partition(".")[0]


def _values(axis: GridAxis) -> list[Any]:
    """Return the values that an axis takes."""
    return [setting.value for setting in axis.settings]


def _values_text(axis: GridAxis) -> str:
    """Return an axis's values as they are written in an override, such as `1,2,3`."""
    return ",".join(setting.text.partition("=")[2] for setting in axis.settings)


def _flatten(grid: Config, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield the (dotted key, value) pairs of a grid, whose keys may be nested in YAML."""
    for key, value in grid.items():
        if isinstance(value, dict) and value:
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _as_override(value: Any) -> str:
    """Return a grid's value in Hydra's override grammar.

    Text is taken as written, and a list becomes a choice between its items.
    """
    if isinstance(value, list):
        return ",".join(json.dumps(v) if isinstance(v, list) else _as_override(v) for v in value)
    return value if isinstance(value, str) else json.dumps(value)
