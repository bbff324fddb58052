"""The failure and repair data that a review rests on, for the parts chosen and those not."""

from collections.abc import Callable, Iterator

from rap_exp.api.result import Result
from rap_exp.parts.demand_curve import DemandCurve
from rap_exp.parts.parts_table import UNITS, Part
from rap_exp.parts.units_of_measure import RATE, TIME, Dimension
from rap_exp.problem.problem import Problem
from rap_exp.runtime.number_formats import format_amount, format_rounded
from rap_exp.views.design.description import format_part
from rap_exp.views.design.resource_names import capacity_unit, column_name
from rap_exp.views.table import Table

_MAX_ROWS, _MAX_LEVELS = 150, 30
_Column = tuple[str, Callable[[Part], float | None]]  # a heading, and how to get a part's figure
_PLAIN_FIELDS = {
    "erlang_shape": "Erlang shape",
    "weibull_shape": "Weibull shape",
    "variance": "Variance of the reliability",
    "common_cause": "Share of common causes",
    "duty": "Duty cycle",
    "cost_factor": "Cost factor",
    "cost_exponent": "Cost exponent",
}


def failure_data_table(problem: Problem, result: Result) -> Table:
    """Return a table of every part on offer, with its data and how many the design has."""
    design = result.design or {}
    parts = [(spec.name, part) for spec in problem.specs for part in spec.parts]
    columns = [c for c in _columns(problem) if any(c[1](part) is not None for _, part in parts)]
    rows = []
    for subsystem, part in parts[:_MAX_ROWS]:
        figures = (figure_of(part) for _, figure_of in columns)
        units = design[subsystem]["units"].get(part.name)
        rows.append(
            [
                *(subsystem, format_part(part.name), str(units or "not chosen")),
                *("" if x is None else _format_datum(x) for x in figures),
            ]
        )
    more = len(parts) - len(rows)
    note = f"The other {more:,} parts are in the parts table." * (more > 0)
    return Table(
        ["Subsystem", "Part", "Units", *(title for title, _ in columns)], rows, (0, 1), note
    )


def demand_table(problem: Problem, curve: DemandCurve) -> Table:
    """Return a table of a demand curve's levels and their shares of the time, the highest first."""
    levels = list(zip(curve.levels, curve.shares, strict=True))[::-1]
    rows = [[_format_datum(x), f"{100 * share:.3g}%"] for x, share in levels[:_MAX_LEVELS]]
    more = len(levels) - len(rows)
    note = f"The {more:,} lower levels are not listed." * (more > 0)
    return Table([f"Demand{capacity_unit(problem)}", "Share of the time"], rows, (), note)


def _format_datum(value: float) -> str:
    """Format a figure of the table, without the digits that a change of unit has added."""
    if abs(value) >= 1000:
        return format_amount(float(f"{value:.9g}"))
    return f"{value:.12g}" if 0.99 < value < 1 else format_rounded(value)


def _columns(problem: Problem) -> Iterator[_Column]:
    """Yield every column that the table may have, in the terms and units of the user's own."""
    if not problem.long_run:
        yield "Reliability", lambda part: part.reliability
    else:
        yield "Availability", lambda part: part.availability
    yield _rate_column(problem, "failure_rate", ("Failure rate", "MTBF"), "fit", "afr")
    unit, hours = _unit_of(problem, TIME, "weibull_scale")
    yield f"Weibull scale{unit}", lambda part: part.weibull_scale and part.weibull_scale / hours
    yield _rate_column(problem, "repair_rate", ("Repair rate", "MTTR"))
    yield _rate_column(problem, "standby_failure_rate", ("Failure rate on standby", ""))
    yield f"Capacity{capacity_unit(problem)}", _field("capacity")
    for field, title in _PLAIN_FIELDS.items():
        yield title, _field(field)
    yield "States of its Markov chain", lambda part: part.chain.states if part.chain else None
    for key in (key for key in problem.columns if key != UNITS):
        yield column_name(problem.table, key).each, _usage(key)


def _field(name: str) -> Callable[[Part], float | None]:
    """Return a function that gives one field of a part."""
    return lambda part: getattr(part, name)


def _usage(key: str) -> Callable[[Part], float | None]:
    """Return a function that gives what one unit of a part uses of a resource."""
    return lambda part: part.usage.get(key)


def _rate_column(problem: Problem, field: str, titles: tuple[str, str], *also: str) -> _Column:
    """Return the column of a rate, or of its mean time if the user's table gave that instead.

    `titles` are the headings of the two, and `also` names other meanings that give the rate.
    """
    rate_title, time_title = titles
    if time_title and any(c.meaning == time_title.lower() for c in problem.table.account.columns):
        unit, hours = _unit_of(problem, TIME, time_title.lower())
        return time_title + unit, lambda p: 1 / (r * hours) if (r := getattr(p, field)) else None
    unit, per_hour = _unit_of(problem, RATE, field, *also)
    return rate_title + unit, lambda p: (rate := getattr(p, field)) and rate / per_hour


def _unit_of(problem: Problem, dimension: Dimension, *meanings: str) -> tuple[str, float]:
    """Return the unit of the user's column with one of these meanings, and its size in hours.

    The unit is text in brackets, for a heading. It is empty if times have no known unit.
    """
    for column in problem.table.account.columns:
        measure = column.measure
        if (
            column.meaning in meanings
            and column.unit
            and measure
            and measure.dimension == dimension
        ):
            return f" ({column.unit})", float(measure.size)
    return (" (h)" if dimension == TIME else " (per h)") * problem.in_hours, 1.0
