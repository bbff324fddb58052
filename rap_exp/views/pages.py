"""Rendering the HTML templates, which escape every value unless it is marked safe."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from rap_exp.views.table import Table

MAX_ROWS = 300


@cache
def _environment() -> Environment:
    """Return the Jinja environment that loads the files in views/templates."""
    return Environment(
        loader=PackageLoader("rap_exp.views"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def render(template: str, **values: Any) -> str:
    """Return the HTML of the named template, filled with the given values."""
    return _environment().get_template(template).render(**values)


def table_html(table: Table) -> str:
    """Render the first `MAX_ROWS` rows of a table as HTML."""
    from rap_exp.analysis.table_formats import TableCell, cell_text  # a review needs no pandas

    rows = [
        [cell if isinstance(cell, TableCell) else TableCell(cell_text(cell)) for cell in row]
        for row in table.rows[:MAX_ROWS]
    ]
    alignments = ["left" if n in table.text_columns else "right" for n in range(len(table.header))]
    if any(isinstance(cell, TableCell) for row in table.rows[:1] for cell in row):
        alignments = ["left whole"] * len(alignments)
    more = len(table.rows) - len(rows)
    return render("table.html", table=table, rows=rows, sides=alignments, more=more)
