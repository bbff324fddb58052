"""What a count of units means: redundant units, units that are all needed, or a limit."""

import math
import re

from rap_exp.parts.ambiguity import Reading, Setting
from rap_exp.parts.table import MAX_UNITS
from rap_exp.reading.cells.values import float_or_none, relative_rounding
from rap_exp.reading.layout.totals import RunningTotals
from rap_exp.reading.table import Certainty, Column, Layout, Role, Row
from rap_exp.reading.vocabulary import NOTE, RATES

_REPAIR = ("mttr", "repair_rate")


def detect_parts_count(layout: Layout) -> None:
    """Take `Qty` as units that are all needed, if the table's own arithmetic treats it so."""
    count, rows, rates = layout.first("units"), layout.parts, layout.of(*RATES)
    if count is None or count.certainty <= Certainty.EXACT or not rates:
        return
    several = [row for row in rows if (float_or_none(count, row) or 0) > 1]
    if not several:
        return
    products = [
        column
        for column in layout.columns
        if column.is_numeric and not column.is_given and column.meaning in ("", *RATES)
        if any(_is_product(column, rate, count, rows[:200]) for rate in rates if rate is not column)
    ]
    for column in products:
        column.set_aside(f"it is a failure rate times {count.title!r}")
    sums, rate = RunningTotals(rows), layout.of(*RATES)[0]
    totalled = any(
        sums.is_total(row, rate, 0, count) and not sums.is_total(row, rate, 0)
        for row in layout.rows
        if row.role is Role.TOTAL
    )
    designated = any(_lists_designators(column, count, several) for column in layout.columns)
    # No subsystem has a fraction of a redundant unit, or hundreds of them.
    uncountable = any((n := float_or_none(count, row) or 0) % 1 or n > MAX_UNITS for row in rows)
    evident = products or totalled or designated or uncountable
    if evident and not layout.of("k", "redundancy", *_REPAIR):
        count.assign("in_series", "the table is a parts count")
        count.certainty = Certainty.LIKELY
        layout.assumptions.append(f"Every unit that {count.title!r} counts is needed.")


def _is_product(column: Column, rate: Column, count: Column, rows: list[Row]) -> bool:
    """Whether a column is the rate times the count, in whatever unit."""
    ratios = []
    for row in rows:
        total, each, units = (float_or_none(c, row) for c in (column, rate, count))
        if not (total and each and units):
            return False
        slack = relative_rounding(column, row) + relative_rounding(rate, row)
        each = 1 / each if rate.meaning == "mtbf" else each
        ratios.append((total / (each * units), min(slack, 0.05), units))
    first, slack, _ = ratios[0]
    constant = all(math.isclose(x, first, rel_tol=slack + own + 1e-6) for x, own, _ in ratios)
    return constant and len({units for _, _, units in ratios}) > 1


def _lists_designators(column: Column, count: Column, rows: list[Row]) -> bool:
    """Whether a column lists a circuit's parts, as `R1, R2` or `C1-C4`, as many as are counted."""
    if not column.has(("refdes", "des", "designator", "designators")):
        return False

    def size(text: str) -> int:
        items = re.findall(r"[A-Z]+(\d+)(?: ?(?:-|–|\.\.) ?[A-Z]*(\d+))?", text)
        return sum(int(last or first) - int(first) + 1 for first, last in items)

    return all(size(row.text_in(column)[:2000]) == float_or_none(count, row) for row in rows)


def check_quantities(layout: Layout) -> None:
    rows = layout.parts
    has_choices = len({r.subsystem for r in rows}) < len({(r.subsystem, r.component) for r in rows})
    _check_units(layout, rows, has_choices)
    for column in (each for each in layout.of("spares") if not each.is_given):
        if not layout.of("redundancy") and any(float_or_none(column, row) for row in rows):
            layout.warn(
                f"The spares in {column.title!r} were taken to run, and so to age.",
                column.reading("If that is right", "spares"),
                Reading.of("If they wait switched off", Setting("redundancy", "cold")),
                topic="quantity",
            )
    for column in (each for each in layout.of("k", "max_units") if each.is_guess):
        per_part = column.meaning == "max_units" and has_choices
        per_part &= not re.search(r"(?i)units|parallel|redundancy", column.header)
        if per_part or (column.certainty is Certainty.POSSIBLE and column.has(("min", "max"))):
            what = "that must work" if column.meaning == "k" else "that a subsystem may have"
            layout.warn(
                f"The column {column.title!r} was read as the number of units {what}.",
                column.reading("If that is right", column.meaning),
                *[column.reading("If it limits each part", "max_per_part")] * per_part,
                column.as_note,
                column=column.key,
            )


def _check_units(layout: Layout, rows: list[Row], has_choices: bool) -> None:
    """In a bill of materials, a quantity counts units that are all needed, and no redundancy."""
    column = layout.first("units")
    if (
        column is None
        or column.certainty <= Certainty.EXACT
        or column.has(("instances", "replicas"))
    ):
        return
    counts = [float_or_none(column, row) or 0 for row in rows]
    assemblies = [float_or_none(column, r) or 0 for r in layout.rows if r.role is Role.ASSEMBLY]
    several = max([*counts, *assemblies], default=0) > 1
    if layout.of("k", "redundancy", "spares") or (has_choices and 0 in counts):
        return
    if not (several or has_choices):
        return
    apart = [each.setting(NOTE) for each in layout.of("subsystem") if has_choices]
    all_needed = column.setting("k" if layout.of(*_REPAIR) else "in_series")
    readings = [
        Reading("If every unit is needed, as in a bill of materials", (all_needed, *apart)),
        column.reading("If one working unit in each subsystem is enough", "units"),
    ]
    if has_choices and several and not layout.of(*_REPAIR):
        needed = (all_needed, *(each.setting("subsystem") for each in layout.of("subsystem")))
        readings.append(Reading("If each row is a choice that needs all its units", needed))
    layout.warn(
        f"The column {column.title!r} was read as your present design: redundant units, of "
        "which one in each subsystem must work.",
        *readings,
        taken=1,
        topic="quantity" if several else "design",
    )
