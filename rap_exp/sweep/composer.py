"""The interface to Hydra: composing config groups, and parsing overrides into grid axes."""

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
from hydra.core.override_parser.types import Glob, Override, QuotedString, RangeSweep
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
from rap_exp.sweep.yaml_times import times_as_text

MAX_POINTS = 2_000_000
_FROM_FILE = "file_"  # begins the name under which a YAML file is registered as an option
_MENTIONS_PLUGIN = re.compile(r"hydra/(launcher|sweeper)|hydra\.launcher|BasicLauncherConf")
# Quoted text, an interpolation and an escaped sign are matched whole, so that they are not changed.
_QUOTED_OR_EQUALS = re.compile(r"""'(?:\\.|[^'])*'|"(?:\\.|[^"])*"|\$\{[^}]*\}|\\.|=""")
# The errors that a bad config causes. OmegaConf raises the last two for a key whose parent is null.
_HYDRA_ERRORS = (
    *(HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError),
    *(AssertionError, AttributeError),
)
Config = dict[str, Any]


class Assignment(NamedTuple):
    """One value that an override gives to one config key."""

    key: str
    prefix: str  # Hydra's override prefix: "", "+", "++" or "~"
    value: Any
    text: str  # the whole override, such as "method.population=50"
    from_glob: bool = False  # whether glob() picked the value, so that the user did not name it


class GridAxis(NamedTuple):
    """One dimension of a grid: a config key and the values that it takes.

    `is_group` is true if Hydra must compose the key, because it names a config group or lies under
    `hydra.`. Otherwise it is a value override, which `overrides.py` applies.
    """

    key: str
    is_group: bool
    settings: list[Assignment]


def register_parameters() -> None:
    """Register the defaults of problems and methods as Hydra's group `parameters`.

    The defaults are read from the classes, so that no YAML file repeats them.
    """
    nodes: dict[str, Config] = {"problem": {"budget": {}, **OPTION_DEFAULTS}}
    nodes["recipe"] = Recipe().model_dump()
    for name in config_names("method"):
        nodes[name] = {key: f.default for key, f in method_class(name).model_fields.items()}
    for name, node in nodes.items():
        ConfigStore.instance().store(name, node, group="parameters", provider="rap-exp")


@contextmanager
def hydra_errors() -> Iterator[None]:
    """Turn what Hydra, OmegaConf or YAML raises in the block into a one-line InputError."""
    try:
        yield
    except _HYDRA_ERRORS as error:
        if isinstance(error, InputError):
            raise
        message = str(error).split("Config search path:")[0].split("\nSee https://")[0]
        message = re.sub(r"^\w+ raised while resolving interpolation: ", "", message)
        if _MENTIONS_PLUGIN.search(message):
            message = hydra_node.USE_AN_ENGINE
        raise InputError(" ".join(message.split()) or str(error.__cause__)) from None


class Composer:
    """A wrapper of Hydra's config loader that composes configs, with a cache, and parses overrides.

    Attributes:
        now: The time that `${now:...}` shows, fixed so that it is the same for the whole grid.
        arguments: The command-line arguments that select the user's config folder, if any.
    """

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
        self._options: dict[str, list[str]] = {}
        self._composed: dict[tuple[str, ...], tuple[Config, Config]] = {}

    def options(self, group: str) -> list[str]:
        """Return the names of the options in a config group, such as `method`."""
        if group not in self._options:  # listing them takes as long as composing a config
            self._options[group] = self._loader.get_group_options(group)
        return self._options[group]

    def compose(self, choices: Sequence[Assignment]) -> tuple[Config, Config]:
        """Compose the config for these choices of config groups.

        Returns the config, with interpolations unresolved, and its complete `hydra` node. Both are
        cached, so the caller must not change them.
        """
        choices = [
            _register_file_option(choice)
            if str(choice.value).endswith((".yaml", ".yml"))
            else choice
            for choice in choices
        ]
        for key, prefix, value, *_ in choices:
            if str(value).startswith(_FROM_FILE) and value not in self.options(key):
                del self._options[key]  # it has just been registered
            if key.startswith("hydra/"):
                raise InputError(hydra_node.USE_AN_ENGINE)
            options = self.options(key)
            if options and prefix != "~" and value is not None and value not in options:
                raise InputError(f"There is no {key} {value!r}. {suggest(value, options)}")
        # `+experiment=x` is the habit from projects whose defaults do not list the group.
        texts = tuple(
            choice.text.lstrip("+") if choice.key == "experiment" else choice.text
            for choice in choices
        )
        if texts not in self._composed:
            with hydra_errors(), times_as_text():
                composed = self._loader.load_configuration(self._name, list(texts), RunMode.RUN)
            config: Any = OmegaConf.to_container(composed, resolve=False)
            hydra_node.check_plugins(hydra := config["hydra"])
            config["hydra"] = hydra_node.resolvable_part(hydra, self.now)
            self._composed[texts] = config, hydra
        return self._composed[texts]

    def axes(self, overrides: Sequence[str]) -> dict[str, GridAxis]:
        """Parse override strings into grid axes, and return the axes by config key.

        If a key is overridden twice, the later override wins, as in Hydra.
        """
        axes = {}
        for text in overrides:
            try:
                with hydra_errors():
                    override = self._parser.parse_overrides([_escape_list_items(text)])[0]
            except InputError as error:
                raise InputError(
                    f"Cannot read the override {text!r}: {error}. Write key=value, with quotes "
                    "inside the shell's quotes around a value that holds spaces or signs."
                ) from None
            with hydra_errors():
                settings = _assignments(override)
            key = override.get_key_element().lstrip("+~")
            is_group = self._loader.repository.group_exists(override.key_or_group)
            is_group &= not isinstance(settings[0].value, dict)
            axes[key] = GridAxis(key, is_group or key.startswith("hydra."), settings)
        return axes


