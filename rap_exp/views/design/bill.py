"""A design as a bill of materials: for programs as CSV, and for people as a workbook or a page."""

import math
from collections.abc import Collection
from decimal import Decimal
from typing import Any, NamedTuple

from rap_exp.api.result import Result, plain_amounts
from rap_exp.models import model_for
from rap_exp.parts.parts_table import UNITS
from rap_exp.problem.design import parse_design
from rap_exp.problem.problem import Problem
from rap_exp.runtime.number_formats import format_amount, round_amount
from rap_exp.views.design.description import describe_arrangement, format_part, is_repair_unlimited
from rap_exp.views.design.resource_names import resource_name
from rap_exp.views.table import Table

_MAX_LINES_ON_A_PAGE = 120


class _BillLine(NamedTuple):
    """One line of a bill: a part in use, another charge such as repair work, or the total."""

    subsystem: str
    item: str | None
    units: int | None  # None unless the line is a part
    each: dict[str, float]  # by resource, the amount of one unit; empty unless the line is a part
    total: dict[str, float]


def bill_of_materials(problem: Problem, result: Result) -> list[list[Any]]:
    """Return a design's bill as rows for CSV: a header, each part or other charge, and a total.

    A column with a resource's own name holds the line's total. The last columns, such as
    `cost per unit`, hold one unit's amount. `rap-exp evaluate --design` reads the bill back.
    """
    resources, lines = _resources(problem), _lines(problem, result)
    (header, *leading), (measure, *trailing) = _design_columns(problem, result, lines)
    per_unit = [f"{resource_name(problem, r).noun} per unit" for r in resources]
    return [
        [*header, *resources, *measure, *per_unit],
        *(
            [*first, *map(line.total.get, resources), *last, *map(line.each.get, resources)]
            for first, line, last in zip(leading, lines, trailing, strict=True)
        ),
    ]


def bill_for_a_workbook(problem: Problem, result: Result) -> list[list[Any]]:
    """Return a design's bill as rows, with each resource's unit amount beside its line total."""
    resources, lines = _resources(problem), _lines(problem, result)
    hidden = ["repairmen"] * is_repair_unlimited(problem, result)
    (header, *leading), (measure, *trailing) = _design_columns(problem, result, lines, hidden)
    for resource in resources:
        name = resource_name(problem, resource)
        header += [name.each, name.line if name.says_per_unit else resource]
    return [
        [*header, *measure],
        *(
            [*first, *(x for r in resources for x in (line.each.get(r), line.total.get(r))), *last]
            for first, line, last in zip(leading, lines, trailing, strict=True)
        ),
    ]


def bill_table(problem: Problem, result: Result) -> Table:
    """Return a design's bill as a table for a page, cut to a readable length."""
    resources, (*lines, total) = _resources(problem), _lines(problem, result)
    design, rules = result.design or {}, {spec.name: spec.rules for spec in problem.specs}
    rows, previous = [], None
    for line in (*lines[:_MAX_LINES_ON_A_PAGE], total):
        item = format_part(line.item or "")
        if line.units and line.subsystem != previous:
            arrangement = describe_arrangement(design[line.subsystem], rules[line.subsystem])
            item += f" ({', '.join(arrangement)})" * bool(arrangement)
        amounts = (x for r in resources for x in (line.each.get(r), line.total.get(r)))
        figures = ["" if x is None else format_amount(x) for x in (line.units, *amounts)]
        rows.append([previous := line.subsystem, item, *figures])
    names = [resource_name(problem, resource) for resource in resources]
    header = ["Subsystem", "Part", "Units", *(h for name in names for h in (name.each, name.line))]
    more = len(lines) - _MAX_LINES_ON_A_PAGE
    note = f"The total counts {more:,} more lines, which the bill as a workbook has." * (more > 0)
    return Table(header, rows if resources else rows[:-1], (0, 1), note)


def _resources(problem: Problem) -> list[str]:
    """Return the resources that a bill has columns for. The number of units has one anyway."""
    pairs = zip(problem.resources, problem.columns, strict=True)
    return [resource for resource, column in pairs if column != UNITS]


def _lines(problem: Problem, result: Result) -> list[_BillLine]:
    """Return the lines of a design's bill, of which the last is the total."""
    resources, lines = _resources(problem), []
    totals = dict.fromkeys(resources, Decimal(0))
    parts = {(s.name, part.name): part for s in problem.subsystems for part in s.parts}
    for charge in model_for(problem).charges(parse_design(problem, result.design or {})):
        usage = {r: x for r, x in charge.usage.items() if r in totals}
        usage = {r: round_amount(x) if charge.is_computed else x for r, x in usage.items()}
        totals |= {r: totals[r] + Decimal(repr(x)) for r, x in usage.items()}
        each = {}
        if charge.units:  # an amount that a formula gives, and not the table, is the units' average
            stated = parts[charge.subsystem, charge.item].usage
            averages = ((r, round_amount(x / charge.units)) for r, x in usage.items())
            each = {r: stated.get(problem.table.column(r), x) for r, x in averages}
        lines.append(_BillLine(*charge[:3], plain_amounts(each), plain_amounts(usage)))
    sums = plain_amounts({resource: float(total) for resource, total in totals.items()})
    return [*lines, _BillLine("Total", None, None, {}, sums)]


def _design_columns(
    problem: Problem, result: Result, lines: list[_BillLine], hidden: Collection[str] = ()
) -> tuple[list[list[Any]], list[list[Any]]]:
    """Return the columns before the amounts and those after them, each as a header and rows."""
    design, needed = result.design or {}, {spec.name: spec.rules.k for spec in problem.specs}
    has_k, has_measure = max(needed.values()) > 1, problem.objective_function.searchable
    keys = (
        key for key in ("redundancy", "active", "repairmen", "reliability") if key not in hidden
    )
    extras = [key for key in keys if any(key in choice for choice in design.values())]
    before: list[list[Any]] = [["subsystem", "component", "units", *["k"] * has_k, *extras]]
    after: list[list[Any]] = [[f"subsystem_{result.measure}"] * has_measure]
    for line in lines:
        rules: list[Any] = [None] * (has_k + len(extras))
        probability = result.reliability if line is lines[-1] else None
        if line.units is not None:
            choice: dict[str, Any] = dict(design[line.subsystem])
            if "active" in choice:  # count this line's part alone; spares are all of one part
                choice["active"] += line.units - sum(choice["units"].values())
            rules = [*[needed[line.subsystem]] * has_k, *map(choice.get, extras)]
            probability = math.exp(result.subsystems[line.subsystem])
        before.append([line.subsystem, line.item, line.units, *rules])
        after.append([probability] * has_measure)
    return before, after
