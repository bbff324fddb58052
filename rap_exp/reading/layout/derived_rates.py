"""Recognises failure rates that a table computes from other columns, as predictions do.

A line's rate is often a base rate times a quantity, some factors, or a failure mode's share. That
arithmetic shows which rate to use, and that every counted unit is needed.
"""

import math
import re
from dataclasses import replace
from itertools import combinations

from rap_exp.parts.parts_table import MAX_UNITS
from rap_exp.parts.units_of_measure import parse_unit
from rap_exp.reading.cells.values import float_or_none, relative_rounding
from rap_exp.reading.layout.column_units import take_unit_from_cells
from rap_exp.reading.layout.headers import parse_header
from rap_exp.reading.layout.totals import RunningTotals
from rap_exp.reading.table_layout import (
    Certainty,
    Column,
    Layout,
    Row,
    RowRole,
    describe_rows,
    skip_rows_reading,
)
from rap_exp.reading.vocabulary import FAILURE_MEANINGS, RATE_MEANINGS

_LINE_TOTAL_WORD = re.compile(
    r"(?i)(?<![a-z])(sub)?(total|tot|extended|ext|line|combined|sum)(?![a-z])\.?"
)
_ALL_NEEDED = re.compile(
    r"(?i)\b(no redundancy|parts count|(all|every) \w+ (are |is )?(required|needed|in series))\b"
)
_MAX_FACTORS, _SAMPLE_ROWS = 7, 30


def infer_derived_rates(layout: Layout) -> None:
    """Find rate columns that are products or sums of others, and keep the one to use.

    If the table proves to be a parts count, its quantities get the meaning `in_series`.
    """
    count = next((c for c in layout.columns_of("units") if c.certainty > Certainty.EXACT), None)
    rates, is_counted = layout.columns_of(*RATE_MEANINGS), False
    open_columns = [c for c in layout.columns if c.is_numeric and not c.is_given]
    results = [c for c in open_columns if c.meaning in ("", *RATE_MEANINGS)]
    factors = [c for c in open_columns if c.meaning in ("", "duty")][-_MAX_FACTORS:]
    _use_sum_of_rates(layout, results)
    for base in (rate for rate in rates if not rate.is_given):
        for result in (c for c in results if c is not base and base.meaning):
            is_rate = result.meaning or _line_rate_meaning(result)
            candidates = [count, *factors * bool(is_rate)]
            used_factors = _factors_of(
                result, base, [c for c in candidates if c and c is not result], layout
            )
            if used_factors == (count,):
                result.clear_meaning(f"it is {base.title!r} times {used_factors[0].title!r}")
                is_counted = True
            elif used_factors and _use_line_rate(layout, result):
                if result.unit is None and base.kind == "rate":
                    result.header_unit = result.unit = base.unit
                    result.header_unit_text = result.unit_text = base.unit_text
                for column in (base, *used_factors):
                    column.clear_meaning(f"{result.title!r} already includes it")
    _infer_unit_from_mtbf(layout)
    for result in (
        c
        for c in results
        if _line_rate_meaning(c) and set(layout.columns_of(*FAILURE_MEANINGS)) <= {c}
    ):
        _use_line_rate(layout, result)
        if count:
            count.clear_meaning(f"{result.title!r} already includes it")
    if count and count.meaning and not layout.columns_of("k", "redundancy", "mttr", "repair_rate"):
        is_counted |= _is_parts_count(layout, count)
        if is_counted:
            count.assign("in_series", "the table is a parts count")
            count.certainty = Certainty.LIKELY
            layout.assumptions.append(f"Every unit that {count.title!r} counts is needed.")
            _leave_out_unfitted(layout, count)


def _leave_out_unfitted(layout: Layout, count: Column) -> None:
    """Leave out the rows whose quantity is 0, with a caution."""
    rows = [row for row in layout.parts if float_or_none(count, row) == 0 and not row.is_given]
    for row in rows:
        row.leave_out(RowRole.EXCLUDED, "its quantity is 0")
    if rows:
        summary = f"Left out, since the quantity is 0: {describe_rows(rows)}."
        layout.warn(summary, skip_rows_reading("If that is right", rows))


def _use_sum_of_rates(layout: Layout, columns: list[Column]) -> None:
    """Use a total rate in place of the rate columns that add up to it.

    An FMEDA splits each rate into safe and dangerous shares, and gives their sum too.
    """
    for total in filter(_line_rate_meaning, columns):
        shares = [c for c in columns if c.meaning in RATE_MEANINGS and c is not total]
        plain = [replace(share, meaning="") for share in shares]
        if len(shares) > 1 and all(
            math.isclose(
                sum(float_or_none(share, row) or 0 for share in plain),
                float_or_none(replace(total, meaning=""), row) or 0,
                rel_tol=0.02,
            )
            for row in layout.parts[:_SAMPLE_ROWS]
        ):
            _use_line_rate(layout, total)
            for share in shares:
                share.clear_meaning(f"{total.title!r} already includes it")


