"""Reads Excel's xls format, from before 2007."""

import io
from functools import partial
from typing import Any

import xlrd

from rap_exp.reading.formats import LazySheet
from rap_exp.reading.formats.cell_formats import apply_number_format, is_duration
from rap_exp.reading.formats.grid import Grid


def tabs(data: bytes) -> list[LazySheet]:
    """Return the sheets of an xls workbook."""
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return [
        LazySheet(sheet.name, not sheet.visibility, partial(_fill_grid, sheet))
        for sheet in book.sheets()
    ]


def _fill_grid(sheet: Any, grid: Grid) -> None:
    """Read an xlrd sheet into the grid, stopping at a size limit."""
    book = sheet.book
    for index in range(sheet.nrows):
        values = {}
        for column, cell in enumerate(sheet.row(index)):
            if cell.ctype not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                style = book.xf_list[cell.xf_index]
                cell_format = book.format_map.get(style.format_key)
                number_format = (cell_format and cell_format.format_str) or ""
                value = cell.value if is_duration(number_format) else _cell_value(cell, book)
                values[column] = apply_number_format(value, number_format)
                if book.font_list[style.font_index].struck_out:
                    grid.struck.setdefault(index + 1, set()).add(column)
        if not grid.add_sparse(index + 1, values):
            return
    grid.hidden_rows = {index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden}
    grid.hidden_columns = {index for index, column in sheet.colinfo_map.items() if column.hidden}
    grid.merge((top + 1, end, left, right - 1) for top, end, left, right in sheet.merged_cells)


def _cell_value(cell: Any, book: Any) -> Any:
    """Return an xlrd cell's value, decoding dates, error codes and booleans."""
    if cell.ctype == xlrd.XL_CELL_DATE:
        return xlrd.xldate_as_datetime(cell.value, book.datemode)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#N/A")
    return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
