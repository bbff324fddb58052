"""Infers the subsystem and the name of each part."""

import re
from collections import defaultdict

from rap_exp.errors import InputError, suggest
from rap_exp.parts.ambiguity import OptionSetting, Reading
from rap_exp.parts.parts_table import normalise_name
from rap_exp.reading import vocabulary
from rap_exp.reading.cells.words import DITTO_WORDS, is_blank, is_continuation
from rap_exp.reading.formats.grid import UncalculatedFormula
from rap_exp.reading.layout.failure_modes import check_failure_modes, fmea_subsystem_column
from rap_exp.reading.layout.grouping import (
    GroupingEvidence,
    filled_down,
    is_distinct,
    section_names,
    sort_name_columns,
)
from rap_exp.reading.loader.rules import names_in
from rap_exp.reading.reader_options import ReadOptions, ReadPurpose
from rap_exp.reading.table_layout import (
    Certainty,
    Column,
    Layout,
    Row,
    RowRole,
    describe_rows,
    keep_rows_reading,
    skip_rows_reading,
)
from rap_exp.reading.vocabulary import NOTE

_CONTINUED = re.compile(r"(?i)(?<=\w) ?\(cont(inued|'?d|)\.?\)$")
_ERROR_VALUES = ("#REF!", "#N/A", "#NAME?", "#VALUE!")
_PARENT_WORDS = {
    "system",
    "train",
    "channel",
    "string",
    "plant",
    "parent",
    "assembly",
    "zone",
    "leg",
}


def infer_names(layout: Layout, options: ReadOptions, purpose: ReadPurpose) -> None:
    """Set the subsystem and the part name of every row that is a part.

    Afterwards, at most one column has the meaning `subsystem`, and at most one `component`.
    """
    rows = layout.parts
    if not rows:
        layout.ask(f"{layout.source} has a header but no parts below it.")
        return
    column = None
    if options.subsystem is not None:
        names = [options.subsystem.strip()] * len(rows)
        for other in layout.columns_of("subsystem"):
            other.meaning, other.certainty, other.stated = "component", Certainty.LIKELY, ""
    else:
        column = _subsystem_column(layout, options, purpose)
        names = _subsystem_names(layout, column, options)
    for row, name in zip(rows, _qualify_by_system(layout, names), strict=True):
        row.subsystem = name
    part_column = _part_column(layout, purpose)
    for other in layout.columns_of("subsystem", "component", "group"):
        if other not in (column, part_column):
            other.clear_meaning("other columns name the subsystems and parts")
    _name_parts(layout, column, part_column, purpose)
    check_failure_modes(layout)
    if column is not None and not purpose.is_design:
        _check_choices(layout, column)


def _unknown_text_columns(layout: Layout) -> list[Column]:
    """Return the text columns, and any first column, whose headers are not recognised."""
    known = vocabulary.HARMLESS_WORDS - {"id", "number", "system", "subsystem"}
    return [
        column
        for column in layout.columns
        if not (column.meaning or column.reason or column.has_word(known))
        if column.sample and (column.position == 0 or not column.is_numeric)
    ]


def _subsystem_column(layout: Layout, options: ReadOptions, purpose: ReadPurpose) -> Column | None:
    """Choose the column that names the subsystems, or None if headings or row numbers do."""
    rows, column = layout.parts, layout.column_of("subsystem")
    headings = [row for row in layout.rows if row.role is RowRole.HEADING]
    if options.headings == "subsystems":
        if not headings:
            raise InputError(f"--headings: {layout.source} has no section headings.")
        layout.headings = "subsystems"
        for other in layout.columns_of("subsystem"):
            other.meaning, other.certainty, other.stated = "component", Certainty.LIKELY, ""
        return None
    if item := fmea_subsystem_column(layout):
        return item
    counted = layout.column_of("in_series") or layout.column_of("level")
    if (
        column
        and counted
        and not (counted.is_given or column.is_given)
        and layout.columns_of("component")
    ):
        has_groups = not is_distinct(filled_down(column, rows))
        if has_groups:
            column.assign("system", "every row of a bill of materials is needed")
            column = None
    if column is not None:
        return column
    jobs = [
        candidate
        for candidate in layout.columns_of("group")
        if candidate.has_word(("function", "slot"))
    ]
    candidates = [candidate for candidate in jobs if not candidate.is_numeric]
    candidates += [*sort_name_columns(layout.columns_of("component")), *layout.columns_of("group")]
    candidates += _unknown_text_columns(layout)
    within = next((filled_down(candidate, rows) for candidate in layout.columns_of("system")), None)
    distinct = [c for c in candidates if is_distinct([r.text_in(c) for r in rows], within)]
    grouping = GroupingEvidence(layout, purpose)
    repeating = [candidate for candidate in dict.fromkeys(candidates) if candidate not in distinct]
    if column := grouping.choice_column(repeating, distinct):
        column.assign("subsystem", "its names repeat, once for each choice of part")
        return column
    if headings:
        layout.headings = options.headings or "titles"
        if options.headings is None and grouping.headings_are_subsystems(headings):
            layout.headings = "subsystems"
            return None
    grouping.check_one_subsystem(column := next(iter(distinct), None))
    for other in (
        candidate for candidate in layout.columns_of("component") if candidate is not column
    ):
        other.clear_meaning("each row is a subsystem")
    if column is None:
        layout.assumptions.append("No column names the rows: each is a subsystem, by its number.")
        return None
    column.assign("subsystem", "there is no subsystem column, and it names each row")
    layout.assumptions.append("There is no subsystem column, so each row is a subsystem.")
    return column


