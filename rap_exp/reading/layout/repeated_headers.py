"""Finds headers that repeat: tables side by side, or the papers' one row per subsystem."""

import re
from typing import NamedTuple

from rap_exp.parts.parts_table import column_key
from rap_exp.reading.layout.headers import HeaderInterpreter
from rap_exp.reading.table_layout import Certainty
from rap_exp.reading.vocabulary import FAILURE_MEANINGS

_CHOICE_WORD = (
    r"(?:(?:option|choice|alt(?:ernative)?|type|vendor|supplier|model|component|part)[ _.]?)"
)
_TAGGED = (
    re.compile(
        rf"(?P<stem>.*?[^\W\d_]\)?)(?:[ _.]*\(?(?P<tag>{_CHOICE_WORD}?\d\d?)\)?"
        rf"|[ _]+\(?(?P<letter>{_CHOICE_WORD}?(?-i:[A-H]))\)?)(?P<unit> ?[(\[].*)?",
        re.IGNORECASE,
    ),
    re.compile(
        rf"(?:(?P<tag>{_CHOICE_WORD}\d\d?)|(?P<letter>{_CHOICE_WORD}?(?-i:[A-H])))"
        r"[ _:-]+(?P<stem>.+)(?P<unit>)",
        re.IGNORECASE,
    ),
)


class ColumnSlice(NamedTuple):
    """Some of a table's columns, as a table of their own."""

    positions: list[int]
    titles: list[str]
    unshared: tuple[int, ...] = ()  # the positions of the columns that are in no other slice
    name: str = ""  # the name of its parts, if no column names them
    first: bool = True  # whether it keeps the rows that have one cell, such as headings


def repeated_slices(
    titles: list[str], groups: list[str], interpreter: HeaderInterpreter, asked: bool
) -> list[ColumnSlice]:
    """Return the groups of columns that repeat, or none if the table is an ordinary one.

    `groups` has the label above each title. `asked` says that the user gave `--arrangement
    repeated`, so that less evidence is needed.
    """
    return _side_by_side(titles, interpreter) or _choice_slices(titles, groups, interpreter, asked)


def _side_by_side(titles: list[str], interpreter: HeaderInterpreter) -> list[ColumnSlice]:
    """Return a slice for each of several whole tables side by side, or else none.

    Each must start with the same column of names, and have failure data.
    """
    keys = [column_key(title) for title in titles]
    first = next((key for key in keys if key), "")
    starts = [position for position, key in enumerate(keys) if key == first]
    spans = [range(a, b) for a, b in zip(starts, [*starts[1:], len(keys)], strict=True)]
    if len(spans) < 2 or interpreter(titles[starts[0]]).kind != "name":
        return []
    if not all(
        any(interpreter(titles[p]).meaning in FAILURE_MEANINGS for p in span) for span in spans
    ):
        return []
    return [ColumnSlice([*span], [titles[p] for p in span], tuple(span)) for span in spans]


def _choice_slices(
    titles: list[str], groups: list[str], interpreter: HeaderInterpreter, asked: bool
) -> list[ColumnSlice]:
    """Return a slice for each choice of part in headers like `R 1, Cost 1, R 2, Cost 2`.

    Each slice also has the columns that do not repeat. The result is empty for any other table.
    """
    stems = [_split_tag(title, interpreter) for title in titles]
    copies: dict[str, list[int]] = {}
    for position, (stem, _) in enumerate(stems):
        given = interpreter(titles[position], position).certainty is Certainty.GIVEN
        if stem and (asked or not given):
            copies.setdefault(column_key(stem), []).append(position)
    parsed_headers = {key: interpreter(stems[places[0]][0]) for key, places in copies.items()}
    failure_keys = [
        key for key, parsed in parsed_headers.items() if parsed.meaning in FAILURE_MEANINGS
    ]
    failure_key = min(
        failure_keys,
        key=lambda key: (parsed_headers[key].certainty == Certainty.POSSIBLE, -len(copies[key])),
        default="",
    )
    count = len(copies.get(failure_key, ()))
    repeated = [key for key, places in copies.items() if len(places) == count]
    name_repeats = {
        key in repeated
        for key, h in parsed_headers.items()
        if h.meaning == "component" and h.certainty < Certainty.POSSIBLE
    }
    subsystem = any(parsed.meaning in ("subsystem", "group") for parsed in parsed_headers.values())
    # If only the failure data repeats, it may be given twice for one part, unless its columns are
    # numbered from 1.
    numbered = [stems[p][1] for p in copies.get(failure_key, ())][:2] == ["1", "2"]
    alone = not asked and len(repeated) < 2 and not (numbered and len(copies) == 2)
    if count < 2 or alone or (False in name_repeats and subsystem):
        return []
    shared = [p for p in range(len(titles)) if not any(p in copies[key] for key in repeated)]
    labels = [(groups[p] if p < len(groups) else "") or stems[p][1] for p in copies[failure_key]]
    if "" in labels or len(set(labels)) < count:
        labels = [str(index + 1) for index in range(count)]
    # If no column names the subsystem, the first column is taken to.
    kept = [
        "subsystem"
        if not subsystem and p == 0 and interpreter(titles[p]).meaning in ("", "component")
        else titles[p]
        for p in shared
    ]
    pieces = []
    for index, label in enumerate(labels):
        positions = [copies[key][index] for key in repeated]
        slice_titles = kept + [stems[position][0] for position in positions]
        pieces.append(
            ColumnSlice(
                shared + positions,
                slice_titles,
                tuple(positions),
                "" if True in name_repeats else label,
                not index,
            )
        )
    return pieces


def _split_tag(title: str, interpreter: HeaderInterpreter) -> tuple[str, str]:
    """Split a title into its stem and the tag of a choice: `Cost 2` into `Cost` and `2`."""
    for pattern in _TAGGED if len(title) < 100 else ():
        if match := pattern.fullmatch(title):
            stem = match["stem"] + (match["unit"] or "")
            if (
                interpreter(stem).unit == interpreter(title).unit
                or interpreter(title).unit_text.isdigit()
            ):
                return stem, match["tag"] or match["letter"]
    return title, ""
