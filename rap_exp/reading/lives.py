"""Each part's reliability, repair and other figures, from whichever columns give them."""

import math
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from rap_exp.errors import InputError
from rap_exp.parts import ranges
from rap_exp.reading.checks import checked_column, period_hours
from rap_exp.reading.figures import Figures
from rap_exp.reading.grid import at
from rap_exp.reading.headers import NOTE, RELEASED, WEAK
from rap_exp.reading.sheet import Line
from rap_exp.reading.vocabulary import CURVE, LIVES

_RATES = ("failure_rate", "mtbf", "fit", "afr", "period_reliability", "period_failure_probability")
# Each field, with the meanings that can give it. Where they agree, the first is taken.
SOURCES = {
    "erlang_shape": ("erlang_shape",),
    "failure_rate": _RATES,
    "reliability": ("reliability", "failure_probability"),
    "repair_rate": ("repair_rate", "mttr"),
    "availability": ("availability", "unavailability"),
    **{name: (name,) for name in ("weibull_shape", "weibull_scale", "variance", "capacity")},
    **{name: (name,) for name in ("standby_failure_rate", "common_cause", "duty")},
    **{name: (name,) for name in ("interconnection", "in_series", *CURVE)},
}
_KINDS = ("reliability", "failure_rate", "weibull_scale")
_IDLE = {"availability": "availability", "unavailability": "availability", "capacity": "capacity"}


