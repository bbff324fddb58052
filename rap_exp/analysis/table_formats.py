"""Writing tables as LaTeX, Markdown or CSV, escaped so that a name is never read as markup."""

import re
from dataclasses import dataclass
from typing import Any

import pandas as pd

from rap_exp.analysis.latex import LatexCell, tabulars
from rap_exp.runtime.number_formats import format_statistic
from rap_exp.runtime.output_files import csv_text

_FIGURE = re.compile(r"[-+]?[\d.,]*\d|none|never$|exact$|not run$|< \d|$")  # how a figure begins


@dataclass(frozen=True)
class TableCell:
    """A table cell: a figure that may be set in bold, and the plain text that follows it."""

    figure: str
    bold: bool = False
    rest: str = ""

    def __str__(self) -> str:
        """Return the cell as plain text, without its bold type."""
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


def _text_rows(frame: pd.DataFrame) -> tuple[list[list[LatexCell]], list[bool]]:
    """Return the header and the rows as bold and plain text, and which columns hold figures."""

    def as_text(value: Any) -> LatexCell:
        """Split a cell's text into the part that is bold and the part that is not."""
        if isinstance(value, TableCell) and value.bold:
            return LatexCell(value.figure, value.rest)
        return LatexCell("", cell_text(value))

    frame = frame.reset_index() if frame.index.name else frame
    rows = [list(map(as_text, row)) for row in (frame.columns, *frame.itertuples(index=False))]
    is_figures = [
        dtype.kind in "iuf"
        or (n > 0 and all(len(t := "".join(row[n])) < 40 and _FIGURE.match(t) for row in rows[1:]))
        for n, dtype in enumerate(frame.dtypes)
    ]
    return rows, is_figures


def to_latex(frame: pd.DataFrame, label_columns: int = 1) -> str:
    r"""Format a table as a LaTeX `tabular` for the booktabs package, to fit an A4 page.

    Long headings and labels are broken into lines. A table that is still too wide or too long is
    written as several such environments, one below the other.

    Args:
        frame: The table. Its index is included only if it has a name.
        label_columns: How many of the first columns to repeat in each part of a wide table.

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
    return tabulars(*_text_rows(frame), label_columns)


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
    rows, is_figures = _text_rows(frame)
    header, *body = (
        [
            f"**{escape_markdown(bold)}**" * bool(bold) + escape_markdown(plain)
            for bold, plain in row
        ]
        for row in rows
    )
    rule = ["---:" if figures else "---" for figures in is_figures]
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
