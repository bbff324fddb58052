"""A law of the user's own, as the option `law` names it."""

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


class OwnLaw(dict[str, Any]):
    """Its `_target_` and its parameters, as a config has them."""

    kind: type[Law]

    @classmethod
    def of(cls, given: Any) -> "OwnLaw":
        """From a class, its dotted name, or a mapping with either as `_target_`."""
        if isinstance(given, OwnLaw):
            return given
        own = cls(given if isinstance(given, Mapping) else {"_target_": given})
        if (target := own.get("_target_")) is None:
            raise InputError("law has no _target_ that names its class.")
        kind = load_target(target, "law") if isinstance(target, str) else target
        if not (isinstance(kind, type) and issubclass(kind, Law)):
            raise InputError(f"The law {target!r} is not a subclass of rap_exp.Law.")
        own.kind, own["_target_"] = kind, f"{kind.__module__}.{kind.__qualname__}"
        lacking = [*sorted(kind.__abstractmethods__), *["name"] * (not hasattr(kind, "name"))]
        try:
            if lacking:
                raise TypeError(f"it must define {' and '.join(lacking)}")
            inspect.signature(kind).bind(None, **own.parameters)
            json.dumps(own)
        except TypeError as error:
            raise InputError(f"The law {own['_target_']} cannot be used: {error}.") from None
        return own

    @property
    def parameters(self) -> dict[str, Any]:
        return {name: value for name, value in self.items() if name != "_target_"}

    def build(self, spec: Spec) -> Law:
        return self.kind(spec._replace(own=None), **self.parameters)

    @cached_property
    def digest(self) -> str:
        """Of its code, so that an edited law is another problem, as an edited table is."""
        if getattr(inspect.getmodule(self.kind), "__file__", None) and "<" not in self["_target_"]:
            return fingerprint(self.kind) or ""
        return str(id(self.kind))  # made at a prompt or in a function, and so known only here


def check_figures(law: Law, rows: np.ndarray, figures: Figures) -> None:
    value = getattr(figures, "value", None)
    if not isinstance(value, np.ndarray) or value.shape != (len(rows),):
        law.spec.refuse(f"{law.name} must return Figures(value), with a value for each row.")
    if not (value <= 0).all():
        row = int(np.argmin(value <= 0))
        law.spec.refuse(
            f"{law.name} gives {value[row]:g} for the units {rows[row, :-2].tolist()}, but a value "
            "is the logarithm of a reliability, and so at most 0."
        )
