"""From a sheet's rows to parts and subsystems, with an account of all that it holds."""

from decimal import Decimal
from itertools import islice, repeat

from rap_exp.errors import InputError
from rap_exp.parts import ranges
from rap_exp.parts.account import Account, Column, option
from rap_exp.parts.table import COST, Part, Parts, Subsystem, bare, column_key
from rap_exp.parts.units import MONEY, ONE
from rap_exp.reading import prose, suspects
from rap_exp.reading.checks import check_any_life
from rap_exp.reading.choices import doubt_choices
from rap_exp.reading.columns import UNIT, Columns
from rap_exp.reading.figures import Figures
from rap_exp.reading.grid import at
from rap_exp.reading.headers import NOTE, RESOURCE, Glossary
from rap_exp.reading.lives import SOURCES, Lives
from rap_exp.reading.names import group
from rap_exp.reading.rows import part_lines
from rap_exp.reading.rules import RULES, read_rules
from rap_exp.reading.sheet import Line, Sheet
from rap_exp.reading.vocabulary import CURVE, LIVES

_FIELDS = {meaning: field for field, meanings in SOURCES.items() for meaning in meanings}
_FIELDS |= {rule: rule for rule in RULES} | {"from": "ends", "to": "ends"}


def parts_from_sheet(sheet: Sheet, glossary: Glossary, decimal: str | None = None) -> Parts:
    columns = Columns(sheet, glossary)
    glossary.check_all_met(sheet.source, sheet.header)
    figures = Figures(columns, decimal)
    if sheet.lines:
        check_any_life(columns)
    lines = part_lines(figures)
    groups = group(columns, lines)
    prose.ask_about_stated_units(figures)
    lives = Lives(figures, lines)
    fields = [lives.of(index) for index in range(len(lines))]
    lives.account_for_the_rest()
    rules = read_rules(figures, lines, groups)
    suspects.doubt_unused_columns(figures, lines, groups)
    prose.doubt_prose(columns, lines)
    suspects.doubt_quantities(figures, lines, groups)
    doubt_choices(columns, lines, groups)
    series = columns.first("in_series")
    counts = repeat(None) if series is None else lives.values[series]
    resources = _Resources(figures, lines, list(islice(counts, len(lines))))
    if columns.of("cost_factor"):
        resources.add_computed_cost(sheet, len(lines))
    subsystems = tuple(
        Subsystem(
            name,
            tuple(Part(part, resources.of(index), **fields[index]) for part, index in rows.items()),
            **rules[name],
        )
        for name, rows in groups.items()
    )
    account = _account(figures, resources)
    for doubt in account.doubts:  # nothing that a problem could say would settle these
        if doubt.question and not doubt.field and doubt.column not in resources.amounts:
            raise InputError(doubt.text)
    return Parts(
        subsystems,
        tuple(resources.amounts),
        source=sheet.source,
        faults=resources.faults,
        notes=tuple(sheet.notes),
        account=account,
    )


