"""A subsystem's rules, which may stand on any or all of its rows."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

from rap_exp.errors import InputError
from rap_exp.parts import ranges
from rap_exp.parts.table import loosely
from rap_exp.parts.units import scaled
from rap_exp.reading.checks import checked_column
from rap_exp.reading.columns import is_nothing
from rap_exp.reading.figures import Figures
from rap_exp.reading.grid import Uncalculated, as_text, at
from rap_exp.reading.headers import WEAK
from rap_exp.reading.names import Groups, names_in
from rap_exp.reading.numbers import is_number
from rap_exp.reading.sheet import Line
from rap_exp.reading.strategies import Strategy, strategy
from rap_exp.reading.wages import in_units_of_cost

RULES = (
    *("k", "max_units", "redundancy", "switch_reliability", "hire_cost", "hourly_cost", "demand"),
    *("load_exponent", "optional", "from", "to"),
)
_SAME = Fraction(1)
_YES_OR_NO = dict.fromkeys(("yes", "y", "true", "1", "x", "✓", "optional"), True)
_YES_OR_NO |= dict.fromkeys(("no", "n", "false", "0", "required", "mandatory"), False)


def read_rules(figures: Figures, lines: list[Line], groups: Groups) -> dict[str, dict[str, Any]]:
    """The fields of each subsystem."""
    columns = figures.columns
    rules: dict[str, dict[str, Any]] = {name: {} for name in groups}
    owners = {index: name for name, rows in groups.items() for index in rows.values()}
    ends = [columns.first(end) for end in ("from", "to")]
    if None in ends:  # one alone is something else
        for position in (p for p in ends if p is not None and columns.headings[p].is_new):
            columns.drop(position)
    for position in sorted(columns.of(*RULES), key=lambda p: columns.headings[p].rank):
        with columns.asking(position):
            own: dict[tuple[str, str], Any] = {}
            for index, field, value in _stated(figures, position, lines):
                earlier = rules[owners[index]].get(field, value)
                if (earlier := own.setdefault((owners[index], field), earlier)) != value:
                    raise InputError(
                        f"{columns.where(lines[index], position)} is {value}, but the subsystem "
                        f"{owners[index]!r} already has {earlier}. "
                        "It holds for the whole subsystem."
                    )
            for (name, field), value in own.items():
                rules[name][field] = value
            _doubt_if_weak(figures, position)
    _note_votes(figures, lines)
    for name, given in rules.items():
        sites = given.pop("from", None), given.pop("to", None)
        if all(sites):
            given["ends"] = sites
        elif any(sites) and (missing := ends[sites.index(None)]) is not None:
            line = lines[next(iter(groups[name].values()))]
            text = f"{columns.where(line, missing)} is empty, but a link needs both its ends."
            columns.doubt(missing, text, question=True)
    return rules


def _note_votes(figures: Figures, lines: list[Line]) -> None:
    for position in figures.columns.of("k", "redundancy"):
        for text in dict.fromkeys(as_text(at(line.cells, position)) for line in lines):
            if (said := strategy(text)) and said.vote and said.vote.installed:
                figures.sheet.notes.append(
                    f"{text!r} was read as k = {said.vote.needed}. Its {said.vote.installed} units "
                    "are a present design, and no limit: that is max_units."
                )
                return


def _doubt_if_weak(figures: Figures, position: int) -> None:
    columns = figures.columns
    heading = columns.headings[position]
    if heading.rank == WEAK and heading.has(("min", "max")):
        what = "that must work" if heading.meaning == "k" else "allowed at most"
        columns.doubt(
            position,
            f"The column {heading.title!r} was taken as the units {what}. If that is right, say "
            f"so: {columns.option(position, heading.meaning)}",
        )


def _stated(figures: Figures, position: int, lines: list[Line]) -> Iterator[tuple[int, str, Any]]:
    """What each line says in one column: its place, a field and the value."""
    columns = figures.columns
    heading = columns.headings[position]
    if heading.meaning in ("from", "to"):
        sites = names_in(columns, position, lines)
        yield from ((i, heading.meaning, s) for i, s in enumerate(sites) if not is_nothing(s))
    elif heading.meaning == "optional":
        for index, line in enumerate(lines):
            if not is_nothing(word := loosely(as_text(at(line.cells, position)))):
                if word not in _YES_OR_NO:
                    where = columns.where(line, position)
                    raise InputError(f"{where} is {word!r}, but it must be yes or no.")
                yield index, "optional", _YES_OR_NO[word] or None
    elif heading.meaning in ("k", "redundancy"):
        for index, line in enumerate(lines):
            yield from ((index, *said) for said in _strategy_fields(figures, position, line))
    else:
        values = checked_column(figures, position, lines)
        factor = _in_units_of_capacity(figures, position) if heading.meaning == "demand" else _SAME
        if heading.meaning in ("hire_cost", "hourly_cost"):
            factor = in_units_of_cost(figures, position, lines)
        for index, value in enumerate(values):
            if value is not None:
                whole = heading.kind == "count"
                yield index, heading.meaning, int(value) if whole else float(scaled(value, factor))


def strategy_in(figures: Figures, position: int, line: Line) -> Strategy | None:
    """What a cell of `k` or `redundancy` says in words; None if it is empty or a plain k."""
    columns, cell = figures.columns, at(line.cells, position)
    of_k = columns.headings[position].meaning == "k"
    if is_nothing(cell) or isinstance(cell, Uncalculated) or (of_k and is_number(cell)):
        if isinstance(cell, Uncalculated):
            figures.number(line, position)  # raises
        return None
    if (said := strategy(as_text(cell))) is None or (of_k and said.vote is None):
        wanted = "a number, or a vote such as 2oo3" if of_k else "active, cold, warm or choose"
        raise InputError(
            f"{columns.where(line, position)} is {as_text(cell)!r}, but it must be {wanted}."
        )
    return said


def _strategy_fields(figures: Figures, position: int, line: Line) -> Iterator[tuple[str, Any]]:
    columns = figures.columns
    said = strategy_in(figures, position, line)
    needed: Decimal | int | None = None
    if said is None and columns.headings[position].meaning == "k":
        needed = figures.number(line, position)
    if said and said.redundancy:
        yield "redundancy", said.redundancy
    if said and (vote := said.vote):
        where, needed = (
            f"{columns.where(line, position)} is {at(line.cells, position)!r}",
            vote.needed,
        )
        if vote.spares is not None:
            counted = columns.first("units")
            if counted is None or not (units := figures.number(line, counted)):
                raise InputError(f"{where}, which does not say what N is. Write it out, as in 2+1.")
            needed = units - vote.spares
        elif vote.installed is not None and vote.installed < (vote.needed or 0):
            raise InputError(f"{where}, which needs more units than there are.")
    if needed is not None:
        yield "k", ranges.COUNT.clean(float(needed), columns.where(line, position))


def _in_units_of_capacity(figures: Figures, position: int) -> Fraction:
    columns = figures.columns
    if (other := columns.first("capacity")) is None:
        return _SAME
    (own, own_text), (unit, text) = figures.unit(position), figures.unit(other)
    if own is None or unit is None:
        unknown = [set(columns.headings[p].strange) for p in (position, other)]
        if own != unit and (bare := position if own is None else other) is not None:
            meaning = f"{columns.headings[bare].meaning} ({text or own_text})"
            columns.doubt(
                position,
                f"The column {columns.title(bare)!r} has no unit, and was taken to be in "
                f"{text or own_text}. If it is, say so: {columns.option(bare, meaning)}",
            )
        if unknown[0] == unknown[1] or not all(unknown):
            return _SAME
    elif own.dimension == unit.dimension:
        return own.size / unit.size
    raise InputError(
        f"{columns.sheet.source}: {columns.title(position)!r} cannot be converted to the unit of "
        f"{columns.title(other)!r}. If they are in one unit: "
        f"{columns.option(position, 'demand (1)')} {columns.option(other, 'capacity (1)')}"
    )
