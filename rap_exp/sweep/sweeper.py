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
from rap_exp.sweep.composer import Axis, Composer, Config, Setting, check_size
from rap_exp.sweep.overrides import apply, interpolates, resolved
from rap_exp.sweep.settings import Layout, Settings, validated

_PER_METHOD = "sweep.methods."
_FOR_ALL_RUNS = (*Settings.model_fields, "experiment", "tuning", "sweep")


class Node(NamedTuple):
    """A `problem` or `method` config, and the overrides that give it."""

    config: Config
    overrides: tuple[str, ...]


class Slab(NamedTuple):
    """A part of the grid that is a full product: every problem, method and seed."""

    choices: Config  # the option of each config group
    base: Config  # the config before any value override
    problems: list[Node]
    methods: list[Node]
    seeds: list[Any]


class Sweeper:
    def __init__(self, composer: Composer, overrides: Sequence[str]) -> None:
        self.composer = composer
        self.given = composer.axes(overrides)
        own = {k: self.given.pop(k) for k in list(self.given) if k.startswith(_PER_METHOD)}
        for key, axis in self.given.items():
            if _root(key) in _FOR_ALL_RUNS and len(axis.settings) > 1:
                raise InputError(f"{key} holds for the whole sweep, so it takes a single value.")
        single = [axis for axis in self.given.values() if len(axis.settings) == 1]
        config, hydra = composer.compose([axis.settings[0] for axis in single if axis.is_group])
        if not hydra["sweeper"].get("_target_", "").endswith("BasicSweeper") or any(
            key.startswith("hydra/") for key in self.given
        ):
            raise InputError("Hydra's launchers and sweepers are not used here. Choose an engine=.")
        shared = [a for a in single if not a.is_group and _root(a.key) not in ("problem", "method")]
        self.config = _applied(config, [axis.settings[0] for axis in shared])
        self.settings = validated(Settings, resolved(self.config, list(Settings.model_fields)))
        self.layout = validated(Layout, self.config["sweep"], "sweep")
        self._grid = self._axes({**(hydra["sweeper"].get("params") or {}), **self.layout.grid})
        self._per_method = {
            name: self._axes({f"method.{key}": value for key, value in grid.items()})
            for name, grid in self.layout.methods.items()
        }
        for key, axis in own.items():
            name, _, parameter = key.removeprefix(_PER_METHOD).partition(".")
            texts = ",".join(setting.text.partition("=")[2] for setting in axis.settings)
            self._per_method.setdefault(name, {}).update(self._axes({f"method.{parameter}": texts}))
        for name in self._per_method:
            if name not in (known := composer.options("method")):
                raise InputError(f"sweep.methods names no method {name!r}. {suggest(name, known)}")

    def resolved_config(self) -> Config:
        """The config of the grid's first run. The other runs' are in their rows."""
        slab = next(self.slabs())
        first = {"problem": slab.problems[0].config, "method": slab.methods[0].config}
        config = self.config | first | {"seed": slab.seeds[0]}
        return config | resolved(config, [key for key in config if key in _FOR_ALL_RUNS[:-1]])

    def slabs(self) -> Iterator[Slab]:
        blocks = [block for axes in self._cases() for block in self._by_groups(axes)]
        check_size(sum(math.prod(len(a.settings) for a in axes) for _, axes in blocks))
        for groups, axes in blocks:
            base, hydra = self.composer.compose(groups)
            yield from _slabs(hydra["runtime"]["choices"], base, groups, axes)

    def _axes(self, grid: Config) -> dict[str, Axis]:
        axes = self.composer.axes([f"{key}={_as_override(value)}" for key, value in grid.items()])
        if fixed := [key for key in axes if _root(key) in _FOR_ALL_RUNS]:
            raise InputError(f"{fixed[0]} holds for the whole sweep. Set it outside the grid.")
        return axes

    def _cases(self) -> Iterator[dict[str, Axis]]:
        """The command line outranks a case, and a case the grid.

        A problem named on the command line picks out its own cases, whose other keys may not
        suit another problem.
        """
        cases = [self._grid | self._axes(case) for case in self.layout.cases] or [self._grid]
        if "problem" not in self.given:
            yield from (case | self.given for case in cases)
            return
        for setting in self.given["problem"].settings:
            one = {"problem": self.given["problem"]._replace(settings=[setting])}
            own = [
                case
                for case in cases
                if "problem" in case and setting.value in _values(case["problem"])
            ]
            yield from (case | self.given | one for case in own or [self._grid])

    def _by_groups(self, axes: dict[str, Axis]) -> Iterator[tuple[Sequence[Setting], list[Axis]]]:
        """Each choice of config groups, with its value axes."""
        groups = [axis.settings for axis in axes.values() if axis.is_group]
        values = {key: axis for key, axis in axes.items() if not axis.is_group}
        for chosen in product(*groups):
            method = self.composer.compose(chosen)[1]["runtime"]["choices"].get("method")
            own = {k: a for k, a in self._per_method.get(method, {}).items() if k not in self.given}
            yield chosen, list((values | own).values())


def _slabs(
    choices: Config, base: Config, groups: Sequence[Setting], axes: list[Axis]
) -> Iterator[Slab]:
    def under(root: str) -> list[list[Setting]]:
        return [axis.settings for axis in axes if _root(axis.key) == root]

    def texts(root: str, settings: Iterable[Setting]) -> tuple[str, ...]:
        return tuple(each.text for each in (*groups, *settings) if _root(each.key) == root)

    def nodes(root: str) -> list[Node]:
        return [
            Node(_applied(base, s).get(root) or {}, texts(root, s)) for s in product(*under(root))
        ]

    roots = ("problem", "method", "seed")
    others = [axis for axis in axes if _root(axis.key) not in roots]
    varying = [axis.settings for axis in axes if _root(axis.key) != "seed"]
    if not interpolates([base.get(root) for root in roots], varying, [s[0] for s in under("seed")]):
        _applied(base, [axis.settings[0] for axis in others])  # raises for an unknown key
        seeds = [each.value for settings in under("seed") for each in settings] or [base["seed"]]
        yield Slab(choices, base, nodes("problem"), nodes("method"), seeds)
        return
    for point in product(*(axis.settings for axis in axes)):  # one key may depend on any other
        config = resolved(_applied(base, point), list(roots))
        extra = tuple(s.text for s in point if _root(s.key) not in (*roots, *_FOR_ALL_RUNS))
        problem = Node(config["problem"], (*extra, *texts("problem", point)))
        method = Node(config["method"], texts("method", point))
        yield Slab(choices, base, [problem], [method], [config["seed"]])


def _applied(config: Config, settings: Iterable[Setting]) -> Config:
    return reduce(apply, settings, config)


def _root(key: str) -> str:
    return key.partition(".")[0]


def _values(axis: Axis) -> list[Any]:
    return [setting.value for setting in axis.settings]


def _as_override(value: Any) -> str:
    """A grid's value in Hydra's grammar. Text is taken as written, and a list is a choice."""
    if isinstance(value, list):
        return ",".join(json.dumps(v) if isinstance(v, list) else _as_override(v) for v in value)
    return value if isinstance(value, str) else json.dumps(value)
