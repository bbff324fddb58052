"""Reads OpenDocument spreadsheets.

The XML is parsed here, since no library both reports what is hidden and bounds repeated cells.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from typing import Any, NamedTuple

from defusedxml.ElementTree import fromstring

from rap_exp.reading.formats import LazySheet
from rap_exp.reading.formats.cell_formats import apply_number_format
from rap_exp.reading.formats.grid import MAX_COLUMNS, Grid, UncalculatedFormula

_OFFICE, _TABLE, _STYLE, _TEXT, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "style", "text", "datastyle")
)
_DURATION = re.compile(
    r"P((?P<days>\d+)D)?T?((?P<hours>\d+)H)?((?P<minutes>\d+)M)?((?P<seconds>[\d.]+)S)?"
)


class _OdsStyle(NamedTuple):
    """The properties of a cell's or a sheet's style that matter for reading."""

    number_format: str = ""  # as Excel would write it
    struck: bool = False
    hidden: bool = False


def tabs(data: bytes) -> list[LazySheet]:
    """Return the sheets of an ods workbook."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [name for name in ("styles.xml", "content.xml") if name in archive.namelist()]
        roots = [fromstring(archive.read(name)) for name in names]
    styles = _read_styles(
        [group for root in roots for group in root if group.tag.endswith("styles")]
    )
    return [
        LazySheet(
            table.get(f"{_TABLE}name", ""),
            not styles.get(table.get(f"{_TABLE}style-name"), _OdsStyle()).hidden,
            partial(_fill_grid, table, styles),
        )
        for table in roots[-1].iterfind(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table")
    ]


def _read_styles(groups: list[Any]) -> dict[str, _OdsStyle]:
    """Return every style in the XML style sections by name, with inheritance applied."""
    formats = _number_formats([shape for group in groups for shape in group])
    styles: dict[str, _OdsStyle] = {}
    for style in (s for group in groups for s in group.iter(f"{_STYLE}style")):
        parent = styles.get(style.get(f"{_STYLE}parent-style-name"), _OdsStyle())
        properties = {key: value for piece in style for key, value in piece.items()}
        line = properties.get(f"{_STYLE}text-line-through-style")
        styles[style.get(f"{_STYLE}name")] = _OdsStyle(
            formats.get(style.get(f"{_STYLE}data-style-name"), parent.number_format),
            parent.struck if line is None else line != "none",
            properties.get(f"{_TABLE}display") == "false",
        )
    return styles


def _with_positions(elements: Iterator[Any], axis: str) -> Iterator[tuple[range, Any]]:
    """Yield the range of positions that each row or column element covers, and the element.

    `axis` is "rows" or "columns".
    """
    position = 0
    for element in elements:
        count = int(element.get(f"{_TABLE}number-{axis}-repeated", 1))
        yield range(position, position + count), element
        position += count


def _is_hidden(element: Any) -> bool:
    """Return whether a row or column element is hidden or filtered out."""
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _fill_grid(table: Any, styles: dict[str, _OdsStyle], grid: Grid) -> None:
    """Read a sheet's XML element into the grid, stopping at a size limit."""
    defaults, merged = {}, []
    for columns, column in _with_positions(table.iter(f"{_TABLE}table-column"), "columns"):
        for index in range(columns.start, min(columns.stop, MAX_COLUMNS)):
            defaults[index] = column.get(f"{_TABLE}default-cell-style-name")
            if _is_hidden(column):
                grid.hidden_columns.add(index)
    for rows, row in _with_positions(table.iter(f"{_TABLE}table-row"), "rows"):
        values, struck = {}, set()
        for columns, cell in _with_positions(iter(row), "columns"):
            if (value := _cell_value(cell)) == "":
                continue
            for index in columns[: MAX_COLUMNS + 1]:
                style = styles.get(
                    cell.get(f"{_TABLE}style-name") or defaults.get(index, ""), _OdsStyle()
                )
                values[index] = apply_number_format(value, _cell_format(cell, style.number_format))
                struck |= {index} if style.struck else set()
            down, across = (
                int(cell.get(f"{_TABLE}number-{w}-spanned", 1)) for w in ("rows", "columns")
            )
            if down * across > 1:
                merged.append((rows[0] + 1, rows[0] + down, columns[0], columns[0] + across - 1))
        for index in rows if values else ():
            if not grid.add_sparse(index + 1, values):
                return
            if struck:
                grid.struck[index + 1] = struck
            if _is_hidden(row):
                grid.hidden_rows.add(index + 1)
    grid.merge(merged)


def _number_formats(elements: list[Any]) -> dict[str, str]:
    """Return each number style by name, as Excel would write its format for positive numbers."""
    formats, for_positive = {}, {}
    for element in elements:
        if element.tag in (f"{_NUMBER}number-style", f"{_NUMBER}currency-style"):
            name = element.get(f"{_STYLE}name")
            texts = (p for p in element if p.tag in (f"{_NUMBER}text", f"{_NUMBER}currency-symbol"))
            scaled = any(piece.get(f"{_NUMBER}display-factor") for piece in element)
            formats[name] = f'0{"," * scaled}"{"".join(text.text or "" for text in texts)}"'
            for condition in element.iter(f"{_STYLE}map"):
                if re.fullmatch(r"value\(\)>=?0", condition.get(f"{_STYLE}condition", "")):
                    for_positive[name] = condition.get(f"{_STYLE}apply-style-name")
    return formats | {name: formats.get(other, "") for name, other in for_positive.items()}


def _cell_format(cell: Any, style_format: str) -> str:
    """Return a cell's number format: a percentage, or its style's format, or its currency."""
    if cell.get(f"{_OFFICE}value-type") == "percentage":
        return "0%"
    currency = cell.get(f"{_OFFICE}currency")
    return style_format or (f'0"{currency}"' if currency else "")


def _cell_value(cell: Any) -> Any:
    """Return a cell element's value: a number, boolean, duration, unsaved formula or text."""
    text = " ".join(_element_text(line) for line in cell.iterfind(f"{_TEXT}p")).strip()
    kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
    if kind in ("float", "percentage", "currency") and not text.startswith(("#", "Err:")):
        return float(cell.get(f"{_OFFICE}value"))
    if kind == "boolean":  # its displayed text depends on the spreadsheet's language
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    if clock := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", "")):
        return timedelta(**{name: float(x) for name, x in clock.groupdict("0").items()})
    if formula and kind is None and not len(cell):
        return UncalculatedFormula(formula.removeprefix("of:"))
    return cell.get(f"{_OFFICE}date-value") or text or cell.get(f"{_OFFICE}string-value", "")


def _element_text(element: Any) -> str:
    """Return all the text in an XML element, with a space for each empty child."""
    pieces = ((_element_text(child) or " ") + (child.tail or "") for child in element)
    return (element.text or "") + "".join(pieces)
