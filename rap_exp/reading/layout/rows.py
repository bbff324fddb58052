"""Infers each row's role: a part, a heading, a total or a note."""

import re
from collections import defaultdict

from rap_exp.parts.parts_table import normalise_name
from rap_exp.reading import vocabulary
from rap_exp.reading.cells.numbers import is_number
from rap_exp.reading.cells.words import DITTO_MARKS, DITTO_WORDS, is_blank, is_continuation
from rap_exp.reading.formats.grid import Cell, UncalculatedFormula, as_text
from rap_exp.reading.layout.failure_modes import fill_rates_down
from rap_exp.reading.layout.headers import words_of
from rap_exp.reading.layout.totals import LabelKind, RunningTotals, is_total_of, kind_of_label
from rap_exp.reading.reader_options import ReadPurpose
from rap_exp.reading.table_layout import (
    Column,
    Layout,
    Row,
    RowRole,
    describe_rows,
    keep_rows_reading,
    skip_rows_reading,
)
from rap_exp.reading.vocabulary import FAILURE_MEANINGS, NOTE, RESOURCE

_COMMENTED = re.compile(r"(#+|//|--|;) ?(?!N/A|[A-Z/0]+[!?])(?=[^\W\d])")
_PAPERWORK_WORDS = {"date", "prepared", "checked", "approved", "revision", "rev", "page", "version"}
_PAPERWORK_WORDS |= {
    "valid",
    "validity",
    "terms",
    "payment",
    "warranty",
    "issue",
    "issued",
    "phone",
}
_SETTING_WORDS = {"factor", "mission", "budget", "target", "goal", "margin", "limit", "assumed"}
CHARGE, _BELOW = "a tax or a charge", "below the table"  # reasons for leaving a row out
_TOTALS, _ORDINARY = {LabelKind.TOTAL, LabelKind.NAMED_TOTAL}, {LabelKind.PART, LabelKind.CHARGE}


def infer_row_roles(layout: Layout, purpose: ReadPurpose) -> None:
    """Give each row its role, and warn of doubtful rows that were left out or kept."""
    _replace_dittos(layout)
    fill_rates_down(layout)
    _exclude_comments(layout.rows)
    classifier = _RowClassifier(layout, purpose)
    classifier.classify()
    left_out: dict[str, list[Row]] = defaultdict(list)
    for row in layout.skipped:
        taken_out = row.role is RowRole.EXCLUDED and len(row.filled) > 1
        above = row in layout.outside and classifier.looks_like_a_part(row)
        if not row.is_given and (taken_out or above or row in classifier.unsure):
            left_out[row.reason].append(row)
    for reason, rows in left_out.items():
        usable = [
            row for row in rows if classifier.has_failure_data(row) and row not in layout.outside
        ]
        layout.warn(
            f"Left out as {reason}: {describe_rows(rows)}.",
            skip_rows_reading("If that is right", rows),
            *[keep_rows_reading("To read as parts", usable)] * bool(usable),
        )
    if rows := classifier.like_totals:
        layout.warn(
            f"Read as a part, though it looks like a total: {describe_rows(rows)}.",
            keep_rows_reading("If that is right", rows),
            skip_rows_reading("If it is a total", rows),
        )


def _replace_dittos(layout: Layout) -> None:
    """Replace each ditto mark with the cell above.

    In a column of figures, a word such as `same` is a ditto too.
    """
    for column in layout.columns:
        marks = (
            DITTO_MARKS | DITTO_WORDS - {"n/a"} if column.kind not in ("", "name") else DITTO_MARKS
        )
        above: Cell = ""
        for row in layout.rows:
            if isinstance(cell := row[column], str) and cell.casefold() in marks and above != "":
                row.replace(column, above)
            elif cell != "":
                above = cell


def _label_of_names(names: list[str]) -> LabelKind:
    """Return what a row's names say that it is.

    If they disagree, the row is a named total if any name says total, and otherwise a part.
    """
    kinds = set(map(kind_of_label, names))
    if len(kinds) > 1:  # as in `Pump, Subtotal`
        return LabelKind.NAMED_TOTAL if kinds & _TOTALS else LabelKind.PART
    return kinds.pop()


def _exclude_comments(rows: list[Row]) -> None:
    """Leave out the rows that start with a comment marker, unless every row does."""
    marked = [row for row in rows if _COMMENTED.match(as_text(row.filled[0]))]
    for row in marked if len(marked) < len(rows) else ():
        first = next(position for position, cell in enumerate(row.cells) if cell != "")
        row.original, row.cells = row.original or row.cells, list(row.cells)
        row.cells[first] = _COMMENTED.sub("", as_text(row.cells[first]), count=1)
        if row.role is RowRole.PART and not row.is_given:
            row.leave_out(RowRole.EXCLUDED, "commented out")


