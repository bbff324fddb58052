"""A table's columns by meaning: what the headers say, weighed against the cells below them."""

import copy
import re
from collections.abc import Iterator
from contextlib import contextmanager

from rap_exp.errors import InputError
from rap_exp.parts.account import option
from rap_exp.parts.table import UNITS
from rap_exp.parts.units import MONEY, ONE, RATE, TIME, Dimension, parse_unit
from rap_exp.reading import vocabulary
from rap_exp.reading.grid import Cell, Uncalculated, as_text, at
from rap_exp.reading.headers import (
    DOCUMENTED,
    GIVEN,
    NOTE,
    RELEASED,
    RESOURCE,
    WEAK,
    WORDED,
    Glossary,
    Heading,
)
from rap_exp.reading.numbers import is_number, scan
from rap_exp.reading.sheet import Line, Sheet
from rap_exp.reading.strategies import strategy
from rap_exp.reading.vocabulary import CURVE, LIVES, MEANINGS

UNIT = "unit"  # the meaning of a column that gives each row's unit for another
_NOTHING = {"", "-", "--", "–", "—", "n/a", "n.a.", "na", "nan", "null", "none"}
_SAMPLE = 500  # rows that are enough to tell what a column holds


def is_nothing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _NOTHING


def _is_count(cell: Cell) -> bool:
    return re.fullmatch(r"[1-9]\d?(\.0+)?|100", as_text(cell)) is not None


def _shown_by_words(heading: Heading, texts: list[str], all_cells: bool) -> str:
    """The meaning that cells such as `2oo3` and `cold standby` give a column."""
    said = [strategy(text) for text in dict.fromkeys(texts)]
    found = [each for each in said if each is not None]
    if not said or len(found) < len(said):
        return ""
    votes = all(each.vote for each in found)
    if heading.meaning in ("k", "redundancy"):
        return "k" if votes else ""
    if (
        not all_cells
        or heading.has(vocabulary.HARMLESS)
        or (heading.meaning and heading.rank < WEAK)
    ):
        return ""
    words = " ".join(texts).casefold()
    if votes and ("oo" in words or heading.has(("config", "configuration", "architecture"))):
        return "k"
    # Water is hot or cold too.
    spares = any(each.redundancy in ("cold", "warm") for each in found)
    return "redundancy" if spares and re.search("standby|spare|active", words) else ""


