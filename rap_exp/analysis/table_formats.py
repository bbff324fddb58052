"""Writing tables as LaTeX, Markdown or CSV, escaped so that a name is never read as markup."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from rap_exp.runtime.number_formats import format_statistic
from rap_exp.runtime.output_files import csv_text

_LATEX = {char: f"\\{char}" for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # at the start of a row, LaTeX would take it for an argument of \\
    "*": "{*}",
    '"': "''",
    "±": r"$\pm$",
    "†": r"$^\dagger$",
}
# The characters beyond ASCII that pdfLaTeX can typeset without any package.
_LATIN = {chr(code) for code in range(0xC0, 0x17F)} - set("ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų") | set("°µ–—…")


@dataclass(frozen=True)
class TableCell:
    """A table cell: a figure that may be set in bold, and the plain text that follows it."""

    figure: str
    bold: bool = False
    rest: str = ""

    def __str__(self) -> str:
        return self.figure + self.rest


def cell_text(value: Any) -> str:
    """Return a value as the text of a table cell, which is empty for a missing value.

    A float has six significant digits, or more if a reliability would otherwise round to 1.
    """
    if pd.isna(value):
        return ""
    if not isinstance(value, float):
        return " ".join(str(value).split())
    return format_statistic(value)


def _text_rows(
    frame: pd.DataFrame, escape: Callable[[str], str], bold: str
) -> tuple[list[list[str]], list[bool]]:
    """Return the header and the rows as escaped text, and whether each column is numeric.

    `bold` is a %-template that sets a figure in bold.
    """

    def as_text(value: Any) -> str:
        if isinstance(value, TableCell) and value.bold:
            return bold % escape(value.figure) + escape(value.rest)
        return escape(cell_text(value))

    frame = frame.reset_index() if frame.index.name else frame
    rows = [list(frame.columns), *frame.itertuples(index=False)]
    numeric = [pd.api.types.is_numeric_dtype(dtype) for dtype in frame.dtypes]
    return [[as_text(value) for value in row] for row in rows], numeric


def _escape_latex(text: str) -> str:
    """Return the text escaped for LaTeX.

    pdfLaTeX stops at a letter that it has no font for. So that the table still compiles, it prints
    such a letter's code, while XeLaTeX and LuaLaTeX print the letter.
    """

    def letter(char: str) -> str:
        if char in _LATEX or " " <= char <= "~" or char in _LATIN:
            return _LATEX.get(char, char)
        code = f"[U+{ord(char):04X}]"
        if not char.isprintable():
            return f"{{{code}}}"
        return rf"\ifdefined\Umathcode\symbol{{{ord(char)}}}\else{{{code}}}\fi{{}}"

    return "".join(map(letter, text))


def to_latex(frame: pd.DataFrame) -> str:
    r"""Format a table as a LaTeX `tabular` for the booktabs package.

    Args:
        frame: The table. Its index is included only if it has a name.

    Returns:
        The LaTeX source, with special characters escaped and numeric columns aligned right.

    Example:
        >>> from rap_exp import analysis, load_results
        >>> scored = analysis.score_runs(load_results(sweep_folder))
        >>> cells = analysis.by_instance(scored)
        >>> table = analysis.by_method(cells).sort_values("variant")[["variant", "runs"]]
        >>> print(analysis.to_latex(table), end="")
        \begin{tabular}{lr}
        \toprule
        variant & runs \\
        \midrule
        dp & 2 \\
        ga & 6 \\
        tabu & 6 \\
        \bottomrule
        \end{tabular}
    """
    rows, numeric = _text_rows(frame, _escape_latex, r"\textbf{%s}")
    header, *body = (" & ".join(row) + r" \\" for row in rows)
    begin = r"\begin{tabular}{" + "".join("r" if number else "l" for number in numeric) + "}"
    lines = [begin, r"\toprule", header, r"\midrule", *body, r"\bottomrule", r"\end{tabular}"]
    return "\n".join(lines) + "\n"


def to_markdown(frame: pd.DataFrame) -> str:
    """Format a table as Markdown.

    Args:
        frame: The table. Its index is included only if it has a name.

    Returns:
        A pipe table, with special characters escaped and numeric columns aligned right.

    Example:
        >>> from rap_exp import analysis, load_results
        >>> scored = analysis.score_runs(load_results(sweep_folder))
        >>> cells = analysis.by_instance(scored)
        >>> table = analysis.by_method(cells).sort_values("variant")[["variant", "runs"]]
        >>> print(analysis.to_markdown(table), end="")
        | variant | runs |
        | --- | ---: |
        | dp | 2 |
        | ga | 6 |
        | tabu | 6 |
    """
    (header, *body), numeric = _text_rows(frame, escape_markdown, "**%s**")
    rule = ["---:" if number else "---" for number in numeric]
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *body))


def escape_markdown(text: str) -> str:
    """Return the text with a backslash before each character that Markdown interprets."""
    return re.sub(r"([\\`*_\[\]<>|&$~#!])", r"\\\1", text)


def to_csv(frame: pd.DataFrame) -> str:
    """Format a table as CSV, keeping every digit of its numbers.

    Args:
        frame: The table. Its index is included only if it has a name.

    Returns:
        The CSV text. Text that a spreadsheet would take for a formula gets a leading apostrophe.

    Example:
        >>> from rap_exp import analysis, load_results
        >>> scored = analysis.score_runs(load_results(sweep_folder))
        >>> cells = analysis.by_instance(scored)
        >>> table = analysis.by_method(cells).sort_values("variant")[["variant", "runs"]]
        >>> print(analysis.to_csv(table), end="")
        variant,runs
        dp,2
        ga,6
        tabu,6
    """
    frame = frame.reset_index() if frame.index.name else frame
    values = frame.astype(object).where(frame.notna(), None)
    rows = ([str(x) if isinstance(x, TableCell) else x for x in row] for row in values.to_numpy())
    return csv_text([list(frame.columns), *rows])
