"""Finding a method by name. A built-in method is a YAML file in conf/method that names a class."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from pydantic import ValidationError

from rap_exp.errors import InputError, describe_invalid, suggest
from rap_exp.methods.harness.method import Method
from rap_exp.runtime.installation import CONF, config_names
from rap_exp.runtime.plugins import load_target


@cache
def builtin_target(name: str) -> str:
    """Return the `_target_` of a built-in method, from its YAML file."""
    text = (CONF / "method" / f"{name}.yaml").read_text(encoding="utf-8")
    return text.partition("_target_:")[2].split()[0]


def method_class(name: str) -> type[Method]:
    """Return the class of a built-in method's name, or of a path such as `mine.Annealing`."""
    if "." not in name and name not in (known := config_names("method")):
        raise InputError(f"There is no method {name!r}. {suggest(name, known)}")
    found = load_target(name if "." in name else builtin_target(name), "method")
    if not (isinstance(found, type) and issubclass(found, Method)) or found.__abstractmethods__:
        raise InputError(
            f"{name!r} is not a subclass of rap_exp.Method with a search(), "
            "or of rap_exp.Heuristic with an explore()."
        )
    return found


def make_method(name: str, parameters: Mapping[str, Any]) -> Method:
    """Make a method from its name and parameters. Raise InputError if either is not valid."""
    kind = method_class(name)
    for key in parameters:
        if key not in kind.model_fields:
            raise InputError(
                f"{kind.__name__} has no parameter {key!r}. {suggest(key, kind.model_fields)}"
            )
    try:
        return kind(**parameters)
    except ValidationError as error:
        raise InputError(describe_invalid(error, "method")) from None
