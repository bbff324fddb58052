"""A fingerprint of a user's class, by which to tell that it was edited after runs were stored."""

import ast
import inspect
import site
import sys
import sysconfig
from contextlib import suppress
from pathlib import Path
from types import ModuleType

from rap_exp.runtime.hashing import content_hash
from rap_exp.runtime.installation import PACKAGE


def fingerprint(cls: type) -> str | None:
    """Return a hash of the code of a user's class, or None for a built-in class.

    It covers the class's module and the user's other modules that this draws on. Comments and
    layout do not count.
    """
    libraries = [str(PACKAGE), sysconfig.get_path("stdlib"), *site.getsitepackages()]
    libraries.append(site.getusersitepackages())
    modules = [sys.modules.get(base.__module__) for base in cls.__mro__]
    waiting, code = [item for item in modules if item], {}
    user_package = cls.__module__.partition(".")[0]
    while waiting:
        module = waiting.pop()
        path, package = getattr(module, "__file__", None), module.__name__.partition(".")[0]
        if module.__name__ in code or not path or package == "rap_exp":
            continue
        if package == user_package or not any(
            Path(path).is_relative_to(item) for item in libraries
        ):
            code[module.__name__] = _normalised_source(Path(path))
            waiting += filter(None, map(_defining_module, list(vars(module).values())))
    return content_hash(code) if code else None


def _defining_module(value: object) -> ModuleType | None:
    """Return the module that defines a class or function, a module itself, or else None."""
    if inspect.ismodule(value):
        return value
    return sys.modules.get(getattr(value, "__module__", "")) if callable(value) else None


def _normalised_source(path: Path) -> str:
    """Return a file's Python source without comments or layout, or "" if it is unreadable."""
    with suppress(OSError, SyntaxError, ValueError):  # it may be compiled, or in an archive
        return ast.unparse(ast.parse(path.read_bytes()))
    return ""
