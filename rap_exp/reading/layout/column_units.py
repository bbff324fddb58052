"""Infers each column's unit and decimal mark."""

import re
from fractions import Fraction

from rap_exp.errors import InputError
from rap_exp.parts.parts_table import column_key
from rap_exp.parts.units_of_measure import MONEY, ONE, RATE, TIME, Unit, parse_unit, plain_text
from rap_exp.reading import vocabulary
from rap_exp.reading.cells.numbers import (
    PLAIN_NUMBER,
    evident_decimal_marks,
    is_number,
    parse_number,
)
from rap_exp.reading.cells.values import (
    BARE_NUMBER,
    IMPLIED_UNITS,
    conversion_factor,
    is_bare,
    parse_cell_number,
)
from rap_exp.reading.layout.headers import unit_fits
from rap_exp.reading.table_layout import Column, Layout
from rap_exp.reading.vocabulary import NOTE, UNIT

MULTIPLIER = re.compile(
    r"(?i)(?<!\w)[x×] ?(1,?000|10\^-?\d+|1e-?\d+)|\bin (thousands|millions|k[$€£])(?! of h)"
)
_UNIT_IN_PROSE = re.compile(
    r"(?i)\b(?:in|units?:?|are) (?=(.{1,40}))|\b(?=((?:fpmh|fits?\b|per ).{0,40}))"
)
_USUAL_UNITS = {"time": ("h", "years"), "rate": ("1/h", "FIT", "FPMH", "1/yr")}


def infer_units(layout: Layout) -> None:
    """Infer the decimal marks, and take units from the cells where headers give none."""
    measured = [
        column
        for column in layout.columns
        if column.meaning not in (NOTE, UNIT) and (column.is_numeric or column.kind != "name")
    ]
    _infer_decimal_marks(layout, [column for column in measured if column.kind != "word"])
    for column in measured:
        if column.is_numeric and column.kind not in ("name", "word"):
            take_unit_from_cells(layout, column)


def _infer_decimal_marks(layout: Layout, columns: list[Column]) -> None:
    """Set the decimal mark of the table and of each column, where there is evidence for one.

    The mark decides whether `1,250` is a little over one or over a thousand.
    """
    marks_by_column: dict[Column, set[str]] = {}
    english: dict[Column, bool] = {}
    for column in columns if not layout.decimal_given else ():
        texts = {c for row in layout.rows if isinstance(c := row[column], str) and not c.isdigit()}
        others = [text for text in texts if not PLAIN_NUMBER.fullmatch(text) and is_number(text)]
        marks_by_column[column] = evident_decimal_marks(map(parse_number, others))
        marks_by_column[column] |= {"."} if any(map(PLAIN_NUMBER.fullmatch, texts)) else set()
        grouped = [text for text in others if "," in text]
        english[column] = bool(grouped) and all(
            re.search(r"(?i)(hour|hr|year|yr|lb)s\.?$", text) for text in grouped
        )
    marks = {
        mark
        for column, column_marks in marks_by_column.items()
        if _holds_figures(column)
        for mark in column_marks
    }
    if len(marks) == 1:
        layout.decimal = marks.pop()
    for column in columns:
        if column_marks := marks_by_column.get(column):
            column.decimal = column_marks.pop() if len(column_marks) == 1 else None
        else:  # those who write `hours`, or put commas between cells, use decimal points
            customary = english.get(column) or layout.delimiter == ","
            column.decimal = layout.decimal or ("." if customary else None)


def _holds_figures(column: Column) -> bool:
    """Return whether a column holds quantities, and not labels such as the items 1.1 and 1.2."""
    if column.kind:
        return column.kind != "name"
    labels = column.position == 0 or column.has_word(
        vocabulary.IDENTIFIER_WORDS | vocabulary.REMARK_WORDS
    )
    return not labels and all(map(is_number, column.sample))


def take_unit_from_cells(layout: Layout, column: Column) -> None:
    """Give a column whose header has no unit the first unit that its cells show.

    If they show none, the unit that its meaning implies is used, as with FIT.
    """
    if (column.header_unit or ONE).dimension:
        return
    units: dict[Unit, str] = {}
    for row in (row for row in layout.rows if not is_bare(column, row)):
        try:
            written = parse_cell_number(column, row)
        except InputError:
            continue
        if written and written.unit and written.unit.dimension not in ((), MONEY):
            units.setdefault(written.unit, written.unit_text)
    first_unit = next(iter(units.items()), None) or IMPLIED_UNITS.get(column.meaning)
    if first_unit is None:
        return
    if units and column.header_unit is None and column.key == column_key(column.header):
        column.key = column_key(f"{column.header} ({first_unit[1]})")
    column.unit = first_unit[0].times(column.header_unit or ONE)
    column.unit_text = f"{column.unit_text} {first_unit[1]}".strip()
    if len(units) > 1 and column.kind in _USUAL_UNITS:
        column.unit_text = "each row's own unit"


