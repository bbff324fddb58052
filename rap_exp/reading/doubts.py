"""The doubts about a table that depend on what is asked of it."""

import math
from collections.abc import Collection, Iterator, Mapping
from itertools import islice
from typing import Any

from rap_exp.errors import InputError
from rap_exp.parts.account import Column, option
from rap_exp.parts.table import Parts
from rap_exp.parts.units import RATE, TIME
from rap_exp.reading.checks import period_hours
from rap_exp.reading.typed import Typed
from rap_exp.reading.vocabulary import MEANINGS

_EVERYDAY = {8760: "y", 730: "mo", 168: "wk", 24: "d"}
# The options that are times or rates, each with the columns that it need not share a unit with.
_TIMED = {
    "mission_time": ("mttr", "repair_rate"),
    "repair_rate": (),
    "standby_failure_rate": ("mttr", "repair_rate"),
}


def of_table(table: Parts, idle: Collection[str]) -> list[str]:
    """The reader's cautions, less those of an idle field. A question is raised."""
    doubts = [doubt for doubt in table.account.doubts if doubt.field not in idle]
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


def of_times(table: Parts, options: Mapping[str, Any]) -> Iterator[str]:
    """Times with a unit are in hours. Those without are taken to be, which may not be meant."""
    _check_periods(table, options["mission_time"])
    timed = timed_columns(table)
    stated = [column for column in timed if has_time_unit(column)]
    # Hours are what a bare column most likely holds, so an option in hours raises no doubt.
    others = [repr(column.header) for column in stated]
    others += [x.text for name in _TIMED if _hours_in(x := options[name]) not in (None, 1)]
    for column in (column for column in timed if others and column not in stated):
        units = ("1/h", "1/yr") if "rate" in column.meaning else ("h", "years")
        hourly, yearly = (option(column.header, f"{column.meaning} ({unit})") for unit in units)
        yield (
            f"The column {column.header!r} has no unit, and was taken to be in hours, to go with "
            f"{others[0]}. Say which it is, as in {hourly} or {yearly}"
        )
    for name, meanings in _TIMED.items():
        like = [column for column in stated if column.meaning not in meanings]
        if (value := options[name]) and _hours_in(value) is None:
            yield from islice(filter(None, (_if_bare(table, name, value, c) for c in like)), 1)


def _if_bare(table: Parts, name: str, value: float, column: Column) -> str:
    """The caution for an option with no unit, beside a column that is not in hours."""
    hours = period_hours(column.measure) or 1
    # `per 100 years` is in years, and FIT in hours, but for a rate that is itself given in FIT.
    span = next((size for size in _EVERYDAY if f"{size:e}"[:8] == f"{hours:e}"[:8]), 1)
    if name == "mission_time":
        if span == 1 or not _is_plausible(table, value * span):
            return ""
        taken, own, hourly = "hours", _EVERYDAY[span], "h"
    elif name == "standby_failure_rate" and hours in (1e6, 1e9):
        taken, own, hourly = "per hour", "FIT" if hours == 1e9 else "FPMH", "/h"
    elif span > 1:
        taken, own, hourly = "per hour", f"/{_EVERYDAY[span]}", "/h"
    else:
        return ""
    flag = f"--{name.replace('_', '-')} {value:.12g}"
    return (
        f"The {name.replace('_', ' ')} {value:.12g} was taken as {taken}, though the column "
        f"{column.header!r} is in another unit. Say which: {flag}{own} or {flag}{hourly}"
    )


def _hours_in(value: float | None) -> float | None:
    """The size of an option's unit of time; None if it was given without one."""
    return period_hours(value.unit) if isinstance(value, Typed) else None


def _is_plausible(table: Parts, hours: float) -> bool:
    """Whether anyone would ask about so long a mission: 8760 beside lives in years is hours."""
    parts = [part for subsystem in table.subsystems for part in subsystem.parts]
    rates = [p.failure_rate or 1 / (p.weibull_scale or math.inf) for p in parts]
    repaired = any(part.repair_rate for part in parts)
    return hours <= 8760 * 150 and sorted(rates)[len(rates) // 2] * hours < (
        1000 if repaired else 30
    )


def _check_periods(table: Parts, mission_time: float | None) -> None:
    """A reliability for one year answers no question about five."""
    for column in table.account.columns if mission_time else ():
        if column.meaning not in ("reliability", "failure_probability") or column.measure is None:
            continue
        scale = float(column.measure.scale)
        if (period := period_hours(column.measure) or (scale if scale > 1 else None)) is None:
            continue
        units = [1, *(size for size in _EVERYDAY if period % size == 0)]
        sizes = units if _hours_in(mission_time) is None else [1]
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
