"""Infers each column's meaning, weighing its header against its cells and the other columns."""

import re
from itertools import islice

from rap_exp.errors import InputError, suggest
from rap_exp.parts.parts_table import COST, UNITS, column_key, strip_unit
from rap_exp.parts.units_of_measure import MONEY, ONE, RATE, TIME, Dimension, parse_unit
from rap_exp.reading import vocabulary
from rap_exp.reading.cells.numbers import is_number, parse_number
from rap_exp.reading.cells.redundancy import parse_redundancy
from rap_exp.reading.cells.words import is_blank
from rap_exp.reading.formats.grid import UncalculatedFormula, as_text
from rap_exp.reading.layout.quantities import infer_counts, is_count
from rap_exp.reading.reader_options import ReadPurpose
from rap_exp.reading.table_layout import Certainty, Column, Layout, RowRole
from rap_exp.reading.vocabulary import (
    COST_CURVE_MEANINGS,
    FAILURE_MEANINGS,
    MAIN_FAILURE_MEANINGS,
    MEANINGS,
    NOTE,
    RESOURCE,
    UNIT,
)

_SAMPLE_SIZE = 500  # this many cells are enough to tell what a column holds
_UNIT_WORDS = ("unit", "units", "uom")

# The literature's symbols for an RRAP's volume and weight, without the subscript i.
_RRAP_SYMBOLS = {"v": "volume", "wv": "volume", "wv2": "volume", "w": "weight"}


def infer_meanings(layout: Layout, purpose: ReadPurpose) -> None:
    """Settle each column's meaning, and mark the columns that a budget may limit."""
    rows = [row for row in layout.rows if row.role is RowRole.PART and len(row.cells) > 1]
    for column in layout.columns:
        cells = (row[column] for row in rows or layout.rows)
        column.sample = list(islice((cell for cell in cells if not is_blank(cell)), _SAMPLE_SIZE))
        numbers = sum(
            is_number(cell) or isinstance(cell, UncalculatedFormula) for cell in column.sample
        )
        column.is_numeric = 2 * numbers >= len(column.sample) > 0
    if layout.columns_of("afr"):
        layout.assumptions.append("An AFR is read as a rate: 1% is 0.01 failures a year.")
    _attach_unit_columns(layout)
    _settle_cost_curve(layout)
    budgeted = _mark_budgeted_columns(layout, purpose)
    _settle_weibull(layout)
    _find_failure_modes(layout)
    infer_counts(layout)
    _find_active_units(layout)
    for column in layout.columns:
        if column.is_guess and column.meaning != UNIT:
            _weigh_against_cells(column)
    _choose_among_rivals(layout)
    for column in layout.columns:
        open_to_budgets = column.is_guess or column.meaning in ("", RESOURCE) or column in budgeted
        column.may_be_resource = (
            open_to_budgets
            and column.key not in ("", UNITS)
            and column.meaning not in (UNIT, *MAIN_FAILURE_MEANINGS)
        )


def _mark_budgeted_columns(layout: Layout, purpose: ReadPurpose) -> list[Column]:
    """Mark the columns that budgets name as resources, and return them.

    A budget overrides a meaning that was only guessed from the header.
    """
    wanted = {
        key
        for name in purpose.resources
        for key in (column_key(name), strip_unit(column_key(name)))
    }
    budgeted = [
        column
        for column in layout.columns
        if (column.is_guess or column.meaning == "capacity")
        if column.meaning not in (UNIT, *MAIN_FAILURE_MEANINGS)
        if wanted & {column.key, strip_unit(column.key)}
    ]
    for column in budgeted:
        column.certainty, column.reason = Certainty.GIVEN, "a budget names it"
        # A column with one of these meanings keeps it, and is a resource too.
        if column.meaning not in ("capacity", *FAILURE_MEANINGS, *COST_CURVE_MEANINGS):
            column.meaning = RESOURCE
    return budgeted


