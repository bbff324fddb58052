"""Writing a problem file, with every decision about its table spelled out."""

import json
import os
import re
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from rap_exp.errors import InputError
from rap_exp.parts.ambiguity import Ambiguity
from rap_exp.parts.demand_curve import DemandCurve
from rap_exp.parts.units_of_measure import TIME
from rap_exp.problem.definition import ProblemDefinition, ProblemRequest
from rap_exp.problem.problem_file import BUILT_IN
from rap_exp.reading import read_table
from rap_exp.reading.formats.decoding import InputFile, encoding_of
from rap_exp.reading.formats.delimited import DELIMITERS
from rap_exp.reading.layout.rows import CHARGE
from rap_exp.reading.reader_options import READ_OPTIONS, ReadOptions, RowRange
from rap_exp.reading.table_layout import Layout, Row, RowRole
from rap_exp.reading.vocabulary import NOTE

_COMMENTS = {
    "parts": "The parts table. Paths are relative to this file.",
    "sheet": "The sheet that holds the table. Two names with a comma between them are joined.",
    "encoding": "The text's encoding, which is not Unicode.",
    "delimiter": f"What separates the cells: {', '.join(DELIMITERS)}.",
    "decimal": "The decimal mark.",
    "header_row": "The header's row, counted from 1, or 0 for none.",
    "arrangement": (
        "How the parts are laid out: rows, columns, or repeated (in groups of columns side "
        "by side)."
    ),
    "headings": "What the table's section headings are: subsystems or titles.",
    "subsystem": "All rows are the parts of this one subsystem.",
    "column": "Each column's meaning and unit. A resource can have a budget; a note is not used.",
    "rename": "What these subsystem names stand for. An empty one means the subsystem above.",
    "skip_rows": "Rows that are not parts. If a row moves, the label after = finds it.",
    "keep_rows": "Read these rows as parts, even if they look like totals or notes.",
    "budget": "The most of each resource that a design may use.",
}
_PLAIN = re.compile(r"[^\W\d][\w ./()%$€£-]*(?<! )")
_RESERVED = {"null", "true", "false", "yes", "no", "on", "off"}


def problem_file_text(
    request: ProblemRequest,
    definition: ProblemDefinition,
    ambiguities: Sequence[Ambiguity],
    path: Path,
) -> str:
    """Write the text of the problem file `path`. It confirms the reading of each ambiguity."""
    config: dict[str, Any] = {"parts": _relative(request.config.get("parts"), path)}
    if not config["parts"]:
        raise InputError(f"{request.path} has no parts table, and so no problem file.")
    if definition.layout:
        config |= _reading_config(request, definition, ambiguities)
    config["budget"] = {name: _as_written(x) for name, x in definition.budget.items()}
    options = {name: _as_written(value) for name, value in definition.options.items()}
    if "system" in request.settings:
        options |= {k: request.settings.get(k) for k in ("system", "structure", "max_units")}
    elif "structure" in options:
        options["structure"] = _relative(options["structure"], path)
    if "demand" in options:
        options["demand"] = _relative(options["demand"], path)
    confirmed = (setting for each in ambiguities for setting in each.default_settings)
    options |= {key: value for key, value in confirmed if key not in READ_OPTIONS}
    lines = [f"# A problem file for rap-exp. Use it as in: rap-exp solve {_printable(path.name)}"]
    for ambiguity in ambiguities:
        lines += [
            "#",
            *_wrapped(f"Check this reading, which the file confirms. {ambiguity.summary}"),
        ]
        lines += [f"#   {_printable(str(reading))}" for reading in ambiguity.readings]
    for key, value in config.items():
        lines += ["", *_wrapped(_COMMENTS[key]), *_entry(key, value)]
    lines += ["", "# Any other option of `rap-exp solve`, with _ for -, such as mission_time: 5y"]
    lines += [line for key, value in options.items() for line in _entry(key, value)]
    return "\n".join(lines) + "\n"


def _reading_config(
    request: ProblemRequest, definition: ProblemDefinition, ambiguities: Sequence[Ambiguity]
) -> dict[str, Any]:
    """Return the keys that state how the table is read.

    They state every decision if the table reads the same that way, and otherwise only the unclear
    ones.
    """
    layout, table, file = definition.layout, definition.table, request.parts_file()
    assert layout is not None
    confirmed = [setting for each in ambiguities for setting in each.default_settings]
    unclear = _as_config(definition.reading.with_settings(confirmed), layout)
    # A column of numbers that was not used stays open to a budget.
    used = [setting for setting in confirmed if not setting.value.endswith(f"={NOTE}")]
    decided = _decisions(layout, file, definition.reading).with_settings(used)
    every = _as_config(decided, layout)
    try:
        again = read_table(file, ReadOptions.of(every), request.purpose())
    except InputError:
        return unclear
    shared = tuple(column for column in table.columns if column in again.columns)
    budgeted = {table.column(name) for name in definition.budget} - {"units"}
    same = again.digest(shared) == table.digest(shared) and budgeted <= {*shared}
    return every if same else unclear