class Lives:
    def __init__(self, figures: Figures, lines: list[Line]) -> None:
        self.figures, self.columns, self.lines = figures, figures.columns, lines
        self.values: dict[int, list[Decimal | None]] = {}
        self._doubted: set[int] = set()
        lives = self.columns.of(*LIVES, *CURVE)
        for position in self.columns.of(*(m for meanings in SOURCES.values() for m in meanings)):
            meaning = self.columns.headings[position].meaning
            main = [p for p in lives if self.columns.headings[p].meaning not in _IDLE] or lives
            if position in main and self.columns.tier(position) == self.columns.tier(main[0]):
                self.values[position] = checked_column(figures, position, lines)
            elif position in main:  # a surer column makes this one a check, and no more
                try:
                    self.values[position] = checked_column(figures, position, lines)
                except InputError:
                    self.columns.drop(position)
            else:
                with self.columns.asking(position, _IDLE.get(meaning, "")):
                    self.values[position] = checked_column(figures, position, lines)
        self.sources = {
            f: found for f, names in SOURCES.items() if (found := self.columns.of(*names))
        }
        self.used: set[int] = set()

    def of(self, index: int) -> dict[str, Any]:
        """The fields of the part on one line."""
        line, columns = self.lines[index], self.columns
        values: dict[str, Decimal] = {}
        origins: dict[str, int] = {}
        for field in self.sources:
            if found := self._settled(field, index, values.get("erlang_shape", Decimal(1))):
                values[field], origins[field] = found
        self._keep_one_life(line, values, origins)
        if ("weibull_shape" in values) != ("weibull_scale" in values):
            raise InputError(
                f"{line.place}: a Weibull life needs both weibull_shape and weibull_scale."
            )
        if not any(field in values for field in (*_KINDS, "availability", "cost_factor")):
            position = columns.of(*LIVES, "cost_factor")[0]
            cell = at(line.cells, position)
            raise InputError(
                f"{columns.where(line, position)} "
                + (f"is {cell!r}, where a number is needed." if cell else "is empty.")
            )
        self.used.update(origins.values())
        shape = values.pop("erlang_shape", 1)
        if shape > 1 and "failure_rate" not in values:
            raise InputError(f"{line.place}: erlang_shape goes with a failure_rate.")
        if "in_series" in values:
            _put_in_series(values, values.pop("in_series"), line, shape)
        elif "reliability" in values:
            self._keep_digits(values, index, origins["reliability"])
        if (r := values.get("reliability")) is not None:
            values.setdefault("failure_probability", 1 - r)
            if fault := ranges.variance_fault(float(values.get("variance", 0)), float(r * (1 - r))):
                raise InputError(f"{columns.where(line, origins['variance'])}: {fault}")
        if "availability" in values:
            values["unavailability"] = 1 - values["availability"]
        life: dict[str, Any] = {name: float(value) for name, value in values.items()}
        return life | {"erlang_shape": int(shape) if shape > 1 else None}

    def _keep_digits(self, values: dict[str, Decimal], index: int, origin: int) -> None:
        """A failure probability has digits that its reliability may have lost."""
        for position in self.sources["reliability"]:
            q = self.values[position][index]
            of_failure = self.columns.headings[position].meaning == "failure_probability"
            if (
                of_failure
                and q is not None
                and self.columns.tier(position) == self.columns.tier(origin)
            ):
                values.setdefault("failure_probability", q)
                self.used.add(position)

    def _keep_one_life(
        self, line: Line, values: dict[str, Decimal], origins: dict[str, int]
    ) -> None:
        given = [kind for kind in _KINDS if kind in values]
        if len(given) < 2:
            return
        columns = self.columns
        best, *rest = sorted(given, key=lambda kind: columns.tier(origins[kind]))
        for kind in rest:
            kept, other = origins[best], origins[kind]
            if columns.tier(kept) == columns.tier(other):
                raise InputError(
                    f"{line.place} gives both {columns.title(kept)!r} and "
                    f"{columns.title(other)!r}. Set one aside: {columns.option(kept, NOTE)} or "
                    f"{columns.option(other, NOTE)}"
                )
            if kind != "reliability":  # which is usually worked out from the life
                self._doubt_once(other, kept, "was not used")
            del values[kind], origins[kind]
            if kind == "weibull_scale":
                values.pop("weibull_shape", None)
                origins.pop("weibull_shape", None)

    def _doubt_once(self, other: int, kept: int, what: str) -> None:
        if other not in self._doubted:
            self._doubted.add(other)
            columns = self.columns
            columns.doubt(
                other,
                f"The column {columns.title(other)!r} {what}: the figures are from "
                f"{columns.title(kept)!r}. Confirm it with {columns.option(other, NOTE)}, or "
                "change "
                f"it with {columns.option(kept, NOTE)}",
            )

    def _settled(self, field: str, index: int, shape: Decimal) -> tuple[Decimal, int] | None:
        """A field's value and its column. Columns that both give it must agree up to rounding."""
        best: tuple[Decimal, int] | None = None
        line, columns = self.lines[index], self.columns
        for position in self.sources[field]:
            if (given := self.values[position][index]) is None:
                continue
            value = self._converted(given, position, shape)
            if best is None:
                best = value, position
                continue
            gap = abs(best[0] - value) / max(best[0], value) if best[0] != value else 0
            if gap <= Decimal("0.001"):
                continue
            kept, own = (self.figures.rounding(line, p) for p in (best[1], position))
            peers = columns.tier(position) == columns.tier(best[1])
            one, other = (columns.headings[p] for p in (best[1], position))
            if gap <= kept + own and (one.meaning, one.unit) != (other.meaning, other.unit):
                best = (value, position) if own < kept and peers else best
            elif not peers:
                self._doubt_once(position, best[1], f"disagrees in row {line.number}")
            else:
                raise InputError(
                    f"{line.place}: its {columns.title(best[1])!r} and its "
                    f"{columns.title(position)!r} disagree. If they are two ways to fail, add them "
                    "up in one column. Otherwise set one aside: "
                    f"{columns.option(best[1], NOTE)} or " + columns.option(position, NOTE)
                )
        return best

    def _converted(self, value: Decimal, position: int, shape: Decimal) -> Decimal:
        heading = self.columns.headings[position]
        if not heading.meaning.startswith("period"):
            return _CONVERSIONS.get(heading.meaning, lambda x, _: x)(value, shape)
        q = float(1 - value if heading.meaning == "period_reliability" else value)
        if q == 1:
            raise InputError(
                f"{heading.title!r} has a part that is sure to fail, and so has no rate."
            )
        return Decimal(-math.log1p(-q) / (period_hours(heading.unit) or 1))

    def account_for_the_rest(self) -> None:
        """Once every line is read: drop what gave no figure, and doubt what is only likely."""
        columns = self.columns
        for position in (p for positions in self.sources.values() for p in positions):
            heading = columns.headings[position]
            if position not in self.used:
                filled = any(value is not None for value in self.values[position])
                if heading.rank > RELEASED or filled:
                    columns.reasons[position] = (
                        "another column gives it" if filled else "it is empty"
                    )
            elif heading.meaning == "capacity":
                continue
            elif heading.strange or (
                heading.rank == WEAK
                and not heading.has(("r", "ri", "rij", "q", "mu"))
                and not heading.unit
            ):
                columns.sheet.doubt(
                    f"The column {heading.title!r} was taken as {heading.meaning}. If that is "
                    "right, "
                    f"say so: {columns.option(position, heading.meaning)}",
                    "" if heading.meaning in LIVES else heading.key,
                )


_CONVERSIONS: dict[str, Callable[[Decimal, Decimal], Decimal]] = {
    "mtbf": lambda time, shape: shape / time,
    "mttr": lambda time, _: 1 / time,
    "failure_probability": lambda q, _: 1 - q,
    "unavailability": lambda q, _: 1 - q,
}


def _put_in_series(values: dict[str, Decimal], count: Decimal, line: Line, shape: object) -> None:
    """Make one part of so many that are all needed."""
    if count > 1 and (shape != 1 or values.keys() & {"variance", "repair_rate"}):
        raise InputError(
            f"{line.place}: in_series takes no repair, variance or Erlang life. Use k."
        )
    for field in values.keys() & {"failure_rate", "standby_failure_rate"}:
        values[field] *= count
    for field in values.keys() & {"reliability", "availability"}:
        values[field] **= count
    if "weibull_scale" in values:
        values["weibull_scale"] /= count ** (1 / values["weibull_shape"])
