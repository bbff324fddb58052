"""Importing what a user's config names by `_target_`."""

import re
from importlib import import_module
from typing import Any

from rap_exp.errors import InputError


def load_target(target: str, what: str) -> Any:
    module, _, attribute = target.rpartition(".")
    if not module:
        raise InputError(f"Cannot load the {what} {target!r}: write it as module.name.")
    try:
        return getattr(import_module(module), attribute)
    except Exception as error:  # importing runs the user's file, which may raise anything
        reason = in_a_line(error)
        if bare := re.match(r"A non-annotated attribute was detected: `(\w+) = (.*?)`", str(error)):
            reason = f"its field {bare[1]} needs a type. Write `{bare[1]}: TYPE = {bare[2]}`"
        raise InputError(f"Cannot load the {what} {target!r}: {reason}.") from None


def in_a_line(error: Exception) -> str:
    return f"{type(error).__name__}: {str(error).partition(chr(10))[0].rstrip('.')}"
