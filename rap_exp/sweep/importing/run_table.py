"""Reading a table of runs that were made elsewhere. Each cell is checked, and none is guessed."""

import json
import logging
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any, NamedTuple

from rap_exp.errors import InputError, suggest
from rap_exp.parts.ranges import NOT_NEGATIVE, SEED, NumberRange
from rap_exp.reading.formats import read_grids
from rap_exp.reading.formats.decoding import InputFile
from rap_exp.reading.formats.grid import Record, as_text

_REQUIRED = ("problem", "method", "seed", "design")
_OPTIONAL = ("reliabilities", "objective", "evaluations", "seconds")
_PREFIXES = ("problem.", "method.")
_EVALUATIONS = NumberRange("a whole number from 0 to 10^18", lambda x: 0 <= x <= 1e18, whole=True)
_NO_VALUE = ("", "na", "n/a", "nan", "null")  # as R, MATLAB and pandas write a missing number


class RunRow(NamedTuple):
    """One row of a table of runs.

    Attributes:
        number: The row's number, as the user's editor shows it.
        problem: The overrides that select the row's problem, such as `problem=fyffe`.
        method: The method's name.
        parameters: The values of the columns `method.*`.
        seed: The seed, or None for a deterministic method.
        design: The design as text. It is empty if the run found none.
        reliabilities: The units' reliabilities as text, where a design chooses those too.
        objective: The claimed objective, with as many digits as were written.
        evaluations: The evaluations that the run is said to have spent.
        seconds: The time that the run is said to have taken.
    """

    number: int
    problem: tuple[str, ...]
    method: str
    parameters: dict[str, Any]
    seed: int | None
    design: str
    reliabilities: str
    objective: Decimal | None
    evaluations: int | None
    seconds: float | None


@contextmanager
def naming_row(path: Path, number: int) -> Iterator[None]:
    """Put the file and the row before the message of any InputError from the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}, row {number}: {error} Nothing was imported.") from None


def read_run_table(path: Path, encoding: str | None) -> list[RunRow]:
    """Read the runs in a text table, or on a workbook's first visible sheet."""

    def first_sheet(visible: dict[str, bool]) -> list[str]:
        """Choose the first visible sheet, or the first sheet if all are hidden."""
        return sorted(visible, key=lambda name: not visible[name])[:1]

    grids, _ = read_grids(InputFile.at(path), first_sheet, encoding, None, _known_headers)
    if grids and grids[0].limit_error:
        raise grids[0].limit_error
    if not grids or len(grids[0].rows) < 2:
        raise InputError(f"{path} has no runs. It needs a header, and a row for each run.")
    (number, header), *records = grids[0].rows
    with naming_row(path, number):
        names = _column_names(list(map(as_text, header)))
    rows = []
    for number, cells in records:
        with naming_row(path, number):
            if len(cells) > len(names):
                raise InputError(
                    f"It has {len(cells)} cells, but the header has {len(names)}. Put quotes "
                    "around a design that holds commas."
                )
            rows.append(_parse_row(number, dict(zip(names, map(as_text, cells), strict=False))))
    return rows


def _known_headers(rows: list[Record]) -> int:
    """Count the required columns in the first row, by which a text's delimiter is chosen."""
    return sum(as_text(cell).lower() in _REQUIRED for _, cells in rows[:1] for cell in cells)


def _column_names(header: list[str]) -> list[str]:
    """Check the header and return the columns' names. Warn of any that are not used."""
    known = (*_REQUIRED, *_OPTIONAL)
    names = [title.lower() if title.lower() in known else title for title in header]
    if missing := [name for name in _REQUIRED if name not in names]:
        raise InputError(
            f"The header has no column {missing[0]!r}. It needs {', '.join(_REQUIRED)}."
        )
    for name in filter(None, names):
        if names.count(name) > 1:
            raise InputError(f"The header has the column {name!r} twice.")
        if name not in known and not name.startswith(_PREFIXES):
            logging.getLogger(__name__).warning(
                "The column %r is not imported. %s", name, suggest(name, known)
            )
    return names


def _parse_row(number: int, cells: dict[str, str]) -> RunRow:
    """Check one row's cells, which are given by the names of their columns."""
    for name in ("problem", "method"):
        if not cells.get(name):
            raise InputError(f"The cell {name!r} is empty.")
    given = {name: text for name, text in cells.items() if text}
    seed = _number(cells, "seed", SEED)
    evaluations = _number(cells, "evaluations", _EVALUATIONS)
    seconds = _number(cells, "seconds", NOT_NEGATIVE)
    return RunRow(
        number,
        tuple(_override(k, v) for k, v in given.items() if k.partition(".")[0] == "problem"),
        cells["method"],
        {k.partition(".")[2]: _value(v) for k, v in given.items() if k.startswith("method.")},
        None if seed is None else int(seed),
        cells.get("design", ""),
        cells.get("reliabilities", ""),
        _number(cells, "objective"),
        None if evaluations is None else int(evaluations),
        None if seconds is None else float(seconds),
    )


def _number(cells: dict[str, str], name: str, allowed: NumberRange | None = None) -> Decimal | None:
    """Return a cell's number with its digits as written, or None if the cell has no value.

    A decimal comma is read as such, unless it could separate thousands.
    """
    if (text := cells.get(name, "")).lower() in _NO_VALUE:
        return None
    plain = text if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text) else text.replace(",", ".")
    with suppress(InvalidOperation):
        if (number := Decimal(plain)).is_finite() and abs(number.as_tuple()[2]) < 400:  # type: ignore[arg-type]
            if allowed:
                allowed.validate(int(number) if number == int(number) else float(number), name)
            return number
    raise InputError(f"The {name} is {text!r}. Write a plain number, such as 1000 or 0.95.")


def _value(text: str) -> Any:
    """Return a parameter's cell as a number or a truth value if it is one, or else as text."""
    with suppress(ValueError):
        value = json.loads(text)
        if isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
            return value
    return text


def _override(key: str, text: str) -> str:
    """Return the override that gives a problem's key the value in a cell, and only that value."""
    if "_target_" in key + text or "${" in text or not re.fullmatch(r"[\w.]+", key):
        raise InputError(f"{key} is {text!r}, but a table may hold only plain keys and values.")
    if re.fullmatch(r"[\w./+-]+|\[.*\]|\{.*\}", text, re.ASCII):
        return f"{key}={text}"
    return f"{key}={json.dumps(text, ensure_ascii=False)}"
