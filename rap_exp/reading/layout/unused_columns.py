"""Warns of unused columns and remarks that look as if they should change the answer."""

import re
from collections import defaultdict
from itertools import islice
from statistics import median

from rap_exp.parts.ambiguity import Reading
from rap_exp.parts.parts_table import MAX_UNITS, normalise_name
from rap_exp.parts.units_of_measure import ONE, TIME
from rap_exp.reading import vocabulary
from rap_exp.reading.cells.numbers import is_number
from rap_exp.reading.cells.redundancy import parse_redundancy
from rap_exp.reading.cells.words import as_boolean, is_blank
from rap_exp.reading.layout.column_units import MULTIPLIER
from rap_exp.reading.layout.headers import misspelt_meaning
from rap_exp.reading.table_layout import Column, Layout, Row, describe_rows, skip_rows_reading
from rap_exp.reading.vocabulary import MEANINGS, RATE_MEANINGS, REPAIR_MEANINGS

_WITHDRAWN = r"obsolete|discontinued|do not (use|fit|populate|buy)|superseded|withdrawn"
_WITHDRAWN_CELL = re.compile(
    rf"(?i){_WITHDRAWN}|not (used|fitted)|deleted|removed|rejected|dn[pfi]"
)
_WITHDRAWN_IN_PROSE = re.compile(rf"(?i)\b({_WITHDRAWN})\b")
_COUNT_IN_PROSE = re.compile(
    r"(?i)\b\d+oo\d+\b|\b\d+[ -]out[ -]of[ -]\d+\b|\b\d+ of \d+ (must|need|req)\w*|\bN ?\+ ?\d\b"
    r"|\b(cold|warm|hot) (standby|spare)|\bduty ?/ ?standby|\([x×] ?\d+\)|\bredundant (pair|set)"
)
_REDUNDANCY_IN_PROSE = re.compile(
    rf"{_COUNT_IN_PROSE.pattern}|(?<!non-)(?<!no )(?<!not )\b(stand-?by|redundant|in parallel)\b"
    r"|\b(only one|any one|either one|one unit per"
    r"|one of (the )?(two|three|each)|is (sufficient|enough))\b"
)
_NO_EFFECT = re.compile(r"(?i)none|no (effect|impact)\b.*")
_SELECTION_WORDS = {
    "use",
    "used",
    "include",
    "included",
    "enabled",
    "selected",
    "fitted",
    "required",
}
_SELECTION_WORDS |= {"active", "critical", "mandatory", "essential"}
_REPAIR_HEADER = re.compile(
    r"(?i)r[eéi]par|repair|instandsetz|outage|down|turnaround|\bout\b|mtt?r|修"
    r"|restor|recover|\bfix\b|to replace|replacement time"
)
_COUNT_HEADER = re.compile(
    r"(?i)anzahl|benöt|menge|stück|nombre|cantidad|quantit|requis|necess|aantal|ilość|数量|必要"
    r"|\b(max|min|limit|bound|cap|working|required)\b"
)
_FACTOR_WORDS = {"factor", "multiplier", "pi", "π", "derating", "πe", "πq", "πt", "πs"}
_STRUCTURE_WORDS = {"parent", "depends", "parallel", "redundant", "redundancy", "backup", "standby"}
# Quantities that bear on reliability in ways that are not modelled, or not in this form.
_RELIABILITY_WORDS = {
    "proof",
    "coverage",
    "dangerous",
    "du",
    "sff",
    "pfd",
    "hft",
    "spare",
    "mission",
}
_RELIABILITY_WORDS |= {"wearout", "logistic", "lognormal", "weibull", "voting", *_STRUCTURE_WORDS}


def check_unused_columns(layout: Layout) -> None:
    """Warn or ask about each unused column that may matter, and each hidden one that is used."""
    rows = layout.parts
    for column in (c for c in layout.columns if not c.is_given):
        if column.meaning:
            if column.is_hidden and column.kind != "name":
                summary = f"The column {column.title!r} is hidden, but was used."
                layout.warn(summary, column.reading("To use it", column.as_stated), column.as_note)
        elif column.sample and not _check_exclusion_marks(layout, column, rows):
            _check_spilled_numbers(layout, column, rows)
            if suspicion := _suspicion(layout, column, rows):
                _report_unused_column(layout, column, *suspicion)


