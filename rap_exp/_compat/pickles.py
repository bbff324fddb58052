"""Loading a `Problem` that an earlier release pickled."""

from dataclasses import fields
from typing import Any


def arguments_of_pickled(problem_class: type, state: dict[str, Any]) -> dict[str, Any]:
    """Return the keywords that build a problem again from the attributes in its pickle.

    Whatever the earlier release had worked out and cached is left out, since its form has changed.
    """
    names = [field.name for field in fields(problem_class) if field.init]
    arguments = {name: state[name] for name in names if name in state}
    return arguments | {"warn": False}
