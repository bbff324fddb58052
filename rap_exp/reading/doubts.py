"""The doubts about a table that depend on what is asked of it."""

import math
from collections.abc import Collection
from statistics import median

from rap_exp.errors import InputError
from rap_exp.parts.account import Column, option
from rap_exp.parts.table import Parts
from rap_exp.parts.units import RATE, TIME
from rap_exp.reading.checks import period_hours
from rap_exp.reading.typed import Typed
from rap_exp.reading.vocabulary import MEANINGS

_EVERYDAY = {8760: "y", 730: "mo", 168: "wk", 24: "d", 1000: "kh"}
_ABSURD = 1e-6  # a reliability


def of_table(table: Parts, resources: Collection[str], idle: Collection[str]) -> list[str]:
    """The reader's cautions, less those of a resource or an idle field. A question is raised."""
    doubts = [d for d in table.account.doubts if d.column not in resources and d.field not in idle]
    for doubt in doubts:
        if doubt.question:
            raise InputError(doubt.text)
    return [doubt.text for doubt in doubts]


def timed_columns(table: Parts) -> list[Column]:
    return [
        column
        for column in table.account.columns
        if column.meaning in MEANINGS
        and (MEANINGS[column.meaning].kind in ("time", "rate") or "period" in column.meaning)
    ]


def has_time_unit(column: Column) -> bool:
    return column.measure is not None and column.measure.dimension in (TIME, RATE)


def of_times(table: Parts, mission_time: float | None, repair_rate: float | None) -> list[str]:
    """Times with a unit are in hours. Those without are taken to be, which may not be meant."""
    _check_periods(table, mission_time)
    timed, cautions = timed_columns(table), []
    stated = [column for column in timed if has_time_unit(column)]
    options = [x for x in (mission_time, repair_rate) if isinstance(x, Typed) and x.has_unit]
    # Hours are what a bare column most likely holds, so an option in hours raises no doubt.
    others = [f"{c.header!r}" for c in stated] + [x.text for x in options if "h" not in x.text]
    for column in timed if others else ():
        if column not in stated:
            hourly, yearly = ("1/h", "1/yr") if "rate" in column.meaning else ("h", "years")
            cautions.append(
                f"The column {column.header!r} has no unit, and was taken to be in hours, to go "
                f"with {others[0]}. Say which it is, as in "
                f"{option(column.header, f'{column.meaning} ({hourly})')} or "
                + option(column.header, f"{column.meaning} ({yearly})")
            )
    for column in stated:
        hours = period_hours(column.measure) or 1
        if (name := _EVERYDAY.get(round(hours)) or _scaled_name(column)) is None:
            continue
        hours = {short: size for size, short in _EVERYDAY.items()}[name]
        of_life = column.meaning not in ("mttr", "repair_rate")
        if of_life and _is_bare(mission_time) and _is_plausible(table, (mission_time or 0) * hours):
            cautions.append(
                f"The mission time {mission_time:g} was taken as hours, though {column.header!r} "
                f"is not in hours. Say which: --mission-time {mission_time:g}{name} or "
                f"--mission-time {mission_time:g}h"
            )
            mission_time = None
        if _is_bare(repair_rate) and name != "kh":
            cautions.append(
                f"The repair rate {repair_rate:g} was taken as per hour, though {column.header!r} "
                f"is not in hours. Say which: --repair-rate {repair_rate:g}/{name} or "
                f"--repair-rate {repair_rate:g}/h"
            )
            repair_rate = None
    return cautions


def _scaled_name(column: Column) -> str | None:
    """The unit of time within `per 100 years` or `x1000 days`."""
    hours = period_hours(column.measure) or 1
    digits = f"{hours:.6e}".partition("e")[0]
    return {"8.760000": "y", "7.300000": "mo", "1.680000": "wk", "2.400000": "d"}.get(digits)


def _is_bare(value: float | None) -> bool:
    return bool(value) and not (isinstance(value, Typed) and value.has_unit)


def _is_plausible(table: Parts, hours: float) -> bool:
    """Whether anyone would ask about so long a mission: 8760 beside lives in years is hours."""
    parts = [part for subsystem in table.subsystems for part in subsystem.parts]
    rates = [p.failure_rate or 1 / (p.weibull_scale or math.inf) for p in parts]
    repaired = any(part.repair_rate for part in parts)
    return hours <= 8760 * 150 and median(rates) * hours < (1000 if repaired else 30)


def _check_periods(table: Parts, mission_time: float | None) -> None:
    """A reliability for one year answers no question about five."""
    for column in table.account.columns if mission_time else ():
        if column.meaning not in ("reliability", "failure_probability") or column.measure is None:
            continue
        scale = float(column.measure.scale)
        if (period := period_hours(column.measure) or (scale if scale > 1 else None)) is None:
            continue
        units = [1, *(size for size in _EVERYDAY if period % size == 0 and size != 1000)]
        sizes = units if _is_bare(mission_time) and "h" not in column.unit else [1]
        if not any(
            math.isclose((mission_time or 0) * size, period, rel_tol=1e-3) for size in sizes
        ):
            unit = column.unit if has_time_unit(column) else f"{column.unit} h"
            raise InputError(
                f"{table.source}: the column {column.header!r} is for {period:,g} hours, but the "
                f"mission time is {mission_time:,g}. To carry it over at a constant failure rate: "
                f"{option(column.header, f'period_{column.meaning} ({unit})')}. "
                f"To use it as it is: {option(column.header, column.meaning)}"
            )


def of_result(table: Parts, reliability: float | None) -> list[str]:
    timed = timed_columns(table)
    if reliability is None or reliability >= _ABSURD or not timed:
        return []
    bare = [column for column in timed if not has_time_unit(column)]
    advice = "Give the mission time its unit, as in --mission-time 100h"
    if bare:
        unit = "FIT" if "rate" in bare[0].meaning else "years"
        advice = (
            f"The column {bare[0].header!r} has no unit. If it is not the mission time's, give it, "
            f"as in {option(bare[0].header, f'{bare[0].meaning} ({unit})')}"
        )
    return [f"The system is all but sure to fail, so a unit may be wrong. {advice}"]
