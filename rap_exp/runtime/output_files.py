"""Writing files for users. In a spreadsheet, a name must never become a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from rap_exp.errors import InputError
from rap_exp.runtime.hashing import content_hash

Rows = Iterable[Sequence[Any]]
_FORMULA = re.compile(r"'*\s*[=+\-@]")  # matches leading apostrophes, so that `'-x` reads back too
_AUTHOR = "rap-exp"


def csv_text(rows: Rows) -> str:
    """Return the rows as CSV text that a spreadsheet cannot take for formulas.

    CSV has no types, so text that starts as a formula does is given a leading apostrophe.
    """
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]
        for row in rows
    )
    return text.getvalue()


def unquoted(name: str) -> str:
    """Return a name without the apostrophe that `csv_text` may have put before it."""
    return name[1:] if name.startswith("'") and _FORMULA.match(name) else name


def xlsx_bytes(rows: Rows, title: str) -> bytes:
    """Return an Excel workbook of one sheet, named `title`, whose first row is a header.

    Text is never stored as a formula. The workbook carries a hash of its cells, by which
    `check_output` can tell that nobody has edited it.
    """
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font

    book = Workbook()
    sheet = book.active
    sheet.title, sheet.freeze_panes = title, "A2"
    for number, row in enumerate(rows, start=1):
        for column, value in enumerate(row, start=1):
            is_text = isinstance(value, str)
            cell = sheet.cell(
                number, column, ILLEGAL_CHARACTERS_RE.sub("", value) if is_text else value
            )
            if is_text:
                cell.data_type, cell.quotePrefix = "s", value.startswith(tuple("=+-@"))
            cell.font = Font(bold=number == 1)
    for cells in sheet.columns:
        widest = max(len(str(cell.value or "")) for cell in cells)
        sheet.column_dimensions[cells[0].column_letter].width = min(widest + 2, 50)
    book.properties.creator, book.properties.identifier = _AUTHOR, _fingerprint(book)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _fingerprint(book: Any) -> str:
    """Return a hash of a workbook's sheet names and cell values, which an edit changes."""

    def as_text(value: Any) -> str:
        """Return a cell's value as text that survives saving and loading the workbook."""
        return f"{value:.12g}" if isinstance(value, int | float) else str(value)

    return content_hash(
        [
            [sheet.title, [as_text(x) for row in sheet.values for x in row if x not in (None, "")]]
            for sheet in book.worksheets
        ]
    )


def _is_our_workbook(path: Path) -> bool:
    """Return whether rap-exp wrote the workbook, and nobody has changed it since."""
    from openpyxl import load_workbook

    try:
        with closing(load_workbook(io.BytesIO(path.read_bytes()), read_only=True)) as book:
            if book.properties.creator == _AUTHOR:
                return bool(book.properties.identifier == _fingerprint(book))
            # A bill of materials from the first release has no hash. Recognise it by its sheet and
            # header, if no spreadsheet program has saved it since.
            if book.sheetnames != ["Design"] or book.properties.lastModifiedBy:
                return False
            header = next(book["Design"].values)
            return (*header[:3], header[-1]) == (
                "subsystem",
                "component",
                "units",
                "subsystem_reliability",
            )
    except Exception:  # whatever the parsers raise: it is not ours
        return False


def check_output(path: Path, *suffixes: str) -> None:
    """Raise InputError if `path` is not a safe place to write an output.

    It must end in one of `suffixes`, if any are given, and its folder must exist. It must not be a
    workbook that holds a user's work.
    """
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"{path} must end in {' or '.join(filter(None, suffixes))}.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
    if not path.is_file():
        return
    try:
        with path.open("rb") as file:
            workbook = file.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
    except OSError:
        return  # the attempt to write will report the cause
    if workbook and not (path.suffix.lower() == ".xlsx" and _is_our_workbook(path)):
        raise InputError(
            f"{path} is a workbook that rap-exp did not write, or that was changed since. "
            "It was left as it is. Name another file."
        )


def make_folder(folder: Path) -> None:
    """Make a folder for output if it is missing, or raise InputError with the reason."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from None


def save(path: Path, content: str | bytes) -> None:
    """Write an output file for the user, or raise InputError if that is unsafe or fails.

    CSV that is not ASCII gets the byte order mark by which Excel recognises UTF-8.
    """
    check_output(path)
    if isinstance(content, str):
        if path.suffix.lower() in (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"):
            raise InputError(f"{path} is named as a workbook, but this output is text.")
        needs_bom = path.suffix.lower() == ".csv" and not content.isascii()
        content = content.encode("utf-8-sig" if needs_bom else "utf-8")
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
