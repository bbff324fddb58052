"""The user's present design, from the parts table or from a file of its own."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from rap_exp.errors import InputError
from rap_exp.parts.ambiguity import Ambiguity
from rap_exp.parts.parts_table import DEFAULT_MAX_UNITS, MAX_FLEET, MAX_UNITS, Parts, Subsystem
from rap_exp.problem.definition import ProblemDefinition
from rap_exp.problem.problem import Problem
from rap_exp.reading.design_file import for_design_file, read_design_file
from rap_exp.reading.formats.decoding import InputFile
from rap_exp.reading.loader.failure_data import MEANINGS_BY_FIELD, field_values
from rap_exp.reading.loader.rules import RULE_MEANINGS, subsystem_rules
from rap_exp.reading.loader.stated_design import load_design
from rap_exp.reading.reader_options import Pairs, ReadOptions
from rap_exp.reading.table_layout import Column, Layout
from rap_exp.reading.vocabulary import NOTE, RESOURCE
from rap_exp.runtime.phrases import listed

_OF_A_DESIGN = (
    *("subsystem", "component", "system", "units", "spares", "active", "repairmen", "redundancy"),
)


class PresentDesign(NamedTuple):
    """The design that a user has today, and how it was read."""

    design: dict[str, Any]
    ambiguities: tuple[Ambiguity, ...] = ()
    layout: Layout | None = None  # of a file that holds nothing but the design

    def cautions(self, problem: Problem) -> tuple[str, ...]:
        """Return what is unclear in the design, and any figure in its file that was not used."""
        found = list(self.ambiguities)
        for column in self._unused(problem):
            assert self.layout is not None
            if column.meaning and not _agrees(self.layout, column, problem):
                summary = (
                    f"In {self.layout.source}, the column {column.title!r} was not used: a design "
                    f"gives no {column.meaning}. To use it, move it into the parts table."
                )
                found.append(for_design_file(Ambiguity(summary, (column.as_note,))))
        return tuple(ambiguity.text for ambiguity in found)

    def account(self, problem: Problem) -> list[str]:
        """Return a line that says where the design came from, and which columns were not used."""
        if self.layout is None:
            return []
        unused = [repr(column.title) for column in self._unused(problem)]
        ending = f" Not used there: {listed(unused, 12)}." if unused else ""
        return [f"Your design is from {self.layout.source}.{ending}"]

    def _unused(self, problem: Problem) -> list[Column]:
        """Return the columns of the design's file that are no part of a design."""
        used = (*_OF_A_DESIGN, *["reliability"] * problem.continuous)
        columns = self.layout.columns if self.layout else []
        return [column for column in columns if column.sample and column.meaning not in used]


def is_continuous(table: Parts) -> bool:
    """Return whether a table gives cost curves, so that unit reliabilities are to be chosen."""
    return table.subsystems[0].parts[0].cost_factor is not None


def design_in_table(definition: ProblemDefinition) -> PresentDesign | None:
    """Return the design that the parts table states, or None if it does not count its units."""
    if (layout := definition.layout) is None:
        return None
    design = load_design(layout, is_own_file=False, continuous=False)
    return design and PresentDesign(
        design, tuple(a for a in layout.ambiguities if a.topic == "design")
    )  # type: ignore[return-value]


