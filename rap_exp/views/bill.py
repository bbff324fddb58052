"""A design as a bill of materials."""

import math
from decimal import Decimal
from typing import Any

from rap_exp.parts.table import UNITS
from rap_exp.problem.problem import Problem
from rap_exp.questions.result import Result, plain_amounts


def bill_of_materials(problem: Problem, result: Result) -> list[list[Any]]:
    """A row for each part in use, with its totals. `rap-exp evaluate --design` reads it back."""
    design = result.design or {}
    extras = [key for key in ("redundancy", "repairmen") if any(key in c for c in design.values())]
    listed = {
        name: c for name, c in zip(problem.resources, problem.columns, strict=True) if c != UNITS
    }
    rows: list[list[Any]] = [
        ["subsystem", "component", "units", *extras, *listed, f"subsystem_{result.measure}"]
    ]
    for subsystem in problem.subsystems:
        choice = design[subsystem.name]
        for part in subsystem.parts:
            if count := choice["units"].get(part.name):
                totals = {
                    c: float(count * Decimal(repr(part.usage[c])))
                    for c in listed.values()
                    if c in part.usage  # a retrofit's cost is computed, not listed
                }
                used = [plain_amounts(totals).get(column) for column in listed.values()]
                reliability = math.exp(result.subsystems[subsystem.name])
                rows.append(
                    [subsystem.name, part.name, count, *map(choice.get, extras), *used, reliability]
                )
    usage = map(plain_amounts(result.usage).get, listed)
    return [*rows, ["Total", None, None, *[None] * len(extras), *usage, result.reliability]]
