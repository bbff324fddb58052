"""What a count of units means: redundant units, units that are all needed, or a limit."""

import re

from rap_exp.parts.ambiguity import Reading
from rap_exp.reading.cells.values import float_or_none
from rap_exp.reading.table import Certainty, Layout, Role, Row
from rap_exp.reading.vocabulary import NOTE

_REPAIR = ("mttr", "repair_rate")


def check_quantities(layout: Layout) -> None:
    rows = layout.parts
    has_choices = len({r.subsystem for r in rows}) < len({(r.subsystem, r.component) for r in rows})
    _check_units(layout, rows, has_choices)
    if layout.of("spares") and not layout.of("redundancy"):
        layout.assumptions.append("Spares run, and so age, unless the redundancy is cold or warm.")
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
