"""Checks that the figures can be loaded. Each fault becomes a question, so all are seen at once."""

import math
import re
from collections.abc import Callable
from decimal import Decimal
from itertools import combinations
from statistics import median

from rap_exp.errors import InputError
from rap_exp.parts.ambiguity import OpenQuestions, Reading
from rap_exp.parts.units_of_measure import ONE, RATE
from rap_exp.reading import vocabulary
from rap_exp.reading.cells.values import checked_numbers, float_or_none, relative_rounding
from rap_exp.reading.cells.words import is_blank
from rap_exp.reading.layout.column_units import check_unit
from rap_exp.reading.layout.headers import misspelt_meaning
from rap_exp.reading.loader.failure_data import (
    LIFE_FIELDS,
    MEANINGS_BY_FIELD,
    columns_agree,
    field_values,
)
from rap_exp.reading.loader.rules import rule_columns, subsystem_rules
from rap_exp.reading.reader_options import ReadPurpose
from rap_exp.reading.table_layout import (
    Certainty,
    Column,
    Layout,
    Row,
    RowRole,
    describe_rows,
    skip_rows_reading,
)
from rap_exp.reading.vocabulary import FAILURE_MEANINGS, MAIN_FAILURE_MEANINGS, NOTE, RATE_MEANINGS
from rap_exp.runtime.phrases import listed

_FIELD_BY_MEANING = {
    meaning: field for field, meanings in MEANINGS_BY_FIELD.items() for meaning in meanings
}
_TOPIC_BY_MEANING = {
    "availability": "availability",
    "unavailability": "availability",
    "capacity": "capacity",
}
# With one of these words in its header, a rate may not be the plain failure rate of one part.
_QUALIFIERS = {"dangerous", "safe", "detected", "undetected", "extended", "line", "base", "max"}
_QUALIFIERS |= {"logistic", "cumulative", "annual", "planned", "scheduled", "preventive"}


def check_failure_data(layout: Layout, purpose: ReadPurpose) -> None:
    """Check that every part has one usable figure for how reliable it is."""
    all_columns = layout.columns_of(*FAILURE_MEANINGS, "cost_factor")
    if not (main := _main_failure_columns(layout)):
        if purpose.needs_reliability and layout.parts:
            _ask_for_failure_data(layout)
        return
    _compare_rivals(layout, main)
    main = [column for column in main if column.meaning]
    if not all([check_unit(layout, c) and _check_percentages(layout, c) for c in main]):  # noqa: C419
        return
    for column in main:
        _check_header_words(layout, column)
        _check_cells(layout, column, lambda rows, c=column: checked_numbers(c, rows))  # type: ignore[misc]
    missing = [row for row in layout.parts if all(is_blank(row[column]) for column in all_columns)]
    if missing and purpose.needs_reliability:
        cell = missing[0][main[0]]
        fault = f"is {cell!r}, where a number is needed" if cell else "is empty"
        _ask_to_skip(layout, f"{main[0].place(missing[0])} {fault}.", missing)


def _main_failure_columns(layout: Layout) -> list[Column]:
    """Return the columns of failure data. An availability counts only if there is no other."""
    main = layout.columns_of(*MAIN_FAILURE_MEANINGS, "cost_factor")
    return main or layout.columns_of(*FAILURE_MEANINGS)


def check_other_figures(layout: Layout) -> None:
    """Check the units and cells of the other model columns, such as repair times and k."""
    main = _main_failure_columns(layout)
    _compare_rivals(layout, layout.columns_of("repair_rate", "mttr"))
    for column in layout.columns_of(*_FIELD_BY_MEANING, "in_series", "rate_factor"):
        if column not in main and _check_unit_or_defer(layout, column):
            _check_header_words(layout, column)
            _check_cells(layout, column, lambda rows, c=column: checked_numbers(c, rows))  # type: ignore[misc]
    for column in rule_columns(layout):
        if check_unit(layout, column):
            _check_cells(layout, column, lambda rows, c=column: subsystem_rules(layout, [c], rows))  # type: ignore[misc]
    _check_link_ends(layout)
    _check_demand_unit(layout)


def _check_unit_or_defer(layout: Layout, column: Column) -> bool:
    """Return whether a column's unit is clear, and record a question if it is not.

    For a guessed column, the question is deferred until the column matters to a problem.
    """
    before = len(layout.ambiguities)
    if check_unit(layout, column) and _check_percentages(layout, column):
        return True
    if column.is_guess:
        scope = _defer_column(column)
        layout.ambiguities[before:] = [a._replace(**scope) for a in layout.ambiguities[before:]]  # type: ignore[arg-type]
    return False


