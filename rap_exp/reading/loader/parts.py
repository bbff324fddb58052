"""From a layout to parts and subsystems."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from rap_exp.errors import InputError
from rap_exp.parts import ranges
from rap_exp.parts.parts_table import COST, Part, Parts, Subsystem, column_key
from rap_exp.parts.reading_report import Account, ColumnSummary
from rap_exp.parts.units_of_measure import MONEY, ONE
from rap_exp.reading.cells.values import checked_numbers, currency_of, numbers_in
from rap_exp.reading.formats.grid import as_text
from rap_exp.reading.loader.failure_data import add_failure_mode, in_series, part_fields, row_values
from rap_exp.reading.loader.rules import rule_columns, subsystem_rules
from rap_exp.reading.table_layout import Column, Layout, Row
from rap_exp.reading.vocabulary import NOTE, PER_UNIT, RESOURCE, SYNONYMS, UNIT


def load_parts(layout: Layout) -> Parts:
    rows = layout.parts
    counts = _series_counts(layout, rows)
    values = list(row_values(layout, rows))
    places: dict[str, dict[str, list[int]]] = {}  # each part's rows, by subsystem and name
    for index, row in enumerate(rows):
        own = places.setdefault(row.subsystem, {}).setdefault(row.component, [])
        own.append(index)
        in_series(values[index], counts[index], row)
        if len(own) > 1:
            add_failure_mode(values[own[0]], values[index], row)
    groups = [own for parts in places.values() for own in parts.values()]
    amounts, faults, currencies = _resources(layout, rows, counts, groups)
    rules = subsystem_rules(layout, rule_columns(layout), rows)

    def part(name: str, index: int) -> Part:
        usage = {key: column[index] for key, column in amounts.items()}
        return Part(name, usage, **part_fields(values[index]))

    subsystems = tuple(
        Subsystem(name, tuple(part(n, own[0]) for n, own in parts.items()), **rules.get(name, {}))
        for name, parts in places.items()
    )
    return Parts(
        subsystems,
        tuple(amounts),
        source=layout.source,
        faults=faults,
        notes=tuple(layout.assumptions),
        account=account_of(layout, currencies),
    )


def _series_counts(layout: Layout, rows: Sequence[Row]) -> list[Decimal]:
    """How many units each row stands for, counting the copies of the assemblies that it is in."""
    if (column := layout.first("in_series")) is None:
        return [Decimal(1)] * len(rows)

    def count(row: Row | None) -> Decimal:
        own = []
        while row is not None:
            own.append(checked_numbers(column, [row])[0] or Decimal(1))
            row = row.parent
        return math.prod(own, start=Decimal(1))

    return list(map(count, rows))


def _resources(
    layout: Layout, rows: Sequence[Row], counts: list[Decimal], groups: list[list[int]]
) -> tuple[dict[str, list[float]], dict[str, str], dict[int, str]]:
    """The amounts of each possible resource, why the others are none, and each one's currency."""
    amounts: dict[str, list[float]] = {}
    faults, currencies = {}, {}
    candidates = (column for column in layout.columns if column.may_be_resource)
    for column in sorted(candidates, key=lambda column: bool(column.kind)):
        key, plain = column.key, replace(column, meaning="")
        try:
            if key in amounts or key in faults:
                raise InputError(f"{layout.source} has two {key!r} columns.\n  {column.as_note}")
            amounts[key] = _amounts(plain, rows, counts, groups)
            currencies[column.position] = currency_of(plain, rows)
        except InputError as error:
            amounts.pop(key, None)
            faults[key] = str(error)
    if layout.of("cost_factor"):  # the cost follows from the reliability that is chosen
        amounts[COST] = [0.0] * len(rows)
    return amounts, faults, currencies


def _amounts(
    column: Column, rows: Sequence[Row], counts: list[Decimal], groups: list[list[int]]
) -> list[float]:
    values, amounts = numbers_in(column, rows), [0.0] * len(rows)
    for first, *other_modes in groups:
        row, value = rows[first], values[first]
        if value is None:
            lack = f"is {row[column]!r}, where a number is needed" if row[column] else "is empty"
            raise InputError(f"{column.place(row)} {lack}. Write 0 for none.")
        for index in other_modes:
            if values[index] not in (None, value):
                raise InputError(f"{column.place(rows[index])} differs from row {row.number}.")
        amounts[first] = float(value if counts[first] == 1 else value * counts[first])
        if not abs(amounts[first]) <= ranges.MAX_AMOUNT:
            ranges.ANY.clean(amounts[first], column.place(row))
    return amounts


def account_of(layout: Layout, currencies: dict[int, str] | None = None) -> Account:
    shown = (column for column in layout.columns if column.header or column.sample)
    return Account(
        layout.sheet,
        tuple(_summary(layout, c, (currencies or {}).get(c.position, "")) for c in shown),
        tuple(sorted({(row.number, row.reason) for row in layout.skipped})),
        tuple(layout.unused_sheets),
        tuple(dict.fromkeys(layout.ambiguities)),
        layout.decimal,
        layout.decimal_given,
    )


def _summary(layout: Layout, column: Column, currency: str) -> ColumnSummary:
    meaning, unit = column.meaning if column.meaning not in (NOTE, RESOURCE) else "", column.unit
    if meaning == UNIT:
        owner = next(other for other in layout.columns if other.unit_column is column)
        meaning = f"the units of {owner.title}"
    if currency:
        unit = (unit or ONE)._replace(currency=currency, dimension=(unit or ONE).dimension or MONEY)
    # A budget for `cost` finds `Unit price (EUR)`, and one for `v` finds `v=volume`.
    core = [word for word in column.words if word not in PER_UNIT]
    synonyms = [word for word, usual in SYNONYMS.items() if [usual] == core]
    aliases = (column_key(column.header), "_".join(column.words), "_".join(core), *synonyms)
    return ColumnSummary(
        column.title,
        column.key,
        meaning,
        column.unit_text or currency,
        unit,
        column.reason,
        column.selector,
        aliases,
        column.is_guess and bool(column.meaning),
        bool(column.stated),
        tuple(map(as_text, column.sample[:5])),
    )
