"""Parses a design as papers print it: an entry for each subsystem, in the table's order."""

import re
from collections import Counter
from typing import Any

from rap_exp.errors import InputError
from rap_exp.parts.parts_table import Parts, Subsystem
from rap_exp.problem.problem import Problem
from rap_exp.reading.cells.option_values import parse_number_option


def parse_printed_design(table: Parts, units: str) -> dict[str, Any]:
    """Parse a whole design in `--units`, such as `3,2,2` or `113 22 4`, by subsystem."""
    entries = zip(table.subsystems, _split_entries(table, units, "--units"), strict=True)
    return {subsystem.name: _parse_entry(subsystem, entry) for subsystem, entry in entries}


def with_reliabilities(
    problem: Problem, design: dict[str, Any] | None, text: str
) -> dict[str, Any]:
    """Return the design with each subsystem's unit reliability from `--reliabilities`."""
    if not problem.continuous:
        raise InputError("--reliabilities does not apply: this problem's parts have their own.")
    if design is None:
        raise InputError("--reliabilities needs the units too, as in --units 3,2,2.")
    entries = zip(
        problem.subsystems, _split_entries(problem.table, text, "--reliabilities"), strict=True
    )
    report = problem.table.account
    return design | {
        s.name: {
            **design.get(s.name, {}),
            "reliability": parse_number_option(x, "--reliabilities", report),
        }
        for s, x in entries
    }


def _split_entries(table: Parts, text: str, flag: str) -> list[str]:
    """Split an option's text into exactly one entry for each subsystem."""
    inner = re.sub(r"^\s*[(\[](.*)[)\]]\s*$", r"\1", text, flags=re.DOTALL).strip()
    entries = re.split(r"\s*;\s*" if ";" in inner else r"\s*,\s*|\s+", inner)
    if len(entries) != len(table.subsystems):
        raise InputError(
            f"{flag} {text!r} must have an entry for each of the {len(table.subsystems)} "
            f"subsystems, but has {len(entries)}. Separate them with commas or spaces."
        )
    return entries


def _parse_entry(subsystem: Subsystem, entry: str) -> dict[str, Any]:
    """Parse one subsystem's entry into its units, and any redundancy or repairmen.

    `3` is three units of the only part. `113` and `2x1+1x3` are both two of part 1 and one of part
    3. A suffix `:cold` gives the redundancy, `:2` the repairmen, and `:2+1` the active
    units and the spares of the mixed strategy.
    """
    mix, *suffixes = entry.split(":")
    names, units = [part.name for part in subsystem.parts], Counter[str]()
    terms = [re.fullmatch(r"(\d{1,9})\s*[x×]\s*(.+)", term.strip()) for term in mix.split("+")]
    if len(names) == 1 and re.fullmatch(r"\d{1,9}", mix):
        units[names[0]] = int(mix)
    elif mix.isdecimal() and all(len(name) == 1 for name in names):
        units.update(mix)
    elif all(terms):
        for term in filter(None, terms):
            units[term[2]] += int(term[1])
    else:
        raise InputError(
            f"--units: {entry!r} does not say which parts subsystem {subsystem.name!r} has. "
            f"Write 2x{names[0]} for two units of its part {names[0]!r}, with + between parts."
        )
    choice: dict[str, Any] = {"units": dict(units)}
    for word in suffixes:
        if split := re.fullmatch(r"(\d{1,9})\+(\d{1,9})", word):
            if int(split[1]) + int(split[2]) != units.total():
                raise InputError(
                    f"--units: in {entry!r}, the active units and the spares must add up to "
                    f"{units.total()}."
                )
            choice["active"] = int(split[1])
            continue
        choice |= {"repairmen": int(word)} if word.isdecimal() else {"redundancy": word}
    return choice
