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


def fingerprint(kind: type) -> str | None:
    """Of the class's module and the user's other modules that it draws on; None for one of ours.

    Comments and layout do not count.
    """
    libraries = [str(PACKAGE), sysconfig.get_path("stdlib"), *site.getsitepackages()]
    libraries.append(site.getusersitepackages())
    homes = [sys.modules.get(base.__module__) for base in kind.__mro__]
    waiting, code = [each for each in homes if each], {}
    own = kind.__module__.partition(".")[0]
    while waiting:
        module = waiting.pop()
        path, package = getattr(module, "__file__", None), module.__name__.partition(".")[0]
        if module.__name__ in code or not path or package == "rap_exp":
            continue
        if package == own or not any(Path(path).is_relative_to(each) for each in libraries):
            code[module.__name__] = _code(Path(path))
            waiting += filter(None, map(_home, list(vars(module).values())))
    return content_hash(code) if code else None


def _home(value: object) -> ModuleType | None:
    if inspect.ismodule(value):
        return value
    return sys.modules.get(getattr(value, "__module__", "")) if callable(value) else None


def _code(path: Path) -> str:
    with suppress(OSError, SyntaxError, ValueError):  # it may be compiled, or in an archive
        return ast.unparse(ast.parse(path.read_bytes()))
    return ""