def _report_unused_column(
    layout: Layout, column: Column, why: str, meanings: list[str], ask: bool
) -> None:
    """Record a question if `ask`, or else a caution, that offers an unused column's meanings."""
    readings = [column.reading(f"If it is {meaning}", meaning) for meaning in meanings]
    topic = meanings[0] if meanings[:1] in (["capacity"], ["availability"]) else ""
    scope = {"column": column.key * column.is_numeric, "topic": topic}
    if ask:
        summary = f"{layout.source}: the column {column.title!r} is not understood, and {why}."
        layout.ask(summary, *readings, column.as_note, **scope)
    else:
        summary = f"The column {column.title!r} was not used, though {why}."
        layout.warn(summary, *readings, column.as_note, taken=len(readings), **scope)


def _check_exclusion_marks(layout: Layout, column: Column, rows: list[Row]) -> bool:
    """Return whether the column marks some parts as not to be used, and warn if it does."""
    if column.is_numeric:
        return False
    selecting = column.has_word(_SELECTION_WORDS) and None not in map(as_boolean, column.sample)
    of_effects = bool(layout.columns_of("failure_mode")) and column.has_word(
        ("effect", "impact", "consequence")
    )
    pattern = _NO_EFFECT if of_effects and not column.has_word(("local",)) else _WITHDRAWN_CELL
    marked = [
        row
        for row in rows
        if (not as_boolean(row[column]) if selecting else pattern.fullmatch(str(row[column])))
    ]
    if is_marking := 0 < len(marked) < len(rows):
        mark = marked[0].text_in(column)
        layout.warn(
            f"The column {column.title!r} marks parts as {mark!r}, but they were used: "
            f"{describe_rows(marked)}.",
            skip_rows_reading("To leave them out", marked),
            column.as_note,
            taken=1,
        )
    return is_marking


def _suspicion(
    layout: Layout, column: Column, rows: list[Row]
) -> tuple[str, list[str], bool] | None:
    """Return why an unused column may matter, its possible meanings, and whether to ask.

    The result is None if the column seems harmless.
    """
    if not column.is_numeric:
        return _suspicion_of_text(layout, column)
    meaning = column.suspected or ("" if column.reason else misspelt_meaning(column))
    counts = _counts_by_subsystem(column, rows)
    is_whole = all(str(cell).removesuffix(".0").isdigit() for cell in column.sample)
    limits_parts = (
        column.has_word(("available",)) and column.has_word(("number", "units")) and is_whole
    )
    if limits_parts and not layout.columns_of("max_per_part"):
        return "it may limit the units of each part", ["max_per_part", "units"], False
    if (
        meaning in MEANINGS
        and MEANINGS[meaning].kind != "name"
        and meaning not in ("shape", "scale")
    ):
        rivals = layout.columns_of(*(REPAIR_MEANINGS if meaning in REPAIR_MEANINGS else [meaning]))
        if any(
            all(_same_value(row.text_in(column), row.text_in(c)) for row in rows) for c in rivals
        ):
            return None
        if MEANINGS[meaning].kind == "count" and (column.unit or not counts):
            return None
        if meaning == "units":
            return (
                _suspicion_of_counts(layout, column, counts, len(rows)) if max(counts) > 1 else None
            )
        fitting = not rivals
        should_ask = fitting and meaning in ("k", "max_units", *REPAIR_MEANINGS)
        return f"it looks like {meaning}", [meaning] * fitting, should_ask
    if (
        column.reason
        or column.has_word(vocabulary.HARMLESS_WORDS - {"number"})
        or column.words == ("number",)
    ):
        return None
    unit = column.unit or ONE
    timed = unit.dimension == TIME or column.has_word(("time", "duration", "hours", "mttrs", "mtr"))
    if timed and _REPAIR_HEADER.search(column.header) and not layout.columns_of(*REPAIR_MEANINGS):
        return "it may be a repair time", ["mttr"], False
    if not unit.dimension and re.search(r"(?i)h\w* ?(/|per )", column.unit_text):
        return "it may be the share of the time that a part runs", ["duty"], False
    if column.has_word(_FACTOR_WORDS) and not column.has_word(
        ("form", "load", "service", "safety")
    ):
        applied = any("base" in c.unknown_words and not c.meaning for c in layout.columns)
        if layout.columns_of(*RATE_MEANINGS) and not applied:
            return "it may multiply the failure rate", ["rate_factor"], False
    elif column.has_word(_RELIABILITY_WORDS) and not column.has_word(
        ("held", "hand", "store", "kit")
    ):
        counted = column.has_word(("spare", "standby", "redundant", "backup", "hft"))
        counted &= is_whole
        return "its name suggests that it bears on reliability", ["spares"] * counted, False
    elif counts and not unit.dimension and max(counts) > 1 and column.position:
        return _suspicion_of_counts(layout, column, counts, len(rows))
    return None