def design_in_file(
    definition: ProblemDefinition, file: InputFile, column: Pairs = ()
) -> PresentDesign:
    """Read a design from its own file. Its headers mean what they do in the parts table."""
    table, reading = definition.table, definition.reading
    parts = definition.layout.columns_of("component") if definition.layout else []
    names = [(column.selector, column.meaning) for column in parts if column.is_guess]
    shared = (
        (header, meaning)
        for header, meaning in dict([*names, *reading.column]).items()
        if meaning not in (NOTE, RESOURCE) and not header.startswith("#")
        if not meaning.startswith("unit of ")
    )
    kinds = (s.redundancy or definition.options.get("redundancy") for s in table.subsystems)
    active = [("active", "active")] * ("mixed" in kinds)
    options = ReadOptions(encoding=reading.encoding, column=(*active, *shared))
    resources = (*definition.budget, *filter(None, [definition.options.get("minimize")]))
    design, layout = read_design_file(file, options, column, resources, is_continuous(table))
    for subsystem in table.subsystems if layout else ():  # a lone part goes by its subsystem's name
        units = design.get(subsystem.name, {}).get("units", {})
        if [part.name for part in subsystem.parts] == [subsystem.name] and len(units) == 1:
            design[subsystem.name]["units"] = {subsystem.name: sum(units.values())}
    found = (a for a in layout.ambiguities if not a.column) if layout else ()
    placed = tuple(a._replace(summary=f"In {file.name}: {a.summary}") for a in found)
    return PresentDesign(design, placed, layout)


def with_table_repairmen(definition: ProblemDefinition, present: PresentDesign) -> PresentDesign:
    """Fill in the repairmen that a design does not state, from the design in the parts table."""
    if not (definition.layout and definition.layout.columns_of("repairmen")):
        return present
    stated = (design_in_table(definition) or PresentDesign({})).design
    design = {
        name: {"repairmen": stated[name]["repairmen"]} | entry
        if isinstance(entry, dict) and "repairmen" in stated.get(name, ())
        else entry
        for name, entry in present.design.items()
    }
    return present._replace(design=design)


def with_caps_raised_for(
    definition: ProblemDefinition, design: dict[str, Any]
) -> ProblemDefinition:
    """Raise the default cap on units wherever the design, or k, is above it."""
    if "max_units" in definition.options or definition.layout is None:
        return definition

    def needed(subsystem: Subsystem) -> int:
        """Return the cap on units that a subsystem needs to hold the present design."""
        name, k = subsystem.name, subsystem.k
        most = MAX_FLEET if subsystem.demand or definition.options.get("demand") else MAX_UNITS
        units = design[name].get("units") if isinstance(design.get(name), dict) else None
        counts = units.values() if isinstance(units, dict) else ()
        stated = sum(n for n in counts if isinstance(n, int | float) and 0 < n <= MAX_UNITS)
        return min(int(max(stated, k or definition.options.get("k", 1))), most)

    table = definition.table
    caps = {s.name: needed(s) for s in table.subsystems if s.max_units is None}
    raised = {name: cap for name, cap in caps.items() if cap > DEFAULT_MAX_UNITS}
    if not raised:
        return definition
    subsystems = (replace(s, max_units=raised.get(s.name, s.max_units)) for s in table.subsystems)
    note = f"In {listed(raised)}, the cap on units was raised to that of your design."
    table = replace(table, subsystems=tuple(subsystems), notes=(*table.notes, note))
    return definition._replace(table=table)


def _agrees(layout: Layout, column: Column, problem: Problem) -> bool:
    """Return whether a column of the design's file says only what the problem already does."""
    field = next(
        (name for name, meanings in MEANINGS_BY_FIELD.items() if column.meaning in meanings), None
    )
    if column.is_given and (not column.stated or column.meaning in (NOTE, RESOURCE)):
        return True
    specs, rows = {spec.name: spec for spec in problem.specs}, layout.parts
    try:
        if column.meaning in RULE_MEANINGS:
            stated = subsystem_rules(layout, [column], rows)
            return all(
                value == getattr(specs[name].rules, rule)
                for name, rules in stated.items()
                for rule, value in rules.items()
                if name in specs
            )
        values = field_values(column, rows) if field else [None] * len(rows)
    except InputError:
        return False
    for row, value in zip(rows, values, strict=True):
        parts = specs[row.subsystem].parts if row.subsystem in specs and value is not None else ()
        for part in (part for part in parts if len(parts) == 1 or part.name == row.component):
            if not math.isclose(getattr(part, field or "") or -1, value or -1, rel_tol=1e-6):
                return False
    return True
