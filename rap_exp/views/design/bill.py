"""A design as a bill of materials."""

import math
from decimal import Decimal
from typing import Any

from rap_exp.api.result import Result, plain_amounts
from rap_exp.models import model_for
from rap_exp.parts.parts_table import UNITS
from rap_exp.problem.design import parse_design
from rap_exp.problem.problem import Problem
from rap_exp.runtime.number_formats import round_amount


def bill_of_materials(problem: Problem, result: Result) -> list[list[Any]]:
    """Return a design's bill as rows: a header, each part in use or other charge, and a total.

    `rap-exp evaluate --design` reads it back.
    """
    design = result.design or {}
    needed = {spec.name: spec.rules.k for spec in problem.specs}
    k_column = ["k"] * (max(needed.values()) > 1)
    extras = [
        key
        for key in ("redundancy", "active", "repairmen", "reliability")
        if any(key in c for c in design.values())
    ]
    resources = [
        r for r, column in zip(problem.resources, problem.columns, strict=True) if column != UNITS
    ]
    measure_column = [f"subsystem_{result.measure}"] * problem.objective_function.searchable
    rows: list[list[Any]] = [
        ["subsystem", "component", "units", *k_column, *extras, *resources, *measure_column]
    ]
    totals = dict.fromkeys(resources, Decimal(0))
    charges = model_for(problem).charges(parse_design(problem, design))
    for subsystem, item, units, usage, computed in charges:
        usage = {r: round_amount(x) if computed else x for r, x in usage.items() if r in totals}
        totals |= {r: totals[r] + Decimal(repr(x)) for r, x in usage.items()}
        rules = [*[needed[subsystem]] * len(k_column), *map(design[subsystem].get, extras)]
        if "active" in design[subsystem]:  # of this line's part; spares are all of one part
            spares = sum(design[subsystem]["units"].values()) - design[subsystem]["active"]
            rules[len(k_column) + extras.index("active")] = (units or 0) - spares
        probability: list[Any] = [math.exp(result.subsystems[subsystem])] * len(measure_column)
        if units is None:
            rules, probability = [None] * len(rules), [None] * len(measure_column)
        rows.append(
            [
                subsystem,
                item,
                units,
                *rules,
                *map(plain_amounts(usage).get, resources),
                *probability,
            ]
        )
    sums = plain_amounts({r: float(total) for r, total in totals.items()}).values()
    blanks = [None] * (2 + len(k_column) + len(extras))
    return [*rows, ["Total", *blanks, *sums, *[result.reliability] * len(measure_column)]]
