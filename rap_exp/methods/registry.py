"""Finding a method by name. A built-in one is a YAML file with a module and a class of its name."""

import re
from collections.abc import Mapping
from importlib import import_module
from typing import Any

from pydantic import ValidationError

from rap_exp.errors import InputError, describe_invalid, suggest
from rap_exp.installation import config_names
from rap_exp.methods.method import Method


def builtin_target(name: str) -> str:
    return f"rap_exp.methods.{name}.{name.title().replace('_', '')}"


def method_class(name: str) -> type[Method]:
    """The class behind a built-in name, or behind a target such as `my_methods.Annealing`."""
    if "." not in name and name not in (known := config_names("method")):
        raise InputError(f"There is no method {name!r}. {suggest(name, known)}")
    module, _, attribute = (name if "." in name else builtin_target(name)).rpartition(".")
    try:
        found = getattr(import_module(module), attribute)
    except Exception as error:  # importing a user's method runs its file, which may raise anything
        reason = f"{type(error).__name__}: {str(error).partition(chr(10))[0].rstrip('.')}"
        if bare := re.match(r"A non-annotated attribute was detected: `(\w+) = (.*?)`", str(error)):
            reason = f"its field {bare[1]} needs a type. Write `{bare[1]}: TYPE = {bare[2]}`"
        raise InputError(f"Cannot load the method {name!r}: {reason}.") from None
    if not (isinstance(found, type) and issubclass(found, Method)) or found.__abstractmethods__:
        raise InputError(f"{name!r} is not a subclass of rap_exp.Method with a search().")
    return found


def make_method(name: str, parameters: Mapping[str, Any]) -> Method:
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
