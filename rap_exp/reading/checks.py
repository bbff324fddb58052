"""Checks of one column of the model: its header's words, its range and its percentages."""

import re
from decimal import Decimal

from rap_exp.errors import InputError
from rap_exp.parts.units import ONE, RATE, TIME, Unit
from rap_exp.reading import vocabulary
from rap_exp.reading.columns import Columns
from rap_exp.reading.figures import Figures
from rap_exp.reading.grid import as_text, at
from rap_exp.reading.headers import GIVEN, near_miss
from rap_exp.reading.numbers import scan
from rap_exp.reading.sheet import Line
from rap_exp.reading.vocabulary import LIVES, MEANINGS
from rap_exp.words import listed


def check_any_life(columns: Columns) -> None:
    if columns.of(*LIVES, "cost_factor"):
        return
    sheet = columns.sheet
    for doubt in sheet.doubts:
        if doubt.question:
            raise InputError(doubt.text)
    free = [p for p, h in enumerate(columns.headings) if not h.meaning and columns.is_numeric(p)]
    free.sort(key=lambda p: columns.headings[p].has(vocabulary.RESOURCES) + (p == 0))
    guesses = [(p, near_miss(columns.headings[p])) for p in free]
    position, guess = next(((p, g) for p, g in guesses if g in LIVES), (next(iter(free), None), ""))
    advice = "Add reliability, failure_rate, mtbf, fit, or weibull_shape and weibull_scale."
    if position is not None and re.search(r"(?i)\b[BL] ?\d{1,2}d?\b", columns.title(position)):
        advice = (
            f"{columns.title(position)!r} looks like the time by which a share has failed, which "
            "is no MTBF: at a constant rate, the MTBF is 9.49 times the B10 life. " + advice
        )
    elif position is not None and not columns.headings[position].has(vocabulary.RESOURCES):
        written = scan(as_text(columns.sample(position)[0]))
        value = min(written.values.values()) if written else 1
        likely = "failure_rate (1/h)" if value < 0.001 else "failure_probability"
        heading = columns.headings[position]
        if heading.unit and heading.unit.dimension == RATE:
            guess = f"failure_rate ({heading.unit_text})"
        guess = guess or ("mtbf (h)" if value > 1 else "reliability" if value > 0.5 else likely)
        advice = (
            "Say which holds one part's reliability, failure_probability, failure_rate or mtbf, "
            f"with its unit, as in {columns.option(position, guess)}"
        )
    raise InputError(
        f"{sheet.source} has no column that says how reliable a part is. "
        f"Its columns are {listed([repr(title) for title in sheet.header if title], 25)}. {advice}"
    )


def checked_column(figures: Figures, position: int, lines: list[Line]) -> list[Decimal | None]:
    """A column's numbers, each within the range of its meaning."""
    columns = figures.columns
    heading = columns.headings[position]
    _check_words(figures, position)
    values, allowed = figures.column(position, lines), MEANINGS[heading.meaning].allowed
    assert allowed is not None
    for line, value in zip(lines, values, strict=True):
        if value is None or allowed.admits(float(value)):
            continue
        try:
            allowed.clean(float(value), columns.where(line, position))
        except InputError as error:
            if (
                heading.kind == "share"
                and heading.unit is None
                and all(not x or 1 < x <= 100 for x in values)
            ):
                percent = columns.option(position, f"{heading.meaning} (%)")
                raise InputError(f"{error} If it holds percentages: {percent}") from None
            raise
    _check_percentages(columns, position, lines, values)
    return values


def period_hours(unit: Unit | None) -> float | None:
    """The time that a probability is for: a year, in both `(1 yr)` and `(%/yr)`."""
    if unit is None or unit.dimension not in (TIME, RATE):
        return None
    return float(unit.scale if unit.dimension == TIME else 1 / unit.scale)


def _check_words(figures: Figures, position: int) -> None:
    """A word that is not understood may be a unit, unless there is one or it comes first."""
    columns = figures.columns
    heading, meaning = columns.headings[position], columns.headings[position].meaning
    if meaning.startswith("period") and period_hours(heading.unit) is None:
        example = columns.option(position, f"{meaning} (1 yr)")
        raise InputError(f"{meaning} needs its period, as in {example}")
    if not heading.strange or heading.kind not in ("time", "rate"):
        return
    leading = heading.words[: len(heading.strange)] == heading.strange
    if not leading and not ((figures.unit(position)[0] or ONE).dimension and heading.is_new):
        example = columns.option(
            position, f"{meaning} ({'years' if heading.kind == 'time' else 'FIT'})"
        )
        raise InputError(
            f"{columns.sheet.source}, column {heading.title!r}: {' '.join(heading.strange)!r} is "
            f"not understood, and may be its unit. Give the unit, as in {example}, or keep the "
            f"numbers in the mission time's own: {columns.option(position, meaning)}"
        )


def _check_percentages(
    columns: Columns, position: int, lines: list[Line], values: list[Decimal | None]
) -> None:
    """0.95 under `Reliability (%)`, and 1.5 under `AFR`, are each meant in two ways."""
    heading = columns.headings[position]
    percent = heading.unit is not None and heading.unit.share * 100 == 1
    of_success = percent and heading.meaning in ("reliability", "availability")
    if heading.rank == GIVEN or not (of_success or (heading.meaning == "afr" and not heading.unit)):
        return
    texts = (as_text(at(line.cells, position)) for line in lines)
    bare = [(v, t, x) for v, t, x in zip(values, texts, lines, strict=True) if v and "%" not in t]
    for value, text, line in bare if of_success else ():
        if value * 100 <= 1:
            raise InputError(
                f"{columns.where(line, position)}: {text} could mean {text}% or "
                f"{value.scaleb(4).normalize():f}%. For the latter: "
                + columns.option(position, f"{heading.meaning} (1)")
            )
    if bare and not of_success:
        small = max(bare)[0] * 8760 < 0.25
        text = (
            f"{columns.sheet.source}: the column {heading.title!r} has no %, and "
            f"{'was taken as' if small else 'could be a percentage or'} failures a year. Say "
            f"which: {columns.option(position, 'failure_rate (1/yr)')} or "
            + columns.option(position, "failure_rate (%/yr)")
        )
        if not small:
            raise InputError(text)
        columns.sheet.doubt(text)
