"""What to call a resource in a document, for one unit, for a line of a bill and in total."""

import re
from typing import NamedTuple

from rap_exp.parts.parts_table import UNITS, Parts
from rap_exp.problem.problem import Problem
from rap_exp.runtime.number_formats import format_amount

_PER_UNIT = re.compile(r"(?i)^unit[ _]+(?=\S)|[ _/,]+(each|ea\.?|(per[ _])?(unit|piece|item))$")
_MONEY = re.compile(r"(?i)\b(price|cost)s?\b")


class ResourceName(NamedTuple):
    """A resource's name in words, and its unit of measure."""

    noun: str  # such as "cost" or "rack space"
    unit: str  # such as "EUR"; empty if the table states none
    is_cost: bool  # whether it is the table's only column of money
    says_per_unit: bool  # whether its header, such as "Unit price", cannot stand over a total

    def _with_unit(self, words: str) -> str:
        """Return a heading: the words with a capital, and then the unit in brackets."""
        return words[:1].upper() + words[1:] + f" ({self.unit})" * bool(self.unit)

    @property
    def plain(self) -> str:
        """The name alone, such as "Cost (EUR)"."""
        return self._with_unit(self.noun)

    @property
    def each(self) -> str:
        """The heading for one unit's amount, such as "Unit price (EUR)"."""
        return self._with_unit("unit price" if self.is_cost else f"{self.noun} per unit")

    @property
    def line(self) -> str:
        """The heading for the amount of all the units on one line of a bill."""
        return self._with_unit("line total" if self.is_cost else f"{self.noun}, line total")

    @property
    def total(self) -> str:
        """The heading for a whole design's amount, such as "Total cost (EUR)"."""
        return self._with_unit(f"total {self.noun}")

    def amount(self, value: float, up: bool = False) -> str:
        """Write an amount with its unit, such as "92,000 EUR"."""
        return f"{format_amount(value, up)} {self.unit}".strip()


def resource_name(problem: Problem, resource: str) -> ResourceName:
    """Return the name of one of a problem's resources."""
    return column_name(problem.table, problem.table.column(resource))


def column_name(table: Parts, key: str) -> ResourceName:
    """Return the name of the resource in one of a table's columns."""
    if key == UNITS:
        return ResourceName("number of units", "", False, False)
    summary = next((column for column in table.account.columns if column.key == key), None)
    header, unit = (summary.header or key, summary.unit) if summary else (key, "")
    words = _words(re.sub(r"\s*[(\[][^()\[\]]*[)\]]\s*$", "", header) if unit else header)
    words = words.removesuffix(f" {unit}").removesuffix(" in") if unit else words
    noun = _PER_UNIT.sub("", words) or words
    is_cost = [column for column in table.columns if _MONEY.search(_words(column))] == [key]
    if noun[1:].islower():  # an abbreviation keeps its capitals
        noun = noun.lower()
    return ResourceName("cost" if is_cost else noun, unit, is_cost, bool(_PER_UNIT.search(words)))


def _words(header: str) -> str:
    """Return a header or a key with spaces for its underscores."""
    return " ".join(header.replace("_", " ").split())


def capacity_unit(problem: Problem) -> str:
    """Return the capacities' unit in brackets, to end a heading, or nothing if they have none."""
    units = (c.unit for c in problem.table.account.columns if c.meaning == "capacity" and c.unit)
    return next((f" ({unit})" for unit in units), "")
