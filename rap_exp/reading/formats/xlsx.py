"""Reads Excel's xlsx format, in both its Transitional and its Strict form."""

import io
import re
import zipfile
from functools import cache, partial
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from rap_exp.reading.formats import LazySheet
from rap_exp.reading.formats.cell_formats import apply_number_format, is_duration
from rap_exp.reading.formats.grid import MAX_COLUMNS, Grid, UncalculatedFormula

_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")


class _XlsxSheetParser(WorkSheetParser):
    """A sheet parser that also marks formulas with no stored value.

    It is used directly because openpyxl's streaming sheet hides merges, hidden rows and formulas.
    """

    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell = super().parse_cell(element)
        formula = element.find(FORMULA_TAG) if cell["value"] is None else None
        if formula is not None and element.get("t") != "str":
            cell["value"] = UncalculatedFormula(f"={formula.text or ''}")
        return cell


def tabs(data: bytes) -> list[LazySheet]:
    """Return the worksheets of an xlsx workbook."""
    book = openpyxl.load_workbook(_to_transitional(data), read_only=True, data_only=True)
    return [
        LazySheet(s.title, s.sheet_state == "visible", partial(_fill_grid, s))
        for s in book.worksheets
    ]


def _to_transitional(data: bytes) -> io.BytesIO:
    """Return the workbook in Transitional form, which openpyxl reads.

    In all that is read here, the Strict form differs only by its XML namespaces.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "_rels/.rels" not in archive.namelist() or not _STRICT.search(
            archive.read("_rels/.rels")
        ):
            return io.BytesIO(data)
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as converted:
            for name in archive.namelist():
                content = archive.read(name)
                converted.writestr(
                    name, _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", content)
                )
    return copy


def _fill_grid(sheet: Any, grid: Grid) -> None:
    """Read an openpyxl sheet into the grid, stopping at a size limit."""

    @cache
    def style(number: int) -> tuple[str, bool]:
        """Return a style's number format, and whether its font is struck out."""
        cell = ReadOnlyCell(sheet, 1, 1, None, style_id=number)
        try:
            return cell.number_format or "", bool(cell.font.strike)
        except IndexError:  # some writers leave the styles out
            return "", False

    book = sheet.parent
    with sheet._get_source() as xml:
        dates = {number for number in book._date_formats if not is_duration(style(number)[0])}
        parser = _XlsxSheetParser(xml, sheet._shared_strings, True, book.epoch, dates)
        for number, cells in parser.parse():
            values = {}
            for cell in cells:
                if (value := cell["value"]) is not None:
                    number_format, struck = style(cell["style_id"] or 0)
                    value = unescape(value) if type(value) is str else value
                    values[cell["column"] - 1] = apply_number_format(value, number_format)
                    if struck:
                        grid.struck.setdefault(number, set()).add(cell["column"] - 1)
            attributes = parser.row_dimensions.pop(str(number), {})
            if values and (_is_hidden(attributes) or float(attributes.get("ht", 1)) == 0):
                grid.hidden_rows.add(number)
            if not grid.add_sparse(number, values):
                return
    for attributes in filter(_is_hidden, parser.column_dimensions.values()):
        grid.hidden_columns.update(
            range(int(attributes["min"]) - 1, min(int(attributes["max"]), MAX_COLUMNS))
        )
    merged = parser.merged_cells.mergeCell if parser.merged_cells else ()
    grid.merge((m.min_row, m.max_row, m.min_col - 1, m.max_col - 1) for m in merged)


def _is_hidden(attributes: dict[str, str]) -> bool:
    """Return whether the XML attributes of a row or a column mark it as hidden."""
    return attributes.get("hidden") in ("1", "true")
