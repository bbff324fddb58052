"""Tells a row of totals from a part, by its label and by whether its figures add up."""

import math
import re
from collections.abc import Callable, Iterable
from enum import Enum, auto
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from rap_exp.parts.parts_table import normalise_name
from rap_exp.reading.cells.numbers import parse_number
from rap_exp.reading.cells.values import float_or_none, relative_rounding
from rap_exp.reading.formats.grid import as_text
from rap_exp.reading.table_layout import Column, Row

_TOTAL = re.compile(
    r"(sub|grand)?tota(l|ls|le|li|ux|al|les|is)|sums?|summe|somme|suma|soma|somma|summa"
    r"|gesamt\w*|\w+summe|insgesamt|razem|celkem|yhteensä|toplam|итого|всего|σ|∑|[合总總小][计計]"
    r"|합계|총계"
)
_STATISTIC_WORDS = {
    "average",
    "avg",
    "mean",
    "mittelwert",
    "durchschnitt",
    "moyenne",
    "平均",
    "median",
}
_STATISTIC_WORDS |= {"min", "max", "minimum", "maximum", "best", "worst", "count", "stdev"}
_WHOLE_SYSTEM_WORDS = {
    "system",
    "overall",
    "all",
    "combined",
    "result",
    "summary",
    "whole",
    "entire",
    "series",
}
_RESULT_WORDS = {
    "mtbf",
    "mttf",
    "reliability",
    "availability",
    "rate",
    "lambda",
    "λ",
    "fit",
    "fpmh",
}
_FILLER_WORDS = {
    "grand",
    "sub",
    "for",
    "of",
    "the",
    "in",
    "at",
    "per",
    "cost",
    "price",
    "weight",
    "failure",
}
_FILLER_WORDS |= {
    "h",
    "hr",
    "hrs",
    "hours",
    "y",
    "year",
    "years",
    "mission",
    "predicted",
    "calculated",
}
_FILLER_WORDS |= {"board", "unit", "assembly", "equipment", "product", "plant", "parts", "failures"}
_CHARGE_WORDS = {
    "vat",
    "tax",
    "gst",
    "mwst",
    "freight",
    "shipping",
    "delivery",
    "discount",
    "carriage",
}


class LabelKind(Enum):
    """The kind of row that a label suggests."""

    PART = auto()
    TOTAL = auto()  # Total; System total
    NAMED_TOTAL = auto()  # Pump total; but also Total flow meter
    WHOLE = auto()  # System; Overall
    STATISTIC = auto()  # Average; Max
    RESULT = auto()  # System MTBF; Reliability at 1 year
    CHARGE = auto()  # VAT; Freight


@lru_cache(maxsize=256)
def kind_of_label(label: str) -> LabelKind:
    """Return the kind of row that a label's words suggest."""
    words = set(re.findall(r"[^\W\d_]+|∑", normalise_name(label)))
    totals = set(filter(_TOTAL.fullmatch, words))
    others = words - totals - _RESULT_WORDS - _WHOLE_SYSTEM_WORDS - _FILLER_WORDS
    if totals:
        return LabelKind.NAMED_TOTAL if others else LabelKind.TOTAL
    if words and words <= _STATISTIC_WORDS:
        return LabelKind.STATISTIC
    if words & _CHARGE_WORDS:
        return LabelKind.CHARGE
    if others or not words & (_RESULT_WORDS | _WHOLE_SYSTEM_WORDS):
        return LabelKind.PART
    return LabelKind.RESULT if words & _RESULT_WORDS else LabelKind.WHOLE


def is_total_of(label: str, context: str) -> bool:
    """Return whether a label such as `Pump total` is a plain total but for words in `context`."""
    known = set(re.findall(r"[^\W\d_]+", normalise_name(context)))
    rest = (word for word in re.findall(r"[^\W\d_]+", normalise_name(label)) if word not in known)
    return kind_of_label(" ".join(rest)) is LabelKind.TOTAL


class _TotalRule(NamedTuple):
    """A way to total a column: each value becomes a term, and the terms' sum becomes the total."""

    term: Callable[[float], float]
    total: Callable[[float], float]