def _defer_column(column: Column) -> dict[str, str]:
    """Clear the meaning of a guessed column that cannot be read.

    Returns:
        The `column` and `topic` that defer its question, as keywords for `Layout.ask`.
    """
    topic = _TOPIC_BY_MEANING.get(column.meaning, "")
    column.clear_meaning("it could not be read")
    return {"column": column.key * column.is_numeric, "topic": topic}


def _check_cells(layout: Layout, column: Column, read: Callable[[list[Row]], object]) -> None:
    """Try `read` on the parts' rows, and turn any error into a question about the column."""

    def fails(rows: list[Row]) -> InputError | None:
        """Return the error that reading these rows raises, or None if they can be read."""
        try:
            read(rows)
        except InputError as error:
            return error
        return None

    rows = layout.parts
    if (error := fails(rows)) is None:
        return
    summary, readings = str(error), []
    if isinstance(error, OpenQuestions):
        summary, readings = error.ambiguities[0].summary, list(error.ambiguities[0].readings)
    is_only_failure_data = (
        column.meaning in FAILURE_MEANINGS and len(layout.columns_of(*FAILURE_MEANINGS)) == 1
    )
    bad = [] if readings else [row for row in rows if fails([row])]
    if is_only_failure_data or (column.meaning in MAIN_FAILURE_MEANINGS and bad):
        if bad:
            _ask_to_skip(layout, summary, bad)
        else:
            layout.ask(summary, *readings)
        return
    if column.meaning == "duty" and all(row.text_in(column).isdigit() for row in rows):
        readings.append(column.reading("If it counts the units on duty", "k"))
    if not (readings or column.is_guess):
        readings.append(Reading.of("If the column matters, correct the file"))
    readings.append(column.as_note)
    readings += [skip_rows_reading("To leave such rows out", bad)] * (0 < len(bad) < len(rows))
    layout.ask(summary, *readings, **(_defer_column(column) if column.is_guess else {}))


def _ask_to_skip(layout: Layout, summary: str, rows: list[Row]) -> None:
    """Ask whether to skip rows that have no usable figure.

    Unless they are all the parts, they are left out for now, so as to raise no more questions.
    """
    others = f" Likewise {describe_rows(rows[1:])}." * (len(rows) > 1)
    if len(rows) == len(layout.parts):
        layout.ask(summary)
        return
    if any(row.is_given for row in rows):
        layout.ask(f"{summary}{others} Correct the file, or take such rows out of --keep-rows.")
    else:
        layout.ask(summary + others, skip_rows_reading("To go on without such rows", rows))
    for row in rows:
        row.leave_out(RowRole.EXCLUDED, "it has no usable figure")


def _sample_values(column: Column, rows: list[Row]) -> list[float]:
    """Return the readable numbers in a column's first 500 rows."""
    return [x for row in rows[:500] if (x := float_or_none(column, row)) is not None]


def _ask_for_failure_data(layout: Layout) -> None:
    """Ask which column gives the failure data, since no header says.

    Each column of numbers is offered in the meanings that its values allow, the likeliest first.
    """
    guesses: list[tuple[int, Column, str]] = []
    advice = ""
    for column in (c for c in layout.columns if not (c.meaning or c.reason) and c.is_numeric):
        values = _sample_values(column, layout.parts) or [0]
        if re.search(r"(?i)\b[BL] ?\d{1,2}d?\b", column.header):
            advice = (
                f" {column.title!r} looks like the time by which a share has failed, which is no "
                "MTBF: at a constant rate, the MTBF is 9.49 times the B10 life."
            )
        elif (meaning := misspelt_meaning(column)) in FAILURE_MEANINGS:
            guesses.append((0, column, meaning))
        elif (
            column.has_word(vocabulary.RESOURCE_WORDS | vocabulary.IDENTIFIER_WORDS)
            or min(values) < 0
        ):
            continue
        elif (column.unit or ONE).dimension == RATE:
            guesses.append((1, column, "failure_rate"))
        elif max(values) <= 1:
            meanings = ["reliability", "availability"]
            if median(values) < 0.5:
                meanings = ["failure_probability", "failure_rate (1/yr)", "failure_rate (1/h)"]
            order = -1 if max(values) < 1e-3 else 1
            guesses += [(2, column, meaning) for meaning in meanings[::order]]
        elif min(values) > 0:
            meanings = ["mtbf" if column.unit else "mtbf (h)"] + ["fit"] * (not column.unit)
            guesses += [(3 + (max(values) < 100), column, meaning) for meaning in meanings]
    guesses.sort(key=lambda guess: guess[0])
    titles = listed([repr(column.title) for column in layout.columns], 25)
    layout.ask(
        f"{layout.source} has no column that says how reliable a part is: reliability, "
        f"failure_rate, mtbf, fit or availability. Its columns are {titles}.{advice}",
        *(c.reading(f"If {c.title!r} is {meaning}", meaning) for _, c, meaning in guesses[:8]),
    )


