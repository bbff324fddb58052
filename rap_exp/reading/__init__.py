"""Reading parts as people save them: text, a workbook, YAML or a data frame."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from rap_exp.errors import InputError
from rap_exp.parts.table import Parts
from rap_exp.reading.headers import Glossary
from rap_exp.reading.layout import frame_sheet, read_sheet
from rap_exp.reading.table import parts_from_sheet

if TYPE_CHECKING:
    from pandas import DataFrame


def read_parts(
    source: "str | os.PathLike[str] | DataFrame",
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    column: Mapping[str, str] | Iterable[str] | None = None,
) -> Parts:
    """Read a parts table, or a retrofit described in YAML.

    The sheet, the encoding and the decimal mark are detected. Give them where a file is ambiguous.
    `column` gives meanings to headers: `{"Ausfallrate": "failure_rate (FIT)"}`.
    """
    glossary = Glossary(column)
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        if path.suffix.lower() in (".yaml", ".yml"):
            from rap_exp.reading.retrofit import read_retrofit

            return read_retrofit(path, encoding, decimal)
        cells = read_sheet(path, glossary, sheet, encoding)
    elif hasattr(source, "itertuples"):
        cells = frame_sheet(source, glossary)
    else:
        raise InputError(f"Parts come from a file or a DataFrame, not a {type(source).__name__}.")
    parts = parts_from_sheet(cells, glossary, decimal)
    for doubt in parts.account.doubts:
        if doubt.question and not doubt.field:
            raise InputError(doubt.text)
    return parts