def _logarithm(x: float) -> float:
    """Return ln x, or -1000 in place of minus infinity if x is not positive."""
    return math.log(x) if x > 0 else -1e3


def _reciprocal(x: float) -> float:
    """Return 1 / x, or 0 if x is 0."""
    return 1 / x if x else 0.0


_SUM = _TotalRule(float, float)  # for rates and amounts
_PRODUCT = _TotalRule(_logarithm, lambda x: math.exp(min(x, 0)))  # for reliabilities in series
# For failure probabilities in series: 1 - prod(1 - q).
_UNION = _TotalRule(lambda x: _logarithm(1 - x), lambda x: -math.expm1(min(x, 0)))
_RULES = {
    "mtbf": (_TotalRule(_reciprocal, _reciprocal), _SUM),
    **dict.fromkeys(("reliability", "period_reliability", "availability"), (_PRODUCT,)),
    **dict.fromkeys(("failure_probability", "unavailability"), (_UNION, _SUM)),
}


class RunningTotals:
    """Prefix sums over a growing list of rows, which total any final run of them in one step."""

    def __init__(self, rows: Iterable[Row] = ()) -> None:
        self.rows = list(rows)
        self._sums: dict[tuple[Column, _TotalRule, Column | None], list[float]] = {}

    def is_total(self, row: Row, column: Column, start: int, times: Column | None = None) -> bool:
        """Return whether a row's cell totals the rows from index `start` on, up to rounding.

        The total may be a sum, or the series combination of MTBFs or probabilities. If `times` is
        given, that column says how many times each row counts.
        """
        if not (value := float_or_none(column, row)) or start >= len(self.rows):
            return False
        for rule in _RULES.get(column.meaning, (_SUM,)):
            sums = self._prefix_sums(column, rule, times)
            total = rule.total(sums[-1] - sums[start])
            size = min(abs(value), abs(1 - value)) if rule is _PRODUCT else abs(value)
            if (gap := abs(total - value)) <= 0.05 * abs(value):
                rounding = relative_rounding(column, row) * abs(value)
                exact = rule is _SUM and total.is_integer()
                if gap <= (1e-9 * size if exact else min(2 * rounding + size / 2000, size / 50)):
                    return True
        return False

    def is_inverse_total(self, row: Row, column: Column, times: Column | None) -> bool:
        """Return whether a row holds the MTBF, in hours or years, of a column's summed rates."""
        written = (parse_number(as_text(cell)) for cell in row.filled)
        values = [float(x) for item in written if item for x in item.values.values()]
        totals = [self._prefix_sums(column, _SUM, item)[-1] for item in (None, times)]
        products = (x * total * unit for x in values for total in totals for unit in (1, 8760))
        return column.kind == "rate" and any(math.isclose(x, 1, rel_tol=0.01) for x in products)

    def is_statistic(self, row: Row, column: Column) -> bool:
        """Return whether a cell is the mean, median, minimum or maximum of all the rows."""
        values = sorted(x for other in self.rows if (x := float_or_none(column, other)) is not None)
        if (value := float_or_none(column, row)) is None or len(values) < 2:
            return False
        median = (values[len(values) // 2] + values[(len(values) - 1) // 2]) / 2
        tolerance = min(2 * relative_rounding(column, row), 0.01)
        statistics = (values[0], values[-1], median, sum(values) / len(values))
        return any(math.isclose(value, statistic, rel_tol=tolerance) for statistic in statistics)

    def _prefix_sums(self, column: Column, rule: _TotalRule, times: Column | None) -> list[float]:
        """Return the prefix sums of a column's terms, extending the cached ones to new rows."""

        def term(row: Row) -> float:
            """Return what a row adds to the total, times its quantity if there is one."""
            value = float_or_none(column, row)
            count = float_or_none(times, row) if times else None
            return 0.0 if value is None else rule.term(value) * (1 if count is None else count)

        sums = self._sums.setdefault((column, rule, times), [0.0])
        sums += accumulate(map(term, self.rows[len(sums) - 1 :]), initial=sums.pop())
        return sums
