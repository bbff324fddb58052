"""The command line as it was typed, for a page that says how to repeat it."""

from contextvars import ContextVar

arguments: ContextVar[tuple[str, ...]] = ContextVar("arguments", default=())
