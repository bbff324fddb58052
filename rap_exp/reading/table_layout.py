"""A table's layout: its cells, with every decision about its rows and columns.

`layout/` infers it, `rap-exp inspect` prints it, and `loader/` turns it into parts.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import IntEnum, StrEnum
from itertools import groupby

from rap_exp.parts.ambiguity import Ambiguity, OptionSetting, Reading, column_setting
from rap_exp.parts.units_of_measure import Unit
from rap_exp.reading.cells.numbers import is_number
from rap_exp.reading.formats.grid import Cell, as_text
from rap_exp.reading.vocabulary import MEANINGS, NOTE, RESOURCE, UNIT
from rap_exp.runtime.phrases import listed


class Certainty(IntEnum):
    """The confidence in a column's meaning. A lower value is more certain."""

    GIVEN = 0  # the user stated the meaning
    EXACT = 1  # the header is the meaning's name
    SYNONYM = 2  # the header is one of a few fixed spellings, such as `Qty` or `MTTF`
    LIKELY = 3  # the header's words suggest it
    POSSIBLE = 4  # the header's words are too common to rely on


class RowRole(StrEnum):
    """The role of a row in a table. Only rows with the role PART are loaded."""

    PART = "part"
    HEADING = "heading"
    ASSEMBLY = "assembly"  # the parent of other rows in an indented bill of materials
    TOTAL = "total"
    NOTE = "note"
    EXCLUDED = "excluded"  # a part that the user took out, or that has no usable figure


def label_of(cells: list[Cell]) -> str:
    """Return the text that identifies a row: its first words, or else its numbers."""
    filled = [cell for cell in cells if cell != ""]
    return " ".join(map(as_text, [c for c in filled if not is_number(c)] or filled))[:40].strip()


@dataclass(slots=True, eq=False)
class Row:
    """One row of a table, with what has been inferred about it."""

    number: int  # as the user's editor shows it
    cells: list[Cell]
    source: str
    sheet: str | None = None  # set only where several sheets are joined
    after_gap: bool = False  # whether an empty row stands above it
    is_banner: bool = False  # whether it is one cell, merged across the table
    struck: tuple[int, ...] = ()  # the positions of its struck-out cells
    original: list[Cell] | None = None  # its cells in the file, if they were rearranged
    role: RowRole = RowRole.PART
    reason: str = ""  # why it is not a part
    is_given: bool = False  # whether the user chose its role
    subsystem: str = ""
    component: str = ""
    parent: "Row | None" = None  # its assembly, in an indented bill of materials

    def __getitem__(self, column: "Column") -> Cell:
        """Return the row's cell in a column, which is empty if the row is too short."""
        try:
            return self.cells[column.position]
        except IndexError:
            return ""

    def text_in(self, column: "Column") -> str:
        """Return the row's cell in a column, as text."""
        return as_text(self[column])

    @property
    def filled(self) -> list[Cell]:
        """The cells that are not empty."""
        return [cell for cell in self.cells if cell != ""]

    @property
    def place(self) -> str:
        """The file and the row number, for messages."""
        return f"{self.source}, row {self.number}"

    @property
    def text(self) -> str:
        """All the filled cells as text, separated by commas."""
        return ", ".join(map(as_text, self.filled))

    @property
    def words(self) -> str:
        """The cells that are not numbers, separated by spaces."""
        return " ".join(as_text(cell) for cell in self.filled if not is_number(cell))

    @property
    def label(self) -> str:
        """The short text that identifies the row, from its cells as the file has them."""
        return label_of(self.original or self.cells)

    @property
    def is_prose(self) -> bool:
        """Whether the row is a note or a heading."""
        return self.role in (RowRole.NOTE, RowRole.HEADING)

    def replace(self, column: "Column", cell: Cell) -> None:
        """Overwrite the cell in a column, keeping the file's cells in `original`."""
        self.original, self.cells = self.original or self.cells, list(self.cells)
        self.cells[column.position] = cell

    def leave_out(self, role: RowRole, reason: str) -> None:
        """Mark the row as not being a part, with its role and the reason to show the user."""
        self.role, self.reason = role, reason