def check_unit(layout: Layout, column: Column) -> bool:
    """Return whether a column's unit is clear, and record a question if it is not."""
    meaning, unit = column.meaning, column.header_unit
    where = f"{layout.source}, column {column.title!r}"
    usual = _USUAL_UNITS.get(column.kind, ("1",))
    units: tuple[str, ...] = ()
    if not unit_fits(meaning, unit):
        summary, units = f"{where}: {meaning} cannot be in {column.unit_text!r}.", usual
    elif meaning.startswith("period") and (unit or ONE).dimension not in (TIME, RATE):
        summary, units = f"{where}: {meaning} needs its period.", ("1 yr", "1000 h")
    elif column.is_given or column.kind not in _USUAL_UNITS:
        return True
    elif unit is not None and (size := _suspect_factor(column)):
        # Over a column of 2.5, `λ x 10⁶` says that λ is 2.5e-6, and `FIT x 1000` that it is 2500.
        summary = f"{where}: are its numbers to be multiplied by {float(size):g}, or divided?"
        per = "/" if column.kind == "rate" else " "
        units = (f"{float(1 / size):g}{per}h", f"{float(size):g}{per}h")
    elif meaning != "mttr" and column.header_unit_text.casefold().rstrip(".") == "min":
        if any(other.header_unit == unit for other in layout.columns_of("mttr")):
            return True
        summary = f"{where}: is that minutes, or a minimum?"
        units = tuple("1/" * (column.kind == "rate") + candidate for candidate in ("h", "minute"))
    elif column.unit is None and _has_unknown_unit(column):
        summary = f"{where}: part of this header is not understood, and may be its unit."
        units = ("", *usual)
    elif column.unit is None and (stated := _unit_in_prose(layout, column)):
        summary = f"{stated[0]} speaks of {stated[1]!r}, but {column.title!r} has no unit."
        units = (stated[1], "")
    if units:
        readings = (
            column.reading(f"If it is in {candidate}", f"{meaning} ({candidate})")
            if candidate
            else column.reading("If it shares the unit of the mission time", meaning)
            for candidate in units
        )
        layout.ask(summary, *readings)
    return not units


def _suspect_factor(column: Column) -> Fraction | None:
    """Return the header's conversion factor if its inverse is more plausible, or else None."""
    size, timed = (
        conversion_factor(BARE_NUMBER, column) or Fraction(1),
        bool((column.header_unit or ONE).dimension),
    )
    if column.kind == "rate":
        return size if size > (3600 if timed else 60) else None
    return size if size < 1 and not timed else None


def _has_unknown_unit(column: Column) -> bool:
    """Return whether the header has unknown words that may be its unit.

    Unknown words at the start only describe the figure, as in `Field MTBF`.
    """
    unknown = column.unknown_words
    return bool(unknown) and column.words[: len(unknown)] != unknown


def _unit_in_prose(layout: Layout, column: Column) -> tuple[str, str] | None:
    """Return the place and text of a unit that a title, footnote or remark gives a column.

    The result is None if none of them names a unit that suits the column.
    """
    notes = [row for row in layout.skipped[:200] if row.is_prose]
    prose = [(row.place, row.text) for row in notes]
    for remarks in (item for item in layout.columns if item.has_word(vocabulary.REMARK_WORDS)):
        texts = ((row.place, row.text_in(remarks)) for row in layout.rows[:200])
        prose += [item for item in texts if re.search(r"(?i)mt[bt]f|rate|λ", item[1])]
    for place, text in prose:
        text = plain_text(text[:500])
        scale = MULTIPLIER.search(text)
        if scale and not re.search(r"(?i)cost|price|[$€£]", text) and parse_unit(scale[0]):
            return place, scale[0]
        for match in _UNIT_IN_PROSE.finditer(text):
            words = re.split(r"[;:()]|[.,](?!\d)", match[1] or match[2])[0].split()
            for phrase in (" ".join(words[:end]) for end in range(len(words), 0, -1)):
                unit = parse_unit(phrase)
                dated = re.match(r"\d+ \w+$", phrase) or len(phrase) < 3 or phrase == "fit"
                if unit and unit.dimension == (RATE if column.kind == "rate" else TIME):
                    if unit.size != 1 and not dated:
                        return place, phrase
                    break
    return None