def _attach_unit_columns(layout: Layout) -> None:
    """Link each column of units to the column that it is for, as `years` beside an MTBF."""
    for column in layout.columns:
        if column.meaning == UNIT:
            named = column_key(column.unit_of)
            owners = [
                c for c in layout.columns if named in (column_key(c.selector), strip_unit(c.key))
            ]
            if not owners:
                titles = suggest(column.unit_of, (other.header for other in layout.columns))
                raise InputError(f"--column: there is no column {column.unit_of!r}. {titles}")
            owners[0].unit_column = column
        if column.is_given or not column.sample or any(map(is_number, column.sample)):
            continue
        texts = {str(cell).strip("()[]") for cell in column.sample}
        units = [
            None if re.fullmatch(r"[A-Za-z]+-?\d+", text) else parse_unit(text) for text in texts
        ]
        labelled = column.has_word((*_UNIT_WORDS, "currency"))
        dimensions = {unit.dimension for unit in units if unit is not None}
        # These letters are grades or sizes.
        timed = dimensions <= {TIME, RATE} and not {"S", "D", "H", "Y"} & texts
        if all(units) and (labelled or (timed and not column.meaning)):
            owner = None if set(units) == {ONE} else _column_for_units(layout, column, dimensions)
        elif labelled and (column.kind in ("time", "rate") or 2 * units.count(None) < len(units)):
            wanted = dimensions & {TIME, RATE}
            owner = (
                _column_for_units(layout, column, wanted or {TIME})
                if wanted or not dimensions
                else None
            )
        else:
            continue
        if owner is None:
            column.clear_meaning("it holds units of measure")
        else:
            owner.unit_column, column.unit_of = column, owner.selector
            column.assign(UNIT, "its cells are units of measure")


def _column_for_units(layout: Layout, units: Column, dimensions: set[Dimension]) -> Column | None:
    """Return the column that a column of units is for, or None if there is none.

    It is the column that the header names, or else the nearest one that suits the dimensions.
    """
    words = set(units.words) - {*_UNIT_WORDS, "of"}
    others = [c for c in layout.columns if c.is_numeric and c.unit_column is None]
    others.sort(key=lambda column: abs(column.position - units.position + 0.25))
    if by_name := [column for column in others if words and words <= set(column.words)]:
        return by_name[0]
    if not dimensions & {TIME, RATE}:
        amounts = (column for column in others if column.kind in ("", "amount"))
        return next((c for c in amounts if MONEY not in dimensions or c.has_word((COST,))), None)
    timed = [c for c in others if c.kind in ("rate" if RATE in dimensions else "time", "rate")]
    return next(iter([column for column in timed if column.header_unit is None] or timed), None)


def _settle_cost_curve(layout: Layout) -> None:
    """Decide whether the table gives a cost curve, and assign or clear those meanings.

    The columns of a cost curve count only in a table with no failure data. The literature calls two
    of them alpha and beta. Those also name a Weibull life, so the table must then have no price,
    and alphas below 1.
    """
    by_key = {column.key: column for column in layout.columns if not column.is_given}
    curve_columns = {name: by_key[name] for name in COST_CURVE_MEANINGS if name in by_key}
    if not set(layout.columns_of(*FAILURE_MEANINGS)) - set(curve_columns.values()):
        if {"alpha", "beta"} <= by_key.keys() and not any(
            c.has_word((COST,)) for c in layout.columns
        ):
            written = [parse_number(as_text(cell)) for cell in by_key["alpha"].sample]
            if all(number and max(number.values.values()) < 1 for number in written):
                curve_columns |= {"cost_factor": by_key["alpha"], "cost_exponent": by_key["beta"]}
        for name, column in (
            curve_columns.items() if "cost_factor" in (*curve_columns, *_meanings(layout)) else ()
        ):
            column.assign(name, "the table gives a cost curve, and no life")
            column.certainty, column.unknown_words = Certainty.EXACT, ()
    if (factor_column := layout.column_of("cost_factor")) is None:
        for column in layout.columns_of(*COST_CURVE_MEANINGS):
            column.clear_meaning("there is no cost_factor")
        return
    layout.assumptions.append(
        "Each unit's reliability r is chosen. n units cost cost_factor "
        "(-T / ln r)^cost_exponent (n + exp(n/4)), fill volume n^2, weigh weight n exp(n/4), "
        "and take n times any other column."
    )
    for column in layout.columns:
        if column.meaning in FAILURE_MEANINGS or (
            strip_unit(column.key) == COST and column.meaning != NOTE
        ):
            layout.ask(
                f"{layout.source}: with a cost_factor, each reliability is chosen and its cost is "
                f"worked out, but the column {column.title!r} gives one of them.",
                column.as_note,
                factor_column.reading("If the reliabilities are not to be chosen", NOTE),
            )
        standard = _RRAP_SYMBOLS.get(re.sub(r"[\W_i]", "", strip_unit(column.key)))
        if standard and not column.stated:
            layout.warn(
                f"The column {column.title!r} was charged n times for n units. The literature's "
                f"{standard} grows faster than that.",
                column.reading(f"If it is that {standard}", standard),
                column.reading("If it grows in proportion", RESOURCE),
                taken=1,
                topic=f"growth of {column.key}",
            )


