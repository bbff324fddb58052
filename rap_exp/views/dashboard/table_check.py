"""The design page's second step: the table as it was understood, with a control for each decision.

It shows the same `Inspection` that `rap-exp inspect` prints.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import streamlit as st

from rap_exp.parts.ambiguity import Ambiguity, OptionSetting
from rap_exp.problem.problem import OPTION_DEFAULTS
from rap_exp.reading import is_yaml
from rap_exp.reading.formats.delimited import DELIMITERS
from rap_exp.reading.formats.grid import as_text
from rap_exp.reading.reader_options import READ_OPTIONS, ReadOptions
from rap_exp.reading.table_layout import Column, Layout, Row, RowRole, format_row_ranges
from rap_exp.reading.vocabulary import MEANINGS, NOTE, PROVISIONAL_MEANINGS, RESOURCE
from rap_exp.runtime.phrases import count
from rap_exp.views.dashboard.design_work import DesignWork
from rap_exp.views.dashboard.widgets import (
    escape_markdown,
    reporting_errors,
    show_caution,
    show_error,
    show_hint,
    show_table,
    show_text,
)
from rap_exp.views.design.inspection import Inspection
from rap_exp.views.design.review.option_names import without_option_names
from rap_exp.views.table import Table

_MAX_COLUMNS, _MAX_ROWS_SHOWN, _MAX_ROWS_OFFERED = 60, 30, 2000
_AS_WRITTEN = "As the table says"
_MEANING_LABELS = {
    NOTE: "Not used",
    RESOURCE: "Cost, weight or other resource",
    "component": "Part",
    "mtbf": "MTBF",
    "mttr": "MTTR",
    "fit": "Failure rate in FIT",
    "afr": "Annualised failure rate",
    "period_reliability": "Reliability over a stated period",
    "period_failure_probability": "Failure probability over a stated period",
    "rate_factor": "Factor on the failure rate",
    "k": "Units that must work",
    "units": "Units in the present design",
    "spares": "Spares in the present design",
    "in_series": "Pieces in series, all needed",
    "max_units": "Most units in the subsystem",
    "max_per_part": "Most units of this part",
    "level": "Level of an indented bill",
    "system": "System or assembly",
    "redundancy": "Kind of redundancy",
    "common_cause": "Share of common causes",
    "duty": "Duty cycle",
    "hire_cost": "Cost of a repairman",
    "hourly_cost": "Cost of an hour of repair",
    "from": "Site at one end of a link",
    "to": "Site at the other end of a link",
}
_UNITS = {  # by the kind of value; others can be typed
    "time": ["hours", "minutes", "days", "weeks", "months", "years"],
    "rate": ["per hour", "per 1000 hours", "per million hours", "FIT", "per day", "per year"],
    "share": ["%", "ppm"],
    "amount": ["kW", "MW"],
    RESOURCE: ["EUR", "USD", "GBP", "kg", "t", "kW"],
}
_FORMAT_OPTIONS: dict[str, tuple[str, dict[str, str] | None]] = {  # a label, and any choices
    "sheet": ("Sheet", None),
    "header_row": ("Row of the header, or 0 for none", None),
    "subsystem": ("Name of the subsystem, if all rows belong to one", None),
    "decimal": ("Decimal mark", {".": "Point", ",": "Comma"}),
    "delimiter": ("Separator of the cells", {name: name.capitalize() for name in DELIMITERS}),
    "encoding": ("Encoding of the text, such as cp1252", None),
    "headings": ("Section headings are", {"subsystems": "Subsystems", "titles": "Only titles"}),
    "arrangement": (
        "Each part has",
        {"rows": "A row", "columns": "A column", "repeated": "A group of columns"},
    ),
}


def check_table(work: DesignWork) -> Inspection | None:
    """Show the table as it was understood. Return that, unless it has to be settled first."""
    assert work.table is not None
    inspection = None
    with reporting_errors():
        inspection = work.remembered("inspection", (), lambda: Inspection.of(work.request({}, {})))
    if inspection:
        show_text(next(inspection.sections()))  # type: ignore[arg-type]
        offer_readings(work, inspection.ambiguities, "table")
        if inspection.error:
            show_error(inspection.error)
        if inspection.layout:
            _ask_columns(work, inspection, inspection.layout)
            _ask_rows(work, inspection, inspection.layout)
    if not is_yaml(work.table):
        _ask_format(work)
    is_settled = inspection and inspection.table and not inspection.is_stopped_by_questions
    return inspection if is_settled else None


def meaning_label(meaning: str) -> str:
    """Return a column's meaning in an engineer's words."""
    return _MEANING_LABELS.get(meaning) or meaning.replace("_", " ").capitalize()


def offer_readings(work: DesignWork, ambiguities: Iterable[Ambiguity], place: str) -> None:
    """Show each question or caution, with a button for each reading that would settle it."""
    for n, ambiguity in enumerate(ambiguities):
        title = "Question" if ambiguity.is_question else "Caution"
        show_caution(without_option_names(ambiguity.summary), title)
        with st.container(horizontal=True):
            for m, (condition, settings) in enumerate(ambiguity.readings):
                keys = {setting.key for setting in settings}
                if keys and keys <= {*READ_OPTIONS, *OPTION_DEFAULTS}:
                    label = escape_markdown(_describe_reading(condition, settings))
                    key = work.key(f"reading {place} {n} {m}")
                    st.button(label, key, on_click=work.decide, args=(settings,))
                elif not keys:
                    show_text(f"{condition}.")


def _describe_reading(condition: str, settings: Iterable[OptionSetting]) -> str:
    """Return a button's label: the statement that a reading's condition holds."""
    if condition.startswith("If "):
        return condition[3].upper() + condition[4:]
    return f"{condition}: {', '.join(setting.value for setting in settings)}"


def _ask_columns(work: DesignWork, inspection: Inspection, layout: Layout) -> None:
    """Show a drop-down for each column's meaning, and one for its unit if it can have any."""
    columns = [column for column in layout.columns if column.header or column.sample]
    meanings = [NOTE, RESOURCE, *(name for name in MEANINGS if name not in PROVISIONAL_MEANINGS)]
    with st.container(horizontal=True):
        for column in columns[:_MAX_COLUMNS]:
            described = inspection.describe_column(column)
            meaning, unit = described["meaning"], described["unit"] or _AS_WRITTEN
            offered = list(dict.fromkeys([*meanings, meaning]))
            kind = MEANINGS[meaning].kind if meaning in MEANINGS else meaning
            label = f"Meaning of column {column.position + 1}"
            with st.container(border=True, width=270, gap="xsmall"):
                show_text(column.title, "strong")
                index = offered.index(meaning)
                chosen = st.selectbox(label, offered, index, meaning_label, work.key(label))
                if chosen != meaning:
                    _decide(work, column.setting(chosen))
                if kind in _UNITS:
                    _ask_unit(work, column, meaning, [unit, _AS_WRITTEN, *_UNITS[kind]])
                samples = ", ".join(map(as_text, column.sample[:3]))[:60]
                why = f" Why: {described['reason']}." * bool(described["reason"])
                show_hint(f"It holds {samples}.{why}")
    if (more := len(columns) - _MAX_COLUMNS) > 0:
        show_text(f"{count(more, 'more column')} can be set only in a problem file.")


