"""Summarises what was read from a table, as data for JSON and as a few lines of text."""

from collections.abc import Collection
from itertools import groupby
from typing import Any

from rap_exp.parts.parts_table import Parts, column_key
from rap_exp.reading.cells.option_values import OptionNumber
from rap_exp.reading.time_units import has_time_unit, timed_columns
from rap_exp.runtime.phrases import count, listed


def reading_summary(
    table: Parts,
    resources: Collection[str],
    mission_time: float | None,
    idle: Collection[str] = (),
) -> dict[str, Any]:
    """Return a summary of the columns, rows and sheets that were used and not used.

    Args:
        table: The parts that were read.
        resources: The keys of the columns that are used as resources.
        mission_time: The problem's mission time, if it has one.
        idle: The meanings that play no part in this problem. Their columns are listed as unused.
    """
    report, used, unused = table.account, [], []
    for column in report.columns:
        meanings = [column.meaning] * bool(column.meaning and column.meaning not in idle)
        meanings += ["resource"] * (column.key in resources)
        if meanings:
            used.append(
                {
                    "header": column.header,
                    "meaning": " and ".join(meanings),
                    "unit": column.unit or None,
                }
            )
        else:
            idle_reason = "it plays no part in this question" if column.meaning else None
            unused.append({"header": column.header, "reason": column.reason or idle_reason})
    return {
        "source": table.source,
        "sheet": report.sheet,
        "subsystems": len(table.subsystems),
        "parts": sum(len(subsystem.parts) for subsystem in table.subsystems),
        "columns": used,
        "unused_columns": unused,
        "unused_rows": [{"row": row, "reason": reason} for row, reason in report.unused_rows],
        "unused_sheets": list(report.unused_sheets),
        "mission_time": _mission_time_summary(table, mission_time, idle),
        "notes": list(table.notes),
    }


def _mission_time_summary(
    table: Parts, time: float | None, idle: Collection[str]
) -> dict[str, Any] | None:
    """Return the mission time's value, unit and text as typed, and whether it is used."""
    if time is None:
        return None
    given = time.text if isinstance(time, OptionNumber) and time.unit else None
    in_hours = given or any(map(has_time_unit, timed_columns(table)))
    parts = (part for subsystem in table.subsystems for part in subsystem.parts)
    used = "mission_time" not in idle and any(part.reliability is None for part in parts)
    return {
        "value": float(time),
        "unit": "hours" if in_hours else None,
        "given": given,
        "used": used,
    }


def summary_lines(summary: dict[str, Any]) -> list[str]:
    """Return a summary from `reading_summary` as lines of text for the user."""
    counts = f"{count(summary['parts'], 'part')} in {count(summary['subsystems'], 'subsystem')}"
    lines = [f"Read {summary['source']}: {counts}."]
    if summary["columns"]:
        lines.append(f"Columns: {'; '.join(map(_describe_column, summary['columns']))}.")
    unused = [
        _list_with_noun("column", [repr(column["header"]) for column in summary["unused_columns"]]),
        *_describe_unused_rows(summary["unused_rows"]),
        _list_with_noun("sheet", [repr(name) for name in summary["unused_sheets"]]),
    ]
    if any(unused):
        lines.append(f"Not used: {'; '.join(filter(None, unused))}.")
    if mission := summary["mission_time"]:
        time = f"{mission['value']:,.12g}"
        time += (
            " hours" if mission["unit"] else ", in the unit of the table's times" * mission["used"]
        )
        given = f" ({mission['given']})" if mission["given"] else ""
        idle = "" if mission["used"] else ". It plays no part in this answer"
        lines.append(f"Mission time: {time}{given}{idle}.")
    return lines + summary["notes"]


def _list_with_noun(noun: str, names: list[str], plural: bool = False) -> str:
    """Return a phrase such as `columns 'A', 'B'`, or "" if there are no names."""
    return f"{noun}{'s' * (plural or len(names) > 1)} {listed(names, 12)}" if names else ""


def _describe_column(column: dict[str, Any]) -> str:
    """Return a phrase for how a column was read, such as `Life as mtbf, in years`."""
    header, meaning, unit = column["header"], column["meaning"], column["unit"]
    if not unit and column_key(header) == meaning:
        return str(header)
    unit = "hours" if unit and unit.rstrip("s.") in ("h", "hr") else unit
    preposition = "" if not unit or unit.startswith(("per ", "in ", "x", "/")) else "in "
    return f"{header} as {meaning}" + (f", {preposition}{unit}" if unit else "")


def _describe_unused_rows(unused: list[dict[str, Any]]) -> list[str]:
    """Return a phrase for each reason to skip rows, such as `rows 1-3 (above the header)`."""
    numbers: dict[str, list[int]] = {}
    for row in unused:
        numbers.setdefault(row["reason"], []).append(row["row"])
    phrases = []
    for reason, rows in numbers.items():
        runs = [[n for _, n in run] for _, run in groupby(enumerate(rows), lambda x: x[1] - x[0])]
        spans = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
        phrases.append(f"{_list_with_noun('row', spans, len(rows) > 1)} ({reason})")
    return phrases
