"""Finds ambiguities about units of time between a table and the options given with it."""

import math
from collections.abc import Iterator, Mapping
from statistics import median
from typing import Any

from rap_exp.parts.ambiguity import Ambiguity, OptionSetting, Reading
from rap_exp.parts.parts_table import Parts
from rap_exp.parts.reading_report import ColumnSummary
from rap_exp.parts.units_of_measure import RATE, TIME
from rap_exp.reading.cells.option_values import OptionNumber
from rap_exp.reading.cells.values import period_hours
from rap_exp.reading.vocabulary import MEANINGS, REPAIR_MEANINGS

_UNIT_BY_HOURS = {8760: "y", 730: "mo", 168: "wk", 24: "d"}
# The options that are times or rates, each with the columns that it need not share a unit with.
_TIMED_OPTIONS = {
    "mission_time": REPAIR_MEANINGS,
    "repair_rate": (),
    "standby_failure_rate": REPAIR_MEANINGS,
}


def timed_columns(table: Parts) -> list[ColumnSummary]:
    """Return the columns that hold times, rates, or probabilities over a period."""
    return [
        column
        for column in table.account.columns
        if column.meaning in MEANINGS
        and (MEANINGS[column.meaning].kind in ("time", "rate") or "period" in column.meaning)
    ]


def has_time_unit(column: ColumnSummary) -> bool:
    """Return whether the column's unit is a time or a rate."""
    return column.measure is not None and column.measure.dimension in (TIME, RATE)


def time_ambiguities(table: Parts, options: Mapping[str, Any]) -> Iterator[Ambiguity]:
    """Yield the ambiguities that come from mixing times with and without units.

    Times with a unit are converted to hours. Those without one are then taken to be in hours too,
    which the user may not have meant.
    """
    yield from _period_mismatches(table, options["mission_time"])
    timed = timed_columns(table)
    stated = [column for column in timed if has_time_unit(column)]
    others = [repr(column.header) for column in stated]
    others += [x.text for name in _TIMED_OPTIONS if _hours_in(x := options[name]) not in (None, 1)]
    for column in (column for column in timed if others and column not in stated):
        if not _is_plainly_in_hours(table, column, stated):
            units = ("h", "days") if column.meaning == "mttr" else ("h", "years")
            if "rate" in column.meaning:
                units = ("1/h", "1/yr", "FPMH", "FIT")  # type: ignore[assignment]
            yield Ambiguity(
                f"The column {column.header!r} has no unit, and was taken to be in hours, to go "
                f"with {others[0]}.",
                tuple(
                    Reading.of(f"If it is in {u}", column.setting(f"{column.meaning} ({u})"))
                    for u in units
                ),
            )
    for name, exempt in _TIMED_OPTIONS.items():
        if (value := options[name]) and _hours_in(value) is None:
            cautions = (
                _unitless_option_caution(table, name, value, c)
                for c in stated
                if c.meaning not in exempt
            )
            yield from list(filter(None, cautions))[:1]


def _typical_rate(table: Parts) -> float:
    """Return the parts' median failure rate, taking 1 / scale for a Weibull life."""
    parts = (part for subsystem in table.subsystems for part in subsystem.parts)
    return median(p.failure_rate or 1 / (p.weibull_scale or math.inf) for p in parts)


def _is_plainly_in_hours(table: Parts, column: ColumnSummary, stated: list[ColumnSummary]) -> bool:
    """Return whether a column with no unit can safely be taken to be in hours.

    A life of 2,000 or more is not in years. A repair time is in hours if all the `stated` columns,
    which have units, are in hours, FPMH or FIT.
    """
    if column.meaning in REPAIR_MEANINGS:
        return all(period_hours(other.measure) in (1, 1e6, 1e9) for other in stated)
    return _typical_rate(table) <= 1 / 2000


def _unitless_option_caution(
    table: Parts, name: str, value: float, column: ColumnSummary
) -> Ambiguity | None:
    """Return the caution for an option with no unit beside a column not in hours, if any."""
    hours = period_hours(column.measure) or 1
    # Find the everyday unit that the column's unit is a power of ten of: `per 100 years` counts as
    # years. FIT and FPMH count as hours, unless the option is itself a failure rate.
    span = next((size for size in _UNIT_BY_HOURS if f"{size:e}"[:8] == f"{hours:e}"[:8]), 1)
    if name == "mission_time":
        if span == 1 or not _is_plausible_mission(table, value * span):
            return None
        units = _UNIT_BY_HOURS[span], "h"
    elif name == "standby_failure_rate" and hours in (1e6, 1e9):
        units = "FIT" if hours == 1e9 else "FPMH", "/h"
    elif span > 1:
        units = f"/{_UNIT_BY_HOURS[span]}", "/h"
    else:
        return None
    conditions = "If it shares that unit", "If it is in hours"
    settings = (OptionSetting(name, f"{value:.12g}{unit}") for unit in units)
    return Ambiguity(
        f"The {name.replace('_', ' ')} {value:.12g} was taken to be in hours, though the column "
        f"{column.header!r} is in another unit.",
        tuple(map(Reading.of, conditions, settings)),
        taken=1,
    )


def _hours_in(value: float | None) -> float | None:
    """Return the hours in an option's unit of time, or None if it was given without one."""
    return period_hours(value.unit) if isinstance(value, OptionNumber) else None


def _is_plausible_mission(table: Parts, hours: float) -> bool:
    """Return whether anyone would ask about a mission of so many hours.

    This is how a mission time of 8760 beside lives in years is known to be in hours.
    """
    repaired = any(part.repair_rate for subsystem in table.subsystems for part in subsystem.parts)
    return hours <= 8760 * 150 and _typical_rate(table) * hours < (1000 if repaired else 30)


def _period_mismatches(table: Parts, mission_time: float | None) -> Iterator[Ambiguity]:
    """Yield a question for each probability whose period is not the mission time.

    For example, a reliability over one year does not answer a question about five years.
    """
    for column in table.account.columns if mission_time else ():
        if column.meaning not in ("reliability", "failure_probability") or column.measure is None:
            continue
        scale = float(column.measure.scale)
        if (period := period_hours(column.measure) or (scale if scale > 1 else None)) is None:
            continue
        units = [1, *(size for size in _UNIT_BY_HOURS if period % size == 0)]
        sizes = units if _hours_in(mission_time) is None else [1]
        if not any(math.isclose((mission_time or 0) * x, period, rel_tol=1e-3) for x in sizes):
            unit = column.unit if has_time_unit(column) else f"{column.unit} h"
            converted = column.setting(f"period_{column.meaning} ({unit})")
            yield Ambiguity(
                f"{table.source}: the column {column.header!r} is for {period:,g} hours, but the "
                f"mission time is {mission_time:,g}.",
                (
                    Reading.of("To carry it over at a constant failure rate", converted),
                    Reading.of("To use it as it is", column.setting(column.meaning)),
                ),
                taken=None,
            )