class _RowClassifier:
    """A classifier that gives each row its role, by comparing it with the parts above it."""

    def __init__(self, layout: Layout, purpose: ReadPurpose) -> None:
        self.layout, self.is_design, columns = layout, purpose.is_design, layout.columns
        self.amounts = [
            column
            for column in columns
            if column.is_numeric and column.kind not in ("name", "word") and column.meaning != NOTE
            if column.kind
            or column.has_word(vocabulary.RESOURCE_WORDS)
            or not _identifies_rows(column)
        ]
        # Every part has a number in one of these columns.
        required = (
            layout.columns_of("units")
            if self.is_design
            else layout.columns_of(*FAILURE_MEANINGS, "cost_factor")
        )
        self.required_columns = required or self.amounts
        texts = [column for column in columns if not column.is_numeric and column.sample]
        self.names = layout.columns_of("subsystem", "group", "component", "from", "to") or texts[:1]
        self.subsystem, self.count = layout.column_of("subsystem"), layout.column_of("units")
        self.all_rows = layout.rows
        self.rows = [row for row in layout.rows if row.role is RowRole.PART]
        # `starts` has the index in `totals.rows` at which each run that may be totalled began.
        self.totals, self.starts = RunningTotals(), {"table": 0}
        self.unsure: set[Row] = set()  # left out, though they have figures that do not add up
        self.like_totals: list[Row] = []  # kept as parts, though they look like totals

    def has_failure_data(self, row: Row) -> bool:
        """Return whether the row has a number in a column that every part must fill.

        Those are the columns of failure data, or in a design the column of units.
        """
        if not self.required_columns:
            return len(row.filled) > 1
        return any(map(is_number, map(row.__getitem__, self.required_columns)))

    def looks_like_a_part(self, row: Row) -> bool:
        """Return whether the row has all the numbers of a part, and is not a labelled value."""
        figures = [column for column in self.amounts if is_number(row[column])]
        return (
            self.has_failure_data(row)
            and len(figures) == len(self.amounts)
            and not _is_labelled_value(row)
        )

    def _names_of(self, row: Row) -> list[str]:
        """Return the row's filled cells in the columns that name things."""
        cells = map(row.__getitem__, self.names)
        return [
            as_text(c) for c in cells if not (is_blank(c) or isinstance(c, UncalculatedFormula))
        ]

    def _label(self, row: Row) -> LabelKind:
        """Return what the row's names say that it is, or else what all its text says."""
        if (names := self._names_of(row)) and self.has_failure_data(row):
            return _label_of_names(names)
        names = [as_text(cell) for cell in row.filled if not is_number(cell)]
        return kind_of_label(" ".join(names)[:200])

    def classify(self) -> None:
        """Give each row its role, from top to bottom, except where the user chose one."""
        end = self._end_of_parts()
        leading = self.subsystem or min(self.names, key=lambda c: c.position, default=None)
        subsystem = ""
        for index, row in enumerate(self.rows):
            if row.after_gap:
                self.starts["section"] = len(self.totals.rows)
            if row.is_given:
                pass
            elif index >= end and self.totals.rows and self._is_result(row):
                self._judge_result(row)
            elif self.has_failure_data(row):
                self._judge_row_with_data(row, index, end)
            else:
                self._judge_row_without_data(row, index, end)
            if row.role in (RowRole.TOTAL, RowRole.HEADING):
                self.starts[row.role] = len(self.totals.rows)
            elif row.role is RowRole.PART:
                name = row.text_in(leading) if leading else ""
                if name != subsystem and not is_continuation(name):
                    subsystem, self.starts["subsystem"] = name, len(self.totals.rows)
                self.totals.rows.append(row)

    def _end_of_parts(self) -> int:
        """Return the index after the last row that has failure data and an ordinary name."""
        rows, end = self.rows, len(self.rows)
        gaps = [index for index, row in enumerate(rows) if row.after_gap]
        if gaps and self._is_another_table(rows[gaps[-1] :]):
            end = gaps[-1]
        while end and not rows[end - 1].is_given:
            row = rows[end - 1]
            setting = _is_labelled_value(row) and bool(gaps) and end > gaps[-1]
            if self.has_failure_data(row) and self._label(row) in _ORDINARY and not setting:
                break
            end -= 1
        return end

    def _is_another_table(self, block: list[Row]) -> bool:
        """Return whether the rows after a gap have a header of their own, and fewer columns."""
        header, *rest = block[1:] if len(block) > 1 and len(block[0].filled) == 1 else block
        worded = len(header.filled) > 1 and not any(map(is_number, header.filled))
        narrower = all(len(row.cells) <= len(header.cells) for row in rest)
        narrower &= len(header.cells) < max(c.position for c in self.amounts or self.names) + 1
        return worded and bool(rest) and narrower and not any(row.is_given for row in block)

    def _rows_totalled(
        self, row: Row, columns: list[Column], totals: RunningTotals | None = None
    ) -> int:
        """Return the most rows that this row totals in all these columns, or 0 for none.

        The rows are those of `totals` if it is given. Otherwise they are the parts above, since the
        start of the table, section or subsystem, or since the last total or heading.
        """
        starts = [0] if totals else sorted(set(self.starts.values()))
        totals = totals or self.totals
        for start in starts if columns else ():
            if all(
                totals.is_total(row, column, start)
                or (self.count and totals.is_total(row, column, start, self.count))
                for column in columns
            ):
                return len(totals.rows) - start
        return 0

    def _is_result(self, row: Row) -> bool:
        """Return whether the row has a number and a label such as `System MTBF`."""
        return kind_of_label(row.words[:200]) is LabelKind.RESULT and any(
            map(is_number, row.filled)
        )

    def _judge_result(self, row: Row) -> None:
        """Leave out a row below the parts that gives a result, such as the system's MTBF."""
        adds_up = any(
            self._rows_totalled(row, [column]) > 1
            or self.totals.is_inverse_total(row, column, self.count)
            for column in self.required_columns
        )
        self._leave_out(row, RowRole.TOTAL, "a result", sure=adds_up and len(row.words.split()) > 1)

    def _judge_row_with_data(self, row: Row, index: int, end: int) -> None:
        """Decide whether a row with failure data is a part, a total, a statistic or a note.

        `index` is the row's index, and `end` is the index after the last ordinary part.
        """
        names, is_closing = self._names_of(row), index >= end
        label = _label_of_names(names) if names else self._label(row)
        if len(set(names)) > 1 and label is LabelKind.PART and not is_closing:
            return
        filled_columns = [column for column in self.required_columns if is_number(row[column])][:1]
        below = RunningTotals(self.rows[1:end]) if index == 0 else None  # a total may come first
        span = self._rows_totalled(row, filled_columns, below)
        # A part named Sum may equal the one row above it by coincidence.
        if label in _TOTALS and span > (len(" ".join(names).split()) == 1):
            above = [*self.layout.outside[:20], *self.rows[max(index - span - 1, 0) : index][:2]]
            is_plain = label is LabelKind.TOTAL or is_total_of(
                " ".join(names), " ".join(r.words for r in above)
            )
            self._leave_out(row, RowRole.TOTAL, "a total", sure=is_plain)
        elif label is LabelKind.TOTAL and (span or (is_closing and self.totals.rows)):
            self._leave_out(row, RowRole.TOTAL, "a total" + " that does not add up" * (not span))
        elif label in _TOTALS:
            plain = any(kind_of_label(name) is LabelKind.TOTAL for name in names)
            self.like_totals += [row] * (plain or (is_closing and index > 0))
        elif label is LabelKind.STATISTIC:
            if is_closing and self.totals.is_statistic(row, filled_columns[0]):
                self._leave_out(row, RowRole.TOTAL, "a statistic of the rows above")
        elif is_closing and label in _ORDINARY:
            self._leave_out(row, RowRole.NOTE, _BELOW)
        elif label is LabelKind.WHOLE and is_closing and span < 2 <= len(self.totals.rows):
            self.like_totals.append(row)
        elif span > 1:
            self._judge_by_figures(row, span, below, label is LabelKind.WHOLE, index >= end - 1)

    def _judge_by_figures(
        self, row: Row, span: int, below: RunningTotals | None, is_whole: bool, is_last: bool
    ) -> None:
        """Decide whether a row that totals `span` rows, without saying so, is a total.

        Failure data often adds up by coincidence, as in 10, 20, 30, so more evidence is needed.
        `below` has the rows under a first row, and `is_whole` says that the label is like `System`.
        """
        figures = [column for column in self.amounts if is_number(row[column])]
        summed = [c for c in figures if c in self.required_columns or c.meaning in ("", RESOURCE)]
        digits = len(re.sub(r"\D", "", row.text_in(summed[0])).strip("0")) if summed else 0
        unnamed = bool(self.names) and not self._names_of(row)
        all_agree = self._rows_totalled(row, summed, below) > 1
        if is_whole or (all_agree and (unnamed or (is_last and span > 2 and len(summed) > 1))):
            self._leave_out(row, RowRole.TOTAL, "a total")
        elif all_agree and digits + len(summed) + 2 * is_last + 3 * (span > 2) > 6:
            self.like_totals.append(row)

    def _judge_row_without_data(self, row: Row, index: int, end: int) -> None:
        """Decide whether a row with no failure data is a total, a note, a heading or a part.

        A row that stays a part is asked about later, since its failure data is missing.
        """
        label, names = self._label(row), self._names_of(row)
        figures = [column for column in self.amounts if is_number(row[column])]
        has_numbers = bool(figures) if index < end else any(map(is_number, row.filled))
        has_placeholder = len(row.filled) > 1 and any(
            row[column] != "" for column in self.required_columns
        )
        if self.is_design and names and label is not LabelKind.TOTAL:
            return  # a part that the design does not use
        if label not in _ORDINARY and (has_numbers or index >= end):
            adds_up = label in _TOTALS and any(self._rows_totalled(row, [c]) for c in figures)
            if label in _TOTALS and not adds_up and index >= end:  # it may count skipped parts
                above = (r for r in self.all_rows if r.number < row.number)
                counted = RunningTotals(r for r in above if r.role is RowRole.PART or r.is_given)
                adds_up = any(self._rows_totalled(row, [c], counted) for c in figures)
            if adds_up:  # the total accounts for the taxes and charges that it includes
                self.unsure -= {r for r in self.totals.rows if r.role is RowRole.NOTE}
            self._leave_out(
                row, RowRole.TOTAL, "a total", sure=adds_up or self.is_design or not figures
            )
        elif label is LabelKind.CHARGE and figures and not has_placeholder:
            self._leave_out(row, RowRole.NOTE, CHARGE)
            self.totals.rows.append(row)
        elif (
            figures
            and not has_placeholder
            and max(self._rows_totalled(row, [c]) for c in figures) > 1
        ):
            self._leave_out(row, RowRole.TOTAL, "a total")
        elif index >= end and self._is_footer(row, index, has_placeholder):
            paperwork = bool(_PAPERWORK_WORDS & {*words_of(row.label)})
            self._leave_out(row, RowRole.NOTE, _BELOW, sure=paperwork or not has_numbers)
        elif not names and not has_placeholder:
            self._leave_out(row, RowRole.NOTE, "a remark", sure=not figures)
        elif not (figures or has_placeholder) and self._is_heading(row, index):
            row.leave_out(RowRole.HEADING, "a heading")

    def _leave_out(self, row: Row, role: RowRole, reason: str, sure: bool = False) -> None:
        """Leave a row out, and list it for a caution unless the decision is `sure`."""
        row.leave_out(role, reason)
        if not sure:
            self.unsure.add(row)

    def _is_footer(self, row: Row, index: int, has_placeholder: bool) -> bool:
        """Return whether a row below the parts is a footer, and not a part that lacks data.

        Directly below the parts, a name or a row as wide as theirs is taken for a part.
        `has_placeholder` says that the row has text where its failure data belongs.
        """
        first = as_text(row.filled[0])
        if has_placeholder and any(is_number(row[column]) for column in self.amounts):
            return _is_labelled_value(row)
        set_apart = row.after_gap or (index > 0 and self.rows[index - 1].role is not RowRole.PART)
        prose = len(first.split()) > 3 or ":" in first or first[0] in "*(†" or row.is_banner
        prose &= not any(is_number(row[column]) for column in self.amounts)
        return set_apart or prose or _is_labelled_value(row) or not self._names_of(row)

    def _is_heading(self, row: Row, index: int) -> bool:
        """Return whether the row is a lone name that is styled or placed as a section heading."""
        texts = [as_text(cell) for cell in row.filled if not is_number(cell)]
        if len(texts) != 1 or index + 1 == len(self.rows):
            return False
        if self.subsystem and row[self.subsystem] != "":
            below = self.rows[index + 1].text_in(self.subsystem)
            if not below or normalise_name(below) == normalise_name(texts[0]):
                return True
        styled = row.is_banner or row.after_gap or texts[0].endswith(":") or texts[0].isupper()
        sections = [r for r in self.rows[:200] if len(r.filled) == len(row.filled)]
        sectioned = self.rows[0] in sections and (len(sections) > 1 or len(self.names) > 1)
        return styled or sectioned or len(texts[0].split()) > 5


def _identifies_rows(column: Column) -> bool:
    """Return whether the column is the first, or has a header such as `Item` or `ID`."""
    return column.position == 0 or column.has_word(vocabulary.IDENTIFIER_WORDS)


def _is_labelled_value(row: Row) -> bool:
    """Return whether the row is a label with a value, such as `Safety factor =, 1.5`."""
    first = as_text(row.filled[0])
    worded = (_SETTING_WORDS | _PAPERWORK_WORDS) & {*words_of(first[:100])}
    return first.endswith((":", "=")) or (bool(worded) and len(row.filled) <= 3)