def _decisions(layout: Layout, file: InputFile, given: ReadOptions) -> ReadOptions:
    """Return options that state every decision in a layout."""
    encoding = given.encoding or (encoding_of(file.content, file.name) if not layout.sheet else "")
    delimiter = next((name for name, mark in DELIMITERS.items() if mark == layout.delimiter), None)
    joined = any(row.sheet for row in layout.rows)
    totals = (row for row in layout.rows if row.role is RowRole.TOTAL or row.reason == CHARGE)
    return ReadOptions(
        layout.sheet if not joined else given.sheet,
        given.encoding or (encoding if encoding and not encoding.startswith("utf") else None),
        given.delimiter if layout.sheet or layout.arrangement == "columns" else delimiter,
        layout.decimal,
        given.header_row if joined else layout.header_row,
        layout.arrangement,
        layout.headings,
        given.subsystem,
        tuple((c.selector, c.as_stated) for c in layout.columns if c.header or c.sample),
        given.rename,
        given.skip_rows + tuple(RowRange(row.sheet, row.number, row.number) for row in totals),
        given.keep_rows,
    )


def _as_config(options: ReadOptions, layout: Layout) -> dict[str, Any]:
    """Convert reading options to the keys of a config, with a label on each selected row."""
    config = {key: value for key, value in vars(options).items() if value not in (None, ())}
    for key in config.keys() & {"column", "rename"}:
        config[key] = dict(config[key])
    rows = {(row.sheet, row.number): row for row in (*layout.outside, *layout.rows)}
    for key in config.keys() & {"skip_rows", "keep_rows"}:
        config[key] = [_labelled(row) for row in rows.values() if _is_among(row, config[key])]
    return config


def _is_among(row: Row, ranges: Sequence[RowRange]) -> bool:
    """Return whether any of these ranges selects a row."""
    own = (each for each in ranges if row.sheet in (None, each.sheet) or each.sheet is None)
    return any(
        each.first <= row.number <= each.last
        if each.label is None
        else row.is_given and row.label == each.label
        for each in own
    )


def _labelled(row: Row) -> str:
    """Write a row as `5=Total`, so that it can be found again if it moves."""
    return f"{f'{row.sheet}!' if row.sheet else ''}{row.number}={row.label}"


def _relative(name: Any, problem_file: Path) -> Any:
    """Return a file's path from the problem file's folder. Any other value stays as it is."""
    if not isinstance(name, str) or name.startswith(BUILT_IN) or not os.path.isfile(name):
        return name
    return Path(os.path.relpath(os.path.realpath(name), problem_file.parent.resolve())).as_posix()


def _as_written(value: Any) -> Any:
    """Return an option's value for YAML. A number with a unit, such as `5y`, keeps its text."""
    if isinstance(value, DemandCurve):
        return value.text or [[_as_written(number) for number in pair] for pair in value]
    text = getattr(value, "text", "")
    if re.search(r"[^\d\s.,eE+-]", text) and not re.search(r"\d[.,]\d{3}(?!\d)", text):
        return text
    if getattr(value, "unit", None):  # a time or a rate, which is in hours by now
        return f"{value:.16e} {'h' if value.unit.dimension == TIME else '/h'}"
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 1e15 else float(value)
    return value


def _entry(key: str, value: Any) -> Iterator[str]:
    """Yield the lines of YAML for one key and its value."""
    if isinstance(value, dict) and value:
        yield f"{_scalar(key)}:"
        for name, inner in value.items():
            yield from (f"  {line}" for line in _entry(str(name), inner))
    elif isinstance(value, list | tuple) and value:
        yield f"{_scalar(key)}:"
        yield from (f"  - {_scalar(_uninterpolated(each))}" for each in value)
    else:
        yield f"{_scalar(key)}: {_scalar(_uninterpolated(value))}"


def _uninterpolated(value: Any) -> Any:
    """Escape `${` in text, which Hydra would take for a reference to another key."""
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", value) if isinstance(value, str) else value


def _scalar(value: Any) -> str:
    """Write one value as YAML, in quotes unless it is plainly safe without."""
    if isinstance(value, str) and _PLAIN.fullmatch(value) and value.lower() not in _RESERVED:
        return value
    return _printable(json.dumps(value, ensure_ascii=False))


def _printable(text: str) -> str:
    """Escape the characters that YAML forbids, or takes for the end of a line."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def _wrapped(text: str) -> list[str]:
    """Wrap text as the lines of a YAML comment."""
    return [f"# {line}" for line in textwrap.wrap(_printable(text), 96)]
