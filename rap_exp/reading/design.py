"""Reading a user's present design: a table with a `units` column, or the JSON that we print."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from rap_exp.errors import InputError
from rap_exp.files import unquoted
from rap_exp.reading.checks import checked_column
from rap_exp.reading.columns import Columns
from rap_exp.reading.figures import Figures
from rap_exp.reading.headers import Glossary
from rap_exp.reading.layout import read_sheet
from rap_exp.reading.names import Groups, group
from rap_exp.reading.rows import part_lines
from rap_exp.reading.rules import strategy_in
from rap_exp.reading.sheet import Line
from rap_exp.reading.text import decode, read_bytes
from rap_exp.reading.vocabulary import LIVES


class NoUnitsError(InputError):
    """The table does not say how many of each part there are."""


class Present(NamedTuple):
    design: dict[str, Any]
    cautions: tuple[str, ...] = ()  # about the rows of a file that holds nothing but the design


def read_design(
    path: Path, sheet: str | None = None, encoding: str | None = None, decimal: str | None = None
) -> dict[str, Any]:
    return read_present(path, sheet, encoding, decimal).design


def read_present(
    path: Path,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    column: Mapping[str, str] | Iterable[str] | None = None,
    alone: bool = True,
    continuous: bool = False,
) -> Present:
    """The design in a file. A table with no `units` column and no votes raises `NoUnitsError`.

    Unless it is `alone`, the file is the parts table, and the sheet is that of the parts. For a
    `continuous` problem, a column `reliability` has that of each subsystem's units.
    """
    if path.suffix.lower() == ".json":
        return Present(_from_json(path, encoding))
    if path.suffix.lower() in (".yaml", ".yml"):
        raise _no_units(path)
    glossary = Glossary(column)
    columns = Columns(read_sheet(path, glossary, sheet, encoding, alone), glossary)
    figures = Figures(columns, decimal)
    if not columns.of("units", "k", "redundancy"):
        raise _no_units(path)
    lines, apart = part_lines(figures), alone if continuous else not columns.of(*LIVES)
    groups = group(columns, lines, of_design=apart)
    counts = _counts(figures, "units", lines) or _voted(figures, lines, groups)
    if counts is None:
        raise _no_units(path)
    repairmen = _counts(figures, "repairmen", lines) or [None] * len(lines)
    graded = columns.of("reliability")[:1] if continuous else []
    chances = [checked_column(figures, position, lines) for position in graded]
    named = unquoted if apart and columns.sheet.delimiter else str  # as our own CSV files do
    design: dict[str, Any] = {}
    for subsystem, rows in groups.items():
        entry = design[named(subsystem)] = {"units": {}}
        for part, index in rows.items():
            if counts[index]:
                entry["units"][named(part or subsystem)] = counts[index]
            if chances and (chance := chances[0][index]) is not None:
                entry["reliability"] = float(chance)
            if (crew := repairmen[index]) is not None:
                entry["repairmen"] = crew or entry.get("repairmen", 0)
            for position in columns.of("redundancy"):
                said = strategy_in(figures, position, lines[index])
                if said and said.redundancy not in (None, "choose"):
                    entry["redundancy"] = said.redundancy
    doubts = (doubt for doubt in columns.sheet.doubts if not doubt.column)
    return Present(design, tuple(f"In {path}: {doubt.text}" for doubt in doubts if apart))


def _no_units(path: Path) -> NoUnitsError:
    return NoUnitsError(
        f"{path} has no 'units' column with the number of each part in your design. "
        "Add one, or give the design with --design or --units."
    )


def _counts(figures: Figures, meaning: str, lines: list[Line]) -> list[int | None] | None:
    if (position := figures.columns.first(meaning)) is None:
        return None
    return [None if n is None else int(n) for n in checked_column(figures, position, lines)]


def _voted(figures: Figures, lines: list[Line], groups: Groups) -> list[int | None] | None:
    """The 3 of 2oo3, where each subsystem has one part. One with no vote has its k units."""
    counts: list[int | None] = []
    voted, positions = False, figures.columns.of("k", "redundancy")
    for line in lines if len(groups) == len(lines) else ():
        said = [strategy_in(figures, position, line) for position in positions]
        installed = next((s.vote.installed for s in said if s and s.vote), None)
        needed = next((figures.rough(line, p) for p in figures.columns.of("k")), None)
        counts.append(installed or int(needed or 1))
        voted |= installed is not None
    return counts if voted else None


def _from_json(path: Path, encoding: str | None) -> dict[str, Any]:
    text, _ = decode(read_bytes(path), str(path), encoding)
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}.") from None
    if isinstance(content, dict) and "status" in content:
        content = content.get("design")
    if not isinstance(content, dict):
        raise InputError(f'{path} holds no design. Write {{"A": {{"units": {{"pump": 2}}}}}}.')
    return content
