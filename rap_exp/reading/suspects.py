"""Doubts about what was not used: columns that look as if they change the model."""

import re
from typing import NamedTuple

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
_WORDED = ("k", "duty")  # whose cells may be words
_ALIKE = dict.fromkeys(("mttr", "repair_rate"), ("mttr", "repair_rate"))
_OF_COUNTS = {"spare", "standby", "redundant", "redundancy", "backup", "parallel", "series", "hft"}
_OF_REPAIR = {"repair", "outage", "down", "downtime", "mtr", "mttrs", "turnaround", "fix"}
_STRUCTURAL = {"parent", "depends", "parallel", "series", "architecture", "configuration"}
_STRUCTURAL |= {"distribution", "redundant", "redundancy", "backup"}


class _Suspicion(NamedTuple):
    why: str
    meaning: str = ""  # that the column may have
    strong: bool = False  # so likely to change the answer that it is a question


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
        found = _by_cells(columns, position, texts) or _by_header(figures, position, texts, groups)
        if found is None:
            continue
        title, use = repr(columns.title(position)), ""
        if found.meaning:
            use = f"To use it: {columns.option(position, found.meaning)}. "
        opening = f"The column {title} was not used, though"
        if found.strong:
            opening = f"{columns.sheet.source}: the column {title} is not understood, and"
        text = f"{opening} {found.why}. {use}If it is only a note: {aside}"
        idle = found.meaning if found.meaning in ("capacity", "availability") else ""
        columns.doubt(position, text, found.strong, idle)


def _by_cells(columns: Columns, position: int, texts: list[str]) -> _Suspicion | None:
    words = [text for text in dict.fromkeys(texts) if not is_nothing(text) and not is_number(text)]
    if withdrawn := next(filter(_WITHDRAWN.fullmatch, words), None):
        return _Suspicion(f"it marks a part as {withdrawn!r}")
    said = {word: found for word in words[:100] if (found := strategy(word))}
    every = len(said) == len(words) and not columns.headings[position].has(vocabulary.HARMLESS)
    voted = next((word for word in said if said[word].vote and "/" not in word), None)
    if voted and not columns.of("k"):
        return _Suspicion(f"it holds votes, such as {voted}", "k", every)
    if columns.of("redundancy"):
        return None
    if any(found.redundancy in ("cold", "warm") for found in said.values()):
        return _Suspicion("it names kinds of redundancy", "redundancy", every)
    return _Suspicion("it marks parts as standby") if "standby" in map(loosely, words) else None


def _by_header(
    figures: Figures, position: int, texts: list[str], groups: Groups
) -> _Suspicion | None:
    columns = figures.columns
    heading, numeric = columns.headings[position], columns.is_numeric(position)
    meaning = columns.dropped.get(position) or near_miss(heading)
    meaning = {"shape": "weibull_shape", "scale": "weibull_scale"}.get(meaning, meaning)
    answers = {loosely(text) for text in texts if not is_nothing(text)}
    flags = not numeric and answers <= _YES | _NO
    if flags and heading.has(_SELECTING):
        return None if answers <= _YES and all(texts) else _Suspicion("it leaves some parts out")
    counts = _counts_for_each(texts, groups) if position else []
    if meaning and MEANINGS[meaning].kind != "name":
        if not (numeric or flags or meaning in _WORDED) or _repeats(columns, position, meaning):
            return None
        meaning = "k" if counts and MEANINGS[meaning].kind == "share" else meaning
        lacking = not columns.of(*_ALIKE.get(meaning, (meaning,)))
        strong = lacking and meaning in ("k", "max_units", "redundancy", *_ALIKE)
        return _Suspicion(f"it looks like {meaning}", meaning * (numeric and lacking), strong)
    if heading.has(vocabulary.HARMLESS - {"number"}) or heading.words == ("number",):
        return None
    unit = figures.unit(position)[0] if numeric else None
    timed = unit is not None and unit.dimension == TIME
    if numeric and heading.has(_OF_REPAIR) and not columns.of(*_ALIKE["mttr"]):
        return _Suspicion(
            "it may be a repair time", "mttr", timed or heading.has(("time", "mttrs"))
        )
    if counts and not heading.has(_OF_COUNTS) and (unit is None or not unit.dimension):
        limit = heading.has(("max", "limit", "bound", "slot", "cap")) or min(counts) > 2
        meaning = "max_units" if limit else "k"
        # Numbers that differ throughout may only number the subsystems.
        telling = (
            len(texts) - len(groups) > 1 and len(set(counts)) < len(counts) and max(counts) <= 8
        )
        strong = (
            telling or heading.has(("max", "limit", "bound", "slot", "min", "working"))
        ) and not columns.of(meaning)
        return _Suspicion("it gives each subsystem one whole number", meaning, strong)
    if heading.has(vocabulary.SUSPECT if numeric or flags else _STRUCTURAL):
        return _Suspicion("its name suggests that it bears on reliability")
    if unit is not None and unit.dimension in (TIME, RATE):
        return _Suspicion("it holds times or rates", "mttr" * timed)
    return None


def _repeats(columns: Columns, position: int, meaning: str) -> bool:
    """Whether a column only says again what the one with this meaning says."""

    def said(cell: Cell) -> object:
        found = strategy(cell) if isinstance(cell, str) else None
        return str(found.vote.needed) if found and found.vote else as_text(cell)

    return any(
        all(said(at(x.cells, position)) == said(at(x.cells, used)) for x in columns.sheet.lines)
        for used in columns.of(meaning)
    )


def _counts_for_each(texts: list[str], groups: Groups) -> list[int]:
    """Each subsystem's one number, if a column is like k. Where each has one part, few will do."""
    several = len(texts) - len(groups) > 1
    counts: list[int] = []
    for rows in groups.values():
        own = {texts[index] for index in rows.values() if not is_nothing(texts[index])}
        if len(own) > 1 or not all(text.isdecimal() and len(text) < 4 for text in own):
            return []
        counts += map(int, own)
    numbering = not several and len(groups) > 1 and counts == sorted(set(counts))
    within = min(counts) > 0 and 1 < max(counts) <= (MAX_UNITS if several else 4)
    return counts if within and not numbering else []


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
