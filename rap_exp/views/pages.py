"""Filling the HTML templates. They escape every value unless it is marked safe."""

from functools import cache
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from rap_exp.analysis.table_formats import Marked, cell_text

MOST_ROWS = 300
_OF_WORDS = (
    "method",
    "against",
    "instance",
    "source",
    "subsystem",
    "parts",
    "resource",
    "status",
    "one evaluation is",
    "claim",
    "raising it by 1 buys",
)


@cache
def _templates() -> Environment:
    return Environment(
        loader=PackageLoader("rap_exp.views"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def render(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(**values)


def table_html(frame: pd.DataFrame) -> str:
    rows = [
        [cell if isinstance(cell, Marked) else Marked(cell_text(cell)) for cell in row]
        for row in frame.head(MOST_ROWS).itertuples(index=False)
    ]
    sides = ["left" if str(column).lower() in _OF_WORDS else "right" for column in frame.columns]
    if any(isinstance(cell, Marked) for cell in frame.head(1).to_numpy().flat):
        sides = ["left whole"] * len(sides)
    return render(
        "table.html", header=frame.columns, rows=rows, sides=sides, more=len(frame) - len(rows)
    )
