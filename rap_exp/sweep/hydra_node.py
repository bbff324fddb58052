"""The `hydra` node of a config: which of its keys we support, and the resolvers that read it."""

import logging
from datetime import datetime
from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.core.utils import setup_globals
from omegaconf import Container, OmegaConf

from rap_exp.errors import InputError

log = logging.getLogger(__name__)

USE_AN_ENGINE = (
    "Hydra's launchers and sweepers are not used here. Choose an engine instead: engine=slurm "
    "submits to Slurm, with engine.partition, engine.time and engine.cores; engine=ray uses this "
    "machine's cores or a Ray cluster. In an experiment file, write `- override /engine: slurm` "
    "under defaults."
)
# The keys that `${hydra:...}` can read. The others describe a Hydra job or its output folder, and a
# sweep has neither.
_RESOLVABLE_KEYS = {
    "runtime": ("cwd", "choices", "version", "version_base"),
    "job": ("name", "config_name"),
}
# For each key that we ignore: its default value, and advice on what to do instead.
_IGNORED_KEYS: dict[str, tuple[Any, str]] = {
    "callbacks": ({}, "Run your code after the sweep, on rap_exp.load_results."),
    "job.chdir": (None, "Runs keep the working folder."),
    "job.env_set": ({}, "Set the variables before you start, or in engine.setup for Slurm."),
    "run.dir": (".", "Set runs_dir and name."),
    "sweep.dir": ("multirun/${now:%Y-%m-%d}/${now:%H-%M-%S}", "Set runs_dir and name."),
}


def register_resolvers() -> None:
    """Replace Hydra's `now` and `hydra` resolvers with ones that work in a sweep.

    Hydra's own `now` reads the clock for each config, and its `hydra` needs a running job.
    """
    setup_globals()
    OmegaConf.register_new_resolver("now", _resolve_now, replace=True)
    OmegaConf.register_new_resolver("hydra", _resolve_hydra, replace=True)


def resolvable_part(hydra: dict[str, Any], now: datetime) -> dict[str, Any]:
    """Return the part of a `hydra` node that our resolvers read, with the time added as `now`.

    It is kept small, because each point of a grid may copy it.
    """
    node = {top: {key: hydra[top][key] for key in keys} for top, keys in _RESOLVABLE_KEYS.items()}
    if node["job"]["name"] in ("???", "UNKNOWN_NAME"):
        node["job"]["name"] = "run"  # as for run.py
    return node | {"now": now.isoformat()}


def check_plugins(hydra: dict[str, Any]) -> None:
    """Raise InputError if the `hydra` node asks for a launcher or sweeper plugin."""
    for kind in ("launcher", "sweeper"):
        target = str((hydra.get(kind) or {}).get("_target_"))
        if not target.endswith(f".Basic{kind.title()}"):
            chosen = hydra["runtime"]["choices"].get(f"hydra/{kind}")
            name = target if chosen == "basic" else chosen
            raise InputError(f"The config asks for the {kind} {name}. {USE_AN_ENGINE}")


def warn_of_ignored(hydra: dict[str, Any]) -> None:
    """Log a warning for each key that is set in the `hydra` node but has no effect here."""
    for key, (default, advice) in _IGNORED_KEYS.items():
        top, _, rest = key.partition(".")
        value = hydra[top][rest] if rest else hydra[top]
        if value and value != default:
            log.warning("hydra.%s has no effect here. %s", key, advice)


def _resolve_now(pattern: str, _root_: Container) -> str:
    """Resolve `${now:pattern}` with `sweep.now`, or else the time when the command began."""
    moment = OmegaConf.select(_root_, "sweep.now") or OmegaConf.select(_root_, "hydra.now")
    return (datetime.fromisoformat(str(moment)) if moment else datetime.now()).strftime(pattern)


def _resolve_hydra(path: str, _root_: Container) -> Any:
    """Resolve `${hydra:path}` from the config's own `hydra` node."""
    if OmegaConf.select(_root_, "hydra.now") is None:  # not our config, but the host program's
        return OmegaConf.select(HydraConfig.get(), path)  # type: ignore[arg-type]
    if (value := OmegaConf.select(_root_, f"hydra.{path}")) is None:
        known = ", ".join(f"{top}.{key}" for top, keys in _RESOLVABLE_KEYS.items() for key in keys)
        raise InputError(f"hydra:{path} has no value here. These have: {known}.")
    return value
