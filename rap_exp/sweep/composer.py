"""Hydra's part: composing config groups, and parsing overrides into the axes of a grid."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, QuotedString, RangeSweep
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from rap_exp.errors import InputError, LimitError, suggest
from rap_exp.methods.harness.registry import method_class
from rap_exp.problem.generated import Recipe
from rap_exp.problem.problem import OPTION_DEFAULTS
from rap_exp.problem.problem_file import is_problem_file, read_problem_file
from rap_exp.runtime.hashing import content_hash
from rap_exp.runtime.installation import CONF, config_names
from rap_exp.sweep import hydra_node

MAX_POINTS = 2_000_000
_PLUGIN = re.compile(r"hydra/(launcher|sweeper)|hydra\.launcher|BasicLauncherConf")
# OmegaConf raises the last two for a key below one that is null.
_HYDRA_RAISES = (
    *(HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError),
    *(AssertionError, AttributeError),
)
Config = dict[str, Any]


class Setting(NamedTuple):
    """One value of one key."""

    key: str
    prefix: str  # Hydra's: none, +, ++ or ~
    value: Any
    text: str  # as an override


class Axis(NamedTuple):
    key: str
    is_group: bool
    settings: list[Setting]


def register_parameters() -> None:
    """Hand Hydra the defaults that the classes hold, so that no YAML file repeats them."""
    nodes: dict[str, Config] = {"problem": {"budget": {}, **OPTION_DEFAULTS}}
    nodes["recipe"] = Recipe().model_dump()
    for name in config_names("method"):
        nodes[name] = {key: f.default for key, f in method_class(name).model_fields.items()}
    for name, node in nodes.items():
        ConfigStore.instance().store(name, node, group="parameters", provider="rap-exp")


@contextmanager
def hydra_errors() -> Iterator[None]:
    try:
        yield
    except _HYDRA_RAISES as error:
        if isinstance(error, InputError):
            raise
        message = str(error).split("Config search path:")[0].split("\nSee https://")[0]
        message = re.sub(r"^\w+ raised while resolving interpolation: ", "", message)
        if _PLUGIN.search(message):
            message = hydra_node.ENGINES
        raise InputError(" ".join(message.split()) or str(error.__cause__)) from None


class Composer:
    def __init__(self, config_dir: str | None = None, config_name: str = "config") -> None:
        version.setbase("1.3")
        register_parameters()
        hydra_node.register_resolvers()
        self.now = datetime.now().replace(microsecond=0)
        search_path = create_config_search_path(str(CONF))
        self.arguments = () if config_dir is None else (f"--config-dir={config_dir}",)
        if config_dir is not None:
            if not Path(config_dir).is_dir():
                raise InputError(f"There is no config folder {config_dir}.")
            folder = f"file://{Path(config_dir).resolve()}"
            search_path.prepend("command-line", folder, SearchPathQuery(provider="schema"))
        self._loader = ConfigLoaderImpl(search_path)
        self._parser = OverridesParser.create(config_loader=self._loader)
        self._name = config_name
        self._composed: dict[tuple[str, ...], tuple[Config, Config]] = {}

    def options(self, group: str) -> list[str]:
        return self._loader.get_group_options(group)

    def compose(self, choices: Sequence[Setting]) -> tuple[Config, Config]:
        """The config for these groups, unresolved and not to be changed; and its whole `hydra`."""
        choices = [
            _from_file(c) if str(c.value).endswith((".yaml", ".yml")) else c for c in choices
        ]
        for key, prefix, value, _ in choices:
            if key.startswith("hydra/"):
                raise InputError(hydra_node.ENGINES)
            known = self.options(key)
            if known and prefix != "~" and value is not None and value not in known:
                raise InputError(f"There is no {key} {value!r}. {suggest(value, known)}")
        # `+experiment=x` is the habit from projects whose defaults do not list the group.
        texts = tuple(c.text.lstrip("+") if c.key == "experiment" else c.text for c in choices)
        if texts not in self._composed:
            with hydra_errors():
                composed = self._loader.load_configuration(self._name, list(texts), RunMode.RUN)
            config: Any = OmegaConf.to_container(composed, resolve=False)
            hydra_node.check_plugins(hydra := config["hydra"])
            config["hydra"] = hydra_node.shown(hydra, self.now)
            self._composed[texts] = config, hydra
        return self._composed[texts]

    def axes(self, overrides: Sequence[str]) -> dict[str, Axis]:
        """By key. Of two overrides of one key the later holds, as in Hydra."""
        axes = {}
        for text in overrides:
            try:
                with hydra_errors():
                    override = self._parser.parse_overrides([text])[0]
            except InputError as error:
                raise InputError(
                    f"Cannot read the override {text!r}: {error}. Write key=value, with quotes "
                    "inside the shell's quotes around a value that holds spaces or signs."
                ) from None
            with hydra_errors():
                settings = _settings(override)
            key = override.get_key_element().lstrip("+~")
            is_group = self._loader.repository.group_exists(override.key_or_group)
            is_group &= not isinstance(settings[0].value, dict)
            axes[key] = Axis(key, is_group or key.startswith("hydra."), settings)
        return axes


def _from_file(choice: Setting) -> Setting:
    """Let a group's option be a path, as in `method=runs/t/tuned.yaml`."""
    path = Path(choice.value).expanduser()
    if not path.is_file():
        return choice._replace(value=choice.value.removesuffix(".yaml"))
    with hydra_errors():
        has_parts = choice.key == "problem" and is_problem_file(path)
        node = read_problem_file(path) if has_parts else yaml.safe_load(path.read_bytes())
        if not isinstance(node, dict):
            raise InputError(f"{path} holds no config.")
        name, whole = f"file_{content_hash(str(node))}", choice.key == "experiment"
        node = OmegaConf.merge(
            {} if choice.key == "tuning" else {"name": path.stem},
            node if has_parts else OmegaConf.load(path),
        )
    ConfigStore.instance().store(name, node, choice.key, "_global_" if whole else None)
    return choice._replace(value=name, text=f"{choice.key}={name}")


def _settings(override: Override) -> list[Setting]:
    element = override.get_key_element()
    key = element.lstrip("+~")
    prefix, line = element.removesuffix(key), override.input_line or element
    if not override.is_sweep_override():
        return [Setting(key, prefix, override.value(), line)]
    if not override.is_discrete_sweep():
        raise InputError(f"{line} is not a list of values. Use a,b,c or range().")
    sweep = override.value()
    if isinstance(sweep, RangeSweep):
        span = (sweep.stop or 0) - (sweep.start or 0)
        check_size(abs(span / sweep.step) if sweep.step else math.inf)
    settings = []
    for value in override.sweep_iterator():  # once: a shuffled sweep differs each time
        text = str(value) if type(value) is int else Override._get_value_element_as_str(value)
        settings.append(Setting(key, prefix, _plain(value), f"{element}={text}"))
    if not settings:
        raise InputError(f"{line} has no values.")
    return settings


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(each) for each in value]
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    return value.text if isinstance(value, QuotedString) else value


def check_size(points: float) -> None:
    if points > MAX_POINTS:
        raise LimitError(
            f"The grid has {points:,.0f} points; the limit is {MAX_POINTS:,}. "
            "Split it into sweeps of their own."
        )