def _check_percentages(layout: Layout, column: Column) -> bool:
    """Return whether it is clear if a column holds fractions or percentages, and ask if not.

    Examples of unclear values are 95 with no `%`, and 0.95 under `(%)`.
    """
    unit, meaning = column.header_unit, column.meaning
    if column.kind != "share" and meaning != "afr":
        return True
    bare = [row for row in layout.parts if "%" not in row.text_in(column)]
    values = [x for x in _sample_values(column, bare) if x]
    where = f"{layout.source}: the column {column.title!r}"
    as_percent = column.reading("If it holds percentages", f"{meaning} (%)")
    if not values:
        return True
    if meaning == "afr":
        if unit is None and not column.is_given:
            yearly = column.reading("If it is failures a year", "failure_rate (1/yr)")
            percent = column.reading("If it is a percentage", "failure_rate (%/yr)")
            if max(values) * 8760 < 0.25:
                layout.warn(f"{where} has no %, and was read as failures a year.", yearly, percent)
                return True
            layout.ask(f"{where} could be a percentage or failures a year.", percent, yearly)
            return False
    elif unit is None and min(values) > 1 and max(values) <= 100:
        readings = [as_percent, column.as_note][: 1 + (meaning not in FAILURE_MEANINGS)]
        if meaning == "duty" and all(x.is_integer() and x < 10 for x in values):
            readings.insert(0, column.reading("If it counts the units on duty", "k"))
        layout.ask(f"{where} is {values[0]:g}, but it must be between 0 and 1.", *readings)
        return False
    elif unit and unit.share * 100 == 1 and meaning in ("reliability", "availability"):
        low = f"{min(values) * 100:.12g}"
        if min(values) <= 0.01 and not column.is_given:
            layout.ask(
                f"{where}: {low} could mean {low}% or {min(values) * 10000:.12g}%.",
                column.reading("If 1 means certain", f"{meaning} (1)"),
                as_percent,
            )
            return False
    return True


def _check_header_words(layout: Layout, column: Column) -> None:
    """Warn of a meaning that rests on a common word, or on a letter whose values do not suit it."""
    values = _sample_values(column, layout.parts) or [0]
    unsure = not column.is_given and bool(_QUALIFIERS & {*column.unknown_words})
    if column.certainty is Certainty.POSSIBLE and column.unit is None:
        if column.meaning in ("reliability", "availability"):
            unsure = median(values) < 0.5
        elif column.meaning in ("failure_probability", "unavailability"):
            unsure = median(values) > 0.5 or not column.has_word(("q", "for"))
        else:
            unsure = not column.has_word(("mu", "mrt", "lambda"))
    if unsure:
        layout.warn(
            f"The column {column.title!r} was read as {column.meaning}.",
            column.reading("If that is right", column.as_stated),
            column.as_note,
            column=column.key * (column.meaning not in FAILURE_MEANINGS),
            topic=_TOPIC_BY_MEANING.get(column.meaning, "")
            * (len(layout.columns_of(*FAILURE_MEANINGS)) > 1),
        )


