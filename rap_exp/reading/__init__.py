"""Reading parts as people save them: CSV, TSV, xlsx, YAML or a data frame."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from rap_exp.errors import InputError
from rap_exp.parts.table import Parts
from rap_exp.reading.sheet import Sheet, frame_sheet, read_sheet
from rap_exp.reading.table import parts_from_sheet

if TYPE_CHECKING:
    from pandas import DataFrame


def read_parts(
    source: "str | os.PathLike[str] | DataFrame",
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Parts:
    """Read a parts table, or a retrofit described in YAML.

    The sheet, the encoding and the decimal mark are detected. Give them where a file is ambiguous.
    """
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        if path.suffix.lower() in (".yaml", ".yml"):
            from rap_exp.reading.retrofit import read_retrofit

            return read_retrofit(path, encoding, decimal)
        cells: Sheet = read_sheet(path, sheet, encoding)
    elif hasattr(source, "itertuples"):
        cells = frame_sheet(source)
    else:
        raise InputError(f"Parts come from a file or a DataFrame, not a {type(source).__name__}.")
    return parts_from_sheet(cells, decimal)
