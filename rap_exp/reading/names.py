"""Which columns name subsystems and parts, and the rows of each subsystem."""

import re

from rap_exp.errors import InputError
from rap_exp.parts.table import loosely
from rap_exp.reading import vocabulary
from rap_exp.reading.columns import Columns
from rap_exp.reading.grid import Uncalculated, as_text, at
from rap_exp.reading.headers import NOTE, WEAK, WORDED, near_miss
from rap_exp.reading.sheet import Line

Groups = dict[str, dict[str, int]]  # each part's place among the lines, by subsystem and name
_CHOICES = ("option", "alternative", "choice", "candidate", "variant")
_PLACES = {"group", "assembly", "subassembly", "module", "system", "equipment", "unit", "role"}
_PLACES |= {"position", "station", "component", "item"}
_MAKERS = {(word,) for word in ("vendor", "supplier", "manufacturer", "make", "brand", "grade")}
_MARKS = " -–—_.…|/\\\"'`´“”„‚‘’,^~*=+><»«↑↳└├─"
_CONTINUED = re.compile(r"(?i)(?<=\w) ?\(cont(inued|'?d|)\.?\)$")
_LABELS = ("number", "id", "tag", "ref", "code", "pn", "mpn", "sku", "refdes")


def continues(name: str) -> bool:
    """Whether a cell names no subsystem, and so means the one above: a dash, or any ditto mark."""
    return not name.strip(_MARKS) or name in ("or", "do", "n/a", "N/A", "cont.", "(cont.)")


def names_in(columns: Columns, position: int, lines: list[Line]) -> list[str]:
    """A column's cells as names. The number 1.0 is the name 1."""
    for line in lines:
        if isinstance(cell := at(line.cells, position), Uncalculated) or (
            isinstance(cell, str) and re.fullmatch(r"#(REF!|N/A|NAME\?|VALUE!)", cell)
        ):
            raise InputError(
                f"{columns.where(line, position)} is a formula with no value ({cell[:40]}). "
                "Open the workbook in a spreadsheet, mend it and save it."
            )
    names = [as_text(at(line.cells, position)) for line in lines]
    if all(re.fullmatch(r"(\d+\.0)?", name) for name in names):
        return [name.removesuffix(".0") for name in names]
    return names


def group(columns: Columns, lines: list[Line], of_design: bool = False) -> Groups:
    """Leaves one column at most with the meaning `subsystem`, and one with `component`."""
    sheet = columns.sheet
    if not lines:
        raise InputError(f"{sheet.source} has a header but no parts below it.")
    above = _subsystem_column(columns, lines)
    if above is None:
        subsystems = [f"row {line.number}" for line in lines]
    else:
        subsystems = _filled_down(columns, above, lines)
    named = _part_column(columns, lines, subsystems, of_design)
    for position in columns.of("subsystem", "component", "group"):
        if position not in (above, named):
            columns.drop(position)
    parts = subsystems if named is None else names_in(columns, named, lines)
    groups: Groups = {}
    for index, (line, subsystem, part) in enumerate(zip(lines, subsystems, parts, strict=True)):
        rows = groups.setdefault(subsystem, {})
        if not part and named is not None and not of_design:
            raise InputError(f"{columns.where(line, named)} is empty.")
        if part in rows:
            raise InputError(
                f"{columns.where(line, (above or 0) if named is None else named)}: duplicate part. "
                f"Subsystem {subsystem!r} already has {part!r}, in row {lines[rows[part]].number}. "
                + (
                    _how_to_name(columns, lines, subsystems)
                    if named is None
                    else "Rename or remove one."
                )
            )
        rows[part] = index
    return groups


def _is_distinct(names: list[str], within: list[str] | None = None) -> bool:
    pairs = set(zip(within or names, map(loosely, names), strict=True))
    return all(names) and len(pairs if within else {name for _, name in pairs}) == len(names)


def _texts(columns: Columns, position: int, lines: list[Line]) -> list[str]:
    return [as_text(at(line.cells, position)) for line in lines]


def _unknown_texts(columns: Columns) -> list[int]:
    return [
        position
        for position, heading in enumerate(columns.headings)
        if not heading.meaning
        and position not in columns.reasons
        and position not in columns.dropped
        if not heading.has(vocabulary.HARMLESS - {"id", "number", "system", "subsystem"})
        if columns.sample(position) and (position == 0 or not columns.is_numeric(position))
    ]


def _subsystem_column(columns: Columns, lines: list[Line]) -> int | None:
    """With none, each row is a subsystem, unless a column seems to put rows together."""
    if (position := columns.first("subsystem")) is not None:
        return position
    parts = _by_preference(columns, columns.of("component"))
    candidates = [*parts, *columns.of("group"), *_unknown_texts(columns)]
    distinct = [p for p in candidates if _is_distinct(_texts(columns, p, lines))]
    for position in sorted({*candidates} - {*distinct}):
        if _groups_rows(columns, position, lines, distinct):
            columns.assign(position, "subsystem")
            return position
    for position in parts:
        columns.drop(position)
    if not distinct:
        columns.sheet.notes.append("No column names the rows: each is a subsystem, by its number.")
        return None
    columns.assign(distinct[0], "subsystem")
    columns.sheet.notes.append("There is no subsystem column, so each row is a subsystem.")
    return distinct[0]


