"""From a CSV, TSV or xlsx file, or a data frame, to a header and rows of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from numbers import Real
from pathlib import Path
from typing import Any

from rap_exp.errors import InputError, LimitError, suggest
from rap_exp.reading.headers import meaning
from rap_exp.reading.text import decode, read_bytes, tidy

MAX_ROWS = 100_000
MAX_COLUMNS = 200
MAX_UNPACKED_BYTES = 100_000_000
_HEADER_WITHIN = 50  # rows that are not empty

Cell = str | float  # "" when empty; a float where the file itself says that it is a number
Row = tuple[int, list[Cell]]  # its number as the user's editor shows it, and its cells


@dataclass(frozen=True)
class Sheet:
    source: str
    header: list[str]
    rows: list[Row]
    delimiter: str | None = None
    notes: tuple[str, ...] = ()


def read_sheet(path: Path, sheet: str | None = None, encoding: str | None = None) -> Sheet:
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return _workbook_sheet(data, str(path), sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or encrypted Excel file. Save it as xlsx or CSV.")
    text, notes = decode(data, str(path), encoding)
    return _text_sheet(text, str(path), notes)


def frame_sheet(frame: Any) -> Sheet:
    if any(name and meaning(str(name)) for name in frame.index.names):
        frame = frame.reset_index()
    values = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    rows = _rows(enumerate(values, start=1), "the data frame")
    return Sheet("the data frame", [tidy(str(name)) for name in frame.columns], rows, ",")


def _cell(value: Any) -> Cell:
    if value is None:
        return ""
    if isinstance(value, Real) and not isinstance(value, bool):
        return float(str(value))  # by its digits, so that a float32 0.9 stays 0.9
    return tidy(str(value))


def _rows(numbered: Iterable[tuple[int, Iterable[Any]]], source: str) -> list[Row]:
    rows: list[Row] = []
    for number, values in numbered:
        cells = [_cell(value) for value in values]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            rows.append((number, cells))
        if len(rows) > MAX_ROWS or len(cells) > MAX_COLUMNS:
            raise LimitError(
                f"{source}, row {number}: past the limit of {MAX_ROWS:,} rows "
                f"and {MAX_COLUMNS} columns."
            )
    return rows


def _find_header(rows: list[Row]) -> tuple[int, int] | None:
    """How many known columns the likeliest header has, and its position among the rows."""
    best = None
    for position, (_, cells) in enumerate(rows[:_HEADER_WITHIN]):
        known = {meaning(cell) for cell in cells if isinstance(cell, str)} - {None}
        if "subsystem" in known and len(cells) > 1 and (best is None or len(known) > best[0]):
            best = (len(known), position)
    return best


def _below_header(
    rows: list[Row], source: str, delimiter: str | None = None, notes: tuple[str, ...] = ()
) -> Sheet:
    if not rows:
        raise InputError(f"{source} is empty.")
    found = _find_header(rows)
    if found is None:
        first = ", ".join(str(cell) for cell in rows[0][1])[:100]
        raise InputError(
            f"{source} has no header row with a 'subsystem' column. Row {rows[0][0]} is {first!r}."
        )
    header = rows[found[1]][1]
    body = [row for row in rows[found[1] + 1 :] if row[1] != header]  # repeated on each page
    return Sheet(source, [str(cell) for cell in header], body, delimiter, notes)


def _text_sheet(text: str, source: str, notes: tuple[str, ...]) -> Sheet:
    def records(delimiter: str) -> Iterable[tuple[int, list[str]]]:
        lines = io.StringIO(text, newline=None)
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        for number, cells in enumerate(reader, start=1):
            # An unclosed quote swallows the rest of the file without a word from the parser.
            if cells and cells[-1].endswith("\n") and text.count('"') % 2 and not lines.read(1):
                raise InputError(f"{source}, row {number}: a quote is opened and never closed.")
            if not (cells and cells[0].startswith(("#", "```")) and not any(cells[1:])):
                yield number, cells

    def known_columns(delimiter: str) -> int:
        found = _find_header(_rows(islice(records(delimiter), 4 * _HEADER_WITHIN), source))
        return found[0] if found else 0

    try:
        delimiter = max(",;\t|", key=known_columns)
        return _below_header(_rows(records(delimiter), source), source, delimiter, notes)
    except csv.Error as error:
        raise InputError(f"{source} is not a readable table: {error}.") from None


def _workbook_sheet(data: bytes, source: str, wanted: str | None) -> Sheet:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            sheets = _workbook_rows(data, source, wanted)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{source} is not a readable xlsx file: {error}.") from None
    headers = {name: found for name, rows in sheets.items() if (found := _find_header(rows))}
    most = max((found[0] for found in headers.values()), default=0)
    tables = [name for name, found in headers.items() if found[0] == most]
    if len(tables) > 1:
        raise InputError(
            f"{source} has a table on each of the sheets {', '.join(map(repr, tables))}. "
            "Name one (--sheet)."
        )
    name = tables[0] if tables else max(sheets, key=lambda each: len(sheets[each]))
    return _below_header(sheets[name], f"{source}, sheet {name!r}")


def _workbook_rows(data: bytes, source: str, wanted: str | None) -> dict[str, list[Row]]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise LimitError(f"{source} unpacks past the limit of {MAX_UNPACKED_BYTES:,} bytes.")
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    if wanted is not None and wanted not in book.sheetnames:
        raise InputError(f"{source} has no sheet {wanted!r}. {suggest(wanted, book.sheetnames)}")
    sheets = {}
    for sheet in book.worksheets:
        if sheet.title == wanted or (wanted is None and sheet.sheet_state == "visible"):
            sheet.reset_dimensions()  # some writers state them wrongly
            values = ([_shown(cell) for cell in row] for row in sheet.iter_rows())
            sheets[sheet.title] = _rows(enumerate(values, start=1), source)
    return sheets


def _shown(cell: Any) -> Any:
    """A cell's value. One formatted as a percentage keeps the sign, as it would in a CSV."""
    if isinstance(cell.value, int | float) and re.search(r'(?<!["\\])%', cell.number_format or ""):
        return f"{cell.value * 100:.14e}%"
    return cell.value
