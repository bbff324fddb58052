"""Loading and checking a user-defined law, which the option `law` names."""

import inspect
import json
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from rap_exp.errors import InputError
from rap_exp.laws.law import Figures, Law, Spec
from rap_exp.runtime.fingerprints import fingerprint
from rap_exp.runtime.plugins import load_target


class UserLaw(dict[str, Any]):
    """A user's law in the form of a config: its class under `_target_`, and its parameters."""

    kind: type[Law]

    @classmethod
    def of(cls, given: Any) -> "UserLaw":
        """Load and validate a law from a class, a dotted name, or a mapping with a `_target_`."""
        if isinstance(given, UserLaw):
            return given
        user_law = cls(given if isinstance(given, Mapping) else {"_target_": given})
        if (target := user_law.get("_target_")) is None:
            raise InputError("law has no _target_ that names its class.")
        law_class = load_target(target, "law") if isinstance(target, str) else target
        if not (isinstance(law_class, type) and issubclass(law_class, Law)):
            raise InputError(f"The law {target!r} is not a subclass of rap_exp.Law.")
        user_law.kind, user_law["_target_"] = (
            law_class,
            f"{law_class.__module__}.{law_class.__qualname__}",
        )
        missing = [
            *sorted(law_class.__abstractmethods__),
            *["name"] * (not hasattr(law_class, "name")),
        ]
        try:
            if missing:
                raise TypeError(f"it must define {' and '.join(missing)}")
            inspect.signature(law_class).bind(None, **user_law.parameters)
            json.dumps(user_law)
        except TypeError as error:
            raise InputError(f"The law {user_law['_target_']} cannot be used: {error}.") from None
        return user_law

    @property
    def parameters(self) -> dict[str, Any]:
        """The keyword arguments for the law's constructor."""
        return {name: value for name, value in self.items() if name != "_target_"}

    def build(self, spec: Spec) -> Law:
        """Build the user's law for one subsystem."""
        return self.kind(spec._replace(own=None), **self.parameters)

    @cached_property
    def digest(self) -> str:
        """A hash of the law's code, so that editing the law makes a different problem."""
        if getattr(inspect.getmodule(self.kind), "__file__", None) and "<" not in self["_target_"]:
            return fingerprint(self.kind) or ""
        # Defined at a prompt or in a function: valid in this process only.
        return str(id(self.kind))


def check_figures(law: Law, rows: np.ndarray, figures: Figures) -> None:
    """Raise an `InputError` unless a law returned one log-reliability, at most 0, per row."""
    value = getattr(figures, "value", None)
    if not isinstance(value, np.ndarray) or value.shape != (len(rows),):
        law.spec.refuse(f"{law.name} must return Figures(value), with a value for each row.")
    if not (value <= 0).all():
        row = int(np.argmin(value <= 0))
        law.spec.refuse(
            f"{law.name} gives {value[row]:g} for the units {rows[row, :-2].tolist()}, but a value "
            "is the logarithm of a reliability, and so at most 0."
        )
