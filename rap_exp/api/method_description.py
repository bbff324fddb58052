"""What a report says of a method, beyond its runs."""

from typing import Any

from rap_exp.methods.harness.method import Method
from rap_exp.methods.harness.registry import method_class
from rap_exp.runtime.installation import config_names


def about(kind: type[Method]) -> dict[str, Any]:
    return {
        "target": f"{kind.__module__}.{kind.__qualname__}",
        "revision": kind.revision,
        "exact": kind.is_exact,
        "evaluation": kind.one_evaluation,
    }


def about_built_in(name: str) -> dict[str, Any] | None:
    return about(method_class(name)) if name in config_names("method") else None