def _compare_rivals(layout: Layout, columns: list[Column]) -> None:
    """Compare the columns that give the same figure, and drop one if redundant or in conflict."""
    rows, values = layout.parts, {}
    for column in columns if len(columns) > 1 else ():
        try:
            values[column] = field_values(column, rows)
        except InputError:
            if column.tier > columns[0].tier:
                column.clear_meaning(f"{columns[0].title!r} is surer", suspect=True)
    for best, other in combinations(values, 2):
        if not (best.meaning and other.meaning):
            continue
        pairs = zip(rows, values[best], values[other], strict=True)
        shared = [(row, (a, b)) for row, a, b in pairs if a is not None and b is not None]
        fields = _FIELD_BY_MEANING[best.meaning], _FIELD_BY_MEANING[other.meaning]
        if not shared or (fields[0] != fields[1] and not {*fields} <= {*LIFE_FIELDS}):
            continue
        if fields[0] == fields[1]:
            conflicting = next(
                (row for row, both in shared if not columns_agree(best, other, row, both)), None
            )
            complete = None not in values[best]
            if conflicting is None and complete and other.tier > best.tier:
                other.clear_meaning(f"{best.title!r} gives the same figure")
        elif derived := _derived_reliability(best, other, shared):
            derived.clear_meaning("it is worked out from the failure rate")
            continue
        else:
            conflicting = shared[0][0]
        if conflicting is not None:
            _settle_disagreement(
                layout, best, other, conflicting, same_field=fields[0] == fields[1]
            )


def _derived_reliability(
    one: Column, other: Column, shared: list[tuple[Row, tuple[Decimal, Decimal]]]
) -> Column | None:
    """Return the reliability column if it is exp(-rate t) of the other for one t, or None.

    `shared` has each row that both columns fill, with their two values.
    """
    if one.meaning not in RATE_MEANINGS:
        one, other, shared = other, one, [(row, (b, a)) for row, (a, b) in shared]
    if (
        one.meaning not in RATE_MEANINGS
        or _FIELD_BY_MEANING[other.meaning] != "reliability"
        or other.is_given
    ):
        return None
    rate, worst = max(both for _, both in shared)
    if len({r for _, (_, r) in shared}) < 2 or not (rate and worst):
        return None
    time = -math.log(worst) / float(rate)
    matches = (
        abs(math.exp(-float(x) * time) - float(r))
        <= 3 * relative_rounding(other, row) * (float_or_none(other, row) or 0) + float(1 - r) / 100
        for row, (x, r) in shared
    )
    return other if all(matches) else None


def _settle_disagreement(
    layout: Layout, best: Column, other: Column, row: Row, same_field: bool
) -> None:
    """Keep one of two columns that conflict in `row`, and warn or ask if that is a guess.

    `same_field` says that they give the same figure, and not two kinds of failure data.
    """
    is_detail = "base" in best.unknown_words or (best.kind == "share" and best.unknown_words)
    if is_detail and best.tier == other.tier:
        best, other = other, best
    use_best = other.reading(f"To use {best.title!r}", NOTE)
    use_other = best.reading(f"To use {other.title!r}", NOTE)
    what = "disagree" if same_field else "both say how reliable the part is"
    summary = f"{row.place}: {best.title!r} and {other.title!r} {what}."
    if "base" in other.unknown_words or (
        other.kind == "share" and (other.tier > best.tier or other.unknown_words)
    ):
        # A base rate is an input to the part's own rate, and a probability is derived from it, so
        # neither needs a caution.
        pass
    elif other.tier > best.tier:
        layout.warn(f"{summary} {best.title!r} was used.", use_best, use_other, column=other.key)
    else:
        layout.ask(summary, use_best, use_other)
    for shape in layout.columns_of("weibull_shape") if other.meaning == "weibull_scale" else ():
        shape.clear_meaning("its scale is not used")
    other.clear_meaning(f"the figures are from {best.title!r}")


def _check_link_ends(layout: Layout) -> None:
    """Ask about the first subsystem that has only one of `from` and `to`."""
    ends = layout.columns_of("from", "to")
    stated = {(r.subsystem, end) for end in ends for r in layout.parts if r.text_in(end).strip("-")}
    for row in layout.parts if len(ends) == 2 else ():
        if len(lacking := [end for end in ends if (row.subsystem, end) not in stated]) == 1:
            notes = Reading("If they are no links", tuple(end.setting(NOTE) for end in ends))
            layout.ask(f"{lacking[0].place(row)} is empty, but a link needs both its ends.", notes)
            return


def _check_demand_unit(layout: Layout) -> None:
    """Warn if only one of the capacity and demand columns has a unit."""
    pair = layout.columns_of("capacity", "demand")
    bare = [column for column in pair if column.unit is None and not column.is_given]
    if len(pair) == 2 and len(bare) == 1 and (unit := pair[bare[0] is pair[0]].unit_text):
        layout.warn(
            f"The column {bare[0].title!r} has no unit, and was taken to be in {unit}.",
            bare[0].reading("If that is right", f"{bare[0].meaning} ({unit})"),
            column=pair[1].key,
        )
