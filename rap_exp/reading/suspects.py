"""Doubts about what was not used: columns that look as if they change the model."""

import re

from rap_exp.parts.table import MAX_UNITS, loosely
from rap_exp.parts.units import RATE, TIME
from rap_exp.reading import vocabulary
from rap_exp.reading.columns import Columns, is_nothing
from rap_exp.reading.figures import Figures
from rap_exp.reading.grid import Cell, as_text, at
from rap_exp.reading.headers import DOCUMENTED, GIVEN, NOTE, near_miss
from rap_exp.reading.names import Groups
from rap_exp.reading.numbers import is_number
from rap_exp.reading.sheet import Line
from rap_exp.reading.strategies import strategy
from rap_exp.reading.vocabulary import MEANINGS

_WITHDRAWN = re.compile(
    r"(?i)obsolete|discontinued|do not (use|fit|populate|buy)|not (used|fitted)|deleted|removed"
    r"|withdrawn|rejected|superseded|excluded?|dn[pfi]|eol"
)
_YES, _NO = {"yes", "y", "true", "x", "✓"}, {"no", "n", "false"}
_SELECTING = {"use", "used", "include", "included", "enabled", "selected", "fitted", "required"}
_SELECTING |= {"active", "critical", "mandatory", "essential"}
_STRUCTURAL = {"parent", "depends", "parallel", "series", "architecture", "configuration"}
_STRUCTURAL |= {"distribution", "redundant", "redundancy", "backup"}


def doubt_unused_columns(figures: Figures, lines: list[Line], groups: Groups) -> None:
    columns = figures.columns
    for position, heading in enumerate(columns.headings):
        if position in columns.reasons or heading.rank == GIVEN:
            continue
        aside = columns.option(position, NOTE)
        if heading.meaning:
            if heading.title in columns.sheet.hidden and heading.kind != "name":
                text = f"The column {heading.title!r} is hidden, but was used. To leave it out: "
                columns.sheet.doubt(text + aside)
            continue
        texts = [as_text(at(line.cells, position)) for line in lines]
        if all(map(is_nothing, texts)):
            continue
        _ask_if_split(columns, position, lines, texts)
        why, meaning = _by_cells(columns, position, texts) or _by_header(
            figures, position, texts, groups
        )
        if why:
            use = f"To use it: {columns.option(position, meaning)}. " if meaning else ""
            columns.doubt(
                position,
                f"The column {columns.title(position)!r} was not used, though {why}. {use}"
                f"If it is only a note: {aside}",
                field=meaning if meaning in ("capacity", "availability") else "",
            )


def _by_cells(columns: Columns, position: int, texts: list[str]) -> tuple[str, str] | None:
    """Why a column's words may matter, and the meaning that it may have."""
    words = [text for text in dict.fromkeys(texts) if not is_nothing(text) and not is_number(text)]
    if withdrawn := next(filter(_WITHDRAWN.fullmatch, words), None):
        return f"it marks a part as {withdrawn!r}", ""
    said = {word: found for word in words[:100] if (found := strategy(word))}
    voted = next((word for word in said if said[word].vote and "/" not in word), None)
    if voted and not columns.of("k"):
        return f"it holds votes, such as {voted}", "k"
    if any(found.redundancy in ("cold", "warm") for found in said.values()):
        return "it names kinds of redundancy", "redundancy"
    if "standby" in map(loosely, words) and not columns.of("redundancy"):
        return "it marks parts as standby", ""
    return None


