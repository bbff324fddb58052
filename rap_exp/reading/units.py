"""Units of measure written below a header, or in every cell, moved into the header."""

import re
from dataclasses import replace

from rap_exp.reading import headers
from rap_exp.reading.sheet import Row, Sheet

# No multipliers: whether 5k or 2M are thousands and millions is for the user to say.
_WITH_UNIT = re.compile(
    r"([-+]?\d[\d.,' ]*(?:e[-+]?\d+)?) ?"
    r"(k?g|lbs?|oz|t|[mk]?w|l|[cm]?m[23²³]|h|hrs?|hours?|days?|yrs?|years?|fits?|fpmh|/h)",
    re.IGNORECASE,
)


def units_to_header(sheet: Sheet) -> Sheet:
    header, rows = list(sheet.header), sheet.rows
    if rows and _is_row_of_units(header, rows[0]):
        for position, cell in enumerate(rows[0][1][: len(header)]):
            header[position] = _with_unit(header[position], str(cell).strip("()[]"))
        rows = rows[1:]
    for position, title in enumerate(header):
        if headers.meaning(title) in ("subsystem", "component"):
            continue
        filled = [cells for _, cells in rows if position < len(cells) and cells[position] != ""]
        if not filled or not _WITH_UNIT.fullmatch(str(filled[0][position])):
            continue
        matches = [m for cells in filled if (m := _WITH_UNIT.fullmatch(str(cells[position])))]
        units = {match[2].casefold().removesuffix("s") for match in matches}
        stated = {headers.unit(title).removesuffix("s")} - {""}
        if len(matches) == len(filled) and len(units | stated) == 1:
            header[position] = _with_unit(title, matches[0][2])
            for cells, match in zip(filled, matches, strict=True):
                cells[position] = match[1].strip()
    return replace(sheet, header=header, rows=rows)


def _is_row_of_units(header: list[str], row: Row) -> bool:
    """It names no subsystem or part, and holds no number."""
    return all(
        cell in ("", "-")
        or (
            isinstance(cell, str)
            and headers.meaning(title) not in ("subsystem", "component")
            and not re.fullmatch(r"[-+\d.,' ]*\d.?", cell)
        )
        for title, cell in zip(header, row[1], strict=False)
    )


def _with_unit(title: str, unit: str) -> str:
    return title if unit in ("", "-") or headers.unit(title) else f"{title} ({unit})"
