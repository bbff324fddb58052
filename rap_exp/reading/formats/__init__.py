"""Reads a file of any format into grids. The format is told by the content, not the suffix."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import NamedTuple

from rap_exp.errors import InputError, LimitError
from rap_exp.reading.formats.decoding import InputFile, decode
from rap_exp.reading.formats.delimited import text_grid
from rap_exp.reading.formats.grid import Grid, Record

MAX_UNPACKED_BYTES = 100_000_000
_MANIFEST = "META-INF/manifest.xml"  # where an OpenDocument file says whether it is encrypted


class LazySheet(NamedTuple):
    """A workbook's sheet, whose cells are read into a grid only when `fill` is called."""

    name: str
    visible: bool
    fill: Callable[[Grid], None]


def read_grids(
    file: InputFile,
    choose: Callable[[dict[str, bool]], list[str]],
    encoding: str | None,
    delimiter: str | None,
    score: Callable[[list[Record]], int],
) -> tuple[list[Grid], list[str]]:
    """Return the grids of the chosen sheets, and the names of all the sheets.

    A text file gives one grid and no names.

    Args:
        file: The workbook or text file.
        choose: Given whether each sheet is visible, returns the names of the sheets to read.
        encoding: The encoding of a text file, or None to detect it.
        delimiter: The delimiter of a text file, or None to detect it.
        score: Rates how much rows look like the start of a table, to compare delimiters by.
    """
    source, data = file
    if not data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        text, notes = decode(data, source, encoding)
        grid = text_grid(text, source, score, delimiter)
        grid.notes = notes
        return [grid], []
    with _parser_errors(source, "xlsx"):
        kind = _workbook_format(data, source)
    with _parser_errors(source, kind):
        tabs = {tab.name: tab for tab in import_module(f"{__name__}.{kind}").tabs(data)}
        grids = []
        for name in choose({name: tab.visible for name, tab in tabs.items()}):
            grids.append(Grid(f"{source}, sheet {name!r}", name))
            tabs[name].fill(grids[-1])
    return grids, list(tabs)


def _workbook_format(data: bytes, source: str) -> str:
    """Return a workbook's format, which names its reader: xls, xlsb, ods or xlsx.

    A workbook that is encrypted, or too large when unpacked, is refused.
    """
    if not data.startswith(b"PK"):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError(f"{source} is encrypted. Save it without a password.")
        return "xls"
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise LimitError(f"{source} unpacks past the limit of {MAX_UNPACKED_BYTES:,} bytes.")
        names = archive.namelist()
        manifest = archive.read(_MANIFEST) if _MANIFEST in names else b""
    if b"encryption-data" in manifest:
        raise InputError(f"{source} is encrypted. Save it without a password.")
    return "xlsb" if "xl/workbook.bin" in names else "ods" if "content.xml" in names else "xlsx"


@contextmanager
def _parser_errors(source: str, kind: str) -> Iterator[None]:
    """Turn any failure of a workbook parser into an `InputError`, and silence its warnings."""
    try:
        with warnings.catch_warnings(action="ignore"):  # parsers warn of styles and extensions
            yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in a parser written in Rust is not an Exception
        raise InputError(f"{source} is not a readable {kind} file: {error}.") from None