def _infer_unit_from_mtbf(layout: Layout) -> None:
    """Give a rate with no unit the unit, such as FIT, that makes it the MTBF's inverse."""
    rate, mtbf, rows = (
        layout.column_of("failure_rate"),
        layout.column_of("mtbf"),
        layout.parts[:_SAMPLE_ROWS],
    )
    if rate and mtbf and rows and mtbf.unit and not (rate.unit or rate.is_given):
        products = [(float_or_none(rate, r) or 0) * (float_or_none(mtbf, r) or 0) for r in rows]
        for name, size in {"1/h": 1, "1/yr": 8760, "FPMH": 1e6, "FIT": 1e9}.items():
            if all(math.isclose(product, size, rel_tol=0.05) for product in products):
                rate.header_unit = rate.unit = parse_unit(name)
                rate.header_unit_text = rate.unit_text = name


def _line_rate_meaning(column: Column) -> str:
    """Return the rate meaning of a header such as `Total FIT`, or "" for any other header."""
    meaning = parse_header(_LINE_TOTAL_WORD.sub("", column.header).strip(" _")).meaning
    return meaning if meaning in RATE_MEANINGS and _LINE_TOTAL_WORD.search(column.header) else ""


def _use_line_rate(layout: Layout, column: Column) -> bool:
    """Give a column such as `Total FIT` its rate meaning, and return whether it has a meaning."""
    if not column.meaning and (meaning := _line_rate_meaning(column)):
        column.assign(meaning, "it is the rate of the whole line")
        take_unit_from_cells(layout, column)
    column.unknown_words = () if column.meaning else column.unknown_words
    return bool(column.meaning)


def _factors_of(
    result: Column, base: Column, factors: list[Column], layout: Layout
) -> tuple[Column, ...]:
    """Return the fewest `factors` whose product with `base` is proportional to `result`.

    The result is empty if there are none. Constant pi factors are included, since they cannot be
    told from a change of unit.
    """
    rows = layout.parts[:_SAMPLE_ROWS]
    ratios, tolerances = [], []
    for row in rows:
        total, base_rate = (_as_rate(column, row) for column in (result, base))
        if not (total and base_rate):
            return ()
        ratios.append(total / base_rate)
        tolerances.append(min(relative_rounding(result, row), 0.05) + 0.005)

    def is_constant(values: list[float]) -> bool:
        """Return whether all rows have the same value, up to their rounding."""
        pairs = zip(values, tolerances, strict=True)
        return all(
            math.isclose(x, values[0], rel_tol=tolerance + tolerances[0]) for x, tolerance in pairs
        )

    values = {column: [float_or_none(column, row) or 0 for row in rows] for column in factors}
    usable = [column for column in factors if all(values[column])]
    for size in range(1, len(usable) + 1) if rows and not is_constant(ratios) else ():
        for chosen in combinations(usable, size):
            products = map(math.prod, zip(*(values[column] for column in chosen), strict=True))
            if is_constant([ratio / x for ratio, x in zip(ratios, products, strict=True)]):
                constant = (
                    c for c in usable if len(set(values[c])) == 1 and c.has_word(("pi", "π"))
                )
                return chosen if size == 1 and chosen[0].meaning else (*chosen, *constant)
    return ()


def _as_rate(column: Column, row: Row) -> float | None:
    """Return a cell's number, inverted if the column is an MTBF, or None if it is unreadable."""
    value = float_or_none(column, row)
    return 1 / value if value and column.meaning == "mtbf" else value


def _is_parts_count(layout: Layout, count: Column) -> bool:
    """Return whether the table shows that all the units in the `count` column are needed.

    The evidence is fractional or large counts, an indented bill, a remark, a total that weights the
    rates by the counts, or lists of reference designators.
    """
    rows = layout.parts
    counts = {row: float_or_none(count, row) or 0 for row in rows}
    if any(n % 1 or n > MAX_UNITS for n in counts.values()):  # no redundancy is like that
        return True
    if layout.columns_of("level") or count.has_word(("qpa", "bom")):
        return max(counts.values(), default=0) > 1
    if any(_ALL_NEEDED.search(row.text) for row in layout.skipped[:200] if row.is_prose):
        return max(counts.values(), default=0) > 1
    sums = RunningTotals(rows)
    for total in (row for row in layout.rows if row.role is RowRole.TOTAL):
        for rate in layout.columns_of(*RATE_MEANINGS):
            if sums.is_total(total, rate, 0, count) and not sums.is_total(total, rate, 0):
                return True
    several = [row for row in rows if counts[row] > 1]
    return bool(several) and any(
        all(_count_designators(row.text_in(column)) == counts[row] for row in several)
        for column in layout.columns
        if column.has_word(("refdes", "des", "designator", "designators", "ref"))
    )


def _count_designators(text: str) -> int:
    """Return how many reference designators a cell lists, as in `R1, R2` or `C1-C4`."""
    items = re.findall(r"[A-Z]+(\d+)(?: ?(?:-|–|\.\.) ?[A-Z]*(\d+))?", text[:2000])
    return sum(int(last or first) - int(first) + 1 for first, last in items)
