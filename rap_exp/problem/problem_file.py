"""Reading a problem file: YAML with the keys of a `problem` config, kept beside a parts table."""

import re
from pathlib import Path
from typing import Any

import yaml

from rap_exp.errors import InputError
from rap_exp.reading.formats.decoding import check_yaml_size, decode, invalid_yaml_error, read_bytes

BUILT_IN = "builtin:"  # begins the name of a table that comes with the package


class _Loader(yaml.SafeLoader):
    """A YAML loader that keeps `1:30`, `010`, `No` and dates as text, unlike YAML 1.1."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        mapping: dict[Any, Any] = {}
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode) or key.value in mapping:
                fault = "this key is given twice, or is not text"
                raise yaml.MarkedYAMLError(problem=fault, problem_mark=key.start_mark)
            mapping[key.value] = self.construct_object(value, deep=True)
        return mapping

    def compose_node(self, parent: Any, index: Any) -> Any:
        if self.check_event(yaml.AliasEvent):  # a few of them can stand for any number of nodes
            raise yaml.YAMLError("a problem file takes no aliases")
        return super().compose_node(parent, index)


_Loader.yaml_implicit_resolvers = {}
for _kind, _pattern in {
    "null": r"~|null|Null|",
    "bool": r"true|True|false|False",
    "int": r"-?(0|[1-9][0-9]*)",
    "float": r"-?[0-9]+(\.[0-9]+|(\.[0-9]+)?[eE][-+]?[0-9]+)",
}.items():
    _Loader.add_implicit_resolver(
        f"tag:yaml.org,2002:{_kind}", re.compile(f"(?:{_pattern})$"), None
    )
_YES_OR_NO = {"yes": True, "on": True, "no": False, "off": False}


def is_problem_file(path: Path) -> bool:
    """Return whether a file is YAML with the key `parts`. Any other YAML describes a retrofit."""
    is_yaml = path.suffix.lower() in (".yaml", ".yml")
    return is_yaml and path.is_file() and has_parts_key(read_bytes(path), str(path))


def has_parts_key(data: bytes, name: str) -> bool:
    """Return whether the contents of a YAML file have the top-level key `parts`."""
    text = decode(data, name, None)[0]
    return (
        re.search(r"""(?m)^(\{.*?)?["']?parts["']? *:|\A\s*\{(?s:.*)"parts" *:""", text) is not None
    )


def read_problem_file(path: Path) -> dict[str, Any]:
    """Read a problem file's config, and make its paths relative to the working folder."""
    config = parse_problem_file(read_bytes(path), path)
    for key in ("parts", "structure", "demand"):
        if isinstance(name := config.get(key), str) and not name.startswith(BUILT_IN):
            config[key] = _beside(path, name, must_be_a_file=key == "parts")
    return config


def parse_problem_file(data: bytes, path: Path | str) -> dict[str, Any]:
    """Return the config in a problem file's contents. `path` names the file in messages."""
    check_yaml_size(data, path)
    try:
        config = yaml.load(decode(data, str(path), None)[0], _Loader)
    except (yaml.YAMLError, RecursionError) as error:
        raise invalid_yaml_error(path, error) from None
    if not isinstance(config, dict) or "parts" not in config:
        raise InputError(f"{path} is not a problem file: it has no key 'parts'.")
    for key in config.keys() & {"mixing", "optional"}:
        config[key] = _YES_OR_NO.get(str(config[key]).lower(), config[key])
    return config


def _beside(problem_file: Path, name: str, must_be_a_file: bool) -> str:
    """Resolve a path from the problem file's folder, or failing that from the working folder."""
    try:
        near = problem_file.parent / Path(name).expanduser()
        if near.is_file() or (must_be_a_file and "${" not in name and not Path(name).is_file()):
            return str(near)
    except (OSError, ValueError, RuntimeError):  # a structure's text need not be a valid path
        pass
    return name