def _suspicion_of_counts(
    layout: Layout, column: Column, counts: list[int], row_count: int
) -> tuple[str, list[str], bool] | None:
    """Return why a column of counts may matter, its possible meanings, and whether to ask.

    One small whole number for each subsystem is likely to count its units. `counts` has those
    numbers, and `row_count` is the number of parts. The result is None if they seem harmless.
    """
    header_suggests_count = _COUNT_HEADER.search(" ".join(column.words)) is not None
    numbering = len(counts) > 2 and counts == list(range(counts[0], counts[0] + len(counts)))
    small = min(counts) <= 4 and median(counts) <= 8
    if not header_suggests_count and (numbering or not small):
        return None
    has_choices = row_count > len(counts)
    meanings = ["k", "max_units"] if has_choices else ["in_series", "units", "k"]
    if layout.columns_of("units", "in_series", "spares"):
        meanings = ["k"] * bool(layout.columns_of("units"))
    if re.search(r"(?i)max|limit|bound|cap", column.header):
        meanings = ["max_units", *meanings]
    elif column.has_word(("min", "required", "working")):
        meanings = ["k", *meanings]
    barred = ["in_series"] if layout.columns_of(*REPAIR_MEANINGS, "k") else []
    meanings = [m for m in dict.fromkeys(meanings) if not layout.columns_of(m) and m not in barred]
    should_ask = has_choices and (
        header_suggests_count or (row_count > len(counts) + 1 and len(set(counts)) < len(counts))
    )
    return ("it gives each subsystem one whole number", meanings, should_ask) if meanings else None


def _suspicion_of_text(layout: Layout, column: Column) -> tuple[str, list[str], bool] | None:
    """Return why a text column may matter, its possible meanings, and whether to ask.

    The result is None unless it speaks of redundancy that no other column gives.
    """
    words = list(dict.fromkeys(cell for cell in column.sample if isinstance(cell, str)))
    specs = {word: spec for word in words[:100] if (spec := parse_redundancy(word))}
    all_parsed = len(specs) == len(words)
    votes = [w for w, s in specs.items() if s.vote and "/" not in w and normalise_name(w) != "n"]
    if votes and not layout.columns_of("k", "redundancy"):
        meanings = ["redundancy"] * all_parsed
        return (
            f"it holds votes, such as {votes[0]}",
            meanings,
            all_parsed and not column.has_word(vocabulary.HARMLESS_WORDS),
        )
    if layout.columns_of("redundancy"):
        return None
    if any(spec.redundancy in ("cold", "warm") for spec in specs.values()):
        return "it names kinds of redundancy", ["redundancy"] * all_parsed, all_parsed
    if layout.columns_of("k", "spares"):
        return None
    if not column.has_word(vocabulary.REMARK_WORDS) and not layout.columns_of("failure_mode"):
        for match in filter(None, map(_REDUNDANCY_IN_PROSE.search, words)):
            return f"it says {match[0]!r}", [], False
    if column.has_word(_STRUCTURE_WORDS) and not all(as_boolean(word) is False for word in words):
        return "its name suggests that it bears on the structure", [], False
    return None


def _same_value(one: str, other: str) -> bool:
    """Return whether two cells are equal, taking a vote such as 2oo3 as its k."""
    specs = [parse_redundancy(text) for text in (one, other)]
    needed = [
        str(s.vote.needed) if s and s.vote else t for s, t in zip(specs, (one, other), strict=True)
    ]
    return needed[0] == needed[1]