def _ask_unit(work: DesignWork, column: Column, meaning: str, units: list[str]) -> None:
    """Show a drop-down for a column's unit. The first of `units` is the one that it has now."""
    label, offered = f"Unit of column {column.position + 1}", list(dict.fromkeys(units))
    chosen = st.selectbox(label, offered, key=work.key(label), accept_new_options=True)
    if chosen and chosen != units[0]:
        _decide(work, column.setting(meaning + f" ({chosen})" * (chosen != _AS_WRITTEN)))


def _ask_rows(work: DesignWork, inspection: Inspection, layout: Layout) -> None:
    """Show each row with how it was read, and a list in which to leave rows out or take them in."""
    left_out = [row for row in layout.rows if row.role is not RowRole.PART][:_MAX_ROWS_OFFERED]
    rows = list(dict.fromkeys([*layout.rows[:_MAX_ROWS_OFFERED], *left_out]))
    before = {n for n, row in enumerate(rows) if row.role is not RowRole.PART}
    chosen = st.multiselect(
        "Rows that are left out",
        range(len(rows)),
        sorted(before),
        lambda n: f"Row {format_row_ranges([rows[n]])}: {rows[n].label}",
        work.key("rows"),
        placeholder="None. Choose a row to leave it out.",
    )
    for option, changed in (("skip_rows", {*chosen} - before), ("keep_rows", before - {*chosen})):
        if changed:
            _decide(work, OptionSetting(option, format_row_ranges(rows[n] for n in changed)))
    if skipped := layout.skipped[:_MAX_ROWS_SHOWN]:
        reasons = [[row.number, row.text[:60], row.reason] for row in skipped]
        show_table(Table.of_text(["Row", "Left out", "Why"], reasons))
    show_text("The parts, as they were read", "strong")
    with st.container(height=340 if 8 < len(layout.parts) <= _MAX_ROWS_SHOWN else "content"):
        show_table(_parts_table(inspection, layout, layout.parts[:_MAX_ROWS_OFFERED]))


def _parts_table(inspection: Inspection, layout: Layout, rows: list[Row]) -> Table:
    """Return a table of some parts, with the cells of every column that holds data of theirs."""
    unused = (NOTE, "subsystem", "component")
    columns = [c for c in layout.columns if inspection.describe_column(c)["meaning"] not in unused]
    cells = [[r.number, r.subsystem, r.component, *map(r.text_in, columns)] for r in rows]
    header = ["Row", "Subsystem", "Part", *(f"{column.title} " for column in columns)]
    return Table(header, cells, (0, 1, 2))


def _ask_format(work: DesignWork) -> None:
    """Show the controls for the file's format. Each is blank while it is left to be inferred."""
    with st.expander("If the rows or the cells are misread"), st.container(horizontal=True):
        for name, (label, choices) in _FORMAT_OPTIONS.items():
            now = "" if (value := getattr(work.reading, name)) is None else str(value)
            shared: dict[str, Any] = {"key": work.key(name), "width": 270}
            if choices:
                labels = {"": "As it was recognised", **choices}
                typed = st.selectbox(label, [*labels], [*labels].index(now), labels.get, **shared)
            else:
                typed = st.text_input(label, now, placeholder="As it was recognised", **shared)
            if (typed := typed.strip()) != now:
                with reporting_errors():
                    checked = getattr(ReadOptions.of({name: typed or None}), name)
                    work.reading = replace(work.reading, **{name: checked})
                    _decide(work)


def _decide(work: DesignWork, *settings: OptionSetting) -> None:
    """Apply the user's decisions, and draw the page again."""
    work.decide(settings)
    st.rerun()
