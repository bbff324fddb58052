"""Applies what a spreadsheet's number format adds to a cell: a %, a unit or a duration."""

import re
from datetime import timedelta
from functools import lru_cache
from typing import Any

from rap_exp.reading.formats.decoding import normalize_text
from rap_exp.reading.formats.grid import NumberWithUnit

_LITERAL = r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|([$€£¥])'


def apply_number_format(value: Any, number_format: str) -> Any:
    """Return a stored number as its format shows it, so that it reads as in a CSV file."""
    if number_format in ("", "General") or type(value) not in (int, float):
        return value
    code, words = _split_number_format(number_format)
    if is_duration(number_format):
        return timedelta(days=value)
    if "%" in code:
        return f"{value * 100:.14e}%"
    return NumberWithUnit.of(value, words) if words else value


@lru_cache(maxsize=256)
def is_duration(number_format: str) -> bool:
    """Return whether the format is one such as `[h]:mm`, whose number is stored in days."""
    code = _split_number_format(number_format)[0].casefold()
    return bool(re.search(r"h\]?:m|m\]?:s|\[[hms]+\]", code)) and not re.search("[dy]", code)


@lru_cache(maxsize=256)
def _split_number_format(number_format: str) -> tuple[str, str]:
    """Split the format of positive numbers into its digit codes and its literal text."""
    first = re.sub(r"[_*].|\[(?!\$|[hms]+\]).*?\]", "", number_format.split(";")[0], flags=re.I)
    code = re.sub(_LITERAL, "", first)
    words = normalize_text(
        "".join("".join(pieces) for pieces in re.findall(_LITERAL, first))
    ).strip("-() ")
    if code.strip().endswith(","):  # shown in thousands, but stored in full
        words = re.sub(r"(?i)(?<![a-z])(thousand|million|mio|k|m(?!x))", "", words, count=1)
    return code, words.strip()
