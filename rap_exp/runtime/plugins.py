"""Importing what a user's config names by `_target_`."""

import re
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from rap_exp.errors import InputError


def allow_user_imports(config_dir: str | Path | None = None) -> None:
    """Let a user's method, problem or law be a file in the working folder, or beside its config."""
    sys.path += [str(Path(folder).resolve()) for folder in (".", config_dir) if folder]


def load_target(target: str, what: str) -> Any:
    """Import and return the object at `module.name`, or raise InputError with the reason.

    `what` names its role in the message, such as "method".
    """
    module, _, attribute = target.rpartition(".")
    if not module:
        raise InputError(f"Cannot load the {what} {target!r}: write it as module.name.")
    try:
        return getattr(import_module(module), attribute)
    except Exception as error:  # importing runs the user's file, which may raise anything
        reason = describe_exception(error)
        if untyped := re.match(
            r"A non-annotated attribute was detected: `(\w+) = (.*?)`", str(error)
        ):
            reason = (
                f"its field {untyped[1]} needs a type. Write `{untyped[1]}: TYPE = {untyped[2]}`"
            )
        raise InputError(f"Cannot load the {what} {target!r}: {reason}.") from None


def describe_exception(error: Exception) -> str:
    """Return an exception's type and the first line of its message."""
    return f"{type(error).__name__}: {str(error).partition(chr(10))[0].rstrip('.')}"