def _find_active_units(layout: Layout) -> None:
    """Take a column headed `active` for the units that run, if some row's redundancy is mixed."""
    kinds = (as_text(cell) for c in layout.columns_of("redundancy") for cell in c.sample)
    if layout.columns_of("units") and "mixed" in map(str.casefold, kinds):
        for column in layout.columns:
            if column.key == "active" and not column.is_given:
                column.assign("active", "the redundancy is mixed")
                column.certainty, column.unknown_words = Certainty.EXACT, ()


def _meanings(layout: Layout) -> list[str]:
    """Return the meaning of every column, in order."""
    return [column.meaning for column in layout.columns]


def _settle_weibull(layout: Layout) -> None:
    """Decide whether columns such as beta, shape and scale give a Weibull life.

    A beta beside a scale is a Weibull shape. Alone it could be a common cause, so the user is
    asked.
    """
    shapes = [c for c in layout.columns_of("weibull_shape", "shape", "beta") if c.is_numeric]
    scales = [c for c in layout.columns_of("weibull_scale", "scale") if c.is_numeric]
    if (
        shapes
        and scales
        and not (scales[0].has_word(("alpha", "theta")) and shapes[0].has_word(("beta",)))
    ):
        for column, meaning in ((shapes[0], "weibull_shape"), (scales[0], "weibull_scale")):
            if column.meaning != meaning:
                column.assign(meaning, "the table has both a shape and a scale")
    for column in layout.columns_of("beta"):
        if column.unknown_words:
            column.clear_meaning("")
            continue
        shape = [column.setting("weibull_shape"), *(c.setting("weibull_scale") for c in scales[:1])]
        as_shape = column.reading("If it is a Weibull shape", "weibull_shape")
        readings = [as_shape._replace(settings=tuple(shape))] * bool(scales)
        if all(re.fullmatch(r"0|1|0?[.,]\d+|.*%", as_text(cell)) for cell in column.sample):
            readings.append(column.reading("If it is a common cause", "common_cause"))
        if column.is_numeric:
            layout.ask(
                f"{layout.source}: the column {column.title!r} could be the share of failures "
                "with a common cause, or a Weibull shape beside its scale.",
                *readings,
                column.as_note,
                column=column.key,
            )
        column.clear_meaning("its meaning is not clear")
    for column in layout.columns_of("shape", "scale"):
        column.clear_meaning("a Weibull life needs both a shape and a scale")


def _find_failure_modes(layout: Layout) -> None:
    """Give the meaning `failure_mode` to the first text column whose header suggests it."""
    for column in (c for c in layout.columns if c.is_guess and not c.is_numeric):
        is_mode_header = column.has_word(("failure",)) and column.has_word(("mode", "description"))
        is_mode_header |= column.words == ("mode",)
        is_mode_header &= not column.has_word(
            ("effect", "cause", "number", "id", "code", "detection")
        )
        is_mode_header &= not any(parse_redundancy(as_text(cell)) for cell in column.sample)
        if is_mode_header and not layout.columns_of("failure_mode"):
            column.assign("failure_mode", "its header says so")


