"""The user's options for reading a table. Each overrides one kind of inference."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

from rap_exp.errors import InputError
from rap_exp.parts.ambiguity import OptionSetting, flag_of
from rap_exp.reading.cells.numbers import check_decimal_mark
from rap_exp.reading.formats.delimited import DELIMITERS

Pairs = tuple[tuple[str, str], ...]
_CHOICES = {
    "delimiter": tuple(DELIMITERS),
    "arrangement": ("rows", "columns", "repeated"),
    "headings": ("subsystems", "titles"),
}
_PAIR_OPTION_EXAMPLES = {
    "column": "HEADER=meaning, as in 'Life=mtbf (years)'",
    "rename": "NAME=NEW NAME, as in 'PUMP=Pump'",
}
_RANGE = r"(?:([^,=]+)!)?(\d{1,9})(?: ?- ?(\d{1,9}))?"


class RowRange(NamedTuple):
    """A range of rows by number, from `first` to `last` inclusive.

    A single row may have a label, by which it is found if it moves.
    """

    sheet: str | None
    first: int
    last: int
    label: str | None = None


@dataclass(frozen=True)
class ReadOptions:
    """The options of `read_parts`, checked and in a hashable form."""

    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    arrangement: str | None = None
    headings: str | None = None
    subsystem: str | None = None
    column: Pairs = ()
    rename: Pairs = ()
    skip_rows: tuple[RowRange, ...] = ()
    keep_rows: tuple[RowRange, ...] = ()

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "ReadOptions":
        """Validate and collect the reading options in `given`, ignoring its other keys."""
        values = {name: given[name] for name in READ_OPTIONS if given.get(name) is not None}
        return cls(**{name: _validate_option(name, value) for name, value in values.items()})

    def overridden_by(self, other: "ReadOptions") -> "ReadOptions":
        """Return these options with `other` applied on top.

        Single values are replaced, and lists are extended. Where one skips a row that the other
        keeps, `other` wins.
        """
        changes = {name: value for name, value in vars(other).items() if value not in (None, ())}
        for name in _PAIR_OPTION_EXAMPLES:
            changes[name] = getattr(self, name) + getattr(other, name)
        for name, opposite in (("skip_rows", other.keep_rows), ("keep_rows", other.skip_rows)):
            kept = (
                rows
                for rows in getattr(self, name)
                if not any(
                    override.first <= rows.first <= rows.last <= override.last
                    for override in opposite
                )
            )
            changes[name] = (*kept, *getattr(other, name))
        return replace(self, **changes)

    def with_settings(self, settings: Iterable[OptionSetting]) -> "ReadOptions":
        """Return these options with each of the settings applied in turn."""
        options = self
        for key, value in settings:
            options = options.overridden_by(ReadOptions.of({key: value}))
        return options


READ_OPTIONS = tuple(field.name for field in fields(ReadOptions))


class ReadPurpose(NamedTuple):
    """The use that a table is read for, which rules out some readings and so saves questions."""

    resources: tuple[str, ...] = ()  # the columns that budgets name, which are therefore resources
    chooses_parts: bool = True  # false where the table itself is the design to evaluate
    needs_reliability: bool = True  # false where an option gives every part's availability
    is_design: bool = False  # true for a table of unit counts, whose parts another table describes


def _validate_option(name: str, value: Any) -> Any:
    """Validate the value of the option `name`, and return it as `ReadOptions` stores it."""
    flag = flag_of(name)
    if name in _PAIR_OPTION_EXAMPLES:
        return tuple(parse_pairs(value, name).items())
    if name.endswith("_rows"):
        items = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
        return tuple(
            row_range for item in items for row_range in _parse_row_ranges(str(item), flag)
        )
    if name == "header_row":
        if not re.fullmatch(r"\d{1,9}", str(value)):
            raise InputError(f"{flag} is {value!r}, but it must be a row's number, or 0 for none.")
        return int(value)
    if name == "decimal":
        check_decimal_mark(value)
    if name in _CHOICES and value not in _CHOICES[name]:
        raise InputError(f"{flag} is {value!r}, but it must be {' or '.join(_CHOICES[name])}.")
    if not str(value).strip():
        raise InputError(f"{flag} is empty.")
    return str(value)


def parse_pairs(given: Any, option: str = "column") -> dict[str, str]:
    """Return an option's pairs as a dict, from a mapping or one or more `KEY=value` texts."""
    if isinstance(given, Mapping):
        return {str(key): str("" if value is None else value) for key, value in given.items()}
    parsed: dict[str, str] = {}
    items = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    for pair in (item for item in items if item is not None):
        key, _, value = (piece.strip() for piece in str(pair).rpartition("="))
        if not key or (option == "column" and not value):
            raise InputError(f"--{option} {pair!r} must be {_PAIR_OPTION_EXAMPLES[option]}.")
        if parsed.setdefault(key, value) != value:
            raise InputError(f"--{option} names {key!r} twice.")
    return parsed


def _parse_row_ranges(text: str, flag: str) -> list[RowRange]:
    """Parse rows such as `5,9-11` or `Sheet!5`, or one labelled row such as `5=Total`.

    `flag` is the option to name in an error.
    """
    if labelled := re.fullmatch(r"(?:([^=]+)!)?(\d{1,9})=(.*)", text.strip(), re.DOTALL):
        return [RowRange(labelled[1], int(labelled[2]), int(labelled[2]), labelled[3])]
    ranges = []
    for piece in filter(None, map(str.strip, text.split(","))):
        match = re.fullmatch(_RANGE, piece)
        if not match or not 0 < int(match[2]) <= int(match[3] or match[2]):
            raise InputError(f"{flag} is {text!r}, but it must list rows, as in 5,9-11.")
        ranges.append(RowRange(match[1], int(match[2]), int(match[3] or match[2])))
    return ranges
