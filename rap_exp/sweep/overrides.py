"""Applying a value override to a plain config, as Hydra would but a thousand times as fast."""

import json
import re
from typing import Any

from omegaconf import OmegaConf

from rap_exp.errors import InputError, suggest
from rap_exp.problem.problem import OPTION_DEFAULTS
from rap_exp.sweep.composer import Assignment, Config, hydra_errors

MISSING: Any = object()


def select(config: Config, key: str) -> Any:
    """Return the value at a dotted key of a config, or MISSING if there is none."""
    node: Any = config
    for step in key.split("."):
        if not isinstance(node, dict) or step not in node:
            return MISSING
        node = node[step]
    return node


def apply(config: Config, setting: Assignment) -> Config:
    """Return a copy of the config with one override applied. Untouched nodes are shared.

    Raises InputError for an unknown key, unless the override may add it.
    """
    *path, last = setting.key.split(".")
    # New keys are accepted for a table's resources, for the parameters of a method or of a user's
    # problem or law, and for factors to tune. The code that knows those names checks them later.
    may_add = "+" in setting.prefix or path in (
        ["problem", "budget"],
        ["problem", "growth"],
        ["method"],
    )
    may_add |= path[:2] == ["tuning", "factors"]
    if path[:1] == ["problem"] and isinstance(problem := config.get("problem"), dict):
        may_add |= not OPTION_DEFAULTS.keys() <= problem.keys()  # its file lists no defaults
        may_add |= "_target_" in problem or path[1:] == ["law"]
    may_add |= path == ["method", "parameters"]  # those of a program, which it alone knows
    copy = node = dict(config)
    for depth, step in enumerate([*path, last]):
        if step not in node and not (may_add and setting.prefix != "~"):
            known = [".".join([*path[:depth], name]) for name in node]
            raise InputError(f"{setting.key} is not a known key. {suggest(setting.key, known)}")
        if depth < len(path):
            if path == ["problem", "law"] and step == "law" and isinstance(node.get(step), str):
                node[step] = {"_target_": node[step]}  # the long form, which can take parameters
            if not isinstance(node.get(step) or {}, dict):
                raise InputError(f"{setting.key} is not a known key: {step} is a single value.")
            node[step] = dict(node.get(step) or {})
            node = node[step]
    if setting.prefix == "~":
        del node[last]
    else:
        node[last] = _merged(node.get(last), setting.value)
    return copy


def _merged(old: Any, new: Any) -> Any:
    """Return `new` merged recursively into `old` if both are dicts, and otherwise `new`."""
    if isinstance(old, dict) and isinstance(new, dict):
        return old | {key: _merged(old.get(key), value) for key, value in new.items()}
    return new


def differences(config: Config, base: Config, key: str) -> list[str]:
    """Return the override strings that turn `base`, the node at `key`, into `config`."""
    texts = [f"~{key}.{name}" for name in base if name not in config]
    for name, value in config.items():
        old = base.get(name, MISSING)
        if isinstance(value, dict) and (isinstance(old, dict) or "_target_" in value):
            texts += differences(value, old if isinstance(old, dict) else {}, f"{key}.{name}")
        elif value != old:
            plain = isinstance(value, str) and re.fullmatch(r"[A-Za-z_/][\w./-]*", value, re.ASCII)
            text = value if plain else json.dumps(value, ensure_ascii=False)
            texts.append(f"{'+' * (old is MISSING)}{key}.{name}={text}")
    return texts


def interpolates(*nodes: Any) -> bool:
    """Return whether any of the config nodes contains an interpolation, `${...}`."""
    return "${" in str(nodes)


def resolved(config: Config, keys: list[str]) -> Config:
    """Return these top-level keys of the config, with their interpolations resolved."""
    if not interpolates([config.get(key) for key in keys]):
        return {key: config[key] for key in keys if key in config}
    with hydra_errors():
        tree = OmegaConf.create(config)
        nodes = {key: tree[key] for key in keys if key in config}
        return {
            key: OmegaConf.to_container(node, resolve=True) if OmegaConf.is_config(node) else node
            for key, node in nodes.items()
        }
