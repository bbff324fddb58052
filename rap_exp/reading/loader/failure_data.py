"""Loads each part's reliability, repair and other figures from the columns that give them."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from rap_exp.errors import InputError
from rap_exp.parts import ranges
from rap_exp.parts.ambiguity import ambiguity_error
from rap_exp.reading.cells.values import checked_numbers, period_hours, relative_rounding
from rap_exp.reading.table_layout import Column, Layout, Row
from rap_exp.reading.vocabulary import COST_CURVE_MEANINGS, NOTE, RATE_MEANINGS

FieldValues = dict[str, Decimal]
# Each field of a part, with the meanings that can give it. Where they agree, the first is taken.
MEANINGS_BY_FIELD = {
    "erlang_shape": ("erlang_shape",),
    "failure_rate": RATE_MEANINGS,
    "reliability": ("reliability", "failure_probability"),
    "repair_rate": ("repair_rate", "mttr"),
    "availability": ("availability", "unavailability"),
    **{name: (name,) for name in ("weibull_shape", "weibull_scale", "variance", "capacity")},
    **{name: (name,) for name in ("standby_failure_rate", "common_cause", "duty")},
    **{name: (name,) for name in ("interconnection", "max_per_part", *COST_CURVE_MEANINGS)},
}
LIFE_FIELDS = ("reliability", "failure_rate", "weibull_scale")  # a part has at most one of them


def field_values(column: Column, rows: Sequence[Row]) -> list[Decimal | None]:
    """Return a column's numbers converted to the `Part` field that they give.

    For example, an MTBF becomes a failure rate, and a failure probability a reliability.
    """
    values, meaning = checked_numbers(column, rows), column.meaning
    if meaning in ("mtbf", "mttr"):
        return [value and 1 / value for value in values]
    if meaning in ("failure_probability", "unavailability", "period_failure_probability"):
        values = [None if value is None else 1 - value for value in values]
    if not meaning.startswith("period"):
        return values
    if 0 in values:
        raise InputError(f"{column.title!r} has a part that is sure to fail, and so has no rate.")
    hours = period_hours(column.header_unit) or 1
    return [x and Decimal(-math.log1p(-float(1 - x)) / hours) for x in values]


def columns_agree(one: Column, other: Column, row: Row, values: tuple[Decimal, Decimal]) -> bool:
    """Return whether two columns' `values` in a row are the same figure, up to rounding."""
    gap = abs(values[0] - values[1]) / (max(values) or 1)
    if gap <= Decimal("0.001"):
        return True
    converted = (one.meaning, one.header_unit) != (other.meaning, other.header_unit)
    return converted and gap <= relative_rounding(one, row) + relative_rounding(other, row)


def conflict_error(summary: str, one: Column, other: Column) -> InputError:
    """Return the error that asks the user which of two conflicting columns to use."""
    return ambiguity_error(
        summary,
        other.reading(f"To use {one.title!r}", NOTE),
        one.reading(f"To use {other.title!r}", NOTE),
    )


def row_values(layout: Layout, rows: Sequence[Row]) -> Iterator[FieldValues]:
    """Yield each row's figures by `Part` field, checked and with any rate factors applied."""
    sources = {field: layout.columns_of(*meanings) for field, meanings in MEANINGS_BY_FIELD.items()}
    numbers_by_field = {
        field: [(column, field_values(column, rows)) for column in columns]
        for field, columns in sources.items()
        if columns
    }
    failure_probabilities = [
        checked_numbers(column, rows) for column in layout.columns_of("failure_probability")
    ]
    factors = [checked_numbers(column, rows) for column in layout.columns_of("rate_factor")]
    for index, row in enumerate(rows):
        values: FieldValues = {}
        origins: dict[str, Column] = {}
        for field, columns in numbers_by_field.items():
            for column, numbers in columns:
                if (value := numbers[index]) is None:
                    continue
                if column.meaning == "mtbf" and "erlang_shape" in values:
                    value = values["erlang_shape"] / checked_numbers(column, [row])[0]  # type: ignore[operator]
                if field not in values or _is_more_precise(
                    column, origins[field], row, (value, values[field])
                ):
                    values[field], origins[field] = value, column
        # A stated failure probability has digits that its complement may have lost.
        for numbers in failure_probabilities:
            if (q := numbers[index]) is not None:
                values.setdefault("failure_probability", q)
        _check_row_values(row, values, origins)
        for numbers in factors:
            if "failure_rate" not in values:
                raise InputError(f"{row.place}: a rate_factor needs a failure rate or an MTBF.")
            values["failure_rate"] *= 1 if (x := numbers[index]) is None else x
        yield values


