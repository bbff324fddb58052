"""What titles, footnotes, names and notes say in words, and no column does."""

import re
from itertools import islice

from rap_exp.errors import InputError
from rap_exp.parts.units import RATE, TIME, parse_unit, plain_text
from rap_exp.reading import vocabulary
from rap_exp.reading.columns import Columns
from rap_exp.reading.figures import Figures
from rap_exp.reading.grid import at
from rap_exp.reading.headers import GIVEN
from rap_exp.reading.sheet import Line

_UNIT_IN_PROSE = re.compile(
    r"(?i)\b(?:in|units?:?|are) (?=(.{1,40}))|\b(?=((?:fpmh|fits?\b|per ).{0,40}))"
)
_COUNTS = re.compile(
    r"(?i)\b\d+oo\d+\b|\b\d+[ -]out[ -]of[ -]\d+\b|\b\d+ of \d+ (must|need|req)\w*|\bN ?\+ ?\d\b"
    r"|\b(cold|warm) (standby|spare)|^\d+ ?[x×] (?=[a-z]{3})|\([x×] ?\d+\)"
)
_TAKEN_OUT = re.compile(r"(?i)\b(obsolete|discontinued|do not use|superseded|withdrawn)\b")
_MULTIPLIER = re.compile(
    r"(?i)(?<!\w)[x×] ?(1,?000|10\^-?\d+|1e-?\d+)|\bin (thousands|millions|k[$€£])(?! of h)"
)
_OF_PARTS = ("a total", "hidden", "struck out", "commented out")


def doubt_prose(columns: Columns, lines: list[Line]) -> None:
    """Names, notes and titles can say what no column does: `Pump (2oo3)`, `all values x1000`."""
    sheet = columns.sheet
    worded = [
        position
        for position, heading in enumerate(columns.headings)
        if heading.kind == "name" or (not heading.meaning and heading.has(vocabulary.REMARKS))
    ]
    texts = {str(at(line.cells, position)): line for position in worded for line in lines}
    around = {line.text: line for line, why in sheet.unused if why.endswith(("header", "table"))}
    counted = columns.of("k", "redundancy", "units", "in_series")
    for pattern, among, advice in (
        (
            _COUNTS,
            {} if counted else texts | around,
            "Give it in a column: k, redundancy or units.",
        ),
        (_TAKEN_OUT, texts, "To leave the part out, delete its row."),
        (_MULTIPLIER, around, "Put it in the header, as in Cost (k$) or MTBF (1000 h)."),
    ):
        found = ((match, line) for text, line in among.items() if (match := pattern.search(text)))
        for match, line in islice(found, 1):
            sheet.doubt(f"Row {line.number} says {match[0]!r}, which was not acted on. {advice}")


def ask_about_stated_units(figures: Figures) -> None:
    """A title or a footnote may give the unit that a header lacks: `All rates in FPMH`."""
    columns = figures.columns
    prose = [(line, line.text) for line, why in columns.sheet.unused[:200] if why not in _OF_PARTS]
    for position in (p for p, h in enumerate(columns.headings) if h.has(vocabulary.REMARKS)):
        remarks = ((line, str(at(line.cells, position))) for line in columns.sheet.lines[:200])
        prose += [remark for remark in remarks if re.search(r"(?i)mt[bt]f|rate|λ", remark[1])]
    for position, heading in enumerate(columns.headings):
        if (
            heading.kind not in ("time", "rate")
            or heading.rank == GIVEN
            or figures.unit(position)[0]
        ):
            continue
        for line, text in prose:
            if words := _unit_in(text, RATE if heading.kind == "rate" else TIME):
                stated = columns.option(position, f"{heading.meaning} ({words})")
                raise InputError(
                    f"{line.place} speaks of {words!r}, but the column {heading.title!r} has no "
                    f"unit. If that is its unit: {stated}. "
                    f"If not: {columns.option(position, heading.meaning)}"
                )


def _unit_in(text: str, dimension: object) -> str:
    """A unit other than hours that a sentence names, or a multiplier that is not for money."""
    scale = _MULTIPLIER.search(plain_text(text[:500]))
    if scale and not re.search(r"(?i)cost|price|[$€£]", text) and parse_unit(scale[0]):
        return scale[0]
    for match in _UNIT_IN_PROSE.finditer(plain_text(text[:500])):
        words = re.split(r"[;:()]|[.,](?!\d)", match[1] or match[2])[0].split()
        for end in range(len(words), 0, -1):
            unit = parse_unit(phrase := " ".join(words[:end]))
            dated = re.match(r"\d+ \w+$", phrase) or len(phrase) < 3 or phrase == "fit"
            if unit is not None and unit.dimension == dimension and not dated:
                if unit.size != 1:
                    return phrase
                break
    return ""
