"""Keeping `20:00` in a config file as text, where YAML 1.1 would read 1200, a number in base 60."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import yaml
from omegaconf import _utils


@contextmanager
def times_as_text() -> Iterator[None]:
    """Make OmegaConf read a value such as `20:00` as text, in the files that the block loads.

    OmegaConf has no setting for this, so the function that makes its YAML loader is replaced.
    """
    usual_loader = _utils.get_yaml_loader

    def loader(*arguments: Any, **options: Any) -> Any:
        """Return OmegaConf's YAML loader, changed so that a time like 20:00 stays text."""
        loader_class = usual_loader(*arguments, **options)  # a new class at each call
        for kind in ("int", "float"):
            loader_class.add_constructor(f"tag:yaml.org,2002:{kind}", _number_or_time)
        return loader_class

    _utils.get_yaml_loader = loader
    try:
        yield
    finally:
        _utils.get_yaml_loader = usual_loader


def _number_or_time(loader: yaml.SafeLoader, node: yaml.ScalarNode) -> Any:
    """Return the number that YAML reads in a node, or the node's text if that has a colon."""
    if ":" in node.value:
        return node.value
    return yaml.SafeLoader.yaml_constructors[node.tag](loader, node)
