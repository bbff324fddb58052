"""An import hook that serves the former paths of modules, and the former names within them."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from rap_exp._compat.former_modules import MOVED
from rap_exp._compat.former_names import MEMBERS, NAMES

# Each of these modules is imported after the one that it extends.
_EXTENSIONS = {"rap_exp.models.model": "rap_exp._compat.model_members"}
_FORMER_PACKAGES = {name.rpartition(".")[0] for name in MOVED}


class FormerPaths:
    """The finder that `rap_exp` puts first on `sys.meta_path`."""

    def find_spec(self, name: str, path: Sequence[str] | None, *_: object) -> ModuleSpec | None:
        """Return a spec for a module that has moved or has former names, and otherwise None."""
        if name in MOVED:
            return ModuleSpec(name, _Forwarder(), is_package=name in _FORMER_PACKAGES)  # type: ignore[arg-type]
        if not any(name in table for table in (NAMES, MEMBERS, _EXTENSIONS, _FORMER_PACKAGES)):
            return None
        spec = PathFinder.find_spec(name, path)
        if spec and spec.origin and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _LoaderWithFormerNames(name, spec.origin)
        return spec


class _Forwarder:
    """Loads a former path: as the very module that replaced it, or else as a stand-in."""

    def create_module(self, spec: ModuleSpec) -> None:
        """Let Python create an empty module for the former path."""
        return

    def exec_module(self, module: ModuleType) -> None:
        """Make a former import path give the module, or the names, that replaced it."""
        successor = MOVED[module.__name__]
        if successor and module.__name__ not in _FORMER_PACKAGES:
            sys.modules[module.__name__] = import_module(successor)
        else:
            _serve_former_names(module, successor)


class _LoaderWithFormerNames(SourceFileLoader):
    """Loads a module as usual, and then adds the names that it and its classes used to have."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _serve_former_names(module)
        for former, present in MEMBERS.get(module.__name__, {}).items():
            owner, member = former.split(".")
            setattr(getattr(module, owner), member, _Alias(present))
        if module.__name__ in _EXTENSIONS:
            import_module(_EXTENSIONS[module.__name__])


class _Alias:
    """A class's member under a former name."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __get__(self, instance: object, owner: type) -> Any:
        """Read the attribute under its present name."""
        return getattr(owner if instance is None else instance, self.name)

    def __set__(self, instance: object, value: object) -> None:
        """Set the attribute under its present name."""
        setattr(instance, self.name, value)


def _serve_former_names(module: ModuleType, successor: str | None = None) -> None:
    """Make a module answer to the names that it had in a release, wherever they are now."""
    own_lookup = vars(module).get("__getattr__")

    def lookup(name: str) -> Any:
        """Return the present object for a former name of the module."""
        if home := NAMES.get(module.__name__, {}).get(name):
            home_module, _, present = home.rpartition(".")
            return getattr(import_module(home_module or module.__name__), present)
        if f"{module.__name__}.{name}" in MOVED:
            return import_module(f"{module.__name__}.{name}")
        if successor and not name.startswith("__"):
            return getattr(import_module(successor), name)
        if own_lookup:
            return own_lookup(name)
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    vars(module)["__getattr__"] = lookup
