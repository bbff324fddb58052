"""Headers that repeat: tables side by side, and the papers' one row for each subsystem."""

import re
from typing import NamedTuple

from rap_exp.parts.parts_table import column_key
from rap_exp.reading.layout.headers import Glossary
from rap_exp.reading.table_layout import Certainty
from rap_exp.reading.vocabulary import LIVES

_WHICH = r"(?:(?:option|choice|alt(?:ernative)?|type|vendor|supplier|model|component|part)[ _.]?)"
_TAGGED = (
    re.compile(
        rf"(?P<stem>.*?[^\W\d_]\)?)(?:[ _.]*\(?(?P<tag>{_WHICH}?\d\d?)\)?"
        rf"|[ _]+\(?(?P<letter>{_WHICH}?(?-i:[A-H]))\)?)(?P<unit> ?[(\[].*)?",
        re.IGNORECASE,
    ),
    re.compile(
        rf"(?:(?P<tag>{_WHICH}\d\d?)|(?P<letter>{_WHICH}?(?-i:[A-H])))"
        r"[ _:-]+(?P<stem>.+)(?P<unit>)",
        re.IGNORECASE,
    ),
)


class Slice(NamedTuple):
    """Some of a table's columns, as a table of their own."""

    positions: list[int]
    titles: list[str]
    own: tuple[int, ...] = ()  # the columns that it shares with no other slice
    name: str = ""  # of its parts, if no column names them
    first: bool = True


def slices(titles: list[str], groups: list[str], glossary: Glossary, asked: bool) -> list[Slice]:
    """The groups of columns that repeat; none if the table is an ordinary one."""
    return _side_by_side(titles, glossary) or _choices(titles, groups, glossary, asked)


def _side_by_side(titles: list[str], glossary: Glossary) -> list[Slice]:
    keys = [column_key(title) for title in titles]
    first = next((key for key in keys if key), "")
    starts = [position for position, key in enumerate(keys) if key == first]
    spans = [range(a, b) for a, b in zip(starts, [*starts[1:], len(keys)], strict=True)]
    if len(spans) < 2 or glossary(titles[starts[0]]).kind != "name":
        return []
    if not all(any(glossary(titles[p]).meaning in LIVES for p in span) for span in spans):
        return []
    return [Slice([*span], [titles[p] for p in span], tuple(span)) for span in spans]


def _choices(titles: list[str], groups: list[str], glossary: Glossary, asked: bool) -> list[Slice]:
    stems = [_untagged(title, glossary) for title in titles]
    copies: dict[str, list[int]] = {}
    for position, (stem, _) in enumerate(stems):
        given = glossary(titles[position], position).certainty is Certainty.GIVEN
        if stem and (asked or not given):
            copies.setdefault(column_key(stem), []).append(position)
    headings = {key: glossary(stems[places[0]][0]) for key, places in copies.items()}
    lives = [key for key, heading in headings.items() if heading.meaning in LIVES]
    life = min(
        lives,
        key=lambda key: (headings[key].certainty == Certainty.POSSIBLE, -len(copies[key])),
        default="",
    )
    count = len(copies.get(life, ()))
    repeated = [key for key, places in copies.items() if len(places) == count]
    named = {
        key in repeated
        for key, h in headings.items()
        if h.meaning == "component" and h.certainty < Certainty.POSSIBLE
    }
    subsystem = any(heading.meaning in ("subsystem", "group") for heading in headings.values())
    # A life that alone repeats may be given twice for one part, unless it is numbered from 1.
    numbered = [stems[p][1] for p in copies.get(life, ())][:2] == ["1", "2"]
    alone = not asked and len(repeated) < 2 and not (numbered and len(copies) == 2)
    if count < 2 or alone or (False in named and subsystem):
        return []
    shared = [p for p in range(len(titles)) if not any(p in copies[key] for key in repeated)]
    labels = [(groups[p] if p < len(groups) else "") or stems[p][1] for p in copies[life]]
    if "" in labels or len(set(labels)) < count:
        labels = [str(index + 1) for index in range(count)]
    # With no other name, the one that a row has is its subsystem's.
    kept = [
        "subsystem"
        if not subsystem and p == 0 and glossary(titles[p]).meaning in ("", "component")
        else titles[p]
        for p in shared
    ]
    pieces = []
    for index, label in enumerate(labels):
        own = [copies[key][index] for key in repeated]
        heads = kept + [stems[position][0] for position in own]
        pieces.append(
            Slice(shared + own, heads, tuple(own), "" if True in named else label, not index)
        )
    return pieces


def _untagged(title: str, glossary: Glossary) -> tuple[str, str]:
    """`Cost 2` as `Cost` and `2`."""
    for pattern in _TAGGED if len(title) < 100 else ():
        if match := pattern.fullmatch(title):
            stem = match["stem"] + (match["unit"] or "")
            if glossary(stem).unit == glossary(title).unit or glossary(title).unit_text.isdigit():
                return stem, match["tag"] or match["letter"]
    return title, ""
