"""Reads a present design from its own file: a table of units, or the JSON of `solve`."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from rap_exp.errors import InputError, suggest
from rap_exp.parts.ambiguity import Ambiguity, OpenQuestions, OptionSetting, Reading
from rap_exp.reading.formats.decoding import InputFile
from rap_exp.reading.layout.headers import HeaderInterpreter
from rap_exp.reading.layout.infer import infer_layout
from rap_exp.reading.loader.stated_design import design_from_json, load_design
from rap_exp.reading.reader_options import Pairs, ReadOptions, ReadPurpose
from rap_exp.reading.table_layout import Layout


class NoUnitsError(InputError):
    """The error for a design table that does not say how many of each part there are."""


def read_design(
    path: Path, sheet: str | None = None, encoding: str | None = None, decimal: str | None = None
) -> dict[str, Any]:
    """Return the design in a JSON file or a table, keyed by subsystem."""
    options = ReadOptions(sheet=sheet, encoding=encoding, decimal=decimal)
    return read_design_file(InputFile.at(path), options)[0]


def read_design_file(
    file: InputFile,
    options: ReadOptions,
    column: Pairs = (),
    resources: tuple[str, ...] = (),
    continuous: bool = False,
) -> tuple[dict[str, Any], Layout | None]:
    """Return the design in a file, and its table's layout, which is None for JSON.

    Args:
        file: A JSON file, or a table that counts the units of each part.
        options: The reading options. The table need not have the headers that they name.
        column: The pairs of `--design-column`, whose headers the table must have.
        resources: The columns that budgets name.
        continuous: Whether the design also gives each subsystem's unit reliability.

    Raises:
        NoUnitsError: If no column counts the units.
        OpenQuestions: If the table is unclear.
    """
    if file.suffix == ".json":
        return design_from_json(file, options.encoding), None
    design = layout = None
    if file.suffix not in (".yaml", ".yml"):
        options = replace(options, column=options.column + column)
        layout = infer_layout(file, options, ReadPurpose(resources, is_design=True))
        titles = [table_column.header for table_column in layout.columns]
        for header in HeaderInterpreter(column).unmatched(titles):
            raise InputError(
                f"--design-column: {file.name} has no column {header!r}. {suggest(header, titles)}"
            )
        layout.ambiguities = list(map(for_design_file, layout.ambiguities))
        if questions := [a for a in layout.ambiguities if a.is_question and not a.column]:
            raise OpenQuestions(questions)
        design = load_design(layout, is_own_file=True, continuous=continuous)
    if design is None:
        counts = [c for c in layout.columns if c.is_numeric and not c.meaning] if layout else []
        readings = (c.reading(f"If {c.title!r} counts them", "units") for c in counts[:4])
        summary = f"{file.name} has no 'units' column with the number of each part in your design."
        raise NoUnitsError(for_design_file(Ambiguity(summary, tuple(readings))).text)
    return design, layout


def for_design_file(ambiguity: Ambiguity) -> Ambiguity:
    """Return the ambiguity with `--design-column` in place of `--column`.

    Readings that need any other option are dropped, since those apply only to the parts table.
    """

    def translated(readings: Iterable[Reading]) -> Iterable[Reading]:
        """Yield the readings that --column settles, with --design-column in its place."""
        for condition, settings in readings:
            if all(setting.key == "column" for setting in settings):
                yield Reading(
                    condition, tuple(OptionSetting("design_column", s.value) for s in settings)
                )

    taken = None if ambiguity.is_question else 0
    return ambiguity._replace(readings=tuple(translated(ambiguity.readings)), taken=taken)