def _subsystem_names(layout: Layout, column: Column | None, options: ReadOptions) -> list[str]:
    """Return each part's subsystem name, after renaming, merging and filling names down.

    With no `column`, the names come from section headings or row numbers.
    """
    parts = layout.parts
    if column is None:
        by_heading = section_names(layout) if layout.headings == "subsystems" else {}
        sheets = ((f"{row.sheet} " if row.sheet else "", row) for row in parts)
        return [by_heading.get(row) or f"{sheet}row {row.number}" for sheet, row in sheets]
    # A heading, or a part that is left out, may hold the name for the rows below it.
    rows = [
        row for row in layout.rows if row.role in (RowRole.PART, RowRole.HEADING, RowRole.EXCLUDED)
    ]
    cells, renames = names_in(column, rows), dict(options.rename)
    for name in renames.keys() - set(cells):
        raise InputError(f"--rename: there is no subsystem {name!r}. {suggest(name, cells)}")
    stated = [renames.get(cell, cell) for cell in dict.fromkeys(cells)]
    can_merge = any(c.kind == "name" and c is not column for c in layout.columns)
    merged_names = _merge_similar_names(
        layout, stated, {*renames, *renames.values()}, can_merge, rows, cells
    )
    names, current = [], ""
    for row, cell in zip(rows, cells, strict=True):
        name = renames.get(cell, cell)
        if not is_continuation(name := merged_names.get(name, name)) or (name and cell in renames):
            current = name
        if row.role is RowRole.PART:
            names.append(current or f"row {row.number}")
            if not current or isinstance(row[column], UncalculatedFormula) or cell in _ERROR_VALUES:
                fault = f"is a formula with no value ({cell[:40]})" if current else "is empty"
                layout.ask(
                    f"{column.place(row)} {fault}.", skip_rows_reading("To leave it out", [row])
                )
    return names


def _merge_similar_names(
    layout: Layout,
    names: list[str],
    settled: set[str],
    can_merge: bool,
    rows: list[Row],
    cells: list[str],
) -> dict[str, str]:
    """Warn of names that may mean another subsystem, and return those that are merged.

    Args:
        layout: The layout that receives the cautions.
        names: The subsystem names, after `--rename`.
        settled: The names that `--rename` mentions, which are left alone.
        can_merge: Whether another column names the parts, so that subsystems can be merged.
        rows: The rows that the names came from.
        cells: The name in each of those rows.

    Returns:
        For each merged name, the name that it stands for, or "" for the subsystem above.
    """
    merged_names: dict[str, str] = {}
    firsts: dict[str, str] = {}
    for name in (name for name in names if not is_continuation(name)):
        key = normalise_name(_CONTINUED.sub("", name))
        stem = re.sub(r"^\W+(?=\w{3})|(?<=[a-z]{3})s$", "", key)
        other = firsts.setdefault(stem, name)
        if can_merge and name != names[0] and name.casefold() in DITTO_WORDS:
            other, merged = "", key not in ("same", "or")
        elif other != name:
            merged = can_merge and key == normalise_name(other)
        else:
            continue
        if name in settled:
            continue
        merged_names |= {name: other} if merged else {}
        what = repr(other) if other else "the subsystem above"
        same = Reading.of(f"If it is {what}", OptionSetting("rename", f"{name}={other}"))
        separate = Reading.of(
            "If it is a subsystem of its own", OptionSetting("rename", f"{name}={name}")
        )
        where = describe_rows([row for row, cell in zip(rows, cells, strict=True) if cell == name])
        layout.warn(
            f"{name!r} was {'' if merged else 'not '}read as {what}: {where}.",
            *((same, separate) if merged else (separate, same)),
        )
    return merged_names


def _qualify_by_system(layout: Layout, names: list[str]) -> list[str]:
    """Prefix each name that occurs under several systems with its own: `Cooling / Pump`."""
    if (column := layout.column_of("system")) is None:
        return names
    systems, under = filled_down(column, layout.parts), defaultdict(set)
    for system, name in zip(systems, names, strict=True):
        under[name].add(system)
    return [f"{s} / {n}" if len(under[n]) > 1 else n for s, n in zip(systems, names, strict=True)]


