"""Reads Excel's binary xlsb format.

The calamine library gives the values. It ignores formats, merges and what is hidden, and it
allocates a sheet's whole rectangle at once, so the records ([MS-XLSB] 2.1.4) are scanned first.
"""

import io
import struct
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

from defusedxml.ElementTree import fromstring
from python_calamine import CalamineWorkbook

from rap_exp.reading.formats import LazySheet
from rap_exp.reading.formats.cell_formats import apply_number_format
from rap_exp.reading.formats.grid import MAX_CELLS, MAX_COLUMNS, Grid

_ROW, _FONT, _FORMAT, _STYLE, _COLUMNS, _SHEET, _MERGE, _CELL_STYLES = (
    0,
    43,
    44,
    47,
    60,
    156,
    176,
    617,
)
# A short record has no column number: its cell follows the one before it.
_CELLS, _SHORT_CELLS, _BLANKS, _ERRORS = range(1, 12), range(12, 19), (1, 12), (3, 11, 14)
_PERCENT = {9: "0%", 10: "0.00%"}  # the built-in percentage formats, by their ids


def tabs(data: bytes) -> list[LazySheet]:
    """Return the worksheets of an xlsb workbook."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    links = fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    targets = {link.get("Id"): link.get("Target").removeprefix("/xl/") for link in links}
    book, styles = CalamineWorkbook.from_filelike(io.BytesIO(data)), _read_styles(archive)
    sheets = []
    for kind, body in _records(archive.read("xl/workbook.bin")):
        if kind == _SHEET:
            link, end = _read_string(body, 8)
            name, member = _read_string(body, end)[0], f"xl/{targets[link]}"
            if "worksheets/" in member:
                fill = partial(_fill_grid, book, partial(archive.read, member), styles)
                sheets.append(LazySheet(name, body[0] == 0, fill))
    return sheets


def _fill_grid(book: Any, read: Any, styles: list[tuple[str, bool]], grid: Grid) -> None:
    """Read a sheet into the grid, stopping at a size limit.

    `book` is the calamine workbook, `read` returns the sheet's bytes, and `styles` has each cell
    style's number format and whether it is struck out.
    """
    cells: dict[int, dict[int, int | None]] = {}  # each value's style; None for an error
    merged, row, column, width = [], 0, -1, 0
    for kind, body in _records(read()):
        if kind == _ROW:
            row, column = struct.unpack_from("<I", body)[0], -1
            if body[11] & 0x10:
                grid.hidden_rows.add(row + 1)
        elif kind in _CELLS or kind in _SHORT_CELLS:
            if kind in _SHORT_CELLS:
                body = struct.pack("<I", column + 1) + body
            column, style = struct.unpack_from("<II", body)
            if kind in _BLANKS:
                continue
            width = max(width, column + 1)
            if width > MAX_COLUMNS or (row + 1) * width > MAX_CELLS:
                grid.mark_too_large(row + 1)
                return
            cells.setdefault(row, {})[column] = None if kind in _ERRORS else style & 0xFFFFFF
        elif kind == _COLUMNS and body[16] & 1:
            first, last = struct.unpack_from("<II", body)
            grid.hidden_columns.update(range(first, min(last + 1, MAX_COLUMNS)))
        elif kind == _MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            merged.append((top + 1, bottom + 1, left, right))
    values = book.get_sheet_by_name(grid.name).to_python(skip_empty_area=False)
    for row, filled in sorted(cells.items()):
        shown = {}
        for column, style in filled.items():
            known = style is not None and style < len(styles)
            number_format, struck = styles[style or 0] if known else ("", False)
            stored = row < len(values) and column < len(values[row])
            value = "#N/A" if style is None else values[row][column] if stored else None
            shown[column] = apply_number_format(value, number_format)
            if struck:
                grid.struck.setdefault(row + 1, set()).add(column)
        if not grid.add_sparse(row + 1, shown):
            return
    grid.merge(merged)


def _read_styles(archive: zipfile.ZipFile) -> list[tuple[str, bool]]:
    """Return each cell style's number format, and whether its font is struck out."""
    formats, fonts, styles, in_cell_styles = dict(_PERCENT), [], [], False
    present = "xl/styles.bin" in archive.namelist()
    for kind, body in _records(archive.read("xl/styles.bin") if present else b""):
        if kind == _FORMAT:
            formats[struct.unpack_from("<H", body)[0]] = _read_string(body, 2)[0]
        elif kind == _FONT:
            fonts.append(bool(body[2] & 8))
        elif kind == _STYLE and in_cell_styles:
            _, number_format, font = struct.unpack_from("<3H", body)
            styles.append((formats.get(number_format, ""), fonts[font]))
        in_cell_styles |= kind == _CELL_STYLES
    return styles


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Yield the type and the body of each binary record."""
    position = 0
    while position < len(data):
        kind, position = _read_varint(data, position)
        size, position = _read_varint(data, position)
        yield kind, data[position : position + size]
        position += size


def _read_varint(data: bytes, position: int) -> tuple[int, int]:
    """Return the integer stored seven bits per byte at a position, and the position after it."""
    value = 0
    for shift in (0, 7, 14, 21):
        value |= (data[position] & 0x7F) << shift
        position += 1
        if data[position - 1] < 0x80:
            break
    return value, position


def _read_string(body: bytes, start: int) -> tuple[str, int]:
    """Return the length-prefixed UTF-16 string at `start`, and the position after it."""
    end = start + 4 + 2 * struct.unpack_from("<I", body, start)[0]
    return body[start + 4 : end].decode("utf-16-le"), end
