"""Reads parts as people save them: from a text file, a workbook, YAML or a data frame.

A table is read in two stages. `layout/` infers what each row and column is, and records whatever is
unclear. `loader/` then turns that layout into parts, and never guesses.
"""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rap_exp.errors import InputError
from rap_exp.parts.ambiguity import Ambiguity, OpenQuestions, flag_of
from rap_exp.parts.parts_table import Parts
from rap_exp.parts.reading_report import ReadingReport
from rap_exp.reading.formats.decoding import InputFile
from rap_exp.reading.formats.grid import Grid
from rap_exp.reading.layout.infer import infer_layout
from rap_exp.reading.layout.sheets import frame_grid
from rap_exp.reading.loader.parts import load_parts
from rap_exp.reading.reader_options import ReadOptions, ReadPurpose
from rap_exp.reading.table_layout import Layout

if TYPE_CHECKING:
    from pandas import DataFrame

Source = InputFile | Grid
# Answering a question can raise new ones. They are collected for at most this many rounds.
_MAX_QUESTION_ROUNDS = 6


def read_parts(
    source: "str | os.PathLike[str] | DataFrame",
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    column: Mapping[str, str] | Iterable[str] | None = None,
    header_row: int | None = None,
    skip_rows: str | int | Iterable[str | int] | None = None,
    keep_rows: str | int | Iterable[str | int] | None = None,
    subsystem: str | None = None,
    headings: str | None = None,
    rename: Mapping[str, str] | Iterable[str] | None = None,
    arrangement: str | None = None,
    delimiter: str | None = None,
) -> Parts:
    """Read a parts table, or a retrofit described in YAML.

    The table's layout is inferred, and each keyword overrides one part of that inference.

    Args:
        source: The path of a file, or a pandas DataFrame.
        sheet: The sheet of a workbook. `"A,B"` joins two sheets.
        encoding: The encoding of a text file.
        decimal: The decimal mark, `"."` or `","`.
        column: Meanings by header, such as `{"Ausfallrate": "failure_rate (FIT)"}`.
        header_row: The header's row, counted from 1, or 0 if there is no header.
        skip_rows: Rows that are not parts, such as `"5,9-11"`.
        keep_rows: Rows that are parts, whatever they look like.
        subsystem: A name that makes all rows the parts of one subsystem.
        headings: Whether section headings are `"subsystems"` or mere `"titles"`.
        rename: New names for subsystems, such as `{"PUMP": "Pump"}`.
        arrangement: Whether the parts stand in `"rows"`, in `"columns"`, or in `"repeated"`
            groups of columns.
        delimiter: What separates the cells of a text file, such as `"semicolon"`.

    Returns:
        The parts, ready for `Problem`. A question that a budget could settle is left for
        `Problem` to ask.

    Raises:
        InputError: If the table cannot be read, or if it raises questions. The message lists
            them, each with the options that answer it.

    Examples:
        >>> import pandas as pd
        >>> frame = pd.DataFrame({"Subsystem": ["Pump"], "MTBF (years)": [5], "Cost": [900]})
        >>> read_parts(frame).subsystems[0].parts[0].usage
        {'cost': 900.0}
    """
    options = ReadOptions.of(locals())
    return read_table(open_source(source), options, ReadPurpose())


def open_source(source: Any) -> Source:
    """Load a file or a data frame into memory, so that every later reading sees the same."""
    if isinstance(source, str | os.PathLike):
        return InputFile.at(Path(source))
    if hasattr(source, "itertuples"):
        return frame_grid(source)
    raise InputError(f"Parts come from a file or a DataFrame, not a {type(source).__name__}.")


def is_yaml(source: Source) -> bool:
    """Return whether the source is a file with a YAML suffix."""
    return isinstance(source, InputFile) and source.suffix in (".yaml", ".yml")


def read_table(source: Source, options: ReadOptions, purpose: ReadPurpose) -> Parts:
    """Return the parts in a source that `open_source` has loaded."""
    return read_with_layout(source, options, purpose)[0]


def read_with_layout(
    source: Source, options: ReadOptions, purpose: ReadPurpose
) -> tuple[Parts, Layout | None]:
    """Return a source's parts, and the layout that they were loaded by.

    The layout is None for a retrofit in YAML, which is not a table.
    """
    if isinstance(source, InputFile) and is_yaml(source):
        return _read_retrofit(source, options), None
    layout = infer_loadable_layout(source, options, purpose)
    parts = load_parts(layout)
    parts.set_rereader(partial(_read_for_budgets, source, options, purpose))
    return parts, layout


def infer_loadable_layout(source: Source, options: ReadOptions, purpose: ReadPurpose) -> Layout:
    """Infer the table's layout, and return it if the parts can be loaded by it.

    Raises:
        OpenQuestions: If a question cannot wait. One can wait if a budget may yet settle it, or if
            it matters only to some problems.
    """
    layout = infer_layout(source, options, purpose)
    if any(a.is_question and not (a.column or a.topic) for a in layout.ambiguities):
        raise OpenQuestions(all_ambiguities(layout, source, options, purpose))
    return layout


def all_ambiguities(
    layout: Layout, source: Source, options: ReadOptions, purpose: ReadPurpose
) -> list[Ambiguity]:
    """Return everything that is unclear about a table, so that the user sees it at once.

    The layout's own questions come first, then the questions that their likeliest answers raise,
    and then the cautions.
    """
    collected: list[Ambiguity] = []
    for _ in range(_MAX_QUESTION_ROUNDS):
        questions = [a for a in layout.ambiguities if a.is_question and not a.topic]
        if not (new_questions := [question for question in questions if question not in collected]):
            break
        # Until it is known which sheet and which header to read, other questions are noise.
        fundamental = [
            q
            for q in new_questions
            if any(s.key in ("sheet", "header_row") for s in q.default_settings)
        ]
        collected += (new_questions := fundamental[:1] or new_questions)
        options = options.with_settings(
            s for asked in new_questions for s in asked.default_settings
        )
        try:
            layout = infer_layout(source, options, purpose)
        except InputError:
            return collected
    return collected + [a for a in layout.ambiguities if not a.is_question and not a.topic]


def _read_for_budgets(
    source: Source, options: ReadOptions, purpose: ReadPurpose, resources: tuple[str, ...]
) -> Parts:
    """Read the table again, now knowing that budgets name the columns in `resources`."""
    return read_table(source, options, purpose._replace(resources=purpose.resources + resources))


def _read_retrofit(file: InputFile, options: ReadOptions) -> Parts:
    """Read a retrofit from YAML, refusing a problem file and any option meant for tables."""
    from rap_exp.reading.formats.retrofit_yaml import read_retrofit

    if re.search(rb"(?m)^parts *:", file.content):
        raise InputError(
            f"{file.name} is a problem file, and not a parts table. Load it with "
            f"load_problem(path), or in a sweep with problem={file.name}"
        )
    for name, value in vars(replace(options, sheet=None, encoding=None, decimal=None)).items():
        if value not in (None, ()):
            raise InputError(f"{flag_of(name)} is for tables, and {file.name} is YAML.")
    report = ReadingReport(decimal=options.decimal, decimal_given=options.decimal is not None)
    return replace(read_retrofit(file, options.encoding, options.decimal), account=report)
