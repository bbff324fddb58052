"""A table's decimal mark, which decides whether `1,250` is a little over one or a thousand."""

import re
from functools import cached_property

from rap_exp.reading import vocabulary
from rap_exp.reading.columns import Columns
from rap_exp.reading.grid import at
from rap_exp.reading.headers import NOTE
from rap_exp.reading.numbers import PLAIN, check_mark, evident_marks, is_number, scan

# Their 1.1 and 1.2 are no decimals.
_LABELS = {"pos", "number", "id", "item", "rev", "revision", "version", "section", "ref", "wbs"}


class Marks:
    def __init__(self, columns: Columns, given: str | None) -> None:
        check_mark(given)
        self.columns, self.given = columns, given
        self._found: dict[int, str | None] = {}

    @cached_property
    def of_table(self) -> str | None:
        """The mark that was given, or that the columns of figures show."""
        if self.given:
            return self.given
        telling = [
            position
            for position, heading in enumerate(self.columns.headings)
            if heading.kind not in ("name", "word") and heading.meaning != NOTE
            if heading.kind or (position > 0 and not heading.has(_LABELS | vocabulary.REMARKS))
            if heading.kind or all(map(is_number, self.columns.sample(position)))
        ]
        marks = {mark for position in telling for mark in self._shown(position)}
        return marks.pop() if len(marks) == 1 else None

    def of_column(self, position: int) -> str | None:
        if self.given is None and position not in self._found:
            if marks := self._shown(position):
                self._found[position] = marks.pop() if len(marks) == 1 else None
            else:
                self._found[position] = self.of_table or self._customary(position)
        return self.given or self._found[position]

    def _texts(self, position: int) -> set[str]:
        cells = (at(line.cells, position) for line in self.columns.sheet.lines)
        return {cell for cell in cells if isinstance(cell, str) and not cell.isdigit()}

    def _shown(self, position: int) -> set[str]:
        texts = self._texts(position)
        others = [text for text in texts if not PLAIN.fullmatch(text)]
        plain = {"."} if len(others) < len(texts) else set()
        return plain | evident_marks(map(scan, others))

    def _customary(self, position: int) -> str | None:
        """Those who write `hours`, or put commas between cells, seldom have decimal commas."""
        grouped = sorted(text for text in self._texts(position) if "," in text and scan(text))
        commas = self.columns.sheet.delimiter == ","
        english = r"(?i)(hour|hr|year|yr|lb)s\.?$" + r"|\d ?h$" * commas
        if (commas or grouped) and all(re.search(english, text) for text in grouped):
            return "."
        if len(grouped) < 3 or not commas:
            return None
        self.columns.sheet.doubt(
            f"In the column {self.columns.title(position)!r}, the comma of {grouped[0]!r} was "
            "taken to set off thousands. Confirm it with --decimal . or change it with --decimal ,"
        )
        return "."
