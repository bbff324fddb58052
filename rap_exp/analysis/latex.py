"""Laying out a table in LaTeX so that it fits an A4 page, without making its type smaller.

Long headings and labels are broken into lines. A table that is still too wide is split into parts
that repeat its labels, and one that is too long into parts that repeat its header.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

# Widths are in points of 10 pt Computer Modern. Margins of 25 mm leave 455 pt. This allows for
# 11 pt type and for a paragraph's indent.
_TEXT_WIDTH = 398.0
_COLUMN_GAP = 12.0
_MAX_LINES = 44  # of one part, so that it fits the height of a page
_LABEL_WIDTHS = (300.0, 200.0, 140.0, 100.0)  # tried in turn, as the widest line of a label
_MIN_HEADING_WIDTH = 50.0
_LETTER_WIDTHS = {
    **dict.fromkeys(" .,:;!'|il[]jf", 3.4),
    **dict.fromkeys("()rstI-", 4.0),
    **dict.fromkeys("0123456789acegoz/*$\\^~†", 5.0),
    **dict.fromkeys("bdhknpquvxyJS_{}", 5.6),
    **dict.fromkeys("ABCDEFGHKLNOPQRTUVXYZw&=+<>±", 7.9),
}
_WIDEST_LETTER, _CODE_WIDTH = 10.3, 55.0  # the second is of a letter that is printed as its code
_BOLD = 1.16

_ESCAPES = {char: f"\\{char}" for char in "&%$#_{}"} | {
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


class LatexCell(NamedTuple):
    """The text of one cell, whose first part may be bold."""

    bold: str
    plain: str


class _LatexColumn(NamedTuple):
    """A column with its lines broken: the LaTeX of each cell, the header's first."""

    cells: list[str]
    heights: list[int]  # in lines
    width: float
    alignment: str


def tabulars(rows: list[list[LatexCell]], is_figures: list[bool], label_columns: int) -> str:
    """Lay out a header and its rows as one `tabular`, or as several if one would not fit.

    `is_figures` marks the columns that are set right and never broken. The first `label_columns`
    columns are repeated in each part of a table that is too wide.
    """
    by_column = list(zip(zip(*rows, strict=True), is_figures, strict=True))
    columns = [_column(cells, figures, _TEXT_WIDTH, _TEXT_WIDTH) for cells, figures in by_column]
    layouts = [_split(columns, label_columns)]
    for width in _LABEL_WIDTHS if _width(columns) > _TEXT_WIDTH else ():
        columns = [_column(cells, figures, width, 0) for cells, figures in by_column]
        layouts.append(_split(columns, label_columns))
    parts = min(layouts, key=lambda parts: (max(map(_width, parts)) > _TEXT_WIDTH, len(parts)))
    return "\n\\medskip\n".join(text for part in parts for text in _pages(part))


def _column(
    cells: tuple[LatexCell, ...], is_figures: bool, label_width: float, heading_width: float
) -> _LatexColumn:
    """Break a column's cells at `label_width`, and its heading at the width of the cells."""
    side, (heading, *body) = "r" if is_figures else "l", cells
    texts, heights, width = [], [], 0.0
    for bold, plain in body:
        lines = [plain] if is_figures or bold else _wrapped(plain, label_width)
        width = max(width, _BOLD * _text_width(bold) + max(map(_text_width, lines)))
        texts.append(rf"\textbf{{{_escaped(bold)}}}" * bool(bold) + _stacked(lines, side, "t"))
        heights.append(len(lines))
    words = (_text_width(word) for word in heading.plain.split())
    room = max(width, heading_width, _MIN_HEADING_WIDTH, min(max(words, default=0), 75))
    lines = _wrapped(heading.plain, room)
    width = max(width, *map(_text_width, lines))
    return _LatexColumn([_stacked(lines, side, "b"), *texts], [len(lines), *heights], width, side)


def _split(columns: list[_LatexColumn], label_columns: int) -> list[list[_LatexColumn]]:
    """Deal the columns into as few parts as fit the page, each with the label columns first."""
    labels, others = columns[:label_columns], columns[label_columns:]
    parts = [[*labels, *others[:1]]]
    for column in others[1:]:
        if _width([*parts[-1], column]) > _TEXT_WIDTH:
            parts.append([*labels])
        parts[-1].append(column)
    return parts


def _pages(columns: list[_LatexColumn]) -> Iterator[str]:
    """Yield a `tabular` for each page's worth of rows."""
    cells = zip(*(column.cells for column in columns), strict=True)
    header, *body = (" & ".join(row) + r" \\" for row in cells)
    header_height, *heights = map(max, zip(*(column.heights for column in columns), strict=True))
    pages: list[list[str]] = [[]]
    used = header_height
    for row, height in zip(body, heights, strict=True):
        if used + height > _MAX_LINES and pages[-1]:
            pages.append([])
            used = header_height
        pages[-1].append(row)
        used += height
    begin = r"\begin{tabular}{" + "".join(column.alignment for column in columns) + "}"
    for page in pages:
        lines = [begin, r"\toprule", header, r"\midrule", *page, r"\bottomrule", r"\end{tabular}"]
        yield "\n".join(lines) + "\n"


def _width(columns: list[_LatexColumn]) -> float:
    """Return the width of a table with these columns."""
    return sum(column.width + _COLUMN_GAP for column in columns)


def _text_width(text: str) -> float:
    """Estimate the width of some text from above."""
    return sum(
        _LETTER_WIDTHS.get(char, _WIDEST_LETTER if _is_printable(char) else _CODE_WIDTH)
        for char in text
    )


def _wrapped(text: str, width: float) -> list[str]:
    """Break text into lines no wider than `width`: at spaces or signs, or else anywhere."""
    lines = [""]
    for word in re.split(r"(?<=[ _=:/])|(?=\()", text) if _text_width(text) > width else [text]:
        for piece in [word] if _text_width(word.rstrip()) <= width else word:
            if lines[-1] and _text_width(lines[-1] + piece.rstrip()) > width:
                lines.append("")
            lines[-1] += piece
    return [line.strip() for line in lines]


def _stacked(lines: list[str], side: str, baseline: str) -> str:
    """Write lines of text as one cell, which is aligned on its top or its bottom line."""
    if len(lines) == 1:
        return _escaped(lines[0])
    inner = r" \\ ".join(map(_escaped, lines))
    return rf"\begin{{tabular}}[{baseline}]{{@{{}}{side}@{{}}}}{inner}\end{{tabular}}"


def _is_printable(char: str) -> bool:
    """Return whether pdfLaTeX has a glyph for a character."""
    return char in _ESCAPES or " " <= char <= "~" or char in _LATIN


def _escaped(text: str) -> str:
    """Escape text for LaTeX.

    pdfLaTeX stops at a letter that it has no font for. So it is made to print such a letter's code,
    while XeLaTeX and LuaLaTeX print the letter.
    """

    def letter(char: str) -> str:
        """Return the LaTeX that prints one character, or its code if it cannot be printed."""
        if _is_printable(char):
            return _ESCAPES.get(char, char)
        code = f"[U+{ord(char):04X}]"
        if not char.isprintable():
            return f"{{{code}}}"
        return rf"\ifdefined\Umathcode\symbol{{{ord(char)}}}\else{{{code}}}\fi{{}}"

    return "".join(map(letter, text))
