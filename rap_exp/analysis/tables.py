"""Tables for a paper. In each format, a name stays the text that it is."""

import re
from typing import Any

import pandas as pd

from rap_exp.files import csv_text

_LATEX = {char: f"\\{char}" for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # at the start of a row, LaTeX would take it for an argument of \\
    "*": "{*}",
}


def cell_text(value: Any) -> str:
    """A value as tables show it: six digits, and more where a reliability would round to 1."""
    if pd.isna(value):
        return ""
    if not isinstance(value, float):
        return " ".join(str(value).split())
    return f"{value:.15g}" if 0 < 1 - value < 1e-4 else f"{value:.6g}"


def _cells(frame: pd.DataFrame) -> tuple[list[list[str]], list[bool]]:
    """The header and the rows as text, and which columns are numbers."""
    frame = frame.reset_index() if frame.index.name else frame
    rows = [list(frame.columns), *frame.itertuples(index=False)]
    numeric = [pd.api.types.is_numeric_dtype(dtype) for dtype in frame.dtypes]
    return [[cell_text(value) for value in row] for row in rows], numeric


def to_latex(frame: pd.DataFrame) -> str:
    """A tabular for the booktabs package."""
    rows, numeric = _cells(frame)
    escapes = str.maketrans(_LATEX)
    header, *body = (" & ".join(cell.translate(escapes) for cell in row) + r" \\" for row in rows)
    begin = r"\begin{tabular}{" + "".join("r" if number else "l" for number in numeric) + "}"
    lines = [begin, r"\toprule", header, r"\midrule", *body, r"\bottomrule", r"\end{tabular}"]
    return "\n".join(lines) + "\n"


def to_markdown(frame: pd.DataFrame) -> str:
    rows, numeric = _cells(frame)
    header, *body = ([escape_markdown(cell) for cell in row] for row in rows)
    rule = ["---:" if number else "---" for number in numeric]
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *body))


def escape_markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&$~#!])", r"\\\1", text)


def to_csv(frame: pd.DataFrame) -> str:
    """With every digit."""
    frame = frame.reset_index() if frame.index.name else frame
    values = frame.astype(object).where(frame.notna(), None)
    return csv_text([list(frame.columns), *values.itertuples(index=False)])
