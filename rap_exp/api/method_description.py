"""What a report says of a method, beyond its runs."""

from typing import Any

from rap_exp._compat.targets import released_target
from rap_exp.methods.harness.method import Method
from rap_exp.methods.harness.registry import method_class
from rap_exp.runtime.installation import config_names


def describe_method(kind: type[Method]) -> dict[str, Any]:
    """Describe a method's class: its path, revision, exactness and what one evaluation is."""
    return {
        "target": released_target(f"{kind.__module__}.{kind.__qualname__}"),
        "revision": kind.revision,
        "exact": kind.is_exact,
        "evaluation": kind.one_evaluation,
    }


def describe_built_in(name: str) -> dict[str, Any] | None:
    """Describe the built-in method of this name, or return None if there is none."""
    return describe_method(method_class(name)) if name in config_names("method") else None