def _counts_by_subsystem(column: Column, rows: list[Row]) -> list[int]:
    """Return each subsystem's count, or [] unless the column gives at most one valid count each."""
    texts: dict[str, set[str]] = defaultdict(set)
    for row in rows:
        if not is_blank(text := row.text_in(column)):
            texts[row.subsystem].add(text)
            if len(texts[row.subsystem]) > 1 or not (text.isdecimal() and len(text) < 4):
                return []
    counts = [int(values.pop()) for values in texts.values()]
    return counts if counts and 0 < min(counts) <= max(counts) <= MAX_UNITS else []


def _check_spilled_numbers(layout: Layout, column: Column, rows: list[Row]) -> None:
    """Ask whether a CSV column holds the ends of numbers that were split at a comma.

    `1,200` without quotes fills two cells, which goes unnoticed if the next column is empty.
    """
    remarks = column.has_word(vocabulary.REMARK_WORDS)
    if layout.delimiter != "," or not column.position or column.has_word(vocabulary.RESOURCE_WORDS):
        return
    numbered = [row for row in rows if is_number(row[column])]
    if not numbered or (len(numbered) == len(rows) and not remarks):
        return
    before = layout.columns[column.position - 1]
    digits = r"\d{1,3}" if remarks else r"\d{3}"
    joined = [f"{row.text_in(before)},{row.text_in(column)}" for row in numbered]
    if all(re.fullmatch(rf"\D{{0,3}}\d{{1,3}},{digits}", text) for text in joined):
        layout.ask(
            f"{numbered[0].place}: is {joined[0]} one number, which has spilled into the column "
            f"{column.title!r}?",
            Reading.of("If so, put quotes around it"),
            column.reading("If they are two cells", vocabulary.NOTE),
            column=column.key,
        )


def check_prose(layout: Layout) -> None:
    """Warn of names, remarks and titles that state something that no column gives.

    Examples are `Pump (2oo3)`, `obsolete` and `all values x1000`.
    """
    has_redundancy = bool(layout.columns_of("k", "redundancy", "spares"))
    advice = "Give it in a column: k, redundancy or units."
    for column in (c for c in layout.columns if not c.is_given):
        if column.kind != "name" and (
            column.meaning or not column.has_word(vocabulary.REMARK_WORDS)
        ):
            continue
        texts = {row.text_in(column) for row in layout.parts}
        joined, confirm = (
            "\n".join(texts),
            column.reading("If it changes nothing", column.as_stated),
        )
        pattern = _COUNT_IN_PROSE if column.kind == "name" else _REDUNDANCY_IN_PROSE
        matches = ((row, pattern.search(row.text_in(column))) for row in layout.parts)
        for row, match in islice(
            ((r, m) for r, m in matches if m),
            int(not has_redundancy and bool(pattern.search(joined))),
        ):
            layout.warn(
                f"Row {row.number} says {match[0]!r}, which was not acted on. {advice}", confirm
            )
        if _WITHDRAWN_IN_PROSE.search(joined) and not any(map(_WITHDRAWN_CELL.fullmatch, texts)):
            rows = [row for row in layout.parts if _WITHDRAWN_IN_PROSE.search(row.text_in(column))]
            layout.warn(
                f"The column {column.title!r} says that parts are withdrawn, but they were used: "
                f"{describe_rows(rows)}.",
                skip_rows_reading("To leave them out", rows),
                confirm,
                taken=1,
            )
    scaled = any(column.header_unit and column.header_unit.scale != 1 for column in layout.columns)
    for row in (row for row in layout.skipped[:200] if row.is_prose and not row.is_given):
        for pattern, applies, hint in (
            (_REDUNDANCY_IN_PROSE, not has_redundancy, advice),
            (MULTIPLIER, not scaled, "Give it as a unit, as in --column 'Cost=cost (k$)'"),
        ):
            if applies and (phrase := pattern.search(row.text)):
                ignore: Reading = skip_rows_reading("If it changes nothing", [row])
                layout.warn(
                    f"Row {row.number} says {phrase[0]!r}, which was not acted on. {hint}", ignore
                )
