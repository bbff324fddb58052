"""The errors that users see as one message, with no traceback."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pydantic import ValidationError


class InputError(ValueError):
    """Bad input, or input past a stated limit. The message names the cause.

    Commands print the message and exit with status 2.

    Example:
        >>> from rap_exp import benchmark
        >>> try:
        ...     benchmark("fife")
        ... except InputError as error:
        ...     print(error)
        There is no problem 'fife'. Did you mean 'fyffe'?
    """


class LimitError(InputError):
    """A problem is too large for the way in which it was to be solved."""


class NoTimeError(InputError):
    """A reliability was asked for without the mission time that it depends on."""


class ServiceError(RuntimeError):
    """A disk, a cluster or a server failed. Commands exit with status 1."""


def suggest(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the known name nearest to `name`, or lists them all."""
    names = list(dict.fromkeys(map(str, known)))
    folded = {each.casefold(): each for each in names}
    if close := get_close_matches(str(name).casefold(), folded, n=1):
        return f"Did you mean {folded[close[0]]!r}?"
    more = ", ..." if len(names) > 25 else ""
    return f"Known: {', '.join(names[:25]) or 'none'}{more}."


def describe_invalid(error: "ValidationError", prefix: str = "") -> str:
    """Return Pydantic's first complaint as one line that names the key and the value."""
    first = error.errors()[0]
    key = ".".join(filter(None, [prefix, *map(str, first["loc"])]))
    reason = first["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if first["type"] == "missing":
        return f"{key} is missing."
    if first["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
        return f"{key} is not a known key."
    if isinstance(first["input"], str | int | float | None):
        return f"{key} is {first['input']!r}, but {reason}."
    return f"{key}: {reason}."
