"""What was read from a table, what was not, and what is in doubt."""

import shlex
from dataclasses import dataclass
from typing import NamedTuple

from rap_exp.parts.units import Unit


class Column(NamedTuple):
    header: str
    key: str  # by which a budget names it
    meaning: str  # empty unless it is part of the model
    unit: str = ""  # as written
    measure: Unit | None = None  # what one of its numbers stands for; of a probability, its period
    fields: tuple[str, ...] = ()  # of Part and Subsystem: what it alone fills
    reason: str = ""  # why it is not used, if that is not plain


class Doubt(NamedTuple):
    text: str
    column: str = ""  # a budget that names this column settles it
    question: bool = False  # whether there can be no answer while it stands
    field: str = ""  # it matters only to a problem in which this field plays a part


@dataclass(frozen=True)
class Account:
    sheet: str | None = None
    columns: tuple[Column, ...] = ()
    unused_rows: tuple[tuple[int, str], ...] = ()  # each number, with the reason
    unused_sheets: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    decimal: str | None = None  # the mark that was given, or that the table shows
    decimal_given: bool = False


def option(header: str, meaning: str) -> str:
    """The option that gives a column a meaning, ready for a shell."""
    return "--column " + shlex.quote(f"{header}={meaning}")