@dataclass(eq=False)
class Column:
    """One column of a table, with what has been inferred about it."""

    position: int
    header: str
    selector: str  # how `--column` names it: by its header, or by `#3` if that is not unique
    key: str  # its name as a resource
    words: tuple[str, ...] = ()  # the header's words, in canonical spelling
    unknown_words: tuple[str, ...] = ()  # the words that the meaning does not account for
    meaning: str = ""
    certainty: Certainty = Certainty.POSSIBLE
    reason: str = ""  # why it has this meaning, or none
    suspected: str = ""  # a meaning that its header suggests, but that it was not given
    stated: str = ""  # the meaning as the user wrote it
    header_unit: Unit | None = None  # the unit of cells that show none of their own
    header_unit_text: str = ""
    unit: Unit | None = None  # the header's, or else the one that its cells show
    unit_text: str = ""
    unit_column: "Column | None" = None  # a column that gives each row's unit for this one
    unit_of: str = ""  # the reverse: the column that this one gives units for
    decimal: str | None = None
    is_numeric: bool = False
    is_hidden: bool = False
    may_be_resource: bool = False
    sample: list[Cell] = field(default_factory=list)  # its first cells that are not empty

    @property
    def title(self) -> str:
        """The column's name in messages: its header, or `#3` if it has none."""
        return self.header or self.selector

    @property
    def kind(self) -> str:
        """The kind of value that its meaning takes, such as `time` or `name`, or else ""."""
        return MEANINGS[self.meaning].kind if self.meaning in MEANINGS else ""

    @property
    def is_given(self) -> bool:
        """Whether the user fixed its meaning, by an option or by a budget that names it."""
        return self.certainty is Certainty.GIVEN

    @property
    def is_guess(self) -> bool:
        """Whether its meaning, if any, rests on no more than the words of its header."""
        return self.certainty > Certainty.SYNONYM

    @property
    def tier(self) -> Certainty:
        """The column's certainty, counting a synonym as equal to the exact name."""
        return Certainty.SYNONYM if self.certainty is Certainty.EXACT else self.certainty

    @property
    def as_stated(self) -> str:
        """The column's meaning and unit, written as `--column` takes them."""
        if self.stated or self.meaning == UNIT:
            return self.stated or f"unit of {self.unit_of}"
        if self.meaning in ("", RESOURCE):
            return RESOURCE if self.may_be_resource and self.is_numeric else NOTE
        with_unit = self.header_unit is not None and self.kind not in ("name", "word", "count")
        return self.meaning + f" ({self.header_unit_text})" * with_unit

    def has_word(self, words: Iterable[str]) -> bool:
        """Return whether the header contains any of these words."""
        return any(word in words for word in self.words)

    def assign(self, meaning: str, reason: str) -> None:
        """Give the column an inferred meaning, with a certainty of at least LIKELY."""
        self.meaning, self.reason = meaning, reason
        self.certainty = min(self.certainty, Certainty.LIKELY)

    def clear_meaning(self, reason: str, suspect: bool = False) -> None:
        """Take the column's meaning away, recording the reason.

        With `suspect`, the meaning is kept in `suspected`, so that the user can be asked about it.
        """
        self.suspected = self.meaning if suspect else ""
        self.meaning, self.reason, self.certainty = "", reason, Certainty.POSSIBLE

    def setting(self, meaning: str) -> OptionSetting:
        """Return the `--column` option that gives this column a meaning."""
        return column_setting(self.selector, meaning)

    def reading(self, condition: str, meaning: str) -> Reading:
        """Return the reading that gives this column a meaning if `condition` holds."""
        return Reading.of(condition, self.setting(meaning))

    @property
    def as_note(self) -> Reading:
        """The reading in which this column is only a note, and is ignored."""
        return self.reading("If the column is only a note", NOTE)

    def place(self, row: Row) -> str:
        """Return the file, row and column of this column's cell in `row`, for messages."""
        return f"{row.place}, column {self.title!r}"


@dataclass(eq=False)
class Layout:
    """A table's rows and columns, with the assumptions and ambiguities of reading them."""

    source: str
    sheet: str | None = None
    delimiter: str | None = None
    header_row: int = 0
    arrangement: str = "rows"
    headings: str | None = None  # what section headings stand for, if the table has any
    decimal: str | None = None
    decimal_given: bool = False
    columns: list[Column] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)  # the rows below the header that are not empty
    outside: list[Row] = field(default_factory=list)  # titles, comments and further headers
    unused_sheets: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    ambiguities: list[Ambiguity] = field(default_factory=list)

    @property
    def parts(self) -> list[Row]:
        """The rows that are parts."""
        return [row for row in self.rows if row.role is RowRole.PART]

    @property
    def skipped(self) -> list[Row]:
        """The rows that are not parts, including those outside the table, in file order."""
        rows = (row for row in (*self.outside, *self.rows) if row.role is not RowRole.PART)
        return sorted(rows, key=lambda row: (row.source, row.number))

    def columns_of(self, *meanings: str) -> list[Column]:
        """Return the columns that have any of these meanings, the most certain first."""
        matching = [
            column for name in meanings for column in self.columns if column.meaning == name
        ]
        return sorted(matching, key=lambda column: column.tier)

    def column_of(self, meaning: str) -> Column | None:
        """Return the most certain column with this meaning, or None if there is none."""
        return min(self.columns_of(meaning), key=lambda column: column.certainty, default=None)

    def warn(self, summary: str, *readings: Reading, taken: int = 0, **scope: str) -> None:
        """Record a caution that the reading at index `taken` was assumed.

        `scope` may hold the `column` and the `topic` of an `Ambiguity`.
        """
        self.ambiguities.append(Ambiguity(summary, readings, taken, **scope))

    def ask(self, summary: str, *readings: Reading, **scope: str) -> None:
        """Record a question, for which the user must choose a reading. `scope` is as in `warn`."""
        self.ambiguities.append(Ambiguity(summary, readings, None, **scope))


def format_row_ranges(rows: Iterable[Row]) -> str:
    """Return the rows' numbers as `--skip-rows` takes them, such as `5,9-11`."""
    places = sorted({(f"{row.sheet}!" if row.sheet else "", row.number) for row in rows})
    runs = groupby(enumerate(places), lambda indexed: (indexed[1][0], indexed[1][1] - indexed[0]))
    ends = ((sheet, [number for _, (_, number) in run]) for (sheet, _), run in runs)
    return ",".join(f"{sheet}{n[0]}" + f"-{n[-1]}" * (len(n) > 1) for sheet, n in ends)


def skip_rows_reading(condition: str, rows: Iterable[Row]) -> Reading:
    """Return the reading that leaves these rows out if `condition` holds."""
    return Reading.of(condition, OptionSetting("skip_rows", format_row_ranges(rows)))


def keep_rows_reading(condition: str, rows: Iterable[Row]) -> Reading:
    """Return the reading that takes these rows as parts if `condition` holds."""
    return Reading.of(condition, OptionSetting("keep_rows", format_row_ranges(rows)))


def describe_rows(rows: list[Row]) -> str:
    """Return a list of rows for a message, such as `row 5 (Total), row 9 (Fan)`."""
    return listed(dict.fromkeys(f"row {row.number} ({row.label})" for row in rows), 12)
