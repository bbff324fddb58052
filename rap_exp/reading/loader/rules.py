"""Loads each subsystem's rules, such as k and its redundancy, from any of its rows."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from rap_exp.errors import InputError
from rap_exp.parts import ranges
from rap_exp.parts.ambiguity import Reading, ambiguity_error
from rap_exp.parts.currencies import same_currency
from rap_exp.parts.parts_table import COST, strip_unit
from rap_exp.parts.units_of_measure import MONEY, ONE, RATE, parse_unit, scaled
from rap_exp.reading.cells.numbers import is_number
from rap_exp.reading.cells.redundancy import RedundancySpec, parse_redundancy
from rap_exp.reading.cells.values import checked_numbers, currency_of, number_in
from rap_exp.reading.cells.words import as_boolean, is_blank
from rap_exp.reading.formats.grid import UncalculatedFormula
from rap_exp.reading.table_layout import Column, Layout, Row
from rap_exp.reading.vocabulary import RESOURCE

RULE_MEANINGS = (
    *("k", "max_units", "redundancy", "switch_reliability", "hire_cost", "hourly_cost", "demand"),
    *("load_exponent", "optional", "from", "to"),
)


def rule_columns(layout: Layout) -> list[Column]:
    """Return the columns that give rules for subsystems.

    A column of repairmen is a rule, the fixed crew, unless the table has a present design for it to
    belong to. A column of spares gives k if the table counts units and has no k.
    """
    crew = [] if layout.columns_of("units", "spares") else layout.columns_of("repairmen")
    spares = (
        layout.columns_of("spares")
        if layout.columns_of("units") and not layout.columns_of("k")
        else []
    )
    return layout.columns_of(*RULE_MEANINGS) + crew + spares


def subsystem_rules(
    layout: Layout, columns: Sequence[Column], rows: Sequence[Row]
) -> dict[str, dict[str, Any]]:
    """Return the keyword arguments of `Subsystem` that the columns give, by subsystem name."""
    rules: dict[str, dict[str, Any]] = {}
    for column in columns:
        for row, field, value in _rules_in_column(layout, column, rows):
            if (earlier := rules.setdefault(row.subsystem, {}).setdefault(field, value)) != value:
                per_part = [column.reading("If it limits each part", "max_per_part")]
                raise ambiguity_error(
                    f"{column.place(row)} is {value}, but the subsystem {row.subsystem!r} already "
                    f"has {earlier}. It holds for the whole subsystem.",
                    *per_part * (field == "max_units"),
                )
    for given in rules.values():
        if all(ends := (given.pop("from", None), given.pop("to", None))):
            given["ends"] = ends
    return rules


def _rules_in_column(
    layout: Layout, column: Column, rows: Sequence[Row]
) -> Iterator[tuple[Row, str, Any]]:
    """Yield the rules in one column, each as its row, a field of `Subsystem` and a value."""
    meaning, filled = column.meaning, [row for row in rows if not is_blank(row[column])]
    if meaning in ("from", "to"):  # a site may be named NA or None
        filled = [row for row in rows if row.text_in(column).strip("-–—") not in ("", "n/a", "N/A")]
        yield from zip(filled, [meaning] * len(filled), names_in(column, filled), strict=True)
    elif meaning == "optional":
        for row in filled:
            if (answer := as_boolean(row[column])) is None:
                raise InputError(f"{column.place(row)} is {row[column]!r}, but must be yes or no.")
            yield row, meaning, answer or None
    elif meaning == "spares":  # k is the units less the spares
        counted = checked_numbers(layout.columns_of("units")[0], filled)
        for row, units, spares in zip(
            filled, counted, checked_numbers(column, filled), strict=True
        ):
            where = f"{column.place(row)}: the units less the spares"
            yield row, "k", ranges.COUNT.validate(float((units or 0) - (spares or 0)), where)
    elif meaning in ("k", "redundancy"):
        for row in filled:
            yield from ((row, *rule) for rule in _redundancy_fields(layout, column, row))
    else:
        values, size = checked_numbers(column, filled), Fraction(1)
        if meaning == "demand":
            size = _demand_factor(layout, column)
        elif meaning in ("hire_cost", "hourly_cost"):
            size = _wage_factor(layout, column, rows)
        for row, value in zip(filled, values, strict=True):
            assert value is not None
            yield row, meaning, int(value) if column.kind == "count" else float(scaled(value, size))


def names_in(column: Column, rows: Sequence[Row]) -> list[str]:
    """Return a column's cells as names. In a column of numbers such as 1.0, the name is 1."""
    names = [row.text_in(column) for row in rows]
    if all(not name or (name.endswith(".0") and name[:-2].isdigit()) for name in names):
        return [name.removesuffix(".0") for name in names]
    return names