def _part_column(layout: Layout, purpose: ReadPurpose) -> Column | None:
    """Choose the column that names the parts, or return None if there is none.

    Where each part is alone in its subsystem, only a column that plainly names parts is used.
    """
    rows, candidates = layout.parts, sort_name_columns(layout.columns_of("component"))
    subsystems = [row.subsystem for row in rows]
    plain = candidates[0] if candidates and not candidates[0].is_guess else None
    if layout.columns_of("failure_mode") or len(set(subsystems)) == len(rows):
        sure = (c for c in candidates if c.certainty < Certainty.POSSIBLE and purpose.is_design)
        return plain or next(sure, None)
    if plain and (plain.is_given or purpose.is_design):
        return plain
    candidates += [
        c for c in layout.columns_of("group") if c.has_word(("unit", "equipment", "module"))
    ]
    others = [c for c in layout.columns if c.has_word(vocabulary.VENDOR_WORDS) and not c.meaning]
    others = [column for column in others if not column.is_numeric]
    others += [*_unknown_text_columns(layout), *layout.columns_of("group")]
    for column in candidates + others:
        texts = [row.text_in(column) or f"{row.number}" * (column is plain) for row in rows]
        if is_distinct(texts, subsystems) or (
            column is plain and _unique_within_groups(texts, subsystems)
        ):
            if column.meaning != "component":
                column.assign("component", "it tells the parts of each subsystem apart")
            return column
    return next(iter(candidates), None)


def _unique_within_groups(names: list[str], within: list[str]) -> bool:
    """Return whether no name repeats within its group. Empty names are allowed."""
    return len(set(zip(within, names, strict=True))) == len(names)


def _name_parts(
    layout: Layout, subsystem: Column | None, column: Column | None, purpose: ReadPurpose
) -> None:
    """Set each part's name from `column`, and ask about empty and duplicate names.

    `subsystem` is the column that names the subsystems. Either column may be None.
    """
    rows = layout.parts
    names = names_in(column, rows) if column else [row.subsystem for row in rows]
    sizes: dict[str, int] = defaultdict(int)
    for row in rows:
        sizes[row.subsystem] += 1
    firsts: dict[tuple[str, str], Row] = {}
    repeated, unnamed = [], []
    shares_rows = bool(layout.columns_of("failure_mode"))
    by_number = column is None and not shares_rows and (subsystem is None or subsystem.is_given)
    for row, name in zip(rows, names, strict=True):
        is_alone = sizes[row.subsystem] == 1 or shares_rows
        if by_number and not is_alone:
            name = f"row {row.number}"
        elif not name and not purpose.is_design:
            name = row.subsystem if is_alone else f"row {row.number}"
            unnamed += [row] * (not is_alone and not row.is_given)
        if firsts.setdefault((row.subsystem, name), row) is not row and not shares_rows:
            repeated += [(row, firsts[row.subsystem, name])] * (not row.is_given)
            name = f"{name} (row {row.number})"
        row.component = name
    if unnamed and column:
        layout.ask(
            f"{column.place(unnamed[0])} is empty.",
            keep_rows_reading("If such rows are parts", unnamed),
            skip_rows_reading("To leave them out", unnamed),
        )
    if repeated and (blamed := column or subsystem):
        (row, first), again = repeated[0], [row for row, _ in repeated]
        readings = [keep_rows_reading("If they are different parts", again)]
        if column is None:
            readings = [blamed.reading("If they are choices for one subsystem", "subsystem")]
        if subsystem:
            readings.append(subsystem.reading("If every row is needed", NOTE))
        layout.ask(
            f"{blamed.place(row)}: duplicate part. Subsystem {row.subsystem!r} already has "
            f"{first.component!r}, in row {first.number}.",
            *readings,
            skip_rows_reading("To leave the repeats out", again),
        )


def _check_choices(layout: Layout, subsystem: Column) -> None:
    """Ask or warn if other columns suggest that a subsystem's rows are not choices."""
    groups: dict[str, list[Row]] = defaultdict(list)
    for row in layout.parts:
        groups[row.subsystem].append(row)
    several = {name: rows for name, rows in groups.items() if len({r.component for r in rows}) > 1}
    if not several:
        return
    counted = layout.column_of("in_series") or layout.column_of("level")
    if counted and counted.is_given and not subsystem.is_given:
        layout.ask(
            f"{layout.source}: {next(iter(several))!r} has several rows.",
            subsystem.reading("If every row is needed, as in a bill of materials", NOTE),
            subsystem.reading("If they are choices for one subsystem", "subsystem"),
        )
    for column in (c for c in layout.columns if not c.meaning):
        words = {*column.words} - {"number", "id", "name"}
        outer = column.position < subsystem.position and not column.is_numeric
        outer &= not column.has_word(vocabulary.HARMLESS_WORDS) and len({*column.sample}) < len(
            column.sample
        )
        for name, rows in several.items() if outer or (words and words <= _PARENT_WORDS) else ():
            parents = [x for x in dict.fromkeys(r.text_in(column) for r in rows) if not is_blank(x)]
            if len(parents) > 1:
                layout.warn(
                    f"{name!r} stands under both {parents[0]!r} and {parents[1]!r} in the column "
                    f"{column.title!r}, but was read as one subsystem, with its rows as choices.",
                    column.reading("If that is right", NOTE),
                    column.reading("If it is a subsystem under each", "system"),
                    column=column.key,
                )
                break
