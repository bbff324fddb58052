"""Reads tables in text: CSV, TSV, Markdown, and columns separated by spaces."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

from rap_exp.errors import InputError
from rap_exp.reading.formats.grid import Grid, Record

_SAMPLE_LINES = 200
_ALIGNED, _SPACED = "  ", " "
DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|"}
DELIMITERS |= {"space": _SPACED, "spaces": _ALIGNED}
_BORDER_LINE = re.compile(r"[\s|:+=─━┼├┤┌┐└┘┬┴-]+")


def text_grid(
    text: str, source: str, score: Callable[[list[Record]], int], delimiter: str | None
) -> Grid:
    """Split text into a grid of cells.

    Unless a delimiter is given, the one whose rows `score` rates highest is used.
    """

    def rate_delimiter(delimiter: str) -> tuple[int, int]:
        """Rate how well a delimiter splits the text into a table."""
        rows = _split_into_grid(text, source, delimiter, _SAMPLE_LINES).rows
        return score(rows), all(len(cells) > 1 for _, cells in rows)

    try:
        if delimiter is None:
            ratings = {candidate: rate_delimiter(candidate) for candidate in ",;\t|"}
            if not any(header_score for header_score, _ in ratings.values()):
                ratings |= {
                    candidate: rate_delimiter(candidate) for candidate in (_ALIGNED, _SPACED)
                }
            delimiter = max(ratings, key=lambda candidate: ratings[candidate])
        return _split_into_grid(text, source, delimiter)
    except csv.Error as error:
        raise InputError(f"{source} is not a readable table: {error}.") from None


def _split_into_grid(text: str, source: str, delimiter: str, max_rows: int | None = None) -> Grid:
    """Split text into a grid by one delimiter, reading only `max_rows` rows if that is given."""
    grid = Grid(source, delimiter=delimiter)
    for number, cells in enumerate(islice(_records(text, delimiter), max_rows), start=1):
        joined = "".join(cells)
        if not cells or ("--" in joined and _is_border_line(joined)):
            continue
        # An unclosed quote swallows the rest of the file without a word from the parser.
        if max_rows is None and "\n" in cells[-1] and _is_unclosed(text, cells[-1]):
            raise InputError(f"{source}, row {number}: a quote is opened and never closed.")
        if cells[0].startswith(("#", "```")) and not any(cells[1:]):
            grid.comments.append((number, cells[0]))
        elif not grid.add(number, cells):
            break
        elif delimiter == "|" and "~~" in joined:
            struck = (p for p, cell in enumerate(cells) if cell.startswith("~~"))
            grid.struck[number] = set(struck)
    return grid


def _is_unclosed(text: str, cell: str) -> bool:
    """Return whether a cell runs to the end of the text because its quote is never closed."""
    last = cell.rstrip("\n").rpartition("\n")[2]
    return cell.endswith("\n") and text.rstrip("\r\n").endswith(last) and text.count('"') % 2 == 1


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    """Return an iterator over the cells of each row of the text."""
    lines = io.StringIO(text, newline=None)
    if delimiter in (_ALIGNED, _SPACED):
        gap = r"\s{2,}|\t" if delimiter == _ALIGNED else r"\s+(?![(\[])"
        return ([] if _is_border_line(line) else re.split(gap, line.strip()) for line in lines)
    if delimiter == "|" and re.search(r"[\r\n][ |:]*--[ :-]*\|[ |:-]*[\r\n]", text[:100_000]):
        return (_markdown_cells(line) for line in lines)
    return csv.reader(_with_dittos(lines, delimiter), delimiter=delimiter, skipinitialspace=True)


def _is_border_line(line: str) -> bool:
    """Return whether a line only draws a table's border, such as `|---|---|`."""
    return _BORDER_LINE.fullmatch(line) is not None


def _markdown_cells(line: str) -> list[str]:
    """Return the cells of one line of a Markdown table, without bold or code markers."""
    if _is_border_line(line):
        return []
    cells = re.split(r"(?<!\\)\|", line.strip().removeprefix("|"))
    bare = (re.sub(r"^(\*\*|__|`)([^`]+)\1$", r"\2", cell.strip()) for cell in cells)
    return [cell.replace("\\|", "|").replace("<br>", " ") for cell in bare]


def _with_dittos(lines: Iterator[str], delimiter: str) -> Iterator[str]:
    """Yield the lines with each cell that is one bare quote replaced by a ditto mark.

    The CSV parser would otherwise take that quote to open a quoted cell.
    """
    separator = re.escape(delimiter)
    ditto = re.compile(rf'(?<![^{separator}]) *" *(?={separator}|$)')
    quoted = False
    for line in lines:
        if '"' in line:
            if not quoted:
                replaced, count = ditto.subn("〃", line)
                # Leave a quote that may close a quoted cell, or open one that starts with a line
                # break.
                if count == line.count('"') and not (count == 1 and line.rstrip().endswith('"')):
                    line = replaced
            quoted ^= line.count('"') % 2 == 1
        yield line
