"""The published network cases: an instance file of the user's, in one of the paper's systems."""

import csv
import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

from rap_exp.errors import InputError
from rap_exp.parts.parts_table import Parts

_SYSTEMS = Path(__file__).parent / "data" / "network_systems.csv"


@cache
def systems() -> dict[str, tuple[int, str]]:
    """Return the published systems by number, each with its size and its structure as text."""
    with _SYSTEMS.open(encoding="utf-8") as file:
        return {r["system"]: (int(r["subsystems"]), r["structure"]) for r in csv.DictReader(file)}


def fitting_systems(table: Parts) -> list[str]:
    """Return the numbers of the published systems that have as many subsystems as a table."""
    return [name for name, (size, _) in systems().items() if size == len(table.subsystems)]


def system_for(table: Parts, number: object) -> str:
    """Return the structure of a numbered system, or with no number, of the only one that fits."""
    fitting = fitting_systems(table)
    if str(number) in fitting or (number is None and len(fitting) == 1):
        return systems()[fitting[0] if number is None else str(number)][1]
    raise InputError(
        f"system is {number}, but {table.source} has {len(table.subsystems)} subsystems. "
        + (
            f"Give {' or '.join(fitting)}."
            if fitting
            else "No published system has that many, so give a structure."
        )
    )


def with_budget_caps(table: Parts, budget: Mapping[str, float], most: int) -> Parts:
    """Give each subsystem a cap on units that no design within the budgets could pass.

    The paper has no cap, but menus need one.
    """
    caps = [most] * len(table.subsystems)
    for name, limit in budget.items():
        column = table.column(name)
        least = [min(part.uses(column) for part in s.parts) for s in table.subsystems]
        for i, each in enumerate(least):
            if each > 0:
                caps[i] = min(caps[i], max(math.floor((limit - sum(least)) / each + 1e-9) + 1, 1))
    capped = (replace(s, max_units=cap) for s, cap in zip(table.subsystems, caps, strict=True))
    return replace(table, subsystems=tuple(capped))
