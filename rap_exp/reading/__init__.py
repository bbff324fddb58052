"""Reading parts as people save them: text, a workbook, YAML or a data frame."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from rap_exp.errors import InputError
from rap_exp.parts.account import Account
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
    A question that a budget could settle is left for `Problem` to ask.
    """
    glossary = Glossary(column)
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        if path.suffix.lower() in (".yaml", ".yml"):
            from rap_exp.reading.retrofit import read_retrofit

            glossary.check_all_met(str(path), [])
            account = Account(decimal=decimal, decimal_given=decimal is not None)
            return replace(read_retrofit(path, encoding, decimal), account=account)
        cells = read_sheet(path, glossary, sheet, encoding)
    elif hasattr(source, "itertuples"):
        cells = frame_sheet(source, glossary)
    else:
        raise InputError(f"Parts come from a file or a DataFrame, not a {type(source).__name__}.")
    return parts_from_sheet(cells, glossary, decimal)
