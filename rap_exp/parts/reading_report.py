"""The report of what was read from a table and what was not. Every answer shows it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from rap_exp.parts.ambiguity import Ambiguity, OptionSetting, column_setting
from rap_exp.parts.units_of_measure import Unit


class ColumnSummary(NamedTuple):
    """A summary of how one column was read."""

    header: str
    key: str  # the name of the column as a resource
    meaning: str  # empty unless the column is part of the model
    unit: str = ""  # as it was written
    measure: Unit | None = None  # the parsed unit; for a probability, the period that it covers
    reason: str = ""  # why the column has this meaning, or none
    selector: str = ""  # how `--column` names it: by its header, or by `#3`
    aliases: tuple[str, ...] = ()  # other names by which a budget finds it
    is_guess: bool = False  # whether a budget that names it would change how it is read
    is_stated: bool = False  # whether the user gave its meaning
    first_cells: tuple[str, ...] = ()

    def setting(self, meaning: str) -> OptionSetting:
        """Return the `--column` option that gives this column a meaning."""
        return column_setting(self.selector, meaning)


@dataclass(frozen=True)
class ReadingReport:
    """A report of how a whole table was read."""

    sheet: str | None = None
    columns: tuple[ColumnSummary, ...] = ()
    unused_rows: tuple[tuple[int, str], ...] = ()  # each row's number, with the reason
    unused_sheets: tuple[str, ...] = ()
    ambiguities: tuple[Ambiguity, ...] = ()
    decimal: str | None = None  # the decimal mark that was given, or that the table shows
    decimal_given: bool = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Restore a pickled report. The second release called its ambiguities `doubts`."""
        vars(self).update({"ambiguities": state.pop("doubts", ())} | state)
