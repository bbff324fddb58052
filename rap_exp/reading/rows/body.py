"""What a table's rows look like before they are sorted: their labels, and their figures."""

from rap_exp.reading.columns import Columns, is_nothing
from rap_exp.reading.grid import Cell, Uncalculated, as_text, at
from rap_exp.reading.headers import RESOURCE
from rap_exp.reading.numbers import is_number
from rap_exp.reading.sheet import Line
from rap_exp.reading.vocabulary import LIVES, RESOURCES


def filled(line: Line) -> list[Cell]:
    return [cell for cell in line.cells if cell != ""]


class Body:
    def __init__(self, columns: Columns) -> None:
        self.columns, self.sheet = columns, columns.sheet
        every = range(len(columns.headings))
        # Every part has one of these.
        self.vital = columns.of(*LIVES, "cost_factor") or columns.of("units", "k")
        texts = [p for p in every if p not in self.vital and not columns.is_numeric(p)]
        self.names = columns.of("subsystem", "group", "component") or texts[:1]
        self.subsystem = columns.first("subsystem")
        self.summed = self.vital + [
            position
            for position in every
            if position or columns.headings[0].has(RESOURCES)  # the first may number the rows
            if columns.headings[position].meaning in ("", RESOURCE) and columns.is_numeric(position)
        ]
        self.gaps = sum(line.after_gap for line in self.sheet.lines)

    def label(self, line: Line) -> str:
        cells = [at(line.cells, position) for position in self.names]
        if all(cell == "" for cell in cells):
            cells = [cell for cell in line.cells if not is_number(cell)]
        texts = (as_text(c) for c in cells if not (is_nothing(c) or isinstance(c, Uncalculated)))
        return " ".join(dict.fromkeys(texts))

    def has_life(self, line: Line) -> bool:
        return any(is_number(at(line.cells, position)) for position in self.vital)

    def has_two_names(self, line: Line) -> bool:
        names = {at(line.cells, position) for position in self.names}
        return len(names) > 1 and not any(map(is_nothing, names))