def redundancy_in(column: Column, row: Row) -> RedundancySpec | None:
    """Parse a cell of `k` or `redundancy`, or return None if it is empty or a plain k."""
    cell, is_k_column = row[column], column.meaning == "k"
    if isinstance(cell, UncalculatedFormula):
        number_in(column, row)  # raises, with the cause
    if is_blank(cell) or (is_k_column and is_number(cell)):
        return None
    if (spec := parse_redundancy(row.text_in(column))) is None or (
        is_k_column and spec.vote is None
    ):
        wanted = (
            "a number, or a vote such as 2oo3" if is_k_column else "active, cold, warm or choose"
        )
        raise InputError(f"{column.place(row)} is {row.text_in(column)!r}, but must be {wanted}.")
    return spec


def _redundancy_fields(layout: Layout, column: Column, row: Row) -> Iterator[tuple[str, Any]]:
    """Yield the `Subsystem` fields, with values, that a cell of `k` or `redundancy` gives."""
    if (spec := redundancy_in(column, row)) is None:
        yield "k", ranges.COUNT.validate(float(number_in(column, row) or 0), column.place(row))
        return
    if spec.redundancy:
        yield "redundancy", spec.redundancy
    if (vote := spec.vote) is None:
        return
    where, needed = f"{column.place(row)} is {row[column]!r}", vote.needed
    if needed is None:  # N+1 and 2N, in which N follows from the number of units
        units_column = layout.column_of("units")
        if units_column is None or not (units := number_in(units_column, row)):
            if any(other is not column and row[other] != "" for other in layout.columns_of("k")):
                return
            raise InputError(f"{where}, which does not say what N is. Write it out, as in 2+1.")
        needed, rest = divmod(int(units) - vote.spares, vote.copies)
        if rest or needed < 1:
            raise InputError(f"{where}, which {units} units cannot make up.")
    elif vote.installed is not None and vote.installed < needed:
        raise InputError(f"{where}, which needs more units than there are.")
    yield "k", ranges.COUNT.validate(needed, column.place(row))


def _demand_factor(layout: Layout, demand: Column) -> Fraction:
    """Return the factor that converts the demand column to the capacity column's unit."""
    if (capacity := layout.column_of("capacity")) is None:
        return Fraction(1)
    if demand.unit is None or capacity.unit is None:
        unknown = [set(column.unknown_words) for column in (demand, capacity)]
        if unknown[0] == unknown[1] or not all(unknown):
            return Fraction(1)
    elif demand.unit.dimension == capacity.unit.dimension:
        return demand.unit.size / capacity.unit.size
    settings = demand.setting("demand (1)"), capacity.setting("capacity (1)")
    raise ambiguity_error(
        f"{layout.source}: {demand.title!r} cannot be converted to the unit of {capacity.title!r}.",
        Reading("If they are in one unit", settings),
    )


def _wage_factor(layout: Layout, wage: Column, rows: Sequence[Row]) -> Fraction:
    """Return the factor that converts `hire_cost` or `hourly_cost` to the cost's unit.

    A column with no unit or currency is taken to be in the cost's unit already.
    """
    currency, unit, text = currency_of(wage, rows), wage.unit or ONE, wage.unit_text
    if wage.unit is None and not currency:
        return Fraction(1)
    where = f"{layout.source}: the column {wage.title!r}"
    per = tuple(power for power in unit.dimension if power != MONEY[0])
    if per and (wage.meaning == "hire_cost" or per != RATE):
        hired = wage.meaning == "hire_cost"
        what = "a repairman over the whole mission" if hired else "an hour of work"
        raise InputError(f"{where} is in {text}, but {wage.meaning} is the cost of {what}.")
    resources = [c for c in layout.columns if c.meaning in ("", RESOURCE) and c.is_numeric]
    priced = [c for c in resources if c.has_word((COST,)) or (c.unit or ONE).dimension == MONEY]
    sizes = set()
    for cost in [column for column in resources if strip_unit(column.key) == COST] or priced:
        other = currency_of(cost, rows)
        if currency and other and not same_currency(currency, other):
            raise InputError(
                f"{where} is in {currency}, and {cost.title!r} in {other}. Use one currency."
            )
        sizes.add((cost.unit or ONE).size)
        if not (cost.unit or other or per) and (parse_unit(text) or ONE).size != 1:
            units = dict.fromkeys(filter(None, (currency, text)))
            raise ambiguity_error(
                f"{where} is in {text}, but {cost.title!r} has no unit.",
                *(cost.reading(f"If it is in {name}", f"{RESOURCE} ({name})") for name in units),
            )
    if len(sizes) > 1:
        raise InputError(f"{where} cannot be added to columns of money that differ in their units.")
    return unit.size / (sizes.pop() if sizes else 1)
