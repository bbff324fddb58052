"""Tables in text: CSV, TSV, Markdown, and columns that spaces set apart."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

from rap_exp.errors import InputError
from rap_exp.reading.formats.grid import Grid, Record

_TRIED_LINES = 200
_ALIGNED, _SPACED = "  ", " "
DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|"}
DELIMITERS |= {"space": _SPACED, "spaces": _ALIGNED}
_RULE = re.compile(r"[\s|:+=─━┼├┤┌┐└┘┬┴-]+")


def text_grid(
    text: str, source: str, score: Callable[[list[Record]], int], delimiter: str | None
) -> Grid:
    """The text's cells. Unless a delimiter is given, the one whose rows score best is used."""

    def merit(delimiter: str) -> tuple[int, int]:
        rows = _grid(text, source, delimiter, _TRIED_LINES).rows
        return score(rows), all(len(cells) > 1 for _, cells in rows)

    try:
        if delimiter is None:
            merits = {each: merit(each) for each in ",;\t|"}
            if not any(headed for headed, _ in merits.values()):
                merits |= {each: merit(each) for each in (_ALIGNED, _SPACED)}
            delimiter = max(merits, key=lambda each: merits[each])
        return _grid(text, source, delimiter)
    except csv.Error as error:
        raise InputError(f"{source} is not a readable table: {error}.") from None


def _grid(text: str, source: str, delimiter: str, most: int | None = None) -> Grid:
    grid = Grid(source, delimiter=delimiter)
    for number, cells in enumerate(islice(_records(text, delimiter), most), start=1):
        joined = "".join(cells)
        if not cells or ("--" in joined and _is_rule(joined)):
            continue
        # An unclosed quote swallows the rest of the file without a word from the parser.
        if most is None and "\n" in cells[-1] and _is_unclosed(text, cells[-1]):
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
    last = cell.rstrip("\n").rpartition("\n")[2]
    return cell.endswith("\n") and text.rstrip("\r\n").endswith(last) and text.count('"') % 2 == 1


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline=None)
    if delimiter in (_ALIGNED, _SPACED):
        gap = r"\s{2,}|\t" if delimiter == _ALIGNED else r"\s+(?![(\[])"
        return ([] if _is_rule(line) else re.split(gap, line.strip()) for line in lines)
    if delimiter == "|" and re.search(r"[\r\n][ |:]*--[ :-]*\|[ |:-]*[\r\n]", text[:100_000]):
        return (_markdown(line) for line in lines)
    return csv.reader(_with_dittos(lines, delimiter), delimiter=delimiter, skipinitialspace=True)


def _is_rule(line: str) -> bool:
    return _RULE.fullmatch(line) is not None


def _markdown(line: str) -> list[str]:
    if _is_rule(line):
        return []
    cells = re.split(r"(?<!\\)\|", line.strip().removeprefix("|"))
    bare = (re.sub(r"^(\*\*|__|`)([^`]+)\1$", r"\2", cell.strip()) for cell in cells)
    return [cell.replace("\\|", "|").replace("<br>", " ") for cell in bare]


def _with_dittos(lines: Iterator[str], delimiter: str) -> Iterator[str]:
    """A cell that is one bare quote is a ditto mark, and opens no quotation."""
    gap = re.escape(delimiter)
    ditto = re.compile(rf'(?<![^{gap}]) *" *(?={gap}|$)')
    quoted = False
    for line in lines:
        if '"' in line:
            if not quoted:
                mended, count = ditto.subn("〃", line)
                # Not where it closes a quotation, or opens one with a line break.
                if count == line.count('"') and not (count == 1 and line.rstrip().endswith('"')):
                    line = mended
            quoted ^= line.count('"') % 2 == 1
        yield line