def _groups_rows(columns: Columns, position: int, lines: list[Line], distinct: list[int]) -> bool:
    """Whether a column in which names repeat is plainly of subsystems. Asks if it may be."""
    heading, names = columns.headings[position], _texts(columns, position, lines)
    parts = columns.of("component")
    if not names[0] or (len(set(names)) == 1 and heading.has(("system", "location", "area"))):
        return False
    leads = position < min({*distinct} & {*parts} or distinct or [position + 1])
    choices = any(columns.headings[p].has(_CHOICES) for p in parts if p != position)
    if leads and (choices or near_miss(heading) == "subsystem"):
        return True
    # A bill of materials groups its parts in the same way, but it has quantities.
    if (
        leads
        and len(columns.of("component", "group")) > 1
        and heading.has(_PLACES)
        and not columns.of("units")
    ):
        columns.sheet.doubt(
            f"Rows with the same {heading.title!r} were taken as choices for one subsystem. If "
            f"that is right, say so: {columns.option(position, 'subsystem')}. If every row is "
            "needed: " + columns.option(position, NOTE)
        )
        return True
    text = (
        f"{columns.sheet.source} has no 'subsystem' column, and some rows have the same "
        f"{columns.title(position)!r}. If such rows are choices for one subsystem: "
        f"{columns.option(position, 'subsystem')}. If every row is needed: "
        + columns.option(position, NOTE)
    )
    if leads:
        raise InputError(text)
    if heading.meaning == "group" or not heading.meaning or heading.rank < WORDED:
        columns.sheet.doubt(text)
    return False


def _by_preference(columns: Columns, positions: list[int]) -> list[int]:
    """The surest first, but words before numbers, and names before descriptions."""

    def order(position: int) -> tuple[int, bool, bool, bool, int]:
        heading = columns.headings[position]
        wordy = heading.has(("description",))
        return (
            min(heading.rank, WORDED),
            columns.is_numeric(position),
            wordy,
            heading.has(_LABELS),
            heading.rank,
        )

    return sorted(positions, key=order)


def _filled_down(columns: Columns, position: int, lines: list[Line]) -> list[str]:
    """`PUMP` after `Pump` is a slip. As a subsystem of its own it would go unnoticed."""
    spellings: dict[str, str] = {}
    filled: list[str] = []
    for line, name in zip(lines, names_in(columns, position, lines), strict=True):
        if not name and not filled:
            raise InputError(f"{columns.where(line, position)} is empty.")
        if filled and (name == filled[-1] or continues(name)):
            filled.append(filled[-1])
            continue
        filled.append(spellings.setdefault(loosely(_CONTINUED.sub("", name)), name))
        if filled[-1] != name and len(columns.sheet.notes) < 10:
            columns.sheet.notes.append(f"{line.place}: {name!r} was taken as {filled[-1]!r}.")
    for key, name in spellings.items():
        core = re.sub(r"^\W+|(?<=[a-z]{3})s$", "", key)
        if core != key and len(core) > 2 and core in spellings:
            columns.sheet.doubt(
                f"{name!r} and {spellings[core]!r} were taken as two subsystems, both needed. "
                "If they are one, spell them alike."
            )
    return filled


def _part_column(
    columns: Columns, lines: list[Line], subsystems: list[str], of_design: bool
) -> int | None:
    """A part that is alone in its subsystem goes by that name, unless a column plainly names it."""
    candidates = _by_preference(columns, columns.of("component"))
    if candidates and not columns.headings[candidates[0]].is_new:
        return candidates[0]
    if len(set(subsystems)) == len(subsystems):
        sure = [p for p in candidates if columns.headings[p].rank < WEAK]
        return sure[0] if of_design and sure else None
    candidates += [
        p for p in columns.of("group") if columns.headings[p].has(("unit", "equipment", "module"))
    ]
    makers = [p for p, heading in enumerate(columns.headings) if heading.words in _MAKERS]
    distinct = [
        p for p in candidates + makers if _is_distinct(_texts(columns, p, lines), subsystems)
    ]
    for position in (distinct or candidates)[:1]:
        columns.assign(position, "component")
        return position
    return None


def _how_to_name(columns: Columns, lines: list[Line], subsystems: list[str]) -> str:
    for position in _unknown_texts(columns):
        if _is_distinct(_texts(columns, position, lines), subsystems):
            return f"Say which column names parts, as in {columns.option(position, 'component')}"
    return "Add a 'component' column to name them."
