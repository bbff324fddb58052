"""Loads a present design from a table's layout, or from the JSON that `solve` prints."""

import json
from collections.abc import Sequence
from typing import Any

from rap_exp.errors import InputError
from rap_exp.parts.ambiguity import ambiguity_error
from rap_exp.reading.cells.values import checked_numbers
from rap_exp.reading.formats.decoding import InputFile, decode
from rap_exp.reading.loader.rules import redundancy_in, subsystem_rules
from rap_exp.reading.table_layout import Layout, Row
from rap_exp.runtime.output_files import unquoted


def load_design(layout: Layout, is_own_file: bool, continuous: bool) -> dict[str, Any] | None:
    """Return the design by subsystem, or None if the table does not count its units.

    Args:
        layout: The table's layout.
        is_own_file: Whether the table is a separate design file, and not the parts table.
        continuous: Whether a `reliability` column gives that of each subsystem's units.
    """
    rows = layout.parts
    if (counts := _unit_counts(layout, rows)) is None:
        return None
    crews = _whole_numbers(layout, "repairmen", rows) or [None] * len(rows)
    running = _whole_numbers(layout, "active", rows)
    reliabilities = [
        checked_numbers(column, rows) for column in layout.columns_of("reliability") if continuous
    ]
    name = unquoted if is_own_file and layout.delimiter else str  # our CSV files quote names
    no_choice = (None, "choose") if is_own_file or running else (None, "choose", "mixed")
    design: dict[str, Any] = {}
    for index, row in enumerate(rows):
        entry = design.setdefault(name(row.subsystem), {"units": {}})
        if counts[index]:
            entry["units"][name(row.component or row.subsystem)] = counts[index]
        if reliabilities and (reliability := reliabilities[0][index]) is not None:
            entry["reliability"] = float(reliability)
        if (crew := crews[index]) is not None:
            entry["repairmen"] = crew or entry.get("repairmen", 0)
        for column in layout.columns_of("redundancy"):
            if (spec := redundancy_in(column, row)) and spec.redundancy not in no_choice:
                entry["redundancy"] = spec.redundancy
        if running and (active := running[index]) is not None:
            entry["active"] = entry.get("active", 0) + active
    return design


def _whole_numbers(layout: Layout, meaning: str, rows: Sequence[Row]) -> list[int | None] | None:
    """Return each row's count in the column with this meaning, or None if there is none."""
    if (column := layout.column_of(meaning)) is None:
        return None
    return [None if n is None else int(n) for n in checked_numbers(column, rows)]


def _unit_counts(layout: Layout, rows: Sequence[Row]) -> Sequence[int | None] | None:
    """Return each row's number of units, or None if the table does not give them.

    They come from `units`, or else from k plus `spares`, or else from votes, as the 3 of 2oo3.
    """
    if counts := _whole_numbers(layout, "units", rows):
        return counts
    spares, voting = _whole_numbers(layout, "spares", rows), layout.columns_of("k", "redundancy")
    if len({(row.subsystem, row.component) for row in rows}) > len({r.subsystem for r in rows}):
        if spares:
            column = layout.columns_of("spares")[0]
            raise ambiguity_error(
                f"{layout.source}: spares can be counted only where each subsystem has one part.",
                column.reading("If the column counts all the units of each part", "units"),
                column.as_note,
            )
        grouped = any(column.has_word(("redundancy",)) for column in layout.columns_of("subsystem"))
        return [1] * len(rows) if grouped else None  # a redundancy group lists each of its units
    votes = [
        next((s.vote.installed for c in voting if (s := redundancy_in(c, row)) and s.vote), None)
        for row in rows
    ]
    if not (spares or any(votes)):
        return None
    rules = subsystem_rules(layout, voting, rows)
    needed = [rules.get(row.subsystem, {}).get("k", 1) for row in rows]
    extra = spares or [0] * len(rows)
    return [n or k + (more or 0) for n, k, more in zip(votes, needed, extra, strict=True)]


def design_from_json(file: InputFile, encoding: str | None) -> dict[str, Any]:
    """Return the design in a JSON file that holds either a design or the output of `solve`."""
    try:
        content = json.loads(decode(file.content, file.name, encoding)[0])
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{file.name} is not valid JSON: {error}.") from None
    if isinstance(content, dict) and "status" in content:
        content = content.get("design")
    if not isinstance(content, dict):
        raise InputError(f'{file.name} holds no design. Write {{"A": {{"units": {{"P": 2}}}}}}.')
    return content