class _Resources:
    """The amounts in each column that could be a resource, and why the rest cannot."""

    def __init__(self, figures: Figures, lines: list[Line], counts: list[Decimal | None]) -> None:
        self.amounts: dict[str, list[float]] = {}
        self.faults: dict[str, str] = {}
        self.keys: dict[int, str] = {}
        self.currencies: dict[int, str] = {}
        columns = figures.columns
        # A column with a meaning is read afresh without it, and comes after those that have none.
        plain = Figures(columns.without_meanings(), figures.marks.given)
        candidates = filter(columns.may_be_resource, range(len(columns.headings)))
        for position in sorted(candidates, key=lambda p: bool(columns.headings[p].kind)):
            heading = columns.headings[position]
            reader = plain if heading.kind else figures
            key, (_, unit) = heading.key, reader.unit(position)
            if heading.unit is None and unit and key == column_key(heading.title):
                key = column_key(f"{heading.title} ({unit})")
            self.keys[position] = key
            try:
                if key in self.amounts or key in self.faults:
                    raise InputError(
                        f"{columns.sheet.source} has two {key!r} columns. Set one aside: "
                        + columns.option(position, NOTE)
                    )
                self.amounts[key] = _amounts(reader, position, lines, counts)
                self.currencies[position] = reader.currency(position, lines)
            except InputError as error:
                self.amounts.pop(key, None)
                self.faults[key] = str(error)

    def add_computed_cost(self, sheet: Sheet, parts: int) -> None:
        """Where reliabilities are chosen, the cost follows from them."""
        if any(bare(key) == COST for key in (*self.amounts, *self.faults)):
            raise InputError(
                f"{sheet.source}: with a cost_factor, the cost is worked out. Set the column of "
                f"costs aside: {option(COST, NOTE)}"
            )
        self.amounts[COST] = [0.0] * parts
        sheet.notes.append(
            "Each unit's reliability r is chosen. n units cost cost_factor "
            "(-T / ln r)^cost_exponent (n + exp(n/4)), fill volume n^2, weigh weight n exp(n/4), "
            "and take n times any other column."
        )

    def of(self, index: int) -> dict[str, float]:
        return {key: amounts[index] for key, amounts in self.amounts.items()}


def _amounts(
    figures: Figures, position: int, lines: list[Line], counts: list[Decimal | None]
) -> list[float]:
    amounts = []
    for line, value, count in zip(lines, figures.column(position, lines), counts, strict=True):
        if value is None:
            cell = at(line.cells, position)
            lack = f"is {cell!r}, where a number is needed" if cell else "is empty"
            raise InputError(f"{figures.columns.where(line, position)} {lack}. Write 0 for none.")
        amounts.append(float(value * count if count else value))
        if not ranges.ANY.admits(amounts[-1]):
            ranges.ANY.clean(amounts[-1], figures.columns.where(line, position))
    return amounts


def _account(figures: Figures, resources: _Resources) -> Account:
    columns, sheet = figures.columns, figures.sheet
    entries = []
    for position, heading in enumerate(columns.headings):
        if not heading.title and not heading.meaning and not columns.sample(position):
            continue
        meaning, reason = heading.meaning, columns.reasons.get(position, "")
        if reason or meaning in (NOTE, RESOURCE):
            meaning = ""
        elif meaning == UNIT:
            owner = next(p for p, beside in columns.unit_columns.items() if beside == position)
            meaning = f"the units of {columns.title(owner)}"
        measured = heading.kind not in ("name", "word") and heading.meaning not in (UNIT, NOTE)
        unit, text = figures.unit(position) if measured else (None, "")
        if currency := resources.currencies.get(position):
            unit = (unit or ONE)._replace(
                currency=currency, dimension=(unit or ONE).dimension or MONEY
            )
            text = text or currency
        if heading.kind in ("time", "rate") and figures.has_several_units(position):
            text = "each row's own unit"
        field = _FIELDS.get(meaning, "")
        alone = field and len(columns.of(*SOURCES.get(field, (meaning,)))) == 1
        yields = alone and heading.is_new and meaning not in (*LIVES, *CURVE, "capacity")
        key = resources.keys.get(position, heading.key)
        entries.append(
            Column(
                columns.title(position), key, meaning, text, unit, (field,) * bool(yields), reason
            )
        )
    # A doubt was filed under its column's header, before the cells gave that a unit.
    keys = {columns.headings[position].key: key for position, key in resources.keys.items()}
    doubts = (doubt._replace(column=keys.get(doubt.column, doubt.column)) for doubt in sheet.doubts)
    return Account(
        sheet.name,
        tuple(entries),
        tuple(sorted({(line.number, reason) for line, reason in sheet.unused})),
        tuple(sheet.unused_sheets),
        tuple(dict.fromkeys(doubts)),
        figures.marks.of_table,
        figures.marks.given is not None,
    )