def _by_header(
    figures: Figures, position: int, texts: list[str], groups: Groups
) -> tuple[str, str]:
    """The same from its header and its numbers. The reason is empty if there is none."""
    columns = figures.columns
    heading, numeric = columns.headings[position], columns.is_numeric(position)
    meaning = columns.dropped.get(position) or near_miss(heading)
    meaning = {"shape": "weibull_shape", "scale": "weibull_scale"}.get(meaning, meaning)
    answers = {loosely(text) for text in texts if not is_nothing(text)}
    flags = not numeric and answers <= _YES | _NO
    if flags and heading.has(_SELECTING):
        return "it marks parts as not needed" * (not answers <= _YES or "" in texts), ""
    small = position > 0 and _is_a_count_for_each(texts, groups)
    if meaning and MEANINGS[meaning].kind != "name":
        if not (numeric or flags or meaning in ("k", "duty")) or _repeats(
            columns, position, meaning
        ):
            return "", ""
        meaning = "k" if small and MEANINGS[meaning].kind == "share" else meaning
        return f"it looks like {meaning}", meaning if numeric and not columns.of(meaning) else ""
    if heading.has(vocabulary.HARMLESS - {"number"}) or heading.words == ("number",):
        return "", ""
    if heading.has(vocabulary.SUSPECT if numeric or flags else _STRUCTURAL):
        return "its name suggests that it bears on reliability", ""
    unit, unit_text = figures.unit(position) if numeric else (None, "")
    if unit is not None and unit.dimension in (TIME, RATE):
        return "it holds times or rates", f"mttr ({unit_text})" * (unit.dimension == TIME)
    if small:
        return "it gives each subsystem one whole number, as k and max_units do", "k"
    return "", ""


def _repeats(columns: Columns, position: int, meaning: str) -> bool:
    """Whether a column only says again what the one with this meaning says."""

    def said(cell: Cell) -> object:
        found = strategy(cell) if isinstance(cell, str) else None
        return str(found.vote.needed) if found and found.vote else as_text(cell)

    return any(
        all(said(at(x.cells, position)) == said(at(x.cells, used)) for x in columns.sheet.lines)
        for used in columns.of(meaning)
    )


def _is_a_count_for_each(texts: list[str], groups: Groups) -> bool:
    """With one part in each subsystem any column is so, and then its numbers must be few."""
    counts = {text for text in texts if not is_nothing(text)}
    several = len(texts) - len(groups) > 1
    most = MAX_UNITS if several else 4
    if counts == {"1"} or not all(t.isdecimal() and 0 < int(t[:4]) <= most for t in counts):
        return False
    alike = all(len({texts[i] for i in rows.values()} - {""}) <= 1 for rows in groups.values())
    return alike and (several or len(counts) < max(len(groups), 2))


def _ask_if_split(columns: Columns, position: int, lines: list[Line], texts: list[str]) -> None:
    """`1,200` without quotes fills two cells, and an empty column after it hides that."""
    heading = columns.headings[position]
    if columns.sheet.delimiter != "," or not position or heading.has(vocabulary.RESOURCES):
        return
    if not heading.has(vocabulary.REMARKS) and all(text.isdigit() for text in texts):
        return
    digits = r"\d{1,3}" if heading.has(vocabulary.REMARKS) else r"\d{3}"
    numbers = [(line, text) for line, text in zip(lines, texts, strict=True) if is_number(text)]
    before = [as_text(at(line.cells, position - 1)) for line, _ in numbers]
    grouped = all(re.fullmatch(r"\D{0,3}\d{1,3}", text) for text in before)
    if numbers and grouped and all(re.fullmatch(digits, text) for _, text in numbers):
        line, text = numbers[0]
        columns.doubt(
            position,
            f"{line.place}: is {before[0]},{text} one number, that has spilled into the column "
            f"{columns.title(position)!r}? Put quotes around it. If they are two: "
            + columns.option(position, NOTE),
            question=True,
        )


def doubt_quantities(figures: Figures, lines: list[Line], groups: Groups) -> None:
    """A bill's quantity usually counts units that are all needed, and is no redundancy."""
    columns = figures.columns
    position = columns.first("units")
    if position is None or columns.headings[position].rank <= DOCUMENTED:
        return
    several = len(groups) < len(lines) and all(figures.rough(line, position) for line in lines)
    if columns.of("k", "redundancy") or not (
        several or any((figures.rough(line, position) or 0) > 1 for line in lines)
    ):
        return
    apart = [columns.option(p, NOTE) for p in columns.of("subsystem") if len(groups) < len(lines)]
    columns.sheet.doubt(
        f"The column {columns.title(position)!r} was taken as your present design: redundant "
        "units, of which one in each subsystem must work. If that is right, say so: "
        f"{columns.option(position, 'units')}. If every unit is needed, as in a bill of materials: "
        + " ".join([columns.option(position, "in_series"), *apart]),
        field="quantity",
    )
