"""Modules of release 0.1.0 that now stand elsewhere. Programs that import them keep working."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_MOVED = {
    "rap_exp.methods.advice": "rap_exp.questions.advice",
    "rap_exp.methods.export": "rap_exp.questions.export",
    "rap_exp.methods.frontier": "rap_exp.questions.frontier",
    "rap_exp.methods.harness": "rap_exp.questions.solve",
    "rap_exp.methods.result": "rap_exp.questions.result",
    "rap_exp.problem.life": "rap_exp.parts.life",
    "rap_exp.problem.parts": "rap_exp.parts.table",
    "rap_exp.problem.reading": "rap_exp.reading",
}


class Forwarder:
    """An import hook that gives the module itself under its former name."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_MOVED[module.__name__])
