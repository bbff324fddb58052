"""Doubts that a subsystem's rows are choices, of which a design needs only one."""

from rap_exp.reading import vocabulary
from rap_exp.reading.columns import Columns, is_nothing
from rap_exp.reading.grid import as_text, at
from rap_exp.reading.headers import GIVEN, NOTE
from rap_exp.reading.names import Groups
from rap_exp.reading.sheet import Line

_WHOLES = {"system", "train", "channel", "string", "plant", "parent", "assembly", "zone", "leg"}


def doubt_choices(columns: Columns, lines: list[Line], groups: Groups) -> None:
    above = columns.first("subsystem")
    several = {name: rows for name, rows in groups.items() if len(rows) > 1}
    if above is None or not several:
        return
    counted = columns.first("in_series")
    if (
        counted is not None
        and columns.headings[counted].rank == GIVEN != columns.headings[above].rank
    ):
        columns.sheet.doubt(
            f"{columns.sheet.source}: {next(iter(several))!r} has several rows. If every row is "
            f"needed, as in a bill of materials: {columns.option(above, NOTE)}. If they are "
            f"choices for one subsystem: {columns.option(above, 'subsystem')}",
            question=True,
        )
    for position, heading in enumerate(columns.headings):
        if heading.meaning or heading.rank == GIVEN or heading.has(vocabulary.RESOURCES):
            continue
        texts = [as_text(at(line.cells, position)) for line in lines]
        # To the left of the subsystems, a column in which names repeat is likely a level above.
        outer = position < above and not heading.has(vocabulary.HARMLESS)
        outer = outer and not columns.is_numeric(position) and len(set(texts)) < len(texts)
        named = {*heading.words} - {"number", "id", "name"}
        if not (outer or (named and named <= _WHOLES)):
            continue
        for name, rows in several.items():
            own = [x for x in dict.fromkeys(texts[n] for n in rows.values()) if not is_nothing(x)]
            if len(own) > 1:
                columns.sheet.doubt(
                    f"{name!r} stands under both {own[0]!r} and {own[1]!r} in the column "
                    f"{columns.title(position)!r}, but was taken as one subsystem, with its rows "
                    "as choices. If they are two, name them apart. If they are one: "
                    + columns.option(position, NOTE)
                )
                break
