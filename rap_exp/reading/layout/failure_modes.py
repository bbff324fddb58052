"""Handles failure mode and effects analyses (FMEAs), which have a row per failure mode."""

import math
from collections import defaultdict
from itertools import pairwise

from rap_exp.reading.cells.values import float_or_none
from rap_exp.reading.layout.grouping import filled_down, is_distinct
from rap_exp.reading.table_layout import Column, Layout, Row, describe_rows, skip_rows_reading
from rap_exp.reading.vocabulary import FAILURE_MEANINGS, RATE_MEANINGS

_ITEM_WORDS = ("component", "item", "part", "equipment", "device", "unit", "lru", "subsystem")
_SHARE_WORDS = ("ratio", "alpha", "distribution", "share", "apportionment", "fraction", "mode")


def fill_rates_down(layout: Layout) -> None:
    """Copy a part's rate down to the rows of its further failure modes.

    An FMEA may give a part's name and rate only in the row of its first failure mode.
    """
    modes, rates = layout.column_of("failure_mode"), layout.columns_of(*RATE_MEANINGS)
    items = [column for column in layout.columns_of("component", "group") if not column.is_numeric]
    for above, row in pairwise(layout.rows) if modes and rates and items else ():
        assert modes is not None
        continued = row[modes] != "" and any(row[item] == "" for item in items)
        if continued and all(row[rate] == "" for rate in rates) and above[rates[0]] != "":
            row.replace(rates[0], above[rates[0]])


def fmea_subsystem_column(layout: Layout) -> Column | None:
    """Assign and return the subsystem column of an FMEA, or None if there is none.

    Every part of an FMEA is needed, so each is a subsystem. If the modes have no rates to add up,
    each mode is a subsystem instead.
    """
    if (modes := layout.column_of("failure_mode")) is None:
        return None
    subsystem, rows = layout.column_of("subsystem"), layout.parts
    if subsystem and subsystem.is_given:
        return subsystem
    names = [
        column for column in layout.columns_of("component", "group", "subsystem") if column.sample
    ]
    names += [
        c for c in layout.columns if c.has_word(_ITEM_WORDS) and not (c.meaning or c.is_numeric)
    ]
    coded = ("number", "id", "ref", "code")
    names.sort(
        key=lambda c: (c.is_numeric, not c.has_word(_ITEM_WORDS), c.has_word(coded), c is subsystem)
    )
    failure_columns = layout.columns_of(*FAILURE_MEANINGS)
    adds_up = all(
        failure_column.meaning in RATE_MEANINGS for failure_column in failure_columns
    ) and not layout.columns_of("mttr", "repair_rate")
    for other in layout.columns_of("component"):
        other.clear_meaning("each part of an FMEA is a subsystem")
    if not names:
        return None
    item = names[0]
    outer = [c for c in names if c.position < item.position and c.meaning in ("subsystem", "group")]
    for column in outer[-1:]:
        column.assign("system", "each part of an FMEA is a subsystem")
    if subsystem and subsystem.meaning == "subsystem" and subsystem is not item:
        subsystem.assign("system", "each part of an FMEA is a subsystem")
    if adds_up or is_distinct(filled_down(item, rows)):
        item.assign("subsystem", "it names the part that each failure mode belongs to")
        return item
    item.assign("system", "its failure modes have no rates to add up")
    modes.assign("subsystem", "each failure mode counts as a subsystem")
    return (
        None
        if not is_distinct([r.text_in(modes) for r in rows], filled_down(item, rows))
        else modes
    )


def check_failure_modes(layout: Layout) -> None:
    """Check that the rates of each part's failure modes can be added up.

    Adding is wrong if each row repeats the whole part's rate. A column of shares then becomes the
    `rate_factor`, or failing that a caution is recorded.
    """
    if (modes := layout.column_of("failure_mode")) is None:
        return
    groups: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in layout.parts:
        groups[row.subsystem, row.component].append(row)
    several = [rows for rows in groups.values() if len(rows) > 1]
    if not several:
        return
    layout.assumptions.append("A part's failure rate is the sum of those of its failure modes.")
    rate = next(iter(layout.columns_of(*RATE_MEANINGS)), None)
    if rate is None or modes.is_given or layout.columns_of("rate_factor"):
        return
    if all(len({float_or_none(rate, row) for row in rows}) == 1 for rows in several):
        repeats = [row for rows in several for row in rows[1:]]
        shares = [
            c for c in layout.columns if not c.meaning and c.is_numeric and c.has_word(_SHARE_WORDS)
        ]
        for column in shares:
            sums = [
                sum(float_or_none(column, row) or 0 for row in rows) for rows in groups.values()
            ]
            if all(
                math.isclose(total, 100 if column.header_unit else 1, rel_tol=0.02)
                for total in sums
            ):
                column.assign("rate_factor", "it splits each part's rate among its failure modes")
                return
        readings = [
            column.reading(
                f"If {column.title!r} is each mode's share", "rate_factor" + " (%)" * is_percent
            )
            for column in shares
            for is_percent in [any((float_or_none(column, row) or 0) > 1 for row in layout.parts)]
        ]
        readings.append(skip_rows_reading("If it is the whole part's rate", repeats))
        layout.warn(
            f"Each failure mode of a part has the same {rate.title!r}, and these were added up: "
            f"{describe_rows(repeats)}.",
            *readings,
            modes.reading("If it is the rate of each mode", "failure_mode"),
            taken=len(readings),
        )
