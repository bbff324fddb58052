"""Printing. What users wrote is shown as text: never as markup, never as control codes."""

import re
import sys

from rap_exp.views.table import Table


def printable(text: str) -> str:
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda m: f"\\x{ord(m[0]):02x}", text)


def say(text: str = "") -> None:
    print(printable(text), flush=True)


def remark(text: str) -> None:
    """For people only: standard output may be somebody's JSON."""
    print(printable(text), file=sys.stderr, flush=True)


def print_table(table: Table) -> None:
    """Print a table, and an empty line after it."""
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    shown = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for n, title in enumerate(table.header):
        shown.add_column(
            Text(printable(title)),
            justify="left" if n in table.text_columns else "right",
            overflow="fold",
        )
    for row in table.rows:
        shown.add_row(*(Text(printable(str(cell))) for cell in row))
    console = Console(width=None if sys.stdout.isatty() else 200)
    with console.capture() as captured:
        console.print(shown)
    print("".join(line.rstrip() + "\n" for line in captured.get().splitlines()), flush=True)
