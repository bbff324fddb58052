"""The cost of repairmen and of their work, in the unit of the money that it is added to."""

from fractions import Fraction

from rap_exp.errors import InputError
from rap_exp.parts.table import COST, bare
from rap_exp.parts.units import MONEY, ONE, RATE, parse_unit, same_currency
from rap_exp.reading.figures import Figures
from rap_exp.reading.headers import RESOURCE
from rap_exp.reading.sheet import Line


def in_units_of_cost(figures: Figures, position: int, lines: list[Line]) -> Fraction:
    """What to multiply a column of `hire_cost` or `hourly_cost` by. A bare one is in that unit."""
    columns, (unit, text) = figures.columns, figures.unit(position)
    currency = figures.currency(position, lines)
    if unit is None and not currency:
        return Fraction(1)
    unit, meaning = unit or ONE, columns.headings[position].meaning
    where = f"{columns.sheet.source}: the column {columns.title(position)!r}"
    per = tuple(power for power in unit.dimension if power != MONEY[0])
    if per and (meaning == "hire_cost" or per != RATE):
        what = "a repairman over the whole mission" if meaning == "hire_cost" else "an hour of work"
        raise InputError(f"{where} is in {text}, but {meaning} is the cost of {what}. Give that.")
    sizes = set()
    for other in _money_columns(figures):
        theirs, title = figures.currency(other, lines), columns.title(other)
        if currency and theirs and not same_currency(currency, theirs):
            raise InputError(
                f"{where} is in {currency}, and {title!r} in {theirs}. Use one currency."
            )
        sizes.add((figures.unit(other)[0] or ONE).size)
        scale = parse_unit(text.partition("/")[0]) or ONE
        if not (figures.unit(other)[0] or theirs) and scale.size != 1 and not per:
            raise InputError(
                f"{where} is in {text}, but {title!r} has no unit. Give it one, as in "
                + columns.option(other, f"{COST} ({currency or text})")
            )
    if len(sizes) > 1:
        raise InputError(f"{where} cannot be added to columns of money that differ in their units.")
    return unit.size / (sizes.pop() if sizes else 1)


def _money_columns(figures: Figures) -> list[int]:
    headings = dict(enumerate(figures.columns.headings))
    free = {p: heading for p, heading in headings.items() if heading.meaning in ("", RESOURCE)}
    priced = [p for p, h in free.items() if h.has((COST,)) or (h.unit or ONE).dimension == MONEY]
    costs = [p for p, heading in free.items() if bare(heading.key) == COST]
    return [p for p in costs or priced if figures.columns.is_numeric(p)]
