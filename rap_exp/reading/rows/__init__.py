"""Which rows are parts. Each other is set aside with its reason, and doubted if it may be one."""

import re

from rap_exp.parts.table import loosely
from rap_exp.reading.figures import Figures
from rap_exp.reading.grid import Cell, as_text, at
from rap_exp.reading.headers import NOTE
from rap_exp.reading.names import continues
from rap_exp.reading.rows.body import Body, filled
from rap_exp.reading.rows.footers import without_footer
from rap_exp.reading.rows.totals import Totals
from rap_exp.reading.sheet import Line
from rap_exp.words import listed

_DITTOS = {'"', '""', "''", "”", "“", "„", "〃", "″", "»", "^", "↑", '-"-', "-//-", "同上", "do."}
_DITTOS |= {"ditto", "idem", "dito", "dto.", "same", "same as above", "as above", "see above"}
_COMMENTED = re.compile(r"(#+|//|--|;) ?(?!N/A|[A-Z/0]+[!?])[^\W\d]")
_HEADING = "a heading"


def part_lines(figures: Figures) -> list[Line]:
    """The rows of parts. One with no subsystem is given that of a heading or a hidden row above."""
    body, sheet = Body(figures.columns), figures.sheet
    _replace_dittos(sheet.lines)
    lines = without_footer(body, figures, sheet.lines)
    totals = Totals(body, figures, lines)
    commented = [bool(_COMMENTED.match(as_text(filled(line)[0]))) for line in lines]
    commented = [False] * len(lines) if all(commented) else commented
    parts: list[Line] = []
    aside: dict[str, list[Line]] = {}
    subsystem, unnamed = "", False  # whether no part has borne the subsystem's name yet
    for index, line in enumerate(lines):
        own = "" if body.subsystem is None else as_text(at(line.cells, body.subsystem))
        why = line.aside or "commented out" * commented[index]
        reason = _caption(body, lines, index)
        if not reason and totals.is_total(index, subsystem):
            reason = "a total"
        if reason:
            sheet.unused.append((line, reason))
            if reason != _HEADING:
                continue
        if line.after_gap:
            totals.begin("gap")
        if not continues(own) and own != subsystem:
            subsystem, unnamed = own.lstrip("#/;- ") if commented[index] else own, True
            totals.begin("subsystem")
        if reason:
            continue
        totals.add_part(line, shown=not why)
        if why:
            aside.setdefault(why, []).append(line)
            continue
        if unnamed and continues(own) and body.subsystem is not None:
            line.cells.extend([""] * (body.subsystem + 1 - len(line.cells)))
            line.cells[body.subsystem] = subsystem
        unnamed = False
        parts.append(line)
    for why, some in aside.items():
        sheet.unused += [(line, why) for line in some]
        names = listed([f"row {line.number} ({body.label(line)})" for line in some])
        sheet.doubt(f"Left out as {why}: {names}. To use a row, restore it in the file.")
    return parts


def _replace_dittos(lines: list[Line]) -> None:
    above: dict[int, Cell] = {}
    for line in lines:
        for position, cell in enumerate(line.cells):
            if isinstance(cell, str) and cell.casefold() in _DITTOS and position in above:
                line.cells[position] = above[position]
            elif cell != "":
                above[position] = cell


def _caption(body: Body, lines: list[Line], index: int) -> str:
    """Why a row with one cell is no part; empty if it may be one."""
    line, followed = lines[index], index + 1 < len(lines)
    if len(line.cells) - line.cells.count("") != 1:
        return ""
    position, cell = next((p, c) for p, c in enumerate(line.cells) if c != "")
    if position == body.subsystem and followed:
        below = as_text(at(lines[index + 1].cells, position))
        if not below or loosely(below) == loosely(as_text(cell)):
            return _HEADING
    if isinstance(cell, float) or position in body.vital:
        return ""
    if position not in body.names and body.columns.headings[position].meaning in ("", NOTE):
        return "a remark"
    plain = line.banner or cell.endswith(":") or cell.startswith("#")
    # In a table that is set in sections, the first row is a title too.
    sectioned = position == 0 and len(filled(lines[0])) == 1 and (index > 0 or len(body.names) > 1)
    sectioned |= position == 0 and index == 0 and any(len(filled(x)) == 1 for x in lines[2:-1])
    if not followed or not (plain or sectioned or (line.after_gap and body.gaps < len(lines) / 2)):
        return ""
    if body.subsystem is None:
        body.sheet.doubt(
            f"Row {line.number} ({cell[:60]}) was taken as a title, and each row below it as a "
            "subsystem. If they are choices for one, name it in a 'subsystem' column."
        )
    elif not plain:
        body.sheet.doubt(f"Row {line.number} ({cell[:60]}) was not used: it has no figures.")
    return "a title"
