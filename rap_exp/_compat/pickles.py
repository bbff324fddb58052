"""Loading a `Problem` that an earlier release pickled."""

from dataclasses import fields
from typing import Any

from rap_exp.parts.ambiguity import Ambiguity
from rap_exp.parts.reading_report import ColumnSummary


class FormerColumn:
    """The second release's `Column`. Making one from its fields gives a ColumnSummary."""

    def __new__(cls, *values: Any) -> Any:
        """Turn a column that the second release pickled into a `ColumnSummary`."""
        header, key, meaning, unit, measure, _, reason = values
        return ColumnSummary(header, key, meaning, unit, measure, reason, selector=header)


class FormerDoubt:
    """The second release's `Doubt`. Making one from its fields gives an Ambiguity."""

    def __new__(cls, text: str, column: str = "", question: bool = False, field: str = "") -> Any:
        """Turn a doubt that the second release pickled into an `Ambiguity`."""
        return Ambiguity(text, (), None if question else 0, column, field)


def arguments_of_pickled(problem_class: type, state: dict[str, Any]) -> dict[str, Any]:
    """Return the keywords that build a problem again from the attributes in its pickle.

    Whatever the earlier release had worked out and cached is left out, since its form has changed.
    """
    names = [field.name for field in fields(problem_class) if field.init]
    arguments = {name: state[name] for name in names if name in state}
    # A time that was typed with its unit keeps it, or else its unit would be in question again.
    typed = {name: x for name, x in state.get("written", {}).items() if name in arguments}
    return arguments | typed | {"warn": False}
