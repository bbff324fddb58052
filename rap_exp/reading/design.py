"""Reading a user's present design: a table with a `units` column, or the JSON that we print."""

import json
from pathlib import Path
from typing import Any

from rap_exp.errors import InputError
from rap_exp.parts.ranges import NOT_NEGATIVE
from rap_exp.reading.columns import Columns
from rap_exp.reading.sheet import read_sheet
from rap_exp.reading.table import group_rows
from rap_exp.reading.text import decode, read_bytes

_WHOLE = NOT_NEGATIVE._replace(wording="a whole number, 0 or more", whole=True)


def read_design(
    path: Path, sheet: str | None = None, encoding: str | None = None, decimal: str | None = None
) -> dict[str, Any]:
    if path.suffix.lower() == ".json":
        return _from_json(path, encoding)
    columns = Columns(read_sheet(path, sheet, encoding), decimal)
    if "units" not in columns.known:
        raise InputError(
            f"{path} has no 'units' column with the number of each part in your design. "
            "Add one, or give the design with --design or --units."
        )
    design: dict[str, Any] = {}
    for subsystem, rows in group_rows(columns).items():
        entry = design[_unquoted(subsystem)] = {"units": {}}
        for part, row in rows.items():
            for name in ("units", "repairmen"):
                position = columns.known.get(name)
                if position is not None and (value := columns.number(row, position)):
                    count = _WHOLE.clean(float(value), columns.where(row, position))
                    if name == "units":
                        entry["units"][_unquoted(part)] = count
                    else:
                        entry["repairmen"] = count
            if (word := columns.text(row, "redundancy").casefold()) in ("active", "cold"):
                entry["redundancy"] = word
    return design


def _unquoted(name: str) -> str:
    """Undo the apostrophe that our CSV files put before a name that looks like a formula."""
    return name[1:] if name[:1] == "'" and name[1:2] in tuple("=+-@") else name


def _from_json(path: Path, encoding: str | None) -> dict[str, Any]:
    text, _ = decode(read_bytes(path), str(path), encoding)
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}.") from None
    if isinstance(content, dict) and "status" in content:
        content = content.get("design")
    if not isinstance(content, dict):
        raise InputError(f'{path} holds no design. Write {{"A": {{"units": {{"pump": 2}}}}}}.')
    return content