def _is_more_precise(new: Column, old: Column, row: Row, values: tuple[Decimal, Decimal]) -> bool:
    """Return whether the `new` column gives a row's figure more precisely than the `old`.

    `values` holds the new and the old figure. If they disagree, a question is raised.
    """
    if not columns_agree(new, old, row, values):
        raise conflict_error(
            f"{row.place}: its {old.title!r} and its {new.title!r} disagree.", old, new
        )
    differ = abs(values[0] - values[1]) > max(values) / 1000
    return differ and relative_rounding(new, row) < relative_rounding(old, row)


def _check_row_values(row: Row, values: FieldValues, origins: dict[str, Column]) -> None:
    """Raise an error if a row's figures conflict with each other or are incomplete.

    `origins` gives the column that each field came from.
    """
    failure_columns = [origins[field] for field in LIFE_FIELDS if field in origins]
    if len(failure_columns) > 1:
        summary = (
            f"{row.place} gives both {failure_columns[0].title!r} and {failure_columns[1].title!r}."
        )
        raise conflict_error(summary, *failure_columns[:2])
    if ("weibull_shape" in values) != ("weibull_scale" in values):
        raise InputError(f"{row.place}: a Weibull life needs both weibull_shape and weibull_scale.")
    if values.get("erlang_shape", 1) > 1 and "failure_rate" not in values:
        raise InputError(f"{row.place}: erlang_shape goes with a failure_rate.")
    if "variance" in values and (r := values.get("reliability")) is not None:
        fault = ranges.variance_fault(float(values["variance"]), float(r * (1 - r)))
        if fault:
            raise InputError(f"{origins['variance'].place(row)}: {fault}")


def in_series(values: FieldValues, count: Decimal, row: Row) -> None:
    """Change one unit's figures, in place, into those of `count` units that are all needed."""
    if count == 1:
        return
    if values.get("erlang_shape", 1) != 1 or values.keys() & {"variance", "repair_rate"}:
        raise InputError(f"{row.place}: in_series takes no repair, variance or Erlang life. Use k.")
    values.pop("failure_probability", None)
    for field in values.keys() & {"failure_rate", "standby_failure_rate"}:
        values[field] *= count
    for field in values.keys() & {"reliability", "availability"}:
        values[field] **= count
    if "weibull_scale" in values:
        values["weibull_scale"] /= count ** (1 / values["weibull_shape"])


def add_failure_mode(part: FieldValues, mode: FieldValues, row: Row) -> None:
    """Add a failure mode's rate to its part's. Their other figures must be the same."""
    for field, value in mode.items():
        if field == "failure_rate" and field in part:
            part[field] += value
        elif field in (*LIFE_FIELDS, "availability") or part.setdefault(field, value) != value:
            raise InputError(
                f"{row.place}: the failure modes of one part need constant failure rates, and may "
                f"differ in nothing else. Here {field} differs."
            )


def part_fields(values: FieldValues) -> dict[str, Any]:
    """Return a part's figures as keyword arguments of `Part`, adding their complements."""
    if "reliability" in values:
        values.setdefault("failure_probability", 1 - values["reliability"])
    if "availability" in values:
        values["unavailability"] = 1 - values["availability"]
    if values.get("erlang_shape") == 1:
        del values["erlang_shape"]
    whole = ("erlang_shape", "max_per_part")
    return {name: int(x) if name in whole else float(x) for name, x in values.items()}