def _escape_list_items(override: str) -> str:
    """Escape each bare `=` in a list such as `[--qos=long]`, which Hydra's grammar would refuse."""
    key, equals, value = override.partition("=")
    if not value.startswith("["):
        return override
    escaped = _QUOTED_OR_EQUALS.sub(lambda found: r"\=" if found[0] == "=" else found[0], value)
    return f"{key}{equals}{escaped}"


def _register_file_option(choice: Assignment) -> Assignment:
    """Register a YAML file as an option of its group, and return the choice of that option.

    This lets an option be a path, as in `method=runs/t/tuned.yaml`. If there is no such file, the
    value without `.yaml` is taken as the name of an ordinary option.
    """
    path = Path(choice.value).expanduser()
    if not path.is_file():
        return choice._replace(value=choice.value.removesuffix(".yaml"))
    with hydra_errors(), times_as_text():
        has_parts = choice.key == "problem" and is_problem_file(path)
        node = read_problem_file(path) if has_parts else yaml.safe_load(path.read_bytes())
        if not isinstance(node, dict):
            raise InputError(f"{path} holds no config.")
        name, is_experiment = f"{_FROM_FILE}{content_hash(str(node))}", choice.key == "experiment"
        node = OmegaConf.merge(
            {} if choice.key == "tuning" else {"name": path.stem},
            node if has_parts else OmegaConf.load(path),
        )
    ConfigStore.instance().store(name, node, choice.key, "_global_" if is_experiment else None)
    return choice._replace(value=name, text=f"{choice.key}={name}")


def _assignments(override: Override) -> list[Assignment]:
    """Return one assignment for each value of an override, expanding `a,b,c` and `range()`."""
    element = override.get_key_element()
    key = element.lstrip("+~")
    prefix, line = element.removesuffix(key), override.input_line or element
    if not override.is_sweep_override():
        return [Assignment(key, prefix, override.value(), line)]
    if not override.is_discrete_sweep():
        raise InputError(f"{line} is not a list of values. Use a,b,c or range().")
    sweep = override.value()
    if isinstance(sweep, RangeSweep):
        span = (sweep.stop or 0) - (sweep.start or 0)
        check_grid_size(abs(span / sweep.step) if sweep.step else math.inf)
    settings = []
    for value in override.sweep_iterator():  # iterate once: a shuffled sweep differs each time
        text = str(value) if type(value) is int else Override._get_value_element_as_str(value)
        from_glob = isinstance(sweep, Glob)
        settings.append(Assignment(key, prefix, _unquote(value), f"{element}={text}", from_glob))
    if not settings:
        raise InputError(f"{line} has no values.")
    return settings


def _unquote(value: Any) -> Any:
    """Return a parsed override value with Hydra's QuotedStrings replaced by plain strings."""
    if isinstance(value, list):
        return [_unquote(item) for item in value]
    if isinstance(value, dict):
        return {key: _unquote(item) for key, item in value.items()}
    return value.text if isinstance(value, QuotedString) else value


def check_grid_size(points: float) -> None:
    """Raise LimitError if a grid of this many points is too large."""
    if points > MAX_POINTS:
        raise LimitError(
            f"The grid has {points:,.0f} points; the limit is {MAX_POINTS:,}. "
            "Split it into sweeps of their own."
        )
