"""Prints to the terminal. What users wrote is shown as text, never as markup or control codes."""

import re
import sys

from rap_exp.views.table import Table


def printable(text: str) -> str:
    """Return the text with control characters, other than tabs and newlines, escaped."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda m: f"\\x{ord(m[0]):02x}", text)


def print_line(text: str = "") -> None:
    """Print a line to standard output, with control characters escaped."""
    print(printable(text), flush=True)


def print_stderr(text: str) -> None:
    """Print a line to standard error, so that it cannot corrupt JSON on standard output."""
    print(printable(text), file=sys.stderr, flush=True)


def print_table(table: Table) -> None:
    """Print a table, and an empty line after it."""
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    rich_table = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for n, title in enumerate(table.header):
        rich_table.add_column(
            Text(printable(title)),
            justify="left" if n in table.text_columns else "right",
            overflow="fold",
        )
    for row in table.rows:
        rich_table.add_row(*(Text(printable(str(cell))) for cell in row))
    console = Console(width=None if sys.stdout.isatty() else 200)
    with console.capture() as captured:
        console.print(rich_table)
    print("".join(line.rstrip() + "\n" for line in captured.get().splitlines()), flush=True)
