"""Turns a layout into parts and subsystems."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from rap_exp.errors import InputError
from rap_exp.parts import ranges
from rap_exp.parts.parts_table import COST, Part, Parts, Subsystem, column_key
from rap_exp.parts.reading_report import ColumnSummary, ReadingReport
from rap_exp.parts.units_of_measure import MONEY, ONE
from rap_exp.reading.cells.values import checked_numbers, currency_of, numbers_in
from rap_exp.reading.formats.grid import as_text
from rap_exp.reading.loader.failure_data import add_failure_mode, in_series, part_fields, row_values
from rap_exp.reading.loader.rules import rule_columns, subsystem_rules
from rap_exp.reading.table_layout import Column, Layout, Row
from rap_exp.reading.vocabulary import NOTE, PER_UNIT_WORDS, RESOURCE, SYNONYMS, UNIT


def load_parts(layout: Layout) -> Parts:
    """Build the parts table that a layout describes, with the report of how it was read."""
    rows = layout.parts
    counts = _series_counts(layout, rows)
    values = list(row_values(layout, rows))
    row_indices: dict[str, dict[str, list[int]]] = {}  # each part's rows, by subsystem and name
    for index, row in enumerate(rows):
        indices = row_indices.setdefault(row.subsystem, {}).setdefault(row.component, [])
        indices.append(index)
        in_series(values[index], counts[index], row)
        if len(indices) > 1:
            add_failure_mode(values[indices[0]], values[index], row)
    groups = [indices for parts in row_indices.values() for indices in parts.values()]
    amounts, faults, currencies = _read_resources(layout, rows, counts, groups)
    rules = subsystem_rules(layout, rule_columns(layout), rows)

    def part(name: str, index: int) -> Part:
        """Build the named part from the figures of the row at an index."""
        usage = {key: column[index] for key, column in amounts.items()}
        return Part(name, usage, **part_fields(values[index]))

    subsystems = tuple(
        Subsystem(
            name, tuple(part(n, indices[0]) for n, indices in parts.items()), **rules.get(name, {})
        )
        for name, parts in row_indices.items()
    )
    return Parts(
        subsystems,
        tuple(amounts),
        source=layout.source,
        faults=faults,
        notes=tuple(layout.assumptions),
        account=reading_report_of(layout, currencies),
    )


def _series_counts(layout: Layout, rows: Sequence[Row]) -> list[Decimal]:
    """Return how many units in series each row stands for, counting its assemblies' copies."""
    if (column := layout.column_of("in_series")) is None:
        return [Decimal(1)] * len(rows)

    def count(row: Row | None) -> Decimal:
        """Return a row's quantity times those of all the assemblies above it."""
        factors = []
        while row is not None:
            factors.append(checked_numbers(column, [row])[0] or Decimal(1))
            row = row.parent
        return math.prod(factors, start=Decimal(1))

    return list(map(count, rows))


def _read_resources(
    layout: Layout, rows: Sequence[Row], counts: list[Decimal], groups: list[list[int]]
) -> tuple[dict[str, list[float]], dict[str, str], dict[int, str]]:
    """Read every column that may be a resource.

    `counts` has each row's units in series, and `groups` has the row indices of each part.

    Returns:
        Each usable column's amounts by its key, the error message of each unusable column by its
        key, and each usable column's currency by its position.
    """
    amounts: dict[str, list[float]] = {}
    faults, currencies = {}, {}
    candidates = (column for column in layout.columns if column.may_be_resource)
    for column in sorted(candidates, key=lambda column: bool(column.kind)):
        key, plain = column.key, replace(column, meaning="")
        try:
            if key in amounts or key in faults:
                raise InputError(f"{layout.source} has two {key!r} columns.\n  {column.as_note}")
            amounts[key] = _resource_amounts(plain, rows, counts, groups)
            currencies[column.position] = currency_of(plain, rows)
        except InputError as error:
            amounts.pop(key, None)
            faults[key] = str(error)
    if layout.columns_of("cost_factor"):  # the cost follows from the reliability that is chosen
        amounts[COST] = [0.0] * len(rows)
    return amounts, faults, currencies


def _resource_amounts(
    column: Column, rows: Sequence[Row], counts: list[Decimal], groups: list[list[int]]
) -> list[float]:
    """Return a resource's amount for each row, multiplied by the row's units in series.

    `groups` has the row indices of each part. Only a part's first row gets the amount, and the rows
    of its other failure modes must not contradict it.
    """
    values, amounts = numbers_in(column, rows), [0.0] * len(rows)
    for first, *other_modes in groups:
        row, value = rows[first], values[first]
        if value is None:
            fault = f"is {row[column]!r}, where a number is needed" if row[column] else "is empty"
            raise InputError(f"{column.place(row)} {fault}. Write 0 for none.")
        for index in other_modes:
            if values[index] not in (None, value):
                raise InputError(f"{column.place(rows[index])} differs from row {row.number}.")
        amounts[first] = float(value if counts[first] == 1 else value * counts[first])
        if not abs(amounts[first]) <= ranges.MAX_AMOUNT:
            ranges.ANY.validate(amounts[first], column.place(row))
    return amounts


def reading_report_of(layout: Layout, currencies: dict[int, str] | None = None) -> ReadingReport:
    """Return the report of how a table was read. `currencies` is by column position."""
    shown = (column for column in layout.columns if column.header or column.sample)
    return ReadingReport(
        layout.sheet,
        tuple(_summarize_column(layout, c, (currencies or {}).get(c.position, "")) for c in shown),
        tuple(sorted({(row.number, row.reason) for row in layout.skipped})),
        tuple(layout.unused_sheets),
        tuple(dict.fromkeys(layout.ambiguities)),
        layout.decimal,
        layout.decimal_given,
    )


def _summarize_column(layout: Layout, column: Column, currency: str) -> ColumnSummary:
    """Return the summary of how one column was read, with the aliases that budgets may use."""
    meaning, unit = column.meaning if column.meaning not in (NOTE, RESOURCE) else "", column.unit
    if meaning == UNIT:
        owner = next(other for other in layout.columns if other.unit_column is column)
        meaning = f"the units of {owner.title}"
    if currency:
        unit = (unit or ONE)._replace(currency=currency, dimension=(unit or ONE).dimension or MONEY)
    # A budget for `cost` finds `Unit price (EUR)`, and one for `v` finds `v=volume`.
    core = [word for word in column.words if word not in PER_UNIT_WORDS]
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
