"""Writing files for users. In a spreadsheet, a name must never become a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from rap_exp.errors import InputError

Rows = Iterable[Sequence[Any]]


def csv_text(rows: Rows) -> str:
    """CSV has no types, so text that starts as a formula does is given a leading apostrophe."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [
            f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+\-@]", cell) else cell
            for cell in row
        ]
        for row in rows
    )
    return text.getvalue()


def xlsx_bytes(rows: Rows, title: str) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font

    book = Workbook()
    sheet = book.active
    sheet.title, sheet.freeze_panes = title, "A2"
    for number, row in enumerate(rows, start=1):
        for column, value in enumerate(row, start=1):
            text = isinstance(value, str)
            cell = sheet.cell(
                number, column, ILLEGAL_CHARACTERS_RE.sub("", value) if text else value
            )
            if text:
                cell.data_type, cell.quotePrefix = "s", value.startswith(tuple("=+-@"))
            cell.font = Font(bold=number == 1)
    for cells in sheet.columns:
        widest = max(len(str(cell.value or "")) for cell in cells)
        sheet.column_dimensions[cells[0].column_letter].width = min(widest + 2, 50)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def save(path: Path, content: str | bytes) -> None:
    """Write a user's file. CSV in other scripts gets the mark by which Excel knows UTF-8."""
    if isinstance(content, str):
        marked = path.suffix.lower() == ".csv" and not content.isascii()
        content = content.encode("utf-8-sig" if marked else "utf-8")
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