def _weigh_against_cells(column: Column) -> None:
    """Correct a guessed meaning by the cells: take one that they show, or drop a misfit."""
    if shown := _meaning_shown_by_cells(column):
        column.assign(shown, "its cells are votes or kinds of redundancy")
    elif column.kind in ("", "name"):
        return
    elif not column.sample:
        column.clear_meaning("it is empty")
    elif column.meaning == "redundancy":
        possible = column.certainty is Certainty.POSSIBLE or column.unknown_words
        if possible and not all(parse_redundancy(as_text(cell)) for cell in column.sample):
            column.clear_meaning("its cells are no kinds of redundancy")
    elif column.kind == "word" or (column.meaning == "k" and column.has_word(("voting",))):
        return
    elif not column.is_numeric:
        column.clear_meaning("")  # its text may yet name subsystems or parts
    elif column.unknown_words and column.meaning not in (*FAILURE_MEANINGS, "mttr", "repair_rate"):
        # Capacity and demand may be in any unit so long as they share it, as in `Capacity (tons)`.
        in_brackets = column.header.endswith((")", "]")) and column.words[0] == column.meaning
        if not (column.meaning in ("capacity", "demand") and in_brackets):
            column.clear_meaning("its header has other words too", suspect=True)
    elif column.certainty is Certainty.POSSIBLE and column.kind == "count":
        counts = all(map(is_count, column.sample))
        if not counts:
            column.clear_meaning("its cells are not counts", suspect=True)


def _meaning_shown_by_cells(column: Column) -> str:
    """Return `k` for cells like `2oo3`, `redundancy` for ones like `cold standby`, or ""."""
    texts = [cell for cell in column.sample if isinstance(cell, str) and not is_number(cell)]
    specs = list(filter(None, map(parse_redundancy, dict.fromkeys(texts))))
    if not specs or len(specs) < len(set(texts)):
        return ""
    votes = all(spec.vote for spec in specs)
    if column.meaning in ("k", "redundancy"):
        return "k" if votes else ""
    settled = column.meaning and column.certainty < Certainty.POSSIBLE
    if len(texts) < len(column.sample) or column.has_word(vocabulary.HARMLESS_WORDS) or settled:
        return ""
    words = " ".join(texts).casefold()
    is_plain = re.search(r"oo|\+|%", words) or column.has_word(
        ("config", "configuration", "architecture")
    )
    if votes and is_plain:
        return "k"
    # `cold` alone may describe water.
    spares = any(spec.redundancy in ("cold", "warm") for spec in specs)
    return "redundancy" if spares and re.search("standby|spare|active", words) else ""


def _choose_among_rivals(layout: Layout) -> None:
    """Keep the most certain of the columns that share a meaning, and drop weak guesses.

    Columns of failure data are compared later, by their figures.
    """
    has_sure_failure_data = any(
        c.certainty < Certainty.POSSIBLE for c in layout.columns_of(*MAIN_FAILURE_MEANINGS)
    )
    for column in (c for c in layout.columns if c.certainty is Certainty.POSSIBLE):
        if (
            column.meaning in FAILURE_MEANINGS
            and has_sure_failure_data
            and not column.has_word(("sla", "slo", "for"))
        ):
            column.clear_meaning("another column says how reliable a part is")
        elif column.meaning in ("mttr", "repair_rate"):
            if len(layout.columns_of("mttr", "repair_rate")) > 1:
                column.clear_meaning("another column gives the repair time")
            elif column.header_unit is None and not column.has_word(("mu", "mrt")):
                column.clear_meaning("it has no unit", suspect=True)
        elif column.meaning == "units" and not layout.columns_of("k"):
            column.clear_meaning("there is no column for k", suspect=True)
    for ends in (
        (layout.columns_of("from"), layout.columns_of("to")) if not _has_both_ends(layout) else ()
    ):
        for column in (column for column in ends if column.is_guess):
            column.clear_meaning("a link needs both from and to")
    for meaning, (kind, _, _) in MEANINGS.items():
        if kind in ("time", "rate") or meaning in (*FAILURE_MEANINGS, "rate_factor"):
            continue
        rivals = sorted(layout.columns_of(meaning), key=lambda column: column.certainty)
        for column in rivals[1:]:
            best = rivals[0]
            if best.certainty == column.certainty <= Certainty.EXACT:
                layout.ask(
                    f"{layout.source} has two {meaning!r} columns.",
                    column.reading(f"To use column {best.position + 1}", NOTE),
                    best.reading(f"To use column {column.position + 1}", NOTE),
                )
            if kind != "name":
                column.clear_meaning(f"{best.title!r} gives {meaning}", suspect=True)


def _has_both_ends(layout: Layout) -> bool:
    """Return whether the table has both a `from` and a `to` column."""
    return bool(layout.columns_of("from") and layout.columns_of("to"))
