"""One table: a header and its rows, however the file laid them out."""

from dataclasses import dataclass, field
from typing import NamedTuple

from rap_exp.parts.account import Doubt
from rap_exp.reading.grid import Cell, as_text


class Line(NamedTuple):
    number: int  # as the user's editor shows it
    cells: list[Cell]
    source: str
    after_gap: bool = False  # whether an empty row stands above it
    aside: str = ""  # why the user seems to have taken it out: it is hidden, or struck out
    banner: bool = False  # one cell, merged across the table

    @property
    def place(self) -> str:
        return f"{self.source}, row {self.number}"

    @property
    def text(self) -> str:
        return ", ".join(as_text(cell) for cell in self.cells if cell != "")


@dataclass
class Sheet:
    source: str
    header: list[str]
    lines: list[Line]
    name: str | None = None
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)  # what had to be assumed
    doubts: list[Doubt] = field(default_factory=list)
    unused: list[tuple[Line, str]] = field(default_factory=list)  # each with the reason
    unused_sheets: list[str] = field(default_factory=list)
    hidden: set[str] = field(default_factory=set)  # the headers of hidden columns

    def doubt(self, text: str, column: str = "", question: bool = False, field: str = "") -> None:
        self.doubts.append(Doubt(text, column, question, field))