class Columns:
    def __init__(self, sheet: Sheet, glossary: Glossary) -> None:
        self.sheet = sheet
        self.headings = [glossary(title, p, sheet.header) for p, title in enumerate(sheet.header)]
        self.unit_columns: dict[int, int] = {}  # by the column that each gives units for
        self.reasons: dict[int, str] = {}  # why a column is not used, where that is not plain
        self.dropped: dict[int, str] = {}  # the meaning that its header alone would have had
        self._attach_units()
        self._settle_cost_curve()
        self._settle_weibull()
        for position in range(len(self.headings)):
            self._weigh(position)
        self._rank()

    def of(self, *meanings: str) -> list[int]:
        """The columns with these meanings, the surest first."""
        found = [p for m in meanings for p, h in enumerate(self.headings) if h.meaning == m]
        return sorted(found, key=self.tier)

    def first(self, meaning: str) -> int | None:
        return min(self.of(meaning), key=lambda p: self.headings[p].rank, default=None)

    def tier(self, position: int) -> int:
        rank = self.headings[position].rank
        return RELEASED if rank == DOCUMENTED else rank

    def title(self, position: int) -> str:
        return self.headings[position].title or f"#{position + 1}"

    def where(self, line: Line, position: int) -> str:
        return f"{line.place}, column {self.title(position)!r}"

    def option(self, position: int, meaning: str) -> str:
        """The option that gives this column a meaning: by number, if its header repeats."""
        alone = self.sheet.header.count(self.headings[position].title) == 1
        return option(self.title(position) if alone else f"#{position + 1}", meaning)

    def sample(self, position: int) -> list[Cell]:
        cells = (at(line.cells, position) for line in self.sheet.lines[:_SAMPLE])
        if filled := [cell for cell in cells if not is_nothing(cell)]:
            return filled
        rest = (at(line.cells, position) for line in self.sheet.lines[_SAMPLE:])
        return [cell for cell in rest if not is_nothing(cell)][:_SAMPLE]

    def is_numeric(self, position: int) -> bool:
        cells = self.sample(position)
        return sum(is_number(c) or isinstance(c, Uncalculated) for c in cells) * 2 >= len(cells) > 0

    def assign(self, position: int, meaning: str, rank: int = WORDED) -> None:
        self.headings[position] = self.headings[position]._replace(meaning=meaning, rank=rank)

    def drop(self, position: int, reason: str = "") -> None:
        """Leave a column without a meaning. With a reason, it raises no doubt."""
        if reason:
            self.reasons[position] = reason
        elif self.headings[position].meaning:
            self.dropped[position] = self.headings[position].meaning
        self.assign(position, "", WEAK)

    def doubt(self, position: int, text: str, question: bool = False, field: str = "") -> None:
        self.sheet.doubt(text, self.headings[position].key, question, field)

    @contextmanager
    def asking(self, position: int, field: str = "") -> Iterator[None]:
        """Hold back a fault in a column that a budget may yet name, or that may play no part."""
        try:
            yield
        except InputError as error:
            if not self.headings[position].is_new:
                raise
            aside = f" If the column means something else: {self.option(position, NOTE)}"
            if self.headings[position].meaning == "duty":  # as in "2 duty, 1 standby"
                aside = f" If it counts the units on duty: {self.option(position, 'k')}.{aside}"
            self.doubt(position, f"{error}{aside * ('--' not in str(error))}", True, field)
            self.drop(position, "it could not be read")

    def _attach_units(self) -> None:
        for position, heading in enumerate(self.headings):
            cells = self.sample(position)
            if heading.rank == GIVEN or not cells or any(map(is_number, cells)):
                continue
            units = [parse_unit(str(cell).strip("()[]")) for cell in cells]
            labelled = heading.has(("unit", "units", "uom", "currency"))
            kinds = {unit.dimension for unit in units if unit is not None}
            timed = kinds <= {TIME, RATE} and not {"S", "D", "H", "Y"} & {*cells}  # grades, sizes
            if all(units) and (labelled or (timed and not heading.meaning)):
                owner = None if set(units) == {ONE} else self._owner(position, kinds)
            elif labelled and (
                heading.kind in ("time", "rate") or (any(units) and kinds & {TIME, RATE})
            ):
                owner = self._owner(position, kinds or {TIME})
            else:
                continue
            if owner is None:
                self.drop(position, "it holds units of measure")
            else:
                self.unit_columns[owner] = position
                self.assign(position, UNIT)

    def _owner(self, position: int, kinds: set[Dimension]) -> int | None:
        """The column that a column of units is for: the one it names, or the nearest that fits."""
        own = self.headings[position]
        words = set(own.words) - {"unit", "units", "uom", "of"}
        kind = "rate" if RATE in kinds else "time" if TIME in kinds else ""
        others = [
            p
            for p in sorted(range(len(self.headings)), key=lambda p: abs(p - position + 0.25))
            if p != position and p not in self.unit_columns and self.is_numeric(p)
        ]
        named = [p for p in others if words and words <= set(self.headings[p].words)]
        if kind:
            timed = [p for p in others if self.headings[p].kind in (kind, "rate")]
            bare = [p for p in timed if self.headings[p].unit is None]
            fitting = bare or timed
            if (
                not named
                and len(bare) > 1
                and not any(h.has(("unit", "units", "uom")) for h in self.headings[position + 1 :])
                and not self.unit_columns
            ):
                self.sheet.doubt(
                    f"The units in {own.title!r} were taken to be those of {self.title(bare[0])!r} "
                    f"alone. Give {self.title(bare[1])!r} its own, as in "
                    + self.option(bare[1], f"{self.headings[bare[1]].meaning} (h)")
                )
        else:
            fitting = [p for p in others if self.headings[p].kind in ("", "amount")]
            fitting = [p for p in fitting if MONEY not in kinds or self.headings[p].has(("cost",))]
        return next(iter(named or fitting), None)

    def _settle_cost_curve(self) -> None:
        """Its columns count only in a table with no life. So do the literature's alpha and beta.

        Those name a Weibull life too, so the table must have no price, and alphas below 1.
        """
        own = {h.key: p for p, h in enumerate(self.headings) if h.rank != GIVEN}
        named = {name: own[name] for name in CURVE if name in own}
        if not set(self.of(*LIVES)) - set(named.values()):
            if {"alpha", "beta"} <= own.keys() and not any(h.has(("cost",)) for h in self.headings):
                written = [scan(as_text(cell)) for cell in self.sample(own["alpha"])]
                if all(each and max(each.values.values()) < 1 for each in written):
                    named |= {"cost_factor": own["alpha"], "cost_exponent": own["beta"]}
            for name in named if "cost_factor" in named or self.of("cost_factor") else ():
                self.assign(named[name], name, DOCUMENTED)
                self.headings[named[name]] = self.headings[named[name]]._replace(strange=())
        for position in () if self.of("cost_factor") else self.of(*CURVE):
            self.drop(position, "there is no cost_factor")
        if self.of("cost_factor") and (others := self.of(*LIVES)):
            raise InputError(
                f"{self.sheet.source}: with a cost_factor, reliabilities are chosen, but "
                f"{self.title(others[0])!r} gives them. Set one aside: "
                f"{self.option(others[0], NOTE)} or {self.option(self.of('cost_factor')[0], NOTE)}"
            )

    def _settle_weibull(self) -> None:
        shapes, scales = (
            self.of("weibull_shape", "shape", "beta"),
            self.of("weibull_scale", "scale"),
        )
        shapes, scales = ([p for p in some if self.is_numeric(p)] for some in (shapes, scales))
        plain = scales and not self.headings[scales[0]].has(("alpha", "theta"))
        if shapes and (plain or (scales and self.headings[shapes[0]].meaning != "beta")):
            for position, meaning in ((shapes[0], "weibull_shape"), (scales[0], "weibull_scale")):
                if self.headings[position].meaning != meaning:
                    self.assign(position, meaning)
        for position in self.of("beta"):
            if self.is_numeric(position):
                self.doubt(
                    position,
                    f"{self.sheet.source}: the column {self.title(position)!r} could be the share "
                    "of failures with a common cause, or a Weibull shape. Say which: "
                    f"{self.option(position, 'common_cause')}, "
                    f"{self.option(position, 'weibull_shape')} or {self.option(position, NOTE)}",
                    question=True,
                )
            self.drop(position, "its meaning is not plain")
        for position in self.of("shape", "scale"):
            self.drop(position, "" if shapes else "there is no Weibull shape")

    def _weigh(self, position: int) -> None:
        """A meaning that only words suggest must also suit the cells, and cells can show one."""
        heading = self.headings[position]
        if not heading.is_new or heading.meaning == UNIT or position in self.reasons:
            return
        cells = self.sample(position)
        texts = [cell for cell in cells if isinstance(cell, str) and not is_number(cell)]
        if shown := _shown_by_words(heading, texts, len(texts) == len(cells)):
            self.assign(position, shown)
        elif heading.kind in ("", "name"):
            return
        elif not cells:
            self.drop(position, "it is empty")
        elif heading.meaning == "redundancy":
            if heading.rank == WEAK and not all(strategy(as_text(cell)) for cell in cells):
                self.drop(position)
        elif heading.kind == "word":
            return
        elif not self.is_numeric(position):
            if not (heading.meaning == "k" and heading.rank == WORDED and heading.has(("voting",))):
                self.drop(position)
        elif heading.strange and heading.meaning not in (*LIVES, "mttr", "repair_rate"):
            # Any unit will do for these two, so long as they share it: Capacity (tons).
            in_brackets = heading.title.endswith((")", "]")) and heading.words[0] == heading.meaning
            if not (heading.meaning in ("capacity", "demand") and in_brackets):
                self.drop(position)
        elif heading.rank == WEAK and heading.kind == "count" and not all(map(_is_count, cells)):
            self.drop(position)

    def _rank(self) -> None:
        """Of columns with one meaning, keep those that can be weighed against each other."""
        sure = any(self.headings[p].rank < WEAK for p in self.of(*LIVES[:-2]))
        for position in self.of(*LIVES) if sure else ():
            if self.headings[position].rank == WEAK:
                self.drop(position, "another column says how reliable a part is")
        for position in self.of("mttr", "repair_rate"):
            heading = self.headings[position]
            if heading.rank == WEAK and heading.unit is None and not heading.has(("mu", "mrt")):
                self.drop(position)
        for position in self.of("units"):
            if self.headings[position].rank == WEAK and not self.of("k"):
                self.drop(position)
        for meaning in MEANINGS:
            best, *rest = sorted(self.of(meaning), key=lambda p: self.headings[p].rank) or [0]
            for position in rest:
                ranks = self.headings[best].rank, self.headings[position].rank
                measured = MEANINGS[meaning].kind in ("time", "rate") or meaning in LIVES
                if ranks[0] == ranks[1] <= DOCUMENTED and not measured:
                    raise InputError(
                        f"{self.sheet.source} has two {meaning!r} columns. Set one aside: "
                        + self.option(position, NOTE)
                    )
                if not measured and MEANINGS[meaning].kind != "name":
                    self.drop(position)
                elif ranks[0] < ranks[1] <= RELEASED:
                    self.assign(position, meaning)

    def may_be_resource(self, position: int) -> bool:
        heading = self.headings[position]
        if heading.meaning == UNIT or heading.key == UNITS:
            return False
        if heading.meaning in LIVES[:-2] and position not in self.reasons:
            return False
        return bool(heading.key) and (heading.is_new or heading.meaning in ("", RESOURCE))

    def without_meanings(self) -> "Columns":
        plain = copy.copy(self)
        plain.headings = [h._replace(meaning="") if h.is_new else h for h in self.headings]
        return plain
